//! The definition of a valid plan, written out naively with every Type-2 edge.

use std::collections::BTreeSet;

use socbs::Plan;

use super::puzzle::Puzzle;

/// Locations, each with an order. Orders are only compared, and only at one location.
pub type Route = Vec<(u32, i64)>;

/// An agent and a step of its route.
type Vertex = (usize, usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    NoEdge,
    SharedOrder,
    NotFirstAtStart,
    NotLastAtGoal,
    Cycle,
}

#[derive(Debug, Default)]
pub struct Figures {
    pub type2_edges: u64,
    pub unique_pairs: u64,
    pub path_length: u64,
    /// The arrival time of each agent at each step.
    pub times: Vec<Vec<u64>>,
}

/// Judges routes whatever their ends. An agent's own visits may share an order.
pub fn check(puzzle: &Puzzle, routes: &[Route]) -> Result<Figures, Flaw> {
    let mut visits = Vec::new();
    for (agent, route) in routes.iter().enumerate() {
        visits.extend(route.iter().enumerate().map(|(step, &visit)| (visit, (agent, step))));
    }
    visits.sort_unstable();
    let (mut figures, mut pairs, mut waits) = (Figures::default(), BTreeSet::new(), Vec::new());
    for (index, &((location, order), (leader, step))) in visits.iter().enumerate() {
        for &(later, follower) in visits[index + 1..].iter().filter(|later| later.0.0 == location) {
            if leader != follower.0 {
                if order == later.1 {
                    return Err(Flaw::SharedOrder);
                }
                figures.type2_edges += 1;
                pairs.insert((leader.min(follower.0), leader.max(follower.0)));
            }
            if follower.1 == 0 {
                return Err(Flaw::NotFirstAtStart);
            }
            if step + 1 == routes[leader].len() {
                return Err(Flaw::NotLastAtGoal);
            }
            waits.push(((leader, step + 1), follower));
        }
    }
    figures.unique_pairs = pairs.len() as u64;
    schedule(puzzle, routes, &waits, &mut figures)?;
    Ok(figures)
}

fn schedule(
    puzzle: &Puzzle,
    routes: &[Route],
    waits: &[(Vertex, Vertex)],
    Figures { times, path_length, .. }: &mut Figures,
) -> Result<(), Flaw> {
    *times = vec![vec![0]; routes.len()];
    for _ in 0..routes.iter().map(|route| route.len() - 1).sum() {
        let departure = |agent: usize| {
            let step = times[agent].len();
            routes[agent].get(step)?;
            let mut awaited = waits.iter().filter(|wait| wait.1 == (agent, step));
            let time = awaited.try_fold(times[agent][step - 1], |time, &((other, step), _)| {
                Some(time.max(*times[other].get(step)?))
            })?;
            Some((agent, step, time))
        };
        let (agent, step, time) = (0..routes.len()).find_map(departure).ok_or(Flaw::Cycle)?;
        let length = puzzle.length(routes[agent][step - 1].0, routes[agent][step].0);
        let length = u64::from(length.ok_or(Flaw::NoEdge)?);
        *path_length += length;
        times[agent].push(time + length);
    }
    Ok(())
}

/// Panics unless the routes are valid and lead from the puzzle's starts to its goals.
pub fn assert_solves(puzzle: &Puzzle, routes: &[Route]) -> Figures {
    let ends: (Vec<u32>, Vec<u32>) =
        routes.iter().map(|route| (route[0].0, route[route.len() - 1].0)).unzip();
    assert_eq!((&ends.0, &ends.1), (&puzzle.starts, &puzzle.goals));
    check(puzzle, routes).unwrap_or_else(|flaw| panic!("{flaw:?} in {routes:?}"))
}

/// Panics unless the plan solves the puzzle and reports the measures that it has.
pub fn assert_plan_solves(puzzle: &Puzzle, plan: &Plan) -> Figures {
    let route = |path: &socbs::Path| -> Route {
        let visits = path.locations.iter().zip(&path.orders);
        visits.map(|(location, &order)| (location.0, i64::from(order))).collect()
    };
    let figures = assert_solves(puzzle, &Vec::from_iter(plan.paths().iter().map(route)));
    let finishes: Vec<u64> = figures.times.iter().map(|times| times[times.len() - 1]).collect();
    let measures = plan.measures();
    assert_eq!(plan.finish_times(), finishes);
    assert_eq!(measures.type2_edges, figures.type2_edges);
    assert_eq!(plan.type2_edges().count() as u64, figures.type2_edges);
    assert_eq!(measures.unique_pairs, figures.unique_pairs);
    assert_eq!(measures.path_length, figures.path_length);
    assert_eq!(measures.nominal_time, finishes.iter().sum::<u64>());
    assert_eq!(measures.makespan, finishes.into_iter().max().unwrap_or(0));
    figures
}
