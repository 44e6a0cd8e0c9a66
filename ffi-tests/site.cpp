// Sites through the wrapper: built from memory, read from files, and driven on.
#include "check.h"

#include <socbs.hpp>

#include <algorithm>
#include <cmath>
#include <iostream>

using namespace std::chrono_literals;

static void from_memory() {
    socbs::Layout layout;
    const socbs::Location dock = layout.add_node("dock", {0, 0});
    const socbs::Location aisle = layout.add_node("aisle", {4, 4});
    const socbs::Location near = layout.add_node("near", {0, 0.9});
    socbs::LayoutNode loft{};
    loft.name = "loft";
    loft.level = 1;
    loft.position = {0, 1.5};
    const socbs::Location above = layout.add_node(loft);
    layout.add_lane(dock, aisle, {{4, 0}});
    socbs::Lane lift{};
    lift.name = "lift";
    lift.from = dock;
    lift.to = above;
    lift.duration = 12;
    lift.access.bars_loaded = true;
    const std::uint32_t ride = layout.add_lane(lift);
    layout.add_zone("car", {above}, {ride}).add_station("press", {aisle, near});

    socbs::RobotModel tug{};
    tug.name = "tug";
    tug.length = 1;
    tug.width = 0.6;
    tug.speed = 2;
    socbs::RobotModel laden = tug;
    laden.name = "laden";
    laden.load = "pallet";
    socbs::Robots robots;
    const socbs::Site site(layout, robots.add(tug).add(laden));
    CHECK(site.warnings().empty() && site.location("near") == near && site.model("laden") == 1);
    CHECK(site.node_name(aisle) == "aisle" && site.position(aisle).y == 4);
    CHECK(site.station("press").size() == 2 && site.lane_name(0, dock, above) == "lift");
    CHECK(site.map().overlaps(dock, near) && !site.map().overlaps(near, above));
    FAILS(socbs_site_lane_name(site.get(), 1, dock, above, nullptr, 0, nullptr), SOCBS_ERROR_ABSENT,
          "no lane");

    socbs::Fleet fleet(site.map(), {socbs::Placement{}});
    fleet.add_stop(0, 1, {site.station("press"), 0});
    fleet.plan(10ms);
    const auto next = fleet.release(0).released.at(1);
    CHECK(next.location == aisle && std::abs(next.drive_time - 4) < 0.1);
    CHECK(next.heading_before == 0 && next.heading == 90);
}

static void from_files() {
    const auto site =
        socbs::Site::load("examples/site.lif.json", socbs::Robots::load("examples/robots.yaml"));
    CHECK(socbs::Instance::load_stops(site.map(), "examples/shift.csv").agent_count() == 7);

    const std::string ros = "tests/fixtures/layouts/ros.yaml";
    const auto grid = socbs::Site::load_ros_map(ros, socbs::Robots(), 1, {ros});
    // Of six cells, two have their middles at the corner of a pixel that is not free.
    CHECK(grid.map().location_count() == 4);
    CHECK(grid.warnings().front().topic == socbs::WarningTopic::assumption);
    CHECK(grid.warnings().back().topic == socbs::WarningTopic::point_robots);
}

/// A row of nodes 2 m apart, joined both ways, for discs of 0.4 m.
static socbs::Site row(socbs::Location count) {
    socbs::Layout layout;
    for (socbs::Location node = 0; node < count; ++node) {
        layout.add_node(std::to_string(node), {2.0 * node, 0});
        if (node > 0) {
            layout.add_lane(node - 1, node);
            layout.add_lane(node, node - 1);
        }
    }
    socbs::RobotModel disc{};
    disc.radius = 0.4;
    socbs::Robots robots;
    return {layout.set_gate(6, 7), robots.add(disc)};
}

static void changed_before_compiling() {
    const auto robots = socbs::Robots::load("examples/robots.yaml");
    auto layout = socbs::Layout::load("examples/site.lif.json", robots);
    const auto plain = socbs::Site(layout, robots);
    const auto edge = plain.map().edges().front();
    const socbs::Location far = layout.location(layout.node_name(layout.node_count() - 1));
    CHECK(layout.position(far).x == plain.position(far).x && !plain.map().overlaps(edge.from, far));
    layout.add_zone("car", {edge.from, far}, layout.lanes(edge.from, edge.to));
    const socbs::Site site(layout.set_parking(edge.to).set_no_stopping(far, false), robots);
    const auto parking = site.station("parking");
    CHECK(std::count(parking.begin(), parking.end(), edge.to) == 1);
    CHECK(site.map().overlaps(edge.from, far));

    const std::string ros = "tests/fixtures/layouts/ros.yaml";
    socbs::LayoutSetup setup{socbs::Robots()};
    const auto grid = socbs::Layout::load({ros}, setup.cell_size(1).counts_default_box(false));
    CHECK(socbs::Site(grid, socbs::Robots()).warnings().size() ==
          socbs::Site::load_ros_map(ros, socbs::Robots(), 1).warnings().size());
}

static void rules_are_added() {
    socbs::Rules rules;
    rules.no_stopping(3);
    const socbs::Map map = row(8).map();
    socbs_map *replaced = nullptr;
    FAILS(socbs_map_new_with_rules(map.get(), rules.get(), &replaced), SOCBS_ERROR_MAP,
          "with_added_rules");
    socbs::Fleet fleet(map.with_added_rules(rules), {socbs::Placement{6}});
    fleet.add_stop(0, 1, {{7}, 0});
    fleet.plan(10ms);
    CHECK(fleet.gate_requests().size() == 1);
}

static void areas_and_cancelling() {
    socbs::Fleet fleet(row(8).map(), {socbs::Placement{}});
    CHECK(fleet.close_area(9, {{{0, 0}, {2, 0}}, 0.5}).size() == 1 && !fleet.is_off_lanes(0));
    fleet.add_stop(0, 1, {{5}, 0});
    const socbs::CancelToken token;
    socbs::PlanningOptions options(socbs::no_deadline);
    options.cancel_token(token);
    fleet.plan(10ms);
    const auto report = fleet.plan_with(socbs::PlanningOptions(10ms));
    CHECK(report.has_planned() && !report.is_cancelled() && report.elapsed() > 0s);
    const auto blocker = fleet.standstill(0).blocker;
    CHECK(blocker.kind == socbs::Obstacle::area && blocker.to == 9 && fleet.let_out(0));
    fleet.plan(10ms);
    CHECK(fleet.release(0).released.size() > 1);
    fleet.reopen_area(9);
    token.cancel();
    const auto cancelled = fleet.plan_with(options);
    CHECK(cancelled.is_cancelled() && !cancelled.has_planned() && cancelled.work() == 0);
}

int main() try {
    from_memory();
    from_files();
    changed_before_compiling();
    rules_are_added();
    areas_and_cancelling();
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
