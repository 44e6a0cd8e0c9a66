//! Recording a fleet's calls, and repeating them.

use std::fs;
use std::path::Path;
use std::time::Duration;

use socbs::fleet::{Fleet, Placement, Settings, Shift, SimulatedRobots, StopId};
use socbs::formats::Names;
use socbs::formats::recording::{record, replay};
use socbs::{AgentId, Cell, LocationId, Map, Stop, TracedMove};

use crate::upheaval::Upheaval;
use crate::{churn, for_each_seed};

/// A corridor of four cells, with a bay below the second.
fn corridor() -> Map {
    Map::grid(4, 2, |Cell { x, y }| y == 0 || x == 1).unwrap()
}

/// Two robots change ends again and again.
fn record_a_shift(path: &Path, seconds: u32, max_bytes: u64) -> Vec<TracedMove> {
    let mut settings = Settings::default();
    (settings.threads, settings.work_limit) = (1, Some(20_000));
    let ends = [0, 3].map(LocationId);
    let fleet = Fleet::new(&corridor(), &ends.map(Placement::at), &settings).unwrap();
    let mut robots = SimulatedRobots::new(&fleet, Shift::default().delays, 0).unwrap();
    fleet.set_time(0.0).unwrap();
    record(&fleet, path, &Names::default(), max_bytes).unwrap();
    let mut moves = Vec::new();
    for second in 1..=seconds {
        for own in
            fleet.figures().robots.iter().filter(|own| fleet.stops(own.robot).unwrap().is_empty())
        {
            let end = ends[(own.robot.0 as usize + own.stops_done as usize + 1) % 2];
            fleet.add_stop(own.robot, StopId(own.stops_done), Stop::at(end)).unwrap();
        }
        fleet.plan(Duration::MAX).unwrap();
        moves.extend(robots.run_until(&fleet, f64::from(second)).unwrap());
    }
    fleet.stop_recording().unwrap();
    moves
}

#[test]
fn any_calls_are_repeated_with_the_same_releases() {
    let folder = tempfile::tempdir().unwrap();
    for_each_seed(60, |seed, site| {
        let path = folder.path().join(seed.to_string());
        let (mut upheaval, fleet) = Upheaval::new(site, seed, 1);
        churn(&mut upheaval, &fleet, 100);
        record(&fleet, &path, &Names::default(), 1 << 24).unwrap();
        churn(&mut upheaval, &fleet, 500);
        fleet.stop_recording().unwrap();
        let replay = replay(&path, &site.map, &Names::default()).unwrap();
        assert!(replay.is_repeatable && replay.planning_calls > 20);
        assert_eq!(replay.difference, None);
        upheaval.settle(&fleet);
    });
}

#[test]
fn the_trace_of_a_replay_has_the_drives_that_were_made() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls");
    let made = record_a_shift(&path, 120, 1 << 20);
    let trace = replay(&path, &corridor(), &Names::default()).unwrap().trace;
    for robot in [AgentId(0), AgentId(1)] {
        let drive = |own: &TracedMove| (own.from, own.to, own.depart, own.arrive);
        let traced =
            trace.moves.iter().filter(|own| trace.names.agent(own.agent) == robot.to_string());
        let made = Vec::from_iter(made.iter().filter(|own| own.agent == robot).map(drive));
        assert!(made.len() > 10);
        assert_eq!(Vec::from_iter(traced.map(drive)), made);
    }
}

#[test]
fn a_long_recording_keeps_its_bound_and_each_file_is_repeated() {
    let folder = tempfile::tempdir().unwrap();
    let files = ["calls", "calls.old"].map(|name| folder.path().join(name));
    record_a_shift(&files[0], 2000, 1 << 16);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    for file in files {
        assert!(fs::metadata(&file).unwrap().len() <= 1 << 15);
        let replay = replay(&file, &corridor(), &Names::default()).unwrap();
        assert!(replay.difference.is_none() && replay.planning_calls > 0, "{replay:?}");
    }
}

#[test]
fn a_changed_call_is_noticed_and_a_last_line_that_is_cut_off_is_not() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("calls");
    record_a_shift(&path, 8, 1 << 20);
    let text = fs::read_to_string(&path).unwrap();
    let difference_after = |text: &str| {
        fs::write(&path, text).unwrap();
        replay(&path, &corridor(), &Names::default()).unwrap().difference
    };
    assert_eq!(difference_after(&text[..text.len() - 5]), None);
    assert!(
        difference_after(&text.replacen(r#""locations":[3]"#, r#""locations":[4]"#, 1)).is_some()
    );
}

#[test]
fn a_file_that_cannot_be_written_is_named_and_the_fleet_goes_on() {
    let fleet =
        Fleet::new(&corridor(), &[Placement::at(LocationId(0))], &Settings::default()).unwrap();
    let error = record(&fleet, "no such folder/calls", &Names::default(), 1 << 20).unwrap_err();
    assert!(error.to_string().contains("no such folder/calls"), "{error}");
    fleet.plan(Duration::ZERO).unwrap();
    fleet.stop_recording().unwrap();
}
