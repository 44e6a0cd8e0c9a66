//! Plans to execute: written out by hand, or random and full of revisits.

use std::collections::BTreeSet;

use proptest::prelude::*;
use socbs::{AgentId, Edge, Executor, LocationId, Map, Options, Path, Plan};

use super::checker::Route;
use super::generate::{for_all, puzzles};
use super::moves::{Positions, random_history, routes_of};
use super::puzzle::Puzzle;

/// How many cases a property gets. `SOCBS_RUNS` sets it.
pub fn runs() -> usize {
    std::env::var("SOCBS_RUNS").map_or(300, |runs| runs.parse().expect("SOCBS_RUNS is a number"))
}

/// Runs a property on random walks, over small directed graphs and crowded grids.
pub fn for_all_plans(mut property: impl FnMut(&Plan, &mut fastrand::Rng)) {
    for_all(runs() as u32, prop_oneof![puzzles(), crowds()], |puzzle, random| {
        let history = match random.u8(..3) {
            0 => random_history(puzzle, &puzzle.starts, random.usize(..120), random),
            _ => trips(puzzle, random),
        };
        property(&plan_on(&puzzle.map(), &routes_of(&history)), random);
    });
}

/// One agent after another makes a trip without turning back, which leaves long stretches to pass on.
fn trips(puzzle: &Puzzle, random: &mut fastrand::Rng) -> Vec<Positions> {
    let (mut now, mut history) = (puzzle.starts.clone(), vec![puzzle.starts.clone()]);
    for _ in 0..random.usize(..40) {
        let (agent, mut barred) = (random.usize(..now.len()), now.clone());
        for _ in 0..random.usize(2..12) {
            let free =
                Vec::from_iter(puzzle.neighbours(now[agent]).filter(|to| !barred.contains(to)));
            let Some(to) = random.choice(free) else { break };
            now[agent] = to;
            barred.push(to);
            history.push(now.clone());
        }
    }
    history
}

fn crowds() -> impl Strategy<Value = Puzzle> {
    any::<u64>().no_shrink().prop_map(|seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let (width, height) = (random.usize(4..8), random.usize(3..6));
        let mut cell = |x, y| if x % 2 == 1 && y % 2 == 1 && random.bool() { '#' } else { '.' };
        let rows: Vec<String> =
            (0..height).map(|y| (0..width).map(|x| cell(x, y)).collect()).collect();
        let floor = Puzzle::drawn(&rows, "");
        let mut starts = Vec::from_iter(0..floor.location_count as u32);
        random.shuffle(&mut starts);
        starts.truncate(random.usize(3..=floor.location_count / 2));
        Puzzle { goals: starts.clone(), starts, ..floor }
    })
}

/// The routes' orders may have gaps.
fn plan_on(map: &Map, routes: &[Route]) -> Plan {
    let rank = |visit: &(u32, i64)| {
        routes.iter().flatten().filter(|other| other.0 == visit.0 && other.1 < visit.1).count()
            as u32
    };
    let path = |route: &Route| Path {
        locations: route.iter().map(|visit| LocationId(visit.0)).collect(),
        orders: route.iter().map(rank).collect(),
    };
    Plan::new(map, routes.iter().map(path).collect()).unwrap()
}

/// A plan on an open 5 by 5 grid, whose location `5 * y + x` is visited by the agents in turn.
pub fn in_turn(paths: &[&[u32]]) -> Plan {
    let route = |(path, agent): (&&[u32], i64)| {
        let order = |step| if step == 0 { 0 } else { 100 * agent + step };
        path.iter().zip(0..).map(|(&location, step)| (location, order(step))).collect()
    };
    let routes: Vec<Route> = paths.iter().zip(0..).map(route).collect();
    plan_on(&Map::grid(5, 5, |_| true).unwrap(), &routes)
}

/// A plan on a graph of just the edges that it uses. Agents visit each location in turn, but each is
/// last at its goal.
pub fn on_own_edges(paths: &[&[u32]]) -> Plan {
    let mut edges = BTreeSet::new();
    let mut routes = Vec::new();
    for (path, agent) in paths.iter().zip(0..) {
        for pair in path.windows(2) {
            edges.insert(Edge { from: LocationId(pair[0]), to: LocationId(pair[1]), length: 1 });
        }
        let mut route: Route = path.iter().map(|&location| (location, agent)).collect();
        route[0].1 = i64::MIN;
        route[path.len() - 1].1 = i64::MAX;
        routes.push(route);
    }
    let count = paths.concat().into_iter().max().unwrap() as usize + 1;
    plan_on(&Map::graph(count, &Vec::from_iter(edges)).unwrap(), &routes)
}

/// Reports for these agents until none of them can go further.
pub fn drive_only(executor: &mut Executor, agents: &[AgentId]) {
    let mut before = Vec::new();
    loop {
        let steps: Vec<u32> = agents.iter().map(|&agent| drive_alone(executor, agent)).collect();
        if steps == before {
            return;
        }
        before = steps;
    }
}

/// The last releases, as agents and steps.
pub fn released(executor: &Executor) -> Vec<(u32, u32)> {
    executor.releases().iter().map(|release| (release.agent.0, release.step)).collect()
}

/// Reports for one agent until it can go no further, and returns its step.
pub fn drive_alone(executor: &mut Executor, agent: AgentId) -> u32 {
    loop {
        let progress = executor.progress(agent).unwrap();
        if progress.reached == progress.permitted {
            return progress.reached;
        }
        executor.report(agent, progress.permitted).unwrap();
    }
}

/// Options under which the clock plays no part.
pub fn by_work(work: u64) -> Options {
    let mut options = Options::default();
    (options.threads, options.work_limit) = (1, Some(work));
    options.deadline = std::time::Duration::MAX;
    options
}
