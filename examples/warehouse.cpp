// A shift: twelve robots fetch from the shelves and deliver to two stations that they all share.
// The fleet keeps the queues, the routes and the stops. This program only hands out orders, and
// stands in for the robots.

#include <socbs.hpp>

#include <chrono>
#include <cstdint>
#include <iostream>
#include <vector>

using namespace std::chrono_literals;

constexpr std::uint32_t width = 21, height = 9, robots = 12, orders = 100;

// Shelves four cells long, with single-file aisles between them.
static socbs::Map build_floor() {
    std::vector<std::uint8_t> blocked;
    for (std::uint32_t y = 0; y < height; ++y) {
        for (std::uint32_t x = 0; x < width; ++x) {
            blocked.push_back(y % 2 == 1 && x % 5 != 0);
        }
    }
    return socbs::Map::grid(width, height, blocked);
}

// Order n is two stops: 2n at a shelf, and 2n + 1 at whichever station suits the traffic.
static void assign(socbs::Fleet &fleet, const socbs::Map &floor, socbs::Agent robot,
                   std::uint32_t order) {
    const socbs::Location shelf = floor.location_at({order * 8 % width, order % 4 * 2});
    const std::vector<socbs::Location> stations = {floor.location_at({5, height - 1}),
                                                   floor.location_at({15, height - 1})};
    fleet.add_stop(robot, 2 * socbs::StopId{order}, {{shelf}, 1});
    fleet.add_stop(robot, 2 * socbs::StopId{order} + 1, {stations, 1});
}

// One second of a robot: it drives to its next released node, or else makes its stop. Returns
// whether that was a delivery. Real robots would be sent what take_releases() returns.
static bool act(socbs::Fleet &fleet, socbs::Agent robot) {
    const socbs::RouteRelease release = fleet.release(robot);
    if (release.released.size() > 1) {
        fleet.report(robot, release.released[1].sequence);
    } else if (release.stop) {
        fleet.report_done(robot, *release.stop);
        return *release.stop % 2 == 1;
    }
    return false;
}

int main() try {
    const socbs::Map floor = build_floor();
    std::vector<socbs::Placement> starts(robots);
    for (socbs::Agent robot = 0; robot < robots; ++robot) {
        starts[robot].location = floor.location_at({robot, 0});
    }
    socbs::Fleet fleet(floor, starts);

    std::uint32_t assigned = 0, delivered = 0, second = 0;
    for (; delivered < orders && second < 3600; ++second) {
        for (const socbs::Agent robot : fleet.robots()) {
            if (assigned < orders && fleet.stops(robot).size() < 2) {
                assign(fleet, floor, robot, assigned++);
            }
        }
        if (second == 40) { // A spill closes a crossing for half a minute.
            fleet.close_location(floor.location_at({10, 4}));
        } else if (second == 70) {
            fleet.reopen_location(floor.location_at({10, 4}));
        }
        fleet.set_time(second);
        fleet.plan(1ms);
        for (const socbs::Agent robot : fleet.robots()) {
            const bool stalls = robot == 0 && second % 3 != 0; // Nobody needs to know in advance.
            delivered += !stalls && act(fleet, robot);
        }
    }
    std::cout << robots << " robots delivered " << delivered << " orders in " << second << " s\n";
    return delivered == orders ? 0 : 1;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
