// Cancels a solve from another thread, once the callback has heard of a plan.
#include "crowd.h"

#include <future>
#include <thread>

namespace {

struct Listener {
    std::promise<void> first_plan;
    double cost = INFINITY;
};

int hear(const socbs_improvement *improvement, void *user_data) noexcept {
    auto &listener = *static_cast<Listener *>(user_data);
    if (listener.cost == INFINITY) {
        listener.first_plan.set_value();
    }
    OK(socbs_improvement_figure(improvement, SOCBS_FIGURE_COST, &listener.cost));
    return 0;
}

} // namespace

int main() {
    const crowd scene = crowd_new();
    Listener listener;
    socbs_cancel_token *token = nullptr;
    OK(socbs_cancel_token_new(&token));
    bool is_cancelled = true;
    OK(socbs_cancel_token_is_cancelled(token, &is_cancelled));
    CHECK(!is_cancelled);
    OK(socbs_options_set_cancel_token(scene.options, token));
    OK(socbs_options_set_callback(scene.options, hear, &listener));

    std::thread canceller([token, first_plan = listener.first_plan.get_future()] {
        first_plan.wait();
        OK(socbs_cancel_token_cancel(token));
    });
    socbs_outcome *outcome = crowd_solve(scene, SOCBS_STATUS_CANCELLED, true);
    canceller.join();
    OK(socbs_cancel_token_is_cancelled(token, &is_cancelled));
    CHECK(is_cancelled);
    CHECK(stat_of(outcome, SOCBS_STAT_COST) == listener.cost);
    socbs_outcome_free(outcome);

    // The options keep the token, which stays cancelled, until they are given another or none.
    socbs_cancel_token_free(token);
    socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_CANCELLED, false));
    OK(socbs_options_set_cancel_token(scene.options, nullptr));
    OK(socbs_options_set_first(scene.options, true));
    socbs_outcome_free(crowd_solve(scene, SOCBS_STATUS_FIRST_PLAN, true));

    FAILS(socbs_cancel_token_cancel(nullptr), SOCBS_ERROR_NULL, "token");
    socbs_cancel_token_free(nullptr);
    crowd_free(scene);
    puts("passed");
}
