// What a fleet says of its robots: their releases, their stops, and why they stand.

#ifndef SOCBS_ROUTE_HPP
#define SOCBS_ROUTE_HPP

#include "map.hpp"

namespace socbs {

/// Your id for a stop. No two unfinished stops of one robot may have the same.
using StopId = std::uint64_t;

/// How far a robot has got with a gate: see socbs_gate_state.
enum class GateState : std::uint32_t {
    none = SOCBS_GATE_NONE,
    asked = SOCBS_GATE_ASKED,
    granted = SOCBS_GATE_GRANTED,
    in_use = SOCBS_GATE_IN_USE,
};

/// Keep the gate open from the grant until the request is gone.
struct GateRequest {
    explicit GateRequest(const socbs_gate_request &raw)
        : robot(raw.robot), from(raw.from), to(raw.to), state(static_cast<GateState>(raw.state)) {}

    Agent robot;
    Location from;
    Location to;
    GateState state;
};

/// A request, and its place in the order of its door or lift.
struct GateTurn : GateRequest {
    explicit GateTurn(const socbs_gate_turn &raw)
        : GateRequest(raw.request), gate(raw.gate), turn(raw.turn) {}

    /// The door or lift that the lane belongs to.
    std::uint32_t gate;
    /// How many other robots go through that first.
    std::uint32_t turn;
};

/// One node of a robot's route: see socbs_node and socbs_lane_motion.
struct Node {
    explicit Node(const socbs_node &raw)
        : location(raw.location), gate(static_cast<GateState>(raw.gate)), sequence(raw.sequence),
          heading(raw.heading), heading_before(raw.heading_before), drive_time(raw.drive_time) {}

    Location location;
    GateState gate;
    /// What to report on arriving.
    std::uint64_t sequence;
    double heading;
    /// The way to turn before setting off for it.
    double heading_before;
    double drive_time;
    /// Of the lane that leads here: its metres, its top speed, and the parts that it is cut into.
    double length = 0;
    double speed = 0;
    std::uint32_t parts = 1;
    bool is_backward = false;
};

/// All that one robot may do now: see socbs_route_release and socbs_route_motion.
struct RouteRelease {
    RouteRelease() = default;
    explicit RouteRelease(const socbs_route_release &raw)
        : robot(raw.robot), model(raw.model),
          released(raw.released, raw.released + raw.released_count),
          intended(raw.intended, raw.intended + raw.intended_count),
          stop(raw.has_stop ? std::optional(raw.stop) : std::nullopt),
          heading(raw.has_headings ? std::optional(raw.heading) : std::nullopt) {}

    RouteRelease(const socbs_route_release &raw, const socbs_route_motion &motion)
        : RouteRelease(raw) {
        progress = motion.progress;
        until = motion.until > 0 ? std::optional(motion.until) : std::nullopt;
        speed = motion.speed > 0 ? std::optional(motion.speed) : std::nullopt;
        for (std::size_t index = 0; index < motion.lane_count; ++index) {
            const socbs_lane_motion &lane = motion.lanes[index];
            Node &node = index < released.size() ? released[index] : intended[index - released.size()];
            node.length = lane.length;
            node.speed = lane.speed;
            node.parts = lane.parts;
            node.is_backward = lane.is_backward;
        }
    }

    Agent robot = 0;
    Model model = 0;
    /// The node last reported, and those that the robot may drive to in turn.
    std::vector<Node> released;
    /// Those that are to follow, unless the plan changes.
    std::vector<Node> intended;
    /// The stop to make at the last released node, and the way to face there.
    std::optional<StopId> stop;
    std::optional<double> heading;
    /// How much of the lane after the first released node the robot is known to have covered.
    double progress = 0;
    /// The robot may go on to this share of the lane to the first intended node.
    std::optional<double> until;
    /// At this speed the robot need not halt at the end of the release.
    std::optional<double> speed;
};

/// What kind of thing is in a robot's way: see socbs_obstacle.
enum class Obstacle : std::uint32_t {
    none = SOCBS_OBSTACLE_NONE,
    location = SOCBS_OBSTACLE_LOCATION,
    edge = SOCBS_OBSTACLE_EDGE,
    robot = SOCBS_OBSTACLE_ROBOT,
    area = SOCBS_OBSTACLE_AREA,
};

/// See socbs_blocker.
struct Blocker {
    explicit Blocker(const socbs_blocker &raw)
        : kind(static_cast<Obstacle>(raw.kind)), from(raw.from), to(raw.to), robot(raw.robot) {}

    Obstacle kind;
    Location from;
    Location to;
    Agent robot;
};

/// How a stop stands: see socbs_stop_state.
enum class StopState : std::uint32_t {
    waiting = SOCBS_STOP_WAITING,
    under_way = SOCBS_STOP_UNDER_WAY,
    reached = SOCBS_STOP_REACHED,
    done = SOCBS_STOP_DONE,
    cancelled = SOCBS_STOP_CANCELLED,
    blocked = SOCBS_STOP_BLOCKED,
    unreachable = SOCBS_STOP_UNREACHABLE,
};

/// See socbs_stop_status.
struct StopStatus {
    explicit StopStatus(const socbs_stop_status &raw)
        : id(raw.id), remaining(raw.remaining), state(static_cast<StopState>(raw.state)),
          blocker(raw.blocker) {}

    StopId id;
    double remaining;
    StopState state;
    Blocker blocker;
};

/// Why a fleet's robot is not released further: see socbs_fleet_reason.
enum class FleetReason : std::uint32_t {
    unconfirmed = SOCBS_FLEET_UNCONFIRMED,
    at_stop = SOCBS_FLEET_AT_STOP,
    held = SOCBS_FLEET_HELD,
    must_report = SOCBS_FLEET_MUST_REPORT,
    off_lanes = SOCBS_FLEET_OFF_LANES,
    horizon_used = SOCBS_FLEET_HORIZON_USED,
    gate = SOCBS_FLEET_GATE,
    waits_for = SOCBS_FLEET_WAITS_FOR,
    blocked = SOCBS_FLEET_BLOCKED,
    unreachable = SOCBS_FLEET_UNREACHABLE,
    idle = SOCBS_FLEET_IDLE,
    awaits_plan = SOCBS_FLEET_AWAITS_PLAN,
};

/// See socbs_standstill.
struct Standstill {
    explicit Standstill(const socbs_standstill &raw)
        : reason(static_cast<FleetReason>(raw.reason)), blocker(raw.blocker), stop(raw.stop) {}

    FleetReason reason;
    Blocker blocker;
    StopId stop;
};

} // namespace socbs

#endif
