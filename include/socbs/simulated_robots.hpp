// Robots for testing a fleet manager without real ones.

#ifndef SOCBS_SIMULATED_ROBOTS_HPP
#define SOCBS_SIMULATED_ROBOTS_HPP

#include "fleet.hpp"
#include "simulate.hpp"

namespace socbs {

/// The robots that `socbs run` simulates. They take a fleet's releases, report to it, set its time,
/// and have every gate granted at once. Stops and planning calls are yours.
class SimulatedRobots : public detail::Unique<socbs_simulated_robots, socbs_simulated_robots_free> {
public:
    /// For the fleet's robots as they stand, at time 0.
    explicit SimulatedRobots(const Fleet &fleet) : Unique(make(fleet, nullptr)) {}

    /// With the delays and the seed of a simulation.
    SimulatedRobots(const Fleet &fleet, const Simulation &simulation)
        : Unique(make(fleet, simulation.get())) {}

    /// Drives on until a time in the map's unit, and returns the drives on the way.
    std::vector<TracedMove> run_until(Fleet &fleet, double time) {
        detail::check(socbs_simulated_robots_run_until(get_mutable(), fleet.get(), time));
        return detail::list<TracedMove>(socbs_simulated_robots_moves, get());
    }

private:
    static socbs_simulated_robots *make(const Fleet &fleet, const socbs_simulation *simulation) {
        return detail::get<socbs_simulated_robots *>(socbs_simulated_robots_new, fleet.get(),
                                                     simulation);
    }
};

} // namespace socbs

#endif
