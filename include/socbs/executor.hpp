// Running a plan on a fleet, and changing it while the fleet moves.

#ifndef SOCBS_EXECUTOR_HPP
#define SOCBS_EXECUTOR_HPP

#include "solve.hpp"

namespace socbs {

using Duty = socbs_duty;
using Progress = socbs_progress;
using Release = socbs_release;
using Wait = socbs_wait;

/// Why an agent is not released any further: see socbs_reason.
enum class Reason : std::uint32_t {
    broken_down = SOCBS_REASON_BROKEN_DOWN,
    at_goal = SOCBS_REASON_AT_GOAL,
    no_route = SOCBS_REASON_NO_ROUTE,
    held = SOCBS_REASON_HELD,
    closed_location = SOCBS_REASON_CLOSED_LOCATION,
    closed_edge = SOCBS_REASON_CLOSED_EDGE,
    replan_under_way = SOCBS_REASON_REPLAN_UNDER_WAY,
    replan_dropped = SOCBS_REASON_REPLAN_DROPPED,
    waits_for = SOCBS_REASON_WAITS_FOR,
    horizon_used = SOCBS_REASON_HORIZON_USED,
    at_stop = SOCBS_REASON_AT_STOP,
};

/// A reason, and the move that it is about: see socbs_explanation.
struct Explanation {
    Reason reason;
    Location from;
    Location to;
    Agent awaited;
};

/// The changes of one replan, which take effect together or not at all. Calls chain.
class Changes : public detail::Settings<Changes, socbs_changes, socbs_changes_free> {
public:
    Changes() : Settings(socbs_changes_new) {}

    Changes &goal(Agent agent, Location location) {
        return set(socbs_changes_set_goal, agent, location);
    }
    /// Outcome::added_agents has its id.
    Changes &add_agent(Task task) { return set(socbs_changes_add_agent, task.start, task.goal); }
    /// Only its stops, its ending and its priority count.
    Changes &job(Agent agent, const Job &next) {
        return set(socbs_changes_set_job, agent, detail::handle(next).get());
    }
    Changes &add_job(const Job &first) {
        return set(socbs_changes_add_job, detail::handle(first).get());
    }
    Changes &remove_agent(Agent agent) { return set(socbs_changes_remove_agent, agent); }
    Changes &break_down(Agent agent) { return set(socbs_changes_break_down, agent); }
    /// Holds only if the replan is adopted. For a spill or a person use Executor::close_location.
    Changes &block(Location location) { return set(socbs_changes_block, location); }
    Changes &unblock(Location location) { return set(socbs_changes_unblock, location); }
    Changes &runway(std::uint32_t steps) { return set(socbs_changes_set_runway, steps); }
};

/// A change of plan under way. Destroying it does not end it: finish it or abandon it.
class Replan : public detail::Unique<socbs_replan, socbs_replan_free> {
public:
    /// Searches, on any thread and without touching the executor. If the callback throws, the
    /// replan is solved as far as it got, and can still be finished.
    void solve(const Options &options = Options()) {
        const socbs_result result = socbs_replan_solve(get_mutable(), options.get());
        options.rethrow();
        detail::check(result);
    }

private:
    friend class Executor;
    explicit Replan(socbs_replan *replan) : Unique(replan) {}
};

/// Runs a plan. Agents that drive no further than they are released never collide or deadlock.
class Executor : public detail::Unique<socbs_executor, socbs_executor_free> {
public:
    /// Every agent is at step 0, and the first releases are ready to take.
    explicit Executor(const Plan &plan)
        : Unique(detail::get<socbs_executor *>(socbs_executor_new, plan.get())) {}

    void set_horizon(std::uint32_t steps) {
        detail::check(socbs_executor_set_horizon(get_mutable(), steps));
    }

    void set_reorder(bool reorder) {
        detail::check(socbs_executor_set_reorder(get_mutable(), reorder));
    }

    /// The agent has reached this step, and so has left every location before it.
    void report(Agent agent, std::uint32_t step) {
        detail::check(socbs_executor_report(get_mutable(), agent, step));
    }

    /// The stop that the agent may begin where it stands, or its leaving the floor.
    std::optional<Duty> due(Agent agent) const {
        return detail::find<Duty>(socbs_executor_due, get(), agent);
    }

    /// Until this is called, the agent is released no further.
    void report_stop_done(Agent agent, std::uint32_t stop) {
        detail::check(socbs_executor_report_stop_done(get_mutable(), agent, stop));
    }

    void report_left(Agent agent) {
        detail::check(socbs_executor_report_left(get_mutable(), agent));
    }

    /// The agents that may drive further than when this was last called.
    [[nodiscard]] std::vector<Release> take_releases() {
        return detail::list<Release>(socbs_executor_take_releases, get_mutable());
    }

    /// Releases nobody into a location until it is reopened, whatever becomes of any replan.
    /// Returns the agents that are there or have already been released into it.
    std::vector<Agent> close_location(Location location) {
        return detail::list<Agent>(socbs_executor_close_location, get_mutable(), location);
    }

    void reopen_location(Location location) {
        detail::check(socbs_executor_reopen_location(get_mutable(), location));
    }

    /// As close_location, for one edge in one direction.
    std::vector<Agent> close_edge(Location from, Location to) {
        return detail::list<Agent>(socbs_executor_close_edge, get_mutable(), from, to);
    }

    void reopen_edge(Location from, Location to) {
        detail::check(socbs_executor_reopen_edge(get_mutable(), from, to));
    }

    /// Releases an agent no further until it is resumed. Returns how far it may still drive.
    Progress hold(Agent agent) {
        return detail::get<Progress>(socbs_executor_hold, get_mutable(), agent);
    }

    void resume(Agent agent) { detail::check(socbs_executor_resume(get_mutable(), agent)); }

    std::vector<Agent> agents() const { return detail::list<Agent>(socbs_executor_agents, get()); }

    Progress progress(Agent agent) const {
        return detail::get<Progress>(socbs_executor_progress, get(), agent);
    }

    /// The agent's locations from the step that it has reached to its goal.
    Path route(Agent agent) const {
        return detail::list<Location>(socbs_executor_route, get(), agent);
    }

    /// Why the agent is not released one step further.
    Explanation reason(Agent agent) const {
        const auto found = detail::get<socbs_explanation>(socbs_executor_reason, get(), agent);
        return {static_cast<Reason>(found.reason), found.from, found.to, found.awaited};
    }

    /// Who keeps the agent from being released one step further, if anyone.
    std::optional<Wait> waiting_for(Agent agent) const {
        return detail::find<Wait>(socbs_executor_waiting_for, get(), agent);
    }

    bool is_finished() const { return detail::get<bool>(socbs_executor_is_finished, get()); }

    /// Begins, solves and finishes a replan. If the callback throws, the old plan stays in force.
    [[nodiscard]] Outcome replan(const Changes &changes, const Options &options = Options()) {
        // socbs_executor_replan would adopt a plan, and the exception would then hide that it had.
        Replan pending = begin_replan(changes);
        try {
            pending.solve(options);
        } catch (...) {
            abandon_replan();
            throw;
        }
        return finish_replan(pending);
    }

    /// Until the replan is finished or abandoned, nobody is released past their runway.
    [[nodiscard]] Replan begin_replan(const Changes &changes) {
        return Replan(
            detail::get<socbs_replan *>(socbs_executor_begin_replan, get_mutable(), changes.get()));
    }

    /// Adopts the plan of a solved replan, if it found one: see Outcome::adopted.
    [[nodiscard]] Outcome finish_replan(Replan &solved) {
        return Outcome(detail::get<socbs_outcome *>(socbs_executor_finish_replan, get_mutable(),
                                                    solved.get_mutable()));
    }

    void abandon_replan() { detail::check(socbs_executor_abandon_replan(get_mutable())); }
};

} // namespace socbs

#endif
