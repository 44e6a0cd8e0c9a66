// Replans a moving fleet, on another thread and on this one, and gets each step wrong.
#include "crowd.h"

#include <socbs.hpp>

#include <future>
#include <map>
#include <thread>
#include <vector>

namespace {

// Robots that know only what they are released to do, and that check for collisions.
struct Fleet {
    socbs_executor *executor = nullptr;
    std::map<uint32_t, uint32_t> positions;

    explicit Fleet(const socbs_plan *plan) {
        OK(socbs_executor_new(plan, &executor));
        for (uint32_t agent = 0; agent < 16; agent++) {
            positions[agent] = agent;
        }
    }
    Fleet(const Fleet &) = delete;
    ~Fleet() { socbs_executor_free(executor); }

    // Drives until nobody is released, and returns the number of moves.
    size_t drive() {
        for (size_t moves = 0, count = 0;; moves += count) {
            socbs_release releases[17];
            OK(socbs_executor_take_releases(executor, releases, 17, &count));
            if (count == 0) {
                return moves;
            }
            for (size_t index = 0; index < count; index++) {
                move(releases[index]);
            }
        }
    }

    void move(socbs_release release) {
        size_t length = 0;
        OK(socbs_executor_route(executor, release.agent, nullptr, 0, &length));
        std::vector<uint32_t> route(length);
        OK(socbs_executor_route(executor, release.agent, route.data(), length, &length));
        CHECK(route.at(0) == positions.at(release.agent));
        for (const auto &other : positions) {
            CHECK(other.second != route.at(1));
        }
        positions[release.agent] = route[1];
        OK(socbs_executor_report(executor, release.agent, release.step));
    }

    void drive_home() {
        bool is_finished = false;
        drive();
        OK(socbs_executor_is_finished(executor, &is_finished));
        CHECK(is_finished);
    }
};

// Frees the outcome, and returns the agents added.
std::vector<uint32_t> expect(socbs_outcome *outcome, bool expects_adoption) {
    bool adopted = false;
    socbs_plan *plan = nullptr;
    std::vector<uint32_t> added(2);
    size_t count = 0;
    OK(socbs_outcome_adopted(outcome, &adopted));
    CHECK(adopted == expects_adoption);
    FAILS(socbs_outcome_plan(outcome, &plan), SOCBS_ERROR_ABSENT, adopted ? "executor" : "no plan");
    OK(socbs_outcome_added_agents(outcome, added.data(), added.size(), &count));
    added.resize(count);
    socbs_outcome_free(outcome);
    return added;
}

socbs_changes *no_changes() {
    socbs_changes *changes = nullptr;
    OK(socbs_changes_new(&changes));
    return changes;
}

// The callback holds the solve open until the fleet has driven its runway.
struct Meeting {
    std::promise<void> solving, driven;
    bool has_met = false;
};

int meet(const socbs_improvement *, void *user_data) noexcept {
    auto &meeting = *static_cast<Meeting *>(user_data);
    if (!meeting.has_met) {
        meeting.has_met = true;
        meeting.solving.set_value();
        meeting.driven.get_future().wait();
    }
    return 1;
}

void replan_while_driving(const socbs_plan *plan, socbs_options *options) {
    Fleet fleet(plan);
    Meeting meeting;
    socbs_changes *changes = no_changes();
    socbs_replan *replan = nullptr;
    socbs_outcome *outcome = nullptr;
    OK(socbs_changes_set_goal(changes, 0, 32));
    OK(socbs_changes_add_agent(changes, 40, 7));
    OK(socbs_changes_set_runway(changes, 2));
    OK(socbs_executor_begin_replan(fleet.executor, changes, &replan));
    socbs_changes_free(changes);

    OK(socbs_options_set_callback(options, meet, &meeting));
    auto solving = meeting.solving.get_future();
    std::thread solver([=] { OK(socbs_replan_solve(replan, options)); });
    solving.wait();
    CHECK(fleet.drive() > 0);
    meeting.driven.set_value();
    solver.join();
    OK(socbs_options_set_callback(options, nullptr, nullptr));

    OK(socbs_executor_finish_replan(fleet.executor, replan, &outcome));
    socbs_replan_free(replan);
    CHECK(stat_of(outcome, SOCBS_STAT_COST) > 0);
    CHECK(expect(outcome, true) == std::vector<uint32_t>{16});
    fleet.positions[16] = 40;
    fleet.drive_home();
    CHECK(fleet.positions[0] == 32 && fleet.positions[1] == 62 && fleet.positions[16] == 7);
}

// The first releases are still untaken, and those of the lost agents must not be handed out.
void replan_in_one_call(const socbs_plan *plan, const socbs_options *options) {
    Fleet fleet(plan);
    socbs_changes *changes = no_changes();
    socbs_outcome *outcome = nullptr;
    size_t count = 0;
    OK(socbs_changes_remove_agent(changes, 9));
    OK(socbs_changes_break_down(changes, 12));
    OK(socbs_changes_block(changes, 63));
    FAILS(socbs_executor_replan(fleet.executor, changes, options, &outcome), SOCBS_ERROR_EXECUTION,
          "blocked");
    OK(socbs_changes_unblock(changes, 63));
    FAILS(socbs_executor_replan(fleet.executor, changes, nullptr, &outcome), SOCBS_ERROR_NULL,
          "options");
    OK(socbs_executor_replan(fleet.executor, changes, options, &outcome));
    expect(outcome, true);
    OK(socbs_executor_agents(fleet.executor, nullptr, 0, &count));
    fleet.positions.erase(9);
    fleet.drive_home();
    CHECK(count == 15 && fleet.positions[12] == 12 && fleet.positions[0] == 63);
    socbs_changes_free(changes);
}

void take_steps_out_of_turn(const socbs_plan *plan, const socbs_options *options) {
    Fleet fleet(plan), other(plan);
    socbs_changes *changes = no_changes();
    socbs_replan *replan = nullptr;
    socbs_outcome *outcome = nullptr;
    const auto finish = [&](const Fleet &on) {
        return socbs_executor_finish_replan(on.executor, replan, &outcome);
    };
    OK(socbs_executor_begin_replan(fleet.executor, changes, &replan));
    FAILS(finish(fleet), SOCBS_ERROR_EXECUTION, "not been solved");
    FAILS(socbs_replan_solve(replan, nullptr), SOCBS_ERROR_NULL, "options");
    OK(socbs_replan_solve(replan, options));
    FAILS(socbs_replan_solve(replan, options), SOCBS_ERROR_EXECUTION, "solved before");
    FAILS(finish(other), SOCBS_ERROR_EXECUTION, "another executor");
    FAILS(socbs_executor_finish_replan(fleet.executor, replan, nullptr), SOCBS_ERROR_NULL,
          "outcome");
    OK(finish(fleet));
    expect(outcome, true);
    FAILS(finish(fleet), SOCBS_ERROR_EXECUTION, "already over");
    socbs_replan_free(replan);

    OK(socbs_executor_begin_replan(fleet.executor, changes, &replan));
    OK(socbs_replan_solve(replan, options));
    fleet.drive();
    OK(socbs_executor_abandon_replan(fleet.executor));
    FAILS(finish(fleet), SOCBS_ERROR_EXECUTION, "abandoned");
    socbs_replan_free(replan);
    fleet.drive_home();

    // An error that ends the replan also releases the fleet.
    socbs_progress progress{};
    uint32_t mover = 7;
    while (progress.permitted == 0) {
        OK(socbs_executor_progress(other.executor, ++mover, &progress));
    }
    OK(socbs_changes_break_down(changes, mover));
    OK(socbs_executor_begin_replan(other.executor, changes, &replan));
    OK(socbs_replan_solve(replan, options));
    other.drive();
    FAILS(finish(other), SOCBS_ERROR_EXECUTION, "has moved since");
    socbs_replan_free(replan);
    other.drive_home();

    OK(socbs_changes_set_goal(changes, 99, 0));
    FAILS(socbs_executor_begin_replan(fleet.executor, changes, &replan), SOCBS_ERROR_EXECUTION,
          "99");
    FAILS(socbs_changes_block(nullptr, 0), SOCBS_ERROR_NULL, "changes");
    socbs_changes_free(changes);
}

void keep_the_old_plan_when_cancelled(const socbs_plan *plan, socbs_options *options) {
    Fleet fleet(plan);
    socbs_changes *changes = no_changes();
    socbs_cancel_token *token = nullptr;
    socbs_outcome *outcome = nullptr;
    socbs_status status;
    OK(socbs_cancel_token_new(&token));
    OK(socbs_options_set_cancel_token(options, token));
    OK(socbs_cancel_token_cancel(token));
    OK(socbs_changes_add_agent(changes, 40, 7));
    OK(socbs_executor_replan(fleet.executor, changes, options, &outcome));
    OK(socbs_outcome_status(outcome, &status));
    CHECK(status == SOCBS_STATUS_CANCELLED && expect(outcome, false).empty());
    fleet.drive_home();
    socbs_cancel_token_free(token);
    socbs_changes_free(changes);
}

void give_orders_through_the_wrapper() {
    using socbs::Reason;
    const socbs::Map row = socbs::Map::grid(5, 1, std::vector<uint8_t>(5));
    const socbs::Instance instance(row, {{0, 4}});
    socbs::Executor executor(socbs::solve(instance, socbs::Options().first(true)).plan());
    CHECK(executor.close_location(1) == std::vector<socbs::Agent>{0});
    CHECK(executor.close_location(2).empty() && executor.close_edge(1, 2).empty());
    CHECK(executor.hold(0).permitted == 1 && executor.reason(0).reason == Reason::held);
    executor.resume(0);
    executor.report(0, 1);
    CHECK(executor.reason(0).reason == Reason::closed_location && executor.reason(0).to == 2);
    executor.reopen_location(2);
    CHECK(executor.reason(0).reason == Reason::closed_edge);
    {
        const socbs::Replan replan = executor.begin_replan(socbs::Changes());
        executor.reopen_edge(1, 2);
        CHECK(executor.reason(0).reason == Reason::replan_under_way);
    }
    CHECK(executor.reason(0).reason == Reason::replan_dropped);
    executor.abandon_replan();
    CHECK(executor.take_releases().at(0).step == 2);
}

} // namespace

int main() try {
    const crowd scene = crowd_new();
    socbs_plan *plan = nullptr;
    OK(socbs_options_set_threads(scene.options, 1));
    OK(socbs_options_set_first(scene.options, true));
    socbs_outcome *outcome = crowd_solve(scene, SOCBS_STATUS_FIRST_PLAN, true);
    OK(socbs_outcome_plan(outcome, &plan));
    socbs_outcome_free(outcome);

    replan_while_driving(plan, scene.options);
    replan_in_one_call(plan, scene.options);
    take_steps_out_of_turn(plan, scene.options);
    keep_the_old_plan_when_cancelled(plan, scene.options);
    give_orders_through_the_wrapper();

    socbs_plan_free(plan);
    crowd_free(scene);
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return 1;
}
