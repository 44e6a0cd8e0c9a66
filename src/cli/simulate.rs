//! `socbs simulate`: how long a saved plan takes when some agents are delayed.

use std::path::PathBuf;

use clap::Args;
use clap::builder::RangedU64ValueParser;
use socbs::formats::{PlanFile, trace};
use socbs::{DelayModel, Plan, Simulation, SimulationReport};

use crate::console::{self, Output};
use crate::delay_flags::DelayFlags;
use crate::failure::Failure;
use crate::plan_input::PlanFlags;
use crate::summary::row;

const EXAMPLES: &str = "\
Examples:
  Run a plan 100 times, with 5% of the agents slow:
    socbs simulate --plan plan.json
  The same, letting agents pass one that is delayed:
    socbs simulate --plan plan.json --reorder
  The paths of EECBS, MAPF-LNS2 or lacam3, run as a TPG:
    socbs simulate --plan paths.txt --map city.map
  Short delays that can strike any agent, as JSON:
    socbs simulate --plan plan.json --slow-share 1 --delay-duration 3 --seeds 1000 --json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: PlanFlags,

    /// How many times the plan is run, each time with other delays
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = run_count())]
    #[arg(default_value_t = Simulation::default().runs)]
    seeds: u32,

    /// The seed of all the runs; under one seed, plans for one fleet meet the same delays
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    #[arg(default_value_t = Simulation::default().seed)]
    seed: u64,

    /// Let a blocked agent pass one that has not yet been released into their shared stretch
    #[arg(long)]
    reorder: bool,

    /// With --reorder, how many steps ahead agents are released; released moves keep their order
    #[arg(long, value_name = "STEPS", allow_hyphen_values = true, requires = "reorder")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..), default_value_t = 1)]
    horizon: u32,

    /// Write each move of the first run here, as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Print a JSON object in place of the summary
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    delays: DelayFlags,
}

/// The parser of `--seeds`.
pub fn run_count() -> RangedU64ValueParser<u32> {
    RangedU64ValueParser::new().range(1..=1_000_000)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut settings = Simulation::default();
    settings.delays = arguments.delays.to_model();
    settings.runs = arguments.seeds;
    settings.seed = arguments.seed;
    settings.execution.reorder = arguments.reorder;
    settings.execution.horizon = arguments.horizon;
    let checked = |path| Output::checked_as("--trace", path, &arguments.source.files());
    let trace = arguments.trace.as_deref().map(checked).transpose()?;
    let PlanFile { plan, names, .. } = arguments.source.load()?;
    let report = socbs::simulate(&plan, &settings)?;
    if let Some(output) = &trace {
        let moves = socbs::trace(&plan, &settings)?;
        output.write(|writer| trace::write_trace(&moves, plan.map(), &names, writer))?;
    }
    let format = if arguments.json { to_json } else { describe };
    console::say(&format(&plan, &settings, &report), trace.as_ref())
}

/// The delay model in a phrase.
pub fn describe_delays(
    &DelayModel { slow_share, probability, duration, .. }: &DelayModel,
) -> String {
    format!("slow share {slow_share}, delay probability {probability}, delay duration {duration}")
}

fn describe(plan: &Plan, settings: &Simulation, report: &SimulationReport) -> String {
    let agents = plan.agent_count();
    let sum = |name, value: f64, remark: &str| {
        let mean = value / agents.max(1) as f64;
        row(name, &format!("{value:.1}"), &format!("{mean:.1} per agent{remark}"))
    };
    let error = match settings.runs {
        1 => row("standard error", "unknown", "it takes two runs or more"),
        _ => sum("standard error", report.standard_error, ", of the execution time"),
    };
    let (runs, delays) = (settings.runs, describe_delays(&settings.delays));
    let manner = if settings.execution.reorder { ", with reordering" } else { "" };
    [
        format!("Means of {runs} run(s) of {agents} agent(s){manner}; {delays}.\n"),
        sum("execution time", report.execution_time, ""),
        error,
        sum("wait time", report.wait_time, ", spent waiting for others"),
        sum("nominal time", plan.nominal_time() as f64, ", when nobody is delayed"),
        row("makespan", &format!("{:.1}", report.makespan), "when the last agent finishes"),
    ]
    .concat()
}

fn to_json(plan: &Plan, settings: &Simulation, report: &SimulationReport) -> String {
    let object = serde_json::json!({
        "execution_time": report.execution_time,
        "standard_error": (settings.runs > 1).then_some(report.standard_error),
        "wait_time": report.wait_time,
        "makespan": report.makespan,
        "nominal_time": plan.nominal_time(),
        "path_length": plan.path_length(),
        "agents": plan.agent_count(),
        "seeds": settings.runs,
        "seed": settings.seed,
        "reorder": settings.execution.reorder,
        "slow_share": settings.delays.slow_share,
        "delay_probability": settings.delays.probability,
        "delay_duration": settings.delays.duration,
    });
    format!("{object:#}\n")
}
