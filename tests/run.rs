//! `socbs run`, and `socbs view` on its traces, as a user runs them.
#![cfg(feature = "cli")]

#[path = "support/workspace.rs"]
mod workspace;

use serde_json::Value;
use workspace::Workspace;

const FILES: [(&str, &str); 6] = [
    ("map", "....@.\n....@@\n"),
    ("stops", "robot,x,y,dwell\na,0,0,\na,3,0,2\na,0,1,1\nb,3,1,\nb,3,0,2\n"),
    ("walled", "robot,x,y,dwell\na,0,0,\na,5,0,1\nb,3,1,\nb,1,1,1\n"),
    ("agents", "2\n0\n9\n"),
    ("tasks", "4\n3\n6\n1\n8\n"),
    (
        "league",
        r#"{"mapFile": "map", "agentFile": "agents", "taskFile": "tasks", "teamSize": 2,
            "numTasksReveal": 1, "taskAssignmentStrategy": "roundrobin"}"#,
    ),
];

fn summary(workspace: &Workspace, flags: &str) -> Value {
    let words = format!("run --duration 40 --threads 1 --work-limit 5000 --json {flags}");
    let output = workspace.command(&words).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
fn the_page_of_a_trace_counts_what_the_shift_did() {
    let workspace = Workspace::with(&FILES);
    let inputs = ["--map map --stops stops", "--map map --stops stops --turn-time 0.5"];
    for input in inputs {
        let summary = summary(&workspace, &format!("{input} --trace trace"));
        assert_eq!(summary["stops_done"], 3);
        workspace.expect(&format!("view {input} --trace trace --output page.html"), 0, "Wrote");
        let (moves, waits) = (&summary["moves"], summary["wait_time"].as_f64().unwrap());
        let measures =
            format!(r#"["stops done","3"],["moves","{moves}"],["wait time","{waits:.0}"]"#);
        assert!(workspace.read("page.html").contains(&measures), "{input}: {measures}");
    }
}

#[test]
fn a_league_problem_never_runs_out_and_repeats_exactly() {
    let workspace = Workspace::with(&FILES);
    let done = summary(&workspace, "--league league --trace first")["stops_done"].as_u64();
    assert!(done > Some(4), "{done:?}");
    summary(&workspace, "--league league --trace second");
    assert_eq!(workspace.read("first"), workspace.read("second"));
    workspace.expect("view --league league --trace first --trace second --output a.html", 0, "");
}

#[test]
fn a_walled_off_stop_is_listed_and_holds_up_nobody_else() {
    let summary = summary(&Workspace::with(&FILES), "--map map --stops walled");
    assert_eq!(summary["stops_done"], 1);
    assert_eq!(summary["unserved"][0]["robot"], "a");
    assert_eq!(summary["unserved"][0]["reason"], "cannot be reached on this map");
}

#[test]
fn a_stall_is_a_warning_that_names_the_place_and_the_robots() {
    let stops = "robot,x,y\na,0,0\na,4,0\nb,4,0\nb,0,0\n";
    let workspace = Workspace::with(&[("map", ".....\n@.@@@\n"), ("stops", stops)]);
    let run = "--map map --stops stops --turn-time 1 --stall-time 2";
    assert!(summary(&workspace, run)["stall"]["robots"][0].is_string());
    workspace.expect(&format!("run --duration 40 {run}"), 0, "had made no progress for");
    assert!(summary(&workspace, "--map map --stops stops")["stall"].is_null());
}

#[test]
fn bad_input_is_refused_by_name_and_no_input_is_overwritten() {
    let workspace = Workspace::with(&FILES);
    workspace.expect("run --map map --stops stops --duration 9 --budget 0", 2, "--budget");
    workspace.expect("run --map map --stops stops --duration 9 --lookahead 0", 2, "lookahead");
    workspace.expect("run --league league --duration 9 --trace tasks", 2, "--trace");
    assert_eq!(workspace.read("tasks"), FILES[4].1);
    workspace.write("trace", "robot,from,to,depart,arrive\na,1:0,2:0,0,1\n");
    workspace.expect("view --trace trace --output a.html", 2, "needs --map");
    workspace.expect("view --map map --trace trace --output a.svg", 2, "only as html");
    workspace.expect("view --map map --stops stops --trace trace --output a.html", 2, "its start");
    workspace.expect("view --map map --trace trace --output a.html", 0, "Wrote");
}

#[test]
fn no_name_from_a_file_acts_on_the_terminal() {
    let graph = r#"levels: {L: {lanes: [[0, 1, {}], [1, 0, {}]], vertices:
        [[0, 0, {name: a}], [3, 0, {name: b}], [0, 0.1, {name: "c\e[2J\x9b\nd"}]]}}"#;
    let league = FILES[5].1.replace("\"map\"", r#""\u001b[2J""#);
    let stops = "robot,node\nr\u{9b},a\nr\u{9b},\"c\x1b[2J\u{9b}\nd\"\n";
    let workspace = Workspace::with(&[("graph", graph), ("stops", stops), ("league", &league)]);
    let run = "run --layout graph --radius 0.3 --stops stops --duration 5";
    for (words, part) in [
        (run.to_owned(), r#"at "c\u{1b}[2J\u{9b}\nd", cannot be reached"#),
        (format!("{run} --json"), r#""c\u001b[2J\u009b\nd""#),
        ("check --layout graph --radius 0.3 --json".to_owned(), r#""c\u001b[2J\u009b\nd""#),
        ("run --league league --duration 5".to_owned(), r"\u001b[2J: cannot read"),
    ] {
        let output = workspace.command(&words).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(text.contains(part), "{text}");
        assert!(text.chars().all(|letter| letter == '\n' || !letter.is_control()), "{text:?}");
    }
}
