//! `socbs compare` as a user runs it.
#![cfg(feature = "cli")]

use std::collections::HashMap;
use std::fs;
use std::process::{Command, Stdio};

/// A wall parts the last column from the rest.
const MAP: &str = "type octile\nheight 3\nwidth 5\nmap\n...@.\n...@.\n...@.\n";

struct Folder(tempfile::TempDir);

impl Folder {
    /// Two maps. On `a.map` the paths of `short.scen` have length 1 and those of `long.scen` 2,
    /// and the second agent of `walled.scen` cannot reach its goal.
    fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        folder.write("a.map", MAP);
        folder.write("b.map", MAP);
        folder.scenario("short.scen", "a.map", ["0 0 1 0", "0 2 1 2"]);
        folder.scenario("long.scen", "a.map", ["0 0 2 0", "0 2 2 2"]);
        folder.scenario("walled.scen", "a.map", ["0 0 2 1", "0 2 4 2"]);
        folder.scenario("cross.scen", "maps/b.map", ["0 1 2 1", "1 0 1 2"]);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn scenario(&self, name: &str, map: &str, tasks: [&str; 2]) {
        let rows = tasks.map(|task| format!("0 {map} 5 3 {task} 0\n").replace(' ', "\t"));
        self.write(name, &format!("version 1\n{}", rows.concat()));
    }

    fn command(&self, flags: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_socbs"));
        command
            .current_dir(self.0.path())
            .args(["compare", "--threads", "1"])
            .args(flags.split(' '));
        command
    }

    /// Standard output and standard error, with runs of spaces closed up.
    #[track_caller]
    fn compare(&self, flags: &str, code: i32) -> [String; 2] {
        let output = self.command(flags).args(["--work-limit", "300000"]).output().unwrap();
        assert_eq!(output.status.code(), Some(code), "{output:?}");
        [output.stdout, output.stderr].map(|bytes| {
            String::from_utf8(bytes).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
        })
    }

    fn column(&self, name: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.0.path().join("out/runs.csv")).unwrap();
        let rows = reader.deserialize::<HashMap<String, String>>();
        rows.map(|row| row.unwrap()[name].clone()).collect()
    }
}

#[track_caller]
fn assert_has(text: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(text.contains(phrase), "expected {phrase:?} in {text}");
    }
}

#[test]
fn means_are_per_agent_and_failures_are_shown() {
    let folder = Folder::new();
    let [table, errors] = folder.compare(
        "--map a.map --scen short.scen long.scen walled.scen --agents 2,1,2 -o out \
         --slow-share 1 --delay-probability 1 --delay-duration 9",
        0,
    );
    assert_eq!(errors, "", "a pipe gets no progress");
    assert_has(
        &table,
        &[
            "1 agent(s): means over all 3 scenario(s)",
            "anytime total w=0.5 3/3 0.00 0.00 0.00 2.00 2.00 20.00 0.00",
            "2 agent(s): means over the 2 of 3 scenarios",
            "ecbs-post 2/3 0.00 0.00 0.00 1.50 1.50 15.00 0.00",
            "failed: ecbs-post on walled.scen (unsolvable)",
            "left out of every mean: walled.scen",
            "12 run(s), 2 failed",
        ],
    );
    assert_eq!(folder.column("execution_time")[6..9], ["20.0", "40.0", ""]);
    assert_has(&folder.read("out/execution.svg"), &["2 of 12 runs failed", ">2 (2/3)<"]);
}

#[test]
fn scenarios_find_their_maps_and_no_variant_runs_twice() {
    let folder = Folder::new();
    let [table, _] = folder.compare(
        "--map a.map --map b.map --scen cross.scen short.scen -o out \
         --algorithms anytime,ecbs-post,sl-cbs --objectives unique,delay --weights 0.2,0.9,0.20",
        0,
    );
    assert_has(&table, &["10 run(s), 0 failed"]);
    assert_eq!(folder.column("objective")[..5], ["unique", "unique", "delay", "", ""]);
    assert_eq!(folder.column("weight")[..5], ["0.2", "0.9", "", "", "0.4"]);
    assert_eq!(folder.column("scenario")[4..6], ["short.scen", "cross.scen"]);
    assert_eq!(folder.read("out/cost.svg").matches(">cost: ").count(), 6, "maps times costs");
}

#[test]
fn the_flags_of_solve_are_lists_of_one() {
    let flags = "--map a.map --scen short.scen --algorithm so-cbs --objective unique --weight 0.3";
    assert_has(&Folder::new().compare(flags, 0)[0], &["so-cbs unique w=0.3 1/1", "1 run(s)"]);
}

#[test]
fn a_comparison_without_a_plan_fails_but_keeps_its_files() {
    let folder = Folder::new();
    let [table, _] = folder.compare("--map a.map --scen walled.scen -o out", 1);
    assert_has(&table, &["ecbs-post 0/1 - - -", "no means"]);
    assert_eq!(folder.column("status"), ["unsolvable"; 2]);
    assert_has(&folder.read("out/cost.svg"), &["No scenario was solved"]);
}

#[test]
fn bad_input_is_refused_before_any_run() {
    let folder = Folder::new();
    folder.write("c.map", MAP);
    for (flags, message) in [
        ("--map a.map --scen short.scen absent.scen", "absent.scen"),
        ("--map a.map --scen short.scen --agents 1,3", "short.scen"),
        ("--map a.map --scen short.scen --agents 1,0", "--agents"),
        ("--map a.map --scen short.scen --weights 0.5,2", "--weights"),
        ("--map a.map --scen short.scen --algorithms best", "--algorithms"),
        ("--map a.map --scen short.scen --output b.map", "--output b.map"),
        ("--map a.map b.map --scen short.scen", "no --scen names the map b.map"),
        ("--map a.map c.map --scen cross.scen", "\"maps/b.map\", which is not a --map"),
        ("--map a.map ./a.map --scen short.scen", "more than one --map"),
    ] {
        let [table, errors] = folder.compare(flags, 2);
        assert_has(&errors, &[message]);
        assert_eq!(table, "");
    }
}

#[cfg(unix)]
#[test]
fn names_are_neither_formulas_nor_markup() {
    let folder = Folder::new();
    folder.write("=<b>&,.map", MAP);
    folder.compare("--map =<b>&,.map --scen short.scen -o out", 0);
    assert_eq!(folder.column("map")[0], "'=<b>&,.map");
    for plot in ["out/cost.svg", "out/coordination.svg", "out/execution.svg"] {
        assert_has(&folder.read(plot), &["=&lt;b&gt;&amp;,.map"]);
    }
}

#[cfg(unix)]
#[test]
fn an_interruption_keeps_the_finished_runs() {
    let folder = Folder::new();
    for name in ["warehouse.map", "warehouse.scen"] {
        fs::copy(format!("examples/{name}"), folder.0.path().join(name)).unwrap();
    }
    // One agent is solved at once, and twenty run until the deadline. Nothing tells when the first
    // run has finished, so a loaded machine gets more tries, each longer.
    let flags = "--map warehouse.map --scen warehouse.scen --agents 1,20 --deadline 600 -o out";
    let kept = [500, 3000, 20_000].into_iter().find_map(|milliseconds| {
        let child = folder.command(flags).stdout(Stdio::piped()).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(milliseconds));
        Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        let table = String::from_utf8(output.stdout).unwrap();
        table.contains("Interrupted after 2 of 4 runs").then_some(output.status)
    });
    assert!(kept.unwrap().success());
    assert_eq!(folder.column("agents"), ["1", "1"]);
}

#[test]
fn a_layout_is_compared_with_ecbs_post_by_default() {
    let folder = Folder::new();
    folder.write("site.json", include_str!("../examples/site.lif.json"));
    folder.write("robots.yaml", include_str!("../examples/robots.yaml"));
    folder.write("stops.csv", "robot,node,dwell\na,S15,\na,X2,2\nb,N15,\nb,pack,2\n");
    let flags = "--layout site.json --robots robots.yaml --stops stops.csv";
    let [table, _] = folder.compare(flags, 0);
    assert_has(&table, &["anytime total w=0.5 1/1", "ecbs-post 1/1"]);
}
