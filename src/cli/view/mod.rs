//! `socbs view`: a plan, or two side by side, as a web page, a picture or a Graphviz graph.

mod dot;
mod floor;
mod heat;
mod html;
mod layout;
mod scene;
mod svg;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use socbs::Simulation;

use crate::console::{self, Output};
use crate::delay_flags::DelayFlags;
use crate::failure::Failure;
use crate::input::InstanceFlags;
use crate::plan_input;
use scene::{EdgeChoice, Scene};

const EXAMPLES: &str = "\
Examples:
  A page that plays a plan, to open in any browser:
    socbs view --plan plan.json --output plan.html
  A picture of two plans side by side:
    socbs view --plan before.json --plan after.json --output both.svg
  The Temporal Plan Graph, laid out by Graphviz:
    socbs view --plan plan.json --format dot --output - | dot -Tpdf > plan.pdf";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A plan file; or, with --map or --instance, a timed plan. Give two to see them side by side
    #[arg(long, value_name = "FILE", required = true)]
    plan: Vec<PathBuf>,

    /// The file to write, or - for standard output
    #[arg(long, value_name = "FILE")]
    output: PathBuf,

    /// What to write [default: by the extension of --output]
    #[arg(long)]
    format: Option<Format>,

    /// Which Type-2 edges are drawn
    #[arg(long, default_value = "auto")]
    edges: EdgeChoice,

    /// The seed of the delays
    #[arg(long, value_name = "S", allow_hyphen_values = true, default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    input: InstanceFlags,

    #[command(flatten)]
    delays: DelayFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One self-contained page with playback
    Html,
    /// A still picture of the map and the Temporal Plan Graph
    Svg,
    /// The Temporal Plan Graph, for Graphviz
    Dot,
}

impl Format {
    fn of(path: &Path) -> Result<Format, Failure> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(Format::Html),
            Some("svg") => Ok(Format::Svg),
            Some("dot" | "gv") => Ok(Format::Dot),
            _ => Err(Failure::BadInput(format!(
                "--output {} does not end in .html, .svg or .dot; add --format",
                path.display()
            ))),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let paths: Vec<&Path> = arguments.plan.iter().map(PathBuf::as_path).collect();
    if paths.len() > 2 {
        return Err(Failure::BadInput(format!(
            "give --plan once or twice, not {} times",
            paths.len()
        )));
    }
    let format = arguments.format.map_or_else(|| Format::of(&arguments.output), Ok)?;
    let output =
        Output::checked(&arguments.output, &[&paths[..], &arguments.input.files()].concat())?;
    let mut simulation = Simulation::default();
    simulation.delays = arguments.delays.to_model();
    simulation.seed = arguments.seed;
    let mut scenes = Vec::new();
    for (path, title) in paths.iter().zip(titles(&paths)) {
        let file = plan_input::load(path, &arguments.input)?;
        scenes.push(Scene::new(title, file, arguments.edges, &simulation)?);
    }
    output.write(|writer| match format {
        Format::Html => html::write(&scenes, &simulation, writer),
        Format::Svg => svg::write(&scenes, writer),
        Format::Dot => dot::write(&scenes, writer),
    })?;
    match output {
        Output::File(path) => console::say(&format!("Wrote {}\n", path.display()), None),
        Output::Stdout => Ok(()),
    }
}

/// The files' bare names, unless it takes more to tell them apart.
fn titles(paths: &[&Path]) -> Vec<String> {
    let is_ambiguous = matches!(paths, [first, second] if first.file_stem() == second.file_stem());
    let titles = paths
        .iter()
        .map(|path| path.file_stem().filter(|_| !is_ambiguous).unwrap_or(path.as_os_str()));
    titles.map(|title| title.to_string_lossy().into_owned()).collect()
}
