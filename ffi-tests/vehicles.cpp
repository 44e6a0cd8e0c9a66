// Vehicles through the wrapper: they reverse, brake, and follow each other along a lane.
#include "check.h"

#include <socbs.hpp>

#include <cmath>
#include <iostream>

using namespace std::chrono_literals;

static bool is_near(double one, double other) { return std::abs(one - other) < 0.05; }

static socbs::Robots discs() {
    socbs::RobotModel disc{};
    disc.radius = 0.4;
    disc.turn_rate = 10;
    socbs::Robots robots;
    robots.add(disc);
    return robots;
}

/// Nodes 0, 1 and 2, ten metres apart along the x axis.
static socbs::Layout line() {
    socbs::Layout layout;
    layout.add_node("a", {0, 0});
    layout.add_node("b", {10, 0});
    layout.add_node("c", {20, 0});
    layout.add_lane(0, 1);
    layout.add_lane(1, 2);
    return layout;
}

static void reversing() {
    socbs::Robots robots = discs();
    robots.reversing(0, true, 0.5).turns_on_the_spot(0, false).acceleration(0, 0.5, 0.25);
    socbs::Layout layout = line();
    const socbs::Site site(layout.set_may_reverse(1, 2, false), robots);

    socbs::Fleet fleet(site.map(), {{0, 0, 180}});
    fleet.add_stop(0, 1, {{1}, 0});
    fleet.add_stop(0, 2, {{2}, 0});
    fleet.plan(10ms);
    const socbs::Node next = fleet.release(0).released.at(1);
    CHECK(next.is_backward && next.heading == 180 && next.speed == 0.5 && next.length == 10);

    socbs::Job job;
    job.heading = 180;
    job.stops = {{{1}, 0}};
    const socbs::Plan plan = socbs::solve(socbs::Instance::with_jobs(site.map(), {job})).plan();
    CHECK(!plan.is_reversed(0, 0) && plan.is_reversed(0, 1));
    socbs::Simulation calm;
    calm.delays(0, 0, 0);
    const socbs::TracedMotion motion = socbs::trace_motions(plan, calm).at(0);
    CHECK(motion.is_reversed && motion.has_speeds && motion.speed_out == 0 && motion.until == 1);
    // It loses half a second in speeding up, and a second in braking.
    CHECK(is_near(socbs::trace(plan, calm).at(0).arrive, 21.5));
}

static void following() {
    socbs::Robots robots = discs();
    const socbs::Site site(line(), robots.following(0, true, true, 2));
    socbs::FleetSettings settings;
    settings.horizon(1).horizon_metres(3).horizon_time(1);
    socbs::Fleet fleet(site.map(), {{0}, {0, 0, 0, socbs::Along{1, 0.8}}}, settings);
    fleet.hold(1);
    fleet.add_stop(0, 1, {{2}, 0});
    CHECK(is_near(fleet.release(1).progress, 0.8));

    fleet.found(1, {1, 0, 0, socbs::Along{2, 0.6}});
    fleet.resume(1);
    fleet.plan(10ms);
    const socbs::RouteRelease first = fleet.release(0);
    CHECK(first.released.size() == 1 && first.intended.at(0).parts == 5);
    CHECK(is_near(first.until.value_or(0), 0.4) && !first.speed);
    fleet.report_progress(0, first.released[0].sequence, 0.2);
    CHECK(is_near(fleet.release(0).until.value_or(0), 0.6));
}

static void braking_on_a_grid() {
    socbs::Rules rules;
    rules.acceleration(0, 1, 0.2);
    const socbs::Map map = socbs::Map::grid(9, 1, std::vector<std::uint8_t>(9)).with_rules(rules);
    socbs::Fleet fleet(map, {{0}}, socbs::FleetSettings().horizon(1));
    fleet.add_stop(0, 1, {{8}, 0});
    fleet.plan(10ms);
    // It needs two and a half cells past its next report.
    CHECK(fleet.release(0).released.back().location == 4);
}

int main() try {
    reversing();
    following();
    braking_on_a_grid();
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
