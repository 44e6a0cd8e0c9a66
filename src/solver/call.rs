//! The course of one call: tables, then workers under a supervisor, then the outcome.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::anytime::Anytime;
use super::distances::{Distances, Stranded};
use super::first_plan::find_obstruction;
use super::incumbent::{Incumbent, Stopping};
use super::run::Run;
use super::supervisor::{Callback, Supervisor};
use super::surrogate::{self, TwoPhases};
use super::warm_start::{self, Earlier, WarmStart};
use super::whole_tree::WholeTree;
use super::{Algorithm, Options, Outcome, Source, baseline};
use crate::error::Error;
use crate::instance::Instance;
use crate::map::TableKind;
use crate::routing::Tables;
use crate::status::Status;
use crate::tpg::Objective;
use crate::work::{Budget, Halt, WorkerContext, run_workers};

/// About what a worker needs for its searches and its two workspaces.
const WORKER_BYTES_PER_POSE: usize = 64;

pub(super) fn run(
    instance: &Instance,
    options: &Options,
    budget: &Arc<Budget>,
    earlier: &Earlier,
    mut callback: Option<&mut Callback>,
) -> Result<Outcome, Error> {
    baseline::check_instance(instance, options.algorithm)?;
    if let Some(stranded) = Stranded::at_a_glance(instance) {
        return Ok(Outcome::stranded(stranded));
    }
    let kept = earlier.kept;
    if !kept.is_empty() && matches!(options.algorithm, Algorithm::Anytime | Algorithm::SoCbs) {
        let run = Run::new(instance, options, budget, warm_start::guess_lengths(instance, kept));
        earlier.adopt_whole(&run)?;
        let warm = WarmStart::new(&run, kept);
        let outcome = supervise(&run, callback.as_deref_mut(), |context| warm.work(context))?;
        if outcome.plan.is_some() || budget.poll().is_err() {
            return Ok(Outcome { status: budget.end(outcome.status).status(), ..outcome });
        }
    }
    let kind = first_tables(options);
    let tables = match Tables::build(instance, kind, options.worker_count(), budget)? {
        Ok(tables) => tables,
        Err(reason) => return Ok(Outcome::without_plan(reason.status())),
    };
    let distances = match Distances::new(instance, instance.legs().map(|leg| tables.length(leg))) {
        Ok(distances) => distances,
        Err(stranded) => return Ok(Outcome::stranded(stranded)),
    };
    let mut run = Run::new(instance, options, budget, distances.lengths);
    run.problem.adopt(&tables);
    run.incumbent.raise_lower_bound(run.problem.model.cost_of_effort(distances.effort));
    match options.algorithm {
        _ if instance.tasks().is_empty() => {
            run.incumbent.offer(Vec::new(), 0.0, Source::Configurations);
            supervise(&run, callback, |_| Ok(()))
        }
        Algorithm::Anytime if surrogate::is_wanted(&run) => {
            let cheaper = surrogate::options_for(&run);
            let mut surrogate = Run::new(instance, &cheaper, budget, run.lengths.clone());
            surrogate.incumbent = Incumbent::new(budget, Stopping::Never);
            surrogate.true_run = Some(&run);
            surrogate.tables = Some(&tables);
            surrogate.problem.adopt(&tables);
            let least = surrogate.problem.model.cost_of_effort(distances.effort);
            surrogate.incumbent.raise_lower_bound(least);
            let phases = TwoPhases::new(&surrogate, &run);
            supervise(&run, callback, |context| phases.work(context))
        }
        Algorithm::Anytime => {
            run.tables = Some(&tables);
            let anytime = Anytime::new(&run);
            let mut outcome = supervise(&run, callback, |context| anytime.work(context))?;
            if outcome.status == Status::Unsolvable {
                outcome.obstruction = find_obstruction(instance, &tables, budget);
            }
            Ok(outcome)
        }
        Algorithm::EcbsPost | Algorithm::SlCbs => {
            let rounded = baseline::in_whole_steps(instance, options.algorithm)?;
            let mut tables = &tables;
            let own_tables;
            if !rounded.map().is_same(instance.map()) {
                own_tables = match Tables::build(&rounded, kind, options.worker_count(), budget)? {
                    Ok(tables) => tables,
                    Err(reason) => return Ok(Outcome::without_plan(reason.status())),
                };
                tables = &own_tables;
            }
            supervise(&run, callback, |context| baseline::work(&run, tables, &rounded, context))
        }
        Algorithm::SoCbs => {
            let whole_tree = WholeTree::new(&run, &[]);
            supervise(&run, callback, |context| {
                run.with_worker(context, |worker, _| whole_tree.search_to_the_end(worker))
            })
        }
    }
}

/// The tables that an algorithm needs before anything else.
fn first_tables(options: &Options) -> TableKind {
    match options.algorithm {
        // With turning counted, PIBT would have a pushed robot flee straight on rather than step aside.
        Algorithm::Anytime => TableKind::DrivingTo,
        // The route search that prices meetings runs backward.
        Algorithm::SoCbs if options.objective != Objective::Time => TableKind::From,
        Algorithm::SoCbs | Algorithm::EcbsPost | Algorithm::SlCbs => TableKind::To,
    }
}

fn supervise(
    run: &Run,
    callback: Option<&mut Callback>,
    work: impl Fn(WorkerContext) -> Result<(), Halt> + Sync,
) -> Result<Outcome, Error> {
    let mut supervisor = Supervisor::new(run, callback);
    // On a huge map, a machine with many cores would start workers only to shed them.
    let storage = WORKER_BYTES_PER_POSE * run.problem.instance.space().pose_count().max(1);
    let workers = run.options.worker_count().min(run.options.memory_limit / 4 / storage).max(1);
    run_workers(workers, &run.budget, work, |signal| supervisor.watch(signal))??;
    run.defect.lock().take().map_or(Ok(()), Err)?;
    let mut status = run.budget.reason().map_or(Status::Exhausted, Halt::status);
    let checkpoint = supervisor.finish(status)?;

    let mut best = run.incumbent.lock();
    let is_current =
        checkpoint.as_ref().is_some_and(|last| last.improvements == best.history.len());
    // A limit may end the straightening of a plan that is known to be the cheapest.
    if is_current && best.meets_bound() && status != Status::FirstPlan {
        status = Status::Optimal;
    }
    let mut outcome = Outcome::without_plan(status);
    let stats = &mut outcome.stats;
    stats.history = std::mem::take(&mut best.history);
    stats.history.truncate(checkpoint.as_ref().map_or(0, |checkpoint| checkpoint.improvements));
    stats.cost = stats.history.last().map(|last| last.cost);
    stats.first_plan_time = stats.history.first().map(|first| first.time);
    stats.lower_bound = best.reported_bound();
    stats.nodes_expanded = run.nodes_expanded.load(Ordering::Relaxed);
    stats.work_by_phase = std::mem::take(&mut run.work_by_phase.lock());
    outcome.plan = checkpoint.map(|checkpoint| checkpoint.plan);
    Ok(outcome)
}
