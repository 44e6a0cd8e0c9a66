// socbs for C++17: a header-only wrapper of socbs.h.
// SPDX-License-Identifier: MIT OR Apache-2.0
//
// socbs.h is the reference for meanings, defaults and ranges. Names follow it: Plan::path calls
// socbs_plan_path, and Options::seed calls socbs_options_set_seed.
//
// Errors     A call that fails throws socbs::Error. A search that finds no plan is not an error.
// Ownership  Each object owns what it needs, so they may be destroyed in any order. Those that
//            never change, and a CancelToken, are cheap to copy. The others can only be moved.
//            Using a moved-from object throws.
// Lists      Paths and other lists are vectors of your own.
// Threads    Any number of threads may use an object as const. Any other use needs it alone,
//            except of a Fleet, which any threads may use at once.

#ifndef SOCBS_HPP
#define SOCBS_HPP

#include "socbs/error.hpp"
#include "socbs/executor.hpp"
#include "socbs/fleet.hpp"
#include "socbs/map.hpp"
#include "socbs/options.hpp"
#include "socbs/plan.hpp"
#include "socbs/replay.hpp"
#include "socbs/simulate.hpp"
#include "socbs/simulated_robots.hpp"
#include "socbs/site.hpp"
#include "socbs/solve.hpp"
#include "socbs/vda5050.hpp"

namespace socbs {

/// The version of the library that is running, as "major.minor.patch".
inline std::string_view version() noexcept { return socbs_version(); }

} // namespace socbs

#endif
