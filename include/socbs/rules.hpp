// What a floor is like beyond its graph.

#ifndef SOCBS_RULES_HPP
#define SOCBS_RULES_HPP

#include "detail.hpp"

namespace socbs {

using Location = std::uint32_t;
using Model = std::uint32_t;
using Part = socbs_part;
using Point = socbs_point;
using Sharing = socbs_sharing;

/// A location, as robots of one model or of any use it.
inline Part at(Location location, std::optional<Model> model = std::nullopt) {
    return {location, location, model.has_value(), model.value_or(0)};
}

/// An edge in one direction, likewise.
inline Part along(Location from, Location to, std::optional<Model> model = std::nullopt) {
    return {from, to, model.has_value(), model.value_or(0)};
}

/// What overlaps, who may go where, and how robots turn. Calls chain. Map::with_rules checks them.
class Rules : public detail::Settings<Rules, socbs_rules, socbs_rules_free> {
public:
    Rules() : Settings(socbs_rules_new) {}

    Rules &model(Model id, double speed, double turn_time) {
        return set(socbs_rules_set_model, id, speed, turn_time);
    }
    /// The speed that a model gains, and can shed, in a unit of time.
    Rules &acceleration(Model id, double speeding_up, double braking) {
        return set(socbs_rules_set_acceleration, id, speeding_up, braking);
    }
    /// Only one robot at a time may use any of these.
    Rules &overlap(const std::vector<Part> &parts) {
        return set(socbs_rules_add_overlap, parts.data(), parts.size());
    }
    /// An overlap in which no robot chooses to rest.
    Rules &zone(const std::vector<Part> &parts) {
        return set(socbs_rules_add_zone, parts.data(), parts.size());
    }
    /// A zone into which a Fleet may let several robots.
    Rules &shared_zone(const std::vector<Part> &parts, const Sharing &sharing) {
        return set(socbs_rules_add_shared_zone, parts.data(), parts.size(), &sharing);
    }
    Rules &parking(Location location) { return set(socbs_rules_add_parking, location); }
    Rules &bar(const Part &part) { return set(socbs_rules_bar, &part); }
    Rules &no_stopping(Location location) { return set(socbs_rules_no_stopping, location); }
    /// A door or a lift, for a Fleet.
    Rules &gate(Location from, Location to) { return set(socbs_rules_add_gate, from, to); }
    Rules &time(Model id, Location from, Location to, double value) {
        return set(socbs_rules_set_time, id, from, to, value);
    }
    /// One for each location of a graph. Turning needs them.
    Rules &positions(const std::vector<Point> &points) {
        return set(socbs_rules_set_positions, points.data(), points.size());
    }
};

} // namespace socbs

#endif
