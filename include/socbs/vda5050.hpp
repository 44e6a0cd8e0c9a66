// A master control for vehicles that speak VDA 5050, without the transport.

#ifndef SOCBS_VDA5050_HPP
#define SOCBS_VDA5050_HPP

#include "action.hpp"
#include "fleet.hpp"

namespace socbs::vda5050 {

enum class Version : std::uint32_t {
    v2_0 = SOCBS_VDA5050_2_0,
    v2_1 = SOCBS_VDA5050_2_1,
    v3_0 = SOCBS_VDA5050_3_0,
};

/// One vehicle's names and dialect: see socbs_vehicle.
struct Vehicle {
    std::string manufacturer;
    std::string serial_number;
    Version version = Version::v2_1;
    bool has_older_spellings = false;
    /// The first level of its topics. By default it is `uagv`, or `vda5050` in 3.0.
    std::optional<std::string> interface_name = std::nullopt;
};

/// One message to publish, with QoS 0 and not retained.
struct Message {
    explicit Message(const socbs_message &raw) : topic(raw.topic), payload(raw.payload) {}

    std::string topic;
    std::string payload;
};

/// What an event is about: see socbs_event_kind.
enum class EventKind : std::uint32_t {
    available = SOCBS_EVENT_AVAILABLE,
    unavailable = SOCBS_EVENT_UNAVAILABLE,
    stop_done = SOCBS_EVENT_STOP_DONE,
    action_failed = SOCBS_EVENT_ACTION_FAILED,
    actions_missing = SOCBS_EVENT_ACTIONS_MISSING,
    rejected = SOCBS_EVENT_REJECTED,
    order_lost = SOCBS_EVENT_ORDER_LOST,
    must_stop = SOCBS_EVENT_MUST_STOP,
};

/// Something that has happened to a robot.
struct Event {
    explicit Event(const socbs_event &raw)
        : robot(raw.robot), kind(static_cast<EventKind>(raw.kind)),
          stop(raw.has_stop ? std::optional(raw.stop) : std::nullopt), message(raw.message) {}

    Agent robot;
    EventKind kind;
    std::optional<StopId> stop;
    /// A sentence for a log.
    std::string message;
};

/// Times are seconds of the fleet's clock. Calls chain.
class MasterSettings
    : public detail::Settings<MasterSettings, socbs_master_settings, socbs_master_settings_free> {
public:
    MasterSettings() : Settings(socbs_master_settings_new) {}

    MasterSettings &resend_interval(double seconds) {
        return set(socbs_master_settings_set_resend_interval, seconds);
    }
    MasterSettings &poll_interval(double seconds) {
        return set(socbs_master_settings_set_poll_interval, seconds);
    }
    MasterSettings &silence(double seconds) {
        return set(socbs_master_settings_set_silence, seconds);
    }
    MasterSettings &retry_interval(double seconds) {
        return set(socbs_master_settings_set_retry_interval, seconds);
    }
    MasterSettings &tolerance(double metres) {
        return set(socbs_master_settings_set_tolerance, metres);
    }
    MasterSettings &dwell_action(const std::string &type) {
        return set(socbs_master_settings_set_dwell_action, type.c_str());
    }
};

/// Takes the releases of some or all robots of a fleet, and makes their reports. Stops, planning
/// calls, gates and closures remain yours. Give every call the fleet that it was made for.
class Master : public detail::Unique<socbs_master, socbs_master_free> {
public:
    explicit Master(const Fleet &fleet, const MasterSettings &settings = MasterSettings())
        : Unique(detail::get<socbs_master *>(socbs_master_new, fleet.get(), settings.get())) {}

    /// Says which vehicle a robot is. It gets no order until it has said where it stands.
    void add_vehicle(Fleet &fleet, Agent robot, const Vehicle &vehicle) {
        const auto &first_level = vehicle.interface_name;
        const socbs_vehicle raw{vehicle.manufacturer.c_str(), vehicle.serial_number.c_str(),
                                first_level ? first_level->c_str() : nullptr,
                                static_cast<std::uint32_t>(vehicle.version),
                                vehicle.has_older_spellings};
        call(socbs_master_add_vehicle, fleet.get(), robot, &raw);
    }

    /// Says that it is off the floor, and removes its robot from the fleet.
    void remove_vehicle(Fleet &fleet, Agent robot) {
        call(socbs_master_remove_vehicle, fleet.get(), robot);
    }

    /// Gives a robot a stop, which is done once its vehicle has finished these actions there.
    void add_stop(Fleet &fleet, Agent robot, StopId id, const Stop &stop,
                  const std::vector<VehicleAction> &actions) {
        const socbs_stop raw = detail::view(stop);
        const auto all = views(actions);
        call(socbs_master_add_stop, fleet.get(), robot, id, &raw, all.data(), all.size());
    }

    /// For a stop that the fleet has already, as after a restart or a failed action.
    void set_actions(Fleet &fleet, Agent robot, StopId id,
                     const std::vector<VehicleAction> &actions) {
        const auto all = views(actions);
        call(socbs_master_set_actions, fleet.get(), robot, id, all.data(), all.size());
    }

    /// Stops a vehicle as soon as it can. Unless its robot is held, it then gets a new order.
    void cancel(Agent robot) { call(socbs_master_cancel, robot); }

    /// The topics whose messages receive() needs.
    std::vector<std::string> subscriptions() const {
        std::vector<std::string> topics;
        for (Message &message :
             messages(detail::get<socbs_messages *>(socbs_master_subscriptions, get()))) {
            topics.push_back(std::move(message.topic));
        }
        return topics;
    }

    /// Takes in a message of a vehicle. One that is refused throws, and changes nothing.
    void receive(Fleet &fleet, const std::string &topic, std::string_view payload) {
        call(socbs_master_receive, fleet.get(), topic.c_str(), payload.data(), payload.size());
    }

    /// All that is to be published now. Call it at least once in the resend interval.
    [[nodiscard]] std::vector<Message> take_messages(Fleet &fleet) {
        return messages(
            detail::get<socbs_messages *>(socbs_master_take_messages, get_mutable(), fleet.get()));
    }

    /// What has happened since this was last called, from the oldest.
    [[nodiscard]] std::vector<Event> take_events() {
        return detail::take_items<Event>(
            detail::get<socbs_events *>(socbs_master_take_events, get_mutable()), socbs_events_free,
            socbs_events_items);
    }

private:
    template <class Function, class... Inputs> void call(Function function, Inputs... inputs) {
        detail::check(function(get_mutable(), inputs...));
    }

    static std::vector<Message> messages(socbs_messages *raw) {
        return detail::take_items<Message>(raw, socbs_messages_free, socbs_messages_items);
    }

    static std::vector<socbs_vehicle_action> views(const std::vector<VehicleAction> &actions) {
        std::vector<socbs_vehicle_action> all;
        all.reserve(actions.size());
        for (const VehicleAction &action : actions) {
            all.push_back(detail::view(action));
        }
        return all;
    }
};

} // namespace socbs::vda5050

#endif
