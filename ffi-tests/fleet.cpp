// Every call of a fleet through the wrapper, with a thread of its own for planning.
#include "check.h"

#include <socbs.hpp>

#include <atomic>
#include <chrono>
#include <thread>

using namespace std::chrono_literals;
using socbs::FleetReason;
using socbs::StopState;

static socbs::FleetSettings exact() {
    socbs::FleetSettings settings;
    settings.method(socbs::Method::window).horizon(3).runway(1).gate_notice(8).patience(100);
    settings.threads(1).seed(1).work_limit(2000).memory_limit(1 << 20);
    return settings;
}

// A corridor of five cells, with a door after the third.
static void gates_closures_and_snapshots(const std::string &file) {
    const auto map = socbs::Map::grid(5, 1, {0, 0, 0, 0, 0}).with_rules(socbs::Rules().gate(2, 3));
    socbs::Fleet fleet(map, {{0}}, exact());
    CHECK(fleet.standstill(0).reason == FleetReason::idle);
    fleet.replace_stops(0, {{7, {{4}, 2}}, {8, {{0}}}});
    fleet.cancel_stop(0, 8);
    fleet.set_priority(0, 5);
    fleet.set_time(0);
    fleet.plan(socbs::no_deadline);

    const socbs::RouteRelease first = fleet.take_releases().at(0);
    CHECK(first.released.size() == 3 && first.released[2].location == 2 && !first.stop);
    CHECK(first.intended.at(0).gate == socbs::GateState::asked && !first.heading);
    CHECK(first.released[1].drive_time == 1);
    CHECK(fleet.stop_status(0, 7).state == StopState::under_way);
    CHECK(fleet.stop_status(0, 7).remaining == 4 && fleet.stops(0).size() == 1);
    CHECK(fleet.stop_status(0, 8).state == StopState::cancelled);
    CHECK(fleet.standstill(0).reason == FleetReason::gate && fleet.standstill(0).blocker.to == 3);
    CHECK(fleet.plan_in_force().robots() == std::vector<socbs::Agent>{0});
    CHECK(fleet.close_edge(0, 1) == std::vector<socbs::Agent>{0});
    fleet.reopen_edge(0, 1);

    fleet.report(0, first.released[2].sequence);
    CHECK(fleet.close_location(4).empty());
    CHECK(fleet.gate_requests().at(0).from == 2 && fleet.grant(0, 2, 3));
    CHECK(fleet.gate_requests().at(0).state == socbs::GateState::in_use);
    fleet.plan(socbs::no_deadline);
    fleet.plan(socbs::no_deadline); // The first finds no way, and the second proves it.
    CHECK(fleet.stop_status(0, 7).blocker.kind == socbs::Obstacle::location);
    fleet.save(file);

    auto again = socbs::Fleet::load(map, file, socbs::Recovery::exact, exact());
    CHECK(again.release(0).released.back().sequence == fleet.release(0).released.back().sequence);
    again.reopen_location(4);
    again.plan(socbs::no_deadline);
    CHECK(again.release(0).stop == socbs::StopId{7});
    again.report_done(0, 7);
    CHECK(again.stop_status(0, 7).state == StopState::done);

    auto unsure = socbs::Fleet::load(map, file, socbs::Recovery::confirm);
    CHECK(unsure.standstill(0).reason == FleetReason::unconfirmed);
    CHECK(unsure.found(0, {3}).empty());
    unsure.hold(0);
    CHECK(unsure.standstill(0).reason == FleetReason::held);
    unsure.resume(0);
    CHECK(unsure.add_robot({0}) == 1);
    unsure.remove_robot(0);
    CHECK(unsure.robots() == std::vector<socbs::Agent>{1});
}

// On a one-way ring, two robots follow each other through the same door, and then park.
static void turns_the_alarm_and_parking() {
    socbs::Rules rules;
    rules.gate(2, 3).parking(6).parking(7).shared_zone({socbs::at(4), socbs::at(5)}, {2, true});
    std::vector<socbs::Edge> ring(8);
    for (std::uint32_t from = 0; from < 8; ++from) {
        ring[from] = {from, (from + 1) % 8, 1};
    }
    const auto map = socbs::Map::graph(8, ring).with_rules(rules);
    socbs::Fleet fleet(map, {{1}, {2}}, exact().stall_time(150).parks_idle(false));
    fleet.add_stop(0, 0, {{3}});
    fleet.add_stop(1, 0, {{5}});
    fleet.park(0);
    fleet.park_at(1, {7});
    fleet.plan(socbs::no_deadline);
    const auto requests = fleet.gate_turns();
    CHECK(requests.size() == 2 && requests[0].gate == requests[1].gate && !fleet.stall());
    CHECK(requests[0].robot == 1 && requests[0].turn == 0 && requests[1].turn == 1);

    for (int time = 0; time < 300; ++time) {
        fleet.set_time(time);
        fleet.plan(socbs::no_deadline);
        if (time == 200) {
            const socbs::Stall stall = fleet.stall().value_or(socbs::Stall());
            CHECK(stall.robots.at(0) == 1 && stall.location == 2 && stall.duration >= 150);
        }
        for (const socbs::GateTurn &request : fleet.gate_turns()) {
            if (time > 200 && request.turn == 0) {
                fleet.grant(request.robot, request.from, request.to);
            }
        }
        for (const socbs::RouteRelease &release : fleet.take_releases()) {
            fleet.report(release.robot, release.released.back().sequence);
            if (release.stop) {
                fleet.report_done(release.robot, *release.stop);
            }
        }
    }
    CHECK(fleet.release(0).released.back().location == 6 && !fleet.stall());
    CHECK(fleet.release(1).released.back().location == 7);
}

static void reports_while_another_thread_plans() {
    const auto map = socbs::Map::grid(4, 4, std::vector<std::uint8_t>(16));
    socbs::Fleet fleet(map, {{0}, {3}, {12}}, socbs::FleetSettings().threads(2));
    for (const socbs::Agent robot : fleet.robots()) {
        for (socbs::Location stop = 0; stop < 20; ++stop) {
            fleet.add_stop(robot, stop, {{stop % 2 == 0 ? 5 : (robot + stop) % 16}});
        }
        CHECK(fleet.stops(robot).size() == 20);
    }
    std::atomic<int> done = 0;
    std::thread planner([&] {
        while (done < 60) {
            fleet.plan(200us);
        }
    });
    while (done < 60) {
        for (const socbs::RouteRelease &release : fleet.take_releases()) {
            fleet.report(release.robot, release.released.back().sequence);
            if (release.stop) {
                fleet.report_done(release.robot, *release.stop);
                ++done;
            }
        }
        std::this_thread::yield();
    }
    planner.join();
    CHECK(fleet.stops(0).empty() && fleet.stops(1).empty() && fleet.stops(2).empty());
}

int main(int, char **arguments) try {
    gates_closures_and_snapshots(arguments[1]);
    turns_the_alarm_and_parking();
    reports_while_another_thread_plans();
    puts("passed");
    return 0;
} catch (const std::exception &error) {
    fprintf(stderr, "%s\n", error.what());
    return 1;
}
