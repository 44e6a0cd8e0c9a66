/* A worker's panic comes back as an error, prints nothing, and leaves the handles fit for use. */
#include "crowd.h"

/* Only a debug build of the library has this. */
void socbs_test_force_panic(void);

int main(void) {
    const crowd scene = crowd_new();
    for (uint32_t threads = 1; threads <= 3; threads++) {
        socbs_outcome *outcome = NULL;
        OK(socbs_options_set_threads(scene.options, threads));
        /* Nothing but the panic can stop the other workers. */
        OK(socbs_options_set_first(scene.options, false));
        socbs_test_force_panic();
        FAILS(socbs_solve(scene.instance, scene.options, &outcome), SOCBS_ERROR_INTERNAL, "forced");
        CHECK(outcome == NULL);

        OK(socbs_options_set_first(scene.options, true));
        socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_FIRST_PLAN, true));
    }
    crowd_free(scene);
    puts("passed");
    return 0;
}
