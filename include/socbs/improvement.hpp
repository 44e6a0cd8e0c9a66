// The progress of a solve, and its way into a C++ callback.

#ifndef SOCBS_IMPROVEMENT_HPP
#define SOCBS_IMPROVEMENT_HPP

#include "detail.hpp"

#include <chrono>
#include <exception>
#include <functional>
#include <map>
#include <mutex>
#include <thread>
#include <utility>

namespace socbs {

/// Any std::chrono duration converts to this.
using Seconds = std::chrono::duration<double>;

/// The kind of search that found a plan: see socbs_source.
enum class Source : std::uint32_t {
    configurations = SOCBS_SOURCE_CONFIGURATIONS,
    fleet_tree = SOCBS_SOURCE_FLEET_TREE,
    group_tree = SOCBS_SOURCE_GROUP_TREE,
    agent_tree = SOCBS_SOURCE_AGENT_TREE,
    baseline = SOCBS_SOURCE_BASELINE,
    warm_start = SOCBS_SOURCE_WARM_START,
    traffic_assignment = SOCBS_SOURCE_TRAFFIC_ASSIGNMENT,
    fleet_root = SOCBS_SOURCE_FLEET_ROOT,
    followed_root = SOCBS_SOURCE_FOLLOWED_ROOT,
};

/// A plan that was cheaper than any before it: see socbs_figure.
struct Improvement {
    Seconds time;
    double cost;
    double lower_bound;
    double gap;
    Source source;
};

/// What a callback wants of the solve.
enum class Flow { go_on, stop };

namespace detail {

inline Improvement copy(const socbs_improvement *lent) {
    const auto figure = [lent](socbs_figure which) {
        return get<double>(socbs_improvement_figure, lent, which);
    };
    return {Seconds(figure(SOCBS_FIGURE_SECONDS)), figure(SOCBS_FIGURE_COST),
            figure(SOCBS_FIGURE_LOWER_BOUND), figure(SOCBS_FIGURE_GAP),
            static_cast<Source>(get<socbs_source>(socbs_improvement_source, lent))};
}

/// Runs a callback for C, and holds what it throws until the search has returned.
class Listener {
public:
    explicit Listener(std::function<Flow(const Improvement &)> callback)
        : callback_(std::move(callback)) {}

    static int hear(const socbs_improvement *improvement, void *listener) noexcept {
        Listener &self = *static_cast<Listener *>(listener);
        if (self.has_thrown()) {
            return 1;
        }
        try {
            return self.callback_(copy(improvement)) == Flow::stop ? 1 : 0;
        } catch (...) {
            const std::lock_guard lock(self.mutex_);
            self.thrown_.emplace(std::this_thread::get_id(), std::current_exception());
            return 1;
        }
    }

    void rethrow() {
        const std::lock_guard lock(mutex_);
        if (const auto entry = thrown_.extract(std::this_thread::get_id())) {
            std::rethrow_exception(entry.mapped());
        }
    }

private:
    bool has_thrown() {
        const std::lock_guard lock(mutex_);
        return thrown_.count(std::this_thread::get_id()) != 0;
    }

    std::function<Flow(const Improvement &)> callback_;
    std::mutex mutex_;
    // Solves may share their options, and each calls back on the thread that started it. A
    // thread_local would not do: each shared library of the host may get its own.
    std::map<std::thread::id, std::exception_ptr> thrown_;
};

} // namespace detail
} // namespace socbs

#endif
