//! Situations from real floors, each small enough to know the answer.

use socbs::{
    Action, AgentId, Algorithm, Ending, Execution, Executor, Instance, Job, LocationId, Map, Model,
    ModelId, Part, Plan, PlanError, Reason, Rules, Step, Stop, Task, solve,
};

use crate::limited;
use crate::support::puzzle::Puzzle;

fn best(map: &Map, jobs: Vec<Job>) -> Plan {
    solve(&Instance::with_jobs(map, jobs).unwrap(), &limited(2_000_000)).unwrap().plan.unwrap()
}

fn job(start: u32, stops: &[u32], ending: Ending) -> Job {
    Job::new(
        LocationId(start),
        stops.iter().map(|&at| Stop::at(LocationId(at)).lasting(2.0)),
        ending,
    )
}

fn bends(plan: &Plan) -> usize {
    let cell = |&at: &LocationId| plan.map().cell_of(at).unwrap();
    let cells = Vec::from_iter(plan.paths()[0].locations.iter().map(cell));
    cells.windows(3).filter(|cells| cells[0].x != cells[2].x && cells[0].y != cells[2].y).count()
}

#[test]
fn of_equally_good_paths_the_straightest_is_taken() {
    let empty = Map::grid(8, 8, |_| true).unwrap();
    let pillar = Map::grid(8, 8, |cell| (cell.x, cell.y) != (7, 3)).unwrap();
    for (map, seed) in
        [&empty, &pillar].into_iter().flat_map(|map| (0..8).map(move |seed| (map, seed)))
    {
        let goal = LocationId(map.location_count() as u32 - 1);
        let instance = Instance::new(map, vec![Task { start: LocationId(0), goal }]).unwrap();
        let mut options = limited(2_000_000);
        options.seed = seed;
        assert_eq!(bends(&solve(&instance, &options).unwrap().plan.unwrap()), 1);
    }
}

#[test]
fn an_idle_robot_makes_way_and_a_pinned_one_does_not() {
    let map = Puzzle::drawn(&["abc", "#d#"], "").map();
    let plan = best(&map, vec![job(0, &[2], Ending::Rest), job(1, &[], Ending::Rest)]);
    assert_eq!(plan.paths()[1].locations, [1, 3].map(LocationId));
    assert_eq!(plan.finish_times(), [5, 0]);

    let jobs = vec![job(0, &[0, 2], Ending::Rest), job(1, &[], Ending::Pinned)];
    let outcome = solve(&Instance::with_jobs(&map, jobs).unwrap(), &limited(100_000)).unwrap();
    assert_eq!((outcome.stranded_agent, outcome.stranded_stop), (Some(AgentId(0)), Some(1)));
}

#[test]
fn the_robot_of_higher_priority_is_first_at_a_station() {
    let map = Puzzle::drawn(&["abcde"], "").map();
    for urgent in [0, 1] {
        let mut jobs = vec![job(0, &[2], Ending::Leave), job(4, &[2], Ending::Leave)];
        jobs[urgent].priority = 5;
        assert_eq!(best(&map, jobs).finish_times()[urgent], 4);
    }
}

#[test]
fn nobody_is_released_past_a_stop_until_it_is_reported_done() {
    let plan = best(&Puzzle::drawn(&["abc"], "").map(), vec![job(0, &[1, 2], Ending::Rest)]);
    let (mut settings, agent) = (Execution::default(), AgentId(0));
    settings.horizon = 9;
    let mut executor = Executor::new(&plan, &settings).unwrap();
    assert!(executor.report_stop_done(agent, 1).is_err());
    assert_eq!((executor.releases()[0].step, executor.due(agent)), (1, Ok(None)));
    executor.report(agent, 1).unwrap();
    assert_eq!(executor.due(agent), Ok(Some(Action::Stop(0))));
    assert_eq!(executor.reason(agent), Ok(Reason::AtStop(0)));
    assert!(executor.report(agent, 2).is_err());
    assert_eq!(executor.report_stop_done(agent, 0).unwrap()[0].step, 2);
}

#[test]
fn turning_takes_its_time_and_shows_only_in_the_itinerary() {
    let mut model = Model::default();
    model.turn_time = 0.25;
    let map = Map::grid(2, 2, |_| true).unwrap();
    let map = map.with_rules(Rules::new().set_model(ModelId(0), model)).unwrap();
    let mut job = job(0, &[3], Ending::Rest);
    job.stops[0].heading = Some(180.0);
    let plan = best(&map, vec![job]);
    assert_eq!(plan.paths()[0].locations, [0, 1, 3].map(LocationId));
    let steps =
        plan.itineraries()[0].iter().map(|step| (step.action, step.heading.unwrap(), step.ends));
    let expected = [
        (Action::Start, 0.0, 0.0),
        (Action::Drive, 0.0, 1.0),
        (Action::Turn, 90.0, 1.25),
        (Action::Drive, 90.0, 2.25),
        (Action::Turn, 180.0, 2.5),
        (Action::Stop(0), 180.0, 4.5),
    ];
    assert_eq!(Vec::from_iter(steps), expected);
}

#[test]
fn a_load_closes_a_low_passage_and_slows_the_robot() {
    let mut loaded = Model::default();
    loaded.speed = 0.5;
    let mut rules = Rules::new();
    rules.set_model(ModelId(1), loaded).bar(Part::location(LocationId(1)).for_model(ModelId(1)));
    let map = Map::grid(3, 2, |_| true).unwrap().with_rules(&rules).unwrap();
    let mut job = job(0, &[2, 0], Ending::Rest);
    job.stops[0].model = Some(ModelId(1));
    let plan = best(&map, vec![job]);
    assert_eq!(plan.paths()[0].locations, [0, 1, 2, 5, 4, 3, 0].map(LocationId));
    assert_eq!(plan.finish_times(), [2 + 2 + 8 + 2]);
}

#[test]
fn itineraries_that_break_a_rule_or_skip_a_stop_are_refused() {
    let lift = [1, 4].map(|at| Part::location(LocationId(at)));
    let map = Map::grid(3, 2, |_| true).unwrap().with_rules(Rules::new().zone(lift)).unwrap();
    let jobs = vec![job(0, &[1], Ending::Rest), job(3, &[4], Ending::Rest)];
    let instance = Instance::with_jobs(&map, jobs).unwrap();
    let visit = |start: u32, [enter, stop, leave]: [u32; 3]| {
        let (start, car) = (LocationId(start), LocationId(start + 1));
        vec![
            Step::new(Action::Start, start, 0),
            Step::new(Action::Drive, car, enter),
            Step::new(Action::Stop(0), car, stop),
            Step::new(Action::Drive, start, leave),
        ]
    };
    let check = |second| Plan::from_itineraries(&instance, &[visit(0, [1, 3, 5]), second]).err();
    assert_eq!(check(visit(3, [6, 7, 8])), None);
    assert!(matches!(check(visit(3, [2, 4, 6])), Some(PlanError::Deadlock(_))));
    let agent = AgentId(1);
    assert_eq!(check(visit(3, [6, 7, 8])[..3].to_vec()), Some(PlanError::Unfinished { agent }));
    let mut skipping = visit(3, [6, 7, 8]);
    skipping.remove(2);
    assert_eq!(check(skipping), Some(PlanError::Unfinished { agent }));
}

#[test]
fn a_plan_made_without_the_rules_does_not_pass_for_one_made_with_them() {
    let map = Map::grid(3, 2, |_| true).unwrap();
    let tasks = vec![(0, 2), (3, 5)].into_iter().map(crate::support::puzzle::task);
    let plan = best(&map, tasks.clone().map(Job::from).collect());
    let close = [1, 4].map(|at| Part::location(LocationId(at)));
    let instance =
        Instance::new(&map.with_rules(Rules::new().overlap(close)).unwrap(), tasks.collect());
    assert_eq!(plan.check_against(&instance.unwrap()), Err(PlanError::OtherRules));
}

#[test]
fn sl_cbs_refuses_jobs_by_name() {
    let map = Map::grid(3, 2, |_| true).unwrap();
    let instance = Instance::with_jobs(&map, vec![job(0, &[1], Ending::Rest)]).unwrap();
    let mut options = limited(1000);
    options.algorithm = Algorithm::SlCbs;
    assert!(solve(&instance, &options).unwrap_err().to_string().contains("sl-cbs"));
}
