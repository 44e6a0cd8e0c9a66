//! `socbs run`, and `socbs view` on its traces, as a user runs them.
#![cfg(feature = "cli")]

#[path = "support/workspace.rs"]
mod workspace;

use serde_json::Value;
use socbs::fleet::{Fleet, Placement, Settings, StopId};
use socbs::formats::{Names, movingai, recording};
use socbs::{AgentId, LocationId, Stop};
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

/// Runs a shift, checks that its page has the same figures, and returns those.
fn shown_alike(workspace: &Workspace, input: &str, flags: &str) -> Value {
    let summary = summary(workspace, &format!("{input} --trace trace{flags}"));
    let view = format!("view {input} --trace trace --duration 40 --output page.html");
    let output = workspace.command(&view).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    let [stops, moves, waits, longest] = ["stops_done", "moves", "wait_time", "longest_stop"]
        .map(|key| summary[key].as_f64().unwrap());
    let measures = format!(
        r#"["stops done","{stops}"],["moves","{moves}"],["waiting","{waits:.0} s"],["longest stop","{longest:.0} s"]"#
    );
    assert!(workspace.read("page.html").contains(&measures), "{input}: {measures}");
    summary
}

#[test]
fn the_page_of_a_trace_counts_what_the_shift_did() {
    let workspace = Workspace::with(&FILES);
    for motion in ["", " --turn-time 0.5", " --turn-time 1 --acceleration 0.5"] {
        assert_eq!(
            shown_alike(&workspace, &format!("--map map --stops stops{motion}"), "")["stops_done"],
            3
        );
    }
}

#[test]
fn so_it_does_after_a_jam_a_stall_and_a_move_at_the_end() {
    let corridor = ".".repeat(50);
    let head_on = "robot,x,y\na,0,0\na,4,0\nb,4,0\nb,0,0\n";
    let workspace = Workspace::with(&[
        ("short", "....."),
        ("long", &corridor),
        ("jam", head_on),
        ("far", "robot,x,y\na,0,0\na,49,0\n"),
    ]);
    let jam = shown_alike(&workspace, "--map short --stops jam", " --algorithm pibt");
    assert_eq!(jam["wait_time"].as_f64().unwrap() + jam["moves"].as_f64().unwrap(), 80.0);

    let stall = shown_alike(
        &workspace,
        "--map short --stops jam",
        " --slow-share 1 --delay-probability 1 --delay-duration 600",
    );
    assert!(stall["wait_time"].as_f64().unwrap() <= 40.0);

    let last_move = shown_alike(&workspace, "--map long --stops far --acceleration 0.3", "");
    assert_eq!(last_move["wait_time"], 0.0);
    assert!(
        workspace
            .read("trace")
            .lines()
            .last()
            .unwrap()
            .split(',')
            .nth(4)
            .unwrap()
            .parse::<f64>()
            .unwrap()
            > 40.0
    );
    workspace.expect(
        "view --map long --stops far --acceleration 0.3 --trace trace --output a.html",
        0,
        "give the --duration",
    );
}

#[test]
fn stops_that_are_not_those_of_the_trace_are_refused_or_warned_of() {
    let rows = |far: &str, dwell| {
        format!(
            "robot,x,y,dwell\na,0,0,\n{}",
            format!("a,{far},{dwell}\na,0,0,{dwell}\n").repeat(20)
        )
    };
    let workspace = Workspace::with(&[
        FILES[0],
        ("stops", &rows("3,0", 2)),
        ("elsewhere", &rows("0,1", 2)),
        ("shorter", &rows("3,0", 1)),
    ]);
    workspace.write("fewer", "robot,x,y,dwell\na,0,0,\na,3,0,2\n");
    workspace.write("others", "robot,x,y\nz,0,0\n");
    workspace.expect(
        "run --map map --stops stops --duration 100 --work-limit 5000 --trace trace",
        0,
        "--duration 100",
    );
    let view = |stops| {
        format!("view --map map --stops {stops} --trace trace --duration 100 --output a.html")
    };
    workspace.expect(&view("others"), 2, "robot \"a\" is not among those of the stops");
    for (stops, words) in [
        ("elsewhere", "never its stop at (0, 1)"),
        ("shorter", "1.0 s longer"),
        ("fewer", "after its last stop"),
    ] {
        workspace.expect(&view(stops), 0, words);
        assert!(workspace.read("a.html").contains(words));
    }
}

#[test]
fn robots_that_run_out_of_stops_are_warned_of() {
    let workspace = Workspace::with(&FILES);
    workspace.expect(
        "run --map map --stops stops --duration 400 --work-limit 5000",
        0,
        "2 of 2 robot(s) ran out of stops",
    );
    assert_eq!(summary(&workspace, "--map map --stops stops")["out_of_stops"]["robots"], 2);
    assert!(summary(&workspace, "--league league")["out_of_stops"].is_null());
}

#[test]
fn robots_that_hear_only_orders_make_the_same_stops() {
    let workspace = Workspace::with(&FILES);
    for (version, number) in [("2.0", "2.0.0"), ("2.1", "2.1.0"), ("3.0", "3.0.0")] {
        let flags =
            format!("--map map --stops stops --turn-time 1 --vda5050 {version} --orders orders");
        assert_eq!(summary(&workspace, &flags)["stops_done"], 3);
        let text = workspace.read("orders");
        let orders = Vec::from_iter(text.lines().map(|line| line.parse::<Value>().unwrap()));
        assert!(
            orders.len() > 3
                && orders.iter().all(|own| own["version"] == number && own["nodes"].is_array())
        );
    }
    let run = "run --map map --stops stops --duration 9";
    workspace.expect(&format!("{run} --orders orders"), 2, "--vda5050");
    workspace.expect(&format!("{run} --vda5050 1.1"), 2, "2.0");
    workspace.expect(&format!("{run} --vda5050 2.0 --orders stops"), 2, "--orders");
}

#[test]
fn a_replay_says_whether_the_releases_were_the_same_and_can_be_watched() {
    let workspace = Workspace::with(&FILES);
    let (folder, mut settings) = (workspace.0.path(), Settings::default());
    (settings.threads, settings.work_limit) = (1, Some(5000));
    let map = movingai::read_map(folder.join("map")).unwrap();
    let fleet = Fleet::new(&map, &[Placement::at(LocationId(0))], &settings).unwrap();
    recording::record(&fleet, folder.join("calls"), &Names::default(), 1 << 20).unwrap();
    fleet.add_stop(AgentId(0), StopId(0), Stop::at(LocationId(3))).unwrap();
    fleet.plan(std::time::Duration::MAX).unwrap();
    fleet.report(AgentId(0), 1).unwrap();
    fleet.stop_recording().unwrap();
    workspace.write("changed", &workspace.read("calls").replacen(":[3]", ":[1]", 1));
    workspace.expect("replay calls --map map --trace trace", 0, "Every release was the same");
    workspace.expect("view --map map --trace trace --output page.html", 0, "Wrote");
    workspace.expect("replay changed --map map", 1, "At line");
    workspace.expect("replay calls", 2, "needs its floor");
    workspace.expect("replay calls --map map --trace calls", 2, "--trace");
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
