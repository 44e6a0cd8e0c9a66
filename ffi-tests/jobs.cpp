// Jobs and rules through the C++ wrapper: from a floor to stops reported done.

#include "check.h"

#include <socbs.hpp>

#include <algorithm>

namespace {

using socbs::along;
using socbs::at;

socbs::Plan first_plan(const socbs::Instance &instance) {
    socbs::Options options;
    options.first(true).deadline(std::chrono::hours(1));
    return socbs::solve(instance, options).plan();
}

socbs::Map open_floor() { return socbs::Map::grid(4, 3, std::vector<std::uint8_t>(12)); }

// Does all that is released, and returns the agents in the order of their stops.
std::vector<socbs::Agent> work(socbs::Executor &executor) {
    std::vector<socbs::Agent> served;
    for (auto releases = executor.take_releases(); !releases.empty();
         releases = executor.take_releases()) {
        for (const auto &[agent, step] : releases) {
            executor.report(agent, step);
            const auto duty = executor.due(agent);
            if (duty && socbs::action_of(*duty) == socbs::Action::stop) {
                CHECK(executor.reason(agent).reason == socbs::Reason::at_stop);
                served.push_back(agent);
                executor.report_stop_done(agent, duty->stop);
            } else if (duty) {
                executor.report_left(agent);
            }
        }
    }
    return served;
}

void a_shared_station() {
    const socbs::Map map = open_floor().with_rules(
        socbs::Rules().model(0, 1, 0.5).model(1, 0.5, 0.5).zone({at(5), at(6)}).bar(at(1, 1)));
    CHECK(map.overlaps(5, 6) && !map.overlaps(4, 5));
    const socbs::Stop load{{5}, 2, 90, 1};
    const auto instance = socbs::Instance::with_jobs(
        map, {{0, {load}, socbs::Ending::rest, {3}}, {11, {{{5}, 1}}, socbs::Ending::leave}});
    const socbs::Plan plan = socbs::Plan::from_json(first_plan(instance).to_json());
    plan.check_against(instance);

    std::vector<socbs::Itinerary> steps = {plan.itinerary(0), plan.itinerary(1)};
    const auto stop = std::find_if(steps[0].begin(), steps[0].end(), [](const socbs_step &step) {
        return socbs::action_of(step) == socbs::Action::stop;
    });
    CHECK(stop != steps[0].end() && stop->location == 5 && stop->heading == 90);
    CHECK(stop->model == 1 && stop->ends - stop->begins == 2 && steps[0].back().location == 3);
    CHECK(socbs::Plan::from_itineraries(instance, steps).paths() == plan.paths());
    CHECK(socbs::trace(plan).size() + 2 == plan.path(0).size() + plan.path(1).size());

    socbs::Executor executor(plan);
    CHECK(work(executor).size() == 2 && executor.is_finished() && executor.agents().size() == 1);
    socbs::Changes changes;
    changes.job(0, {0, {{{8, 9}}}}).add_job({0, {{{2}}}});
    CHECK(executor.replan(changes, socbs::Options().first(true).deadline(std::chrono::hours(1)))
              .adopted());
    CHECK(work(executor).size() == 2 && executor.is_finished());
}

void lanes_that_cross() {
    const auto graph = socbs::Map::graph_in_ticks(4, {{0, 1, 15}, {2, 3, 15}}, 10);
    socbs::Rules rules;
    rules.overlap({along(0, 1), along(2, 3)}).time(0, 2, 3, 4);
    rules.positions({{0, 0}, {1, 1}, {0, 1}, {1, 0}});
    const socbs::Plan plan = first_plan({graph.with_rules(rules), {{0, 1}, {2, 3}}});
    const auto moves = socbs::trace(plan, socbs::Simulation().delays(0, 0, 0));
    CHECK(moves.size() == 2 && moves[1].depart == moves[0].arrive && moves[1].arrive == 5.5);
}

void a_stop_out_of_reach() {
    const socbs::Map map = open_floor().with_rules(socbs::Rules().no_stopping(5));
    const auto outcome = socbs::solve(socbs::Instance::with_jobs(map, {{0, {{{2}}, {{5}}}}}));
    CHECK(outcome.stranded_agent() == 0U && outcome.stranded_stop() == 1U);
    CHECK(!outcome.obstruction());

    const auto corridor = socbs::Map::grid(3, 1, {0, 0, 0});
    const auto blocked = socbs::solve(socbs::Instance::with_jobs(corridor, {{0, {{{2}}}}, {1, {}}}));
    CHECK(blocked.obstruction().value_or(socbs::Obstruction{}).blocker == 1);
}

} // namespace

int main() try {
    a_shared_station();
    lanes_that_cross();
    a_stop_out_of_reach();
    const auto map = socbs::Map::load("examples/warehouse.map");
    CHECK(socbs::Instance::load_stops(map, "examples/stops.csv", 2).agent_name(1) == "r2");
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return 1;
}
