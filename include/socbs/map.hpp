// The floor, and the tasks on it.

#ifndef SOCBS_MAP_HPP
#define SOCBS_MAP_HPP

#include "job.hpp"

#include <string>

namespace socbs {

using Agent = std::uint32_t;
using Cell = socbs_cell;
using Edge = socbs_edge;
using Move = socbs_move;
using Task = socbs_task;

struct GridSize {
    std::uint32_t width;
    std::uint32_t height;
};

enum class WarningTopic : std::uint32_t {
    other = SOCBS_WARNING_OTHER,
    ignored_key = SOCBS_WARNING_IGNORED_KEY,
    swapped_axes = SOCBS_WARNING_SWAPPED_AXES,
    assumption = SOCBS_WARNING_ASSUMPTION,
    point_robots = SOCBS_WARNING_POINT_ROBOTS,
};

/// Something in a file that was read, but perhaps not as its author meant.
struct Warning {
    /// Copies a C handle.
    explicit Warning(const socbs_warning *warning)
        : topic(static_cast<WarningTopic>(
              detail::get<socbs_warning_topic>(socbs_warning_about, warning))),
          line(detail::get<std::size_t>(socbs_warning_line, warning)),
          key(detail::text(socbs_warning_key, warning)),
          message(detail::text(socbs_warning_message, warning)) {}

    WarningTopic topic;
    /// From 1, or 0 if it concerns the whole file.
    std::size_t line;
    /// Empty unless it concerns a key.
    std::string key;
    /// For people. It names the file and the line.
    std::string message;
};

namespace detail {

template <class Count, class Lend, class Owner>
std::vector<Warning> warnings(Count count_of, Lend lend, Owner owner) {
    const auto count = get<std::size_t>(count_of, owner);
    std::vector<Warning> all;
    all.reserve(count);
    for (std::size_t index = 0; index < count; ++index) {
        all.emplace_back(get<const socbs_warning *>(lend, owner, index));
    }
    return all;
}

} // namespace detail

/// A directed graph of locations. It keeps distance tables between solves, so build it once.
class Map : public detail::Shared<socbs_map, socbs_map_free> {
public:
    /// Takes over a C handle.
    explicit Map(socbs_map *map) : Shared(map) {}

    /// `blocked[y * width + x]` is 0 for a free cell.
    static Map grid(std::uint32_t width, std::uint32_t height,
                    const std::vector<std::uint8_t> &blocked) {
        return Map(detail::get<socbs_map *>(socbs_map_new_grid, width, height, blocked.data(),
                                            blocked.size()));
    }

    /// A two-way aisle needs an edge in each direction.
    static Map graph(std::size_t location_count, const std::vector<Edge> &edges) {
        return Map(detail::get<socbs_map *>(socbs_map_new_graph, location_count, edges.data(),
                                            edges.size()));
    }

    /// A graph whose lengths are in ticks, so many of which make a unit of time.
    static Map graph_in_ticks(std::size_t location_count, const std::vector<Edge> &edges,
                              std::uint32_t ticks_per_unit) {
        return Map(detail::get<socbs_map *>(socbs_map_new_graph_in_ticks, location_count,
                                            edges.data(), edges.size(), ticks_per_unit));
    }

    /// Reads a MovingAI `.map` file.
    static Map load(const std::string &file) {
        return Map(detail::get<socbs_map *>(socbs_map_load, file.c_str()));
    }

    /// A copy that lacks these moves. For a one-way aisle, name those against its direction.
    [[nodiscard]] Map without_edges(const std::vector<Move> &moves) const {
        return Map(detail::get<socbs_map *>(socbs_map_new_without_edges, get(), moves.data(),
                                            moves.size()));
    }

    /// The same locations and edges under these rules.
    [[nodiscard]] Map with_rules(const Rules &rules) const {
        return Map(detail::get<socbs_map *>(socbs_map_new_with_rules, get(), rules.get()));
    }

    /// This map under its own rules and these too. This is the call for the map of a Site.
    [[nodiscard]] Map with_added_rules(const Rules &rules) const {
        return Map(detail::get<socbs_map *>(socbs_map_new_with_added_rules, get(), rules.get()));
    }

    /// Whether two robots could not stand at these locations at once.
    bool overlaps(Location one, Location other) const {
        return detail::get<bool>(socbs_map_overlaps, get(), one, other);
    }

    std::vector<Edge> edges() const { return detail::list<Edge>(socbs_map_edges, get()); }

    /// The true length of an edge, which edges() rounds. Empty if there is no such edge.
    std::optional<double> edge_time(Location from, Location to) const {
        return detail::find<double>(socbs_map_edge_time, get(), from, to);
    }

    std::size_t location_count() const {
        return detail::get<std::size_t>(socbs_map_location_count, get());
    }

    /// Empty if the map is not a grid.
    std::optional<GridSize> grid_size() const {
        return detail::find<GridSize>([this](GridSize *size) {
            return socbs_map_grid_size(get(), &size->width, &size->height);
        });
    }

    Location location_at(Cell cell) const {
        return detail::get<Location>(socbs_map_location_at, get(), cell.x, cell.y);
    }

    Cell cell_of(Location location) const {
        return detail::get<Cell>(socbs_map_cell_of, get(), location);
    }

    /// Copies of a map share one cache.
    void set_cache_limit(std::size_t bytes) const {
        detail::check(socbs_map_set_cache_limit(get(), bytes));
    }

    std::size_t cache_bytes() const {
        return detail::get<std::size_t>(socbs_map_cache_bytes, get());
    }
};

/// A map and the tasks on it.
class Instance : public detail::Shared<socbs_instance, socbs_instance_free> {
public:
    /// Takes over a C handle.
    explicit Instance(socbs_instance *instance) : Shared(instance) {}

    /// Agent `i` has `tasks[i]`.
    Instance(const Map &map, const std::vector<Task> &tasks)
        : Shared(detail::get<socbs_instance *>(socbs_instance_new, map.get(), tasks.data(),
                                               tasks.size())) {}

    /// Agent `i` has `jobs[i]`.
    static Instance with_jobs(const Map &map, const std::vector<Job> &jobs) {
        std::vector<detail::JobHandle> owners;
        std::vector<const socbs_job *> handles;
        handles.reserve(jobs.size());
        for (const Job &job : jobs) {
            handles.push_back(owners.emplace_back(detail::handle(job)).get());
        }
        return Instance(detail::get<socbs_instance *>(socbs_instance_new_with_jobs, map.get(),
                                                      handles.data(), handles.size()));
    }

    /// Reads the jobs of the first robots of a stops file, or of all.
    static Instance load_stops(const Map &map, const std::string &file,
                               std::size_t agents = SIZE_MAX) {
        return Instance(detail::get<socbs_instance *>(socbs_instance_load_stops, map.get(),
                                                      file.c_str(), agents));
    }

    /// Reads the first rows of a MovingAI `.scen` file, or all of them.
    static Instance load(const Map &map, const std::string &file, std::size_t rows = SIZE_MAX) {
        return Instance(
            detail::get<socbs_instance *>(socbs_instance_load, map.get(), file.c_str(), rows));
    }

    /// Reads a libMultiRobotPlanning grid or roadmap, with its first agents or all of them.
    static Instance load_yaml(const std::string &file, std::size_t agents = SIZE_MAX) {
        return Instance(
            detail::get<socbs_instance *>(socbs_instance_load_yaml, file.c_str(), agents));
    }

    /// The name that a file gave the agent, or else its number.
    std::string agent_name(std::uint32_t agent) const {
        return detail::text(socbs_instance_agent_name, get(), agent);
    }

    /// The name that a file gave the location, or else its number.
    std::string location_name(std::uint32_t location) const {
        return detail::text(socbs_instance_location_name, get(), location);
    }

    /// What the reader of its file left out or assumed. Show them to whoever wrote the file.
    std::vector<Warning> warnings() const {
        return detail::warnings(socbs_instance_warning_count, socbs_instance_warning, get());
    }

    Map map() const { return Map(detail::get<socbs_map *>(socbs_instance_map, get())); }

    std::vector<Task> tasks() const { return detail::list<Task>(socbs_instance_tasks, get()); }

    std::size_t agent_count() const {
        return detail::get<std::size_t>(socbs_instance_agent_count, get());
    }
};

} // namespace socbs

#endif
