/* Plans a crossing and reads all of the result. Agent 0 starts on the junction, so it goes first.
 *
 *     # 1 #        locations:  # 0 #
 *     . 0 .                    1 2 3
 *     # . #                    # 4 #
 *     # . #                    # 5 #
 */
#include "check.h"

static socbs_outcome *solve_crossing(void) {
    const uint8_t blocked[] = {1, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 1};
    socbs_map *map;
    OK(socbs_map_new_grid(3, 4, blocked, sizeof blocked, &map));

    size_t count;
    uint32_t width, height;
    socbs_cell cell;
    OK(socbs_map_location_count(map, &count));
    OK(socbs_map_grid_size(map, &width, &height));
    OK(socbs_map_cell_of(map, 3, &cell));
    CHECK(count == 6 && width == 3 && height == 4 && cell.x == 2 && cell.y == 1);

    socbs_task tasks[2];
    OK(socbs_map_location_at(map, 1, 1, &tasks[0].start));
    OK(socbs_map_location_at(map, 2, 1, &tasks[0].goal));
    OK(socbs_map_location_at(map, 1, 0, &tasks[1].start));
    OK(socbs_map_location_at(map, 1, 3, &tasks[1].goal));
    socbs_instance *instance;
    OK(socbs_instance_new(map, tasks, 2, &instance));
    socbs_map_free(map); /* The instance keeps what it needs. */
    OK(socbs_instance_agent_count(instance, &count));
    CHECK(count == 2);

    socbs_options *options;
    socbs_outcome *outcome;
    OK(socbs_options_new(&options));
    OK(socbs_options_set_algorithm(options, SOCBS_ALGORITHM_SO_CBS));
    OK(socbs_options_set_deadline(options, 60));
    OK(socbs_options_set_weight(options, 0.25));
    OK(socbs_options_set_wait_weight(options, 2));
    OK(socbs_solve(instance, options, &outcome));
    socbs_options_free(options);
    socbs_instance_free(instance);
    return outcome;
}

static void check_outcome(const socbs_outcome *outcome) {
    socbs_status status;
    bool has_plan;
    OK(socbs_outcome_status(outcome, &status));
    OK(socbs_outcome_has_plan(outcome, &has_plan));
    CHECK(status == SOCBS_STATUS_FIRST_PLAN && has_plan);

    /* One Type-2 edge, four moves, and one step of waiting. */
    const double cost = stat_of(outcome, SOCBS_STAT_COST);
    const double bound = stat_of(outcome, SOCBS_STAT_LOWER_BOUND);
    CHECK(cost == 0.25 * 1 + 0.75 * 4 + 2 * 1);
    CHECK(0.75 * 4 <= bound && bound <= cost);
    CHECK(stat_of(outcome, SOCBS_STAT_FIRST_PLAN_SECONDS) <=
          stat_of(outcome, SOCBS_STAT_SEARCH_SECONDS));
    CHECK(stat_of(outcome, SOCBS_STAT_NODES_EXPANDED) >= 0);

    double value;
    uint32_t agent;
    FAILS(socbs_outcome_stat(outcome, 0, &value), SOCBS_ERROR_ARGUMENT, "0 is not a socbs_stat");
    FAILS(socbs_outcome_stranded_agent(outcome, &agent), SOCBS_ERROR_ABSENT, "no agent");
}

static void check_path(const socbs_plan *plan, uint32_t agent, size_t length,
                       const uint32_t *locations, const uint32_t *orders) {
    uint32_t buffer[8];
    size_t count;
    OK(socbs_plan_path(plan, agent, buffer, 8, &count));
    CHECK(count == length && memcmp(buffer, locations, length * sizeof *buffer) == 0);
    OK(socbs_plan_orders(plan, agent, buffer, length, &count));
    CHECK(count == length && memcmp(buffer, orders, length * sizeof *buffer) == 0);
}

static bool is_visit(socbs_visit visit, uint32_t agent, uint32_t step) {
    return visit.agent == agent && visit.step == step;
}

static uint64_t measure_of(const socbs_plan *plan, socbs_measure measure) {
    uint64_t value;
    OK(socbs_plan_measure(plan, measure, &value));
    return value;
}

static void check_plan(const socbs_plan *plan) {
    size_t count;
    OK(socbs_plan_agent_count(plan, &count));
    CHECK(count == 2);
    check_path(plan, 0, 2, (uint32_t[]){2, 3}, (uint32_t[]){0, 0});
    check_path(plan, 1, 4, (uint32_t[]){0, 2, 4, 5}, (uint32_t[]){0, 1, 0, 0});

    socbs_visit visits[2];
    OK(socbs_plan_visits_at(plan, 2, visits, 2, &count));
    CHECK(count == 2 && is_visit(visits[0], 0, 0) && is_visit(visits[1], 1, 1));

    socbs_type2_edge edge;
    OK(socbs_plan_type2_edges(plan, &edge, 1, &count));
    CHECK(count == 1 && is_visit(edge.from, 0, 1) && is_visit(edge.to, 1, 1));

    CHECK(measure_of(plan, SOCBS_MEASURE_TYPE2_EDGES) == 1);
    CHECK(measure_of(plan, SOCBS_MEASURE_UNIQUE_PAIRS) == 1);
    CHECK(measure_of(plan, SOCBS_MEASURE_PATH_LENGTH) == 4);
    CHECK(measure_of(plan, SOCBS_MEASURE_NOMINAL_TIME) == 5);
    CHECK(measure_of(plan, SOCBS_MEASURE_MAKESPAN) == 4);
}

static void check_messages(const socbs_plan *plan) {
    socbs_type2_edge awaited, sent;
    size_t count;
    OK(socbs_plan_messages_to(plan, 1, &awaited, 1, &count));
    CHECK(count == 1 && is_visit(awaited.from, 0, 1) && is_visit(awaited.to, 1, 1));
    OK(socbs_plan_messages_from(plan, 0, &sent, 1, &count));
    CHECK(count == 1 && is_visit(sent.from, 0, 1) && is_visit(sent.to, 1, 1));
    OK(socbs_plan_messages_to(plan, 0, NULL, 0, &count));
    CHECK(count == 0);
    OK(socbs_plan_messages_from(plan, 1, NULL, 0, &count));
    CHECK(count == 0);
    CHECK(measure_of(plan, SOCBS_MEASURE_MESSAGES) == 1);
    FAILS(socbs_plan_messages_to(plan, 2, NULL, 0, &count), SOCBS_ERROR_ARGUMENT, "no agent 2");
    FAILS(socbs_plan_messages_from(plan, 2, NULL, 0, &count), SOCBS_ERROR_ARGUMENT, "no agent 2");
}

static void check_refusals(const socbs_plan *plan) {
    uint32_t buffer[3] = {9, 9, 9};
    size_t count = 9;
    uint64_t value = 9;
    FAILS(socbs_plan_path(plan, 1, buffer, 3, &count), SOCBS_ERROR_CAPACITY, "has 4 items");
    FAILS(socbs_plan_path(plan, 0, NULL, 3, &count), SOCBS_ERROR_NULL, "buffer");
    FAILS(socbs_plan_path(plan, 0, buffer, 3, NULL), SOCBS_ERROR_NULL, "count");
    FAILS(socbs_plan_orders(plan, 2, buffer, 3, &count), SOCBS_ERROR_ARGUMENT, "no agent 2");
    FAILS(socbs_plan_visits_at(plan, 6, NULL, 0, &count), SOCBS_ERROR_ARGUMENT, "no location 6");
    FAILS(socbs_plan_measure(plan, 99, &value), SOCBS_ERROR_ARGUMENT, "99 is not a socbs_measure");
    CHECK(buffer[0] == 9 && count == 9 && value == 9);
}

int main(void) {
    socbs_outcome *outcome = solve_crossing();
    check_outcome(outcome);
    socbs_plan *plan;
    OK(socbs_outcome_plan(outcome, &plan));
    socbs_outcome_free(outcome); /* The plan outlives everything that it came from. */
    check_plan(plan);
    check_messages(plan);
    check_refusals(plan);
    socbs_plan_free(plan);
    puts("passed");
    return 0;
}
