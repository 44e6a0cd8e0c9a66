//! The executor, on worked cases and under random traffic on a floor that detects collisions.

mod support;

use socbs::{AgentId, ExecutionError, Executor, LocationId, Plan};
use support::floor::{Collision, Floor};
use support::manager::{Manager, execution, random_execution};
use support::traffic::{drive_alone, for_all_plans, in_turn, released, runs};

const FIRST: AgentId = AgentId(0);
const SECOND: AgentId = AgentId(1);

/// Both cross the centre, 12. The first is two steps from it and the second one.
const CROSSING: &[&[u32]] = &[&[10, 11, 12, 13, 14], &[7, 12, 17]];

fn start(paths: &[&[u32]], horizon: u32, reorder: bool) -> Executor {
    Executor::new(&in_turn(paths), &execution(horizon, reorder)).unwrap()
}

#[test]
fn random_traffic_never_collides_or_deadlocks() {
    let mut swaps = 0;
    for_all_plans(|plan, random| {
        let mut manager = Manager::new(plan, random_execution(random));
        for _ in 0..random.usize(..4) {
            (0..random.usize(..80)).for_each(|_| manager.stir(random));
            manager.set_settings(random_execution(random));
        }
        manager.finish(random);
        let turn = |visit| manager.log.iter().position(|&released| released == visit);
        for location in (0..plan.map().location_count() as u32).map(LocationId) {
            let pairs = plan.visits_at(location).windows(2);
            swaps += pairs.filter(|pair| turn(pair[0]) > turn(pair[1])).count();
        }
    });
    println!("{swaps} visits out of their planned order in {} runs", runs());
    assert!(swaps > runs(), "only {swaps} visits out of their planned order");
}

#[test]
fn the_floor_sees_a_robot_follow_too_closely() {
    let mut floor = Floor::new([(0, 1), (1, 2)]);
    floor.put_down(7, 0).unwrap();
    floor.put_down(8, 1).unwrap();
    floor.set_off(8, 2).unwrap();
    assert_eq!(floor.set_off(7, 1), Err(Collision { location: 1, robots: [8, 7] }));
    assert_eq!(floor.put_down(9, 2), Err(Collision { location: 2, robots: [8, 9] }));
}

/// Each agent's finish time, when it sets off as soon as it is released.
fn finish_times(plan: &Plan, horizon: u32) -> Vec<u64> {
    let mut executor = Executor::new(plan, &execution(horizon, false)).unwrap();
    let mut arrivals = vec![None; plan.paths().len()];
    let (mut times, mut now) = (vec![0; arrivals.len()], 0);
    loop {
        for agent in executor.agents() {
            let (progress, route) =
                (executor.progress(agent).unwrap(), executor.route(agent).unwrap());
            if progress.reached < progress.permitted {
                let length = u64::from(plan.map().edge_length(route[0], route[1]).unwrap());
                arrivals[agent.0 as usize].get_or_insert((
                    now + length,
                    agent,
                    progress.reached + 1,
                ));
            }
        }
        let Some(&(time, agent, step)) = arrivals.iter().flatten().min() else { return times };
        (now, times[agent.0 as usize], arrivals[agent.0 as usize]) = (time, time, None);
        executor.report(agent, step).unwrap();
    }
}

#[test]
fn without_reordering_the_times_are_the_simulators() {
    let mut calm = socbs::Simulation::default();
    (calm.runs, calm.delays.slow_share) = (1, 0.0);
    for_all_plans(|plan, random| {
        let times = finish_times(plan, random.u32(1..5));
        assert_eq!(times, plan.finish_times());
        let simulated = socbs::simulate(plan, &calm).unwrap().execution_time;
        assert_eq!(times.iter().sum::<u64>() as f64, simulated);
    });
}

#[test]
fn an_agent_is_released_when_the_one_before_it_has_left() {
    let mut executor = start(CROSSING, 9, false);
    assert_eq!(released(&executor), [(0, 4)]);
    assert_eq!(executor.report(FIRST, 2).unwrap(), []);
    let wait = executor.waiting_for(SECOND).unwrap().unwrap();
    assert_eq!((wait.awaited, wait.place.location), (FIRST, LocationId(12)));
    executor.report(FIRST, 4).unwrap();
    assert_eq!(released(&executor), [(1, 2)]);
    assert_eq!(executor.waiting_for(SECOND), Ok(None));
}

#[test]
fn a_report_beyond_permission_names_the_agent_and_changes_nothing() {
    let mut manager = Manager::new(&in_turn(CROSSING), execution(2, false));
    for (agent, step, permitted) in [(FIRST, 3, 2), (SECOND, 1, 0), (SECOND, u32::MAX, 0)] {
        let error = manager.executor.report(agent, step).unwrap_err();
        assert_eq!(error, ExecutionError::BeyondPermission { agent, step, permitted });
        assert!(error.to_string().starts_with(&format!("agent {agent} ")));
        assert_eq!(released(&manager.executor), [(0, 2)]);
        manager.audit();
    }
    manager.finish(&mut fastrand::Rng::with_seed(1));
}

#[test]
fn an_unknown_agent_and_a_horizon_of_zero_are_refused() {
    let (mut executor, agent) = (start(CROSSING, 1, false), AgentId(2));
    let errors = [
        executor.report(agent, 0).err(),
        executor.progress(agent).err(),
        executor.route(agent).err(),
        executor.waiting_for(agent).err(),
    ];
    assert_eq!(errors.to_vec(), vec![Some(ExecutionError::UnknownAgent { agent }); 4]);
    let blind = execution(0, false);
    assert!(executor.set_settings(&blind).unwrap_err().to_string().starts_with("horizon"));
    assert!(Executor::new(&in_turn(CROSSING), &blind).is_err());
    assert_eq!(drive_alone(&mut executor, FIRST), 4);
}

#[test]
fn a_stalled_agent_is_passed_only_with_reordering() {
    let same_way: &[&[u32]] = &[&[0, 5, 10, 11, 12, 13, 8], &[16, 11, 12, 13, 18]];
    let head_on: &[&[u32]] = &[&[0, 5, 10, 11, 12, 13, 8], &[18, 13, 12, 11, 16]];
    for paths in [CROSSING, same_way, head_on] {
        assert_eq!(drive_alone(&mut start(paths, 1, false), SECOND), 0);
        let mut executor = start(paths, 1, true);
        assert_eq!(drive_alone(&mut executor, SECOND) as usize, paths[1].len() - 1);
        drive_alone(&mut executor, FIRST);
        assert!(executor.is_finished());
    }
}

#[test]
fn a_pass_is_refused_where_it_would_take_back_permission_or_deadlock() {
    let head_on: &[&[u32]] = &[&[10, 11, 12, 13, 8], &[18, 13, 12, 11, 16]];
    let goal_on_stretch: &[&[u32]] = &[CROSSING[0], &[8, 13, 12]];
    for (paths, horizon) in [(CROSSING, 2), (head_on, 1), (goal_on_stretch, 1)] {
        let mut executor = start(paths, horizon, true);
        assert_eq!(drive_alone(&mut executor, SECOND), 0, "{paths:?}");
        assert_eq!(executor.waiting_for(SECOND).unwrap().unwrap().awaited, FIRST);
        drive_alone(&mut executor, FIRST);
        drive_alone(&mut executor, SECOND);
        assert!(executor.is_finished());
    }
}

#[test]
fn an_agent_that_must_wait_for_its_goal_does_so_out_of_the_way() {
    // The first crosses the second's goal, 22, and the third crosses the location before it, 17.
    let paths: &[&[u32]] =
        &[&[4, 9, 14, 19, 24, 23, 22, 21], &[2, 7, 12, 17, 22], &[15, 16, 17, 18]];
    for (reorder, second, third) in [(false, 3, 1), (true, 2, 3)] {
        let mut executor = start(paths, 1, reorder);
        assert_eq!(drive_alone(&mut executor, SECOND), second);
        let wait = executor.waiting_for(SECOND).unwrap().unwrap();
        assert_eq!((wait.awaited, wait.place.location), (FIRST, LocationId(22)));
        assert_eq!(drive_alone(&mut executor, AgentId(2)), third);
        (0..3).for_each(|agent| _ = drive_alone(&mut executor, AgentId(agent)));
        assert!(executor.is_finished());
    }
}
