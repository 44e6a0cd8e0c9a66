//! What VDMA LIF files mean, as their own tools read them.

use std::f64::consts::{FRAC_PI_2, PI};

use serde_json::{Value, json};
use socbs::formats::layout::{Setup, SiteFile, parse_robots};
use socbs::site::{Finding, Robot, Shape};
use socbs::{Action, ModelId, Step};

use crate::readers::{assert_takes, disc, gates, lane, node, overlaps, read_text, route, warns};

const LINE: [[f64; 2]; 3] = [[0.0, 0.0], [5.0, 0.0], [10.0, 0.0]];
const CORNER: [[f64; 2]; 3] = [[0.0, 0.0], [5.0, 0.0], [5.0, 5.0]];

/// A file of one layout, with the nodes A, B, C and so on. An edge is two letters.
struct Lif(Value);

impl Lif {
    fn new(positions: &[[f64; 2]], edges: &str) -> Lif {
        let node = |(id, [x, y]): (char, &[f64; 2])| {
            json!({"nodeId": id, "nodePosition": {"x": x, "y": y},
                "vehicleTypeNodeProperties": [{"vehicleTypeId": "T"}]})
        };
        let edge = |id: &str| {
            json!({"edgeId": id, "startNodeId": id[..1], "endNodeId": id[1..],
                "vehicleTypeEdgeProperties": [{"vehicleTypeId": "T", "rotationAllowed": false}]})
        };
        let nodes = Vec::from_iter(('A'..).zip(positions).map(node));
        let edges = Vec::from_iter(edges.split_whitespace().map(edge));
        Lif(json!({"layouts": [{"layoutId": "hall", "nodes": nodes, "edges": edges}]}))
    }

    /// Adds to the properties of some nodes and edges.
    fn with(mut self, ids: &str, properties: Value) -> Lif {
        for id in ids.split_whitespace() {
            let key = ["vehicleTypeNodeProperties", "vehicleTypeEdgeProperties"][id.len() - 1];
            let own = self.part(id)[key][0].as_object_mut().unwrap();
            own.extend(properties.as_object().unwrap().clone());
        }
        self
    }

    /// Puts each node in turn on a map, whose id is one letter.
    fn on_maps(mut self, maps: &str) -> Lif {
        for (id, map) in ('A'..).zip(maps.chars()) {
            self.part(&id.to_string())["mapId"] = json!(map);
        }
        self
    }

    fn part(&mut self, id: &str) -> &mut Value {
        let (list, key) = [("nodes", "nodeId"), ("edges", "edgeId")][id.len() - 1];
        let parts = self.0["layouts"][0][list].as_array_mut().unwrap();
        parts.iter_mut().find(|own| own[key] == id).unwrap()
    }

    fn read(&self, setup: &Setup) -> SiteFile {
        read_text(&self.0.to_string(), setup).unwrap()
    }
}

/// A quarter turn takes 2 s.
fn turning(shape: Shape) -> Setup {
    let mut robot = Robot::new(shape);
    robot.turn_rate = 45.0;
    Setup::new(vec![robot])
}

fn turning_disc() -> Setup {
    turning(Shape::Disc { radius: 0.3 })
}

fn action(name: &str) -> Value {
    json!({"actions": [{"actionType": name}]})
}

fn drives(steps: &[Step]) -> Vec<&Step> {
    steps.iter().filter(|step| step.action == Action::Drive).collect()
}

fn never_turns_on_the_spot(steps: &[Step]) -> bool {
    steps.iter().all(|step| step.action != Action::Turn)
}

#[test]
fn a_change_of_map_is_a_lift_where_no_levels_are_stated() {
    let shaft = [[0.0, 0.0], [5.0, 0.0], [5.0, 0.0], [0.0, 0.0]];
    let file = Lif::new(&shaft, "AB BC CD").on_maps("1122").read(&disc(0.3));
    assert_eq!(gates(&file), [r#"B C a lift from level "1" to "2""#]);
    assert_takes(&file, ["B", "C"], 10.0);
    assert!(overlaps(&file, ["B", "C"]) && !overlaps(&file, ["A", "D"]));
    assert!(warns(&file, "each `mapId` is taken as a level"));
}

#[test]
fn maps_that_may_be_one_floor_keep_their_robots_apart() {
    let halls = [[0.0, 0.0], [5.0, 0.0], [10.0, 0.0], [0.0, 0.2]];
    let unjoined = Lif::new(&halls, "AB CD").on_maps("1122").read(&disc(0.3));
    assert!(overlaps(&unjoined, ["A", "D"]) && warns(&unjoined, "all are on one level"));

    let mut joined = Lif::new(&halls, "AB BC CD").on_maps("1122");
    let file = joined.read(&disc(0.3));
    assert!(overlaps(&file, ["A", "D"]));
    assert_eq!(gates(&file), [r#"B C a lift from map "1" to "2""#]);

    joined.0["layouts"][0]["layoutLevelId"] = json!("ground");
    let file = joined.read(&disc(0.3));
    assert!(gates(&file).is_empty() && warns(&file, "within a level is no lift (\"BC\")"));
}

#[test]
fn a_door_at_a_node_is_on_the_lanes_out_and_forks_are_no_lift() {
    let gates_with =
        |id, name| gates(&Lif::new(&LINE, "AB BA BC").with(id, action(name)).read(&disc(0.3)));
    let reason = r#"action "openDoor" at node "B""#;
    assert_eq!(gates_with("B", "openDoor"), [format!("B A {reason}"), format!("B C {reason}")]);
    assert_eq!(gates_with("AB", "callLift"), [r#"A B action "callLift""#]);
    for (id, name) in [("AB", "liftForks"), ("AB", "setOutdoorMode"), ("B", "closeDoor")] {
        assert!(gates_with(id, name).is_empty(), "{name}");
    }
}

#[test]
fn a_robot_turns_on_an_edge_that_allows_it_where_the_node_does_not() {
    let corner = |allowed: Value| {
        let rotation = json!({"rotationAllowed": allowed, "rotationAtStartNodeAllowed": "NONE"});
        Lif::new(&CORNER, "AB BC").with("BC", rotation).read(&turning_disc())
    };
    let steps = route(&corner(json!(true)), ["A", "C"]).unwrap();
    assert!(never_turns_on_the_spot(&steps));
    assert_eq!((drives(&steps)[1].heading, drives(&steps)[1].ends), (Some(90.0), 12.0));
    for not_allowed in [json!(false), Value::Null] {
        assert!(route(&corner(not_allowed), ["A", "C"]).is_none());
    }
}

#[test]
fn every_way_through_a_junction_is_open_if_all_its_edges_allow_turning() {
    let edges = "AB BA BC CB BD DB";
    let rotation = json!({"rotationAllowed": true,
        "rotationAtStartNodeAllowed": "NONE", "rotationAtEndNodeAllowed": "NONE"});
    let tee = Lif::new(&[LINE[0], LINE[1], LINE[2], CORNER[2]], edges).with(edges, rotation);
    let file = tee.read(&turning_disc());
    for trip in [["A", "C"], ["A", "D"], ["C", "A"], ["C", "D"], ["D", "A"], ["D", "C"]] {
        let steps = route(&file, trip).unwrap();
        assert!(never_turns_on_the_spot(&steps) && drives(&steps).len() == 2, "{trip:?}");
    }
}

#[test]
fn a_turn_on_an_edge_never_costs_another_way_and_is_reported_if_it_is_not_used() {
    let positions = [LINE[0], LINE[1], LINE[2], [5.0, -5.0], [10.0, 2.0]];
    let rotation = json!({"rotationAllowed": true, "rotationAtStartNodeAllowed": "NONE"});
    let file = Lif::new(&positions, "AB BC DB BE").with("BE", rotation).read(&turning_disc());
    for trip in [["A", "C"], ["D", "C"], ["D", "E"]] {
        assert!(route(&file, trip).is_some(), "{trip:?}");
    }
    let missed = Finding::MissedTurn { node: node(&file, "B"), model: ModelId(0) };
    assert!(file.site.findings().contains(&missed));
}

#[test]
fn a_robot_takes_up_the_theta_of_each_node_that_it_comes_to() {
    let file =
        Lif::new(&LINE, "AB BC").with("B", json!({"theta": FRAC_PI_2})).read(&turning_disc());
    let steps = route(&file, ["A", "C"]).unwrap();
    let [to_b, to_c] = drives(&steps)[..] else { panic!("{steps:?}") };
    assert_eq!((to_b.heading, to_b.ends, to_c.begins), (Some(90.0), 7.0, 9.0));
}

#[test]
fn a_theta_binds_only_its_own_vehicle_type() {
    let mut lif = Lif::new(&LINE[..2], "AB");
    let both = json!([{"vehicleTypeId": "T"}, {"vehicleTypeId": "U"}]);
    lif.part("A")["vehicleTypeNodeProperties"] = both.clone();
    lif.part("B")["vehicleTypeNodeProperties"] = both.clone();
    lif.part("AB")["vehicleTypeEdgeProperties"] = both;
    let file = lif.with("B", json!({"theta": PI})).read(&turning_disc());
    let headings = [0, 1].map(|model| lane(&file, model, ["A", "B"]).unwrap().heading_after);
    assert_eq!(headings, [Some(180.0), None]);
}

#[test]
fn a_rectangle_has_room_to_turn_to_a_theta() {
    // Only the corners of the turning robot reach as far as C.
    let lif =
        Lif::new(&[LINE[0], LINE[1], [6.3, 1.3]], "AB").with("B", json!({"theta": FRAC_PI_2}));
    let file = lif.read(&turning(Shape::Rectangle { length: 2.0, width: 0.4 }));
    assert!(overlaps(&file, ["B", "C"]));
    assert_eq!(drives(&route(&file, ["A", "B"]).unwrap())[0].heading, Some(90.0));
}

#[test]
fn a_theta_where_turning_is_forbidden_is_taken_up_on_the_edges_or_reported() {
    let line = |allowed| {
        let rotation = json!({"rotationAllowed": allowed, "rotationAtEndNodeAllowed": "NONE"});
        let lif = Lif::new(&LINE, "AB BC").with("B", json!({"theta": FRAC_PI_2}));
        lif.with("AB BC", rotation).read(&turning_disc())
    };
    let steps = route(&line(true), ["A", "C"]).unwrap();
    assert!(never_turns_on_the_spot(&steps));
    assert_eq!((drives(&steps)[0].heading, drives(&steps)[1].ends), (Some(90.0), 14.0));

    let file = line(false);
    assert_eq!(drives(&route(&file, ["A", "C"]).unwrap())[1].ends, 10.0);
    let missed = Finding::MissedHeading { node: node(&file, "B"), model: ModelId(0) };
    assert!(file.site.findings().contains(&missed));
}

#[test]
fn each_key_that_is_not_honoured_is_warned_of() {
    let line = |properties| Lif::new(&LINE, "AB BC").with("AB", properties).read(&disc(0.3));
    let beep = json!({"actionType": "beep", "requirementType": "REQUIRED", "blockingType": "HARD"});
    for (properties, words) in [
        (json!({"minHeight": 0.3}), "`minHeight`"),
        (json!({"minimumLoadHandlingDeviceHeight": 0.3}), "`minHeight`"),
        (json!({"maxRotationSpeed": 0.1}), "`maxRotationSpeed`"),
        (json!({"reentryAllowed": false}), "`reentryAllowed`"),
        (json!({"corridor": {"maximumLeftWidth": 1}}), "`corridor`"),
        (json!({"allowedDeviationXY": {"a": 0.5, "b": 0.2}}), "allowed deviation"),
        (json!({"vehicleOrientations": [0, PI]}), "only the first"),
        (json!({"actions": [beep]}), "no time for a required action"),
        (json!({"maxSped": 0.1}), "not known, and is ignored (\"maxSped\")"),
        (json!({"loadRestriction": {"laoded": false}}), "(\"laoded\")"),
    ] {
        let file = line(properties);
        assert!(file.warnings.len() == 1 && warns(&file, words), "{:?}", file.warnings);
    }
    let harmless = json!({"minHeight": 0, "reentryAllowed": true, "corridor": {}, "colour": null,
        "allowedDeviationXY": {"a": 0, "b": 0, "theta": 1}});
    assert_eq!(line(harmless).warnings, []);
}

#[test]
fn a_robot_backs_out_by_the_orientations_of_lif_2() {
    let drive = |radians: f64, key: &str| json!({"rotationAllowed": null, "vehicleOrientations": [radians], key: "NONE"});
    let mut lif = Lif::new(&LINE[..2], "AB BA")
        .with("AB", drive(0.0, "rotationAtEndNodeAllowed"))
        .with("BA", drive(PI, "rotationAtStartNodeAllowed"));
    lif.0["metaInformation"] = json!({"lifVersion": "2.0.0"});
    let file = lif.read(&turning_disc());
    let back = lane(&file, 0, ["B", "A"]).unwrap();
    assert!(back.orientation == 180.0 && !back.may_spin);
    assert!(file.warnings.len() == 1 && warns(&file, "LIF 2 is a draft"));
}

#[test]
fn lif_2_has_origins_robot_types_and_names_of_its_own() {
    let types = json!([{"manufacturer": "m", "seriesName": "s"}]);
    let node = |id: &str, x: f64, loaded: bool| {
        json!({"nodeId": id, "nodePosition": {"x": x, "y": 0}, "mobileRobotTypeNodeProperties":
            [{"mobileRobotTypes": types, "loadRestriction": {"loaded": loaded}}]})
    };
    let edge = |id: &str, mut properties: Value| {
        properties["mobileRobotTypes"] = types.clone();
        json!({"edgeId": id, "startNodeId": id[..1], "endNodeId": id[1..],
            "mobileRobotTypeEdgeProperties": [properties]})
    };
    let arch = json!([{"x": 4, "y": 0}, {"x": 2, "y": 1.5}, {"x": 0, "y": 0}]);
    let edges = [
        edge("ab", json!({"maximumSpeed": 0.5, "requiredActions": [{"actionType": "openDoor"}]})),
        edge("ba", json!({"trajectory": {"controlPoints": arch}, "maximumMobileRobotHeight": 2})),
        edge("bc", json!({"physicalLineGuidedProperty": {"length": 7}})),
    ];
    let nodes = [node("a", 0.0, true), node("b", 4.0, true), node("c", 8.0, false)];
    let text = json!({"origins": [
        {"originId": "east", "layouts": [{"nodes": nodes, "edges": edges}]},
        {"originId": "west", "layouts": [{"nodes": [node("d", 0.0, true)]}]}]});
    let models = "models: [{name: low, radius: 0.3, vehicle_type: m.s},
        {name: tall, radius: 0.3, vehicle_type: m.s, height: 3, load: box}]";
    let file = read_text(&text.to_string(), &Setup::new(parse_robots(models).unwrap())).unwrap();
    assert_takes(&file, ["a", "b"], 8.0);
    assert_takes(&file, ["b", "a"], 5.0);
    assert_takes(&file, ["b", "c"], 7.0);
    assert!(lane(&file, 1, ["b", "a"]).is_none() && lane(&file, 1, ["b", "c"]).is_none());
    assert_eq!(gates(&file), [r#"a b action "openDoor""#]);
    assert_eq!(file.site.layout().levels, ["east", "west"]);
    assert!(warns(&file, "two origins") && !warns(&file, "NURBS") && !warns(&file, "not known"));
}

#[test]
fn keys_and_ids_may_have_escapes_and_any_case() {
    let text = r#"{"LAYOUTS": [{"nodes": [
        {"node\u0049d": "a\tb", "nodePosition": {"x": 9, "X": 7, "x": -1, "y": "2"}},
        {"nodeId": 18446744073709551615, "nodePosition": {"x": 1e0, "y": 0}, "mapId": NaN}]}]}"#;
    let file = read_text(text, &disc(0.3)).unwrap();
    assert_eq!(file.names.locations, ["a\tb", "18446744073709551615"]);
    assert_eq!(file.names.positions, [[-1.0, 2.0], [1.0, 0.0]]);
}

#[test]
fn a_small_file_that_would_fill_the_memory_is_refused() {
    let mut lif = Lif::new(&LINE, "AB");
    lif.part("AB")["vehicleTypeEdgeProperties"] = json!([{"vehicleTypeIds": vec!["T"; 2000]}]);
    let error = read_text(&lif.0.to_string(), &disc(0.3)).unwrap_err().to_string();
    assert!(error.contains("at most 1024 names in all as `vehicleTypeIds` of edge"), "{error}");

    // Each vehicle type has its own copy of the curve.
    let points = Vec::from_iter((0..4000).map(|x| json!({"x": x, "y": 0})));
    let heavy = json!({"vehicleTypeIds": vec!["T"; 1000], "trajectory": {"controlPoints": points}});
    lif.part("AB")["vehicleTypeEdgeProperties"] = json!([heavy, heavy]);
    let error = read_text(&lif.0.to_string(), &disc(0.3)).unwrap_err().to_string();
    assert!(error.contains("MiB of memory"), "{error}");
}
