/* Executes, simulates and improves a plan in which two agents cross at a junction. */
#include "check.h"

#include <math.h>

/* Agent 0 drives 0, 1, 2, 3 and agent 1 drives 4, 5, 2, 6. */
static const socbs_edge EDGES[] = {
    {0, 1, 1}, {1, 2, 1}, {2, 3, 1}, {4, 5, 1}, {5, 2, 1}, {2, 6, 1}};
static const socbs_task TASKS[] = {{0, 3}, {4, 6}};

static void execute(const socbs_plan *plan) {
    socbs_executor *executor;
    socbs_release releases[2];
    socbs_visit junction[2];
    socbs_progress progress;
    socbs_wait wait;
    uint32_t route[4];
    size_t count;
    bool is_finished;
    OK(socbs_plan_visits_at(plan, 2, junction, 2, &count));
    const uint32_t first = junction[0].agent, second = junction[1].agent;
    FAILS(socbs_executor_new(NULL, &executor), SOCBS_ERROR_NULL, "plan");
    OK(socbs_executor_new(plan, &executor));

    /* Only a call that copies the releases takes them. */
    OK(socbs_executor_take_releases(executor, NULL, 0, &count));
    CHECK(count == 2);
    FAILS(socbs_executor_take_releases(executor, releases, 1, &count), SOCBS_ERROR_CAPACITY, "2");
    FAILS(socbs_executor_take_releases(executor, releases, 2, NULL), SOCBS_ERROR_NULL, "count");
    OK(socbs_executor_report(executor, first, 0));
    OK(socbs_executor_take_releases(executor, releases, 2, &count));
    CHECK(count == 2 && releases[1].agent == 1 && releases[1].step == 1);

    FAILS(socbs_executor_report(executor, 1, 2), SOCBS_ERROR_EXECUTION, "agent 1");
    FAILS(socbs_executor_report(executor, 2, 0), SOCBS_ERROR_EXECUTION, "no agent 2");
    FAILS(socbs_executor_report(NULL, 0, 0), SOCBS_ERROR_NULL, "executor");
    FAILS(socbs_executor_progress(executor, 2, &progress), SOCBS_ERROR_EXECUTION, "no agent 2");
    FAILS(socbs_executor_route(executor, 0, route, 3, &count), SOCBS_ERROR_CAPACITY, "4 items");
    FAILS(socbs_executor_set_horizon(executor, 0), SOCBS_ERROR_OPTION, "horizon");
    FAILS(socbs_executor_waiting_for(executor, first, &wait), SOCBS_ERROR_ABSENT, "nobody");

    /* The first agent stalls, and the second waits until it may pass. */
    OK(socbs_executor_report(executor, second, 1));
    OK(socbs_executor_take_releases(executor, releases, 2, &count));
    OK(socbs_executor_waiting_for(executor, second, &wait));
    CHECK(count == 0 && wait.awaited == first && wait.location == 2);
    OK(socbs_executor_set_reorder(executor, true));
    OK(socbs_executor_set_horizon(executor, 9));
    OK(socbs_executor_take_releases(executor, releases, 2, &count));
    CHECK(count == 1 && releases[0].agent == second && releases[0].step == 3);
    OK(socbs_executor_progress(executor, second, &progress));
    CHECK(progress.reached == 1 && progress.permitted == 3 && progress.last == 3);
    OK(socbs_executor_route(executor, second, route, 4, &count));
    CHECK(count == 3 && route[1] == 2 && route[2] == TASKS[second].goal);

    OK(socbs_executor_report(executor, second, 3));
    OK(socbs_executor_is_finished(executor, &is_finished));
    CHECK(!is_finished);
    OK(socbs_executor_report(executor, first, 3));
    OK(socbs_executor_is_finished(executor, &is_finished));
    CHECK(is_finished);
    socbs_executor_free(executor);
}

static socbs_explanation explained(const socbs_executor *executor, uint32_t agent) {
    socbs_explanation explanation;
    OK(socbs_executor_reason(executor, agent, &explanation));
    return explanation;
}

static void close_and_hold(const socbs_plan *plan) {
    socbs_executor *executor;
    socbs_release releases[2];
    socbs_visit junction[2];
    socbs_progress progress;
    uint32_t agents[2];
    size_t count;
    OK(socbs_plan_visits_at(plan, 2, junction, 2, &count));
    const uint32_t first = junction[0].agent, second = junction[1].agent;
    const uint32_t start = TASKS[first].start, approach = start + 1;
    OK(socbs_executor_new(plan, &executor));
    CHECK(explained(executor, first).reason == SOCBS_REASON_HORIZON_USED);
    OK(socbs_executor_close_edge(executor, start, approach, agents, 2, &count));
    CHECK(count == 1 && agents[0] == first);

    OK(socbs_executor_close_location(executor, 2, NULL, 0, &count));
    OK(socbs_executor_close_edge(executor, approach, 2, agents, 2, &count));
    OK(socbs_executor_hold(executor, first, &progress));
    CHECK(count == 0 && progress.permitted == 1);
    OK(socbs_executor_report(executor, first, 1));
    OK(socbs_executor_report(executor, second, 1));
    CHECK(explained(executor, first).reason == SOCBS_REASON_HELD);
    OK(socbs_executor_resume(executor, first));
    CHECK(explained(executor, first).reason == SOCBS_REASON_CLOSED_LOCATION);
    OK(socbs_executor_reopen_location(executor, 2));
    const socbs_explanation closed = explained(executor, first);
    CHECK(closed.reason == SOCBS_REASON_CLOSED_EDGE && closed.from == approach && closed.to == 2);
    const socbs_explanation waiting = explained(executor, second);
    CHECK(waiting.reason == SOCBS_REASON_WAITS_FOR && waiting.awaited == first);
    OK(socbs_executor_take_releases(executor, releases, 2, &count));
    CHECK(count == 0);

    OK(socbs_executor_reopen_edge(executor, approach, 2));
    OK(socbs_executor_take_releases(executor, releases, 2, &count));
    CHECK(count == 1 && releases[0].agent == first && releases[0].step == 2);
    /* A call that fails closes nothing. */
    FAILS(socbs_executor_close_location(executor, 2, agents, 0, &count), SOCBS_ERROR_CAPACITY, "1");
    CHECK(explained(executor, second).reason == SOCBS_REASON_WAITS_FOR);
    OK(socbs_executor_report(executor, first, 2));
    const socbs_explanation done = explained(executor, first);
    CHECK(done.reason == SOCBS_REASON_AT_GOAL && done.to == TASKS[first].goal);
    socbs_executor_free(executor);
}

static double estimate(const socbs_plan *plan, const socbs_simulation *simulation, uint32_t which) {
    socbs_simulation_report *report;
    double value;
    OK(socbs_simulate(plan, simulation, &report));
    FAILS(socbs_simulation_report_estimate(report, 0, &value), SOCBS_ERROR_ARGUMENT, "estimate");
    OK(socbs_simulation_report_estimate(report, which, &value));
    socbs_simulation_report_free(report);
    return value;
}

static void simulate(const socbs_plan *plan) {
    socbs_simulation *simulation;
    OK(socbs_simulation_new(&simulation));
    OK(socbs_simulation_set_delays(simulation, 0, 0, 0));
    FAILS(socbs_simulation_set_delays(simulation, NAN, 0, 0), SOCBS_ERROR_OPTION, "slow_share");
    FAILS(socbs_simulation_set_runs(simulation, 0), SOCBS_ERROR_OPTION, "runs");
    FAILS(socbs_simulation_set_horizon(simulation, 0), SOCBS_ERROR_OPTION, "horizon");
    FAILS(socbs_simulate(plan, simulation, NULL), SOCBS_ERROR_NULL, "report");
    /* The second agent is at the junction's edge at 1, and the first has left the junction at 3. */
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_EXECUTION_TIME) == 8);
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_WAIT_TIME) == 2);
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_MAKESPAN) == 5);

    OK(socbs_simulation_set_delays(simulation, 0.5, 0.5, 100));
    const double waiting = estimate(plan, simulation, SOCBS_ESTIMATE_WAIT_TIME);
    OK(socbs_simulation_set_reorder(simulation, true));
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_WAIT_TIME) < waiting);
    const double error = estimate(plan, simulation, SOCBS_ESTIMATE_STANDARD_ERROR);
    OK(socbs_simulation_set_seed(simulation, 1));
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_STANDARD_ERROR) != error);
    OK(socbs_simulation_set_runs(simulation, 1));
    CHECK(estimate(plan, simulation, SOCBS_ESTIMATE_STANDARD_ERROR) == 0);
    socbs_simulation_free(simulation);
}

static socbs_instance *junction_among(size_t location_count) {
    socbs_map *map;
    socbs_instance *instance;
    OK(socbs_map_new_graph(location_count, EDGES, 6, &map));
    OK(socbs_instance_new(map, TASKS, 2, &instance));
    socbs_map_free(map);
    return instance;
}

int main(void) {
    socbs_instance *instance = junction_among(7), *larger = junction_among(8);
    socbs_options *options;
    socbs_outcome *cold, *warm;
    socbs_plan *plan;
    OK(socbs_options_new(&options));
    OK(socbs_options_set_deadline(options, INFINITY));
    OK(socbs_options_set_first(options, true));
    OK(socbs_solve(instance, options, &cold));
    OK(socbs_outcome_plan(cold, &plan));
    execute(plan);
    close_and_hold(plan);
    simulate(plan);

    const socbs_improvement *first;
    socbs_source source;
    FAILS(socbs_improve(instance, NULL, options, &warm), SOCBS_ERROR_NULL, "plan");
    FAILS(socbs_improve(larger, plan, options, &warm), SOCBS_ERROR_OPTION, "same locations");
    OK(socbs_improve(instance, plan, options, &warm));
    OK(socbs_outcome_improvement(warm, 0, &first));
    OK(socbs_improvement_source(first, &source));
    CHECK(source == SOCBS_SOURCE_WARM_START);
    CHECK(stat_of(warm, SOCBS_STAT_COST) <= stat_of(cold, SOCBS_STAT_COST));

    socbs_outcome_free(warm);
    socbs_outcome_free(cold);
    socbs_plan_free(plan);
    socbs_options_free(options);
    socbs_instance_free(larger);
    socbs_instance_free(instance);
    puts("passed");
    return 0;
}
