// Running a plan under random delays.

#ifndef SOCBS_SIMULATE_HPP
#define SOCBS_SIMULATE_HPP

#include "plan.hpp"

namespace socbs {

/// The settings of a simulation. Setters chain, and throw if their value is out of range.
class Simulation : public detail::Settings<Simulation, socbs_simulation, socbs_simulation_free> {
public:
    Simulation() : Settings(socbs_simulation_new) {}

    Simulation &delays(double slow_share, double probability, std::uint32_t duration) {
        return set(socbs_simulation_set_delays, slow_share, probability, duration);
    }
    Simulation &runs(std::uint32_t count) { return set(socbs_simulation_set_runs, count); }
    Simulation &seed(std::uint64_t value) { return set(socbs_simulation_set_seed, value); }
    Simulation &reorder(bool value) { return set(socbs_simulation_set_reorder, value); }
    Simulation &horizon(std::uint32_t steps) { return set(socbs_simulation_set_horizon, steps); }
};

/// The figures of a simulation, in the units of edge lengths: see socbs_estimate.
struct SimulationReport {
    double execution_time;
    double wait_time;
    double makespan;
    double standard_error;
};

[[nodiscard]] inline SimulationReport simulate(const Plan &plan,
                                               const Simulation &simulation = Simulation()) {
    using Free = detail::Deleter<socbs_simulation_report, socbs_simulation_report_free>;
    const std::unique_ptr<socbs_simulation_report, Free> report(
        detail::get<socbs_simulation_report *>(socbs_simulate, plan.get(), simulation.get()));
    const auto estimate = [&report](socbs_estimate which) {
        return detail::get<double>(socbs_simulation_report_estimate, report.get(), which);
    };
    return {estimate(SOCBS_ESTIMATE_EXECUTION_TIME), estimate(SOCBS_ESTIMATE_WAIT_TIME),
            estimate(SOCBS_ESTIMATE_MAKESPAN), estimate(SOCBS_ESTIMATE_STANDARD_ERROR)};
}

using TracedMove = socbs_traced_move;

/// The drives of the first run that simulate makes, in the order in which they begin.
[[nodiscard]] inline std::vector<TracedMove> trace(const Plan &plan,
                                                   const Simulation &simulation = Simulation()) {
    return detail::list<TracedMove>(socbs_trace, plan.get(), simulation.get());
}

using TracedMotion = socbs_traced_motion;

/// The gear, the speeds and the part of its lane for each of those drives.
[[nodiscard]] inline std::vector<TracedMotion>
trace_motions(const Plan &plan, const Simulation &simulation = Simulation()) {
    return detail::list<TracedMotion>(socbs_trace_motions, plan.get(), simulation.get());
}

} // namespace socbs

#endif
