//! The options handle.

use std::ffi::c_void;
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use super::arguments::{change_whole, deadline, enumerator, output, required};
use super::cancel::socbs_cancel_token;
use super::improvement::{socbs_improvement, socbs_improvement_callback};
use super::result::{Failure, boundary, socbs_result};
use crate::cbs::Orders;
use crate::panics;
use crate::simulate::DelayModel;
use crate::solver::{Algorithm, Options, Solver};
use crate::tpg::Objective;
use crate::work::CancelToken;

/// The settings of a solve, which are always in range.
///
/// A plan's cost is `weight * coordination + (1 - weight) * path_length + wait_weight * waiting`,
/// where `waiting` is `nominal_time - path_length`.
#[derive(Default)]
pub struct socbs_options {
    settings: Options,
    token: Option<CancelToken>,
    callback: socbs_improvement_callback,
    user_data: *mut c_void,
}

impl socbs_options {
    pub(super) fn solver(&self) -> Solver<'_> {
        let mut solver = Solver::new(&self.settings);
        if let Some(token) = &self.token {
            solver = solver.cancel_with(token);
        }
        let Some(callback) = self.callback else { return solver };
        solver.on_improvement(move |&better| {
            match panics::leave_to_host(|| callback(&socbs_improvement(better), self.user_data)) {
                0 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        })
    }
}

/// The way to a plan.
#[repr(u32)]
pub enum socbs_algorithm {
    /// Space-Order CBS over the whole fleet. It stops at its first plan.
    SOCBS_ALGORITHM_SO_CBS = 1,
    /// A quick first plan at any density, improved until a limit is reached.
    SOCBS_ALGORITHM_ANYTIME = 2,
    /// A baseline: ECBS plans in space and time, and its first plan is converted. It takes any
    /// map and any jobs.
    SOCBS_ALGORITHM_ECBS_POST = 3,
    /// A baseline: Space-Level CBS, whose first plan is converted. A solve fails with
    /// SOCBS_ERROR_OPTION unless every edge has length 1.
    SOCBS_ALGORITHM_SL_CBS = 4,
}

/// The coordination that a solve minimises.
#[repr(u32)]
pub enum socbs_objective {
    /// The number of Type-2 edges.
    SOCBS_OBJECTIVE_TOTAL = 1,
    /// The number of pairs of agents that share a location.
    SOCBS_OBJECTIVE_UNIQUE = 2,
    /// The mean execution time under `socbs_options_set_delays`, in place of the weighted cost.
    /// The cost reported is that of the runs optimised for, and so a little low.
    SOCBS_OBJECTIVE_DELAY = 3,
    /// The sum of the finish times when nobody is delayed, in place of the weighted cost. Of two
    /// plans that tie, the one with fewer Type-2 edges is taken.
    SOCBS_OBJECTIVE_TIME = 4,
}

/// How the conflict tree numbers the visits of a location.
#[repr(u32)]
pub enum socbs_orders {
    /// Only the sequence counts, so an agent can go before or between others without a conflict.
    SOCBS_ORDERS_RELATIVE = 1,
    /// Consecutive numbers from 0. Much slower; for study.
    SOCBS_ORDERS_ABSOLUTE = 2,
}

const ALGORITHMS: &[(u32, Algorithm)] = &[
    (socbs_algorithm::SOCBS_ALGORITHM_SO_CBS as u32, Algorithm::SoCbs),
    (socbs_algorithm::SOCBS_ALGORITHM_ANYTIME as u32, Algorithm::Anytime),
    (socbs_algorithm::SOCBS_ALGORITHM_ECBS_POST as u32, Algorithm::EcbsPost),
    (socbs_algorithm::SOCBS_ALGORITHM_SL_CBS as u32, Algorithm::SlCbs),
];
const OBJECTIVES: &[(u32, Objective)] = &[
    (socbs_objective::SOCBS_OBJECTIVE_TOTAL as u32, Objective::Total),
    (socbs_objective::SOCBS_OBJECTIVE_UNIQUE as u32, Objective::Unique),
    (socbs_objective::SOCBS_OBJECTIVE_DELAY as u32, Objective::Delay),
    (socbs_objective::SOCBS_OBJECTIVE_TIME as u32, Objective::Time),
];
const ORDERS: &[(u32, Orders)] = &[
    (socbs_orders::SOCBS_ORDERS_RELATIVE as u32, Orders::Relative),
    (socbs_orders::SOCBS_ORDERS_ABSOLUTE as u32, Orders::Absolute),
];

/// Sets one field on a copy, and keeps the copy only if it is in range.
fn set<Value>(
    options: Option<&mut socbs_options>,
    field: impl FnOnce(&mut Options) -> &mut Value,
    value: impl FnOnce() -> Result<Value, Failure>,
) -> socbs_result {
    boundary(|| {
        change_whole(&mut required(options, "options")?.settings, |options| {
            *field(options) = value()?;
            Ok(options.validate()?)
        })
    })
}

/// Makes options that hold the defaults.
///
/// Free `*options` with `socbs_options_free`. Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_new(
    options: Option<&mut MaybeUninit<Box<socbs_options>>>,
) -> socbs_result {
    boundary(|| output(options, "options", || Ok(Box::default())))
}

/// Frees options, or does nothing with NULL. Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_free(options: Option<Box<socbs_options>>) {
    drop(options);
}

/// Sets the `socbs_algorithm`. Default SOCBS_ALGORITHM_ANYTIME.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_algorithm(
    options: Option<&mut socbs_options>,
    algorithm: u32,
) -> socbs_result {
    set(options, |all| &mut all.algorithm, || enumerator(algorithm, "socbs_algorithm", ALGORITHMS))
}

/// Sets the `socbs_objective`. Default SOCBS_OBJECTIVE_TOTAL.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_objective(
    options: Option<&mut socbs_options>,
    objective: u32,
) -> socbs_result {
    set(options, |all| &mut all.objective, || enumerator(objective, "socbs_objective", OBJECTIVES))
}

/// Sets the delays that SOCBS_OBJECTIVE_DELAY plans for: this share of the agents is slow, and each
/// of their moves takes `duration` more with this probability. Defaults 0.05, 0.2 and 100.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless the share and the probability are from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_delays(
    options: Option<&mut socbs_options>,
    slow_share: f64,
    probability: f64,
    duration: u32,
) -> socbs_result {
    set(options, |all| &mut all.delays, || Ok(DelayModel { slow_share, probability, duration }))
}

/// Sets the weight of coordination against path length. Default 0.5.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_weight(
    options: Option<&mut socbs_options>,
    weight: f64,
) -> socbs_result {
    set(options, |all| &mut all.weight, || Ok(weight))
}

/// Sets the weight of waiting when nobody is delayed. Default 0.1.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1000.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_wait_weight(
    options: Option<&mut socbs_options>,
    wait_weight: f64,
) -> socbs_result {
    set(options, |all| &mut all.wait_weight, || Ok(wait_weight))
}

/// Sets the weight of levels against moves in SOCBS_ALGORITHM_SL_CBS. Default 0.4.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 0 to 1.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_level_weight(
    options: Option<&mut socbs_options>,
    level_weight: f64,
) -> socbs_result {
    set(options, |all| &mut all.level_weight, || Ok(level_weight))
}

/// Sets how far the focal searches may stray from the cheapest choice to avoid a conflict. It is no
/// bound on the cost of the result. Default 1.2.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is from 1 to 1000.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_suboptimality(
    options: Option<&mut socbs_options>,
    suboptimality: f64,
) -> socbs_result {
    set(options, |all| &mut all.suboptimality, || Ok(suboptimality))
}

/// Sets the wall-clock time from the start of a solve to its return. INFINITY sets none. Default 1.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION if it is negative or NaN.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_deadline(
    options: Option<&mut socbs_options>,
    seconds: f64,
) -> socbs_result {
    set(options, |all| &mut all.deadline, || Ok(deadline(seconds)?))
}

/// Sets whether to stop at the first valid plan. Default false.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_first(
    options: Option<&mut socbs_options>,
    first: bool,
) -> socbs_result {
    set(options, |all| &mut all.first, || Ok(first))
}

/// Sets the work after which to stop, summed over the workers. A unit is about 30 ns. UINT64_MAX,
/// the default, sets none. The deadline still holds. With one thread, a solve that ends on this
/// limit gives the same plan every time.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_work_limit(
    options: Option<&mut socbs_options>,
    work: u64,
) -> socbs_result {
    set(options, |all| &mut all.work_limit, || Ok((work < u64::MAX).then_some(work)))
}

/// Sets the most memory that the search may hold, by its own estimate. The map, its cache and the
/// plan returned are not counted. Default 4 GiB.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_memory_limit(
    options: Option<&mut socbs_options>,
    bytes: usize,
) -> socbs_result {
    set(options, |all| &mut all.memory_limit, || Ok(bytes))
}

/// Sets the token that can stop solves with these options. NULL, the default, sets none.
///
/// A plan of more than about 100,000 visits is validated as the search goes, and a cancel returns
/// the last one validated, which may be some tenths of a second old.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_cancel_token(
    options: Option<&mut socbs_options>,
    token: Option<&socbs_cancel_token>,
) -> socbs_result {
    boundary(|| {
        required(options, "options")?.token = token.map(|token| token.0.clone());
        Ok(())
    })
}

/// Sets the function that hears of each improvement. NULL, the default, sets none.
///
/// It is called in order, on the thread that started the solve, with no lock held, and gets
/// `user_data`, which may be NULL. The search goes on meanwhile, but cannot return until it has.
/// It may call the library, but must not change or free a handle that the solve is using, nor use
/// in any way one that the solve has exclusively, such as an executor. Solves that share these
/// options may call it at once, each on its own thread.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_callback(
    options: Option<&mut socbs_options>,
    callback: socbs_improvement_callback,
    user_data: *mut c_void,
) -> socbs_result {
    boundary(|| {
        let options = required(options, "options")?;
        (options.callback, options.user_data) = (callback, user_data);
        Ok(())
    })
}

/// Sets the number of workers. 0, the default, means one for each core.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is at most 256.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_threads(
    options: Option<&mut socbs_options>,
    threads: u32,
) -> socbs_result {
    set(options, |all| &mut all.threads, || Ok(threads as usize))
}

/// Sets the seed of every random choice. Default 0.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_seed(
    options: Option<&mut socbs_options>,
    seed: u64,
) -> socbs_result {
    set(options, |all| &mut all.seed, || Ok(seed))
}

/// Sets the `socbs_orders`. Default SOCBS_ORDERS_RELATIVE.
///
/// Exclusive. Errors: SOCBS_ERROR_ARGUMENT for an unknown value.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_orders(
    options: Option<&mut socbs_options>,
    orders: u32,
) -> socbs_result {
    set(options, |all| &mut all.orders, || enumerator(orders, "socbs_orders", ORDERS))
}

/// Sets whether a path with fewer conflicts may replace a node's own without branching.
/// Default true.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_bypass(
    options: Option<&mut socbs_options>,
    bypass: bool,
) -> socbs_result {
    set(options, |all| &mut all.bypass, || Ok(bypass))
}

/// Sets whether the anytime algorithm expands tree nodes once it has a plan. Turn it off to measure
/// what they buy. Default true.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_branching(
    options: Option<&mut socbs_options>,
    branching: bool,
) -> socbs_result {
    set(options, |all| &mut all.branching, || Ok(branching))
}

/// Sets what an inversion counts for in the low level, in conflicts. Default 1000.
///
/// Exclusive. Errors: SOCBS_ERROR_OPTION unless it is at most 1,000,000.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_options_set_inversion_penalty(
    options: Option<&mut socbs_options>,
    penalty: u32,
) -> socbs_result {
    set(options, |all| &mut all.inversion_penalty, || Ok(penalty))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn each_setter_changes_its_own_field_and_a_refusal_changes_nothing() {
        let mut handle = socbs_options::default();
        socbs_options_set_algorithm(Some(&mut handle), 1);
        socbs_options_set_objective(Some(&mut handle), 2);
        socbs_options_set_weight(Some(&mut handle), 0.25);
        socbs_options_set_wait_weight(Some(&mut handle), 3.0);
        socbs_options_set_suboptimality(Some(&mut handle), 2.0);
        socbs_options_set_deadline(Some(&mut handle), f64::INFINITY);
        socbs_options_set_first(Some(&mut handle), true);
        socbs_options_set_work_limit(Some(&mut handle), 8);
        socbs_options_set_memory_limit(Some(&mut handle), 9);
        socbs_options_set_threads(Some(&mut handle), 5);
        socbs_options_set_seed(Some(&mut handle), 6);
        socbs_options_set_orders(Some(&mut handle), 2);
        socbs_options_set_bypass(Some(&mut handle), false);
        socbs_options_set_branching(Some(&mut handle), false);
        socbs_options_set_inversion_penalty(Some(&mut handle), 7);
        socbs_options_set_level_weight(Some(&mut handle), 0.75);
        socbs_options_set_delays(Some(&mut handle), 0.5, 0.125, 4);
        socbs_options_set_weight(Some(&mut handle), 2.0);
        // Every field is named, so that a new one without a setter does not go unnoticed.
        let expected = Options {
            algorithm: Algorithm::SoCbs,
            objective: Objective::Unique,
            weight: 0.25,
            wait_weight: 3.0,
            suboptimality: 2.0,
            deadline: Duration::MAX,
            first: true,
            work_limit: Some(8),
            memory_limit: 9,
            threads: 5,
            seed: 6,
            orders: Orders::Absolute,
            bypass: false,
            branching: false,
            inversion_penalty: 7,
            level_weight: 0.75,
            delays: DelayModel { slow_share: 0.5, probability: 0.125, duration: 4 },
        };
        assert_eq!(handle.settings, expected);
    }
}
