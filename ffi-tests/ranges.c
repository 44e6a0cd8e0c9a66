/* Every index, enumerator, size and real number is given values out of its range. tests/ffi.rs
 * checks that each function that takes a number is named here, unless it accepts every value. */
#include "scene.h"

static uint64_t room[2][64];
static void *const buffer = room[0];
static void *const out = room[1];
static const socbs_sharing nobody = {0, false};

#define ARGUMENT(call, words) FAILS(call, SOCBS_ERROR_ARGUMENT, words)
#define OPTION(call, words) FAILS(call, SOCBS_ERROR_OPTION, words)
#define EXECUTION(call, words) FAILS(call, SOCBS_ERROR_EXECUTION, words)
#define ABSENT(call, words) FAILS(call, SOCBS_ERROR_ABSENT, words)
#define PROTOCOL(call, words) FAILS(call, SOCBS_ERROR_PROTOCOL, words)
#define CAPACITY(call) FAILS(call, SOCBS_ERROR_CAPACITY, "but the buffer holds 0")

static void enumerators(uint32_t bad) {
    ARGUMENT(socbs_options_set_algorithm(options, bad), "socbs_algorithm");
    ARGUMENT(socbs_options_set_objective(options, bad), "socbs_objective");
    ARGUMENT(socbs_options_set_orders(options, bad), "socbs_orders");
    ARGUMENT(socbs_status_name(bad, out), "socbs_status");
    ARGUMENT(socbs_outcome_stat(outcome, bad, out), "socbs_stat");
    ARGUMENT(socbs_improvement_figure(improvement, bad, out), "socbs_figure");
    ARGUMENT(socbs_plan_measure(plan, bad, out), "socbs_measure");
    ARGUMENT(socbs_simulation_report_estimate(report, bad, out), "socbs_estimate");
    ARGUMENT(socbs_job_set_ending(job, bad), "socbs_ending");
    const socbs_step step = {bad, 0, 0, 0, 0, false, 0, 0, 0};
    const socbs_itinerary itinerary = {&step, 1};
    ARGUMENT(socbs_plan_new_with_itineraries(instance, &itinerary, 1, out), "socbs_action");
}

static void reals(double bad) {
    OPTION(socbs_options_set_weight(options, bad), "weight");
    OPTION(socbs_options_set_wait_weight(options, bad), "wait_weight");
    OPTION(socbs_options_set_level_weight(options, bad), "level_weight");
    OPTION(socbs_options_set_suboptimality(options, bad), "suboptimality");
    OPTION(socbs_options_set_delays(options, bad, 0.5, 1), "slow_share");
    OPTION(socbs_options_set_delays(options, 0.5, bad, 1), "probability");
    OPTION(socbs_simulation_set_delays(simulation, bad, 0.5, 1), "slow_share");
    OPTION(socbs_simulation_set_delays(simulation, 0.5, bad, 1), "probability");
    if (!(bad > 0)) {
        OPTION(socbs_options_set_deadline(options, bad), "deadline");
    }
}

static void counts(void) {
    OPTION(socbs_options_set_threads(options, (uint32_t)-1), "threads");
    OPTION(socbs_options_set_inversion_penalty(options, (uint32_t)-1), "inversion_penalty");
    OPTION(socbs_simulation_set_runs(simulation, 0), "runs");
    OPTION(socbs_simulation_set_runs(simulation, (uint32_t)-1), "runs");
    OPTION(socbs_simulation_set_horizon(simulation, 0), "horizon");
    OPTION(socbs_executor_set_horizon(executor, 0), "horizon");
    ARGUMENT(socbs_outcome_improvement(outcome, (size_t)-1, out), "no improvement");
    EXECUTION(socbs_executor_report(executor, 0, (uint32_t)-1), "released only");
}

/* Changes are checked when a replan begins. This starts the next case afresh. */
static void refused_by_replans(socbs_result change, const char *words) {
    OK(change);
    EXECUTION(socbs_executor_begin_replan(executor, changes, out), words);
    EXECUTION(socbs_executor_replan(executor, changes, options, out), words);
    socbs_changes_free(changes);
    OK(socbs_changes_new(&changes));
}

/* Likewise rules, when a map is made. */
static void refused_by_maps(socbs_result change, const char *words) {
    OK(change);
    FAILS(socbs_map_new_with_rules(map, rules, out), SOCBS_ERROR_MAP, words);
    socbs_rules_free(rules);
    OK(socbs_rules_new(&rules));
}

/* And a job, when an instance is. */
static void refused_by_instances(socbs_result change, const char *words) {
    const socbs_job *const jobs[] = {job};
    OK(change);
    FAILS(socbs_instance_new_with_jobs(map, jobs, 1, out), SOCBS_ERROR_INSTANCE, words);
    socbs_job_free(job);
    OK(socbs_job_new(0, &job));
}

static void rules_and_jobs(uint32_t bad) {
    const socbs_part parts[] = {{bad, bad, false, 0}, {0, 0, true, bad}};
    const socbs_point nowhere = {NAN, 0};
    const socbs_stop stop = {&bad, 1, 0, false, 0, false, 0};
    refused_by_maps(socbs_rules_set_model(rules, 0, 0, 0), "speed");
    refused_by_maps(socbs_rules_set_model(rules, 0, 1, NAN), "turn_time");
    refused_by_maps(socbs_rules_set_model(rules, 64, 1, 0), "the limit");
    refused_by_maps(socbs_rules_set_acceleration(rules, 0, 1, NAN), "braking");
    refused_by_maps(socbs_rules_add_overlap(rules, &parts[0], 1), "location");
    refused_by_maps(socbs_rules_add_zone(rules, &parts[1], 1), "model");
    refused_by_maps(socbs_rules_no_stopping(rules, bad), "location");
    refused_by_maps(socbs_rules_add_shared_zone(rules, NULL, 0, &nobody), "capacity");
    refused_by_maps(socbs_rules_add_parking(rules, bad), "location");
    refused_by_maps(socbs_rules_set_time(rules, 0, 0, bad, 1), "no edge");
    refused_by_maps(socbs_rules_set_time(rules, 0, 0, 1, -1), "time");
    refused_by_maps(socbs_rules_set_positions(rules, &nowhere, 1), "position");
    ARGUMENT(socbs_map_overlaps(map, 0, bad, out), "no location");
    FAILS(socbs_map_new_graph_in_ticks(2, NULL, 0, 0, out), SOCBS_ERROR_MAP, "tick");
    refused_by_instances(socbs_job_set_heading(job, NAN), "cannot face");
    refused_by_instances(socbs_job_set_model(job, bad), "model");
    refused_by_instances(socbs_job_set_priority(job, 0), "priority");
    refused_by_instances(socbs_job_add_stop(job, &stop), "does not have");
    refused_by_instances(socbs_job_set_parking(job, &bad, 1), "does not have");
    socbs_job_free(job);
    refused_by_instances(socbs_job_new(bad, &job), "does not have");
}

static void agents(uint32_t bad) {
    ARGUMENT(socbs_plan_itinerary(plan, bad, NULL, 0, out), "no agent");
    ARGUMENT(socbs_plan_is_reversed(plan, 0, bad + 100 * (bad < 100), out), "no step");
    EXECUTION(socbs_executor_due(executor, bad, out), "no agent");
    EXECUTION(socbs_executor_report_stop_done(executor, bad, 0), "no agent");
    EXECUTION(socbs_executor_report_stop_done(executor, 0, bad), "not been released");
    EXECUTION(socbs_executor_report_left(executor, bad), "no agent");
    refused_by_replans(socbs_changes_set_job(changes, bad, job), "no agent");
    ARGUMENT(socbs_plan_path(plan, bad, NULL, 0, out), "no agent");
    ARGUMENT(socbs_plan_orders(plan, bad, NULL, 0, out), "no agent");
    ARGUMENT(socbs_plan_messages_to(plan, bad, NULL, 0, out), "no agent");
    ARGUMENT(socbs_plan_messages_from(plan, bad, NULL, 0, out), "no agent");
    EXECUTION(socbs_executor_report(executor, bad, 0), "no agent");
    EXECUTION(socbs_executor_progress(executor, bad, out), "no agent");
    EXECUTION(socbs_executor_route(executor, bad, NULL, 0, out), "no agent");
    EXECUTION(socbs_executor_waiting_for(executor, bad, out), "no agent");
    EXECUTION(socbs_executor_reason(executor, bad, out), "no agent");
    EXECUTION(socbs_executor_hold(executor, bad, out), "no agent");
    EXECUTION(socbs_executor_resume(executor, bad), "no agent");
    refused_by_replans(socbs_changes_set_goal(changes, bad, 0), "no agent");
    refused_by_replans(socbs_changes_remove_agent(changes, bad), "no agent");
    refused_by_replans(socbs_changes_break_down(changes, bad), "no agent");
}

static void locations(uint32_t bad) {
    const uint32_t first = 0;
    const socbs_edge edges[] = {{0, bad, 1}, {bad, 0, 1}};
    const socbs_move moves[] = {{0, bad}, {bad, 0}};
    const socbs_task ends[] = {{0, bad}, {bad, 0}};
    const socbs_path paths[] = {{&bad, &first, 1}, {&first, &bad, 1}};
    for (int end = 0; end < 2; end++) {
        FAILS(socbs_map_new_graph(9, &edges[end], 1, out), SOCBS_ERROR_MAP, "names location");
        FAILS(socbs_map_new_without_edges(map, &moves[end], 1, out), SOCBS_ERROR_MAP, "no edge");
        FAILS(socbs_instance_new(map, &ends[end], 1, out), SOCBS_ERROR_INSTANCE, "does not have");
        FAILS(socbs_plan_new(map, &paths[end], 1, out), SOCBS_ERROR_PLAN, "agent 0");
        refused_by_replans(socbs_changes_add_agent(changes, ends[end].start, ends[end].goal),
                           "no location");
    }
    ARGUMENT(socbs_map_location_at(map, bad, 0, out), "off the");
    ARGUMENT(socbs_map_location_at(map, 0, bad, out), "off the");
    ARGUMENT(socbs_map_cell_of(map, bad, out), "no location");
    ARGUMENT(socbs_plan_visits_at(plan, bad, NULL, 0, out), "no location");
    EXECUTION(socbs_executor_close_location(executor, bad, NULL, 0, out), "no location");
    EXECUTION(socbs_executor_reopen_location(executor, bad), "no location");
    EXECUTION(socbs_executor_close_edge(executor, bad, 0, NULL, 0, out), "no edge");
    EXECUTION(socbs_executor_close_edge(executor, 0, bad, NULL, 0, out), "no edge");
    EXECUTION(socbs_executor_reopen_edge(executor, bad, 0), "no edge");
    EXECUTION(socbs_executor_reopen_edge(executor, 0, bad), "no edge");
    refused_by_replans(socbs_changes_set_goal(changes, 0, bad), "no location");
    refused_by_replans(socbs_changes_block(changes, bad), "no location");
    refused_by_replans(socbs_changes_unblock(changes, bad), "no location");
}

/* The arrays are far shorter than stated, so only a refusal that comes first can survive. */
static void sizes(void) {
    const size_t locations = (size_t)1 << 24, edges = (size_t)1 << 26, steps = (size_t)1 << 28;
    const socbs_path halves[] = {{buffer, buffer, steps / 2}, {buffer, buffer, steps / 2 + 1}};
    const socbs_path wrapping[] = {{buffer, buffer, SIZE_MAX}, {buffer, buffer, 2}};
    ARGUMENT(socbs_map_new_grid(1, locations + 1, buffer, locations + 1, out), "the limit");
    ARGUMENT(socbs_map_new_grid(1 << 16, 1 << 16, buffer, 0, out), "cell_count");
    FAILS(socbs_map_new_graph(locations + 1, NULL, 0, out), SOCBS_ERROR_MAP, "the limit");
    FAILS(socbs_map_new_graph(SIZE_MAX, NULL, 0, out), SOCBS_ERROR_MAP, "the limit");
    ARGUMENT(socbs_map_new_graph(2, buffer, edges + 1, out), "the limit");
    ARGUMENT(socbs_map_new_without_edges(map, buffer, edges + 1, out), "the limit");
    ARGUMENT(socbs_instance_new(map, buffer, 100001, out), "the limit");
    ARGUMENT(socbs_plan_new(map, buffer, 100001, out), "the limit");
    ARGUMENT(socbs_plan_new(map, halves, 2, out), "the limit");
    ARGUMENT(socbs_plan_new(map, wrapping, 2, out), "the limit");
    ARGUMENT(socbs_plan_from_json(buffer, ((size_t)1 << 30) + 1, out), "the limit");

    socbs_map *floor;
    OK(socbs_map_load("examples/warehouse.map", &floor));
    FAILS(socbs_instance_load(floor, "examples/warehouse.scen", SIZE_MAX - 1, out),
          SOCBS_ERROR_FILE, "has only");
    FAILS(socbs_instance_load_stops(floor, "examples/stops.csv", SIZE_MAX - 1, out),
          SOCBS_ERROR_FILE, "at least");
    FAILS(socbs_instance_load_yaml("examples/depot.yaml", SIZE_MAX - 1, out), SOCBS_ERROR_FILE,
          "asked for");
    FAILS(socbs_instance_agent_name(instance, UINT32_MAX, NULL, 0, out), SOCBS_ERROR_ARGUMENT,
          "no agent");
    FAILS(socbs_instance_warning(instance, 0, out), SOCBS_ERROR_ARGUMENT, "no warning");
    FAILS(socbs_instance_location_name(instance, UINT32_MAX, NULL, 0, out), SOCBS_ERROR_ARGUMENT,
          "no location");
    socbs_map_free(floor);
}

static void small_buffers(void) {
    CAPACITY(socbs_map_edges(map, buffer, 0, out));
    CAPACITY(socbs_instance_tasks(instance, buffer, 0, out));
    CAPACITY(socbs_trace(plan, simulation, buffer, 0, out));
    CAPACITY(socbs_plan_tasks(plan, buffer, 0, out));
    CAPACITY(socbs_plan_type2_edges(plan, buffer, 0, out));
    CAPACITY(socbs_plan_finish_times(plan, buffer, 0, out));
    CAPACITY(socbs_plan_to_json(plan, buffer, 0, out));
    CAPACITY(socbs_executor_take_releases(executor, buffer, 0, out));
    CAPACITY(socbs_executor_agents(executor, buffer, 0, out));
    CAPACITY(socbs_executor_close_location(executor, 3, buffer, 0, out));

    socbs_outcome *joined;
    OK(socbs_changes_add_agent(changes, 0, 0));
    OK(socbs_executor_replan(executor, changes, options, &joined));
    CAPACITY(socbs_outcome_added_agents(joined, buffer, 0, out));
    socbs_outcome_free(joined);
}

static void fleets(uint32_t bad) {
    const socbs_placement off_map = {bad, 0, 0};
    const socbs_placement unknown_model = {4, bad, 0};
    const socbs_stop stop = {&bad, 1, 0, false, 0, false, 0};
    const uint64_t id = 0;
    ARGUMENT(socbs_fleet_settings_set_method(settings, bad), "socbs_method");
    OPTION(socbs_fleet_settings_set_horizon(settings, 0), "horizon");
    OPTION(socbs_fleet_settings_set_horizon_metres(settings, -1), "horizon_metres");
    OPTION(socbs_fleet_settings_set_horizon_time(settings, NAN), "horizon_time");
    OPTION(socbs_fleet_settings_set_patience(settings, NAN), "patience");
    OPTION(socbs_fleet_settings_set_stall_time(settings, 0), "stall_time");
    OPTION(socbs_fleet_settings_set_threads(settings, 257), "threads");
    OPTION(socbs_fleet_plan(fleet, -1), "deadline");
    OPTION(socbs_fleet_set_time(fleet, INFINITY), "time");
    ARGUMENT(socbs_fleet_new(map, &placement, SIZE_MAX, settings, out), "the limit");
    FAILS(socbs_fleet_new(map, &off_map, 1, settings, out), SOCBS_ERROR_INSTANCE, "not have");
    ARGUMENT(socbs_fleet_load(map, "file", bad, settings, out), "socbs_recovery");
    EXECUTION(socbs_fleet_release(fleet, bad, out), "no agent");
    EXECUTION(socbs_fleet_report(fleet, bad, 0), "no agent");
    EXECUTION(socbs_fleet_report(fleet, 0, bad), "released only");
    EXECUTION(socbs_fleet_report_progress(fleet, 0, 0, NAN), "from 0 to 1");
    EXECUTION(socbs_fleet_add_robot_along(fleet, &placement, 1, 2, out), "from 0 to 1");
    EXECUTION(socbs_fleet_found_along(fleet, 0, &placement, bad, 0.5, out), "no edge");
    EXECUTION(socbs_fleet_report_done(fleet, 0, bad), "no stop");
    EXECUTION(socbs_fleet_add_stop(fleet, 0, 0, &stop), "not have");
    EXECUTION(socbs_fleet_replace_stops(fleet, 0, &id, &stop, 1), "not have");
    ARGUMENT(socbs_fleet_replace_stops(fleet, 0, &id, &stop, SIZE_MAX), "the limit");
    EXECUTION(socbs_fleet_cancel_stop(fleet, 0, bad), "no stop");
    EXECUTION(socbs_fleet_stop_status(fleet, 0, bad, out), "no stop");
    EXECUTION(socbs_fleet_stops(fleet, bad, NULL, 0, out), "no agent");
    EXECUTION(socbs_fleet_standstill(fleet, bad, out), "no agent");
    EXECUTION(socbs_fleet_add_robot(fleet, &unknown_model, out), "model");
    EXECUTION(socbs_fleet_remove_robot(fleet, bad), "no agent");
    EXECUTION(socbs_fleet_found(fleet, 0, &off_map, out), "no location");
    EXECUTION(socbs_fleet_found(fleet, 0, &unknown_model, out), "model");
    EXECUTION(socbs_fleet_set_priority(fleet, 0, 0), "priority");
    EXECUTION(socbs_fleet_hold(fleet, bad), "no agent");
    EXECUTION(socbs_fleet_resume(fleet, bad), "no agent");
    EXECUTION(socbs_fleet_park(fleet, bad), "no agent");
    EXECUTION(socbs_fleet_park(fleet, 0), "park");
    EXECUTION(socbs_fleet_park_at(fleet, 0, &bad, 1), "no location");
    ARGUMENT(socbs_fleet_park_at(fleet, 0, &bad, SIZE_MAX), "the limit");
    EXECUTION(socbs_fleet_close_location(fleet, bad, out), "no location");
    EXECUTION(socbs_fleet_reopen_location(fleet, bad), "no location");
    EXECUTION(socbs_fleet_close_edge(fleet, 0, bad, out), "no edge");
    EXECUTION(socbs_fleet_reopen_edge(fleet, bad, 0), "no edge");
    EXECUTION(socbs_fleet_grant(fleet, 0, 0, bad, out), "no edge");
    EXECUTION(socbs_fleet_is_off_lanes(fleet, bad, out), "no agent");
    EXECUTION(socbs_fleet_let_out(fleet, bad, out), "no agent");
    ARGUMENT(socbs_fleet_close_area(fleet, 0, buffer, SIZE_MAX, 0, 0, out), "the limit");
    FAILS(socbs_fleet_close_area(fleet, 0, NULL, 0, 0, bad, out), SOCBS_ERROR_MAP, "layout");
    OK(socbs_fleet_reopen_area(fleet, bad));
    OPTION(socbs_planning_options_new(NAN, out), "deadline");
    CAPACITY(socbs_robot_list_items(robots, buffer, 0, out));

    socbs_rules *gated;
    OK(socbs_rules_new(&gated));
    OK(socbs_rules_add_gate(gated, 0, bad));
    FAILS(socbs_map_new_with_rules(map, gated, out), SOCBS_ERROR_MAP, "edge");
    socbs_rules_free(gated);
}

static void sites(void) {
    const uint32_t far = 9;
    const size_t many = (size_t)-1;
    const char *const ros = "tests/fixtures/layouts/ros.yaml";
    socbs_robot_model model = {0};
    model.radius = NAN;
    FAILS(socbs_robots_add(models, &model), SOCBS_ERROR_MAP, "radius");
    model.length = 1;
    ARGUMENT(socbs_robots_add(models, &model), "both a radius and sides");
    ARGUMENT(socbs_layout_add_zone(layout, "zone", &far, 1, &far, many), "the limit is");
    ARGUMENT(socbs_layout_add_shared_zone(layout, "z", &far, many, &far, 1, &nobody), "the limit");
    ARGUMENT(socbs_layout_add_station(layout, "\xff", &far, 1), "UTF-8");
    OK(socbs_layout_add_station(layout, "press", &far, 1));
    FAILS(socbs_site_new(layout, models, out), SOCBS_ERROR_MAP, "names node 9");
    FAILS(socbs_site_load_ros_map(ros, models, NAN, NULL, 0, out), SOCBS_ERROR_FILE, "cell size");
    ARGUMENT(socbs_site_load_ros_map(ros, models, 0, &ros, many, out), "the limit is");
    ARGUMENT(socbs_site_node_name(site, far, buffer, 64, out), "no location");
    ARGUMENT(socbs_site_position(site, far, out), "no location");
    ARGUMENT(socbs_site_warning(site, far, out), "no warning");
    FAILS(socbs_site_lane_name(site, far, 0, 1, buffer, 64, out), SOCBS_ERROR_ABSENT, "no lane");
    FAILS(socbs_site_location(site, "nowhere", out), SOCBS_ERROR_ABSENT, "no node");
    CAPACITY(socbs_site_station(site, "parking", buffer, 0, out));

    ARGUMENT(socbs_robots_set_reference_offset(models, far, 0, 0), "no model");
    ARGUMENT(socbs_robots_set_reversing(models, far, true, 0), "no model");
    ARGUMENT(socbs_robots_set_turns_on_the_spot(models, far, true), "no model");
    ARGUMENT(socbs_robots_set_acceleration(models, far, 1, 1), "no model");
    ARGUMENT(socbs_robots_set_following(models, far, true, true, 1), "no model");
    ARGUMENT(socbs_layout_load(&ros, many, setup, out), "the limit is");
    OK(socbs_layout_setup_set_cell_size(setup, -1));
    FAILS(socbs_layout_load(&ros, 1, setup, out), SOCBS_ERROR_FILE, "cell size");
    ARGUMENT(socbs_layout_node_name(layout, far, buffer, 64, out), "no node");
    ARGUMENT(socbs_layout_position(layout, far, out), "no node");
    ARGUMENT(socbs_layout_set_parking(layout, far, true), "no node");
    ARGUMENT(socbs_layout_set_no_stopping(layout, far, true), "no node");
    FAILS(socbs_layout_lanes(layout, 0, far, buffer, 8, out), SOCBS_ERROR_ABSENT, "no lane");
    FAILS(socbs_layout_set_gate(layout, far, 0, true), SOCBS_ERROR_ABSENT, "no lane");
    FAILS(socbs_layout_set_may_reverse(layout, far, 0, true), SOCBS_ERROR_ABSENT, "no lane");
}

static void questions(uint32_t bad) {
    ABSENT(socbs_map_edge_time(map, 0, bad, out), "no edge");
    ABSENT(socbs_site_nearest_node(site, bad, 0, 0, out), "no such place");
    ABSENT(socbs_site_nearest_node(site, 0, NAN, 0, out), "not finite");
    ABSENT(socbs_site_nearest_lane(site, bad, 0, 0, 0, 0, out), "no such place");
    ABSENT(socbs_site_nearest_lane(site, 0, 0, 0, 0, INFINITY, out), "not finite");
    ARGUMENT(socbs_site_station_name(site, bad, buffer, 64, out), "no station");
    ARGUMENT(socbs_site_model_name(site, bad, buffer, 64, out), "no model");
    ARGUMENT(socbs_planning_report_counter(planned, bad, out), "socbs_counter");
    EXECUTION(socbs_fleet_availability(fleet, bad, out), "no agent");
    EXECUTION(socbs_fleet_expected_times(fleet, bad, buffer, 8, out), "no agent");
    const socbs_stop nowhere = {&bad, 1, 0, false, 0, false, 0};
    EXECUTION(socbs_fleet_rank(fleet, &nowhere, buffer, 8, out), "no location");
    EXECUTION(socbs_fleet_travel_time(fleet, &placement, &nowhere, out), "no location");
    OPTION(socbs_fleet_record(fleet, "no such folder/file", 9), "max_bytes");
    OPTION(socbs_simulated_robots_run_until(simulated, fleet, NAN), "time");
    OPTION(socbs_simulated_robots_run_until(simulated, fleet, -1), "time");
}

static void master_controls(uint32_t bad) {
    OPTION(socbs_master_settings_set_resend_interval(master_settings, 0), "resend_interval");
    OPTION(socbs_master_settings_set_poll_interval(master_settings, NAN), "poll_interval");
    OPTION(socbs_master_settings_set_silence(master_settings, -1), "silence");
    OPTION(socbs_master_settings_set_retry_interval(master_settings, NAN), "retry_interval");
    OPTION(socbs_master_settings_set_tolerance(master_settings, 11), "tolerance");
    ARGUMENT(socbs_layout_add_action(layout, bad, bad, &beep, true), "no node");
    ABSENT(socbs_layout_add_action(layout, 0, bad, &beep, true), "no lane");
    ARGUMENT(socbs_layout_set_map_id(layout, bad, "hall"), "no node");
    PROTOCOL(socbs_robots_add_factsheet(models, "{}", 2, 0), "typeSpecification");
    const socbs_vehicle unknown = {"acme", "1", NULL, bad, false};
    const socbs_vehicle_action odd = {"beep", NULL, bad};
    const socbs_stop stop = {&placement.location, 1, 0, false, 0, false, 0};
    ARGUMENT(socbs_master_add_vehicle(master, fleet, 0, &unknown), "socbs_protocol_version");
    EXECUTION(socbs_master_add_vehicle(master, fleet, bad, &vehicle), "no agent");
    PROTOCOL(socbs_master_remove_vehicle(master, fleet, bad), "no vehicle");
    PROTOCOL(socbs_master_add_stop(master, fleet, bad, 0, &stop, &beep, 1), "no vehicle");
    ARGUMENT(socbs_master_set_actions(master, fleet, 0, 0, &odd, 1), "socbs_blocking");
    ARGUMENT(socbs_master_set_actions(master, fleet, 0, 0, &beep, SIZE_MAX), "the limit");
    PROTOCOL(socbs_master_cancel(master, bad), "no vehicle");
    ARGUMENT(socbs_master_receive(master, fleet, "topic", "", SIZE_MAX), "the limit");
}

int main(void) {
    const double bad_reals[] = {NAN, -1, -1e-300, -INFINITY, 1001, INFINITY};
    scene_new();
    enumerators(0);
    enumerators(1000);
    enumerators((uint32_t)-1);
    for (size_t index = 0; index < sizeof bad_reals / sizeof *bad_reals; index++) {
        reals(bad_reals[index]);
    }
    counts();
    agents(2);
    agents((uint32_t)-1);
    locations(9);
    locations((uint32_t)-1);
    rules_and_jobs(9);
    rules_and_jobs((uint32_t)-1);
    fleets(9);
    fleets((uint32_t)-1);
    questions(9);
    questions((uint32_t)-1);
    master_controls(9);
    master_controls((uint32_t)-1);
    sizes();
    small_buffers();
    sites();
    scene_free();
    puts("passed");
    return 0;
}
