// Robots that work through their stops for as long as there are any.

#ifndef SOCBS_FLEET_HPP
#define SOCBS_FLEET_HPP

#include "figures.hpp"
#include "fleet_settings.hpp"
#include "plan.hpp"
#include "route.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

namespace socbs {

/// A place on the lane to a node. `share` is how much of the lane is behind it, from 0 to 1.
struct Along {
    Location to = 0;
    double share = 0;
};

/// Where a robot stands, what it is, and which way it faces.
struct Placement {
    Location location = 0;
    Model model = 0;
    double heading = 0;
    /// If it stands between two nodes. `location` is then where its lane begins.
    std::optional<Along> along = std::nullopt;
};

/// When and where a robot will have made all its stops. The time is from now.
struct Availability {
    double time = 0;
    Placement placement;
};

using Candidate = socbs_candidate;
using ExpectedTime = socbs_expected_time;

/// All that is within `radius` metres of the convex hull of some points, on one level of a site.
struct Area {
    std::vector<Point> outline;
    double radius = 0;
    std::uint32_t level = 0;
};

/// Robots whose next stops are possible, and come no nearer: see socbs_fleet_stall.
struct Stall {
    /// Where the first of the robots stands, and for how long it has been stalled.
    Location location = 0;
    double duration = 0;
    std::vector<Agent> robots;
};

/// It always has a valid plan. Any threads may use it at once, also while one is in plan().
class Fleet : public detail::Unique<socbs_fleet, socbs_fleet_free> {
public:
    /// Robot `i` stands at `robots[i]`, and has no stops.
    Fleet(const Map &map, const std::vector<Placement> &robots,
          const FleetSettings &settings = FleetSettings())
        : Unique(make(map, robots, settings)) {
        // The C function takes only robots at nodes.
        std::for_each(first_on_a_lane(robots), robots.end(),
                      [this](const Placement &placement) { add_robot(placement); });
    }

    /// Goes on from a snapshot, with the same ids, stops, closures and permissions.
    static Fleet load(const Map &map, const std::string &file, Recovery recovery,
                      const FleetSettings &settings = FleetSettings()) {
        return Fleet(detail::get<socbs_fleet *>(socbs_fleet_load, map.get(), file.c_str(),
                                                static_cast<std::uint32_t>(recovery),
                                                settings.get()));
    }

    /// Writes a snapshot, whole or not at all.
    void save(const std::string &file) const { call(socbs_fleet_save, file.c_str()); }

    /// Call it about once in the time of a drive, and soon after any change.
    void plan(Seconds deadline) { call(socbs_fleet_plan, deadline.count()); }

    /// The same, with options and a report.
    PlanningReport plan_with(const PlanningOptions &options) {
        return PlanningReport(
            detail::get<socbs_planning_report *>(socbs_fleet_plan_with, get(), options.get()));
    }

    /// In the map's unit. Until this is first called, the wall clock's seconds are used.
    void set_time(double time) { call(socbs_fleet_set_time, time); }

    /// Plan::robots says which robot each of its agents is.
    Plan plan_in_force() const {
        return Plan(detail::get<socbs_plan *>(socbs_fleet_plan_in_force, get()));
    }

    /// Of each robot that has news since this was last called.
    [[nodiscard]] std::vector<RouteRelease> take_releases() {
        return releases(socbs_fleet_take_releases);
    }

    RouteRelease release(Agent robot) const { return releases(socbs_fleet_release, robot).front(); }

    void report(Agent robot, std::uint64_t sequence) { call(socbs_fleet_report, robot, sequence); }
    /// It has passed that node, and covered a share of the lane after it.
    void report_progress(Agent robot, std::uint64_t sequence, double share) {
        call(socbs_fleet_report_progress, robot, sequence, share);
    }
    void report_done(Agent robot, StopId stop) { call(socbs_fleet_report_done, robot, stop); }

    void add_stop(Agent robot, StopId id, const Stop &stop) {
        const socbs_stop raw = detail::view(stop);
        call(socbs_fleet_add_stop, robot, id, &raw);
    }

    void replace_stops(Agent robot, const std::vector<std::pair<StopId, Stop>> &next) {
        std::vector<StopId> ids;
        std::vector<socbs_stop> views;
        for (const auto &[id, stop] : next) {
            ids.push_back(id);
            views.push_back(detail::view(stop));
        }
        call(socbs_fleet_replace_stops, robot, ids.data(), views.data(), views.size());
    }

    void cancel_stop(Agent robot, StopId stop) { call(socbs_fleet_cancel_stop, robot, stop); }

    StopStatus stop_status(Agent robot, StopId stop) const {
        return StopStatus(
            detail::get<socbs_stop_status>(socbs_fleet_stop_status, get(), robot, stop));
    }

    /// The unfinished ones, in order.
    std::vector<StopStatus> stops(Agent robot) const {
        const auto raw = detail::live_list<socbs_stop_status>(0, socbs_fleet_stops, get(), robot);
        return std::vector<StopStatus>(raw.begin(), raw.end());
    }

    /// The same, each with the time until the robot should be there.
    std::vector<ExpectedTime> expected_times(Agent robot) const {
        return detail::live_list<ExpectedTime>(0, socbs_fleet_expected_times, get(), robot);
    }

    /// Empty if the robot is held, or has no way to one of its stops.
    std::optional<Availability> availability(Agent robot) const {
        const auto raw = detail::find<socbs_availability>(socbs_fleet_availability, get(), robot);
        if (!raw) {
            return std::nullopt;
        }
        const auto [location, model, heading] = raw->placement;
        return Availability{raw->time, {location, model, heading}};
    }

    /// With turns, braking and closures, but nobody in the way. Empty if there is no way.
    /// A place within a lane counts as the node where that begins.
    std::optional<double> travel_time(const Placement &from, const Stop &stop) const {
        const socbs_placement start = view(from);
        const socbs_stop raw = detail::view(stop);
        return detail::find<double>(socbs_fleet_travel_time, get(), &start, &raw);
    }

    /// The robots that could make this stop after those that they have, from the soonest there.
    std::vector<Candidate> rank(const Stop &stop) const {
        const socbs_stop raw = detail::view(stop);
        return detail::live_list<Candidate>(robots().size(), socbs_fleet_rank, get(), &raw);
    }

    /// What it has done since it was made or loaded.
    Figures figures() const {
        return Figures(detail::get<socbs_figures *>(socbs_fleet_figures, get()));
    }

    /// Writes every call that changes it to a file, for replay: see socbs_fleet_record.
    void record(const std::string &file, std::uint64_t max_bytes = std::uint64_t{1} << 28) {
        call(socbs_fleet_record, file.c_str(), max_bytes);
    }
    /// Throws if any of the recording could not be written.
    void stop_recording() { call(socbs_fleet_stop_recording); }

    /// Why the robot is not released further.
    Standstill standstill(Agent robot) const {
        return Standstill(detail::get<socbs_standstill>(socbs_fleet_standstill, get(), robot));
    }

    std::vector<Agent> robots() const { return robot_list(socbs_fleet_robots); }

    Agent add_robot(const Placement &placement) {
        const socbs_placement raw = view(placement);
        if (const auto &along = placement.along) {
            return detail::get<Agent>(socbs_fleet_add_robot_along, get(), &raw, along->to,
                                      along->share);
        }
        return detail::get<Agent>(socbs_fleet_add_robot, get(), &raw);
    }

    void remove_robot(Agent robot) { call(socbs_fleet_remove_robot, robot); }

    /// Returns the robots that are there too or have been released toward it.
    std::vector<Agent> found(Agent robot, const Placement &placement) {
        const socbs_placement raw = view(placement);
        if (const auto &along = placement.along) {
            return robot_list(socbs_fleet_found_along, robot, &raw, along->to, along->share);
        }
        return robot_list(socbs_fleet_found, robot, &raw);
    }

    /// Whether it was found where it cannot drive on, whatever its standstill says.
    bool is_off_lanes(Agent robot) const {
        return detail::get<bool>(socbs_fleet_is_off_lanes, get(), robot);
    }

    void set_priority(Agent robot, std::uint32_t priority) {
        call(socbs_fleet_set_priority, robot, priority);
    }

    /// Once it has no stop left, it goes to a free parking place of the map's, or to one of these.
    void park(Agent robot) { call(socbs_fleet_park, robot); }
    void park_at(Agent robot, const std::vector<Location> &places) {
        call(socbs_fleet_park_at, robot, places.data(), places.size());
    }

    /// The alarm, as of the last planning call.
    std::optional<Stall> stall() const {
        socbs_stall longest{};
        socbs_robot_list *stalled = nullptr;
        const socbs_result result = socbs_fleet_stall(get(), &longest, &stalled);
        if (result == SOCBS_ERROR_ABSENT) {
            return std::nullopt;
        }
        detail::check(result);
        return Stall{longest.location, longest.duration, take_list(stalled)};
    }

    void hold(Agent robot) { call(socbs_fleet_hold, robot); }
    void resume(Agent robot) { call(socbs_fleet_resume, robot); }

    /// Returns the robots that are there or have already been released into it.
    std::vector<Agent> close_location(Location location) {
        return robot_list(socbs_fleet_close_location, location);
    }

    std::vector<Agent> close_edge(Location from, Location to) {
        return robot_list(socbs_fleet_close_edge, from, to);
    }

    /// `id` is yours to choose.
    std::vector<Agent> close_area(std::uint32_t id, const Area &area) {
        return robot_list(socbs_fleet_close_area, id, area.outline.data(), area.outline.size(),
                          area.radius, area.level);
    }

    void reopen_area(std::uint32_t id) { call(socbs_fleet_reopen_area, id); }
    void reopen_location(Location location) { call(socbs_fleet_reopen_location, location); }
    void reopen_edge(Location from, Location to) { call(socbs_fleet_reopen_edge, from, to); }

    /// Lets a robot drive out of the closures that shut it in. False if it has no need or no way.
    bool let_out(Agent robot) { return detail::get<bool>(socbs_fleet_let_out, get(), robot); }

    /// Those of one door or lift are in the order of the plan.
    std::vector<GateRequest> gate_requests() const {
        const auto raw = detail::live_list<socbs_gate_request>(0, socbs_fleet_gate_requests, get());
        return std::vector<GateRequest>(raw.begin(), raw.end());
    }

    /// The same requests, each with its door or lift and its turn there.
    std::vector<GateTurn> gate_turns() const {
        const auto raw = detail::live_list<socbs_gate_turn>(0, socbs_fleet_gate_turns, get());
        return std::vector<GateTurn>(raw.begin(), raw.end());
    }

    /// Lets a robot through a gate once. False if it is not asking for it.
    bool grant(Agent robot, Location from, Location to) {
        return detail::get<bool>(socbs_fleet_grant, get(), robot, from, to);
    }

private:
    explicit Fleet(socbs_fleet *fleet) : Unique(fleet) {}

    static socbs_placement view(const Placement &placement) {
        return {placement.location, placement.model, placement.heading};
    }

    static std::vector<Placement>::const_iterator
    first_on_a_lane(const std::vector<Placement> &robots) {
        return std::find_if(robots.begin(), robots.end(),
                            [](const Placement &placement) { return placement.along.has_value(); });
    }

    static socbs_fleet *make(const Map &map, const std::vector<Placement> &robots,
                             const FleetSettings &settings) {
        std::vector<socbs_placement> views;
        std::transform(robots.begin(), first_on_a_lane(robots), std::back_inserter(views), view);
        return detail::get<socbs_fleet *>(socbs_fleet_new, map.get(), views.data(), views.size(),
                                          settings.get());
    }

    template <class Function, class... Inputs>
    void call(Function function, Inputs... inputs) const {
        detail::check(function(get(), inputs...));
    }

    template <class Function, class... Inputs>
    std::vector<RouteRelease> releases(Function function, Inputs... inputs) const {
        const std::unique_ptr<socbs_releases, detail::Deleter<socbs_releases, socbs_releases_free>>
            owner(detail::get<socbs_releases *>(function, get(), inputs...));
        const socbs_route_release *items = nullptr;
        const auto count = detail::get<std::size_t>(socbs_releases_items, owner.get(), &items);
        const socbs_route_motion *motions = nullptr;
        detail::get<std::size_t>(socbs_releases_motions, owner.get(), &motions);
        std::vector<RouteRelease> all;
        all.reserve(count);
        for (std::size_t index = 0; index < count; ++index) {
            all.emplace_back(items[index], motions[index]);
        }
        return all;
    }

    template <class Function, class... Inputs>
    std::vector<Agent> robot_list(Function function, Inputs... inputs) const {
        return take_list(detail::get<socbs_robot_list *>(function, get(), inputs...));
    }

    static std::vector<Agent> take_list(socbs_robot_list *list) {
        const std::unique_ptr<socbs_robot_list,
                              detail::Deleter<socbs_robot_list, socbs_robot_list_free>>
            owner(list);
        return detail::list<Agent>(socbs_robot_list_items, owner.get());
    }
};

} // namespace socbs

#endif
