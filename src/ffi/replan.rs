//! The replan handle. One handle goes through every stage, so that no call takes ownership of it.

use std::mem::MaybeUninit;

use super::arguments::{output, required};
use super::changes::socbs_changes;
use super::executor::socbs_executor;
use super::options::socbs_options;
use super::outcome::socbs_outcome;
use super::result::{Failure, boundary, socbs_result};
use crate::executor::{Replan, Replanned};

/// A change of plan that is begun, then solved, then finished. No call takes it over: whatever
/// happens, it is yours to free.
pub struct socbs_replan {
    unsolved: Option<Replan>,
    solved: Option<Replanned>,
}

fn out_of_turn(message: &str) -> Failure {
    Failure::new(socbs_result::SOCBS_ERROR_EXECUTION, message)
}

fn begin(executor: &mut socbs_executor, changes: &socbs_changes) -> Result<Replan, Failure> {
    let begun = executor.running.begin_replan(&changes.0)?;
    executor.keep_releases();
    Ok(begun)
}

fn finish(executor: &mut socbs_executor, solved: Replanned) -> Result<Box<socbs_outcome>, Failure> {
    let finished = executor.running.finish_replan(solved);
    // An error too ends the replan, which releases those that it kept back.
    executor.keep_releases();
    executor.forget_removed_agents();
    Ok(socbs_outcome::of_replan(finished?))
}

/// Begins, solves and finishes a replan on this thread. No reports can be made meanwhile, even from
/// the callback, but agents may drive as far as they have been released. It may release agents.
///
/// Free `*outcome` with `socbs_outcome_free`. Exclusive for the executor.
/// Errors: those of `socbs_executor_begin_replan` and `socbs_executor_finish_replan`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_replan(
    executor: Option<&mut socbs_executor>,
    changes: Option<&socbs_changes>,
    options: Option<&socbs_options>,
    outcome: Option<&mut MaybeUninit<Box<socbs_outcome>>>,
) -> socbs_result {
    boundary(|| {
        output(outcome, "outcome", || {
            let executor = required(executor, "executor")?;
            let mut solver = required(options, "options")?.solver();
            let solved = begin(executor, required(changes, "changes")?)?.solve(&mut solver);
            finish(executor, solved)
        })
    })
}

/// Fixes the part of the old plan that the new one will keep: the released moves and the runway.
///
/// Until the replan is finished or abandoned, reports are taken as ever, but nobody is released
/// past that part and nothing is reordered. So the new plan fits wherever the agents then are.
/// An earlier replan that is still under way becomes stale, which may release agents.
///
/// Free `*replan` with `socbs_replan_free`. Exclusive for the executor.
/// Errors: SOCBS_ERROR_EXECUTION for an unknown agent or location, a goal that is blocked or
/// shared, or an agent added where another is or has been released.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_begin_replan(
    executor: Option<&mut socbs_executor>,
    changes: Option<&socbs_changes>,
    replan: Option<&mut MaybeUninit<Box<socbs_replan>>>,
) -> socbs_result {
    boundary(|| {
        output(replan, "replan", || {
            let executor = required(executor, "executor")?;
            let unsolved = Some(begin(executor, required(changes, "changes")?)?);
            Ok(Box::new(socbs_replan { unsolved, solved: None }))
        })
    })
}

/// Searches from the old plan, and afresh if that fails, and blocks until the search ends. The
/// deadline also covers the time spent in `socbs_executor_begin_replan`. What the search came to,
/// even an error, is told by `socbs_executor_finish_replan`.
///
/// Exclusive for the replan. It does not touch the executor, which other threads may go on using.
/// Errors: SOCBS_ERROR_EXECUTION if the replan has been solved before.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_replan_solve(
    replan: Option<&mut socbs_replan>,
    options: Option<&socbs_options>,
) -> socbs_result {
    boundary(|| {
        let replan = required(replan, "replan")?;
        let mut solver = required(options, "options")?.solver();
        let unsolved = replan.unsolved.take();
        let unsolved = unsolved.ok_or_else(|| out_of_turn("this replan has been solved before"))?;
        replan.solved = Some(unsolved.solve(&mut solver));
        Ok(())
    })
}

/// Ends a solved replan. The executor adopts the new plan if there is one, and otherwise goes on
/// with the old: see `socbs_outcome_adopted`. It may release agents.
///
/// Free `*outcome` with `socbs_outcome_free`, and the replan as ever. Exclusive for both handles.
/// Errors that change nothing: SOCBS_ERROR_EXECUTION if the replan is not yet solved, is stale or
/// finished, or belongs to another executor.
/// Errors that end the replan as `socbs_executor_abandon_replan` does: SOCBS_ERROR_EXECUTION if an
/// agent said to have broken down has moved since; SOCBS_ERROR_INSTANCE for too many agents; any
/// error of `socbs_solve` that the search met.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_finish_replan(
    executor: Option<&mut socbs_executor>,
    replan: Option<&mut socbs_replan>,
    outcome: Option<&mut MaybeUninit<Box<socbs_outcome>>>,
) -> socbs_result {
    boundary(|| {
        output(outcome, "outcome", || {
            let (executor, replan) = (required(executor, "executor")?, required(replan, "replan")?);
            if replan.unsolved.is_some() {
                return Err(out_of_turn("this replan has not been solved yet"));
            }
            // The wrong executor is refused before the result is spent on it.
            if let Some(solved) = &replan.solved {
                executor.running.check_current(solved)?;
            }
            let solved = replan.solved.take();
            finish(executor, solved.ok_or_else(|| out_of_turn("this replan is already over"))?)
        })
    })
}

/// Goes on with the plan in force, and makes any replan under way stale. It may release agents.
/// It does not stop that replan's search: a `socbs_cancel_token` does.
///
/// Exclusive. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_executor_abandon_replan(
    executor: Option<&mut socbs_executor>,
) -> socbs_result {
    boundary(|| {
        let executor = required(executor, "executor")?;
        executor.running.abandon_replan();
        executor.keep_releases();
        Ok(())
    })
}

/// Frees a replan at any stage, or does nothing with NULL. This does not end it: unless it was
/// finished, agents stop at the end of their runway with SOCBS_REASON_REPLAN_DROPPED, until
/// `socbs_executor_abandon_replan`.
///
/// Exclusive. Cannot fail.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_replan_free(replan: Option<Box<socbs_replan>>) {
    drop(replan);
}
