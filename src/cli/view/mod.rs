//! `socbs view`: a layout, or one or two plans or shifts, as a web page, a picture or a Graphviz graph.

mod course;
mod dot;
mod doubts;
mod findings;
mod floor;
mod geometry;
mod heat;
mod html;
mod layout;
mod plan_page;
mod replay;
mod scene;
mod shift_page;
mod site;
mod study_page;
mod svg;
mod true_run;
mod waits;
mod ways;

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use socbs::formats::{Names, PlanFile};
use socbs::{Map, Simulation};

use crate::console::{self, Output};
use crate::delay_flags::DelayFlags;
use crate::failure::Failure;
use crate::motion_flags::parse_seconds;
use crate::plan_input;
use crate::site_flags::SiteFlags;
use crate::study::Study;
use crate::work::WorkFlags;
use floor::Floor;
use replay::{Replay, Setting};
use scene::{EdgeChoice, Scene};
use shift_page::Ground;
use ways::Ways;

const EXAMPLES: &str = "\
Examples:
  A page that plays a plan, to open in any browser:
    socbs view --plan plan.json --output plan.html
  A page that plays the trace of a shift, with throughput and where robots waited:
    socbs view --map warehouse.map --stops stops.csv --trace trace.csv --duration 120 --output shift.html
  A page that shows a layout to scale, and what a robot at each node is in the way of:
    socbs view --layout examples/site.lif.json --radius 0.4 --output site.html
  A picture of two plans side by side:
    socbs view --plan before.json --plan after.json --output both.svg
  The Temporal Plan Graph, laid out by Graphviz:
    socbs view --plan plan.json --format dot --output - | dot -Tpdf > plan.pdf";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A plan file; or, with --map or --instance, a timed plan. Give two to see them side by side
    #[arg(long, value_name = "FILE", required_unless_present_any = ["trace", "layout"], conflicts_with = "league")]
    plan: Vec<PathBuf>,

    /// The moves of a shift, with the map and stops that it had. Give two to see them side by side
    #[arg(long, value_name = "FILE", conflicts_with = "plan")]
    trace: Vec<PathBuf>,

    /// How long the shift of a trace lasted, as given to `socbs run`
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, requires = "trace", value_parser = parse_seconds)]
    duration: Option<f64>,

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
    work: WorkFlags,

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
    // A layout on its own is shown as a shift of nobody.
    let is_shift = arguments.plan.is_empty();
    let (flag, paths) =
        if is_shift { ("--trace", &arguments.trace) } else { ("--plan", &arguments.plan) };
    let paths: Vec<&Path> = paths.iter().map(PathBuf::as_path).collect();
    if paths.len() > 2 {
        let count = paths.len();
        return Err(Failure::BadInput(format!("give {flag} once or twice, not {count} times")));
    }
    let format = arguments.format.map_or_else(|| Format::of(&arguments.output), Ok)?;
    let show = if is_shift { show_shifts } else { show_plans };
    match show(arguments, &paths, format)? {
        Output::File(path) => console::say(&format!("Wrote {}\n", path.display()), None),
        Output::Stdout => Ok(()),
    }
}

fn show_plans<'a>(
    arguments: &'a Arguments,
    paths: &[&Path],
    format: Format,
) -> Result<Output<'a>, Failure> {
    let inputs = [paths, &arguments.work.files(None)].concat();
    let output = Output::checked(&arguments.output, &inputs)?;
    let mut simulation = Simulation::default();
    simulation.delays = arguments.delays.to_model();
    simulation.seed = arguments.seed;
    let load = |path: &&Path| plan_input::load(path, &arguments.work.input);
    let files: Vec<PlanFile> = paths.iter().map(load).collect::<Result<_, _>>()?;
    let mut scenes = Vec::new();
    for (title, file) in plan_titles(paths, &files).into_iter().zip(files) {
        let mut scene = Scene::new(title, file, arguments.edges, &simulation)?;
        // Only a page shows the findings and the image.
        if matches!(format, Format::Html) {
            scene.floor.annotate(scene.plan.map(), &arguments.work.input.site.layouts())?;
        }
        scenes.push(scene);
    }
    output.write(|writer| match format {
        Format::Html => html::write(&plan_page::Page::new(&scenes, &simulation), writer),
        Format::Svg => svg::write(&scenes, writer),
        Format::Dot => dot::write(&scenes, writer),
    })?;
    Ok(output)
}

fn show_shifts<'a>(
    arguments: &'a Arguments,
    paths: &[&Path],
    format: Format,
) -> Result<Output<'a>, Failure> {
    if !matches!(format, Format::Html) {
        return Err(Failure::BadInput(
            "a --trace, or a layout on its own, can be shown only as html".into(),
        ));
    }
    let work = arguments.work.has_tasks().then(|| arguments.work.load()).transpose()?;
    let (map, names) = match &work {
        Some(work) => (work.instance.map().clone(), work.names.clone()),
        None => {
            let refusal = || {
                Failure::BadInput("--trace needs --map, --layout, --instance or --league".into())
            };
            arguments.work.input.read_map()?.ok_or_else(refusal)?
        }
    };
    let inputs = [paths, &arguments.work.files(work.as_ref())].concat();
    let output = Output::checked(&arguments.output, &inputs)?;
    let (layouts, ways) = (arguments.work.input.site.layouts(), Ways::new(&map));
    let setting =
        Setting { map: &map, names: &names, work: work.as_ref(), duration: arguments.duration };
    let mut replays = Vec::new();
    for (path, title) in paths.iter().zip(titles(paths)) {
        let mut replay = Replay::read(title, path, &setting)?;
        replay.doubts.extend(doubts::of_stops(&replay, &map, &ways));
        console::warn(&Vec::from_iter(
            replay.doubts.iter().map(|doubt| format!("{}: {doubt}", path.display())),
        ));
        replays.push(replay);
    }
    if paths.is_empty() {
        replays.push(Replay::empty(titles(&layouts).join(" + "), &names));
    }
    let mut floor = Floor::new(&map, &names);
    floor.annotate(&map, &layouts)?;
    let ground = Ground { map: &map, floor: &floor, ways: &ways };
    output.write(|writer| html::write(&shift_page::Page::new(&replays, &ground), writer))?;
    Ok(output)
}

/// Writes the page of `socbs size`.
pub fn write_study(
    study: &Study,
    site: &SiteFlags,
    map: &Map,
    names: &Names,
    output: &Output,
) -> Result<(), Failure> {
    let (layouts, mut floor) = (site.layouts(), Floor::new(map, names));
    floor.annotate(map, &layouts)?;
    let page = study_page::Page::new(titles(&layouts).join(" + "), study, &floor, map, names);
    output.write(|writer| html::write(&page, writer))
}

/// The names of the solvers, with those of the files unless two different solvers tell them apart.
fn plan_titles(paths: &[&Path], files: &[PlanFile]) -> Vec<String> {
    let solvers = Vec::from_iter(files.iter().map(|file| file.stats.solver.as_deref()));
    let are_distinct = matches!(solvers[..], [Some(one), Some(other)] if one != other);
    let title = |(solver, name): (Option<&str>, String)| match solver {
        Some(solver) if are_distinct => solver.to_owned(),
        Some(solver) => format!("{solver} in {name}"),
        None => name,
    };
    solvers.into_iter().zip(titles(paths)).map(title).collect()
}

/// The files' bare names, unless it takes more to tell them apart.
fn titles(paths: &[&Path]) -> Vec<String> {
    let is_ambiguous = matches!(paths, [first, second] if first.file_stem() == second.file_stem());
    let titles = paths
        .iter()
        .map(|path| path.file_stem().filter(|_| !is_ambiguous).unwrap_or(path.as_os_str()));
    titles.map(|title| title.to_string_lossy().into_owned()).collect()
}
