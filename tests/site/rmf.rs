//! What Open-RMF navigation graphs mean, as their own tools read them.

use crate::reading::{assert_refused, disc, gates, read, read_files, robots, seconds, warns};
use socbs::formats::layout::{GateOverride, Setup};

#[cfg(feature = "cli")]
use crate::workspace::Workspace;

const ROW: &str = "[0, 0, {name: A}], [5, 0, {name: B}], [10, 0, {name: C}]";

fn graph(vertices: &str, lanes: &str) -> String {
    format!("levels:\n  L1:\n    vertices: [{vertices}]\n    lanes: [{lanes}]\n")
}

/// Two fleets' graphs, whose lanes cross.
fn crossing() -> [String; 2] {
    ["[0, 0, {name: w}], [10, 0, {name: e}]", "[5, -5, {name: s}], [5, 5, {name: n}]"]
        .map(|vertices| graph(vertices, "[0, 1], [1, 0]"))
}

#[test]
fn a_mock_lift_is_a_gate_for_one_robot_at_a_time() {
    let mock = "{demo_mock_floor_name: L2, demo_mock_lift_name: east}";
    let vertices = format!("{ROW}, [15, 0, {{name: D}}]");
    let file = read(&graph(&vertices, &format!("[0, 1, {mock}], [1, 2], [3, 2, {mock}]")), &disc());
    assert_eq!(gates(&file), "A>B D>C");
    assert_eq!(file.site.layout().lanes[0].gate_reason, "the mock lift \"east\"");
    assert_eq!(seconds(&file, "a,A a,B b,D b,C"), Some(10.0));

    let file = read(&graph(ROW, "[0, 1, {demo_mock_lift_name: east}]"), &disc());
    assert!(gates(&file).is_empty() && warns(&file, "without `demo_mock_floor_name`"));
}

#[test]
fn a_door_lane_reaches_the_layout_as_a_gate_beside_its_plain_twin() {
    let file = read(&graph(ROW, "[0, 1], [0, 1, {door_name: d1}]"), &disc());
    let lanes = &file.site.layout().lanes;
    assert!(lanes.len() == 2 && lanes[1].is_gate);
    assert_eq!(lanes[1].gate_reason, "the door \"d1\"");
}

#[test]
fn what_is_not_honoured_is_warned_of() {
    let text = graph("[0, 0, {merge_radius: 0.5}], [5, 0, {lift: east}]", "[0, 1]")
        + "lifts: {east: {position: [5, 0, 0], dims: [1.0, 2.0]}}";
    let file = read(&text, &robots("{length: 1.9, width: 0.9}"));
    assert!(warns(&file, "`merge_radius` is ignored") && !warns(&file, "`dims`"));
    assert_eq!(file.site.layout().lanes[0].gate_reason, "the lift \"east\"");
    assert!(warns(&read(&text, &robots("{radius: 0.6}")), "larger than the `dims` of a lift"));
}

#[test]
fn a_file_of_the_site_editor_is_refused_with_the_command_that_exports_it() {
    let json = r#"{"format_version": "0.1", "properties": {"name": "ours"}, "levels": {"1":
        {"walls": {}, "anchors": {"2": {"Translate2D": [0, 0]}}}}}"#;
    let ron = "(\n  format_version: \"0.1\",\n  properties: (name: \"ours\"),\n)";
    for text in [json, &json.replace("walls", "lights"), ron] {
        assert_refused(&[["site", text]], &disc(), "rmf_site_editor FILE --export-nav");
    }
}

#[test]
fn robots_of_two_graphs_take_turns_where_their_lanes_cross() {
    let [one, other] = crossing();
    let file = read_files(&[["0.yaml", &one], ["1.yaml", &other]], &disc()).unwrap();
    assert_eq!(seconds(&file, "a,w a,e b,s b,n"), Some(20.0));
    assert_eq!(file.warnings, []);
}

#[test]
fn one_name_at_one_place_is_one_node_and_fleets_may_be_kept_to_their_graphs() {
    let one = graph("[0, 0, {name: A}], [5, 0, {name: B}], [0, 5]", "[0, 1]");
    let other =
        graph("[5, 0, {name: B, is_parking_spot: true}], [9, 0, {name: C}], [9, 5]", "[0, 1]");
    let files = [["tug.yaml", &one], ["fork.yaml", &other]];
    let file = read_files(&files, &disc()).unwrap();
    assert_eq!(file.names.locations, ["A", "B", "tug/L1/2", "C", "fork/L1/2"]);
    assert!(file.site.layout().nodes[1].is_parking);
    assert_eq!(seconds(&file, "r,A r,C"), Some(9.0));
    assert!(warns(&file, "fork.yaml: a robot may go on to another fleet's lanes"));

    let fleets = robots(
        "{name: t, radius: 0.3, vehicle_type: tug}, {name: f, radius: 0.3, vehicle_type: fork}",
    );
    let file = read_files(&files, &fleets).unwrap();
    let times = ["r,A,t r,B", "r,B,f r,C", "r,B,t r,C"].map(|rows| seconds(&file, rows));
    assert_eq!(times, [Some(5.0), Some(4.0), None]);
    assert_eq!(file.warnings, []);

    let file = read_files(&[["tug/0.yaml", &one], ["fork/0.yaml", &other]], &disc()).unwrap();
    assert_eq!(file.names.locations[2], "tug/0/L1/2");
}

#[test]
fn graphs_share_their_mutexes_and_lifts() {
    for key in ["mutex", "lift"] {
        let [one, other] = [0, 9].map(|x| graph(&format!("[{x}, 0, {{{key}: neck}}]"), ""));
        let file = read_files(&[["0", &one], ["1", &other]], &disc()).unwrap();
        assert!(file.site.map().overlaps(socbs::LocationId(0), socbs::LocationId(1)));
    }
}

#[test]
fn graphs_that_make_no_site_are_refused() {
    let row = graph(ROW, "");
    let cases = [
        (row.replace("[5, 0", "[5, 1"), "1, line 3: the vertex \"B\" is at (5, 1) on \"L1\""),
        (row.replace("L1", "L2"), "and at (0, 0) on \"L1\" in an earlier one"),
        (r#"{"layouts": []}"#.to_owned(), "1: several layouts make one site only if"),
    ];
    for (other, words) in cases {
        assert_refused(&[["0", &row], ["1", &other]], &disc(), words);
    }
    assert_refused(&[["0", &row], ["0", &row]], &disc(), "give each once");
    assert_refused(&[], &disc(), "no file");
}

#[test]
fn the_caller_overrules_gates_of_lanes_that_exist() {
    let door = "{door_name: d}";
    let text = graph(ROW, &format!("[0, 1], [0, 1, {door}], [1, 0, {door}], [1, 2]"));
    let setup = |gates: &[GateOverride]| -> Setup {
        let mut setup = disc();
        setup.gates = gates.to_vec();
        setup
    };
    let (gate, none) = (GateOverride::new("B", "C", true), GateOverride::new("A", "B", false));
    assert_eq!(gates(&read(&text, &setup(&[gate.clone(), none]))), "B>A B>C");
    let cases = [
        (GateOverride::new("B", "X", true), "\"B\" to \"X\" a gate: the layout has no node \"X\""),
        (GateOverride::new("C", "B", false), "no such lane, only one the other way"),
        (GateOverride::new("B", "C", false), "the opposite is asked for too"),
    ];
    for (wrong, words) in cases {
        assert_refused(&[["0", &text]], &setup(&[gate.clone(), wrong]), words);
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_program_takes_several_graphs_and_overrules_gates() {
    let [one, other] = crossing();
    let stops = "robot,node\na,w\na,e\nb,s\nb,n\n";
    let workspace = Workspace::with(&[("0", &one), ("1", &other), ("stops", stops)]);
    let site = "--layout 0 --layout 1 --radius 0.3";
    let solve = format!("solve {site} --stops stops --first --deadline 600");
    workspace.expect(&format!("{solve} --gate s n --gate w e --no-gate e w -o plan"), 0, "Wrote");
    let plan = socbs::formats::PlanFile::parse(&workspace.read("plan")).unwrap().plan;
    let is_gate = |[from, to]: [u32; 2]| {
        plan.map().rules().is_gate(socbs::LocationId(from), socbs::LocationId(to))
    };
    assert_eq!([[0, 1], [1, 0], [2, 3], [3, 2]].map(is_gate), [true, false, true, false]);
    workspace.expect(&format!("{solve} -o 1"), 2, "would overwrite an input file");
    workspace.expect(&format!("check {site} --no-gate w n"), 2, "no such lane");
    workspace.expect(&format!("view {site} --output site.html"), 0, "Wrote");
    workspace.expect(&format!("compare {site} --stops stops --work-limit 30000"), 0, "0 + 1");
}

#[cfg(feature = "cli")]
#[test]
fn no_output_overwrites_the_image_of_a_map_or_of_a_mask() {
    let image = "P2 2 1 255\n255 255\n";
    let map = |image| {
        format!("image: {image}\nresolution: 1\norigin: [0, 0, 0]\nnegate: 0\nfree_thresh: 0.1\n")
    };
    let workspace = Workspace::with(&[
        ("map.yaml", &map("map.pgm")),
        ("mask.yaml", &map("/saved/elsewhere/mask.pgm")),
        ("map.pgm", image),
        ("mask.pgm", image),
        ("stops", "robot,node\na,0:0\na,1:0\n"),
    ]);
    let flags = "--layout map.yaml --keep-out mask.yaml --radius 0.5 --stops stops";
    for command in ["solve --output", "run --duration 5 --trace", "view --format html --output"] {
        for file in ["map.pgm", "mask.pgm"] {
            workspace.expect(&format!("{command} ./{file} {flags}"), 2, "would overwrite an input");
            assert_eq!(workspace.read(file), image);
        }
    }
}
