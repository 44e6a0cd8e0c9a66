//! Following along a lane, and each way in which it could go wrong.

use std::time::Duration;

use socbs::fleet::{Along, Fleet, Placement, Recovery, SimulatedRobots, StopId, StopState};
use socbs::formats::{Names, PlanFile, snapshot};
use socbs::site::{LaneId, Layout, Zone};
use socbs::{AgentId, Instance, LocationId, Stop, TracedMove};

use crate::cases::layout;
use crate::driving::{
    calm, end, fleet, jobs, line, settings, shift, simulated, site, solve, text_of,
};

const FOLLOWER: &str = "radius: 0.4, reports_progress: true, halts_in_lanes: true, spacing: 1";
const A: AgentId = AgentId(0);
const B: AgentId = AgentId(1);
const C: AgentId = AgentId(2);

fn convoy_floor() -> Layout {
    layout(&[[-2.0, 0.0], [0.0, 0.0], [40.0, 0.0], [42.0, 0.0]], "0>1 1>2 2>3")
}

/// Robots A and B stand at nodes 1 and 0, and go on to 3 and 2. The lane from 1 to 2 is 40 m long.
fn convoy(change: impl FnOnce(&mut Layout), model: &str) -> Instance {
    let mut floor = convoy_floor();
    change(&mut floor);
    jobs(&site(floor, model), &[&[1, 3], &[0, 2]])
}

fn run(fleet: &Fleet, seconds: u32) -> Vec<TracedMove> {
    let mut robots = SimulatedRobots::new(fleet, calm(), 0).unwrap();
    let second = |time: u32| {
        fleet.plan(Duration::MAX).unwrap();
        robots.run_until(fleet, time.into()).unwrap()
    };
    (1..=seconds).flat_map(second).collect()
}

/// Has a robot drive all that it is released for, until that is no more.
fn drive_on(fleet: &Fleet, robot: AgentId) {
    for _ in 0..100 {
        fleet.plan(Duration::MAX).unwrap();
        let release = fleet.release(robot).unwrap();
        fleet
            .report_progress(robot, release.last_released().sequence, release.until.unwrap_or(0.0))
            .unwrap();
    }
}

/// The last node that a robot has been released to, and the share of the lane after it.
fn reach(fleet: &Fleet, robot: AgentId) -> (u32, f64) {
    let release = fleet.release(robot).unwrap();
    (release.last_released().location.0, release.until.unwrap_or(0.0))
}

fn is_done(fleet: &Fleet, robot: AgentId, stop: u64) -> bool {
    fleet.stop_state(robot, StopId(stop)) == Ok(StopState::Done)
}

fn on_lane(from: u32, to: u32, share: f64) -> Placement {
    let mut placement = Placement::at(LocationId(from));
    placement.along = Some(Along::new(LocationId(to), share));
    placement
}

#[test]
fn each_ability_gains_by_itself() {
    let ends = |model| {
        let jobs = convoy(|_| {}, model);
        [end(&shift(&jobs)), end(&simulated(&solve(&jobs)))].map(f64::round)
    };
    assert_eq!(ends("radius: 0.4"), [82.0; 2]);
    assert_eq!(ends(FOLLOWER), [42.0; 2]);
    // B may come up to node 1 once A has reported that it is clear, but waits there for the lane.
    let only_reports = shift(&convoy(|_| {}, "radius: 0.4, reports_progress: true"));
    let first = only_reports.iter().find(|drive| drive.agent == B).unwrap();
    assert!(first.depart < 2.0 && end(&only_reports) > 80.0);
    // A robot that only halts in lanes is heard of where it halts.
    let fleet = fleet(&convoy(|_| {}, "radius: 0.4, halts_in_lanes: true"), &settings());
    assert_eq!(reach(&fleet, B), (0, 0.5));
}

#[test]
fn nobody_follows_into_a_two_way_lane_whose_far_end_may_be_closed() {
    let floor =
        layout(&[[0.0, 4.0], [0.0, 0.0], [20.0, 0.0], [24.0, 0.0], [0.0, -4.0]], "0=1 1=2 2=3 1=4");
    let fleet = fleet(&jobs(&site(floor, FOLLOWER), &[&[1, 2, 3], &[0, 2]]), &settings());
    drive_on(&fleet, A);
    drive_on(&fleet, B);
    assert_eq!(reach(&fleet, A), (2, 0.0));

    fleet.close_edge(LocationId(2), LocationId(3)).unwrap();
    fleet.replace_stops(A, &[(StopId(9), Stop::at(LocationId(4)))]).unwrap();
    run(&fleet, 150);
    assert!(is_done(&fleet, A, 9) && is_done(&fleet, B, 0));
}

#[test]
fn a_robot_just_past_a_junction_is_heeded_by_one_that_comes_after_another() {
    let nodes = [[-8.0, 0.0], [-4.0, 0.0], [0.0, 0.0], [10.0, 0.0], [0.0, 10.0], [14.0, 0.0]];
    let site = site(layout(&nodes, "0>1 1>2 2>3 2>4 3>5"), FOLLOWER);
    let fleet = fleet(&jobs(&site, &[&[2, 5], &[1, 4], &[0, 3]]), &settings());
    let sequence = fleet.release(A).unwrap().released[0].sequence;
    fleet.report_progress(A, sequence, 0.1).unwrap();
    drive_on(&fleet, B);
    drive_on(&fleet, C);
    assert_eq!([reach(&fleet, B), reach(&fleet, C)], [(4, 0.0), (2, 0.0)]);
}

#[test]
fn robots_that_have_last_reported_one_node_are_planned_saved_and_restored() {
    let jobs = convoy(|_| {}, FOLLOWER);
    let fleet = fleet(&jobs, &settings());
    run(&fleet, 20);
    let places = |fleet: &Fleet| {
        [A, B]
            .map(|robot| fleet.release(robot).unwrap())
            .map(|own| (own.released[0].location.0, own.progress, own.until))
    };
    assert!(places(&fleet).iter().all(|&(node, progress, _)| node == 1 && progress > 0.3));
    fleet.plan(Duration::MAX).unwrap();
    let mut file = PlanFile::new(fleet.plan_in_force().plan);
    file.names = Names::of_site(&site(convoy_floor(), FOLLOWER));
    let PlanFile { plan, names, .. } = PlanFile::parse(&text_of(file)).unwrap();
    let start = plan.paths()[0].locations[0];
    assert_eq!(
        (&*names.location(start), names.positions[start.index()]),
        ("1 to 2, 20/40", [20.0, 0.0])
    );

    let (mut text, names) = (Vec::new(), Names::default());
    snapshot::write_snapshot_to(&mut text, &fleet.snapshot(), &names).unwrap();
    let saved =
        snapshot::parse_snapshot(str::from_utf8(&text).unwrap(), jobs.map(), &names).unwrap();
    let restored = Fleet::restore(&saved, Recovery::Exact, &settings()).unwrap();
    assert_eq!(places(&restored), places(&fleet));
    run(&restored, 40);
    assert!(is_done(&restored, A, 0) && is_done(&restored, B, 0));
}

#[test]
fn robots_that_are_found_on_one_lane_drive_on_in_their_order() {
    let fleet = fleet(&convoy(|_| {}, FOLLOWER), &settings());
    fleet.found(A, on_lane(1, 2, 0.51)).unwrap();
    fleet.found(B, on_lane(1, 2, 0.33)).unwrap();
    drive_on(&fleet, B);
    assert_eq!(reach(&fleet, B), (1, 0.475));
    run(&fleet, 40);
    assert!(is_done(&fleet, A, 0) && is_done(&fleet, B, 0));
}

#[test]
fn a_robot_without_either_ability_can_be_found_between_nodes() {
    let fleet = fleet(&convoy(|_| {}, "radius: 0.4"), &settings());
    fleet.found(A, on_lane(1, 2, 0.5)).unwrap();
    drive_on(&fleet, B);
    assert_eq!([reach(&fleet, A), reach(&fleet, B)], [(2, 0.0), (0, 0.0)]);
    run(&fleet, 100);
    assert!(is_done(&fleet, A, 0) && is_done(&fleet, B, 0));
}

#[test]
fn a_ring_of_robots_that_all_follow_each_other_keeps_moving() {
    let ring = layout(&[[0.0, 0.0], [6.0, 0.0], [6.0, 6.0], [0.0, 6.0]], "0>1 1>2 2>3 3>0");
    let laps =
        [0, 1, 2, 3].map(|start: u32| Vec::from_iter((0..5).map(|stop| (start + 3 * stop) % 4)));
    let fleet =
        fleet(&jobs(&site(ring, FOLLOWER), &laps.each_ref().map(Vec::as_slice)), &settings());
    run(&fleet, 120);
    assert!(fleet.robots().into_iter().all(|robot| is_done(&fleet, robot, 3)));
}

#[test]
fn a_zone_a_gate_and_a_lift_take_one_robot_at_a_time() {
    let changes: [fn(&mut Layout); 4] = [
        |floor| floor.zones.push(Zone::new("lane", Vec::new(), vec![LaneId(1)])),
        |floor| floor.zones.push(Zone::new("node", vec![LocationId(1)], Vec::new())),
        |floor| floor.lanes[1].is_gate = true,
        |floor| floor.lanes[1].duration = 45.0,
    ];
    for change in changes {
        let jobs = convoy(change, FOLLOWER);
        for moves in [shift(&jobs), simulated(&solve(&jobs))] {
            let on_it =
                |robot| moves.iter().filter(move |own| own.agent == robot && own.from.0 == 1);
            assert!(on_it(A).next_back().unwrap().arrive <= on_it(B).next().unwrap().depart);
        }
    }
}

#[test]
fn progress_past_a_release_or_off_a_lane_is_refused() {
    let fleet = fleet(&jobs(&site(line(3, 10.0), FOLLOWER), &[&[0, 2]]), &settings());
    let refusal = |share| fleet.report_progress(A, 0, share).unwrap_err().to_string();
    assert!(
        refusal(0.3).contains("released only for 0.1") && refusal(f64::NAN).contains("from 0 to 1")
    );
    assert!(fleet.found(A, on_lane(0, 2, 0.5)).unwrap_err().to_string().contains("no edge"));
    assert_eq!(reach(&fleet, A), (0, 0.1));
}

#[test]
fn a_zone_of_two_lanes_is_not_freed_by_progress_along_one() {
    let mut floor = layout(&[[0.0, 0.0], [10.0, 0.0], [0.0, 5.0], [10.0, 5.0]], "0>1 2>3");
    floor.zones.push(Zone::new("both", Vec::new(), vec![LaneId(0), LaneId(1)]));
    let jobs = jobs(&site(floor, FOLLOWER), &[&[0, 1], &[2, 3]]);
    assert_eq!([end(&shift(&jobs)), end(&simulated(&solve(&jobs)))].map(f64::round), [20.0; 2]);
}

#[test]
fn nobody_drives_across_a_robot_that_was_found_where_two_lanes_cross() {
    let floor = layout(&[[-5.0, 0.0], [5.0, 0.0], [0.0, -5.0], [0.0, 5.0]], "0>1 2>3");
    for model in ["radius: 0.4", "radius: 0.4, halts_in_lanes: true, spacing: 3"] {
        let fleet = fleet(&jobs(&site(floor.clone(), model), &[&[0], &[2]]), &settings());
        fleet.hold(A).unwrap();
        fleet.found(A, on_lane(0, 1, 0.5)).unwrap();
        fleet.add_stop(B, StopId(0), Stop::at(LocationId(3))).unwrap();
        drive_on(&fleet, B);
        assert!(reach(&fleet, B) < (2, 0.4));
    }
}

#[test]
fn a_snapshot_and_a_plan_of_version_3_open() {
    let map = convoy(|_| {}, FOLLOWER).map().clone();
    let saved = snapshot::read_snapshot("tests/fixtures/snapshot-3.json", &map, &Names::default());
    let fleet = Fleet::restore(&saved.unwrap(), Recovery::Exact, &settings()).unwrap();
    assert_eq!((fleet.release(A).unwrap().progress, reach(&fleet, A)), (0.5, (1, 0.525)));
    let moves = simulated(&PlanFile::read("tests/fixtures/plan-v3.json").unwrap().plan);
    assert!(moves[7].is_reversed && (end(&moves) - 10.0).abs() < 0.01);
}
