//! Whole processes: `cargo bench --bench processes -- [STUDY]`.
//!
//! `SOCBS_EECBS` and `SOCBS_LACAM3` name other solvers' programs. A column without one stays empty.

mod support;

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use socbs::{Cell, Instance};
use support::{
    CITY, Floor, LARGE_WAREHOUSE, MILLION_CELLS, SORTING_HALL, floors, memory, quantile,
};

/// Plain ECBS with bypass and target reasoning.
const ECBS: &str = "--cutoffTime=60 --suboptimality=1.2 --highLevelSolver=A*eps --lowLevelSolver=true \
    --heuristics=Zero --inadmissibleH=Zero --prioritizingConflicts=false --rectangleReasoning=false \
    --corridorReasoning=false --bypass=true --targetReasoning=true -m floor.map -a tasks.scen -k";

/// The first solution, with nothing that refines it.
const LACAM3: &str = "-t 300 --no-star --no-scatter --pibt-num 1 --no-multi-thread --no-refiner \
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
    let mut child =
        command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().expect("a program that starts");
    let mut peak = 0.0f64;
    loop {
        if let Some(status) = child.try_wait().expect("a child to wait for") {
            // Without time to plan, a solve still reads everything, and then exits with 1.
            let expected = i32::from(arguments.contains("--deadline 0 "));
            assert_eq!(status.code(), Some(expected), "{program} {arguments}");
            return (began.elapsed().as_secs_f64(), peak);
        }
        peak = peak.max(memory::peak_megabytes_of(&child.id().to_string()));
        std::thread::sleep(Duration::from_millis(2));
    }
}

fn first_plans() {
    race(&[(CITY, 150), (CITY, 1000), (LARGE_WAREHOUSE, 5000)], 3);
}

fn huge_fleets() {
    race(&[(SORTING_HALL, 10_000), (MILLION_CELLS, 5000)], 1);
}

fn race(fleets: &[(Floor, usize)], runs: usize) {
    let [eecbs, lacam3] = ["SOCBS_EECBS", "SOCBS_LACAM3"].map(|name| std::env::var(name).ok());
    let ours = Some(env!("CARGO_BIN_EXE_socbs").to_owned());
    let folder = tempfile::tempdir().expect("a temporary folder");
    support::print_header("Instance | socbs | ECBS | lacam3");
    for &(floor, agents) in fleets {
        let instance = floor.instance(agents, 1);
        let locations = instance.map().location_count();
        write_movingai(&instance, folder.path());
        print!("| {} x{agents} |", floor.name());
        for (program, arguments) in [
            (ours.as_ref(), SOCBS),
            (eecbs.as_ref().filter(|_| agents <= 150), ECBS),
            // Its tables take 4 bytes for each agent and location.
            (lacam3.as_ref().filter(|_| agents * locations < 1 << 29), LACAM3),
        ] {
            if let Some(program) = program {
                let (seconds, peaks): (Vec<f64>, Vec<f64>) =
                    (0..runs).map(|_| run(program, arguments, agents, folder.path())).unzip();
                print!(" {:.3} s, {:.0} MB", quantile(&seconds, 0.5), quantile(&peaks, 1.0));
            }
            print!(" |");
        }
        println!();
    }
}

/// Each reader on a large input and on one ten times its size.
fn readers() {
    let (socbs, folder) =
        (env!("CARGO_BIN_EXE_socbs"), tempfile::tempdir().expect("a temporary folder"));
    let folder = folder.path();
    let cell = |arguments: &str, agents: usize| {
        let (seconds, megabytes) = run(socbs, arguments, agents, folder);
        format!("{seconds:.2} s, {megabytes:.0} MB")
    };
    support::print_header("Input | Size | Ten times the size");
    let maps = [(648, 2000), (2048, 20_000)].map(|(side, agents)| {
        write_movingai(&floors::random_tasks(&floors::scattered(side, 0), agents, 1), folder);
        cell("solve --deadline 0 --map floor.map --scen tasks.scen --agents", agents)
    });
    println!("| Map and scenario: 420,000 cells, 2,000 agents | {} |", maps.join(" | "));

    let instance = "--map floor.map --scen tasks.scen --agents";
    write_movingai(&LARGE_WAREHOUSE.instance(2000, 1), folder);
    let formats = ["socbs", "eecbs", "lacam3", "yaml"];
    let [small, large] = [200, 2000].map(|agents| {
        cell(SOCBS, agents);
        formats.map(|format| {
            cell(
                &format!("export --plan plan.json --format {format} --output exported {instance}"),
                agents,
            );
            cell(&format!("check --plan exported {instance}"), agents)
        })
    });
    for ((format, small), large) in formats.iter().zip(small).zip(large) {
        println!("| `check` of a plan as `{format}`: 200 agents | {small} | {large} |");
    }
}

fn main() {
    support::run_studies(&[
        ("first-plan", first_plans),
        ("huge", huge_fleets),
        ("readers", readers),
    ]);
}
