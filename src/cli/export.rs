//! `socbs export`: a plan in the format of another tool.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use socbs::formats::{Timetable, yaml};

use crate::console::{self, Output};
use crate::failure::Failure;
use crate::plan_input::PlanFlags;

const EXAMPLES: &str = "\
Examples:
  A plan as timed paths, for tools that read those of EECBS:
    socbs export --plan plan.json --format eecbs --output paths.txt
  A result of lacam3 as a plan file:
    socbs export --plan result.txt --map city.map --format socbs --output plan.json

Times are those of a run in which nobody is delayed.";

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A line of (row,column) cells for each agent, as EECBS and MAPF-LNS2 write
    Eecbs,
    /// A line of (x,y) cells for each step, as lacam3 writes and mapf-visualizer reads
    Lacam3,
    /// A schedule, as libMultiRobotPlanning writes
    Yaml,
    /// A plan file, which holds the map too
    Socbs,
}

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    source: PlanFlags,

    /// The format to write
    #[arg(long)]
    format: Format,

    /// Where to write; - is standard output
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
}

pub fn run(Arguments { source, format, output }: &Arguments) -> Result<(), Failure> {
    let output = Output::checked(output, &source.files())?;
    let mut file = source.load()?;
    // A timed plan's format only suggests its solver, so that is not put on record.
    file.stats.solver.take_if(|_| file.stats.status.is_none());
    let refuse =
        |error| Failure::BadInput(format!("cannot export {}: {error}", source.plan.display()));
    match format {
        Format::Eecbs => {
            let timetable = Timetable::new(&file.plan).map_err(refuse)?;
            output.write(|writer| timetable.write_eecbs(writer))?;
        }
        Format::Lacam3 => {
            let timetable = Timetable::new(&file.plan).map_err(refuse)?;
            output.write(|writer| timetable.write_lacam3(writer))?;
        }
        Format::Yaml => {
            output.write(|writer| yaml::write_schedule(&file.plan, &file.names, writer))?;
        }
        Format::Socbs => output.write(|writer| file.write_to(writer))?,
    }
    match output {
        Output::File(path) => console::say(&format!("Wrote {}\n", path.display()), None),
        Output::Stdout => Ok(()),
    }
}
