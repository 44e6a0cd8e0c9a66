//! The times by which a manager chooses a robot, and the figures of what has happened.

use std::time::Duration;

use socbs::fleet::{
    Along, Fleet, Placement, PlanOptions, Settings, Shift, SimulatedRobots, StopId,
};
use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{AgentId, LocationId, ModelId, Stop};

const FIRST: AgentId = AgentId(0);

/// A ring of two-way lanes round a rectangle of 10 m by 5 m, with a node in the middle of each long side.
/// The first model drives 1 m/s and turns a quarter in 1 s. The second is twice as quick at both.
fn ring() -> Site {
    let mut layout = Layout::default();
    let positions = [[0.0, 0.0], [5.0, 0.0], [10.0, 0.0], [10.0, 5.0], [5.0, 5.0], [0.0, 5.0]];
    for (name, position) in ["a", "b", "c", "d", "e", "f"].into_iter().zip(positions) {
        layout.add_node(Node::new(name, position));
    }
    let pairs = (0..6).flat_map(|from| [[from, (from + 1) % 6], [(from + 1) % 6, from]]);
    layout.lanes.extend(pairs.map(|[from, to]| Lane::new(LocationId(from), LocationId(to))));
    let model = |speed: f64| {
        let mut robot = Robot::new(Shape::Disc { radius: 0.4 });
        (robot.name, robot.speed, robot.turn_rate) = (speed.to_string(), speed, 90.0 * speed);
        robot
    };
    Site::new(layout, vec![model(1.0), model(2.0)]).unwrap()
}

fn fleet_at(starts: &[u32]) -> Fleet {
    let mut settings = Settings::default();
    (settings.threads, settings.work_limit) = (1, Some(5000));
    let fleet = Fleet::new(
        ring().map(),
        &Vec::from_iter(starts.iter().map(|&start| from(start))),
        &settings,
    )
    .unwrap();
    fleet.set_time(0.0).unwrap();
    fleet
}

fn from(location: u32) -> Placement {
    Placement::at(LocationId(location))
}

fn at(location: u32) -> Stop {
    Stop::at(LocationId(location))
}

/// Plans once a second.
fn run(fleet: &Fleet, robots: &mut SimulatedRobots, seconds: u32) {
    for _ in 0..seconds {
        fleet.plan(Duration::MAX).unwrap();
        robots.run_until(fleet, robots.time() + 1.0).unwrap();
    }
}

fn robots_of(fleet: &Fleet) -> SimulatedRobots {
    SimulatedRobots::new(fleet, Shift::default().delays, 0).unwrap()
}

#[track_caller]
fn assert_near(time: Option<f64>, expected: f64) {
    assert!(time.is_some_and(|time| (time - expected).abs() < 0.1), "{time:?} is not {expected}");
}

#[test]
fn a_travel_time_allows_for_the_model_for_turns_and_for_closures() {
    let fleet = fleet_at(&[]);
    let time = |placement, stop: &Stop| fleet.travel_time(placement, stop).unwrap();
    let (mut quick, mut half_way, mut facing_back) = (from(0), from(0), at(2));
    (quick.model, half_way.along, facing_back.heading) =
        (ModelId(1), Some(Along::new(LocationId(1), 0.5)), Some(180.0));
    assert_near(time(from(0), &at(3)), 16.0);
    assert_near(time(quick, &at(3)), 8.0);
    assert_near(time(half_way, &at(2)), 7.5);
    assert_near(time(from(0), &facing_back), 12.0);
    assert_near(time(from(0), &Stop::at_any([3, 5].map(LocationId))), 6.0);
    fleet.close_location(LocationId(1)).unwrap();
    assert_near(time(from(0), &at(2)), 23.0);
    fleet.close_edge(LocationId(4), LocationId(3)).unwrap();
    assert_eq!(time(from(0), &at(2)), None);
    fleet.reopen_location(LocationId(1)).unwrap();
    assert_near(time(from(0), &at(2)), 10.0);
    assert!(
        fleet.travel_time(from(0), &at(6)).is_err() && fleet.travel_time(from(6), &at(0)).is_err()
    );
}

#[test]
fn a_ranking_counts_the_stops_that_robots_have_and_leaves_out_the_held() {
    let fleet = fleet_at(&[0, 1, 5]);
    let ranking = || Vec::from_iter(fleet.rank(&at(2)).unwrap().iter().map(|own| own.robot.0));
    assert_eq!(ranking(), [1, 0, 2]);
    fleet.add_stop(AgentId(1), StopId(0), at(1).lasting(8.0)).unwrap();
    assert_eq!(ranking(), [0, 1, 2]);
    fleet.hold(FIRST).unwrap();
    assert_eq!(ranking(), [1, 2]);
    assert_eq!(fleet.availability(FIRST).unwrap(), None);
}

#[test]
fn every_stop_is_reached_when_it_was_expected() {
    let (fleet, mut loading) = (fleet_at(&[0]), at(2).lasting(3.0));
    loading.model = Some(ModelId(1));
    for (id, stop) in (0..).zip([loading, at(4).lasting(2.0), at(3)]) {
        fleet.add_stop(FIRST, StopId(id), stop).unwrap();
    }
    let (mut robots, arrivals) = (robots_of(&fleet), [10.0, 19.0, 24.5]);
    for second in 0..24 {
        for (StopId(id), time) in fleet.expected_times(FIRST).unwrap() {
            let truth = (arrivals[id as usize] - f64::from(second)).max(0.0);
            assert!(
                (time - truth).abs() <= 1.1,
                "at {second} s, stop {id} is expected in {time} s"
            );
        }
        let free = fleet.availability(FIRST).unwrap().unwrap().placement;
        assert_eq!((free.location, free.model), (LocationId(3), ModelId(1)));
        run(&fleet, &mut robots, 1);
    }
    assert_eq!(fleet.expected_times(FIRST).unwrap().len(), 1);
    run(&fleet, &mut robots, 2);
    assert_near(fleet.availability(FIRST).unwrap().map(|own| own.time), 0.0);
}

#[test]
fn the_figures_say_who_has_waited_where_and_which_stop_is_oldest() {
    let fleet = fleet_at(&[0, 1]);
    let mut robots = robots_of(&fleet);
    fleet.add_stop(AgentId(1), StopId(7), at(1).lasting(20.0)).unwrap();
    run(&fleet, &mut robots, 2);
    fleet.add_stop(FIRST, StopId(8), at(1)).unwrap();
    run(&fleet, &mut robots, 10);
    let figures = fleet.figures();
    let oldest = figures.oldest_stop.unwrap();
    assert_eq!((oldest.robot, oldest.stop, oldest.age), (AgentId(1), StopId(7), 12.0));
    assert_eq!((figures.stops_done, &figures.waits[..]), (0, &[(LocationId(0), 10.0)][..]));
    assert_eq!([figures.robots[0].wait_time, figures.robots[1].wait_time], [10.0, 0.0]);
    assert_eq!(fleet.plan_with(&PlanOptions::new(Duration::MAX)).unwrap().counters.robots, 2);
    run(&fleet, &mut robots, 40);
    fleet.remove_robot(FIRST).unwrap();
    let figures = fleet.figures();
    assert_eq!((figures.stops_done, figures.oldest_stop, figures.robots.len()), (2, None, 1));
}

#[test]
fn errors_and_saved_plans_have_the_layouts_names() {
    let fleet = fleet_at(&[0]);
    for error in [
        fleet.add_robot(from(0)).unwrap_err(),
        fleet.close_edge(LocationId(0), LocationId(3)).unwrap_err(),
    ] {
        assert!(error.to_string().contains(r#"node "a""#), "{error}");
    }
    let file = socbs::formats::PlanFile::new(fleet.plan_in_force().plan);
    assert_eq!(file.names.locations, ["a", "b", "c", "d", "e", "f"]);
}
