// Layouts in metres, robots with a size, and the map that the two make.

#ifndef SOCBS_SITE_HPP
#define SOCBS_SITE_HPP

#include "map.hpp"

namespace socbs {

/// Start each from {} and set what you need. Their pointers are read only while they are added.
using Lane = socbs_lane;
using LayoutNode = socbs_layout_node;
using RobotModel = socbs_robot_model;

/// Nodes and lanes in metres. Site checks them.
class Layout : public detail::Settings<Layout, socbs_layout, socbs_layout_free> {
public:
    Layout() : Settings(socbs_layout_new) {}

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
    Layout &add_station(const std::string &name, const std::vector<Location> &nodes) {
        return set(socbs_layout_add_station, name.c_str(), nodes.data(), nodes.size());
    }
};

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
        std::vector<const char *> masks;
        masks.reserve(keep_out.size());
        for (const std::string &mask : keep_out) {
            masks.push_back(mask.c_str());
        }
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
};

} // namespace socbs

#endif
