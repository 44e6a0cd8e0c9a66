/* Ten thousand short solves leave as many threads, and as many bytes in use, as they found. */
#include "crowd.h"

#include <malloc.h>
#include <poll.h>

enum { WARM_UP = 200, SOLVES = 10000 };

/* Room for a few more of malloc's arenas. One block lost in twenty solves would exceed it. */
static const size_t SLACK = 15000;

static size_t bytes_in_use(void) {
    const struct mallinfo2 heap = mallinfo2();
    return heap.uordblks + heap.hblkhd;
}

static long thread_count(void) {
    static const char LABEL[] = "Threads:";
    char line[256];
    long count = 0;
    FILE *status = fopen("/proc/self/status", "r");
    CHECK(status != NULL);
    while (count == 0 && fgets(line, sizeof line, status)) {
        if (strncmp(line, LABEL, strlen(LABEL)) == 0) {
            count = strtol(line + strlen(LABEL), NULL, 10);
        }
    }
    fclose(status);
    return count;
}

static void solve_repeatedly(crowd scene, uint32_t count) {
    for (uint32_t seed = 0; seed < count; seed++) {
        socbs_outcome *outcome;
        /* Every tenth solve goes past its first plan, to where it is cut short. */
        OK(socbs_options_set_first(scene.options, seed % 10 != 0));
        OK(socbs_options_set_seed(scene.options, seed));
        OK(socbs_solve(scene.instance, scene.options, &outcome));
        socbs_outcome_free(outcome);
    }
}

int main(void) {
    const long threads = thread_count();
    const size_t at_start = bytes_in_use();
    const crowd scene = crowd_new();
    CHECK(threads > 0 && bytes_in_use() > at_start); /* Both views can see. */
    OK(socbs_options_set_threads(scene.options, 2));
    OK(socbs_options_set_work_limit(scene.options, 20000));

    solve_repeatedly(scene, WARM_UP);
    const size_t before = bytes_in_use();
    solve_repeatedly(scene, SOLVES);
    CHECK(bytes_in_use() < before + SLACK);

    /* The kernel goes on counting a thread for a moment after it has been joined. */
    for (int tries = 0; tries < 1000 && thread_count() != threads; tries++) {
        poll(NULL, 0, 10);
    }
    CHECK(thread_count() == threads);
    crowd_free(scene);
    puts("passed");
    return 0;
}
