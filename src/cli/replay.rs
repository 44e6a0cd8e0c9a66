//! `socbs replay`: repeats the calls that a fleet has recorded.

use std::path::PathBuf;

use clap::Args;
use socbs::formats::recording::{Difference, Replay, replay};
use socbs::formats::trace::write_trace;

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::input::InstanceFlags;

const EXAMPLES: &str = "\
Examples:
  Repeat a recording, and watch what the robots did:
    socbs replay calls.jsonl --layout examples/site.lif.json --robots examples/robots.yaml --trace trace.csv
    socbs view --layout examples/site.lif.json --robots examples/robots.yaml --trace trace.csv --output shift.html

The exit code is 1 if the fleet had one thread and a work limit, and the releases still differ.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The recording
    file: PathBuf,

    /// Write the moves that the robots reported; - is standard output
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    #[command(flatten)]
    input: InstanceFlags,
}

pub fn run(Arguments { file, trace, input }: &Arguments) -> Result<(), Failure> {
    let (map, names) = match input.instance {
        Some(_) => input.load().map(|(instance, names)| (instance.map().clone(), names))?,
        None => input.read_map()?.ok_or_else(|| {
            Failure::BadInput("a recording needs its floor: add --layout FILE or --map FILE".into())
        })?,
    };
    let inputs = [input.files(), vec![file]].concat();
    let output =
        trace.as_deref().map(|path| Output::checked_as("--trace", path, &inputs)).transpose()?;
    let replay = replay(file, &map, &names)?;
    if let Some(output) = &output {
        output.write(|sink| write_trace(&replay.trace.moves, &map, &replay.trace.names, sink))?;
    }
    console::say(&describe(&replay), output.as_ref())?;
    if replay.is_repeatable && replay.difference.is_some() { Err(Failure::Verdict) } else { Ok(()) }
}

fn describe(
    Replay { calls, planning_calls, is_repeatable, difference, trace, .. }: &Replay,
) -> String {
    let verdict = match difference {
        None => "Every release was the same.".to_owned(),
        Some(Difference { line, what, .. }) if *is_repeatable => format!(
            "At line {line}, {what}. Either the floor has other rules, or a deadline cut a planning call short."
        ),
        Some(Difference { line, what, .. }) => format!(
            "At line {line}, {what}. That is to be expected unless the fleet had one thread and a work limit, in this release."
        ),
    };
    let moves = trace.moves.len();
    format!(
        "The recording has {calls} call(s), {planning_calls} of them to plan, and {moves} move(s).\n{verdict}\n"
    )
}
