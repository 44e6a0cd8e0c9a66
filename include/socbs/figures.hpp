// A fleet's running figures.

#ifndef SOCBS_FIGURES_HPP
#define SOCBS_FIGURES_HPP

#include "detail.hpp"

namespace socbs {

using OldestStop = socbs_oldest_stop;
using PlaceFigures = socbs_place_figures;
using RobotFigures = socbs_robot_figures;

/// What a fleet has done, as of one moment. Times are in the map's unit.
class Figures : public detail::Shared<socbs_figures, socbs_figures_free> {
public:
    /// Takes over a C handle.
    explicit Figures(socbs_figures *figures) : Shared(figures) {}

    std::uint64_t stops_done() const { return totals().stops_done; }

    /// The time for which robots had a stop to make, and nothing left to do of their release.
    double wait_time() const { return totals().wait_time; }

    /// The locations at which robots have waited, from the longest time.
    std::vector<PlaceFigures> places() const {
        return detail::list<PlaceFigures>(socbs_figures_places, get());
    }

    /// Those on the floor, by ascending id.
    std::vector<RobotFigures> robots() const {
        return detail::list<RobotFigures>(socbs_figures_robots, get());
    }

    /// Of the unfinished stops, the one that was given first.
    std::optional<OldestStop> oldest_stop() const {
        return detail::find<OldestStop>(socbs_figures_oldest_stop, get());
    }

private:
    socbs_totals totals() const { return detail::get<socbs_totals>(socbs_figures_totals, get()); }
};

} // namespace socbs

#endif
