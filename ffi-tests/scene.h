/* One valid handle of every kind, for two agents that cross on a 3 by 3 grid. */
#ifndef SOCBS_TESTS_SCENE_H
#define SOCBS_TESTS_SCENE_H

#include "check.h"

#include <math.h>

static const uint8_t blocked[9] = {0};
static const socbs_task tasks[2] = {{3, 5}, {1, 7}};
static const socbs_layout_node dock = {"dock", {0, 0}, 0, false, false, true, {NULL, 0, false, false}};
static const socbs_placement placement = {0, 0, 0};
static const socbs_vehicle vehicle = {"acme", "1", NULL, SOCBS_VDA5050_2_1, false};
static const socbs_vehicle_action beep = {"beep", NULL, SOCBS_BLOCKING_NONE};

static socbs_map *map;
static socbs_instance *instance;
static socbs_cancel_token *token;
static socbs_options *options;
static socbs_outcome *outcome;
static const socbs_improvement *improvement;
static socbs_plan *plan;
static socbs_simulation *simulation;
static socbs_simulation_report *report;
static socbs_executor *executor;
static socbs_changes *changes;
static socbs_replan *replan;
static socbs_rules *rules;
static socbs_job *job;
static socbs_fleet_settings *settings;
static socbs_fleet *fleet;
static socbs_releases *releases;
static socbs_robot_list *robots;
static socbs_layout *layout;
static socbs_robots *models;
static socbs_site *site;
static socbs_layout_setup *setup;
static socbs_planning_options *planning;
static socbs_planning_report *planned;
static socbs_figures *figures;
static socbs_simulated_robots *simulated;
static socbs_master_settings *master_settings;
static socbs_master *master;
static socbs_messages *messages;
static socbs_events *events;

static inline void scene_new(void) {
    OK(socbs_map_new_grid(3, 3, blocked, sizeof blocked, &map));
    OK(socbs_instance_new(map, tasks, 2, &instance));
    OK(socbs_cancel_token_new(&token));
    OK(socbs_options_new(&options));
    OK(socbs_options_set_deadline(options, INFINITY));
    OK(socbs_options_set_first(options, true));
    OK(socbs_solve(instance, options, &outcome));
    OK(socbs_outcome_improvement(outcome, 0, &improvement));
    OK(socbs_outcome_plan(outcome, &plan));
    OK(socbs_simulation_new(&simulation));
    OK(socbs_simulate(plan, simulation, &report));
    OK(socbs_executor_new(plan, &executor));
    OK(socbs_changes_new(&changes));
    OK(socbs_executor_begin_replan(executor, changes, &replan));
    OK(socbs_rules_new(&rules));
    OK(socbs_job_new(0, &job));
    OK(socbs_fleet_settings_new(&settings));
    OK(socbs_fleet_new(map, &placement, 1, settings, &fleet));
    OK(socbs_fleet_release(fleet, 0, &releases));
    OK(socbs_fleet_robots(fleet, &robots));
    uint32_t location = 0;
    OK(socbs_layout_new(&layout));
    OK(socbs_layout_add_node(layout, &dock, &location));
    const socbs_layout_node bay = {"bay", {2, 0}, 0, false, false, false, dock.access};
    socbs_lane lane = {0};
    OK(socbs_layout_add_node(layout, &bay, &lane.to));
    OK(socbs_layout_add_lane(layout, &lane, &location));
    OK(socbs_robots_new(&models));
    OK(socbs_site_new(layout, models, &site));
    OK(socbs_layout_setup_new(models, &setup));
    OK(socbs_planning_options_new(0, &planning));
    OK(socbs_fleet_plan_with(fleet, planning, &planned));
    OK(socbs_fleet_figures(fleet, &figures));
    OK(socbs_simulated_robots_new(fleet, NULL, &simulated));
    OK(socbs_master_settings_new(&master_settings));
    OK(socbs_master_new(fleet, master_settings, &master));
    OK(socbs_master_subscriptions(master, &messages));
    OK(socbs_master_take_events(master, &events));
}

/* In the order of making, which shows that no handle needs those that it was made from. */
static inline void scene_free(void) {
    socbs_map_free(map);
    socbs_instance_free(instance);
    socbs_cancel_token_free(token);
    socbs_options_free(options);
    socbs_outcome_free(outcome);
    socbs_plan_free(plan);
    socbs_simulation_free(simulation);
    socbs_simulation_report_free(report);
    socbs_executor_free(executor);
    socbs_changes_free(changes);
    socbs_replan_free(replan);
    socbs_rules_free(rules);
    socbs_job_free(job);
    socbs_fleet_settings_free(settings);
    socbs_fleet_free(fleet);
    socbs_releases_free(releases);
    socbs_robot_list_free(robots);
    socbs_layout_free(layout);
    socbs_robots_free(models);
    socbs_site_free(site);
    socbs_layout_setup_free(setup);
    socbs_planning_options_free(planning);
    socbs_planning_report_free(planned);
    socbs_figures_free(figures);
    socbs_simulated_robots_free(simulated);
    socbs_master_settings_free(master_settings);
    socbs_master_free(master);
    socbs_messages_free(messages);
    socbs_events_free(events);
}

#endif
