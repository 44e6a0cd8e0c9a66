//! ECBS-POST on depots, against exhaustive search.

use socbs::{
    Algorithm, Ending, Instance, Job, LocationId, Map, ModelId, Options, Part, Plan, Rules, Status,
    Stop, solve,
};

use crate::depot::Depot;
use crate::foreman::Foreman;
use crate::oracle::Oracle;
use crate::support::puzzle::Puzzle;
use crate::{for_all_depots, limited};

fn ecbs(suboptimality: f64, work: u64) -> Options {
    let mut options = limited(work);
    options.algorithm = Algorithm::EcbsPost;
    options.suboptimality = suboptimality;
    options
}

fn random_ecbs(work: u64, random: &mut fastrand::Rng) -> Options {
    let mut options = ecbs(random.choice([1.0, 1.0, 1.2, 3.0]).unwrap(), work);
    options.seed = random.u64(..);
    options.bypass = random.bool();
    options
}

/// The times at which the robots' last steps end, each as often as its robot's priority.
fn sum_of_ends(plan: &Plan) -> f64 {
    let robots = plan.itineraries().iter().zip(plan.instance().jobs());
    robots.map(|(steps, job)| steps.last().unwrap().ends * f64::from(job.priority)).sum()
}

/// Whether the oracle's times are the planner's: a tick is a unit, and no step is given one more.
fn has_whole_times(depot: &Depot) -> bool {
    let mut stops = depot.jobs.iter().flat_map(|job| &job.stops);
    depot.turn_time == 0.0
        && depot.no_stopping.is_empty()
        && depot.barred.is_empty()
        && depot.floor.edges.iter().any(|&(_, _, length)| length == 1)
        && stops.all(|stop| stop.model.is_none() || stop.dwell > 0.0)
}

#[test]
fn short_jobs_are_solved_and_every_plan_can_be_driven() {
    let (mut solved, mut branched) = (0, 0);
    for_all_depots(3000, |depot, instance, random| {
        let fewest = Oracle::new(depot).fewest_moves();
        let is_short = fewest.is_some_and(|moves| moves <= 8);
        let options = random_ecbs(if is_short { 50_000_000 } else { 50_000 }, random);
        let outcome = solve(instance, &options).unwrap();
        let sees_no_way = matches!(outcome.status, Status::Unsolvable | Status::Exhausted);
        assert!(!(sees_no_way && fewest.is_some()), "{depot:?}");
        let Some(plan) = outcome.plan else { return assert!(!is_short, "{depot:?} {options:?}") };
        assert!(fewest.is_some());
        Foreman::new(depot, &plan, random).finish(random);
        solved += 1;
        branched += usize::from(outcome.stats.nodes_expanded > 0);
    });
    assert!(solved > 700 && branched > 200, "{solved} {branched}");
}

#[test]
fn no_plan_is_better_by_more_than_the_suboptimality() {
    let (mut settled, mut branched) = (0, 0);
    for_all_depots(6000, |depot, instance, random| {
        if !has_whole_times(depot) {
            return;
        }
        let options = random_ecbs(100_000, random);
        let outcome = solve(instance, &options).unwrap();
        let Some(plan) = outcome.plan else { return };
        let cost = sum_of_ends(&plan);
        let Some(least) = Oracle::new(depot).least_sum_of_ends() else { return };
        let allowed = f64::from(least)..=f64::from(least) * options.suboptimality;
        assert!(allowed.contains(&cost), "{cost} {least} {depot:?} {options:?}");
        settled += 1;
        branched += usize::from(outcome.stats.nodes_expanded > 0);
    });
    assert!(settled > 300 && branched > 80, "{settled} {branched}");
}

#[test]
fn robots_take_turns_at_a_dead_end_station_and_rest_out_of_the_way() {
    let map = Puzzle::drawn(&[".......", ".......", "###.###", "###.###"], "").map();
    let station = Stop::at(LocationId(15)).lasting(5.0);
    let job = |start| Job::new(LocationId(start), [station.clone()], Ending::Rest);
    let instance = Instance::with_jobs(&map, [0, 1, 5, 6].map(job).into()).unwrap();
    let outcome = solve(&instance, &ecbs(10.0, 1_000_000)).unwrap();
    assert_eq!((outcome.status, outcome.stats.nodes_expanded), (Status::FirstPlan, 0));
}

#[test]
fn two_robots_do_not_trade_patches_by_changing_models_in_no_time() {
    let part = |location, model| Part::location(LocationId(location)).for_model(ModelId(model));
    let mut rules = Rules::new();
    rules.set_model(ModelId(1), Default::default());
    rules.overlap([part(0, 0), part(1, 1)]).overlap([part(0, 1), part(1, 0)]);
    let map = Map::grid(4, 1, |_| true).unwrap().with_rules(&rules).unwrap();
    let job = |start| {
        let mut stop = Stop::at(LocationId(start));
        stop.model = Some(ModelId(1));
        Job::new(LocationId(start), [stop], Ending::Leave)
    };
    let instance = Instance::with_jobs(&map, vec![job(0), job(1)]).unwrap();
    let plan = solve(&instance, &ecbs(1.0, 1_000_000)).unwrap().plan.unwrap();
    assert_eq!(plan.measures().path_length, 2);
}
