//! The `socbs` program. It uses only the library's public API.

mod check;
mod choices;
mod compare;
mod console;
mod delay_flags;
mod explain;
mod export;
mod failure;
mod input;
mod interrupt;
mod markup;
mod motion_flags;
mod plan_input;
mod pool_flags;
mod progress;
mod replay;
mod run;
mod shift_flags;
mod shift_summary;
mod simulate;
mod site_flags;
mod site_report;
mod size;
mod size_figures;
mod solve;
mod solver_flags;
mod study;
mod summary;
mod view;
mod work;

use std::process::ExitCode;
use std::time::Instant;

use clap::{Parser, Subcommand};

// With `bundled-allocator` the library has set it already.
#[cfg(not(feature = "bundled-allocator"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Plans Temporal Plan Graphs: routes for a robot fleet that are safe at any speed.
#[derive(Parser)]
#[command(name = "socbs", version, after_help = solve::EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Plan routes for the agents of a scenario.
    Solve(solve::Arguments),
    /// Simulate a shift, in which robots work through their stops.
    Run(run::Arguments),
    /// Say how many robots a site needs, and what limits it.
    Size(size::Arguments),
    /// Repeat the calls that a fleet has recorded.
    Replay(replay::Arguments),
    /// Say what will hurt on a layout, or whether a plan is valid.
    Check(check::Arguments),
    /// Write a plan in the format of another tool.
    Export(export::Arguments),
    /// Run a saved plan under random delays.
    Simulate(simulate::Arguments),
    /// Show a layout, a plan or a shift as a web page, a picture or a Graphviz graph.
    View(view::Arguments),
    /// Run several algorithms over your maps and scenarios, and tabulate and plot the results.
    Compare(compare::Arguments),
}

fn main() -> ExitCode {
    let started = Instant::now();
    let result = match Arguments::parse().command {
        Command::Solve(arguments) => solve::run(&arguments, started),
        Command::Run(arguments) => run::run(&arguments),
        Command::Size(arguments) => size::run(&arguments),
        Command::Replay(arguments) => replay::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Export(arguments) => export::run(&arguments),
        Command::Simulate(arguments) => simulate::run(&arguments),
        Command::View(arguments) => view::run(&arguments),
        Command::Compare(arguments) => compare::run(&arguments),
    };
    result.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
