//! All kinds of trouble at random. No two vehicles touch, and each makes all its stops in the end.

use std::panic::catch_unwind;

use socbs::fleet::StopId;
use socbs::site::{Lane, Layout, Node};
use socbs::vda5050::EventKind;
use socbs::{AgentId, LocationId};

use crate::hall::{Hall, VERSIONS, at, disc, work};

const SIDE: u32 = 4;
const STARTS: [u32; 4] = [0, 3, 9, 15];

/// Four by four nodes. Some rows and columns are one-way, in turns, and some lanes are curved.
fn lattice(random: &mut fastrand::Rng) -> Layout {
    let (mut layout, step) = (Layout::default(), f64::from(random.u8(3..7)));
    for index in 0..SIDE * SIDE {
        layout.add_node(Node::new(
            format!("n{index}"),
            [index % SIDE, index / SIDE].map(|own| step * f64::from(own)),
        ));
    }
    for (track, is_row) in (0..SIDE).flat_map(|track| [(track, true), (track, false)]) {
        let (node, is_two_way) = (
            |place| LocationId(if is_row { track * SIDE + place } else { place * SIDE + track }),
            random.bool(),
        );
        for mut ends in (1..SIDE).map(|place| [node(place - 1), node(place)]) {
            if (track % 2 == 0) != is_row {
                ends.reverse();
            }
            let [[x, y], [far_x, far_y]] = ends.map(|end| layout.nodes[end.0 as usize].position);
            let curve = Vec::from_iter(
                (random.u8(..6) == 0).then_some([x.midpoint(far_x) + 0.4, y.midpoint(far_y) + 0.4]),
            );
            for [from, to] in
                [ends, [ends[1], ends[0]]].into_iter().take(1 + usize::from(is_two_way))
            {
                let mut lane = Lane::new(from, to);
                lane.curve.clone_from(&curve);
                layout.add_lane(lane);
            }
        }
    }
    layout
}

fn shift(seed: u64) {
    let (mut random, mut robot) = (fastrand::Rng::with_seed(seed), disc());
    robot.speed = 2.0;
    robot.reports_progress = random.bool();
    robot.halts_in_lanes = robot.reports_progress && random.bool();
    robot.turn_rate = if random.bool() { 180.0 } else { f64::INFINITY };
    let mut hall = Hall::new(lattice(&mut random), robot, VERSIONS[seed as usize % 3], &STARTS);
    (hall.loss, hall.delay, hall.random) = (0.3 * random.f64(), random.u32(..6), random.fork());
    // A vehicle that forgets its order also forgets what it has done, and rejects what was on its way.
    let forgets = random.bool();
    let mut stops = Vec::new();
    for _ in 0..80 {
        let index = random.usize(..STARTS.len());
        let robot = AgentId(index as u32);
        match random.u8(..24) {
            0..=2 => hall.master.cancel(robot).unwrap(),
            3 => hall.set_online(index, false),
            4..=8 => hall.set_online(index, true),
            9 => hall.restart_master(f64::from(random.u8(2..6))),
            10 if forgets => hall.agvs[index].restart(),
            11 if forgets => {
                hall.agvs[index].drop_order();
                hall.agvs[index].mode = "MANUAL";
            }
            12..=16 => hall.agvs[index].mode = "AUTOMATIC",
            17.. if hall.fleet.stops(robot).unwrap().len() < 2 => {
                let node = random.u32(..SIDE * SIDE);
                hall.add_stop(robot.0, stops.len() as u64, at(node));
                stops.push(hall.site.layout().nodes[node as usize].position);
            }
            _ => {}
        }
        hall.run(2.0 * random.f64());
    }
    for index in 0..STARTS.len() {
        hall.set_online(index, true);
        hall.agvs[index].mode = "AUTOMATIC";
    }
    hall.run(5.0);
    for event in hall.events.iter().filter(|event| event.kind == EventKind::ActionFailed) {
        let StopId(stop) = event.stop.unwrap();
        // It may have been tried again after a restart of the master.
        _ = hall.master.set_actions(&hall.fleet, event.robot, StopId(stop), &work(stop));
    }
    hall.run_until(|hall| hall.fleet.figures().oldest_stop.is_none());
    for (stop, position) in (0..).zip(stops) {
        let places = hall.places_of(stop);
        assert!(
            !places.is_empty()
                && places.iter().all(|&place| crate::agv::distance(place, position) < 0.11),
            "stop {stop} was made at {places:?}"
        );
        assert!(forgets || places.len() == 1, "stop {stop} was made twice");
    }
    for agv in &hall.agvs {
        assert!(forgets || agv.rejections.is_empty(), "{:?}", agv.rejections);
    }
}

#[test]
fn vehicles_never_touch_and_make_every_stop() {
    let count = std::env::var("SOCBS_TEST_SEEDS").map_or(90, |count| count.parse().unwrap());
    let failures = Vec::from_iter((0..count).filter(|&seed| catch_unwind(|| shift(seed)).is_err()));
    assert_eq!(failures, [0; 0], "these seeds fail");
}
