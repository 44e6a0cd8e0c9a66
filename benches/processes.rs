//! The time to a first plan, as whole processes, beside other solvers' programs.
//!
//! `SOCBS_EECBS` and `SOCBS_LACAM3` name those programs. A column without one stays empty.

mod support;

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use socbs::{Cell, Instance};
use support::{CITY, LARGE_WAREHOUSE, memory, quantile};

const RUNS: usize = 3;

/// Plain ECBS with bypass and target reasoning.
const ECBS: &str = "--cutoffTime=60 --suboptimality=1.2 --highLevelSolver=A*eps --lowLevelSolver=true \
    --heuristics=Zero --inadmissibleH=Zero --prioritizingConflicts=false --rectangleReasoning=false \
    --corridorReasoning=false --bypass=true --targetReasoning=true -m floor.map -a tasks.scen -k";

/// The first solution, with nothing that refines it.
const LACAM3: &str = "-t 60 --no-star --no-scatter --pibt-num 1 --no-multi-thread --no-refiner \
    -o result.txt -m floor.map -i tasks.scen -N";

const SOCBS: &str = "solve --first --threads 2 --deadline 60 --output plan.json --map floor.map --scen tasks.scen --agents";

fn write_movingai(instance: &Instance, folder: &Path) {
    let map = instance.map();
    let (width, height) = map.grid_size().expect("a grid");
    let mut text = format!("type octile\nheight {height}\nwidth {width}\nmap\n");
    for y in 0..height {
        text.extend(
            (0..width).map(|x| if map.location_at(Cell { x, y }).is_some() { '.' } else { '@' }),
        );
        text.push('\n');
    }
    std::fs::write(folder.join("floor.map"), text).expect("a writable folder");
    let mut text = String::from("version 1\n");
    for task in instance.tasks() {
        let [start, goal] = [task.start, task.goal].map(|end| map.cell_of(end).expect("a cell"));
        _ = writeln!(
            text,
            "0\tfloor.map\t{width}\t{height}\t{}\t{}\t{}\t{}\t0",
            start.x, start.y, goal.x, goal.y
        );
    }
    std::fs::write(folder.join("tasks.scen"), text).expect("a writable folder");
}

/// The seconds that a program takes, and the most memory that it was seen to hold.
fn run(program: &str, arguments: &str, agents: usize, folder: &Path) -> (f64, f64) {
    let began = Instant::now();
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace()).arg(agents.to_string()).current_dir(folder);
    let mut child = command.stdout(Stdio::null()).spawn().expect("a program that starts");
    let mut peak = 0.0f64;
    loop {
        if let Some(status) = child.try_wait().expect("a child to wait for") {
            assert!(status.success(), "{program} failed");
            return (began.elapsed().as_secs_f64(), peak);
        }
        peak = peak.max(memory::peak_megabytes_of(&child.id().to_string()));
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn main() {
    let [eecbs, lacam3] = ["SOCBS_EECBS", "SOCBS_LACAM3"].map(|name| std::env::var(name).ok());
    let ours = Some(env!("CARGO_BIN_EXE_socbs").to_owned());
    let folder = tempfile::tempdir().expect("a temporary folder");
    support::print_header("Instance | socbs | ECBS | lacam3");
    for (floor, agents) in [(CITY, 150), (CITY, 1000), (LARGE_WAREHOUSE, 5000)] {
        write_movingai(&floor.instance(agents, 1), folder.path());
        print!("| {} x{agents} |", floor.name());
        for (program, arguments) in [
            (ours.as_ref(), SOCBS),
            (eecbs.as_ref().filter(|_| agents <= 150), ECBS),
            (lacam3.as_ref(), LACAM3),
        ] {
            if let Some(program) = program {
                let (seconds, peaks): (Vec<f64>, Vec<f64>) =
                    (0..RUNS).map(|_| run(program, arguments, agents, folder.path())).unzip();
                print!(" {:.3} s, {:.0} MB", quantile(&seconds, 0.5), quantile(&peaks, 1.0));
            }
            print!(" |");
        }
        println!();
    }
}
