//! `--layout` in each command of the program.

use serde_json::Value;

use crate::workspace::Workspace;

const SITE: &str = include_str!("../../examples/site.lif.json");
const FLAGS: &str = "--layout site --robots robots";

fn example() -> Workspace {
    Workspace::with(&[
        ("site", SITE),
        ("robots", include_str!("../../examples/robots.yaml")),
        ("shift", include_str!("../../examples/shift.csv")),
        ("trips", "robot,node,model\na,S15,tug\na,X2,\nb,N15,runner\nb,pack,\n"),
    ])
}

fn json_of(workspace: &Workspace, words: &str) -> Value {
    serde_json::from_slice(&workspace.command(words).output().unwrap().stdout).unwrap()
}

#[test]
fn check_counts_and_finds() {
    let workspace = example();
    let report = json_of(&workspace, "check --layout site --radius 1.2 --json");
    assert_eq!((report["nodes"].as_u64(), report["edges"].as_u64()), (Some(42), Some(54)));
    assert_eq!(report["crossings"][0]["lanes"], serde_json::json!([["X1", "X2"], ["X3", "X4"]]));
    assert!(report["too_close"].as_array().unwrap().iter().any(|own| own["nodes"][1] == "P1"));
    workspace.expect("check --layout site", 0, "treated as points");
    workspace.expect("check --layout shift", 2, "shift, line 1: expected a layout: VDMA LIF");
    workspace.expect("check --layout site --radius 400", 2, "at most 100 metres");
    workspace.expect("check --layout site --cell 1", 2, "only with a ROS map");
    workspace.expect("solve --layout site", 2, "add --stops");
}

#[test]
fn check_lists_each_gate_and_why() {
    let workspace = Workspace::with(&[("site", include_str!("../fixtures/layouts/lif.json"))]);
    let lines = r#"to be let through: 2
  from "b" to "c": action "openDoor"
  from "c" to "d": a lift from level "0" to "1"
"#;
    workspace.expect("check --layout site", 0, lines);
    let gates = &json_of(&workspace, "check --layout site --json")["gates"];
    let door = ["from", "to", "lane", "reason"].map(|key| gates[0][key].as_str().unwrap());
    assert_eq!(door, ["b", "c", "bend", r#"action "openDoor""#]);
    assert_eq!(gates.as_array().unwrap().len(), 2);
}

#[test]
fn a_plan_on_a_layout_goes_through_every_command() {
    let workspace = example();
    let solve = "solve --stops trips --first --deadline 600 --layout site";
    workspace.expect(&format!("{solve} --robots robots -o plan"), 0, "Wrote plan");
    workspace.expect("check --plan plan", 0, "valid plan for 2");
    workspace.expect(&format!("check --plan plan {FLAGS} --stops trips"), 0, "valid plan for 2");
    workspace.expect("simulate --plan plan --json", 0, "execution_time");
    workspace.expect("view --plan plan --output plan.html", 0, "Wrote");
    assert!(workspace.read("plan.html").contains(r#""isRound":false"#));
    workspace.expect(&format!("compare {FLAGS} --stops trips --work-limit 300000"), 0, "0 failed");
    workspace.expect(&format!("{solve} --robots robots -o robots"), 2, "robots");
}

#[test]
fn a_plan_for_small_robots_is_not_valid_for_large_ones() {
    let workspace = example();
    workspace.write("trips", "robot,node\na,A1\na,A3\nb,B3\nb,B1\n");
    workspace.expect(
        "solve --layout site --stops trips --first --deadline 600 -o plan",
        0,
        "Wrote",
    );
    workspace.expect("check --plan plan --layout site --radius 0.4", 0, "valid plan");
    workspace.expect("check --plan plan --layout site --radius 1.6", 1, "invalid plan");
}

#[test]
fn every_robot_of_the_example_finishes_its_shift() {
    let run =
        format!("run {FLAGS} --stops shift --duration 450 --work-limit 30000 --threads 1 --json");
    assert_eq!(json_of(&example(), &run)["stops_done"], 56);
}

#[test]
fn names_stay_text_in_the_trace_the_page_and_the_picture() {
    let (node, other) = ("=cmd|'/c'!A1", "</script><b>&");
    let workspace = example();
    let site = SITE.replace("\"X1\"", &format!("{node:?}")).replace("cold store", other);
    let loft = format!(
        r#"[{{"layoutLevelId": "{other}", "nodes": [{{"nodeId": "up", "nodePosition": {{"x": 0, "y": 0}}}}]}}, {{"layoutId""#
    );
    workspace.write("site", &site.replacen(r#"[{"layoutId""#, &loft, 1));
    workspace.write("trips", "robot,node\n@a,S15\n@a,X2\n");
    let flags = "--layout site --radius 0.4 --stops trips";
    workspace.expect(
        &format!("run {flags} --duration 20 --work-limit 30000 --trace trace"),
        0,
        "stops",
    );
    assert!(workspace.read("trace").contains(&format!("'@a,S15,'{node},")));
    workspace.expect(&format!("view {flags} --trace trace --output shift.html"), 0, "Wrote");
    workspace.expect(&format!("solve {flags} --first --deadline 600 -o plan"), 0, "Wrote");
    workspace.expect("view --plan plan --output plan.svg", 0, "Wrote");
    assert!(workspace.read("shift.html").contains(r"\u003c/script>\u003cb>"));
    assert!(workspace.read("plan.svg").contains("&lt;b&gt;&amp;"));
    assert!(
        !workspace.read("shift.html").contains(other)
            && !workspace.read("plan.svg").contains("<b>")
    );
}
