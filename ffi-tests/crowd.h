/* Sixteen agents that cross an open floor, with no deadline. No plan meets the lower bound, so a
 * solve goes on until something stops it. */
#ifndef SOCBS_TESTS_CROWD_H
#define SOCBS_TESTS_CROWD_H

#include "check.h"

#include <math.h>

typedef struct {
    socbs_map *map;
    socbs_instance *instance;
    socbs_options *options;
} crowd;

static inline crowd crowd_new(void) {
    const uint8_t blocked[64] = {0};
    socbs_task tasks[16];
    for (uint32_t agent = 0; agent < 16; agent++) {
        tasks[agent].start = agent;
        tasks[agent].goal = 63 - agent;
    }
    crowd scene;
    OK(socbs_map_new_grid(8, 8, blocked, sizeof blocked, &scene.map));
    OK(socbs_instance_new(scene.map, tasks, 16, &scene.instance));
    OK(socbs_options_new(&scene.options));
    OK(socbs_options_set_algorithm(scene.options, SOCBS_ALGORITHM_ANYTIME));
    OK(socbs_options_set_deadline(scene.options, INFINITY));
    return scene;
}

static inline socbs_outcome *crowd_solve(crowd scene, socbs_status expected, bool expects_plan) {
    socbs_outcome *outcome;
    socbs_status status;
    bool has_plan;
    OK(socbs_solve(scene.instance, scene.options, &outcome));
    OK(socbs_outcome_status(outcome, &status));
    OK(socbs_outcome_has_plan(outcome, &has_plan));
    CHECK(status == expected && has_plan == expects_plan);
    return outcome;
}

static inline void crowd_free(crowd scene) {
    socbs_options_free(scene.options);
    socbs_instance_free(scene.instance);
    socbs_map_free(scene.map);
}

#endif
