//! Small floors on which a fleet is easily stuck.

use socbs::fleet::{Blocker, Fleet, Recovery, StopState};
use socbs::formats::snapshot::read_snapshot;
use socbs::formats::{Names, read_plan};
use socbs::{Action, AgentId, Status};

use crate::fixture::{Fixture, first_plan, run};
use crate::operator::Operator;
use crate::{for_each_seed, settings};

const WORK: u64 = 100_000;

#[track_caller]
fn assert_done(fixture: &Fixture, stops: u64, seconds: f64) {
    let jobs = fixture.jobs("stops.csv");
    for_each_seed(5, |seed| {
        assert_eq!(run(&jobs, seconds, settings(seed, WORK)).0.stops_done, stops);
    });
}

#[test]
fn two_robots_that_turn_change_sides_at_a_junction() {
    let robots = "models: [{radius: 0.3, turn_rate: 90}]";
    assert_done(&Fixture::with_robots("tee-swap", robots), 2, 30.0);
}

#[test]
fn a_long_idle_robot_comes_out_of_a_dead_end() {
    assert_done(&Fixture::new("dead-end-idle"), 1, 120.0);
}

#[test]
fn a_lift_goes_straight_to_any_level() {
    assert_done(&Fixture::new("many-levels"), 1, 16.5);
}

#[test]
fn a_saved_plan_that_rides_level_by_level_still_suits_its_layout() {
    let fixture = Fixture::new("many-levels");
    let saved = read_plan(fixture.folder.join("plan-v2.json"), None, &Names::default()).unwrap();
    assert!(saved.plan.map().edges().count() < fixture.file.site.map().edges().count());
    assert_eq!(saved.plan.check_against(&fixture.jobs("stops.csv")), Ok(()));
}

#[test]
fn very_short_lanes_count_for_what_they_take() {
    assert_done(&Fixture::new("short-paths"), 1, 4.5);
}

#[test]
fn a_ring_with_spurs_never_stands_still_and_has_a_plan() {
    let jobs = Fixture::new("ring-fills").jobs("stops.csv");
    for_each_seed(5, |seed| {
        let (report, mut moves) = run(&jobs, 3600.0, settings(seed, WORK));
        assert_eq!(report.stops_done, 80);
        moves.sort_by(|one, other| one.depart.total_cmp(&other.depart));
        let mut moving_until = 0.0;
        for drive in moves {
            assert!(drive.depart - moving_until <= 20.0, "all stand before {drive:?}");
            moving_until = drive.arrive.max(moving_until);
        }
        assert!(first_plan(&jobs, seed).plan.is_some());
    });
}

#[test]
fn a_room_behind_one_door_is_kept_at_work() {
    let jobs = Fixture::new("cold-room").jobs("stops.csv");
    for_each_seed(5, |seed| {
        let (report, _) = run(&jobs, 1800.0, settings(seed, 30_000));
        assert!(report.stops_done >= 235 && report.stall.is_none(), "{report:?}");
    });
}

#[test]
fn robots_come_to_rest_where_a_stop_is_impossible() {
    for (name, blocked) in [("blocked-shuffle", 1), ("one-way-trap", 2), ("rest-on-exit", 1)] {
        let fixture = Fixture::new(name);
        let jobs = fixture.jobs("stops.csv");
        for_each_seed(5, |seed| {
            let (report, moves) = run(&jobs, 3600.0, settings(seed, WORK));
            assert!(moves.iter().all(|drive| drive.depart < 300.0), "{name}");
            assert!(moves.iter().all(|drive| fixture.file.names.location(drive.to) != "out"));
            assert_eq!((report.unserved.len(), report.stall), (blocked, None), "{name}");
            for stop in report.unserved {
                let other = AgentId(1 - stop.robot.0);
                assert_eq!(stop.state, StopState::Blocked(Blocker::Robot(other)), "{name}");
            }
        });
    }
}

#[test]
fn a_solve_names_the_robot_that_could_make_way_only_for_good() {
    let jobs = Fixture::new("rest-on-exit").jobs("stops.csv");
    for_each_seed(5, |seed| {
        let outcome = first_plan(&jobs, seed);
        let pair = outcome.obstruction.map(|found| (found.agent, found.blocker));
        assert_eq!((outcome.status, pair), (Status::Unsolvable, Some((AgentId(0), AgentId(1)))));
    });
}

#[test]
fn the_turns_of_a_saved_route_merge_into_the_last() {
    let Fixture { folder, file } = Fixture::new("endless-turns");
    let saved = read_snapshot(folder.join("snapshot.json"), file.site.map(), &file.names).unwrap();
    for_each_seed(5, |seed| {
        let fleet = Fleet::restore(&saved, Recovery::Exact, &settings(seed, WORK)).unwrap();
        let mut operator = Operator::of(fleet);
        operator.run(20.0);
        assert_eq!(operator.done.len(), 1);
    });
}

#[test]
fn the_turns_of_robots_that_queue_do_not_pile_up() {
    const FULL_CIRCLE: f64 = 4.0;
    let fixture = Fixture::new("endless-turns");
    let names = &fixture.file.names.locations;
    let named = |letter| Vec::from_iter(names.iter().filter(|name| name.starts_with(letter)));
    let (starts, stations) = (named('J'), named('K'));
    for_each_seed(5, |seed| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut rows = String::from("robot,node,dwell\n");
        for (robot, start) in starts.iter().take(30).enumerate() {
            rows += &format!("r{robot},{start},\n");
            for _ in 0..8 {
                rows += &format!("r{robot},{},10\n", stations[random.usize(..8)]);
            }
        }
        let mut operator = Operator::new(&fixture.parse_jobs(&rows), &settings(seed, 20_000));
        operator.run_watched(300.0, |operator| {
            for route in operator.fleet.plan_in_force().plan.itineraries() {
                // One turn may take several steps, one for each heading that it passes.
                for turn in route.split(|step| step.action != Action::Turn) {
                    let seconds: f64 = turn.iter().map(|step| step.ends - step.begins).sum();
                    assert!(seconds < 2.0 * FULL_CIRCLE, "at {} s: {turn:?}", operator.now);
                }
            }
        });
        assert!(operator.done.len() > 30, "{:?}", operator.done);
    });
}
