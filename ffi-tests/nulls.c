/* Every function gets NULL for each of its pointers in turn, with all else valid. tests/ffi.rs
 * checks that each function of the header is here, with each pointer marked P or OPTIONAL. */
#include "scene.h"

enum { ROOM = 4096, UNWRITTEN = 0xA5 };

static uint64_t outputs[2][ROOM];
static void *const buffer = outputs[0];
static void *const out = outputs[1];

static const socbs_edge edges[] = {{0, 1, 1}};
static const socbs_move moves[] = {{0, 1}};
static const uint32_t zero = 0;
static const socbs_path paths[] = {{&zero, &zero, 1}};
static const socbs_part part = {0, 0, false, 0};
static const socbs_point point = {0, 0};
static const socbs_sharing sharing = {2, false};
static const socbs_stop stop = {&zero, 1, 0, false, 0, false, 0};
static const socbs_itinerary itinerary = {NULL, 0};
static const char *const file = "no such folder/file";
static const char *const text = "{";

/* The pointers of the call that have been evaluated, and which of them is to be NULL. */
static int seen, chosen;

static void *unless_chosen(const void *pointer) {
    return seen++ == chosen ? NULL : (void *)pointer;
}

static void prepare(void) {
    seen = 0;
    memset(outputs, UNWRITTEN, sizeof outputs);
    /* Replaces the message of the call before. */
    FAILS(socbs_options_set_weight(options, 2), SOCBS_ERROR_OPTION, "weight");
}

/* Returns whether the call has another pointer to try. */
static bool judge(socbs_result result, const char *call, int line) {
    const unsigned char *bytes = (const unsigned char *)outputs;
    check(result == SOCBS_ERROR_NULL, call, __FILE__, line);
    check(strstr(socbs_last_error(), "must not be NULL") != NULL, call, __FILE__, line);
    for (size_t index = 0; index < sizeof outputs; index++) {
        check(bytes[index] == UNWRITTEN, call, __FILE__, line);
    }
    return ++chosen < seen;
}

#define P(pointer) unless_chosen(pointer)
#define OPTIONAL NULL
#define EACH(call) for (chosen = 0; prepare(), judge(call, #call, __LINE__);) continue

static void required_pointers(void) {
    EACH(socbs_map_new_grid(3, 3, P(blocked), 9, P(out)));
    EACH(socbs_map_new_graph(2, P(edges), 1, P(out)));
    EACH(socbs_map_new_without_edges(P(map), P(moves), 1, P(out)));
    EACH(socbs_map_set_cache_limit(P(map), 1));
    EACH(socbs_map_cache_bytes(P(map), P(out)));
    EACH(socbs_map_location_count(P(map), P(out)));
    EACH(socbs_map_edges(P(map), P(buffer), ROOM, P(out)));
    EACH(socbs_map_grid_size(P(map), P(buffer), P(out)));
    EACH(socbs_map_location_at(P(map), 1, 1, P(out)));
    EACH(socbs_map_cell_of(P(map), 1, P(out)));
    EACH(socbs_instance_new(P(map), P(tasks), 2, P(out)));
    EACH(socbs_instance_agent_count(P(instance), P(out)));
    EACH(socbs_instance_tasks(P(instance), P(buffer), ROOM, P(out)));
    EACH(socbs_instance_map(P(instance), P(out)));
    EACH(socbs_cancel_token_new(P(out)));
    EACH(socbs_cancel_token_cancel(P(token)));
    EACH(socbs_cancel_token_is_cancelled(P(token), P(out)));
    EACH(socbs_improvement_figure(P(improvement), 1, P(out)));
    EACH(socbs_improvement_source(P(improvement), P(out)));
    EACH(socbs_options_new(P(out)));
    EACH(socbs_options_set_algorithm(P(options), 1));
    EACH(socbs_options_set_objective(P(options), 1));
    EACH(socbs_options_set_delays(P(options), 1, 1, 1));
    EACH(socbs_options_set_weight(P(options), 1));
    EACH(socbs_options_set_wait_weight(P(options), 1));
    EACH(socbs_options_set_level_weight(P(options), 1));
    EACH(socbs_options_set_suboptimality(P(options), 1));
    EACH(socbs_options_set_deadline(P(options), 1));
    EACH(socbs_options_set_first(P(options), 1));
    EACH(socbs_options_set_work_limit(P(options), 1));
    EACH(socbs_options_set_memory_limit(P(options), 1));
    EACH(socbs_options_set_cancel_token(P(options), OPTIONAL));
    EACH(socbs_options_set_callback(P(options), NULL, OPTIONAL));
    EACH(socbs_options_set_threads(P(options), 1));
    EACH(socbs_options_set_seed(P(options), 1));
    EACH(socbs_options_set_orders(P(options), 1));
    EACH(socbs_options_set_bypass(P(options), 1));
    EACH(socbs_options_set_branching(P(options), 1));
    EACH(socbs_options_set_inversion_penalty(P(options), 1));
    EACH(socbs_solve(P(instance), P(options), P(out)));
    EACH(socbs_improve(P(instance), P(plan), P(options), P(out)));
    EACH(socbs_outcome_status(P(outcome), P(out)));
    EACH(socbs_status_name(1, P(out)));
    EACH(socbs_outcome_stat(P(outcome), 1, P(out)));
    EACH(socbs_outcome_improvement_count(P(outcome), P(out)));
    EACH(socbs_outcome_improvement(P(outcome), 0, P(out)));
    EACH(socbs_outcome_stranded_agent(P(outcome), P(out)));
    EACH(socbs_outcome_has_plan(P(outcome), P(out)));
    EACH(socbs_outcome_plan(P(outcome), P(out)));
    EACH(socbs_outcome_adopted(P(outcome), P(out)));
    EACH(socbs_outcome_added_agents(P(outcome), P(buffer), ROOM, P(out)));
    EACH(socbs_plan_new(P(map), P(paths), 1, P(out)));
    EACH(socbs_plan_agent_count(P(plan), P(out)));
    EACH(socbs_plan_map(P(plan), P(out)));
    EACH(socbs_plan_tasks(P(plan), P(buffer), ROOM, P(out)));
    EACH(socbs_plan_check_against(P(plan), P(instance)));
    EACH(socbs_plan_path(P(plan), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_orders(P(plan), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_visits_at(P(plan), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_type2_edges(P(plan), P(buffer), ROOM, P(out)));
    EACH(socbs_plan_messages_to(P(plan), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_messages_from(P(plan), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_measure(P(plan), 1, P(out)));
    EACH(socbs_plan_finish_times(P(plan), P(buffer), ROOM, P(out)));
    EACH(socbs_map_load(P(file), P(out)));
    EACH(socbs_instance_load(P(map), P(file), 1, P(out)));
    EACH(socbs_instance_load_yaml(P(file), 1, P(out)));
    EACH(socbs_instance_agent_name(P(instance), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_instance_location_name(P(instance), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_instance_warning_count(P(instance), P(out)));
    socbs_instance *doubtful;
    const socbs_warning *warning;
    OK(socbs_instance_load_yaml("tests/fixtures/ignored-key.yaml", 1, &doubtful));
    OK(socbs_instance_warning(doubtful, 0, &warning));
    EACH(socbs_instance_warning(P(doubtful), 0, P(out)));
    EACH(socbs_warning_about(P(warning), P(out)));
    EACH(socbs_warning_line(P(warning), P(out)));
    EACH(socbs_warning_key(P(warning), P(buffer), ROOM, P(out)));
    EACH(socbs_warning_message(P(warning), P(buffer), ROOM, P(out)));
    socbs_instance_free(doubtful);
    EACH(socbs_plan_load(P(file), P(out)));
    EACH(socbs_plan_save(P(plan), P(file)));
    EACH(socbs_plan_from_json(P(text), 1, P(out)));
    EACH(socbs_plan_to_json(P(plan), P(buffer), ROOM, P(out)));
    EACH(socbs_simulation_new(P(out)));
    EACH(socbs_simulation_set_delays(P(simulation), 1, 1, 1));
    EACH(socbs_simulation_set_runs(P(simulation), 1));
    EACH(socbs_simulation_set_seed(P(simulation), 1));
    EACH(socbs_simulation_set_reorder(P(simulation), 1));
    EACH(socbs_simulation_set_horizon(P(simulation), 1));
    EACH(socbs_simulate(P(plan), P(simulation), P(out)));
    EACH(socbs_simulation_report_estimate(P(report), 1, P(out)));
    EACH(socbs_executor_new(P(plan), P(out)));
    EACH(socbs_executor_set_horizon(P(executor), 1));
    EACH(socbs_executor_set_reorder(P(executor), 1));
    EACH(socbs_executor_report(P(executor), 1, 1));
    EACH(socbs_executor_take_releases(P(executor), P(buffer), ROOM, P(out)));
    EACH(socbs_executor_agents(P(executor), P(buffer), ROOM, P(out)));
    EACH(socbs_executor_progress(P(executor), 1, P(out)));
    EACH(socbs_executor_route(P(executor), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_executor_waiting_for(P(executor), 1, P(out)));
    EACH(socbs_executor_is_finished(P(executor), P(out)));
    EACH(socbs_executor_reason(P(executor), 1, P(out)));
    EACH(socbs_executor_close_location(P(executor), 1, P(buffer), ROOM, P(out)));
    EACH(socbs_executor_reopen_location(P(executor), 1));
    EACH(socbs_executor_close_edge(P(executor), 0, 1, P(buffer), ROOM, P(out)));
    EACH(socbs_executor_reopen_edge(P(executor), 0, 1));
    EACH(socbs_executor_hold(P(executor), 1, P(out)));
    EACH(socbs_executor_resume(P(executor), 1));
    EACH(socbs_changes_new(P(out)));
    EACH(socbs_changes_set_goal(P(changes), 1, 1));
    EACH(socbs_changes_add_agent(P(changes), 1, 1));
    EACH(socbs_changes_remove_agent(P(changes), 1));
    EACH(socbs_changes_break_down(P(changes), 1));
    EACH(socbs_changes_block(P(changes), 1));
    EACH(socbs_changes_unblock(P(changes), 1));
    EACH(socbs_changes_set_runway(P(changes), 1));
    EACH(socbs_executor_replan(P(executor), P(changes), P(options), P(out)));
    EACH(socbs_executor_begin_replan(P(executor), P(changes), P(out)));
    EACH(socbs_replan_solve(P(replan), P(options)));
    EACH(socbs_executor_finish_replan(P(executor), P(replan), P(out)));
    EACH(socbs_executor_abandon_replan(P(executor)));
}

static void optional_pointers(void) {
    OK(socbs_options_set_cancel_token(options, NULL));
    OK(socbs_options_set_callback(options, NULL, NULL));
    socbs_map_free(OPTIONAL);
    socbs_instance_free(OPTIONAL);
    socbs_cancel_token_free(OPTIONAL);
    socbs_options_free(OPTIONAL);
    socbs_outcome_free(OPTIONAL);
    socbs_plan_free(OPTIONAL);
    socbs_simulation_free(OPTIONAL);
    socbs_simulation_report_free(OPTIONAL);
    socbs_executor_free(OPTIONAL);
    socbs_changes_free(OPTIONAL);
    socbs_replan_free(OPTIONAL);
}

static void rules_and_jobs(void) {
    const socbs_job *const jobs[] = {job};
    EACH(socbs_map_new_graph_in_ticks(2, P(edges), 1, 1, P(out)));
    EACH(socbs_rules_new(P(out)));
    EACH(socbs_rules_set_model(P(rules), 0, 1, 0));
    EACH(socbs_rules_set_acceleration(P(rules), 0, 1, 1));
    EACH(socbs_rules_add_overlap(P(rules), P(&part), 1));
    EACH(socbs_rules_add_zone(P(rules), P(&part), 1));
    EACH(socbs_rules_add_shared_zone(P(rules), P(&part), 1, P(&sharing)));
    EACH(socbs_rules_add_parking(P(rules), 0));
    EACH(socbs_rules_bar(P(rules), P(&part)));
    EACH(socbs_rules_no_stopping(P(rules), 0));
    EACH(socbs_rules_set_time(P(rules), 0, 0, 1, 1));
    EACH(socbs_rules_set_positions(P(rules), P(&point), 1));
    EACH(socbs_map_new_with_rules(P(map), P(rules), P(out)));
    EACH(socbs_map_overlaps(P(map), 0, 1, P(out)));
    EACH(socbs_job_new(0, P(out)));
    EACH(socbs_job_set_heading(P(job), 0));
    EACH(socbs_job_set_model(P(job), 0));
    EACH(socbs_job_set_priority(P(job), 1));
    EACH(socbs_job_add_stop(P(job), P(&stop)));
    EACH(socbs_job_set_ending(P(job), 1));
    EACH(socbs_job_set_parking(P(job), P(&zero), 1));
    EACH(socbs_instance_new_with_jobs(P(map), P(jobs), 1, P(out)));
    EACH(socbs_instance_load_stops(P(map), P(file), 1, P(out)));
    EACH(socbs_outcome_stranded_stop(P(outcome), P(out)));
    EACH(socbs_outcome_obstruction(P(outcome), P(out)));
    EACH(socbs_plan_new_with_itineraries(P(instance), P(&itinerary), 1, P(out)));
    EACH(socbs_plan_itinerary(P(plan), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_plan_is_reversed(P(plan), 0, 0, P(out)));
    EACH(socbs_trace(P(plan), P(simulation), P(buffer), ROOM, P(out)));
    EACH(socbs_trace_motions(P(plan), P(simulation), P(buffer), ROOM, P(out)));
    EACH(socbs_executor_due(P(executor), 0, P(out)));
    EACH(socbs_executor_report_stop_done(P(executor), 0, 0));
    EACH(socbs_executor_report_left(P(executor), 0));
    EACH(socbs_changes_set_job(P(changes), 0, P(job)));
    EACH(socbs_changes_add_job(P(changes), P(job)));
    socbs_rules_free(OPTIONAL);
    socbs_job_free(OPTIONAL);
}

static void fleets(void) {
    const uint64_t id = 0;
    EACH(socbs_rules_add_gate(P(rules), 0, 1));
    EACH(socbs_fleet_settings_new(P(out)));
    EACH(socbs_fleet_settings_set_method(P(settings), 1));
    EACH(socbs_fleet_settings_set_horizon(P(settings), 1));
    EACH(socbs_fleet_settings_set_horizon_metres(P(settings), 0));
    EACH(socbs_fleet_settings_set_horizon_time(P(settings), 0));
    EACH(socbs_fleet_settings_set_runway(P(settings), 1));
    EACH(socbs_fleet_settings_set_gate_notice(P(settings), 1));
    EACH(socbs_fleet_settings_set_patience(P(settings), 1));
    EACH(socbs_fleet_settings_set_stall_time(P(settings), 1));
    EACH(socbs_fleet_settings_set_parks_idle(P(settings), false));
    EACH(socbs_fleet_settings_set_threads(P(settings), 1));
    EACH(socbs_fleet_settings_set_seed(P(settings), 1));
    EACH(socbs_fleet_settings_set_work_limit(P(settings), 1));
    EACH(socbs_fleet_settings_set_memory_limit(P(settings), 1));
    EACH(socbs_fleet_new(P(map), P(&placement), 1, P(settings), P(out)));
    EACH(socbs_fleet_plan(P(fleet), 0));
    EACH(socbs_fleet_set_time(P(fleet), 0));
    EACH(socbs_fleet_plan_in_force(P(fleet), P(out)));
    EACH(socbs_plan_robots(P(plan), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_save(P(fleet), P(file)));
    EACH(socbs_fleet_load(P(map), P(file), 1, P(settings), P(out)));
    EACH(socbs_fleet_take_releases(P(fleet), P(out)));
    EACH(socbs_fleet_release(P(fleet), 0, P(out)));
    EACH(socbs_releases_items(P(releases), P(buffer), P(out)));
    EACH(socbs_releases_motions(P(releases), P(buffer), P(out)));
    EACH(socbs_fleet_report(P(fleet), 0, 0));
    EACH(socbs_fleet_report_progress(P(fleet), 0, 0, 0));
    EACH(socbs_fleet_report_done(P(fleet), 0, 0));
    EACH(socbs_fleet_add_stop(P(fleet), 0, 0, P(&stop)));
    EACH(socbs_fleet_replace_stops(P(fleet), 0, P(&id), P(&stop), 1));
    EACH(socbs_fleet_cancel_stop(P(fleet), 0, 0));
    EACH(socbs_fleet_stop_status(P(fleet), 0, 0, P(out)));
    EACH(socbs_fleet_stops(P(fleet), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_robots(P(fleet), P(out)));
    EACH(socbs_robot_list_items(P(robots), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_standstill(P(fleet), 0, P(out)));
    EACH(socbs_fleet_add_robot(P(fleet), P(&placement), P(out)));
    EACH(socbs_fleet_remove_robot(P(fleet), 0));
    EACH(socbs_fleet_found(P(fleet), 0, P(&placement), P(out)));
    EACH(socbs_fleet_add_robot_along(P(fleet), P(&placement), 1, 0.5, P(out)));
    EACH(socbs_fleet_found_along(P(fleet), 0, P(&placement), 1, 0.5, P(out)));
    EACH(socbs_fleet_set_priority(P(fleet), 0, 1));
    EACH(socbs_fleet_hold(P(fleet), 0));
    EACH(socbs_fleet_resume(P(fleet), 0));
    EACH(socbs_fleet_close_location(P(fleet), 0, P(out)));
    EACH(socbs_fleet_reopen_location(P(fleet), 0));
    EACH(socbs_fleet_close_edge(P(fleet), 0, 1, P(out)));
    EACH(socbs_fleet_reopen_edge(P(fleet), 0, 1));
    EACH(socbs_fleet_gate_requests(P(fleet), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_gate_turns(P(fleet), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_park(P(fleet), 0));
    EACH(socbs_fleet_park_at(P(fleet), 0, P(&zero), 1));
    EACH(socbs_fleet_stall(P(fleet), P(buffer), P(out)));
    EACH(socbs_fleet_grant(P(fleet), 0, 0, 1, P(out)));
    EACH(socbs_fleet_close_area(P(fleet), 0, P(&point), 1, 0, 0, P(out)));
    EACH(socbs_fleet_reopen_area(P(fleet), 0));
    EACH(socbs_fleet_let_out(P(fleet), 0, P(out)));
    EACH(socbs_fleet_is_off_lanes(P(fleet), 0, P(out)));
    EACH(socbs_planning_options_new(0, P(out)));
    EACH(socbs_planning_options_set_cancel_token(P(planning), OPTIONAL));
    EACH(socbs_fleet_plan_with(P(fleet), P(planning), P(out)));
    EACH(socbs_planning_report_has_planned(P(planned), P(out)));
    EACH(socbs_planning_report_is_cancelled(P(planned), P(out)));
    EACH(socbs_planning_report_work(P(planned), P(out)));
    EACH(socbs_planning_report_seconds(P(planned), P(out)));
    socbs_planning_options_free(OPTIONAL);
    socbs_planning_report_free(OPTIONAL);
    socbs_fleet_settings_free(OPTIONAL);
    socbs_fleet_free(OPTIONAL);
    socbs_releases_free(OPTIONAL);
    socbs_robot_list_free(OPTIONAL);
}

static void sites(void) {
    static const socbs_lane lane;
    static const socbs_robot_model model;
    EACH(socbs_layout_new(P(out)));
    EACH(socbs_layout_add_node(P(layout), P(&dock), P(out)));
    EACH(socbs_layout_add_lane(P(layout), P(&lane), P(out)));
    EACH(socbs_layout_add_zone(P(layout), P("zone"), P(&zero), 1, P(&zero), 1));
    EACH(socbs_layout_add_shared_zone(P(layout), P("z"), P(&zero), 1, P(&zero), 1, P(&sharing)));
    EACH(socbs_layout_add_station(P(layout), P("station"), P(&zero), 1));
    EACH(socbs_robots_new(P(out)));
    EACH(socbs_robots_load(P(file), P(out)));
    EACH(socbs_robots_add(P(models), P(&model)));
    EACH(socbs_site_new(P(layout), P(models), P(out)));
    EACH(socbs_site_load(P(file), P(models), P(out)));
    EACH(socbs_site_load_ros_map(P(file), P(models), 0, P(&file), 1, P(out)));
    EACH(socbs_site_map(P(site), P(out)));
    EACH(socbs_site_location(P(site), P("dock"), P(out)));
    EACH(socbs_site_model(P(site), P(""), P(out)));
    EACH(socbs_site_station(P(site), P("parking"), P(buffer), ROOM, P(out)));
    EACH(socbs_site_node_name(P(site), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_site_position(P(site), 0, P(out)));
    EACH(socbs_site_lane_name(P(site), 0, 0, 1, P(buffer), ROOM, P(out)));
    EACH(socbs_site_warning_count(P(site), P(out)));
    EACH(socbs_site_warning(P(site), 0, P(out)));
    EACH(socbs_map_new_with_added_rules(P(map), P(rules), P(out)));
    EACH(socbs_robots_set_reference_offset(P(models), 0, 0, 0));
    EACH(socbs_robots_set_reversing(P(models), 0, true, 0));
    EACH(socbs_robots_set_turns_on_the_spot(P(models), 0, true));
    EACH(socbs_robots_set_acceleration(P(models), 0, 1, 1));
    EACH(socbs_robots_set_following(P(models), 0, true, true, 1));
    EACH(socbs_layout_setup_new(P(models), P(out)));
    EACH(socbs_layout_setup_set_cell_size(P(setup), 0));
    EACH(socbs_layout_setup_add_mask(P(setup), P(file)));
    EACH(socbs_layout_setup_set_counts_default_box(P(setup), false));
    EACH(socbs_layout_load(P(&file), 1, P(setup), P(out)));
    EACH(socbs_layout_node_count(P(layout), P(out)));
    EACH(socbs_layout_location(P(layout), P("dock"), P(out)));
    EACH(socbs_layout_node_name(P(layout), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_layout_position(P(layout), 0, P(out)));
    EACH(socbs_layout_lanes(P(layout), 0, 1, P(buffer), ROOM, P(out)));
    EACH(socbs_layout_set_gate(P(layout), 0, 1, true));
    EACH(socbs_layout_set_may_reverse(P(layout), 0, 1, true));
    EACH(socbs_layout_set_parking(P(layout), 0, true));
    EACH(socbs_layout_set_no_stopping(P(layout), 0, false));
    socbs_layout_setup_free(OPTIONAL);
    socbs_layout_free(OPTIONAL);
    socbs_robots_free(OPTIONAL);
    socbs_site_free(OPTIONAL);
}

static void questions(void) {
    EACH(socbs_map_edge_time(P(map), 0, 1, P(out)));
    EACH(socbs_site_nearest_node(P(site), 0, 0, 0, P(out)));
    EACH(socbs_site_nearest_lane(P(site), 0, 0, 0, 0, 0, P(out)));
    EACH(socbs_site_station_count(P(site), P(out)));
    EACH(socbs_site_station_name(P(site), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_site_model_count(P(site), P(out)));
    EACH(socbs_site_model_name(P(site), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_site_gates(P(site), P(buffer), ROOM, P(out)));
    EACH(socbs_planning_report_counter(P(planned), SOCBS_COUNTER_ROBOTS, P(out)));
    EACH(socbs_fleet_travel_time(P(fleet), P(&placement), P(&stop), P(out)));
    EACH(socbs_fleet_rank(P(fleet), P(&stop), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_availability(P(fleet), 0, P(out)));
    OK(socbs_fleet_add_stop(fleet, 0, 77, &stop));
    EACH(socbs_fleet_expected_times(P(fleet), 0, P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_figures(P(fleet), P(out)));
    EACH(socbs_figures_totals(P(figures), P(out)));
    EACH(socbs_figures_oldest_stop(P(figures), P(out)));
    EACH(socbs_figures_places(P(figures), P(buffer), ROOM, P(out)));
    EACH(socbs_figures_robots(P(figures), P(buffer), ROOM, P(out)));
    EACH(socbs_fleet_record(P(fleet), P(file), 1 << 20));
    EACH(socbs_fleet_stop_recording(P(fleet)));
    EACH(socbs_replay(P(map), P(file), OPTIONAL, P(out)));
    EACH(socbs_simulated_robots_new(P(fleet), OPTIONAL, P(out)));
    EACH(socbs_simulated_robots_run_until(P(simulated), P(fleet), 0));
    EACH(socbs_simulated_robots_moves(P(simulated), P(buffer), ROOM, P(out)));
    socbs_figures_free(OPTIONAL);
    socbs_simulated_robots_free(OPTIONAL);
}

static void master_controls(void) {
    EACH(socbs_master_settings_new(P(out)));
    EACH(socbs_master_settings_set_resend_interval(P(master_settings), 1));
    EACH(socbs_master_settings_set_poll_interval(P(master_settings), 1));
    EACH(socbs_master_settings_set_silence(P(master_settings), 1));
    EACH(socbs_master_settings_set_retry_interval(P(master_settings), 1));
    EACH(socbs_master_settings_set_tolerance(P(master_settings), 1));
    EACH(socbs_master_settings_set_dwell_action(P(master_settings), OPTIONAL));
    EACH(socbs_layout_add_action(P(layout), 0, 0, P(&beep), true));
    EACH(socbs_layout_set_map_id(P(layout), 0, P("hall")));
    EACH(socbs_robots_add_factsheet(P(models), P(text), 1, 0));
    EACH(socbs_master_new(P(fleet), P(master_settings), P(out)));
    EACH(socbs_master_add_vehicle(P(master), P(fleet), 0, P(&vehicle)));
    EACH(socbs_master_remove_vehicle(P(master), P(fleet), 0));
    EACH(socbs_master_add_stop(P(master), P(fleet), 0, 0, P(&stop), P(&beep), 1));
    EACH(socbs_master_set_actions(P(master), P(fleet), 0, 0, P(&beep), 1));
    EACH(socbs_master_cancel(P(master), 0));
    EACH(socbs_master_receive(P(master), P(fleet), P("topic"), P(text), 1));
    EACH(socbs_master_subscriptions(P(master), P(out)));
    EACH(socbs_master_take_messages(P(master), P(fleet), P(out)));
    EACH(socbs_messages_items(P(messages), P(buffer), P(out)));
    EACH(socbs_master_take_events(P(master), P(out)));
    EACH(socbs_events_items(P(events), P(buffer), P(out)));
    socbs_master_settings_free(OPTIONAL);
    socbs_master_free(OPTIONAL);
    socbs_messages_free(OPTIONAL);
    socbs_events_free(OPTIONAL);
}

static void pointers_in_structs(void) {
    static const socbs_vehicle unnamed;
    static const socbs_vehicle_action untyped;
    FAILS(socbs_master_add_vehicle(master, fleet, 0, &unnamed), SOCBS_ERROR_NULL, "name");
    FAILS(socbs_layout_add_action(layout, 0, 0, &untyped, true), SOCBS_ERROR_NULL, "name");
    static const socbs_layout_node nameless;
    FAILS(socbs_layout_add_node(layout, &nameless, out), SOCBS_ERROR_NULL, "name");
    const socbs_job *const no_job = NULL;
    const socbs_stop nowhere = {NULL, 1, 0, false, 0, false, 0};
    const socbs_itinerary no_steps = {NULL, 1};
    FAILS(socbs_instance_new_with_jobs(map, &no_job, 1, out), SOCBS_ERROR_NULL, "a job");
    FAILS(socbs_job_add_stop(job, &nowhere), SOCBS_ERROR_NULL, "locations");
    FAILS(socbs_plan_new_with_itineraries(instance, &no_steps, 1, out), SOCBS_ERROR_NULL, "steps");
    const socbs_path no_locations = {NULL, &zero, 1};
    const socbs_path no_orders = {&zero, NULL, 1};
    FAILS(socbs_plan_new(map, &no_locations, 1, out), SOCBS_ERROR_NULL, "locations");
    FAILS(socbs_plan_new(map, &no_orders, 1, out), SOCBS_ERROR_NULL, "orders");
}

int main(void) {
    CHECK(socbs_version() != NULL && socbs_last_error() != NULL);
    scene_new();
    required_pointers();
    optional_pointers();
    rules_and_jobs();
    fleets();
    sites();
    questions();
    master_controls();
    pointers_in_structs();
    scene_free();
    puts("passed");
    return 0;
}
