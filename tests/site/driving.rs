//! Small layouts on which it is known how a robot reverses, steers and brakes.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::bodies::{Pose, touch};
use socbs::fleet::{
    Fleet, Placement, Settings, Shift, ShiftEvent, SimulatedRobots, StopId, StopState,
};
use socbs::formats::layout::parse_robots;
use socbs::formats::{Names, PlanFile, trace};
use socbs::site::{Finding, Layout, Site, Station};
use socbs::{
    AgentId, DelayModel, Ending, Execution, Executor, Instance, Job, LocationId, ModelId, Options,
    Plan, Simulation, Stop, TracedMove,
};

use crate::cases::layout;

const ROBOT: AgentId = AgentId(0);
const FORK: &str = "length: 1.2, width: 0.6, turn_rate: 18";

pub fn site(layout: Layout, model: &str) -> Site {
    Site::new(layout, parse_robots(&format!("models: [{{{model}}}]")).unwrap()).unwrap()
}

/// So many nodes along the x axis, with lanes one way.
pub fn line(count: u32, metres: f64) -> Layout {
    let nodes = Vec::from_iter((0..count).map(|index| [metres * f64::from(index), 0.0]));
    layout(&nodes, &String::from_iter((1..count).map(|to| format!("{}>{to} ", to - 1))))
}

/// Each list has a robot's start, and then its stops.
pub fn jobs(site: &Site, routes: &[&[u32]]) -> Instance {
    let job = |route: &&[u32]| {
        let stops = route[1..].iter().map(|&node| Stop::at(LocationId(node)));
        Job::new(LocationId(route[0]), stops, Ending::Rest)
    };
    Instance::with_jobs(site.map(), routes.iter().map(job).collect()).unwrap()
}

pub fn solve(jobs: &Instance) -> Plan {
    let mut options = Options::default();
    options.threads = 1;
    options.deadline = Duration::MAX;
    options.work_limit = Some(200_000);
    socbs::solve(jobs, &options).unwrap().plan.unwrap()
}

pub fn settings() -> Settings {
    let mut settings = Shift::default().fleet;
    settings.threads = 1;
    settings.work_limit = Some(20_000);
    settings
}

pub fn calm() -> DelayModel {
    Shift::default().delays
}

pub fn simulated(plan: &Plan) -> Vec<TracedMove> {
    let mut simulation = Simulation::default();
    simulation.delays = calm();
    socbs::trace(plan, &simulation).unwrap()
}

pub fn shift(jobs: &Instance) -> Vec<TracedMove> {
    let (mut shift, mut moves) = (Shift::default(), Vec::new());
    shift.duration = 200.0;
    shift.fleet = settings();
    let record = |event: ShiftEvent| {
        if let ShiftEvent::Move(drive) = event {
            moves.push(drive);
        }
        ControlFlow::Continue(())
    };
    shift.run(jobs, |_, _| None, record).unwrap();
    moves
}

pub fn text_of(file: PlanFile) -> String {
    let mut text = Vec::new();
    file.write_to(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

pub fn end(moves: &[TracedMove]) -> f64 {
    moves.iter().map(|drive| drive.arrive).fold(0.0, f64::max)
}

/// Both a solve and a shift take this long.
fn assert_takes(jobs: &Instance, seconds: f64) {
    let ends = [end(&simulated(&solve(jobs))), end(&shift(jobs))];
    assert!(ends.iter().all(|end| (end - seconds).abs() < 0.1), "{ends:?} for {seconds}");
}

/// A fleet whose robots have been told their stops, and planned for.
pub fn fleet(jobs: &Instance, settings: &Settings) -> Fleet {
    let placements = Vec::from_iter(jobs.jobs().iter().map(Placement::from));
    let fleet = Fleet::new(jobs.map(), &placements, settings).unwrap();
    for (robot, job) in (0..).map(AgentId).zip(jobs.jobs()) {
        for (id, stop) in (0..).map(StopId).zip(&job.stops) {
            fleet.add_stop(robot, id, stop.clone()).unwrap();
        }
    }
    fleet.plan(Duration::MAX).unwrap();
    fleet
}

fn there_and_back(model: &str) -> Instance {
    jobs(&site(layout(&[[0.0, 0.0], [4.0, 0.0]], "0=1"), &format!("{FORK}{model}")), &[&[0, 1, 0]])
}

#[test]
fn a_robot_backs_out_if_that_is_quicker_than_turning_round() {
    assert_takes(&there_and_back(""), 18.0);
    assert_takes(&there_and_back(", reversible: true"), 8.0);
    assert_takes(&there_and_back(", reversible: true, reverse_speed: 0.5"), 12.0);
    assert_takes(&there_and_back(", reversible: true, reverse_speed: 0.1"), 18.0);
}

#[test]
fn a_release_a_plan_and_a_trace_say_which_drive_is_backward() {
    let jobs = there_and_back(", reversible: true, reverse_speed: 0.5");
    let fleet = fleet(&jobs, &settings());
    let out = fleet.release(ROBOT).unwrap().released[1];
    fleet.report_done(ROBOT, StopId(0)).unwrap();
    fleet.plan(Duration::MAX).unwrap();
    let nodes = [out, fleet.release(ROBOT).unwrap().released[1]];
    assert_eq!(
        nodes.map(|own| (own.is_backward, own.speed, own.heading)),
        [(false, 1.0, Some(0.0)), (true, 0.5, Some(0.0))]
    );
    let plan = solve(&jobs);
    let reversed = plan.itineraries()[0].iter().filter(|step| step.is_reversed);
    assert!(reversed.map(|step| step.location).eq([LocationId(0)]));
    assert!(shift(&jobs).iter().map(|drive| drive.is_reversed).eq([false, true]));
}

#[test]
fn a_body_that_is_off_its_lane_to_one_side_is_on_the_other_in_reverse() {
    let model = "length: 1, width: 0.4, reference_offset: [0, -1], reversible: true, turns_on_the_spot: false";
    // Robot 1 stands with its body 1 m to the right of the lane from 0 to 1.
    let site =
        site(layout(&[[0.0, 0.0], [20.0, 0.0], [10.0, -2.1], [12.0, -2.1]], "0>1 2>3"), model);
    let mut trips = jobs(&site, &[&[0, 1], &[2]]).jobs().to_vec();
    trips[0].heading = 180.0;
    let body = |at, degrees: f64| {
        (&site.robots()[0], Pose { at, heading: degrees.to_radians(), levels: [0; 2] })
    };
    assert!(touch(body([10.0, 0.0], 180.0), body([10.0, -2.1], 0.0)));
    trips[1].ending = Ending::Pinned;
    assert_eq!(shift(&Instance::with_jobs(site.map(), trips).unwrap()), []);
}

/// Node 2 is straight on, and 3 is at a right angle. To 4 leads a curve that begins backward from 1.
fn yard(model: &str) -> Site {
    let mut layout =
        layout(&[[0.0, 0.0], [8.0, 0.0], [12.0, 0.0], [8.0, -4.0], [4.0, 4.0]], "0=1 1=2 1=3 1=4");
    let point = |step: i32| {
        let (sine, cosine) = f64::from(3 * step).to_radians().sin_cos();
        [8.0 - 4.0 * sine, 4.0 - 4.0 * cosine]
    };
    layout.lanes[6].curve = (1..30).map(point).collect();
    layout.lanes[7].curve = (1..30).rev().map(point).collect();
    let station = |node: u32| Station::new(format!("s{node}"), vec![LocationId(node)]);
    layout.stations = [2, 3, 4].map(station).into();
    site(layout, model)
}

#[test]
fn a_robot_that_cannot_turn_on_the_spot_changes_direction_by_reversing() {
    let site = yard(&format!("{FORK}, reversible: true, turns_on_the_spot: false"));
    let moves = shift(&jobs(&site, &[&[0, 4]]));
    assert!(moves.iter().map(|drive| (drive.to.0, drive.is_reversed)).eq([(1, false), (4, true)]));
    assert_eq!(moves[0].arrive, moves[1].depart);

    let unserved = |finding: Finding| match finding {
        Finding::Unreachable { station, model: ModelId(0) } => Some(station),
        _ => None,
    };
    assert_eq!(Vec::from_iter(site.findings().into_iter().filter_map(unserved)), ["s3"]);
    assert_eq!(yard(FORK).findings().into_iter().find_map(unserved), None);
}

const HEAVY: &str = "radius: 0.4, speed: 2, acceleration: 0.5, braking: 1, turn_rate: 90";

#[test]
fn a_robot_keeps_its_speed_through_nodes_and_halts_for_a_stop() {
    // From rest to rest it loses 2 s in speeding up, and 1 s in braking.
    let site = site(line(41, 0.5), HEAVY);
    assert_takes(&jobs(&site, &[&[0, 40]]), 13.0);
    assert_takes(&jobs(&site, &[&[0, 20, 40]]), 16.0);
}

#[test]
fn a_plan_prices_a_halt() {
    // Through node 1 the way is 2 m shorter, but it has a corner.
    let mut floor = layout(&[[0.0, 0.0], [10.0, 0.0], [10.0, 10.0]], "0>1 1>2 0>2");
    let point = |step: i32| {
        let (sine, cosine) = f64::from(3 * step).to_radians().sin_cos();
        [10.0 * sine, 10.0 - 10.0 * cosine]
    };
    floor.lanes[2].curve = (1..30).map(point).collect();
    floor.lanes[2].length = 25.0;
    let drives = |model| {
        let jobs = jobs(&site(floor.clone(), model), &[&[0, 2]]);
        [simulated(&solve(&jobs)).len(), shift(&jobs).len()]
    };
    assert_eq!(drives("radius: 0.4, speed: 2, turn_rate: 90"), [2; 2]);
    assert_eq!(drives(HEAVY), [1; 2]);
}

#[test]
fn a_release_reaches_its_horizon_in_metres_or_seconds_and_a_braking_distance() {
    let reach = |model: &str, metres: f64, seconds: f64| {
        let mut settings = settings();
        (settings.horizon_metres, settings.horizon_time) = (metres, seconds);
        let fleet = fleet(&jobs(&site(line(41, 1.0), model), &[&[0, 40]]), &settings);
        fleet.release(ROBOT).unwrap().last_released().location.0
    };
    let light = "radius: 0.4, speed: 2";
    assert_eq!([reach(light, 0.0, 0.0), reach(light, 4.5, 0.0), reach(light, 0.0, 2.9)], [1, 5, 6]);
    // It needs 2 m past its next report.
    assert_eq!(reach(HEAVY, 0.0, 0.0), 3);
}

#[test]
fn a_robot_that_is_sure_to_wait_is_slowed_down_and_need_not_halt() {
    // Robot 1 crosses node 2 first, on slow lanes.
    let nodes = [[-20.0, 0.0], [-4.0, 0.0], [0.0, 0.0], [9.0, 0.0], [0.0, -2.0], [0.0, 2.0]];
    let mut floor = layout(&nodes, "0>1 1>2 2>3 4>2 2>5");
    floor.lanes[3].speed_limit = 0.25;
    floor.lanes[4].speed_limit = 0.25;
    let site = site(floor, HEAVY);
    let mut crossing = jobs(&site, &[&[0, 3], &[4, 5]]).jobs().to_vec();
    crossing[1].heading = 90.0;
    let crossing = Instance::with_jobs(site.map(), crossing).unwrap();
    assert!(
        fleet(&crossing, &settings()).release(ROBOT).unwrap().speed.is_some_and(|own| own < 1.2)
    );
    let first = shift(&crossing).into_iter().find(|drive| drive.agent == ROBOT).unwrap();
    assert!(first.arrive > 15.0 && first.speeds.unwrap()[1] > 0.5, "{first:?}");
}

#[test]
fn an_expected_time_allows_for_speeding_up_turning_and_braking() {
    let site = site(layout(&[[0.0, 0.0], [8.0, 0.0], [8.0, 8.0]], "0>1 1>2"), HEAVY);
    let fleet = fleet(&jobs(&site, &[&[0, 2]]), &settings());
    let Ok(StopState::UnderWay { remaining }) = fleet.stop_state(ROBOT, StopId(0)) else {
        panic!()
    };
    let moves = SimulatedRobots::new(&fleet, calm(), 0).unwrap().run_until(&fleet, 60.0).unwrap();
    assert!(
        (end(&moves) - 15.0).abs() < 0.1 && (remaining - 15.0).abs() < 1.0,
        "{remaining} {moves:?}"
    );
}

#[test]
fn files_keep_all_three_and_an_executor_runs_the_plan_lane_by_lane() {
    let jobs = there_and_back(", reversible: true, acceleration: 1, reports_progress: true");
    let plan = solve(&jobs);
    let text = text_of(PlanFile::new(plan.clone()));
    let read = PlanFile::parse(&text).unwrap().plan;
    assert!(text.contains("\"version\":3") && read.itineraries() == plan.itineraries());
    let moves = simulated(&read);
    assert!(moves.len() == 8 && moves == simulated(&plan));

    let (mut text, names) = (Vec::new(), Names::default());
    trace::write_trace(&moves, jobs.map(), &names, &mut text).unwrap();
    let read = trace::parse_trace(str::from_utf8(&text).unwrap(), jobs.map(), &names).unwrap();
    let outline =
        |own: &TracedMove| (own.until, own.is_reversed, own.speeds.map(|speeds| speeds[1] > 0.0));
    assert_eq!(
        Vec::from_iter(read.moves.iter().map(outline)),
        Vec::from_iter(moves.iter().map(outline))
    );

    let executor = Executor::new(&plan, &Execution::default()).unwrap();
    assert_eq!(executor.route(ROBOT).unwrap(), [0, 1, 0].map(LocationId));
}

#[test]
fn expected_times_learn_that_robots_are_slower_than_their_model() {
    let fleet = fleet(
        &jobs(&site(layout(&[[0.0, 0.0], [10.0, 0.0]], "0=1"), "radius: 0.4"), &[&[0]]),
        &settings(),
    );
    let mut expected = Vec::new();
    for trip in 1..=50 {
        fleet.add_stop(ROBOT, StopId(trip), Stop::at(LocationId(trip as u32 % 2))).unwrap();
        fleet.plan(Duration::MAX).unwrap();
        let Ok(StopState::UnderWay { remaining }) = fleet.stop_state(ROBOT, StopId(trip)) else {
            panic!()
        };
        expected.push(remaining.round());
        fleet.set_time(15.0 * trip as f64).unwrap();
        fleet.report(ROBOT, fleet.release(ROBOT).unwrap().last_released().sequence).unwrap();
        fleet.report_done(ROBOT, StopId(trip)).unwrap();
    }
    assert_eq!([expected[0], expected[49]], [10.0, 15.0]);
}
