/* Files, one-way aisles and plans from memory. The argument names a file that may be written. */
#include "scene.h"

static void version(void) {
    char expected[64];
    snprintf(expected, sizeof expected, "%d.%d.%d", SOCBS_VERSION_MAJOR, SOCBS_VERSION_MINOR,
             SOCBS_VERSION_PATCH);
    CHECK(strcmp(socbs_version(), expected) == 0);
}

static void movingai(void) {
    socbs_map *floor, *shared;
    socbs_instance *some, *all;
    socbs_task first[2], every[20];
    size_t count;
    FAILS(socbs_map_load("examples/absent.map", &floor), SOCBS_ERROR_FILE, "absent.map");
    FAILS(socbs_map_load("examples/warehouse.scen", &floor), SOCBS_ERROR_FILE, "line 1");
    FAILS(socbs_instance_load(map, "examples/warehouse.scen", 2, &some), SOCBS_ERROR_FILE, "width");
    OK(socbs_map_load("examples/warehouse.map", &floor));
    OK(socbs_instance_load(floor, "examples/warehouse.scen", 2, &some));
    OK(socbs_instance_map(some, &shared));
    OK(socbs_instance_load(shared, "examples/warehouse.scen", SIZE_MAX, &all));
    OK(socbs_instance_tasks(some, first, 2, &count));
    OK(socbs_instance_tasks(all, every, 20, &count));
    CHECK(count == 20 && memcmp(first, every, sizeof first) == 0);
    FAILS(socbs_plan_check_against(plan, all), SOCBS_ERROR_PLAN, "2 paths for 20 agents");
    socbs_instance_free(all);
    socbs_instance_free(some);
    socbs_map_free(shared);
    socbs_map_free(floor);
}

static void from_memory(void) {
    const uint32_t across[] = {3, 4, 5}, down[] = {1, 4, 7};
    const uint32_t first[] = {0, 0, 0}, second[] = {0, 1, 0};
    const socbs_path in_turn[] = {{across, first, 3}, {down, second, 3}};
    const socbs_path at_once[] = {{across, first, 3}, {down, first, 3}};
    socbs_plan *made;
    socbs_task ends[2];
    uint64_t times[2];
    size_t count;
    FAILS(socbs_plan_new(map, at_once, 2, &made), SOCBS_ERROR_PLAN, "both have order 0");
    OK(socbs_plan_new(map, in_turn, 2, &made));
    OK(socbs_plan_check_against(made, instance));
    OK(socbs_plan_tasks(made, ends, 2, &count));
    OK(socbs_plan_finish_times(made, times, 2, &count));
    CHECK(memcmp(ends, tasks, sizeof ends) == 0 && times[0] == 2 && times[1] == 4);
    socbs_plan_free(made);
}

/* The agent that could step from 0 to 1 must go round by 3 and 4. */
static socbs_plan *one_way_plan(socbs_algorithm algorithm) {
    const socbs_move against = {0, 1};
    const socbs_task task = {0, 1};
    socbs_map *one_way;
    socbs_instance *detour;
    socbs_outcome *solved;
    socbs_plan *found;
    uint32_t path[64];
    size_t count;
    OK(socbs_map_new_without_edges(map, &against, 1, &one_way));
    OK(socbs_instance_new(one_way, &task, 1, &detour));
    OK(socbs_options_set_algorithm(options, algorithm));
    OK(socbs_solve(detour, options, &solved));
    OK(socbs_outcome_plan(solved, &found));
    OK(socbs_plan_path(found, 0, path, 64, &count));
    CHECK(count == 4 && path[1] == 3 && path[2] == 4);
    socbs_outcome_free(solved);
    socbs_instance_free(detour);
    socbs_map_free(one_way);
    return found;
}

static void save_and_load(const socbs_plan *saved, const char *file) {
    char text[2048] = {0}, again[2048] = {0};
    socbs_plan *loaded;
    socbs_map *its_map;
    socbs_edge edges[24];
    uint32_t width, height;
    size_t length, count;
    FAILS(socbs_plan_save(saved, "examples/absent/plan.json"), SOCBS_ERROR_FILE, "cannot write");
    OK(socbs_plan_save(saved, file));
    OK(socbs_plan_load(file, &loaded));
    OK(socbs_plan_to_json(saved, text, sizeof text - 1, &length));
    OK(socbs_plan_to_json(loaded, again, sizeof again - 1, &count));
    CHECK(strcmp(text, again) == 0 && strstr(text, "\"history\""));

    OK(socbs_plan_map(loaded, &its_map));
    OK(socbs_map_grid_size(its_map, &width, &height));
    OK(socbs_map_edges(its_map, edges, 24, &count));
    CHECK(width == 3 && height == 3 && count == 23 && edges[0].to == 3 && edges[1].to == 0);
    socbs_map_free(its_map);
    socbs_plan_free(loaded);

    OK(socbs_plan_from_json(text, length, &loaded));
    socbs_plan_free(loaded);
    FAILS(socbs_plan_from_json(text, length / 2, &loaded), SOCBS_ERROR_FILE, "not a readable");
    /* Removing the edge that the path takes instead makes the plan invalid. */
    char *removed = strstr(text, "[[0,0],[1,0]]");
    CHECK(removed != NULL);
    removed[8] = '0';
    removed[10] = '1';
    FAILS(socbs_plan_from_json(text, length, &loaded), SOCBS_ERROR_PLAN, "no edge joins");
    removed[10] = '2';
    FAILS(socbs_plan_from_json(text, length, &loaded), SOCBS_ERROR_FILE, "no edge from (0, 0)");
    removed[10] = '3';
    FAILS(socbs_plan_from_json(text, length, &loaded), SOCBS_ERROR_FILE, "a free cell");
}

int main(int count, char **arguments) {
    CHECK(count == 2);
    scene_new();
    version();
    movingai();
    from_memory();
    socbs_plan_free(one_way_plan(SOCBS_ALGORITHM_SO_CBS));
    socbs_plan_free(one_way_plan(SOCBS_ALGORITHM_ECBS_POST));
    socbs_plan_free(one_way_plan(SOCBS_ALGORITHM_SL_CBS));
    socbs_plan *detour = one_way_plan(SOCBS_ALGORITHM_ANYTIME);
    save_and_load(detour, arguments[1]);
    socbs_plan_free(detour);
    scene_free();
    puts("passed");
    return 0;
}
