// Layouts in metres, robots with a size, and the map that the two make.

#ifndef SOCBS_SITE_HPP
#define SOCBS_SITE_HPP

#include "action.hpp"
#include "map.hpp"

namespace socbs {

/// Start each from {} and set what you need. Their pointers are read only while they are added.
using Lane = socbs_lane;
using LayoutNode = socbs_layout_node;
using RobotModel = socbs_robot_model;

using Nearest = socbs_nearest;

namespace detail {

inline std::vector<const char *> c_strings(const std::vector<std::string> &texts) {
    std::vector<const char *> pointers;
    pointers.reserve(texts.size());
    for (const std::string &text : texts) {
        pointers.push_back(text.c_str());
    }
    return pointers;
}

} // namespace detail

/// The models of robot that share a floor, numbered from 0. With none, robots are points.
class Robots : public detail::Unique<socbs_robots, socbs_robots_free> {
public:
    Robots() : Unique(detail::get<socbs_robots *>(socbs_robots_new)) {}
    /// Takes over a C handle.
    explicit Robots(socbs_robots *robots) : Unique(robots) {}

    /// Reads a YAML file of models.
    static Robots load(const std::string &file) {
        return Robots(detail::get<socbs_robots *>(socbs_robots_load, file.c_str()));
    }

    Robots &add(const RobotModel &model) {
        detail::check(socbs_robots_add(get_mutable(), &model));
        return *this;
    }
    /// From a VDA 5050 `factsheet` message. `margin` metres are kept clear of its outline.
    Robots &add_factsheet(std::string_view payload, double margin) {
        detail::check(
            socbs_robots_add_factsheet(get_mutable(), payload.data(), payload.size(), margin));
        return *this;
    }
    /// From the centre of a model's outline to the point that follows the lanes, in metres.
    Robots &reference_offset(Model model, double ahead, double left) {
        detail::check(socbs_robots_set_reference_offset(get_mutable(), model, ahead, left));
        return *this;
    }
    /// Lets a model drive backward, at a speed of its own or with 0 at its usual one.
    Robots &reversing(Model model, bool is_reversible = true, double speed = 0) {
        detail::check(socbs_robots_set_reversing(get_mutable(), model, is_reversible, speed));
        return *this;
    }
    Robots &turns_on_the_spot(Model model, bool turns) {
        detail::check(socbs_robots_set_turns_on_the_spot(get_mutable(), model, turns));
        return *this;
    }
    /// In metres a second squared.
    Robots &acceleration(Model model, double speeding_up, double braking) {
        detail::check(socbs_robots_set_acceleration(get_mutable(), model, speeding_up, braking));
        return *this;
    }
    /// See socbs_robots_set_following.
    Robots &following(Model model, bool reports_progress, bool halts_in_lanes, double spacing) {
        detail::check(socbs_robots_set_following(get_mutable(), model, reports_progress,
                                                 halts_in_lanes, spacing));
        return *this;
    }
};

/// What a layout file does not say. Calls chain.
class LayoutSetup : public detail::Unique<socbs_layout_setup, socbs_layout_setup_free> {
public:
    /// Compile the layout for the same robots.
    explicit LayoutSetup(const Robots &robots)
        : Unique(detail::get<socbs_layout_setup *>(socbs_layout_setup_new, robots.get())) {}

    /// Of a ROS map, in metres.
    LayoutSetup &cell_size(double metres) {
        detail::check(socbs_layout_setup_set_cell_size(get_mutable(), metres));
        return *this;
    }
    LayoutSetup &keep_out(const std::string &mask) {
        detail::check(socbs_layout_setup_add_mask(get_mutable(), mask.c_str()));
        return *this;
    }
    /// See socbs_layout_setup_set_counts_default_box.
    LayoutSetup &counts_default_box(bool counts) {
        detail::check(socbs_layout_setup_set_counts_default_box(get_mutable(), counts));
        return *this;
    }
};

/// Nodes and lanes in metres. Site checks them.
class Layout : public detail::Settings<Layout, socbs_layout, socbs_layout_free> {
public:
    Layout() : Settings(socbs_layout_new) {}
    /// Takes over a C handle.
    explicit Layout(socbs_layout *layout) : Settings(layout) {}

    /// Reads one file, or the graph of each fleet of an Open-RMF site. The Site has the warnings.
    static Layout load(const std::vector<std::string> &files, const LayoutSetup &setup) {
        const std::vector<const char *> names = detail::c_strings(files);
        return Layout(
            detail::get<socbs_layout *>(socbs_layout_load, names.data(), names.size(), setup.get()));
    }
    static Layout load(const std::string &file, const Robots &robots) {
        return load(std::vector<std::string>{file}, LayoutSetup(robots));
    }

    std::size_t node_count() const {
        return detail::get<std::size_t>(socbs_layout_node_count, get());
    }
    /// Throws if there is no such node.
    Location location(const std::string &name) const {
        return detail::get<Location>(socbs_layout_location, get(), name.c_str());
    }
    std::string node_name(Location location) const {
        return detail::text(socbs_layout_node_name, get(), location);
    }
    Point position(Location location) const {
        return detail::get<Point>(socbs_layout_position, get(), location);
    }
    /// The numbers of the lanes from one node to another. Throws if there are none.
    std::vector<std::uint32_t> lanes(Location from, Location to) const {
        return detail::list<std::uint32_t>(socbs_layout_lanes, get(), from, to);
    }

    Layout &set_gate(Location from, Location to, bool is_gate = true) {
        return set(socbs_layout_set_gate, from, to, is_gate);
    }
    Layout &set_may_reverse(Location from, Location to, bool may_reverse) {
        return set(socbs_layout_set_may_reverse, from, to, may_reverse);
    }
    Layout &set_parking(Location location, bool is_parking = true) {
        return set(socbs_layout_set_parking, location, is_parking);
    }
    Layout &set_no_stopping(Location location, bool no_stopping = true) {
        return set(socbs_layout_set_no_stopping, location, no_stopping);
    }

    /// The `mapId` that vehicles know a node by.
    Layout &set_map_id(Location location, const std::string &map_id) {
        return set(socbs_layout_set_map_id, location, map_id.c_str());
    }
    /// On the lanes from one node to another, or at a node that is given twice: see
    /// socbs_layout_add_action.
    Layout &add_action(Location from, Location to, const VehicleAction &action, bool is_required) {
        const socbs_vehicle_action raw = detail::view(action);
        return set(socbs_layout_add_action, from, to, &raw, is_required);
    }

    Location add_node(const LayoutNode &node) {
        return detail::get<Location>(socbs_layout_add_node, get_mutable(), &node);
    }
    /// A node on level 0 that is open to all.
    Location add_node(const std::string &name, Point position) {
        LayoutNode node{};
        node.name = name.c_str();
        node.position = position;
        return add_node(node);
    }

    /// Returns the lane's number.
    std::uint32_t add_lane(const Lane &lane) {
        return detail::get<std::uint32_t>(socbs_layout_add_lane, get_mutable(), &lane);
    }
    /// A one-way lane that is open to all, straight or through some points.
    std::uint32_t add_lane(Location from, Location to, const std::vector<Point> &curve = {}) {
        Lane lane{};
        lane.from = from;
        lane.to = to;
        lane.curve = curve.data();
        lane.curve_count = curve.size();
        return add_lane(lane);
    }

    /// Only one robot at a time may use any of these nodes and lanes.
    Layout &add_zone(const std::string &name, const std::vector<Location> &nodes,
                     const std::vector<std::uint32_t> &lanes = {}) {
        return set(socbs_layout_add_zone, name.c_str(), nodes.data(), nodes.size(), lanes.data(),
                   lanes.size());
    }
    /// A zone into which a Fleet may let several robots.
    Layout &add_shared_zone(const std::string &name, const Sharing &sharing,
                            const std::vector<Location> &nodes,
                            const std::vector<std::uint32_t> &lanes = {}) {
        return set(socbs_layout_add_shared_zone, name.c_str(), nodes.data(), nodes.size(),
                   lanes.data(), lanes.size(), &sharing);
    }
    Layout &add_station(const std::string &name, const std::vector<Location> &nodes) {
        return set(socbs_layout_add_station, name.c_str(), nodes.data(), nodes.size());
    }
};

/// A layout and its robots, compiled.
class Site : public detail::Shared<socbs_site, socbs_site_free> {
public:
    /// Takes over a C handle.
    explicit Site(socbs_site *site) : Shared(site) {}

    Site(const Layout &layout, const Robots &robots)
        : Shared(detail::get<socbs_site *>(socbs_site_new, layout.get(), robots.get())) {}

    /// Reads VDMA LIF, an Open-RMF or Nav2 graph, an openTCS plant model or a ROS map.
    static Site load(const std::string &file, const Robots &robots) {
        return Site(detail::get<socbs_site *>(socbs_site_load, file.c_str(), robots.get()));
    }

    /// With a `cell_size` of 0, cells are as large as the largest robot needs to turn.
    static Site load_ros_map(const std::string &file, const Robots &robots, double cell_size,
                             const std::vector<std::string> &keep_out = {}) {
        const std::vector<const char *> masks = detail::c_strings(keep_out);
        return Site(detail::get<socbs_site *>(socbs_site_load_ros_map, file.c_str(), robots.get(),
                                              cell_size, masks.data(), masks.size()));
    }

    /// Its unit of time is the second.
    Map map() const { return Map(detail::get<socbs_map *>(socbs_site_map, get())); }

    /// What had to be left out or assumed. Show them to whoever wrote the layout.
    std::vector<Warning> warnings() const {
        return detail::warnings(socbs_site_warning_count, socbs_site_warning, get());
    }

    /// Each of these throws if the site has no such name.
    Location location(const std::string &name) const {
        return detail::get<Location>(socbs_site_location, get(), name.c_str());
    }
    Model model(const std::string &name) const {
        return detail::get<Model>(socbs_site_model, get(), name.c_str());
    }
    std::vector<Location> station(const std::string &name) const {
        return detail::list<Location>(socbs_site_station, get(), name.c_str());
    }

    std::string node_name(Location location) const {
        return detail::text(socbs_site_node_name, get(), location);
    }
    Point position(Location location) const {
        return detail::get<Point>(socbs_site_position, get(), location);
    }
    /// Of the lane that a model must take.
    std::string lane_name(Model model, Location from, Location to) const {
        return detail::text(socbs_site_lane_name, get(), model, from, to);
    }

    /// The names of its stations, with `parking` if it has parking places.
    std::vector<std::string> stations() const {
        return names<std::size_t>(socbs_site_station_count, socbs_site_station_name);
    }
    /// The names of its models, by their numbers.
    std::vector<std::string> models() const {
        return names<Model>(socbs_site_model_count, socbs_site_model_name);
    }
    /// The lanes that are doors or lifts.
    std::vector<Move> gates() const { return detail::list<Move>(socbs_site_gates, get()); }

    /// Empty if the level has no node.
    std::optional<Nearest> nearest_node(Point position, std::uint32_t level = 0) const {
        return detail::find<Nearest>(socbs_site_nearest_node, get(), level, position.x, position.y);
    }
    /// For a robot that faces `heading` degrees. Empty if the level has no lane for its model.
    std::optional<Nearest> nearest_lane(Model model, Point position, double heading,
                                        std::uint32_t level = 0) const {
        return detail::find<Nearest>(socbs_site_nearest_lane, get(), model, level, position.x,
                                     position.y, heading);
    }

private:
    template <class Index, class Count, class Name>
    std::vector<std::string> names(Count count, Name name) const {
        std::vector<std::string> all(detail::get<std::size_t>(count, get()));
        for (Index index = 0; index < all.size(); ++index) {
            all[index] = detail::text(name, get(), index);
        }
        return all;
    }
};

} // namespace socbs

#endif
