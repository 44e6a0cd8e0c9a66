//! The messages of a plan imply all its Type-2 edges, and none of them is spare.

mod support;

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use socbs::formats::PlanFile;
use socbs::{AgentId, LocationId, Map, Path, Plan, Type2Edge, Visit};
use support::checker::{Route, check};
use support::generate::{for_all, puzzles};
use support::moves::{random_history, routes_of};
use support::puzzle::{Puzzle, edges};

/// Adds agents that stand apart. They change no message, but the fleet's size decides how much is
/// settled by search and how much by clocks.
fn plan_of(puzzle: &Puzzle, routes: &[Route], bystanders: usize) -> Plan {
    let mut visits = routes.concat();
    visits.sort_unstable();
    let before = |visit: (u32, i64)| visits.partition_point(|&other| other < visit) as u32;
    let path = |route: &Route| Path {
        locations: route.iter().map(|visit| LocationId(visit.0)).collect(),
        orders: route.iter().map(|&visit| before(visit) - before((visit.0, i64::MIN))).collect(),
    };
    let count = puzzle.location_count + bystanders;
    let apart = (puzzle.location_count..count)
        .map(|location| Path { locations: vec![LocationId(location as u32)], orders: vec![0] });
    let map = Map::graph(count, &edges(&puzzle.edges)).unwrap();
    Plan::new(&map, routes.iter().map(path).chain(apart).collect()).unwrap()
}

/// The visits in the order of their times, and each visit's place in it.
struct Timeline(Vec<Visit>, Vec<Vec<usize>>);

impl Timeline {
    fn new<Time: Ord + Copy>(times: &[Vec<Time>]) -> Timeline {
        let mut visits = Vec::new();
        for (agent, times) in (0..).map(AgentId).zip(times) {
            visits.extend((0..).zip(times).map(|(step, &time)| (time, Visit { agent, step })));
        }
        visits.sort_unstable();
        let mut places = vec![Vec::new(); times.len()];
        for (place, (_, visit)) in visits.iter().enumerate() {
            places[visit.agent.0 as usize].push(place);
        }
        Timeline(visits.into_iter().map(|timed| timed.1).collect(), places)
    }

    fn place(&self, visit: Visit) -> usize {
        self.1[visit.agent.0 as usize][visit.step as usize]
    }

    /// For each visit, all that lead to it along the paths and these edges, itself included.
    fn ancestors(&self, edges: impl Iterator<Item = Type2Edge>) -> Vec<FixedBitSet> {
        let mut parents = vec![Vec::new(); self.0.len()];
        edges.for_each(|edge| parents[self.place(edge.to)].push(edge.from));
        let mut sets: Vec<FixedBitSet> = Vec::new();
        for (&visit, mut parents) in self.0.iter().zip(parents) {
            parents.extend(visit.step.checked_sub(1).map(|step| Visit { step, ..visit }));
            let mut set = FixedBitSet::with_capacity(self.0.len());
            set.insert(sets.len());
            parents.into_iter().for_each(|parent| set.union_with(&sets[self.place(parent)]));
            sets.push(set);
        }
        sets
    }
}

fn assert_views_agree(plan: &Plan) {
    let agents = || (0..=plan.paths().len() as u32).map(AgentId);
    let mut messages = plan.messages().to_vec();
    assert_eq!(plan.measures().messages, messages.len() as u64);
    assert!(messages.is_sorted_by(|one, other| one.to < other.to));
    assert!(agents().flat_map(|agent| plan.messages_to(agent)).eq(&messages));
    messages.sort_unstable();
    assert!(messages.is_sorted_by(|one, other| one.from < other.from));
    assert!(agents().flat_map(|agent| plan.messages_from(agent)).eq(&messages));
    for agent in agents() {
        assert!(plan.messages_to(agent).iter().all(|edge| edge.to.agent == agent));
        assert!(plan.messages_from(agent).iter().all(|edge| edge.from.agent == agent));
    }
}

#[test]
fn messages_keep_reachability_and_none_can_be_dropped() {
    let (mut with_revisits, mut with_implied_neighbours) = (0, 0);
    for_all(600, puzzles(), |puzzle, random| {
        let routes = routes_of(&random_history(puzzle, &puzzle.starts, 40, random));
        let timeline = Timeline::new(&check(puzzle, &routes).unwrap().times);
        let plan = plan_of(puzzle, &routes, 0);
        let full = timeline.ancestors(plan.type2_edges());
        let messages = || plan.messages().iter().copied();
        assert_eq!(timeline.ancestors(messages()), full);
        for dropped in messages() {
            assert!(plan.type2_edges().any(|edge| edge == dropped));
            assert_ne!(timeline.ancestors(messages().filter(|&edge| edge != dropped)), full);
        }
        assert_views_agree(&plan);
        assert_eq!(plan_of(puzzle, &routes, 800).messages(), plan.messages());

        let queues = (0..puzzle.location_count as u32).map(|at| plan.visits_at(LocationId(at)));
        let neighbours = queues.flat_map(|queue| queue.windows(2));
        let handovers = neighbours.filter(|pair| pair[0].agent != pair[1].agent).count();
        with_implied_neighbours += usize::from(handovers > plan.messages().len());
        let revisits = |route: &Route| {
            route.len() > BTreeSet::from_iter(route.iter().map(|visit| visit.0)).len()
        };
        with_revisits += usize::from(routes.iter().any(revisits));
    });
    assert!(with_revisits > 300, "{with_revisits}");
    assert!(with_implied_neighbours > 100, "{with_implied_neighbours}");
}

/// Agents wander over an open square, one move at a time, and seldom turn back.
fn wander(side: usize, agents: usize, moves: i64) -> (Puzzle, Vec<Route>) {
    let puzzle = Puzzle::drawn(&vec![".".repeat(side); side], "");
    let mut random = fastrand::Rng::with_seed(moves as u64);
    let mut positions = Vec::from_iter(0..puzzle.location_count as u32);
    random.shuffle(&mut positions);
    positions.truncate(agents);
    let mut routes = Vec::from_iter(positions.iter().map(|&start| vec![(start, 0)]));
    for order in 1..=moves {
        let agent = random.usize(..agents);
        let back = routes[agent].iter().nth_back(1).filter(|_| random.u8(..8) > 0).map(|at| at.0);
        let free = |to: &u32| !positions.contains(to) && Some(*to) != back;
        let choices = Vec::from_iter(puzzle.neighbours(positions[agent]).filter(free));
        if let Some(to) = random.choice(choices) {
            positions[agent] = to;
            routes[agent].push((to, order));
        }
    }
    (puzzle, routes)
}

/// Many agents fill several blocks of clocks, and long paths several lanes each.
#[test]
fn large_plans_are_reduced_exactly() {
    for (side, agents, moves) in [(36, 600, 16_000), (6, 9, 9_000), (24, 40, 14_000)] {
        let (puzzle, routes) = wander(side, agents, moves);
        let orders = |route: &Route| Vec::from_iter(route.iter().map(|visit| visit.1));
        let timeline = Timeline::new(&Vec::from_iter(routes.iter().map(orders)));
        let plan = plan_of(&puzzle, &routes, 0);
        let full = timeline.ancestors(plan.type2_edges());
        assert!(timeline.ancestors(plan.messages().iter().copied()) == full);
        assert_views_agree(&plan);
        // No step waits for two messages, so the only other way to it is from the step before.
        for &Type2Edge { from, to } in plan.messages() {
            let before = Visit { step: to.step - 1, ..to };
            assert!(!full[timeline.place(before)].contains(timeline.place(from)));
        }
        for bystanders in [400, 1200, 40_000] {
            assert!(plan_of(&puzzle, &routes, bystanders).messages() == plan.messages());
        }
    }
}

#[test]
fn a_file_lists_the_messages_and_is_not_believed() {
    let puzzle = Puzzle::drawn(&["abc", "#d#"], "");
    let routes = ["a b d b2 c1", "c b1 a1"].map(|route| puzzle.route(route, 0));
    let plan = plan_of(&puzzle, &routes, 0);
    let mut bytes = Vec::new();
    PlanFile::new(plan.clone()).write_to(&mut bytes).unwrap();
    let mut file: serde_json::Value = serde_json::from_slice(&bytes).unwrap();
    assert_eq!([&file["stats"]["type2_edges"], &file["stats"]["messages"]], [4, 2]);
    let lists = |agent: usize| ["waits", "sends"].map(|key| file["agents"][agent][key].to_string());
    assert_eq!(lists(0), ["[[3,1,2]]", "[[2,1,1]]"]);
    assert_eq!(lists(1), ["[[1,0,2]]", "[[2,0,3]]"]);

    file["stats"]["messages"] = 0.into();
    file["agents"][0]["waits"] = serde_json::json!([]);
    file["agents"][1]["sends"] = "anything".into();
    assert_eq!(PlanFile::parse(&file.to_string()).unwrap().plan.messages(), plan.messages());
}
