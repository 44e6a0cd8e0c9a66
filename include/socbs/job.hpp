// What one robot has to do.

#ifndef SOCBS_JOB_HPP
#define SOCBS_JOB_HPP

#include "rules.hpp"

namespace socbs {

/// A place where a robot has something to do: see socbs_stop.
struct Stop {
    /// Any one of these will do.
    std::vector<Location> locations;
    double dwell = 0;
    std::optional<double> heading = std::nullopt;
    /// What the robot is afterwards.
    std::optional<Model> model = std::nullopt;
};

/// What a robot does after its last stop: see socbs_ending.
enum class Ending : std::uint32_t {
    stay = SOCBS_ENDING_STAY,
    rest = SOCBS_ENDING_REST,
    leave = SOCBS_ENDING_LEAVE,
    pinned = SOCBS_ENDING_PINNED,
};

/// A start, stops in order, and an ending: see socbs_job.
struct Job {
    Location start = 0;
    std::vector<Stop> stops = {};
    Ending ending = Ending::rest;
    /// Unless this is empty, the robot ends at one of these, whatever `ending` says.
    std::vector<Location> parking = {};
    double heading = 0;
    Model model = 0;
    std::uint32_t priority = 1;
};

namespace detail {

/// It points into the stop.
inline socbs_stop view(const Stop &stop) {
    return {stop.locations.data(),    stop.locations.size(),    stop.dwell,
            stop.heading.has_value(), stop.heading.value_or(0), stop.model.has_value(),
            stop.model.value_or(0)};
}

using JobHandle = std::unique_ptr<socbs_job, Deleter<socbs_job, socbs_job_free>>;

inline JobHandle handle(const Job &job) {
    JobHandle made(get<socbs_job *>(socbs_job_new, job.start));
    check(socbs_job_set_heading(made.get(), job.heading));
    check(socbs_job_set_model(made.get(), job.model));
    check(socbs_job_set_priority(made.get(), job.priority));
    check(socbs_job_set_ending(made.get(), static_cast<std::uint32_t>(job.ending)));
    if (!job.parking.empty()) {
        check(socbs_job_set_parking(made.get(), job.parking.data(), job.parking.size()));
    }
    for (const Stop &stop : job.stops) {
        const socbs_stop raw = view(stop);
        check(socbs_job_add_stop(made.get(), &raw));
    }
    return made;
}

} // namespace detail
} // namespace socbs

#endif
