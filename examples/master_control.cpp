// A master control for VDA 5050 vehicles, on libmosquitto. docs/vda5050.md walks through it.
//
//   master_control PORT LAYOUT ROBOTS SNAPSHOT NODE...
//
// Vehicle i has the serial number i, and is expected at the i-th node. The broker is on this machine.
// Publish "7,rack A,pack" on master/job for job 7 between two stations, or "3" on master/cancel to
// stop vehicle 3 and send it on afresh.

#include <socbs.hpp>

#include <mosquitto.h>

#include <chrono>
#include <filesystem>
#include <iostream>
#include <sstream>
#include <thread>

using namespace std::chrono_literals;
namespace vda = socbs::vda5050;

// Job n is two stops: 2n takes up a pallet, and 2n + 1 puts it down.
static std::vector<socbs::VehicleAction> actions_of(socbs::StopId stop) {
    return {{stop % 2 == 0 ? "pick" : "drop",
             R"({"stationType": "floor", "loadType": "EPAL", "duration": 1})"}};
}

struct Control {
    socbs::Site site;
    socbs::Fleet fleet;
    vda::Master master{fleet};

    void add_job(const std::string &text) {
        std::istringstream fields(text);
        std::string number, from, to;
        std::getline(std::getline(std::getline(fields, number, ','), from, ','), to);
        const socbs::StopId id = 2 * std::stoull(number);
        const socbs::Stop pick{site.station(from), 2}, drop{site.station(to), 2};
        const std::vector<socbs::Candidate> candidates = fleet.rank(pick);
        if (candidates.empty()) {
            throw std::runtime_error("no vehicle can get to " + from);
        }
        master.add_stop(fleet, candidates[0].robot, id, pick, actions_of(id));
        master.add_stop(fleet, candidates[0].robot, id + 1, drop, actions_of(id + 1));
    }

    // A message that is refused changes nothing, so it is only logged.
    void receive(const std::string &topic, const std::string &payload) try {
        if (topic == "master/job") {
            add_job(payload);
        } else if (topic == "master/cancel") {
            master.cancel(static_cast<socbs::Agent>(std::stoul(payload)));
        } else {
            master.receive(fleet, topic, payload);
        }
    } catch (const std::exception &error) {
        std::cerr << topic << ": " << error.what() << '\n';
    }
};

static void on_connect(mosquitto *client, void *control, int) {
    mosquitto_subscribe(client, nullptr, "master/+", 1);
    for (const std::string &topic : static_cast<Control *>(control)->master.subscriptions()) {
        mosquitto_subscribe(client, nullptr, topic.c_str(), 1);
    }
}

static void on_message(mosquitto *, void *control, const mosquitto_message *message) {
    const auto *const bytes = static_cast<const char *>(message->payload);
    static_cast<Control *>(control)->receive(message->topic, {bytes, bytes + message->payloadlen});
}

// After a restart the vehicles may have driven on, so each must confirm where it is.
static socbs::Fleet open_fleet(const socbs::Site &site, const std::string &snapshot,
                               const std::vector<std::string> &nodes) {
    if (std::filesystem::exists(snapshot)) {
        return socbs::Fleet::load(site.map(), snapshot, socbs::Recovery::confirm);
    }
    socbs::Fleet fleet(site.map(), {});
    for (const std::string &node : nodes) {
        fleet.add_robot({site.location(node)});
    }
    return fleet;
}

int main(int count, char **words) try {
    if (count < 6) {
        throw std::runtime_error("usage: master_control PORT LAYOUT ROBOTS SNAPSHOT NODE...");
    }
    const std::string snapshot = words[4];
    const auto site = socbs::Site::load(words[2], socbs::Robots::load(words[3]));
    Control control{site, open_fleet(site, snapshot, {words + 5, words + count})};
    socbs::Fleet &fleet = control.fleet;
    vda::Master &master = control.master;
    for (const socbs::Agent robot : fleet.robots()) {
        vda::Vehicle vehicle{"acme", std::to_string(robot), vda::Version::v2_0};
        vehicle.has_older_spellings = true; // The virtual vehicles need them.
        master.add_vehicle(fleet, robot, vehicle);
        for (const socbs::StopStatus &stop : fleet.stops(robot)) { // A snapshot has no actions.
            master.set_actions(fleet, robot, stop.id, actions_of(stop.id));
        }
    }

    mosquitto_lib_init();
    mosquitto *const client = mosquitto_new(nullptr, true, &control);
    mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
    mosquitto_connect_callback_set(client, on_connect);
    mosquitto_message_callback_set(client, on_message);
    mosquitto_connect(client, "127.0.0.1", std::stoi(words[1]), 10);

    for (;;) {
        const auto next_round = std::chrono::steady_clock::now() + 50ms;
        while (std::chrono::steady_clock::now() < next_round) {
            if (mosquitto_loop(client, 10, 1) != MOSQ_ERR_SUCCESS) {
                std::this_thread::sleep_for(1s);
                mosquitto_reconnect(client);
            }
        }
        fleet.plan(5ms);
        for (const socbs::GateRequest &request : fleet.gate_requests()) {
            if (request.state == socbs::GateState::asked) { // Open the door first.
                fleet.grant(request.robot, request.from, request.to);
            }
        }
        const std::vector<vda::Message> messages = master.take_messages(fleet);
        fleet.save(snapshot); // Before any vehicle hears of a release, so that a restart knows of it.
        for (const auto &[topic, payload] : messages) {
            const auto size = static_cast<int>(payload.size());
            mosquitto_publish(client, nullptr, topic.c_str(), size, payload.data(), 0, false);
        }
        for (const vda::Event &event : master.take_events()) {
            std::cout << event.message << '\n' << std::flush;
        }
    }
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
