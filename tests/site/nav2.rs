//! What Nav2 route graphs mean, as their own tools read them.

use serde_json::{Value, json};
use socbs::formats::layout::SiteFile;

use crate::readers::{assert_takes, disc, gates, read_text, warns};

/// Nodes 0, 1 and 2 in a row, 5 m apart, with more properties for node 1 and for the edge to it.
fn row(of_node: Value, of_edge: Value) -> SiteFile {
    let point = |id: u32| json!({"properties": {"id": id}, "geometry": {"type": "Point", "coordinates": [5 * id, 0]}});
    let line = |start: u32| {
        json!({"properties": {"id": 3 + start, "startid": start, "endid": start + 1},
            "geometry": {"type": "MultiLineString"}})
    };
    let mut features = [point(0), point(1), point(2), line(0), line(1)];
    for (index, more) in [(1, of_node), (3, of_edge)] {
        let properties = features[index]["properties"].as_object_mut().unwrap();
        properties.extend(more.as_object().unwrap().clone());
    }
    read_text(&json!({"features": features}).to_string(), &disc(0.3)).unwrap()
}

#[test]
fn operations_are_an_object_or_a_list_and_their_trigger_places_the_gate() {
    let gates_of = |operations: Value| gates(&row(json!({}), json!({"operations": operations})));
    let open = |trigger| json!({"type": "open_door", "trigger": trigger});
    let entering = [r#"0 1 operation "open_door""#];
    assert_eq!(gates_of(json!({"first": open("ON_ENTER")})), entering);
    assert_eq!(gates_of(json!([open("ON_ENTER")])), entering);
    let leaving = [r#"1 2 operation "open_door" on leaving edge "3""#];
    assert_eq!(gates_of(json!({"first": open("ON_EXIT")})), leaving);
    let close = json!({"type": "close_door", "trigger": "ON_EXIT"});
    assert_eq!(gates_of(json!([open("ON_ENTER"), close])), entering);
    let at_node = row(json!({"operations": [open("NODE")]}), json!({}));
    assert_eq!(gates(&at_node), [r#"1 2 operation "open_door" at node "1""#]);
}

#[test]
fn a_speed_or_a_time_of_0_or_less_is_none() {
    for (metadata, seconds) in [
        (json!({"abs_speed_limit": -1.0}), 5.0),
        (json!({"abs_speed_limit": 0, "abs_time_taken": -1}), 5.0),
        (json!({"abs_time_taken": 12.0}), 12.0),
    ] {
        let file = row(json!({}), json!({"metadata": metadata}));
        assert_takes(&file, ["0", "1"], seconds);
        assert_eq!(file.warnings, []);
    }
}

#[test]
fn what_nav2_routes_by_and_plans_do_not_is_warned_of() {
    let none = || json!({});
    let stop = json!({"operations": [{"type": "stop", "trigger": "NODE"}]});
    for (file, words) in [
        (row(none(), json!({"metadata": {"penalty": 100.0}})), "`penalty` is ignored"),
        (row(none(), json!({"metadata": {"class": "kitchen"}})), "`class` is ignored"),
        (row(json!({"metadata": {"class": "kitchen"}}), none()), "`class` is ignored"),
        (row(stop, none()), "no time for an operation"),
        (row(json!({"frame": "odom"}), none()), "to Nav2 it is in `map`"),
    ] {
        assert!(file.warnings.len() == 1 && warns(&file, words), "{:?}", file.warnings);
    }
    assert_eq!(row(json!({"frame": "map"}), json!({"metadata": {"penalty": 0.0}})).warnings, []);
}
