// What a fleet manager asks through the wrapper: about its site, its robots' times, and what happened.
#include "check.h"

#include <socbs.hpp>

#include <cmath>
#include <fstream>
#include <iostream>

using namespace std::chrono_literals;
namespace vda = socbs::vda5050;

static bool is_near(double one, double other) { return std::abs(one - other) < 0.05; }

static bool has(const std::string &text, const char *words) {
    return text.find(words) != std::string::npos;
}

/// Nodes a, b, c and d at x = 0, 1.34, 5 and 10, joined both ways. The way to d has a door.
static socbs::Site corridor() {
    socbs::Layout layout;
    layout.add_node("a", {0, 0});
    layout.add_node("b", {1.34, 0});
    layout.add_node("c", {5, 0});
    layout.add_node("d", {10, 0});
    for (socbs::Location node = 0; node < 3; ++node) {
        layout.add_lane(node, node + 1);
        layout.add_lane(node + 1, node);
        layout.set_map_id(node, "hall");
    }
    layout.set_parking(0).set_gate(2, 3).add_station("press", {3}).add_action(1, 1, {"beep"}, true);
    socbs::Robots robots;
    robots.add_factsheet(R"({"typeSpecification": {"seriesName": "tug"}, "physicalParameters": {
        "speedMax": 1, "accelerationMax": 0, "decelerationMax": 0, "heightMax": 1,
        "length": 0.5, "width": 0.4}})",
                         0.1);
    return {layout, robots};
}

static void knows_its_site(const socbs::Site &site) {
    CHECK(site.stations() == (std::vector<std::string>{"press", "parking"}));
    CHECK(site.models() == std::vector<std::string>{"tug"});
    CHECK(site.gates().size() == 1 && site.gates()[0].to == 3);
    const socbs::Nearest node = site.nearest_node({4, 1}).value_or(socbs::Nearest{});
    CHECK(node.location == 2 && is_near(node.distance, 1.41) && !site.nearest_node({4, 1}, 7));
    const socbs::Nearest lane = site.nearest_lane(0, {6, 1}, 180).value_or(socbs::Nearest{});
    CHECK(lane.location == 3 && lane.to == 2 && is_near(lane.share, 0.8));
    CHECK(is_near(site.map().edge_time(0, 1).value_or(0), 1.34) && !site.map().edge_time(0, 2));
}

static void chooses_runs_and_replays(const socbs::Site &site, const std::string &file) {
    socbs::Fleet fleet(site.map(), {{0}, {2}}, socbs::FleetSettings().threads(1).work_limit(10000));
    fleet.record(file);
    socbs::SimulatedRobots robots(fleet);
    robots.run_until(fleet, 1);
    const socbs::Stop press{site.station("press"), 2};
    CHECK(is_near(fleet.travel_time({0}, press).value_or(0), 10));
    const std::vector<socbs::Candidate> candidates = fleet.rank(press);
    CHECK(candidates.size() == 2 && candidates[0].robot == 1 && is_near(candidates[0].arrival, 5));

    fleet.add_stop(1, 7, press);
    fleet.add_stop(1, 8, {{2}});
    CHECK(fleet.expected_times(1).size() == 2 && is_near(fleet.expected_times(1)[1].time, 12));
    const socbs::Availability free = fleet.availability(1).value_or(socbs::Availability{});
    CHECK(free.placement.location == 2 && is_near(free.time, 12));
    CHECK(fleet.figures().oldest_stop().value_or(socbs::OldestStop{}).stop == 7);

    robots.run_until(fleet, 3);
    CHECK(fleet.plan_with(socbs::PlanningOptions(100s)).counter(socbs::Counter::robots) == 2);
    std::size_t moves = 0;
    for (int second = 4; second < 30; ++second) {
        moves += robots.run_until(fleet, second).size();
        fleet.plan(100s);
    }
    const socbs::Figures figures = fleet.figures();
    CHECK(moves == 2 && figures.stops_done() == 2 && figures.robots()[1].stops_done == 2);
    CHECK(figures.wait_time() >= 2 && figures.places()[0].location == 2 && !figures.oldest_stop());

    fleet.stop_recording();
    const socbs::ReplaySummary summary = socbs::replay(site.map(), file, file + ".csv");
    CHECK(summary.is_repeatable && summary.differing_line == 0 && summary.planning_calls == 27);
    CHECK(std::ifstream(file + ".csv").good());
}

static void orders_a_vehicle(const socbs::Site &site) {
    socbs::Fleet fleet(site.map(), {{0}});
    vda::Master master(fleet, vda::MasterSettings().resend_interval(9).poll_interval(9).silence(999)
                                  .retry_interval(9).tolerance(0.1).dwell_action("wait"));
    master.add_vehicle(fleet, 0, {"acme", "7", vda::Version::v2_1, false, "plant"});
    CHECK(master.subscriptions().at(0) == "plant/v2/acme/7/state");
    master.add_stop(fleet, 0, 1, {{2}}, {{"lift"}});
    master.set_actions(fleet, 0, 1, {{"pick", R"({"height": 2})", socbs::Blocking::soft}});
    try {
        master.receive(fleet, "plant/v2/acme/7/state", "{}");
        CHECK(false);
    } catch (const socbs::Error &error) {
        CHECK(error.code() == socbs::ErrorCode::protocol && has(error.what(), "headerId"));
    }
    master.receive(fleet, "plant/v2/acme/7/state", R"({"headerId": 1, "timestamp": "",
        "version": "2.1.0", "manufacturer": "acme", "serialNumber": "7", "orderId": "",
        "orderUpdateId": 0, "lastNodeId": "a", "lastNodeSequenceId": 0, "nodeStates": [],
        "edgeStates": [], "driving": false, "operatingMode": "AUTOMATIC", "actionStates": [],
        "errors": [], "safetyState": {"eStop": "NONE", "fieldViolation": false}})");
    CHECK(master.take_events().at(0).kind == vda::EventKind::available);
    fleet.plan(10ms);
    const vda::Message order = master.take_messages(fleet).at(0);
    CHECK(order.topic == "plant/v2/acme/7/order" && has(order.payload, R"("mapId":"hall")"));
    CHECK(has(order.payload, "beep") && has(order.payload, "SOFT") && has(order.payload, "height"));
    master.cancel(0);
    CHECK(has(master.take_messages(fleet).at(0).payload, "cancelOrder"));
    master.remove_vehicle(fleet, 0);
    CHECK(fleet.robots().empty());
}

int main(int, char **words) try {
    const socbs::Site site = corridor();
    knows_its_site(site);
    chooses_runs_and_replays(site, words[1]);
    orders_a_vehicle(site);
    std::cout << "passed\n";
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
