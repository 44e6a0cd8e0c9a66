// The settings of a fleet, and the options and the report of one planning call.

#ifndef SOCBS_FLEET_SETTINGS_HPP
#define SOCBS_FLEET_SETTINGS_HPP

#include "options.hpp"

namespace socbs {

/// How a fleet's routes are chosen: see socbs_method.
enum class Method : std::uint32_t {
    window = SOCBS_METHOD_WINDOW,
    pibt = SOCBS_METHOD_PIBT,
};

/// What may have happened between a snapshot and the restart: see socbs_recovery.
enum class Recovery : std::uint32_t {
    exact = SOCBS_RECOVERY_EXACT,
    confirm = SOCBS_RECOVERY_CONFIRM,
};

/// How a fleet plans and releases. Calls chain.
class FleetSettings
    : public detail::Settings<FleetSettings, socbs_fleet_settings, socbs_fleet_settings_free> {
public:
    FleetSettings() : Settings(socbs_fleet_settings_new) {}

    FleetSettings &method(Method value) {
        return set(socbs_fleet_settings_set_method, static_cast<std::uint32_t>(value));
    }
    FleetSettings &horizon(std::uint32_t drives) {
        return set(socbs_fleet_settings_set_horizon, drives);
    }
    FleetSettings &horizon_metres(double metres) {
        return set(socbs_fleet_settings_set_horizon_metres, metres);
    }
    FleetSettings &horizon_time(double time) {
        return set(socbs_fleet_settings_set_horizon_time, time);
    }
    FleetSettings &runway(std::uint32_t drives) {
        return set(socbs_fleet_settings_set_runway, drives);
    }
    FleetSettings &gate_notice(std::uint32_t drives) {
        return set(socbs_fleet_settings_set_gate_notice, drives);
    }
    FleetSettings &patience(double time) { return set(socbs_fleet_settings_set_patience, time); }
    FleetSettings &stall_time(double time) {
        return set(socbs_fleet_settings_set_stall_time, time);
    }
    FleetSettings &parks_idle(bool value) { return set(socbs_fleet_settings_set_parks_idle, value); }
    FleetSettings &threads(std::size_t count) {
        return set(socbs_fleet_settings_set_threads, count);
    }
    FleetSettings &seed(std::uint64_t value) { return set(socbs_fleet_settings_set_seed, value); }
    FleetSettings &work_limit(std::uint64_t work) {
        return set(socbs_fleet_settings_set_work_limit, work);
    }
    FleetSettings &memory_limit(std::size_t bytes) {
        return set(socbs_fleet_settings_set_memory_limit, bytes);
    }
};

/// What one planning call is asked. Calls chain.
class PlanningOptions : public detail::Unique<socbs_planning_options, socbs_planning_options_free> {
public:
    explicit PlanningOptions(Seconds deadline)
        : Unique(
              detail::get<socbs_planning_options *>(socbs_planning_options_new, deadline.count())) {}

    PlanningOptions &cancel_token(const CancelToken &token) {
        detail::check(socbs_planning_options_set_cancel_token(get_mutable(), token.get()));
        return *this;
    }
};

/// A count of what a planning call did: see socbs_counter.
enum class Counter : std::uint32_t {
    robots = SOCBS_COUNTER_ROBOTS,
    queued = SOCBS_COUNTER_QUEUED,
    in_rescues = SOCBS_COUNTER_IN_RESCUES,
    tables = SOCBS_COUNTER_TABLES,
    attempts = SOCBS_COUNTER_ATTEMPTS,
    improvements = SOCBS_COUNTER_IMPROVEMENTS,
};

/// What one planning call did.
class PlanningReport : public detail::Shared<socbs_planning_report, socbs_planning_report_free> {
public:
    /// Takes over a C handle.
    explicit PlanningReport(socbs_planning_report *report) : Shared(report) {}

    /// False if the plan in force is still the old one.
    bool has_planned() const { return detail::get<bool>(socbs_planning_report_has_planned, get()); }
    bool is_cancelled() const {
        return detail::get<bool>(socbs_planning_report_is_cancelled, get());
    }
    std::uint64_t work() const {
        return detail::get<std::uint64_t>(socbs_planning_report_work, get());
    }
    std::uint64_t counter(Counter which) const {
        return detail::get<std::uint64_t>(socbs_planning_report_counter, get(),
                                          static_cast<std::uint32_t>(which));
    }
    Seconds elapsed() const {
        return Seconds(detail::get<double>(socbs_planning_report_seconds, get()));
    }
};

} // namespace socbs

#endif
