//! What openTCS plant models mean, as their own tools read them.

use socbs::LocationId;
use socbs::formats::layout::SiteFile;

use crate::reading::{assert_refused, disc, gates, read, robots, seconds, warns};

const TRUCK: &str = "{length: 2.0, width: 0.8}";
const FORK: &str = "{length: 2.0, width: 0.8, reference_offset: [-0.7, 0]}";

fn model(elements: &[String]) -> String {
    format!("<model version='6.0.0' name='ours'>\n{}\n</model>", elements.join("\n"))
}

fn point(name: &str, [x, y]: [i32; 2], inside: &str) -> String {
    format!("<point name='{name}' positionX='{x}' positionY='{y}'>{inside}</point>")
}

/// `ends` is such as `A>B` for one way, and `A=B` for a path that may also be driven in reverse.
fn path(ends: &str, inside: &str) -> String {
    let (from, to) = ends.split_once(['>', '=']).unwrap();
    let reverse = if ends.contains('=') { 1000 } else { 0 };
    format!(
        "<path name='{from}{to}' sourcePoint='{from}' destinationPoint='{to}' maxVelocity='1000' \
        maxReverseVelocity='{reverse}'>{inside}</path>"
    )
}

fn vehicle(inside: &str) -> String {
    format!("<vehicle name='v'>{inside}</vehicle>")
}

fn property(name: &str, value: &str) -> String {
    format!("<property name='{name}' value='{value}'/>")
}

fn largest(length: i32, offset: i32) -> String {
    format!(
        "<maxVehicleBoundingBox length='{length}' width='1000' height='1000' \
        referenceOffsetX='{offset}' referenceOffsetY='0'/>"
    )
}

/// A, B and C, 5 m apart, and more.
fn row(more: &[String]) -> String {
    let points = [point("A", [0, 0], ""), point("B", [5000, 0], ""), point("C", [10_000, 0], "")];
    model(&[&points, more].concat())
}

#[test]
fn control_points_are_in_the_frame_in_which_the_points_are_drawn() {
    // In the drawing, B is `width` from A, and both are 10 m to the south.
    let curved = |[x, y]: [&str; 2], width: i32| {
        let drawn = |at: i32| format!("<pointLayout {x}='{at}' {y}='-10000'/>");
        let (right, top) = (width / 50, 200 - width / 125);
        let curve = format!(
            "<pathLayout connectionType='BEZIER'><controlPoint x='0' y='{top}'/>\
            <controlPoint x='{right}' y='{top}'/></pathLayout>"
        );
        let points = [point("A", [0, 0], &drawn(0)), point("B", [10_000, 0], &drawn(width))];
        read(&model(&[&points[..], &[path("A>B", &curve)]].concat()), &disc())
    };
    for keys in [["positionX", "positionY"], ["xPosition", "yPosition"]] {
        for width in [10_000, 5000] {
            let file = curved(keys, width);
            let curve = &file.site.layout().lanes[0].curve;
            assert!(curve.iter().any(|[x, y]| (x - 5.0).hypot(y - 3.0) < 0.01), "{curve:?}");
            assert_eq!(warns(&file, "is a guess"), width != 10_000);
        }
    }
}

#[test]
fn vehicles_that_drive_sideways_or_may_spin_cannot_pass() {
    let pass = |inside: &str| {
        let corners = [("A", [0, 0]), ("B", [6000, 0]), ("C", [6000, 1200]), ("D", [0, 1200])];
        let points = corners.map(|(name, position)| point(name, position, ""));
        let text = model(&[&points[..], &[path("A>B", inside), path("C>D", inside)]].concat());
        seconds(&read(&text, &robots(TRUCK)), "a,A a,B b,C b,D")
    };
    assert_eq!(pass(""), Some(6.0));
    assert_eq!(pass(&property("vda5050:orientation.forward", "90")), None);
    assert_eq!(pass(&property("vda5050:orientation.reverse", "90")), Some(6.0));
    assert_eq!(pass(&property("vda5050:rotationAllowed.forward", "True")), None);
    assert_eq!(pass(&property("vda5050:rotationAllowed.forward", "false")), Some(6.0));
}

#[test]
fn each_way_has_its_own_orientation_whose_meaning_depends_on_the_version_of_vda_5050() {
    let read_with = |versions: &[&str]| {
        let inside = property("vda5050:orientation.reverse", "-90")
            + &property("vda5050:rotationAllowed.forward", "true");
        let vehicles = versions.iter().map(|own| vehicle(&property("vda5050:version", own)));
        read(&row(&Vec::from_iter(vehicles.chain([path("A=B", &inside)]))), &disc())
    };
    let stances = |file: &SiteFile| {
        let lanes = file.site.layout().lanes.iter();
        Vec::from_iter(
            lanes.map(|lane| (lane.orientation, lane.is_orientation_fixed, lane.may_spin)),
        )
    };
    assert_eq!(stances(&read_with(&["2.0"])), [(0.0, false, true), (270.0, false, false)]);
    assert_eq!(stances(&read_with(&["1.1"]))[1], (270.0, true, false));
    assert_eq!(stances(&read_with(&["1.1", "2.0"]))[1], (270.0, false, true));
    assert!(warns(&read_with(&[]), "as in version 2") && !warns(&read_with(&["2.0"]), "version"));
}

#[test]
fn room_is_kept_for_the_deviation_that_a_point_allows() {
    let overlaps = |inside: &str| {
        let text = model(&[point("A", [0, 0], inside), point("B", [1000, 0], "")]);
        read(&text, &disc()).site.map().overlaps(LocationId(0), LocationId(1))
    };
    assert!(overlaps(&property("vda5050:deviationXY", "0.41")));
    assert!(!overlaps(&property("vda5050:deviationXY", "0.39")));

    let overlaps = |degrees: &str| {
        let askew = point("A", [0, 0], &property("vda5050:deviationTheta", degrees));
        let askew = askew.replace("<point ", "<point vehicleOrientationAngle='0' ");
        let others =
            [point("B", [0, 1200], ""), point("C", [5000, 0], ""), point("D", [5000, 1200], "")];
        let text = model(&[&[askew], &others[..], &[path("A>C", ""), path("B>D", "")]].concat());
        read(&text, &robots(TRUCK)).site.map().overlaps(LocationId(0), LocationId(1))
    };
    assert!(overlaps("45") && !overlaps("2"));
}

#[test]
fn the_gate_is_where_a_vehicle_waits_for_an_operation() {
    let text = |ends: &str, trigger: &str, is_required: bool| {
        let operation = format!(
            "<peripheralOperation name='open' locationName='Door' executionTrigger='{trigger}' \
            completionRequired='{is_required}'/>"
        );
        row(&[path(ends, &operation), path("B>C", "")])
    };
    let file = |ends, trigger, is_required| read(&text(ends, trigger, is_required), &disc());
    assert_eq!(gates(&file("A>B", "AFTER_MOVEMENT", true)), "B>C");
    assert_eq!(gates(&file("A=B", "AFTER_MOVEMENT", true)), "A>B B>A B>C");
    assert_eq!(gates(&file("A=B", "AFTER_ALLOCATION", true)), "A>B B>A");
    let before = file("A>B", "BEFORE_MOVEMENT", true);
    assert_eq!(before.site.layout().lanes[0].gate_reason, "the operation \"open\" of \"Door\"");
    for trigger in ["AFTER_MOVEMENT", "AFTER_ALLOCATION"] {
        let file = file("A>B", trigger, false);
        assert!(gates(&file).is_empty() && warns(&file, "without `completionRequired`"));
    }
    assert_refused(&[["m", &text("A>B", "SOON", true)]], &disc(), "as `executionTrigger`");
}

/// From A to B it is 6 m by way of P, which has a box of its own, and 10 m by way of Q.
fn detour(at_p: &str, elsewhere: &str) -> String {
    let others = [("A", [0, 0]), ("B", [6000, 0]), ("Q", [3000, 4000])];
    let mut elements = Vec::from(others.map(|(name, position)| point(name, position, elsewhere)));
    elements.push(point("P", [3000, 0], at_p));
    elements.extend(["A>P", "P>B", "A>Q", "Q>B"].map(|ends| path(ends, "")));
    model(&elements)
}

#[test]
fn a_default_box_among_edited_ones_is_warned_of_and_counts_if_the_caller_says_so() {
    let mut setup = robots("{length: 1.2, width: 0.8}");
    let (default, longer) = (largest(1000, 0), largest(1200, 0));
    let file = read(&detour(&default, &longer), &setup);
    assert_eq!(seconds(&file, "r,A r,B"), Some(6.0));
    assert!(warns(&file, "--count-default-box makes it count (\"P\")"));
    assert_eq!(seconds(&read(&detour(&largest(800, 0), &default), &setup), "r,A r,B"), Some(10.0));
    assert_eq!(read(&detour(&default, &default), &setup).warnings, []);

    setup.counts_default_box = true;
    let file = read(&detour(&default, &longer), &setup);
    assert_eq!((seconds(&file, "r,A r,B"), file.warnings.len()), (Some(10.0), 0));
    assert_refused(&[["m", "levels: {}"]], &setup, "only an openTCS plant model");
}

#[test]
fn a_robot_must_fit_in_the_box_of_a_point_with_their_reference_points_lined_up() {
    let fits = |robot: &str, at_p: String| {
        seconds(&read(&detour(&at_p, ""), &robots(robot)), "r,A r,B") == Some(6.0)
    };
    assert!(fits(TRUCK, largest(2000, 0)) && !fits(TRUCK, largest(2000, -700)));
    assert!(fits(FORK, largest(2000, -700)) && !fits(FORK, largest(2000, 700)));
    assert!(fits(FORK, largest(3400, 0)) && !fits(FORK, largest(3399, 0)));
}

/// Two lanes that end 2.6 m apart, and a vehicle that reaches 1.7 m ahead.
fn face_to_face() -> String {
    let places = [("A", -5000), ("B", 0), ("C", 2600), ("D", 7600)];
    let points = places.map(|(name, x)| point(name, [x, 0], ""));
    let fork = vehicle("<boundingBox length='2000' width='800' referenceOffsetX='-700'/>");
    model(&[&points[..], &[path("A>B", ""), path("D>C", ""), fork]].concat())
}

#[test]
fn off_centre_vehicles_cannot_face_each_other_where_centred_ones_can() {
    let outcome = |robot: &str| {
        let file = read(&face_to_face(), &robots(robot));
        (seconds(&file, "a,A a,B b,D b,C"), warns(&file, "`referenceOffset` that no model has"))
    };
    assert_eq!(outcome(TRUCK), (Some(5.0), true));
    assert_eq!(outcome(FORK), (None, false));
    assert_eq!(outcome(&FORK.replace('-', "")), (Some(5.0), true));
}

#[cfg(feature = "cli")]
#[test]
fn the_program_draws_a_body_off_centre_and_counts_the_default_box() {
    let workspace = crate::workspace::Workspace::with(&[
        ("forks", &face_to_face()),
        ("boxes", &detour(&largest(1000, 0), "")),
        ("robots", "models: [{length: 2, width: 1, reference_offset: [-0.7, 0.2]}]"),
        ("stops", "robot,node\na,A\na,B\n"),
    ]);
    let solve = "solve --robots robots --stops stops --first --deadline 600 -o plan --layout";
    workspace.expect(&format!("{solve} forks"), 0, "Wrote");
    workspace.expect("view --plan plan --output plan.html", 0, "Wrote");
    assert!(workspace.read("plan.html").contains(r#""centre":[0.7,0.2]"#));
    workspace.expect("check --layout boxes --robots robots", 0, "4 nodes");
    workspace.write("stops", "robot,node\na,P\n");
    workspace.expect(&format!("{solve} boxes"), 0, "Wrote");
    workspace.expect(&format!("{solve} boxes --count-default-box"), 2, "may not stand");
}

#[test]
fn what_is_not_honoured_is_warned_of() {
    let on_path = |name, value| path("A>B", &property(name, value));
    let on_point = |name, value| point("D", [0, 5000], &property(name, value));
    let upstairs = point("D", [0, 0], "").replace("<point ", "<point positionZ='4000' ");
    let other_map = on_point("vda5050:mapId", "2").replace("'D'", "'E'");
    let cases = [
        (on_path("tcs:routingCostForwardTugs", "9"), "routing costs are ignored"),
        (path("A>B", "").replace("<path ", "<path routingCost='9' "), "routing costs are ignored"),
        (path("A>B", "<typeLock vehicleType='1' locked='true'/>"), "for one type of vehicle"),
        (path("A>B", "<pathLayout connectionType='ELBOW'/>"), "taken as straight"),
        (on_path("vda5050:action.01", "openDoor"), "makes no gate"),
        (on_path("vda5050:orientation.forward", "sideways"), "is no number"),
        (on_point("tcs:parkingPositionPriority", "1"), "parking positions"),
        (on_point("vda5050:mapId", "1") + &other_map, "`vda5050:mapId` is ignored in planning"),
        (upstairs + &path("A>D", ""), "a path between levels is no gate"),
        (vehicle(&property("vda5050:deviationXY", "0.2")), "its model's `margin`"),
        (vehicle(&property("tcs:vehicleDataTransformer", "x")), "vehicleDataTransformer"),
        ("<staticRoute name='s'/>".to_owned(), "`staticRoute` is ignored"),
    ];
    for (element, words) in cases {
        assert!(warns(&read(&row(&[element]), &disc()), words), "{words}");
    }
    assert_eq!(read(&row(&[on_path("vda5050:action.01", "beep")]), &disc()).warnings, []);
}
