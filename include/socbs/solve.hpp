// Solving, and what comes of it.

#ifndef SOCBS_SOLVE_HPP
#define SOCBS_SOLVE_HPP

#include "options.hpp"
#include "plan.hpp"

namespace socbs {

/// Why a solve ended, with or without a plan: see socbs_status.
enum class Status : std::uint32_t {
    first_plan = SOCBS_STATUS_FIRST_PLAN,
    deadline = SOCBS_STATUS_DEADLINE,
    exhausted = SOCBS_STATUS_EXHAUSTED,
    unsolvable = SOCBS_STATUS_UNSOLVABLE,
    optimal = SOCBS_STATUS_OPTIMAL,
    cancelled = SOCBS_STATUS_CANCELLED,
    work_limit = SOCBS_STATUS_WORK_LIMIT,
    memory_limit = SOCBS_STATUS_MEMORY_LIMIT,
};

/// The word that plan files use, such as "first-plan".
inline std::string_view name(Status status) {
    return detail::get<const char *>(socbs_status_name, static_cast<std::uint32_t>(status));
}

/// A figure of a search: see socbs_stat.
enum class Stat : std::uint32_t {
    cost = SOCBS_STAT_COST,
    lower_bound = SOCBS_STAT_LOWER_BOUND,
    first_plan_seconds = SOCBS_STAT_FIRST_PLAN_SECONDS,
    search_seconds = SOCBS_STAT_SEARCH_SECONDS,
    nodes_expanded = SOCBS_STAT_NODES_EXPANDED,
    gap = SOCBS_STAT_GAP,
    work = SOCBS_STAT_WORK,
};

using Obstruction = socbs_obstruction;

/// How a solve or a replan ended.
class Outcome : public detail::Shared<socbs_outcome, socbs_outcome_free> {
public:
    /// Takes over a C handle.
    explicit Outcome(socbs_outcome *outcome) : Shared(outcome) {}

    Status status() const {
        return static_cast<Status>(detail::get<socbs_status>(socbs_outcome_status, get()));
    }

    /// False after any replan, whose plan goes to the executor: see adopted.
    bool has_plan() const { return detail::get<bool>(socbs_outcome_has_plan, get()); }

    /// Throws ErrorCode::absent if there is none.
    Plan plan() const { return Plan(detail::get<socbs_plan *>(socbs_outcome_plan, get())); }

    /// Throws ErrorCode::absent if the figure needs a plan and none was found.
    double stat(Stat which) const {
        return detail::get<double>(socbs_outcome_stat, get(), static_cast<std::uint32_t>(which));
    }

    /// From the first plan to the one returned.
    std::vector<Improvement> improvements() const {
        const auto count = detail::get<std::size_t>(socbs_outcome_improvement_count, get());
        std::vector<Improvement> all(count);
        for (std::size_t index = 0; index < all.size(); ++index) {
            all[index] = detail::copy(
                detail::get<const socbs_improvement *>(socbs_outcome_improvement, get(), index));
        }
        return all;
    }

    /// An agent with no route to its goal, when that is what makes the instance unsolvable.
    std::optional<Agent> stranded_agent() const {
        return detail::find<Agent>(socbs_outcome_stranded_agent, get());
    }

    /// The stop of its job that it cannot reach, counted from 0.
    std::optional<std::size_t> stranded_stop() const {
        return detail::find<std::size_t>(socbs_outcome_stranded_stop, get());
    }

    /// An agent that another keeps from its stop, when that is what makes the instance unsolvable.
    std::optional<Obstruction> obstruction() const {
        return detail::find<Obstruction>(socbs_outcome_obstruction, get());
    }

    /// Whether a replan put a new plan in force. If not, none of its changes was made.
    bool adopted() const { return detail::get<bool>(socbs_outcome_adopted, get()); }

    /// The ids of the agents that a replan added, in the order given.
    std::vector<Agent> added_agents() const {
        return detail::list<Agent>(socbs_outcome_added_agents, get());
    }
};

namespace detail {

/// Runs a search. An exception from its callback goes before any error of its own.
template <class Function, class... Inputs>
Outcome search(const Options &options, Function function, Inputs... inputs) {
    socbs_outcome *raw = nullptr;
    const socbs_result result = function(inputs..., options.get(), &raw);
    std::unique_ptr<socbs_outcome, Deleter<socbs_outcome, socbs_outcome_free>> outcome(raw);
    options.rethrow();
    check(result);
    return Outcome(outcome.release());
}

} // namespace detail

/// Plans an instance, and blocks until the search ends. The outcome need not hold a plan.
[[nodiscard]] inline Outcome solve(const Instance &instance, const Options &options = Options()) {
    return detail::search(options, socbs_solve, instance.get());
}

/// As solve, but starts from the paths of an earlier plan that still serve.
[[nodiscard]] inline Outcome improve(const Instance &instance, const Plan &plan,
                                     const Options &options = Options()) {
    return detail::search(options, socbs_improve, instance.get(), plan.get());
}

} // namespace socbs

#endif
