//! Changing the plan of a running executor, and starting a solve from an earlier plan.

mod support;

use socbs::{
    AgentId, Changes, DelayModel, Error, ExecutionError, Executor, Instance, LocationId, Reason,
    Solver, Status, Task,
};
use support::manager::{Manager, execution, random_execution};
use support::shift::Shift;
use support::traffic::{
    by_work, drive_alone, drive_only, for_all_plans, in_turn, on_own_edges, released, runs,
};
use support::upheaval::{Tally, Upheaval};

const FIRST: AgentId = AgentId(0);
const SECOND: AgentId = AgentId(1);
/// Along the top row and along the bottom one.
const ROWS: &[&[u32]] = &[&[0, 1, 2, 3, 4], &[20, 21, 22, 23, 24]];

fn rows(horizon: u32) -> Executor {
    Executor::new(&in_turn(ROWS), &execution(horizon, false)).unwrap()
}

fn solver() -> Solver<'static> {
    Solver::new(&by_work(100_000))
}

/// Returns how often each hard case came up.
fn replan_at_random(threads: usize, rounds: usize) -> Tally {
    let mut tally = Tally::new();
    for_all_plans(|plan, random| {
        let manager = Manager::new(plan, random_execution(random));
        let mut run = Upheaval { manager, random, tally: &mut tally, threads, unfinished: None };
        for _ in 0..rounds {
            run.stir(30);
            if run.random.u8(..4) == 0 {
                run.manager.set_settings(random_execution(run.random));
            }
            run.replan();
        }
        run.abandon();
        run.manager.finish(run.random);
        *run.tally.entry("passes").or_default() += run.manager.passes;
    });
    println!("{tally:?} in {} runs", runs());
    tally
}

#[test]
fn random_replans_never_collide_or_deadlock() {
    let tally = replan_at_random(1, 12);
    assert_eq!(tally.len(), 15, "a kind of case never came up: {tally:?}");
    assert!(tally.values().all(|&count| count > runs() / 30), "{tally:?}");
    assert!(tally["adopted"] > 2 * runs(), "{tally:?}");
}

#[test]
fn random_replans_on_several_workers_never_collide_or_deadlock() {
    let tally = replan_at_random(4, 4);
    assert!(tally["adopted"] > runs() / 2, "{tally:?}");
}

#[test]
fn replans_are_solved_on_other_threads_while_the_fleet_drives() {
    let mut adopted = 0;
    for_all_plans(|plan, random| {
        let mut manager = Manager::new(plan, random_execution(random));
        let mut options = by_work(20_000);
        options.threads = 3;
        let [overtaken, current] = std::thread::scope(|scope| {
            let searches = [(); 2].map(|()| {
                let mut changes = Changes::new();
                changes.set_runway(random.u32(..4));
                let replan = manager.executor.begin_replan(&changes).unwrap();
                manager.replanning = Some(Default::default());
                manager.take_releases();
                let search = scope.spawn(|| replan.solve(&mut Solver::new(&options)));
                (0..20).for_each(|_| manager.stir(random));
                search
            });
            searches.map(|search| search.join().unwrap())
        });
        assert!(manager.executor.finish_replan(overtaken).is_err());
        adopted += usize::from(manager.executor.finish_replan(current).unwrap().adopted);
        manager.replanning = None;
        manager.take_releases();
        manager.finish(random);
    });
    assert!(adopted > runs() / 2, "only {adopted} adopted");
}

#[test]
fn improving_a_plan_never_makes_it_worse() {
    let (mut improved, mut repaired) = (0, 0);
    for_all_plans(|plan, random| {
        let mut tasks: Vec<Task> = plan.tasks().collect();
        let is_changed = random.bool();
        if is_changed {
            (tasks[0].goal, tasks[1].goal) = (tasks[1].goal, tasks[0].goal);
        }
        let instance = Instance::new(plan.map(), tasks).unwrap();
        let mut options = by_work(30_000);
        (options.weight, options.wait_weight) = (0.0, 0.0);
        let Some(better) = Solver::new(&options).improve(&instance, plan).unwrap().plan else {
            return assert!(is_changed, "the old plan was lost");
        };
        better.check_against(&instance).unwrap();
        let [before, after] = [plan, &better].map(|plan| plan.measures().path_length);
        assert!(is_changed || after <= before);
        improved += usize::from(!is_changed && after < before);
        repaired += usize::from(is_changed);
        Manager::new(&better, random_execution(random)).finish(random);
    });
    assert!(improved.min(repaired) > runs() / 5, "{improved} improved, {repaired} repaired");
}

#[test]
fn a_new_goal_keeps_the_released_moves_and_the_count_of_steps() {
    let mut executor = rows(2);
    executor.report(FIRST, 1).unwrap();
    let outcome = executor.replan(Changes::new().set_goal(FIRST, LocationId(0)), &mut solver());
    assert!(outcome.unwrap().adopted);
    assert_eq!(executor.route(FIRST).unwrap(), [1, 2, 3, 2, 1, 0].map(LocationId));
    assert_eq!(drive_alone(&mut executor, FIRST), 6);
}

#[test]
fn the_old_plan_stays_in_force_when_no_new_one_is_found() {
    let mut walled_in = Changes::new();
    walled_in.block(LocationId(3)).block(LocationId(9));
    let mut far_goal = Changes::new();
    far_goal.set_goal(FIRST, LocationId(14));
    for (changes, work, status, stranded) in [
        (walled_in, 100_000, Status::Unsolvable, Some(FIRST)),
        (far_goal, 0, Status::WorkLimit, None),
    ] {
        let mut manager = Manager::new(&in_turn(ROWS), execution(1, false));
        let outcome = manager.executor.replan(&changes, &mut Solver::new(&by_work(work))).unwrap();
        assert_eq!((outcome.adopted, outcome.status), (false, status));
        assert_eq!(outcome.stranded_agent, stranded);
        manager.take_releases();
        manager.finish(&mut fastrand::Rng::with_seed(1));
        assert_eq!(manager.records[&FIRST].trail, [0, 1, 2, 3, 4].map(LocationId));
    }
}

#[test]
fn agents_drive_to_the_end_of_the_runway_during_a_replan() {
    let mut executor = rows(1);
    let replan = executor.begin_replan(Changes::new().set_runway(2)).unwrap();
    assert_eq!(drive_alone(&mut executor, FIRST), 3);
    assert!(executor.finish_replan(replan.solve(&mut solver())).unwrap().adopted);
    assert_eq!(released(&executor), [(0, 4)]);
}

#[test]
fn a_runway_goes_on_behind_the_runway_of_another() {
    let crossing = in_turn(&[&[10, 11, 12, 13, 14], &[7, 12, 17]]);
    let mut executor = Executor::new(&crossing, &execution(1, false)).unwrap();
    let _replan = executor.begin_replan(Changes::new().set_runway(2)).unwrap();
    assert_eq!([FIRST, SECOND].map(|agent| drive_alone(&mut executor, agent)), [3, 2]);
}

#[test]
fn a_runway_ends_before_the_start_of_an_added_agent() {
    let mut executor = rows(1);
    let mut changes = Changes::new();
    changes.set_runway(9).add_agent(Task { start: LocationId(3), goal: LocationId(13) });
    let replan = executor.begin_replan(&changes).unwrap();
    assert_eq!(drive_alone(&mut executor, FIRST), 2);
    assert!(executor.finish_replan(replan.solve(&mut solver())).unwrap().adopted);
}

#[test]
fn a_replan_that_overtakes_another_loses_no_release() {
    let mut executor = rows(1);
    let _overtaken = executor.begin_replan(&Changes::new()).unwrap();
    assert_eq!(drive_alone(&mut executor, FIRST), 1);
    executor.replan(Changes::new().set_runway(1), &mut solver()).unwrap();
    assert_eq!(released(&executor), [(0, 2)]);
}

#[test]
fn impossible_changes_are_refused_with_their_cause() {
    let mut executor = rows(1);
    let map = executor.map().clone();
    let place = |location| map.place(LocationId(location));
    let (agent, location) = (AgentId(2), LocationId(25));
    let mut refusal = |changes: &Changes| executor.begin_replan(changes).err().unwrap();
    assert_eq!(refusal(Changes::new().break_down(agent)), ExecutionError::UnknownAgent { agent });
    assert_eq!(
        refusal(Changes::new().block(location)),
        ExecutionError::UnknownLocation { location }
    );
    assert_eq!(
        refusal(Changes::new().add_agent(Task { start: LocationId(21), goal: LocationId(12) })),
        ExecutionError::Occupied { agent: SECOND, place: place(21) }
    );
    assert_eq!(
        refusal(Changes::new().block(LocationId(4))),
        ExecutionError::BlockedGoal { agent: FIRST, place: place(4) }
    );
    assert_eq!(
        refusal(Changes::new().set_goal(SECOND, LocationId(4))),
        ExecutionError::SharedGoal { first: FIRST, second: SECOND, place: place(4) }
    );
    assert_eq!([FIRST, SECOND].map(|agent| drive_alone(&mut executor, agent)), [4, 4]);
}

#[test]
fn a_plan_is_refused_if_its_broken_agent_has_moved() {
    let mut executor = rows(1);
    let replan = executor.begin_replan(Changes::new().break_down(FIRST)).unwrap();
    executor.report(FIRST, 1).unwrap();
    let error = executor.finish_replan(replan.solve(&mut solver())).unwrap_err();
    assert!(matches!(error, Error::Execution(ExecutionError::BrokenAgentMoved { agent: FIRST })));
    assert_eq!(released(&executor), [(0, 2)]);
    assert_eq!(drive_alone(&mut executor, FIRST), 4);
}

#[test]
fn the_replan_of_another_executor_is_stale() {
    let mut executors = [rows(1), rows(1)];
    let [own, foreign] = executors
        .each_mut()
        .map(|executor| executor.begin_replan(&Changes::new()).unwrap().solve(&mut solver()));
    let error = executors[0].finish_replan(foreign).unwrap_err();
    assert!(matches!(error, Error::Execution(ExecutionError::StaleReplan)));
    assert!(executors[0].finish_replan(own).unwrap().adopted);
}

#[test]
fn a_small_shift_is_safe_and_repeatable() {
    let work = || {
        let plan = in_turn(&[&[0], &[2], &[4], &[10], &[14], &[20], &[22], &[24]]);
        let mut delays = DelayModel::default();
        (delays.slow_share, delays.duration) = (0.25, 10);
        let mut shift = Shift::new(&plan, (0..25).map(LocationId).collect(), delays, 1);
        for _ in 0..100 {
            shift.round(2, 2, |replan, tick| {
                (0..2).for_each(|_| tick());
                replan.solve(&mut solver())
            });
        }
        shift.counts
    };
    let counts = work();
    assert_eq!((counts.collisions, counts.deadlocks), (0, 0));
    assert!(counts.tasks >= 200 && counts.moves_meanwhile > 100, "{counts:?}");
    assert_eq!(work(), counts);
}

#[test]
fn a_dropped_replan_is_given_as_the_reason() {
    let mut executor = rows(1);
    let replan = executor.begin_replan(&Changes::new()).unwrap();
    assert_eq!(drive_alone(&mut executor, FIRST), 1);
    let replanned = replan.solve(&mut solver());
    assert_eq!(executor.reason(FIRST), Ok(Reason::ReplanUnderWay));
    drop(replanned);
    assert_eq!(executor.reason(FIRST), Ok(Reason::ReplanDropped));
    assert!(Reason::ReplanDropped.to_string().contains("abandon_replan"));
    executor.abandon_replan();
    assert_eq!(drive_alone(&mut executor, FIRST), 4);
}

#[test]
fn a_closure_outlasts_a_replan_that_fails() {
    let plan = on_own_edges(&[&[0, 1, 2, 3, 4]]);
    let mut executor = Executor::new(&plan, &execution(1, false)).unwrap();
    executor.close_location(LocationId(2)).unwrap();
    assert!(!executor.replan(Changes::new().block(LocationId(2)), &mut solver()).unwrap().adopted);
    assert_eq!(drive_alone(&mut executor, FIRST), 1);
}

#[test]
fn orders_given_during_a_replan_outlast_its_adoption() {
    let mut executor = rows(1);
    let replan = executor.begin_replan(Changes::new().set_runway(3)).unwrap();
    executor.close_location(LocationId(2)).unwrap();
    executor.hold(SECOND).unwrap();
    assert!(executor.finish_replan(replan.solve(&mut solver())).unwrap().adopted);
    assert_eq!([FIRST, SECOND].map(|agent| drive_alone(&mut executor, agent)), [1, 1]);
}

#[test]
fn a_replan_goes_round_closures_whatever_its_runway() {
    let mut executor = rows(1);
    executor.close_location(LocationId(2)).unwrap();
    executor.close_edge(LocationId(22), LocationId(23)).unwrap();
    assert!(executor.replan(Changes::new().set_runway(9), &mut solver()).unwrap().adopted);
    drive_only(&mut executor, &[FIRST, SECOND]);
    assert!(executor.is_finished());
}

#[test]
fn a_held_agent_gets_no_runway() {
    let mut executor = rows(1);
    executor.hold(FIRST).unwrap();
    let _replan = executor.begin_replan(Changes::new().set_runway(2)).unwrap();
    executor.resume(FIRST).unwrap();
    assert_eq!([FIRST, SECOND].map(|agent| drive_alone(&mut executor, agent)), [1, 3]);
}

#[test]
fn an_agent_cut_off_from_its_goal_holds_up_nobody_and_goes_on_after_reopening_and_a_replan() {
    for closed in [&[4][..], &[3, 9]] {
        let mut executor = rows(1);
        for &location in closed {
            executor.close_location(LocationId(location)).unwrap();
        }
        for goal in [2, 1, 0].map(LocationId) {
            let outcome = executor.replan(Changes::new().set_goal(SECOND, goal), &mut solver());
            assert!(outcome.unwrap().adopted);
            drive_only(&mut executor, &[FIRST, SECOND]);
            assert_eq!(executor.route(SECOND).unwrap(), [goal]);
            assert_eq!(executor.reason(FIRST), Ok(Reason::NoRoute));
        }
        for &location in closed {
            executor.reopen_location(LocationId(location)).unwrap();
        }
        assert!(executor.replan(&Changes::new(), &mut solver()).unwrap().adopted);
        drive_only(&mut executor, &[FIRST, SECOND]);
        assert!(executor.is_finished());
    }
}

#[test]
fn an_agent_that_is_cut_off_in_an_aisle_waits_beyond_the_goals_of_those_behind_it() {
    let plan = on_own_edges(&[&[1, 2, 3, 4, 5, 6], &[0, 1, 2, 3]]);
    let mut executor = Executor::new(&plan, &execution(1, false)).unwrap();
    executor.close_location(LocationId(6)).unwrap();
    assert!(executor.replan(&Changes::new(), &mut solver()).unwrap().adopted);
    assert_eq!([FIRST, SECOND].map(|agent| drive_alone(&mut executor, agent)), [3, 3]);
}

#[test]
fn an_agent_whose_way_is_both_closed_and_taken_keeps_its_goal_for_a_later_replan() {
    let mut executor = Executor::new(&in_turn(&[&[0], &[3]]), &execution(1, false)).unwrap();
    executor.close_location(LocationId(3)).unwrap();
    let mut changes = Changes::new();
    changes.set_goal(FIRST, LocationId(4)).block(LocationId(9));
    assert!(executor.replan(&changes, &mut solver()).unwrap().adopted);
    assert_eq!(executor.reason(FIRST), Ok(Reason::NoRoute));
    assert!(!executor.is_finished());
    executor.reopen_location(LocationId(3)).unwrap();
    assert!(executor.replan(&Changes::new(), &mut solver()).unwrap().adopted);
    drive_only(&mut executor, &[FIRST, SECOND]);
    assert_eq!(executor.route(FIRST).unwrap(), [LocationId(4)]);
}

#[test]
fn ids_outlast_the_removal_of_others_and_are_never_reused() {
    let mut executor = rows(1);
    let mut changes = Changes::new();
    changes.remove_agent(FIRST).add_agent(Task { start: LocationId(10), goal: LocationId(14) });
    assert_eq!(executor.replan(&changes, &mut solver()).unwrap().added, [AgentId(2)]);
    assert_eq!(executor.report(FIRST, 9).unwrap(), []);
    assert!(executor.progress(FIRST).is_err() && executor.report(AgentId(3), 0).is_err());
    drive_only(&mut executor, &[SECOND, AgentId(2)]);
    assert!(executor.is_finished());
}
