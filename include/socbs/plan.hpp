// A Temporal Plan Graph and its measures.

#ifndef SOCBS_PLAN_HPP
#define SOCBS_PLAN_HPP

#include "map.hpp"

#include <string_view>

namespace socbs {

/// The locations that an agent visits, from its start to its goal, without waits.
using Path = std::vector<Location>;
/// All that an agent does, with its turns and stops.
using Itinerary = std::vector<socbs_step>;
using Visit = socbs_visit;
using Type2Edge = socbs_type2_edge;

/// What an agent does in one step: see socbs_action.
enum class Action : std::uint32_t {
    start = SOCBS_ACTION_START,
    drive = SOCBS_ACTION_DRIVE,
    turn = SOCBS_ACTION_TURN,
    stop = SOCBS_ACTION_STOP,
    leave = SOCBS_ACTION_LEAVE,
};

inline Action action_of(const socbs_step &step) { return static_cast<Action>(step.action); }
inline Action action_of(const socbs_duty &duty) { return static_cast<Action>(duty.action); }

/// A path, and for each of its steps the rank among all visits of that location.
struct OrderedPath {
    Path locations;
    std::vector<std::uint32_t> orders;
};

/// A figure of a plan, over all its agents: see socbs_measure.
enum class Measure : std::uint32_t {
    type2_edges = SOCBS_MEASURE_TYPE2_EDGES,
    unique_pairs = SOCBS_MEASURE_UNIQUE_PAIRS,
    path_length = SOCBS_MEASURE_PATH_LENGTH,
    nominal_time = SOCBS_MEASURE_NOMINAL_TIME,
    makespan = SOCBS_MEASURE_MAKESPAN,
    messages = SOCBS_MEASURE_MESSAGES,
};

/// A valid plan: agents that keep to it neither collide nor deadlock, at any speed.
class Plan : public detail::Shared<socbs_plan, socbs_plan_free> {
public:
    /// Takes over a C handle.
    explicit Plan(socbs_plan *plan) : Shared(plan) {}

    /// Validates a plan of your own, in which agent `i` has `paths[i]`.
    static Plan from_paths(const Map &map, const std::vector<OrderedPath> &paths) {
        std::vector<socbs_path> views;
        for (const auto &[locations, orders] : paths) {
            if (locations.size() != orders.size()) {
                throw Error(ErrorCode::plan, "a path needs exactly one order for each location");
            }
            views.push_back({locations.data(), orders.data(), locations.size()});
        }
        return Plan(
            detail::get<socbs_plan *>(socbs_plan_new, map.get(), views.data(), views.size()));
    }

    /// The same for an instance with jobs or rules.
    static Plan from_itineraries(const Instance &instance, const std::vector<Itinerary> &all) {
        std::vector<socbs_itinerary> views;
        views.reserve(all.size());
        for (const Itinerary &steps : all) {
            views.push_back({steps.data(), steps.size()});
        }
        return Plan(detail::get<socbs_plan *>(socbs_plan_new_with_itineraries, instance.get(),
                                              views.data(), views.size()));
    }

    /// Reads a plan file, with its map, and validates the plan.
    static Plan load(const std::string &file) {
        return Plan(detail::get<socbs_plan *>(socbs_plan_load, file.c_str()));
    }

    static Plan from_json(std::string_view text) {
        return Plan(detail::get<socbs_plan *>(socbs_plan_from_json, text.data(), text.size()));
    }

    /// An existing file is replaced whole or not at all.
    void save(const std::string &file) const {
        detail::check(socbs_plan_save(get(), file.c_str()));
    }

    std::string to_json() const {
        const std::vector<char> text = detail::list<char>(socbs_plan_to_json, get());
        return {text.begin(), text.end()};
    }

    /// Throws ErrorCode::plan unless the paths do the instance's tasks on its map.
    void check_against(const Instance &instance) const {
        detail::check(socbs_plan_check_against(get(), instance.get()));
    }

    Map map() const { return Map(detail::get<socbs_map *>(socbs_plan_map, get())); }

    std::vector<Task> tasks() const { return detail::list<Task>(socbs_plan_tasks, get()); }

    std::size_t agent_count() const {
        return detail::get<std::size_t>(socbs_plan_agent_count, get());
    }

    Path path(Agent agent) const { return detail::list<Location>(socbs_plan_path, get(), agent); }

    Itinerary itinerary(Agent agent) const {
        return detail::list<socbs_step>(socbs_plan_itinerary, get(), agent);
    }

    /// Whether a step of that itinerary is a drive that the agent has chosen to make backward.
    bool is_reversed(Agent agent, std::uint32_t step) const {
        return detail::get<bool>(socbs_plan_is_reversed, get(), agent, step);
    }

    /// The path of each agent, in order.
    std::vector<Path> paths() const {
        std::vector<Path> all(agent_count());
        for (Agent agent = 0; agent < all.size(); ++agent) {
            all[agent] = path(agent);
        }
        return all;
    }

    /// For each step of the path, its rank among all visits of that location.
    std::vector<std::uint32_t> orders(Agent agent) const {
        return detail::list<std::uint32_t>(socbs_plan_orders, get(), agent);
    }

    /// First to last.
    std::vector<Visit> visits_at(Location location) const {
        return detail::list<Visit>(socbs_plan_visits_at, get(), location);
    }

    /// A large fleet has tens of millions. visits_at says the same in far less room.
    std::vector<Type2Edge> type2_edges() const {
        return detail::list<Type2Edge>(socbs_plan_type2_edges, get());
    }

    /// The Type-2 edges that the agent waits for, without those that others imply.
    /// Their steps are those of the itineraries.
    std::vector<Type2Edge> messages_to(Agent agent) const {
        return detail::list<Type2Edge>(socbs_plan_messages_to, get(), agent);
    }

    std::vector<Type2Edge> messages_from(Agent agent) const {
        return detail::list<Type2Edge>(socbs_plan_messages_from, get(), agent);
    }

    /// When each agent reaches its goal if nobody is delayed.
    std::vector<std::uint64_t> finish_times() const {
        return detail::list<std::uint64_t>(socbs_plan_finish_times, get());
    }

    /// Of a fleet's plan, the robot that each agent is.
    std::vector<Agent> robots() const { return detail::list<Agent>(socbs_plan_robots, get()); }

    std::uint64_t measure(Measure which) const {
        return detail::get<std::uint64_t>(socbs_plan_measure, get(),
                                          static_cast<std::uint32_t>(which));
    }
};

} // namespace socbs

#endif
