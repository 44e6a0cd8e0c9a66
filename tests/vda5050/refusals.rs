//! Messages and calls that are refused, by name and without effect.

use serde_json::{Value, json};
use socbs::fleet::{Fleet, Placement, StopId};
use socbs::limits::MAX_MESSAGE_BYTES;
use socbs::vda5050::{Action, Master, Vehicle, Version};
use socbs::{AgentId, Edge, Error, LocationId, Map};

use crate::hall::{FIRST, Hall, at};

fn assert_refused<Made>(result: Result<Made, Error>, words: &str) {
    let Err(Error::Protocol(error)) = result else { panic!("not refused for {words}") };
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn a_refused_state_changes_nothing() {
    let shift = |changes: &[(&str, Value, &str)]| {
        let mut hall = Hall::on_a_line(Version::V3_0, &[0]);
        hall.add_stop(0, 1, at(4));
        hall.run(2.0);
        // If it were believed, this would end the order.
        let mut state = hall.agvs[0].state(0.0);
        (state["headerId"], state["operatingMode"]) = (999.into(), "MANUAL".into());
        for (key, value, words) in changes {
            let mut state = state.clone();
            state[key] = value.clone();
            assert_refused(hall.receive(0, "state", &state), words);
        }
        hall.finish();
        (hall.sent, hall.events)
    };
    let position = json!({"x": 1e300, "y": 0, "theta": 0, "mapId": "hall", "localized": true});
    let changes = [
        ("headerId", json!(1), "no newer than the last"),
        ("headerId", json!(-1), "not a readable state"),
        ("manufacturer", json!("other"), "the manufacturer \"other\""),
        ("serialNumber", json!("9"), "serialNumber"),
        ("version", json!("2.1.0"), "major version"),
        ("operatingMode", json!("DANCING"), "DANCING"),
        ("nodeStates", Value::Null, "not a readable state"),
        ("mobileRobotPosition", position, "1e300"),
        ("information", "x".repeat(MAX_MESSAGE_BYTES).into(), "the limit is 1048576"),
        ("zoneRequests", json!([{}]), "`zoneRequests` of VDA 5050 3.0"),
        ("edgeRequests", json!([{}]), "`edgeRequests`"),
        ("plannedPath", json!({}), "`plannedPath`"),
        ("intermediatePath", json!({}), "`intermediatePath`"),
        ("zoneSets", json!([{"zoneSetStatus": "ENABLED"}]), "`zoneSets`"),
    ];
    assert_eq!(shift(&changes), shift(&[]));
}

#[test]
fn topics_and_bytes_that_mean_nothing_are_refused() {
    let Hall { mut master, fleet, .. } = Hall::on_a_line(Version::V3_0, &[0]);
    let nested = "[".repeat(100_000);
    for (topic, payload, words) in [
        ("", "{}", "no topic"),
        ("vda5050/v3/acme/1/state", "{}", "no topic"),
        ("vda5050/v3/acme/0/order", "{}", "no topic"),
        ("vda5050/v3/acme/0/zoneSet", "{}", "`zoneSet`"),
        ("vda5050/v3/acme/0/responses", "{}", "`responses`"),
        ("vda5050/v3/acme/0/state", "", "not a readable state"),
        ("vda5050/v3/acme/0/state", &nested, "not a readable state"),
        ("vda5050/v3/acme/0/connection", "7", "expected an object"),
    ] {
        assert_refused(master.receive(&fleet, topic, payload.as_bytes()), words);
    }
    assert!(master.take_events().is_empty());
}

#[test]
fn vehicles_and_actions_that_cannot_be_are_refused() {
    let Hall { mut master, fleet, .. } = Hall::on_a_line(Version::V2_1, &[0]);
    let new = fleet.add_robot(Placement::at(LocationId(3))).unwrap();
    let vehicle = |serial| Vehicle::new("acme", serial, Version::V2_1);
    assert_refused(master.add_vehicle(&fleet, FIRST, vehicle("7")), "a vehicle already");
    assert_refused(master.add_vehicle(&fleet, new, vehicle("0")), "a vehicle already");
    assert_refused(master.add_vehicle(&fleet, new, vehicle("a/b")), "serial number");
    assert_refused(master.cancel(AgentId(9)), "robot 9 is no vehicle");
    for (parameters, words) in [("[1]", "no JSON object"), (r#"{"a": null}"#, "is null")] {
        let actions = [Action::new("pick", parameters)];
        assert_refused(master.add_stop(&fleet, FIRST, StopId(1), at(1), &actions), words);
    }
    assert_eq!(fleet.stops(FIRST).unwrap(), []);

    let graph =
        Map::graph(2, &[Edge { from: LocationId(0), to: LocationId(1), length: 1 }]).unwrap();
    let other = Fleet::new(&graph, &[], &Default::default()).unwrap();
    assert_refused(Master::new(&other, &Default::default()), "orders need positions");
    assert!(master.take_messages(&other).is_err());
}
