//! Waiting for a station, and parking.

use std::collections::BTreeSet;

use socbs::fleet::{Fleet, Placement, Recovery, StopId, StopState};
use socbs::formats::snapshot::{parse_snapshot, write_snapshot_to};
use socbs::{AgentId, Stop};

use crate::fixture::{Fixture, run};
use crate::operator::Operator;
use crate::{for_each_seed, settings};

/// Returns the snapshot too.
fn restart(operator: &mut Operator, fixture: &Fixture) -> String {
    let (names, mut text) = (&fixture.file.names, Vec::new());
    write_snapshot_to(&mut text, &operator.fleet.snapshot(), names).unwrap();
    let text = String::from_utf8(text).unwrap();
    let saved = parse_snapshot(&text, fixture.file.site.map(), names).unwrap();
    operator.fleet = Fleet::restore(&saved, Recovery::Exact, &settings(0, 20_000)).unwrap();
    text
}

#[test]
fn robots_that_wait_for_a_charger_leave_the_aisles_free() {
    let fixture = Fixture::new("cold-room");
    let jobs = fixture.jobs("chargers.csv");
    for_each_seed(5, |seed| {
        let (report, moves) = run(&jobs, 1400.0, settings(seed, 20_000));
        let trip =
            moves.iter().find(|drive| drive.agent == AgentId(8) && drive.to == fixture.node("F3"));
        assert!(trip.unwrap().arrive < 200.0 + 80.0, "{trip:?}");
        assert_eq!((report.stops_done, report.stall), (10, None));
    });
}

#[test]
fn an_expected_time_includes_the_queue_which_keeps_its_order_through_a_restart() {
    let fixture = Fixture::new("cold-room");
    let row = |robot| format!("r{robot},K{robot},\nr{robot},C0,100\nr{robot},K{robot},0\n");
    let jobs =
        fixture.parse_jobs(&format!("robot,node,dwell\n{}", String::from_iter((0..5).map(row))));
    for_each_seed(5, |seed| {
        let mut operator = Operator::new(&jobs, &settings(seed, 20_000));
        operator.run(90.0);
        let expected = |robot| match operator.fleet.stop_state(robot, StopId(0)).unwrap() {
            StopState::UnderWay { remaining } => Some((robot, remaining)),
            _ => None,
        };
        let expected = Vec::from_iter(operator.fleet.robots().into_iter().filter_map(expected));
        assert_eq!(expected.len(), 4);
        assert!(restart(&mut operator, &fixture).contains("queued"));
        operator.run(700.0);
        for (robot, remaining) in expected {
            let done = operator.done.iter().find(|done| done.0 == robot).unwrap().1;
            let truth = done - 100.0 - 90.0;
            assert!((remaining - truth).abs() < 10.0 + 0.15 * truth, "{remaining} for {truth}");
        }
    });
}

#[test]
fn each_robot_ends_at_a_parking_place_of_its_own_but_only_if_told_to() {
    let fixture = Fixture::new("all-park");
    let starts = ["c0", "c1", "c2"].map(|name| fixture.node(name));
    let places = BTreeSet::from(["p3", "p5", "p6"].map(|name| fixture.node(name)));
    let operator = |settings| {
        let fleet = Fleet::new(fixture.file.site.map(), &starts.map(Placement::at), &settings);
        Operator::of(fleet.unwrap())
    };
    for_each_seed(5, |seed| {
        let mut told = operator(settings(seed, 20_000));
        told.run(30.0);
        assert_eq!(told.places(), starts);
        told.fleet.robots().into_iter().for_each(|robot| told.fleet.park(robot).unwrap());
        restart(&mut told, &fixture);
        told.run(90.0);
        assert_eq!(BTreeSet::from_iter(told.places()), places);

        let mut settings = settings(seed, 20_000);
        settings.parks_idle = true;
        let mut all = operator(settings);
        all.fleet.add_stop(AgentId(2), StopId(0), Stop::at(starts[0])).unwrap();
        all.run(200.0);
        assert_eq!((BTreeSet::from_iter(all.places()), all.done.len()), (places.clone(), 1));
    });
}

#[test]
fn a_robot_that_is_pushed_aside_ends_off_the_through_lane() {
    let fixture = Fixture::new("all-park");
    let jobs = fixture.parse_jobs("robot,node\nworker,c0\nworker,c4\nidle,c2\n");
    for_each_seed(5, |seed| {
        let mut operator = Operator::new(&jobs, &settings(seed, 20_000));
        operator.run(90.0);
        let end = fixture.file.names.location(operator.places()[1]);
        assert!(operator.done.len() == 1 && end.starts_with('p'), "{end}");
    });
}
