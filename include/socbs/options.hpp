// The settings of a solve, and the ways to stop one.

#ifndef SOCBS_OPTIONS_HPP
#define SOCBS_OPTIONS_HPP

#include "improvement.hpp"

#include <limits>
#include <type_traits>

namespace socbs {

/// The way to a plan: see socbs_algorithm.
enum class Algorithm : std::uint32_t {
    so_cbs = SOCBS_ALGORITHM_SO_CBS,
    anytime = SOCBS_ALGORITHM_ANYTIME,
    ecbs_post = SOCBS_ALGORITHM_ECBS_POST,
    sl_cbs = SOCBS_ALGORITHM_SL_CBS,
};

/// The coordination that a solve minimises: see socbs_objective.
enum class Objective : std::uint32_t {
    total = SOCBS_OBJECTIVE_TOTAL,
    unique = SOCBS_OBJECTIVE_UNIQUE,
    delay = SOCBS_OBJECTIVE_DELAY,
    time = SOCBS_OBJECTIVE_TIME,
};

/// How the conflict tree numbers the visits of a location: see socbs_orders.
enum class Orders : std::uint32_t {
    relative = SOCBS_ORDERS_RELATIVE,
    absolute = SOCBS_ORDERS_ABSOLUTE,
};

inline constexpr Seconds no_deadline{std::numeric_limits<double>::infinity()};

/// Stops solves from any thread. Copies share one flag, and once cancelled it stays so.
class CancelToken : public detail::Shared<socbs_cancel_token, socbs_cancel_token_free> {
public:
    CancelToken() : Shared(detail::get<socbs_cancel_token *>(socbs_cancel_token_new)) {}

    void cancel() const { detail::check(socbs_cancel_token_cancel(get())); }

    bool is_cancelled() const { return detail::get<bool>(socbs_cancel_token_is_cancelled, get()); }
};

/// The settings of a solve. Setters chain, and throw if their value is out of range.
class Options : public detail::Settings<Options, socbs_options, socbs_options_free> {
public:
    Options() : Settings(socbs_options_new) {}

    Options &algorithm(Algorithm value) {
        return set(socbs_options_set_algorithm, static_cast<std::uint32_t>(value));
    }
    Options &objective(Objective value) {
        return set(socbs_options_set_objective, static_cast<std::uint32_t>(value));
    }
    Options &delays(double slow_share, double probability, std::uint32_t duration) {
        return set(socbs_options_set_delays, slow_share, probability, duration);
    }
    Options &weight(double value) { return set(socbs_options_set_weight, value); }
    Options &wait_weight(double value) { return set(socbs_options_set_wait_weight, value); }
    Options &level_weight(double value) { return set(socbs_options_set_level_weight, value); }
    Options &suboptimality(double value) { return set(socbs_options_set_suboptimality, value); }
    Options &threads(std::uint32_t count) { return set(socbs_options_set_threads, count); }
    Options &seed(std::uint64_t value) { return set(socbs_options_set_seed, value); }
    Options &orders(Orders value) {
        return set(socbs_options_set_orders, static_cast<std::uint32_t>(value));
    }
    Options &bypass(bool value) { return set(socbs_options_set_bypass, value); }
    Options &branching(bool value) { return set(socbs_options_set_branching, value); }
    Options &inversion_penalty(std::uint32_t value) {
        return set(socbs_options_set_inversion_penalty, value);
    }

    /// The time from the start of a solve to its return, such as `100ms` or `no_deadline`.
    Options &deadline(Seconds time) { return set(socbs_options_set_deadline, time.count()); }
    Options &first(bool value) { return set(socbs_options_set_first, value); }
    Options &work_limit(std::uint64_t work) { return set(socbs_options_set_work_limit, work); }
    Options &memory_limit(std::size_t bytes) { return set(socbs_options_set_memory_limit, bytes); }
    Options &cancel_token(const CancelToken &token) {
        return set(socbs_options_set_cancel_token, token.get());
    }
    Options &cancel_token(std::nullopt_t) { return set(socbs_options_set_cancel_token, nullptr); }

    /// Keeps a copy of `function`, which takes a `const Improvement &` and returns Flow or void.
    ///
    /// It runs on the thread that started the solve, so on several if they share these options.
    /// If it throws, the search stops and the exception comes out of the call that started it.
    template <class Function> Options &callback(Function function) {
        auto listener = std::make_unique<detail::Listener>(
            [function = std::move(function)](const Improvement &improvement) mutable -> Flow {
                if constexpr (std::is_void_v<decltype(function(improvement))>) {
                    function(improvement);
                    return Flow::go_on;
                } else {
                    return function(improvement);
                }
            });
        set(socbs_options_set_callback, detail::Listener::hear, listener.get());
        listener_ = std::move(listener);
        return *this;
    }
    Options &callback(std::nullopt_t) {
        set(socbs_options_set_callback, nullptr, nullptr);
        listener_.reset();
        return *this;
    }

    /// Throws what the callback threw during this thread's search, if anything. The wrapper calls
    /// it after every search; do the same if you pass get() to socbs.h yourself.
    void rethrow() const {
        if (listener_) {
            listener_->rethrow();
        }
    }

private:
    std::unique_ptr<detail::Listener> listener_;
};

} // namespace socbs

#endif
