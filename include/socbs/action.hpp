// What a vehicle does at a node or along a lane, in the terms of VDA 5050.

#ifndef SOCBS_ACTION_HPP
#define SOCBS_ACTION_HPP

#include "detail.hpp"

namespace socbs {

/// What a vehicle may do during an action: see socbs_blocking.
enum class Blocking : std::uint32_t {
    none = SOCBS_BLOCKING_NONE,
    soft = SOCBS_BLOCKING_SOFT,
    single = SOCBS_BLOCKING_SINGLE,
    hard = SOCBS_BLOCKING_HARD,
};

struct VehicleAction {
    /// Its `actionType`.
    std::string type;
    /// A JSON object with a member for each parameter.
    std::string parameters = "{}";
    Blocking blocking = Blocking::hard;
};

namespace detail {

/// It points into the action.
inline socbs_vehicle_action view(const VehicleAction &action) {
    return {action.type.c_str(), action.parameters.c_str(),
            static_cast<std::uint32_t>(action.blocking)};
}

} // namespace detail

} // namespace socbs

#endif
