//! Cancels, rejections, manual mode, lost connections and restarts, one at a time.

use serde_json::json;
use socbs::fleet::StopId;
use socbs::vda5050::{Action, EventKind, Version};
use socbs::{AgentId, LocationId};

use crate::hall::{FIRST, Hall, VERSIONS, at, disc, line, work};

/// The first vehicle is on its way from n1 to n5, and has just passed n2. A second stands at n0.
fn under_way(version: Version) -> Hall {
    let mut hall = Hall::on_a_line(version, &[1, 0]);
    hall.add_stop(0, 1, at(5));
    hall.run_until(|hall| hall.agvs[0].position[0] > 11.4);
    hall
}

fn both_finish(mut hall: Hall) {
    hall.finish();
    assert_eq!([hall.places_of(1), hall.places_of(2)], [[[20.0, 0.0]], [[12.0, 0.0]]]);
}

fn is_unavailable_for(hall: &Hall, words: &str) -> bool {
    hall.events
        .iter()
        .any(|event| event.kind == EventKind::Unavailable && event.message.contains(words))
}

#[test]
fn a_cancelled_vehicle_keeps_the_place_at_which_it_really_stands() {
    for version in VERSIONS {
        let mut hall = under_way(version);
        hall.fleet.hold(FIRST).unwrap();
        hall.master.cancel(FIRST).unwrap();
        hall.add_stop(1, 2, at(3));
        hall.run(30.0);
        assert!(hall.agvs[0].position[0] < 12.0 && hall.places_of(2).is_empty());
        hall.fleet.resume(FIRST).unwrap();
        both_finish(hall);
    }
}

#[test]
fn a_cancel_is_repeated_until_it_is_heard_and_the_base_stays_reserved() {
    let mut hall = under_way(Version::V2_1);
    hall.cut_off.push(0);
    hall.master.cancel(FIRST).unwrap();
    hall.add_stop(1, 2, at(3));
    hall.run(30.0);
    assert!(hall.count_instant("cancelOrder") > 10 && hall.places_of(2).is_empty());
    hall.cut_off.clear();
    both_finish(hall);
}

#[test]
fn a_stop_that_is_cancelled_after_it_was_sent_is_not_made() {
    let mut hall = Hall::on_a_line(Version::V2_1, &[0]);
    hall.add_stop(0, 1, at(2));
    hall.add_stop(0, 2, at(3));
    hall.run(3.0);
    hall.fleet.cancel_stop(FIRST, StopId(1)).unwrap();
    hall.finish();
    assert_eq!([hall.places_of(1).len(), hall.places_of(2).len()], [0, 1]);
}

#[test]
fn a_rejection_is_told_in_the_vehicles_words_and_tried_again_later() {
    for version in VERSIONS {
        let mut hall = Hall::on_a_line(version, &[0]);
        hall.master
            .add_stop(&hall.fleet, FIRST, StopId(1), at(4), &[Action::new("fly", "")])
            .unwrap();
        hall.run(30.0);
        assert!(hall.event(EventKind::Rejected).unwrap().message.contains("it cannot fly"));
        assert!((2..7).contains(&hall.agvs[0].rejections.len()));
        hall.master.set_actions(&hall.fleet, FIRST, StopId(1), &work(1)).unwrap();
        hall.run(30.0);
        assert_eq!(hall.places_of(1), [[16.0, 0.0]]);
    }
}

#[test]
fn a_failed_action_keeps_its_robot_at_the_stop_until_it_is_tried_again() {
    let mut hall = Hall::on_a_line(Version::V2_1, &[0]);
    hall.agvs[0].fails = "work";
    hall.add_stop(0, 1, at(1));
    hall.add_stop(0, 2, at(3));
    hall.run(30.0);
    assert_eq!(hall.event(EventKind::ActionFailed).unwrap().stop, Some(StopId(1)));
    assert_eq!((hall.agvs[0].position, hall.fleet.figures().stops_done), ([4.0, 0.0], 0));
    hall.agvs[0].fails = "";
    hall.master.set_actions(&hall.fleet, FIRST, StopId(1), &work(1)).unwrap();
    hall.finish();
    assert_eq!(hall.places_of(1), [[4.0, 0.0]]);
}

#[test]
fn a_vehicle_in_manual_mode_is_kept_clear_of_wherever_it_is_taken() {
    for version in VERSIONS {
        let mut hall = under_way(version);
        hall.agvs[0].drop_order();
        hall.agvs[0].mode = "MANUAL";
        hall.run(1.0);
        let orders = hall.orders().len();
        // Beside the lane, but within reach of whoever drives it.
        hall.agvs[0].position = [6.0, 0.6];
        hall.run(2.0);
        assert!(
            is_unavailable_for(&hall, "not in an automatic mode") && hall.orders().len() == orders
        );
        hall.add_stop(1, 2, at(3));
        hall.agvs[0].mode = "AUTOMATIC";
        hall.run(30.0);
        assert!(is_unavailable_for(&hall, "off its lanes") && hall.places_of(2).is_empty());
        hall.agvs[0].position = [16.0, 0.0];
        both_finish(hall);
    }
}

#[test]
fn a_vehicle_that_turns_up_in_anothers_way_stops_that_one() {
    let mut hall = Hall::on_a_line(Version::V2_1, &[5, 0]);
    hall.add_stop(1, 2, at(3));
    hall.run(1.0);
    (hall.agvs[0].mode, hall.agvs[0].position) = ("MANUAL", [8.0, 0.0]);
    hall.run(30.0);
    assert!(hall.count_instant("cancelOrder") > 0 && hall.agvs[1].position[0] < 7.0);
    hall.agvs[0].mode = "AUTOMATIC";
    hall.add_stop(0, 1, at(5));
    both_finish(hall);
}

#[test]
fn a_disconnected_vehicle_drives_out_its_base_and_goes_on_afterwards() {
    for version in VERSIONS {
        let mut hall = under_way(version);
        hall.set_online(0, false);
        hall.add_stop(1, 2, at(3));
        hall.run(30.0);
        assert!(is_unavailable_for(&hall, "connection is broken") && hall.places_of(2).is_empty());
        // Some vehicles never say that they are online again.
        hall.cut_off.clear();
        both_finish(hall);
    }
}

#[test]
fn silence_and_a_fatal_error_are_told() {
    let mut hall = under_way(Version::V2_1);
    hall.cut_off.push(1);
    hall.agvs[0].errors.push(json!({"errorType": "battery", "errorLevel": "FATAL"}));
    hall.run(70.0);
    assert!(is_unavailable_for(&hall, "no state for long") && is_unavailable_for(&hall, "battery"));
    assert!(hall.fleet.rank(&at(2)).unwrap().is_empty());
    hall.cut_off.clear();
    hall.agvs[0].errors.clear();
    hall.add_stop(1, 2, at(3));
    both_finish(hall);
}

#[test]
fn a_restarted_vehicle_gets_a_new_order_from_where_it_stands() {
    for version in VERSIONS {
        let mut hall = under_way(version);
        hall.agvs[0].restart();
        hall.add_stop(1, 2, at(3));
        hall.run(3.0);
        assert!(hall.event(EventKind::OrderLost).is_some());
        both_finish(hall);
    }
}

#[test]
fn a_restarted_master_has_no_action_done_twice_however_long_it_was_down() {
    for (version, quarters) in VERSIONS.into_iter().cycle().zip(4..60) {
        let mut hall = Hall::on_a_line(version, &[3, 0]);
        hall.add_stop(0, 1, at(5));
        hall.add_stop(1, 2, at(3));
        hall.run(2.0);
        hall.restart_master(f64::from(quarters) / 4.0);
        both_finish(hall);
    }
}

#[test]
fn a_removed_vehicle_frees_its_place_and_its_topics() {
    let mut hall = under_way(Version::V3_0);
    hall.master.remove_vehicle(&hall.fleet, FIRST).unwrap();
    assert_eq!(hall.fleet.robots(), [AgentId(1)]);
    assert_eq!(
        hall.master.subscriptions(),
        ["vda5050/v3/acme/1/state", "vda5050/v3/acme/1/connection"]
    );
    assert_eq!(hall.fleet.close_location(LocationId(3)).unwrap(), []);
}

#[test]
fn a_vehicle_of_version_3_is_told_to_clear_its_instant_actions() {
    let mut hall = Hall::on_a_line(Version::V3_0, &[0]);
    for index in 0..40 {
        hall.agvs[0].hear(&json!({"actions": [{"actionId": index.to_string()}]}));
    }
    hall.run(2.0);
    hall.cut_off.push(0);
    hall.run(40.0);
    assert!(hall.count_instant("clearInstantActions") > 0);
}

#[test]
fn an_order_that_is_still_on_its_way_keeps_its_floor_through_a_cancel() {
    let mut hall = Hall::on_a_line(Version::V2_1, &[0, 5]);
    hall.held_up = Some(0);
    hall.add_stop(0, 1, at(2));
    hall.run(2.0);
    hall.fleet.hold(FIRST).unwrap();
    hall.master.cancel(FIRST).unwrap();
    hall.add_stop(1, 2, at(1));
    hall.run(30.0);
    // The order arrives, but every cancel is lost for a while.
    hall.lose_instant_actions();
    (hall.held_up, hall.cut_off) = (None, vec![0]);
    hall.run(15.0);
    assert_eq!(hall.places_of(1), [[8.0, 0.0]]);
}

#[test]
fn a_vehicle_between_two_lanes_closes_both() {
    let mut layout = line(4);
    layout.nodes[2].position = [4.0, 1.3];
    layout.nodes[3].position = [0.0, 1.3];
    let mut hall = Hall::new(layout, disc(), Version::V2_1, &[0, 2]);
    hall.agvs[0].position = [2.0, 0.6];
    hall.run(2.0);
    hall.add_stop(1, 1, at(3));
    hall.run(20.0);
    assert!(hall.places_of(1).is_empty());
    hall.agvs[0].position = [0.0, 0.0];
    hall.finish();
}
