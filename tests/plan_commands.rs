//! The commands that take a plan, ours or another solver's, as a user runs them.
#![cfg(feature = "cli")]

#[path = "support/workspace.rs"]
mod workspace;

use workspace::Workspace;

const FILES: [(&str, &str); 8] = [
    ("map", "....\n@.@@\n"),
    ("scen", "0 map 4 2 0 0 3 0 3\n0 map 4 2 1 1 0 0 2\n"),
    ("paths", "Agent 0: (0,0)->(0,1)->(0,2)->(0,3)->\nAgent 1: (1,1)->(1,1)->(0,1)->(0,0)->\n"),
    ("short", "Agent 0: (0,0)->(0,1)->\n"),
    ("swap", "0:(0,0),(1,0),\n1:(1,0),(0,0),\n"),
    (
        "grid",
        "map: {dimensions: [4, 2], obstacles: [[0, 1], [2, 1], [3, 1]]}\n\
         agents: [{name: left, start: [0, 0], goal: [3, 0]}, {name: bay, start: [1, 1], goal: [0, 0]}]",
    ),
    (
        "roadmap",
        "roadmap: {undirected: true, edges: [[dock, aisle]]}\n\
         agents: [{name: r1, start: dock, goal: aisle}]",
    ),
    (
        "deadlock",
        r#"{"format": "socbs-plan", "version": 1,
        "map": {"kind": "graph", "location_count": 2, "edges": [[0, 1, 1], [1, 0, 1]]},
        "names": {"agents": ["r1", "r\u001b2"], "locations": ["dock", "aisle"]},
        "agents": [{"path": [0, 1], "order": [0, 1]}, {"path": [1, 0], "order": [0, 1]}]}"#,
    ),
];

#[test]
fn check_tells_valid_from_invalid_from_unreadable() {
    let workspace = Workspace::with(&FILES);
    workspace.expect("check --plan paths --map map --scen scen", 0, "valid plan for 2 agent(s)");
    workspace.expect("check --plan swap --map map", 1, "the swap from step 0 to step 1");
    workspace.expect("check --plan short --map map --scen scen", 1, "to its goal (3, 0)");
    workspace.expect("check --plan short --map map --scen scen --agents 2", 1, "1 paths for 2");
    workspace.expect("check --plan paths", 2, "add --map");
    workspace.expect("check --plan paths --map map --agents 2", 2, "add --scen");
    workspace.expect("check --plan scen --map map", 2, "scen, line 1: expected");
    workspace.expect("check --plan absent", 2, "cannot read");
}

#[test]
fn a_deadlock_is_shown_by_name_with_a_wait_to_a_line() {
    let workspace = Workspace::with(&FILES);
    let waits = r#"
  agent "r1" waits for agent "r\u{1b}2" to pass "aisle"
  agent "r\u{1b}2" waits for agent "r1" to pass "dock"
"#;
    workspace.expect("check --plan deadlock", 1, waits);
    workspace.expect("simulate --plan deadlock", 2, waits);
    workspace.expect("check --plan swap --instance grid", 1, r#""left" waits for agent "bay""#);
}

#[test]
fn swapped_axes_that_fit_the_map_are_found_by_the_scenario() {
    let workspace = Workspace::with(&FILES);
    workspace.write("map", "..\n..\n");
    workspace.write("scen", "0 map 2 2 0 0 0 1 1\n");
    workspace.expect("check --plan short --map map --scen scen", 2, "row and column swapped");
}

#[test]
fn a_plan_file_is_held_to_a_given_map() {
    let workspace = Workspace::with(&FILES);
    workspace.expect("export --plan paths --map map --format socbs -o plan", 0, "Wrote");
    workspace.write("map", "....\n....\n");
    workspace.expect("check --plan plan --map map --scen scen", 0, "valid plan");
    workspace.write("map", "..@.\n....\n");
    workspace.expect("check --plan plan --map map", 1, "(2, 0), which is not free");
}

#[test]
fn a_plan_survives_a_chain_of_exports() {
    let workspace = Workspace::with(&FILES);
    workspace.expect("export --plan paths --instance grid --format socbs -o first", 0, "Wrote");
    let mut source = "first";
    for format in ["eecbs", "lacam3", "yaml", "socbs"] {
        let words = format!("export --plan {source} --instance grid --format {format} -o {format}");
        workspace.expect(&words, 0, "Wrote");
        source = format;
    }
    assert_eq!(workspace.read("socbs"), workspace.read("first"));
    assert!(workspace.read("yaml").contains("bay"));
}

#[test]
fn a_refused_export_leaves_files_as_they_were() {
    let workspace = Workspace::with(&FILES);
    workspace.expect("solve --instance roadmap --first --deadline 60 -o plan", 0, "Wrote");
    workspace.expect("export --plan plan --format eecbs -o map", 2, "a plan on a grid");
    workspace.expect("export --plan paths --map map --format eecbs -o map", 2, "overwrite");
    assert_eq!(workspace.read("map"), FILES[0].1);
    workspace.expect("export --plan plan --format yaml -o -", 0, "aisle");
}

#[test]
fn a_closed_pipe_keeps_the_exit_code() {
    let workspace = Workspace::with(&FILES);
    let export = "export --plan paths --map map --format lacam3 -o -";
    for (words, code) in [("check --plan deadlock", 1), (export, 0)] {
        let (_, writer) = std::io::pipe().unwrap();
        assert_eq!(workspace.command(words).stdout(writer).status().unwrap().code(), Some(code));
    }
}

#[test]
fn a_timed_plan_is_simulated_and_improved() {
    let workspace = Workspace::with(&FILES);
    let simulate = "simulate --plan paths --map map --slow-share 0 --json";
    workspace.expect(simulate, 0, "\"execution_time\": 7.0");
    let solve = "solve --map map --scen scen --work-limit 2000000 -o plan --warm-start";
    workspace.expect(&format!("{solve} paths"), 0, "2 path(s) of the warm start");
    assert!(workspace.read("plan").contains("warm-start"));
    workspace.expect(&format!("{solve} short"), 2, "1 paths for 2 agents");
    workspace.expect(&format!("{solve} paths --algorithm sl-cbs"), 2, "--warm-start needs");
}

#[test]
fn a_rotation_is_repaired_as_a_warm_start_and_refused_by_check() {
    let workspace = Workspace::with(&FILES);
    workspace.write("map", "...\n...\n");
    let rows =
        ["0 0 1 0", "1 0 1 1", "1 1 0 1", "0 1 0 0"].map(|ends| format!("0 m 0 0 {ends} 1\n"));
    workspace.write("scen", &rows.concat());
    workspace.write("ring", "0:(0,0)(1,0)(1,1)(0,1)\n1:(1,0)(1,1)(0,1)(0,0)\n");
    let solve = "solve --map map --scen scen --work-limit 2000000 -o plan --warm-start ring";
    workspace.expect(solve, 0, "3 path(s) of the warm start");
    workspace.expect("check --plan plan --map map --scen scen", 0, "valid plan for 4");
    workspace.expect("check --plan ring --map map --scen scen", 1, "the rotation from step 0");
    workspace.write("map", "..\n..\n");
    workspace.expect(solve, 3, "4 of its 4 paths are left out");
}

#[test]
fn every_command_warns_on_standard_error() {
    let workspace = Workspace::with(&FILES);
    workspace.write("grid", &FILES[5].1.replace("start", "colour: 1, start"));
    workspace.write("scen", &FILES[1].1.replace("4 2", "2 4"));
    workspace.write("headed", &FILES[2].1.replace(')', ",N)"));
    let colour = "warning: grid, line 2: the key \"colour\" of an agent is ignored (2 times)\n";
    for (words, warning) in [
        ("solve --instance grid --work-limit 200000 -o -", colour),
        ("compare --instance grid --work-limit 200000", colour),
        ("check --plan paths --instance grid", colour),
        ("check --plan paths --map map --scen scen", "warning: scen, line 1: the height comes"),
        ("simulate --plan headed --map map --json", "warning: headed: the headings are ignored"),
    ] {
        let output = workspace.command(words).output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && errors.matches(warning).count() == 1, "{errors}");
        assert!(!String::from_utf8(output.stdout).unwrap().contains("warning"));
    }
}

#[test]
fn given_plans_are_rows_of_a_comparison() {
    let workspace = Workspace::with(&FILES);
    workspace.write("=paths", FILES[2].1);
    let compare = "compare --map map --scen scen --work-limit 2000000 --slow-share 0 -o out";
    workspace.expect(&format!("{compare} --plans =paths"), 0, "\n  =paths ");
    let row = "map,scen,2,file,,,given,true,true,2,1,5,7,7.0,0.0,2.0,,,1,'=paths\n";
    let table = workspace.read("out/runs.csv");
    assert!(table.ends_with(row), "{table}");
    workspace.expect(&format!("{compare} --plans short"), 2, "1 paths for 2 agents");
    workspace.expect(&format!("{compare} --plans paths --agents 1,2"), 2, "one fleet size");
}
