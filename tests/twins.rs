//! A floor as a site has it, with uneven lanes, turning and dwells, is planned about as well as the
//! same floor as a plain grid. Every solve has one thread and a work limit, and so repeats exactly.

#[allow(dead_code)]
#[path = "../benches/support/floors.rs"]
mod floors;
#[path = "../benches/support/layouts.rs"]
mod layouts;

use std::time::Duration;

use socbs::{
    Algorithm, Edge, Ending, Instance, LocationId, Map, Objective, Options, Source, Stats, Task,
    solve,
};

fn trips(robots: usize) -> Instance {
    floors::random_tasks(&floors::warehouse(4, 12, 1), robots, 1)
}

fn stats(instance: &Instance, change: impl FnOnce(&mut Options)) -> Stats {
    let mut options = Options::default();
    (options.threads, options.deadline) = (1, Duration::MAX);
    options.work_limit = Some(6_000_000);
    change(&mut options);
    solve(instance, &options).unwrap().stats
}

fn has(stats: &Stats, sources: &[Source]) -> bool {
    stats.history.iter().any(|entry| sources.contains(&entry.source))
}

const WHOLE_FLEET: [Source; 3] = [Source::FleetRoot, Source::FollowedRoot, Source::FleetTree];

#[test]
fn a_layout_costs_little_more_than_its_grid() {
    let grid = trips(150);
    let layout = layouts::twin(&grid, &Ending::Stay);
    for (objective, most) in
        [(Objective::Total, 1.12), (Objective::Time, 1.15), (Objective::Unique, 1.15)]
    {
        let [plain, real] =
            [&grid, &layout].map(|own| stats(own, |options| options.objective = objective));
        let ratio = real.cost.unwrap() / plain.cost.unwrap();
        assert!(ratio < most, "{objective:?}: {ratio}");
        assert!(has(&real, &WHOLE_FLEET), "{objective:?}");
    }
}

#[test]
fn turning_adds_few_drives_to_a_first_plan() {
    let grid = trips(150);
    let [plain, real] = [&grid, &layouts::twin(&grid, &Ending::Stay)].map(|instance| {
        let mut options = Options::default();
        (options.threads, options.deadline, options.first) = (1, Duration::MAX, true);
        let plan = solve(instance, &options).unwrap().plan.unwrap();
        plan.paths().iter().map(|path| path.locations.len()).sum::<usize>() as f64
    });
    assert!(real < 1.15 * plain, "{real} against {plain}");
}

#[test]
fn the_bound_stays_close_where_robots_turn() {
    let layout = layouts::twin(&trips(50), &Ending::Rest);
    let gap = stats(&layout, |options| options.work_limit = Some(12_000_000)).gap().unwrap();
    assert!((0.0..0.16).contains(&gap), "{gap}");
}

#[test]
fn a_crowd_is_sent_along_assigned_routes_of_several_legs() {
    let map = floors::warehouse(4, 12, 1);
    let jobs = floors::station_jobs(&map, 100, 3, 1);
    let instance = Instance::with_jobs(&layouts::uneven(&map), jobs).unwrap();
    assert!(has(&stats(&instance, |_| {}), &[Source::TrafficAssignment]));
}

#[test]
fn the_whole_tree_alone_plans_a_crowd_and_shared_stations() {
    let map = floors::warehouse(4, 12, 1);
    let jobs = floors::station_jobs(&map, 60, 2, 1);
    for instance in [trips(220), Instance::with_jobs(&layouts::uneven(&map), jobs).unwrap()] {
        let tree = |options: &mut Options| {
            (options.algorithm, options.work_limit) = (Algorithm::SoCbs, Some(40_000_000));
        };
        assert!(stats(&instance, tree).cost.is_some());
    }
}

#[test]
fn without_branching_no_node_is_expanded() {
    let instance = trips(200);
    let [with, without] =
        [true, false].map(|branching| stats(&instance, |options| options.branching = branching));
    assert!(with.nodes_expanded > 0);
    assert_eq!(without.nodes_expanded, 0);
    assert!(without.cost.unwrap() < 0.8 * without.history[0].cost);
}

#[test]
fn expansions_lower_the_cost_of_a_crowded_layout() {
    let layout = layouts::twin(&trips(260), &Ending::Stay);
    let [with, without] =
        [true, false].map(|branching| stats(&layout, |options| options.branching = branching));
    assert!(has(&with, &[Source::FleetTree]));
    assert!(with.cost < without.cost, "{:?} against {:?}", with.cost, without.cost);
}

/// At each of many junctions a robot is at home, and the shortest way aside is where another must go.
#[test]
fn a_robot_that_is_pushed_gets_out_of_the_way_although_that_is_longer() {
    let (mut edges, mut tasks) = (Vec::new(), Vec::new());
    for junction in (0..30).map(|cross| 5 * cross) {
        for (arm, length) in [(1, 3), (2, 1), (3, 3), (4, 3)] {
            let [from, to] = [junction, junction + arm].map(LocationId);
            edges.extend([Edge { from, to, length }, Edge { from: to, to: from, length }]);
        }
        for [start, goal] in [[junction, junction], [junction + 1, junction + 2]] {
            tasks.push(Task { start: LocationId(start), goal: LocationId(goal) });
        }
    }
    let instance = Instance::new(&Map::graph(150, &edges).unwrap(), tasks).unwrap();
    let first = stats(&instance, |options| options.first = true);
    assert!(has(&first, &[Source::Configurations]) && first.work < 200_000, "{}", first.work);
}
