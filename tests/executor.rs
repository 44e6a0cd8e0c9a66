//! The executor, on worked cases and under random traffic on a floor that detects collisions.

mod support;

use socbs::{
    AgentId, ExecutionError, Executor, Instance, LocationId, Map, Path, Plan, Reason, Task,
};
use support::floor::{Collision, Floor};
use support::manager::{Manager, execution, random_execution};
use support::traffic::{
    by_work, drive_alone, drive_only, for_all_plans, in_turn, on_own_edges, released, runs,
};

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
            manager.give_or_lift_an_order(random);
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
        executor.reason(agent).err(),
        executor.hold(agent).err(),
        executor.resume(agent).err(),
    ];
    assert_eq!(errors.to_vec(), vec![Some(ExecutionError::UnknownAgent { agent }); 7]);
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
fn agents_that_cross_each_others_goals_do_not_wait_for_a_third() {
    let plan = on_own_edges(&[
        &[0, 1, 2, 3, 4, 20, 5, 21],
        &[10, 11, 12, 13, 14, 21, 15, 20],
        &[30, 1, 2, 3, 4, 5, 11, 12, 13, 14, 15, 31, 32],
    ]);
    let mut executor = Executor::new(&plan, &execution(1, true)).unwrap();
    drive_only(&mut executor, &[FIRST, SECOND]);
    assert_eq!([FIRST, SECOND].map(|agent| executor.progress(agent).unwrap().reached), [7, 7]);
}

/// Sixty agents in single-file aisles, and a last one with a move to make on an island.
fn aisles_and_an_island(seed: u64) -> Plan {
    let is_aisle = |x: u32, y: u32| y < 13 && (y.is_multiple_of(2) || x.is_multiple_of(10));
    let map = Map::grid(31, 15, |cell| is_aisle(cell.x, cell.y) || (cell.y == 14 && cell.x < 2));
    let map = map.unwrap();
    let island = map.location_count() as u32 - 2;
    let mut random = fastrand::Rng::with_seed(seed);
    let [starts, goals] = [(); 2].map(|()| {
        let mut locations = Vec::from_iter((0..island).map(LocationId));
        random.shuffle(&mut locations);
        locations
    });
    let tasks = starts.into_iter().zip(goals).take(60).map(|(start, goal)| Task { start, goal });
    let mut options = by_work(50_000_000);
    options.first = true;
    let outcome = socbs::solve(&Instance::new(&map, tasks.collect()).unwrap(), &options).unwrap();
    let mut paths = outcome.plan.unwrap().paths().to_vec();
    paths.push(Path { locations: [island, island + 1].map(LocationId).into(), orders: vec![0, 0] });
    Plan::new(&map, paths).unwrap()
}

#[test]
fn an_agent_stalled_on_an_island_holds_up_nobody() {
    let fleet = Vec::from_iter((0..60).map(AgentId));
    for seed in 0..10 {
        let mut executor = Executor::new(&aisles_and_an_island(seed), &execution(1, true)).unwrap();
        drive_only(&mut executor, &fleet);
        for &agent in &fleet {
            assert_eq!(executor.route(agent).unwrap().len(), 1, "agent {agent}, seed {seed}");
        }
    }
}

#[test]
fn a_closed_location_stops_an_agent_until_it_is_reopened() {
    let mut executor = start(CROSSING, 1, false);
    assert_eq!(executor.close_location(LocationId(11)).unwrap(), [FIRST]);
    assert_eq!(executor.close_location(LocationId(12)).unwrap(), []);
    assert_eq!(drive_alone(&mut executor, FIRST), 1);
    let reason = executor.reason(FIRST).unwrap();
    assert_eq!(reason, Reason::ClosedLocation(executor.map().place(LocationId(12))));
    executor.reopen_location(LocationId(12)).unwrap();
    assert_eq!(released(&executor), [(0, 2)]);
}

#[test]
fn an_edge_is_closed_in_one_direction() {
    let mut executor = start(CROSSING, 1, false);
    let [west, centre, east] = [11, 12, 13].map(LocationId);
    assert_eq!(executor.close_edge(LocationId(10), west).unwrap(), [FIRST]);
    assert_eq!(executor.close_edge(centre, west).unwrap(), []);
    assert_eq!(executor.close_edge(centre, east).unwrap(), []);
    assert_eq!(drive_alone(&mut executor, FIRST), 2);
    assert!(matches!(executor.reason(FIRST), Ok(Reason::ClosedEdge { .. })));
    executor.reopen_edge(centre, east).unwrap();
    assert_eq!(released(&executor), [(0, 3)]);
    assert!(matches!(executor.close_edge(west, east), Err(ExecutionError::UnknownEdge { .. })));
}

#[test]
fn a_held_agent_keeps_its_permission_and_passes_nobody() {
    let mut executor = start(CROSSING, 1, false);
    assert_eq!(executor.hold(SECOND).unwrap().permitted, 0);
    executor.set_settings(&execution(1, true)).unwrap();
    assert_eq!(executor.reason(SECOND), Ok(Reason::Held));
    assert_eq!(drive_alone(&mut executor, FIRST), 4);
    executor.resume(SECOND).unwrap();
    assert_eq!(released(&executor), [(1, 1)]);
    assert_eq!(executor.hold(SECOND).unwrap().permitted, 1);
    assert_eq!(drive_alone(&mut executor, SECOND), 1);
}

#[test]
fn nobody_passes_into_a_stretch_that_it_could_not_leave() {
    let paths: &[&[u32]] = &[&[0, 5, 10, 11, 12, 13, 8], &[16, 11, 12, 13, 18]];
    let mut executor = start(paths, 1, false);
    executor.close_location(LocationId(18)).unwrap();
    executor.set_settings(&execution(1, true)).unwrap();
    assert_eq!(drive_alone(&mut executor, SECOND), 0);
    assert_eq!(drive_alone(&mut executor.clone(), FIRST), 6);
    executor.reopen_location(LocationId(18)).unwrap();
    assert_eq!(drive_alone(&mut executor, SECOND), 4);
}

#[test]
fn a_refused_pass_is_tried_again_when_the_agent_in_the_way_has_left() {
    // All cross the centre. The first is released into it, and the second stalls short of it.
    let paths: &[&[u32]] = &[&[11, 12, 11], &[3, 2, 7, 12, 7], &[13, 12, 17]];
    let mut executor = start(paths, 1, true);
    assert_eq!(drive_alone(&mut executor, AgentId(2)), 0);
    drive_alone(&mut executor, FIRST);
    assert_eq!(drive_alone(&mut executor, AgentId(2)), 2);
}
