/* Bad input gets a code and a message that names the cause, and leaves the outputs alone. */
#include "check.h"

#include <math.h>

static const uint8_t ROW[] = {0, 1, 0};

static void bad_maps(void) {
    socbs_map *map = NULL;
    const socbs_edge edges[] = {{0, 1, 1}, {1, 2, 0}};
    FAILS(socbs_map_new_grid(3, 1, ROW, 3, NULL), SOCBS_ERROR_NULL, "map must not be NULL");
    FAILS(socbs_map_new_grid(3, 1, NULL, 3, &map), SOCBS_ERROR_NULL, "blocked");
    FAILS(socbs_map_new_grid(3, 2, ROW, 3, &map), SOCBS_ERROR_ARGUMENT, "is 3, not 3 * 2");
    FAILS(socbs_map_new_grid(0, 0, NULL, 0, &map), SOCBS_ERROR_MAP, "no cells");
    FAILS(socbs_map_new_graph(2, edges, 2, &map), SOCBS_ERROR_MAP, "edge 1 names location 2");
    FAILS(socbs_map_new_graph(3, edges, 2, &map), SOCBS_ERROR_MAP, "edge 1 has length 0");
    FAILS(socbs_map_new_graph(3, edges, SIZE_MAX, &map), SOCBS_ERROR_ARGUMENT, "the limit");
    CHECK(map == NULL);

    uint32_t number = 9;
    socbs_cell cell;
    OK(socbs_map_new_graph(1, NULL, 0, &map));
    FAILS(socbs_map_location_at(map, 0, 0, &number), SOCBS_ERROR_ABSENT, "not a grid");
    FAILS(socbs_map_cell_of(map, 0, &cell), SOCBS_ERROR_ABSENT, "not a grid");
    socbs_map_free(map);

    OK(socbs_map_new_grid(3, 1, ROW, 3, &map));
    FAILS(socbs_map_location_at(map, 1, 0, &number), SOCBS_ERROR_ARGUMENT, "(1, 0) is blocked");
    FAILS(socbs_map_location_at(map, 0, 1, &number), SOCBS_ERROR_ARGUMENT, "off the 3 by 1 grid");
    FAILS(socbs_map_cell_of(map, 2, &cell), SOCBS_ERROR_ARGUMENT, "no location 2");
    FAILS(socbs_map_grid_size(map, &number, NULL), SOCBS_ERROR_NULL, "height");
    CHECK(number == 9);
    socbs_map_free(map);
}

static void bad_tasks(const socbs_map *map) {
    socbs_instance *instance = NULL;
    const socbs_task shared[] = {{0, 1}, {1, 1}};
    const socbs_task outside = {7, 0};
    FAILS(socbs_instance_new(NULL, shared, 1, &instance), SOCBS_ERROR_NULL, "map");
    FAILS(socbs_instance_new(map, NULL, 1, &instance), SOCBS_ERROR_NULL, "tasks");
    FAILS(socbs_instance_new(map, shared, 2, &instance), SOCBS_ERROR_INSTANCE, "the goal (2, 0)");
    FAILS(socbs_instance_new(map, &outside, 1, &instance), SOCBS_ERROR_INSTANCE, "location 7");
    CHECK(instance == NULL);
}

static void bad_settings(socbs_options *options) {
    FAILS(socbs_options_set_seed(NULL, 1), SOCBS_ERROR_NULL, "options");
    FAILS(socbs_options_set_algorithm(options, 0), SOCBS_ERROR_ARGUMENT, "socbs_algorithm");
    FAILS(socbs_options_set_objective(options, 99), SOCBS_ERROR_ARGUMENT, "socbs_objective");
    FAILS(socbs_options_set_orders(options, UINT32_MAX), SOCBS_ERROR_ARGUMENT, "socbs_orders");
    FAILS(socbs_options_set_weight(options, 1.5), SOCBS_ERROR_OPTION, "from 0 to 1, not 1.5");
    FAILS(socbs_options_set_wait_weight(options, NAN), SOCBS_ERROR_OPTION, "wait_weight");
    FAILS(socbs_options_set_suboptimality(options, 0.9), SOCBS_ERROR_OPTION, "suboptimality");
    FAILS(socbs_options_set_deadline(options, -1), SOCBS_ERROR_OPTION, "deadline");
    FAILS(socbs_options_set_deadline(options, NAN), SOCBS_ERROR_OPTION, "deadline");
    FAILS(socbs_options_set_threads(options, 257), SOCBS_ERROR_OPTION, "threads");
    FAILS(socbs_options_set_inversion_penalty(options, 1000001), SOCBS_ERROR_OPTION, "penalty");
}

/* A goal behind a wall is an outcome, not an error. */
static void unreachable_goal(const socbs_map *map, const socbs_options *options) {
    const socbs_task task = {0, 1};
    socbs_instance *instance;
    socbs_outcome *outcome;
    OK(socbs_instance_new(map, &task, 1, &instance));
    FAILS(socbs_solve(NULL, options, &outcome), SOCBS_ERROR_NULL, "instance");
    FAILS(socbs_solve(instance, NULL, &outcome), SOCBS_ERROR_NULL, "options");
    OK(socbs_solve(instance, options, &outcome));

    socbs_status status;
    bool has_plan;
    uint32_t agent = 9;
    OK(socbs_outcome_status(outcome, &status));
    OK(socbs_outcome_has_plan(outcome, &has_plan));
    OK(socbs_outcome_stranded_agent(outcome, &agent));
    CHECK(status == SOCBS_STATUS_UNSOLVABLE && !has_plan && agent == 0);

    socbs_plan *plan;
    double cost;
    FAILS(socbs_outcome_plan(outcome, &plan), SOCBS_ERROR_ABSENT, "no plan");
    FAILS(socbs_outcome_stat(outcome, SOCBS_STAT_COST, &cost), SOCBS_ERROR_ABSENT, "no plan");
    socbs_instance_free(instance);
    socbs_outcome_free(outcome);
}

int main(void) {
    CHECK(strcmp(socbs_last_error(), "") == 0);
    socbs_map_free(NULL);
    socbs_instance_free(NULL);
    socbs_options_free(NULL);
    socbs_outcome_free(NULL);
    socbs_plan_free(NULL);

    socbs_map *map;
    socbs_options *options;
    OK(socbs_map_new_grid(3, 1, ROW, 3, &map));
    OK(socbs_options_new(&options));
    OK(socbs_options_set_deadline(options, INFINITY));
    bad_maps();
    bad_tasks(map);
    bad_settings(options);
    unreachable_goal(map, options);
    socbs_options_free(options);
    socbs_map_free(map);
    puts("passed");
    return 0;
}
