// From a layout file to moving robots. docs/guide.md walks through it. Run it from the top folder.

#include <socbs.hpp>

#include <chrono>
#include <iostream>
#include <map>

using namespace std::chrono_literals;

int main() try {
    const auto site =
        socbs::Site::load("examples/site.lif.json", socbs::Robots::load("examples/robots.yaml"));
    for (const socbs::Warning &warning : site.warnings()) {
        std::cerr << warning.message << '\n';
    }

    const socbs::Model tug = site.model("tug");
    socbs::Fleet fleet(site.map(), {{site.location("S3"), tug, 0}, {site.location("N9"), tug, 180}});
    for (const socbs::Agent robot : fleet.robots()) {
        socbs::Stop pick{site.station(robot == 0 ? "cold store" : "rack B"), 4};
        pick.model = site.model("loaded-tug");
        socbs::Stop drop{site.station("pack"), 3};
        drop.model = tug;
        fleet.add_stop(robot, 1, pick);
        fleet.add_stop(robot, 2, drop);
    }

    std::map<socbs::Agent, socbs::RouteRelease> orders;
    int stops_done = 0;
    for (int round = 0; stops_done < 4 && round < 1000; ++round) {
        fleet.set_time(2.0 * round);
        fleet.plan(5ms);
        for (const socbs::GateRequest &request : fleet.gate_requests()) {
            if (request.state == socbs::GateState::asked) { // Open the door first.
                fleet.grant(request.robot, request.from, request.to);
            }
        }
        for (const socbs::RouteRelease &release : fleet.take_releases()) {
            orders.insert_or_assign(release.robot, release); // Send it to the robot.
        }
        // These stand in for the robots, which each do one thing and report it.
        for (auto &[robot, order] : orders) {
            if (order.released.size() > 1) {
                order.released.erase(order.released.begin());
                fleet.report(robot, order.released[0].sequence);
            } else if (order.stop) {
                std::cout << "Robot " << robot << " stops at "
                          << site.node_name(order.released[0].location) << '\n';
                fleet.report_done(robot, *order.stop);
                order.stop.reset();
                ++stops_done;
            }
        }
    }
    return stops_done == 4 ? 0 : 1;
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
