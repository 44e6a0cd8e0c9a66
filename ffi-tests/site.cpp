// Sites through the wrapper: built from memory, read from files, and driven on.
#include "check.h"

#include <socbs.hpp>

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

int main() try {
    from_memory();
    from_files();
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
