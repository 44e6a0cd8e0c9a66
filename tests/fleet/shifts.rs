//! Simulated shifts, judged by their traces alone.

use std::collections::HashMap;
use std::ops::ControlFlow;

use socbs::fleet::{Method, Shift, ShiftEvent, ShiftReport, StopState};
use socbs::{AgentId, Edge, Ending, Instance, Job, LocationId, Map, Stop, TracedMove};

fn shift(duration: f64, work: u64) -> Shift {
    let mut shift = Shift::default();
    shift.duration = duration;
    shift.fleet.threads = 1;
    shift.fleet.work_limit = Some(work);
    shift
}

fn run(
    shift: &Shift,
    instance: &Instance,
    more: impl FnMut(AgentId, u64) -> Option<Stop>,
) -> (ShiftReport, Vec<TracedMove>) {
    let mut moves = Vec::new();
    let record = |event: ShiftEvent| {
        if let ShiftEvent::Move(drive) = event {
            moves.push(drive);
        }
        ControlFlow::Continue(())
    };
    let report = shift.run(instance, more, record).unwrap();
    (report, moves)
}

/// Half of a floor of racks is robots, each with endless random stops.
fn crowd(shift: &Shift) -> (ShiftReport, Vec<TracedMove>) {
    let map = Map::grid(13, 10, |cell| cell.y % 3 != 1 || cell.x % 4 == 0).unwrap();
    let count = map.location_count() as u32;
    let jobs = (0..count).step_by(2).map(|start| Job::new(LocationId(start), [], Ending::Rest));
    let instance = Instance::with_jobs(&map, jobs.collect()).unwrap();
    let stop = |robot: AgentId, index| {
        let location = fastrand::Rng::with_seed(index << 16 | u64::from(robot.0)).u32(..count);
        Some(Stop::at(LocationId(location)))
    };
    let (report, moves) = run(shift, &instance, stop);
    let mut holds: HashMap<LocationId, (AgentId, f64)> = (0..)
        .map(AgentId)
        .zip(instance.jobs())
        .map(|(robot, job)| (job.start, (robot, f64::INFINITY)))
        .collect();
    for drive in &moves {
        let before = holds.insert(drive.to, (drive.agent, f64::INFINITY));
        assert!(
            before.is_none_or(|(_, until)| until <= drive.depart),
            "{drive:?} meets {before:?}"
        );
        assert_eq!(
            holds.insert(drive.from, (drive.agent, drive.arrive)),
            Some((drive.agent, f64::INFINITY))
        );
    }
    (report, moves)
}

#[test]
fn a_crowd_with_stalls_repeats_exactly_starves_nobody_and_beats_the_baseline() {
    let mut shift = shift(400.0, 15_000);
    shift.delays.slow_share = 1.0;
    shift.delays.probability = 0.02;
    shift.delays.duration = 3;
    let (report, moves) = crowd(&shift);
    assert_eq!(crowd(&shift).1, moves);
    assert!(moves.iter().any(|drive| drive.arrive - drive.depart == 4.0));
    assert!(report.longest_stop < 250.0, "{report:?}");
    shift.fleet.method = Method::Pibt;
    let (baseline, _) = crowd(&shift);
    assert!(
        0 < baseline.stops_done && baseline.stops_done < report.stops_done,
        "{baseline:?} {report:?}"
    );
}

#[test]
fn endings_are_kept_and_a_stop_that_cannot_be_served_is_listed() {
    let map = Map::grid(8, 1, |_| true).unwrap();
    let job = |start, stop, ending| {
        Job::new(LocationId(start), [Stop::at(LocationId(stop)).lasting(1.5)], ending)
    };
    let jobs = vec![
        job(0, 7, Ending::Rest),
        job(2, 3, Ending::Leave),
        job(6, 5, Ending::Park(vec![LocationId(6)])),
    ];
    let (report, moves) =
        run(&shift(60.0, 5000), &Instance::with_jobs(&map, jobs).unwrap(), |_, _| None);
    assert_eq!(report.stops_done, 2);
    assert_eq!(moves.iter().rfind(|drive| drive.agent == AgentId(2)).unwrap().to, LocationId(6));
    assert_eq!((report.unserved.len(), report.unserved[0].robot), (1, AgentId(0)));
    assert!(matches!(report.unserved[0].state, StopState::Blocked(_)));
}

#[test]
fn a_newly_told_stop_takes_effect_between_whole_seconds() {
    let map = Map::grid(3, 1, |_| true).unwrap();
    let stops = [Stop::at(LocationId(1)).lasting(0.25), Stop::at(LocationId(2))];
    let mut shift = shift(5.0, 5000);
    shift.lookahead = 1;
    let instance =
        Instance::with_jobs(&map, vec![Job::new(LocationId(0), stops, Ending::Rest)]).unwrap();
    let (_, moves) = run(&shift, &instance, |_, _| None);
    assert_eq!(moves.iter().map(|drive| drive.depart).collect::<Vec<_>>(), [0.0, 1.25]);
}

#[test]
fn a_stop_too_far_for_the_sixteen_bits_of_a_sweep_is_still_made() {
    const RING: u32 = 2400;
    let lane = |from| Edge { from: LocationId(from), to: LocationId((from + 1) % RING), length: 1 };
    let map = Map::graph(RING as usize, &Vec::from_iter((0..RING).map(lane))).unwrap();
    let job =
        |start| Job::new(LocationId(start), [Stop::at(LocationId(start + 2200))], Ending::Rest);
    let instance = Instance::with_jobs(&map, [0, 40, 80, 120].map(job).into()).unwrap();
    let (report, _) = run(&shift(2250.0, 20_000), &instance, |_, _| None);
    assert_eq!(report.stops_done, 4);
}
