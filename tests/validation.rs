//! What `Map`, `Instance` and `Plan` refuse, and the measures of what they accept.

mod support;

use socbs::limits::{MAX_AGENTS, MAX_LOCATIONS};
use socbs::{Instance, InstanceError, LocationId, Map, MapError, Path, Plan, PlanError};
use support::checker::{Route, assert_plan_solves, check};
use support::generate::{for_all, puzzles};
use support::moves::{random_history, routes_of};
use support::puzzle::{Puzzle, edges, task};

const CROSS: [&str; 3] = ["#a#", "bcd", "#e#"];

fn path(route: &Route) -> Path {
    let visits = route.iter().map(|&(location, order)| (LocationId(location), order as u32));
    let (locations, orders) = visits.unzip();
    Path { locations, orders }
}

fn plan(rows: &[&str], routes: &[&str]) -> Result<Plan, PlanError> {
    let floor = Puzzle::drawn(rows, "");
    Plan::new(&floor.map(), routes.iter().map(|text| path(&floor.route(text, 0))).collect())
}

#[test]
fn an_invalid_plan_is_refused_with_its_cause() {
    let cases: [(&[&str], &str); 8] = [
        (&["a", ""], "the path of agent 1 is empty"),
        (&["a e"], "step 1 of agent 0 goes from (1, 0) to (1, 2), which no edge joins"),
        (&["a a1"], "step 1 of agent 0 goes from (1, 0) to (1, 0), which no edge joins"),
        (&["a c1"], "agent 0 has order 1 at (1, 1), which has only 1 visit(s)"),
        (&["a c e", "b c d"], "agents 0 and 1 both have order 0 at (1, 1)"),
        (&["c1 e", "b c d"], "agent 0 starts at (1, 1), but agent 1 is ordered before it"),
        (&["a c", "b c1 d"], "agent 0 ends at (1, 1), but agent 1 is ordered after it"),
        (&["a c1", "c a1"], "deadlock: agent 0 waits for agent 1 to pass (1, 1); agent 1 waits"),
    ];
    for (routes, expected) in cases {
        let message = plan(&CROSS, routes).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn malformed_paths_are_refused() {
    let refusal = |paths| Plan::new(&Puzzle::drawn(&CROSS, "").map(), paths).unwrap_err();
    let uneven = Path { locations: vec![LocationId(0)], orders: vec![] };
    assert!(matches!(refusal(vec![uneven]), PlanError::UnevenPath { locations: 1, orders: 0, .. }));
    let off_map = path(&vec![(0, 0), (5, 0)]);
    assert!(matches!(refusal(vec![off_map]), PlanError::OffMap { step: 1, .. }));
    assert!(matches!(refusal(vec![Path::default(); MAX_AGENTS + 1]), PlanError::TooLarge { .. }));
}

#[test]
fn a_rotation_is_a_deadlock_of_all_its_agents() {
    let Err(PlanError::Deadlock(deadlock)) = plan(&["ab", "cd"], &["a b1", "b d1", "d c1", "c a1"])
    else {
        panic!("the rotation was not refused as a deadlock");
    };
    assert_eq!(Vec::from_iter(deadlock.waits.iter().map(|wait| wait.awaited.0)), [1, 2, 3, 0]);
}

#[test]
fn a_plan_for_other_tasks_is_refused() {
    let plan = plan(&CROSS, &["a c e"]).unwrap();
    let against = |tasks| plan.check_against(&Puzzle::drawn(&CROSS, tasks).instance());
    assert_eq!(against("ae"), Ok(()));
    assert_eq!(against("ae bd"), Err(PlanError::WrongAgentCount { paths: 1, agents: 2 }));
    assert!(matches!(against("ad"), Err(PlanError::WrongEnds { .. })));
}

#[test]
fn a_passing_bay_has_the_measures_worked_out_by_hand() {
    let plan = plan(&["abc", "#d#"], &["a b d b2 c1", "c b1 a1"]).unwrap();
    let measures = plan.measures();
    assert_eq!((measures.type2_edges, measures.unique_pairs, measures.path_length), (4, 1, 6));
    assert_eq!((plan.finish_times(), measures.nominal_time), (&[6, 4][..], 10));
}

#[test]
fn validation_and_measures_agree_with_the_checker() {
    let (mut accepted, mut deadlocked) = (0, 0);
    for_all(1000, puzzles(), |puzzle, random| {
        let history = random_history(puzzle, &puzzle.starts, 14, random);
        let puzzle = Puzzle { goals: history[history.len() - 1].clone(), ..puzzle.clone() };
        let mut routes = routes_of(&history);
        // A jolt to each order, with a serial number that keeps them distinct.
        let jolt = random.i64(1..8);
        for (serial, visit) in (0..).zip(routes.iter_mut().flatten()) {
            visit.1 = (visit.1 + random.i64(0..jolt)) * 100 + serial;
        }
        let visits = routes.concat();
        for visit in routes.iter_mut().flatten() {
            visit.1 =
                visits.iter().filter(|other| other.0 == visit.0 && **other < *visit).count() as i64;
        }
        match Plan::new(&puzzle.map(), routes.iter().map(path).collect()) {
            Ok(plan) => {
                assert_plan_solves(&puzzle, &plan);
                accepted += 1;
            }
            Err(error) => {
                assert!(check(&puzzle, &routes).is_err(), "{error}");
                deadlocked += usize::from(matches!(error, PlanError::Deadlock(_)));
            }
        }
    });
    assert!(accepted >= 100 && deadlocked >= 30, "{accepted} {deadlocked}");
}

#[test]
fn a_malformed_map_is_refused() {
    let refusal = |count, list: &[_]| Map::graph(count, &edges(list)).unwrap_err();
    let [from, to, location] = [0, 1, 2].map(LocationId);
    assert_eq!(refusal(0, &[]), MapError::Empty);
    assert!(matches!(refusal(MAX_LOCATIONS + 1, &[]), MapError::TooManyLocations { .. }));
    assert_eq!(refusal(2, &[(0, 2, 1)]), MapError::UnknownLocation { edge: 0, location, count: 2 });
    assert_eq!(refusal(3, &[(0, 1, 1), (2, 2, 1)]), MapError::Loop { edge: 1, location });
    assert_eq!(refusal(2, &[(0, 1, 0)]), MapError::ZeroLength { edge: 0 });
    assert_eq!(refusal(2, &[(0, 1, 1), (0, 1, 2)]), MapError::TwoLengths { from, to });
    assert_eq!(refusal(2, &[(0, 1, u32::MAX - 1), (1, 0, 1)]), MapError::TooLong);
    assert_eq!(Map::grid(3, 0, |_| true).unwrap_err(), MapError::Empty);
    let huge = Map::grid(u32::MAX, u32::MAX, |_| true);
    assert!(matches!(huge, Err(MapError::TooManyLocations { .. })));
}

#[test]
fn tasks_that_do_not_fit_are_refused() {
    let map = Puzzle::drawn(&CROSS, "").map();
    let refusal = |ends: &[_]| Instance::new(&map, ends.iter().copied().map(task).collect());
    let cases = [
        ([(0, 1), (5, 2)], "agent 1 starts at location 5, which the map does not have"),
        ([(0, 5), (1, 2)], "the goal of agent 0 is location 5, which the map does not have"),
        ([(0, 1), (0, 2)], "agents 0 and 1 share the start (1, 0)"),
        ([(0, 2), (1, 2)], "agents 0 and 1 share the goal (1, 1)"),
    ];
    for (ends, message) in cases {
        assert_eq!(refusal(&ends).unwrap_err().to_string(), message);
    }
    let count = MAX_AGENTS + 1;
    assert_eq!(refusal(&vec![(0, 0); count]).unwrap_err(), InstanceError::TooManyAgents { count });
}
