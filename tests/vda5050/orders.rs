//! What vehicles are sent while all goes well.

use serde_json::{Value, json};
use socbs::fleet::StopId;
use socbs::site::{LayoutAction, Shape};
use socbs::vda5050::{Action, Blocking, EventKind, Master, Vehicle, Version, parse_factsheet};

use crate::agv::items;
use crate::hall::{FIRST, Hall, VERSIONS, at, disc, line, work};

fn without_header(message: &Value) -> [&Value; 4] {
    ["orderId", "orderUpdateId", "nodes", "edges"].map(|key| &message[key])
}

#[test]
fn an_order_grows_by_updates_and_ends_at_its_stop() {
    for version in VERSIONS {
        let mut hall = Hall::on_a_line(version, &[0]);
        hall.add_stop(0, 1, at(5));
        hall.add_stop(0, 2, at(3));
        hall.finish();
        assert_eq!([hall.places_of(1), hall.places_of(2)], [[[20.0, 0.0]], [[12.0, 0.0]]]);
        let orders = hall.orders();
        let ids =
            Vec::from_iter(orders.iter().map(|order| order["orderUpdateId"].as_u64().unwrap()));
        assert_eq!(ids, [0, 1, 2, 3, 0]);
        assert_eq!(items(&orders[0]["nodes"]).last().unwrap()["released"], false);
        assert_eq!(hall.event(EventKind::StopDone).unwrap().stop, Some(StopId(2)));
    }
}

#[test]
fn a_lost_update_is_sent_again_unchanged_and_no_other_meanwhile() {
    let mut hall = Hall::on_a_line(Version::V2_1, &[0]);
    hall.cut_off.push(0);
    hall.add_stop(0, 1, at(5));
    hall.run(4.0);
    let orders = hall.orders();
    assert!(
        orders.len() > 4
            && orders.iter().all(|own| without_header(own) == without_header(orders[0]))
    );
    assert_ne!(orders[0]["headerId"], orders[1]["headerId"]);
    hall.cut_off.clear();
    hall.finish();
}

#[test]
fn actions_that_come_after_their_node_get_a_further_node_in_its_place() {
    for version in VERSIONS {
        let mut hall = Hall::on_a_line(version, &[0]);
        hall.fleet.add_stop(FIRST, StopId(1), at(1)).unwrap();
        hall.run(2.0);
        assert_eq!(hall.event(EventKind::ActionsMissing).unwrap().stop, Some(StopId(1)));
        hall.master.set_actions(&hall.fleet, FIRST, StopId(1), &work(1)).unwrap();
        hall.finish();
        let nodes = items(&hall.orders()[1]["nodes"]);
        assert_eq!([&nodes[0]["nodeId"], &nodes[1]["nodeId"]], ["n1", "n1"]);
        assert_eq!(hall.places_of(1), [[4.0, 0.0]]);
    }
}

#[test]
fn a_turn_that_comes_late_is_made_before_the_stop() {
    let mut robot = disc();
    (robot.shape, robot.turn_rate) = (Shape::Rectangle { length: 1.0, width: 0.6 }, 90.0);
    let mut hall = Hall::new(line(3), robot, Version::V2_1, &[0]);
    hall.add_stop(0, 1, at(1));
    hall.finish();
    let mut stop = at(1);
    stop.heading = Some(180.0);
    hall.add_stop(0, 2, stop);
    hall.finish();
    assert_eq!((hall.agvs[0].theta, hall.places_of(2)), (std::f64::consts::PI, vec![[4.0, 0.0]]));
}

#[test]
fn a_curve_is_sent_as_a_trajectory_and_the_layouts_actions_with_it() {
    let mut layout = line(3);
    layout.lanes[0].curve = vec![[1.0, 2.0], [3.0, 2.0]];
    layout.lanes[0].actions.push(LayoutAction::required(Action::new("flash", "")));
    layout.nodes[1].actions.push(LayoutAction::required(Action::new("beep", "")));
    let mut defaults = LayoutAction::required(Action::new("work", r#"{"stop": 0, "top": 2}"#));
    defaults.is_required = false;
    layout.nodes[1..].iter_mut().for_each(|node| node.actions.push(defaults.clone()));
    let mut hall = Hall::new(layout, disc(), Version::V3_0, &[0]);
    hall.add_stop(0, 1, at(2));
    hall.run_until(|hall| hall.agvs[0].position[1] == 2.0);
    hall.finish();
    let done = Vec::from_iter(hall.agvs[0].finished.iter().map(|(action, _)| action));
    assert_eq!(
        Vec::from_iter(done.iter().map(|own| &own["actionType"])),
        ["flash", "beep", "work"]
    );
    assert_eq!(
        done[2]["actionParameters"],
        json!([{"key": "stop", "value": 1}, {"key": "top", "value": 2}])
    );
}

#[test]
fn positions_free_the_lane_behind_only_for_a_model_that_allows_it() {
    let gap_of = |follows| {
        let (mut layout, mut robot) = (line(4), disc());
        layout.lanes.retain(|lane| lane.from < lane.to);
        layout.nodes[2..].iter_mut().for_each(|node| node.position[0] += 30.0);
        (robot.reports_progress, robot.halts_in_lanes) = (follows, follows);
        let mut hall = Hall::new(layout, robot, Version::V2_1, &[1, 0]);
        hall.add_stop(0, 1, at(3));
        hall.add_stop(1, 2, at(2));
        hall.run(25.0);
        let gap = hall.agvs[0].position[0] - hall.agvs[1].position[0];
        hall.finish();
        gap
    };
    assert!(gap_of(true) < 12.0 && gap_of(false) > 25.0);
}

#[test]
fn older_spellings_are_added_only_for_a_vehicle_that_needs_them() {
    for is_older in [false, true] {
        let mut hall = Hall::on_a_line(Version::V2_0, &[0]);
        let mut vehicle = Vehicle::new("acme", "0", Version::V2_0);
        vehicle.has_older_spellings = is_older;
        hall.master = Master::new(&hall.fleet, &Default::default()).unwrap();
        hall.master.add_vehicle(&hall.fleet, FIRST, vehicle).unwrap();
        hall.sent.clear();
        hall.add_stop(0, 1, at(1));
        hall.finish();
        let text = Value::from(hall.sent).to_string();
        assert!(text.contains("allowedDeviationXY") && text.contains("actionType"));
        assert_eq!(
            ["allowedDeviationXy", "instantActions", "actionName"].map(|key| text.contains(key)),
            [is_older; 3]
        );
    }
}

#[test]
fn only_version_3_has_single_actions() {
    let mut action = Action::new("work", "");
    action.blocking = Blocking::Single;
    for version in VERSIONS {
        let mut hall = Hall::on_a_line(version, &[0]);
        let result = hall.master.add_stop(
            &hall.fleet,
            FIRST,
            StopId(1),
            at(1),
            std::slice::from_ref(&action),
        );
        assert_eq!(result.is_ok(), version == Version::V3_0);
        assert_eq!(hall.fleet.stops(FIRST).unwrap().len(), usize::from(result.is_ok()));
        hall.finish();
    }
}

#[test]
fn a_factsheet_gives_a_model_round_its_envelope() {
    let robot = parse_factsheet(include_bytes!("../fixtures/factsheet.json")).unwrap();
    assert_eq!(
        (&*robot.name, robot.shape),
        ("stacker", Shape::Rectangle { length: 2.0, width: 1.0 })
    );
    assert_eq!((robot.reference_offset, robot.speed), ([-0.5, 0.0], 1.5));
    assert_eq!((robot.acceleration, robot.braking), (0.5, Some(1.0)));
}
