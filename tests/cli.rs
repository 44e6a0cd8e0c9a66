//! The program as a user runs it: exit codes, messages and files.
#![cfg(feature = "cli")]

use std::fs;
use std::process::{Command, Output};

use socbs::formats::{PlanFile, movingai};
use tempfile::TempDir;

const MAP: &str = "type octile\nheight 3\nwidth 5\nmap\n...@.\n...@.\n.@.@.\n";
const CROSSING: &[&str] = &["0 1 2 1", "1 0 0 2"];
/// Enough for a plan of any instance here, and it lifts the deadline.
const AMPLE: [&str; 2] = ["--work-limit", "2000000"];

/// A folder that holds `floor.map` and `tasks.scen`.
struct Workspace(TempDir);

impl Workspace {
    /// Each task is `start-x start-y goal-x goal-y`. The first is on line 2.
    fn new(tasks: &[&str]) -> Workspace {
        let folder = tempfile::tempdir().unwrap();
        let rows: String = tasks.iter().map(|task| format!("0 floor.map 5 3 {task} 0\n")).collect();
        fs::write(folder.path().join("floor.map"), MAP).unwrap();
        fs::write(folder.path().join("tasks.scen"), format!("version 1\n{rows}")).unwrap();
        Workspace(folder)
    }

    fn warehouse() -> Workspace {
        let workspace = Workspace::new(&[]);
        for (from, to) in [("warehouse.map", "floor.map"), ("warehouse.scen", "tasks.scen")] {
            fs::copy(format!("examples/{from}"), workspace.0.path().join(to)).unwrap();
        }
        workspace
    }

    fn command(&self, flags: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_socbs"));
        command.current_dir(self.0.path());
        command.args(["solve", "--map", "floor.map", "--scen", "tasks.scen"]).args(flags);
        command
    }

    fn solve(&self, flags: &[&str]) -> Output {
        self.command(flags).output().unwrap()
    }
}

#[track_caller]
fn assert_exit(output: &Output, code: i32, message: &str) {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{stderr}");
    assert!(stderr.contains(message), "expected {message:?} in {stderr:?}");
}

#[test]
fn the_example_warehouse_gets_a_valid_plan() {
    let workspace = Workspace::warehouse();
    let map = movingai::read_map("examples/warehouse.map").unwrap();
    let instance = movingai::read_scenario("examples/warehouse.scen", &map, None).unwrap();
    let output = workspace.command(&AMPLE).args(["--output", "plan.json"]).output().unwrap();
    assert_exit(&output, 0, "");
    assert_eq!(output.stderr, b"", "a pipe gets no progress");
    let summary = String::from_utf8_lossy(&output.stdout);
    for words in ["Planned 20 agent(s)", "at the work limit", "first plan", "lower bound", "gap"] {
        assert!(summary.contains(words), "{summary}");
    }

    let file = PlanFile::read(workspace.0.path().join("plan.json")).unwrap();
    file.plan.check_against(&instance).unwrap();
    assert!(file.stats.lower_bound.unwrap() <= file.stats.cost.unwrap());
    assert_eq!(file.stats.status.as_deref(), Some("work-limit"));
    assert_eq!(file.stats.history[0].seconds, Some(file.stats.first_plan_seconds.unwrap()));
}

#[test]
fn flags_set_the_cost_and_a_piped_plan_stands_alone() {
    let flags = "--output - --algorithm so-cbs --objective unique --weight 0.25 --wait-weight 0 \
        --suboptimality 1.5 --threads 2 --seed 7 --first --orders absolute --no-bypass \
        --inversion-penalty 10";
    let workspace = Workspace::new(CROSSING);
    let output = workspace.command(&AMPLE).args(flags.split_whitespace()).output().unwrap();
    assert_exit(&output, 0, "Planned 2 agent(s)");
    let file = PlanFile::parse(str::from_utf8(&output.stdout).unwrap()).unwrap();
    let measures = file.plan.measures();
    let cost = 0.25 * measures.unique_pairs as f64 + 0.75 * measures.path_length as f64;
    assert_eq!(file.stats.cost, Some(cost));
}

#[test]
fn bad_tasks_name_the_file_line_and_agent() {
    for (task, message) in [
        ("5 0 1 1", "agent 1: start (5, 0) is off the map\n"),
        ("1 1 0 9", "agent 1: goal (0, 9) is off the map\n"),
        ("3 0 1 1", "agent 1: start (3, 0) is blocked\n"),
        ("1 1 3 1", "agent 1: goal (3, 1) is blocked\n"),
        ("0 4 2 4", "agent 1: start (0, 4) is off the map; with x and y swapped it would fit"),
        ("0 0 1 1", "agents 0 and 1 share the start (0, 0) (lines 2 and 3)"),
        ("1 1 2 2", "agents 0 and 1 share the goal (2, 2) (lines 2 and 3)"),
    ] {
        let output = Workspace::new(&["0 0 2 2", task]).solve(&[]);
        assert_exit(&output, 2, &format!("tasks.scen, line 3: {message}"));
    }
}

#[test]
fn too_few_rows_and_bad_files_are_named() {
    let workspace = Workspace::new(CROSSING);
    let message = "tasks.scen: 3 agents were asked for, but the scenario has only 2";
    assert_exit(&workspace.solve(&["--agents", "3"]), 2, message);
    let map = workspace.0.path().join("floor.map");
    fs::write(&map, MAP.replace(".@.@.", ".#.@.")).unwrap();
    assert_exit(&workspace.solve(&[]), 2, "floor.map, line 7: ");
    fs::remove_file(map).unwrap();
    assert_exit(&workspace.solve(&[]), 2, "floor.map: cannot read");
}

#[test]
fn numbers_out_of_range_name_their_flag() {
    let workspace = Workspace::new(CROSSING);
    let refused = |flag: &str, value: &str| {
        let output = workspace.solve(&[flag, value]);
        assert_exit(&output, 2, flag);
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert!(stderr.lines().next().unwrap().contains(flag), "{flag} {value}: {stderr}");
    };
    let flags = "--agents --weight --wait-weight --suboptimality --deadline --threads --seed \
        --inversion-penalty --work-limit --memory-limit";
    for flag in flags.split_whitespace() {
        for value in ["-1", "NaN", "inf", "-inf", "1e300", "99999999999999999999999", ""] {
            refused(flag, value);
        }
    }
    refused("--agents", "0");
    refused("--memory-limit", "0");
    refused("--weight", "1.01");
    refused("--suboptimality", "0.99");
    refused("--threads", "257");
    refused("--inversion-penalty", "1000001");
    refused("--objective", "fastest");
}

#[test]
fn an_unreachable_goal_is_unsolvable_and_keeps_the_old_output() {
    let workspace = Workspace::new(&["1 1 2 2", "0 0 4 0"]);
    let path = workspace.0.path().join("plan.json");
    fs::write(&path, "old").unwrap();
    let output = workspace.command(&AMPLE).args(["--output", "plan.json"]).output().unwrap();
    assert_exit(&output, 3, "agent 1 has no route from its start (0, 0) to its goal (4, 0)");
    assert_eq!(fs::read_to_string(path).unwrap(), "old");
}

#[test]
fn a_deadline_that_has_passed_gives_no_plan() {
    // A swap in a corridor has no plan, and no time is left to prove that.
    let output = Workspace::new(&["4 0 4 2", "4 2 4 0"]).solve(&["--deadline", "0"]);
    assert_exit(&output, 1, "--deadline");
}

#[test]
fn a_bad_output_path_is_found_before_the_solve() {
    // The solve would end with exit code 3.
    let workspace = Workspace::new(&["0 0 4 0"]);
    for path in ["missing/plan.json", ".", "missing/", "floor.map/plan.json", "./tasks.scen"] {
        assert_exit(&workspace.solve(&["--output", path]), 2, &format!("--output {path}"));
    }
}

#[test]
fn a_closed_pipe_is_not_an_error() {
    for flags in [&[][..], &["--output", "-"], &["--help"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let workspace = Workspace::new(CROSSING);
        assert_exit(&workspace.command(&AMPLE).args(flags).stdout(writer).output().unwrap(), 0, "");
    }
}

#[test]
fn one_thread_and_a_work_limit_write_the_same_file() {
    let workspace = Workspace::warehouse();
    let run = || workspace.command(&AMPLE).args(["--threads", "1", "-o", "-"]).output().unwrap();
    let output = run();
    assert_exit(&output, 0, "at the work limit");
    assert_eq!(output.stdout, run().stdout);
}

#[test]
fn each_limit_that_leaves_no_plan_names_its_flag() {
    let workspace = Workspace::new(CROSSING);
    assert_exit(&workspace.solve(&["--work-limit", "0"]), 1, "--work-limit");
    assert_exit(&workspace.solve(&["--work-limit", "9", "--deadline", "0"]), 1, "--deadline");

    // One distance table of this floor is over the limit.
    let floor = format!("{}\n", ".".repeat(1100)).repeat(1100);
    fs::write(workspace.0.path().join("floor.map"), floor).unwrap();
    fs::write(workspace.0.path().join("tasks.scen"), "0 floor.map 0 0 0 0 9 9 0").unwrap();
    let output = workspace.command(&AMPLE).args(["--memory-limit", "1"]).output().unwrap();
    assert_exit(&output, 1, "--memory-limit");
}

#[cfg(unix)]
mod signals {
    use std::io::Write;
    use std::process::{Child, Stdio};
    use std::thread::sleep;
    use std::time::Duration;

    use super::*;

    /// Returns once the program is reading its scenario from the pipe, and so has its handler.
    fn start(workspace: &Workspace, flags: &[&str]) -> (Child, fs::File) {
        let path = workspace.0.path().join("tasks.scen");
        fs::remove_file(&path).unwrap();
        assert!(Command::new("mkfifo").arg(&path).status().unwrap().success());
        let mut command = workspace.command(&["--deadline", "600", "-o", "-"]);
        command.args(flags).stdout(Stdio::piped()).stderr(Stdio::piped());
        (command.spawn().unwrap(), fs::File::create(path).unwrap())
    }

    fn send(signal: &str, child: &Child) {
        let script = format!("kill -{signal} {}", child.id());
        assert!(Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    #[test]
    fn a_signal_writes_the_best_plan_so_far() {
        for signal in ["INT", "TERM"] {
            // Nothing tells a pipe of the first plan, so wait longer until there has been one.
            let attempt = |doublings: u32| {
                let workspace = Workspace::warehouse();
                let (child, mut scenario) = start(&workspace, &[]);
                scenario.write_all(&fs::read("examples/warehouse.scen").unwrap()).unwrap();
                drop(scenario);
                sleep(Duration::from_millis(20 << doublings));
                send(signal, &child);
                child.wait_with_output().unwrap()
            };
            let output = (0..12).map(attempt).find(|output| output.status.code() != Some(1));
            let output = output.unwrap();
            assert_exit(&output, 0, "interrupted");
            let file = PlanFile::parse(str::from_utf8(&output.stdout).unwrap()).unwrap();
            assert_eq!(file.stats.status.as_deref(), Some("cancelled"));
        }
    }

    #[test]
    fn a_signal_before_any_plan_says_so() {
        // The conflict tree never gives up on a swap in a corridor.
        let workspace = Workspace::new(&[]);
        let (child, mut scenario) = start(&workspace, &["--algorithm", "so-cbs"]);
        send("INT", &child);
        scenario.write_all(b"0 m 0 0 4 0 4 2 0\n0 m 0 0 4 2 4 0 0\n").unwrap();
        drop(scenario);
        assert_exit(&child.wait_with_output().unwrap(), 1, "no plan yet");
    }

    #[test]
    fn a_second_signal_ends_a_program_that_is_stuck() {
        let workspace = Workspace::new(&[]);
        let (mut child, _scenario) = start(&workspace, &[]);
        while child.try_wait().unwrap().is_none() {
            send("INT", &child);
            sleep(Duration::from_millis(50));
        }
        assert_eq!(child.wait().unwrap().code(), Some(130));
    }
}

#[test]
fn stops_are_planned_and_traced_under_the_names_of_their_robots() {
    let workspace = Workspace::new(&[]);
    let run = |line: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_socbs"));
        command.current_dir(workspace.0.path()).args(line.split(' ')).output().unwrap()
    };
    let solve = |rows: &str| {
        fs::write(workspace.0.path().join("stops.csv"), format!("robot,x,y,dwell\n{rows}"))
            .unwrap();
        run(
            "solve --map floor.map --stops stops.csv --turn-time 0.5 --work-limit 2000000 -o plan.json",
        )
    };
    assert!(solve("west,0,0,\nwest,1,0,2\nwest,1,1,0\n").status.success());
    assert!(run("check --plan plan.json --map floor.map").status.success());
    assert_eq!(
        run("check --plan plan.json --map floor.map --stops stops.csv").status.code(),
        Some(1)
    );
    let trace = run("simulate --plan plan.json --slow-share 0 --trace -").stdout;
    assert_eq!(trace, b"robot,from,to,depart,arrive\nwest,0:0,1:0,0,1\nwest,1:0,1:1,3.5,4.5\n");

    let refused = solve("lost,0,0,\nlost,1,0,0\nlost,4,0,0\n");
    let message = String::from_utf8(refused.stderr).unwrap();
    assert_eq!(refused.status.code(), Some(3));
    assert!(message.contains(r#""lost" has no route from stop 1, (1, 0), to stop 2, (4, 0)"#));
}
