// Repeating the calls that a fleet has recorded.

#ifndef SOCBS_REPLAY_HPP
#define SOCBS_REPLAY_HPP

#include "map.hpp"

namespace socbs {

using ReplaySummary = socbs_replay_summary;

/// The map must have been built as it was for the fleet. Unless `trace_file` is empty, the moves
/// that the robots reported are written there, for `socbs view`.
inline ReplaySummary replay(const Map &map, const std::string &file,
                            const std::string &trace_file = {}) {
    const char *const trace = trace_file.empty() ? nullptr : trace_file.c_str();
    return detail::get<ReplaySummary>(socbs_replay, map.get(), file.c_str(), trace);
}

} // namespace socbs

#endif
