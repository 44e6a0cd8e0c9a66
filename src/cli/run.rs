//! `socbs run`: a simulated shift.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use clap::Args;
use socbs::fleet::{Shift, ShiftEvent, ShiftReport};
use socbs::formats::trace::TraceWriter;
use socbs::vda5050::{self, Message, Version};
use socbs::{CancelToken, ModelId, TracedMove};

use crate::choices::VERSIONS;
use crate::console::{self, Output};
use crate::failure::Failure;
use crate::interrupt;
use crate::motion_flags::parse_seconds;
use crate::pool_flags::{PoolFlags, place_robots};
use crate::progress::ShiftProgress;
use crate::shift_flags::ShiftFlags;
use crate::shift_summary::{self, Summary};
use crate::size_figures::SizeFigures;
use crate::work::{Work, WorkFlags};

const EXAMPLES: &str = "\
Examples:
  Run two models of robot on a layout in metres:
    socbs run --layout examples/site.lif.json --robots examples/robots.yaml --stops examples/shift.csv --duration 150
  Let six robots take jobs from one pool for an hour:
    socbs run --layout examples/site.lif.json --robots examples/robots.yaml --jobs examples/jobs.csv --agents 6 --duration 3600
  Run the example warehouse for two minutes, and watch it:
    socbs run --map examples/warehouse.map --stops examples/stops.csv --duration 120 --trace trace.csv
    socbs view --map examples/warehouse.map --stops examples/stops.csv --trace trace.csv --duration 120 --output shift.html
  The same with the baseline, when one move in fifty stalls for 10 seconds:
    socbs run --map examples/warehouse.map --stops examples/stops.csv --duration 120 --algorithm pibt \\
      --slow-share 1 --delay-probability 0.02 --delay-duration 10
  A problem of the 2023 League of Robot Runners:
    socbs run --league random_100.json --duration 500

There are no delays unless one of their flags is given. Ctrl-C ends the shift early.
Stops that cannot be served are listed, a stall is warned of, and the exit code is still 0.";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    work: WorkFlags,

    /// How long the shift lasts, in simulated time
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    duration: f64,

    /// How many of each robot's unfinished stops the planner has been told
    /// [default: 2, or what a League problem says]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    lookahead: Option<usize>,

    /// Send every robot that has no stop left to a free parking place
    #[arg(long)]
    park: bool,

    /// Planning threads; 0 means one for each core
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    threads: usize,

    /// Write each move here, as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Print a JSON object in place of the summary
    #[arg(long)]
    json: bool,

    /// Drive the robots by orders and states of this version of VDA 5050
    #[arg(long, value_name = "VERSION", value_parser = VERSIONS.parser())]
    vda5050: Option<Version>,

    /// Write each order as it is sent, one to a line; - is standard output
    #[arg(long, value_name = "FILE", requires = "vda5050")]
    orders: Option<PathBuf>,

    /// Robots take jobs from one pool: those of this CSV file, or with no file random ones between the
    /// stations. Give --agents, or their starts as --stops
    #[arg(long, value_name = "FILE", num_args = 0..=1, conflicts_with_all = ["league", "scen", "instance"])]
    jobs: Option<Option<PathBuf>>,

    #[command(flatten)]
    shift: ShiftFlags,

    #[command(flatten)]
    pool: PoolFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (work, mut shift) = arguments.prepare()?;
    let mut inputs = arguments.work.files(Some(&work));
    inputs.extend(arguments.jobs.iter().flatten().map(PathBuf::as_path));
    let checked = |flag, path| Output::checked_as(flag, path, &inputs);
    let trace = arguments.trace.as_deref().map(|path| checked("--trace", path)).transpose()?;
    let orders = arguments.orders.as_deref().map(|path| checked("--orders", path)).transpose()?;
    if arguments.trace.is_some() && arguments.trace == arguments.orders {
        return Err(Failure::BadInput("--trace and --orders need a file each".into()));
    }

    shift.cancel = Some(interrupt::cancel_token());
    let run = Run { shift: &shift, work: &work, version: arguments.vda5050 };
    let report = streaming(orders.as_ref(), |orders| run.writing_orders(orders, trace.as_ref()))?;
    let Some(report) = report else { return Ok(()) };
    console::warn(&shift_summary::warnings(&report, &work.instance, &work.names));
    let robots = work.instance.tasks().len();
    let reports = std::slice::from_ref(&report);
    let jobs = shift
        .pool
        .is_some()
        .then(|| SizeFigures::new(robots, reports, &shift, work.instance.map(), &work.names));
    let summary = Summary {
        report: &report,
        warm_up: shift.warm_up,
        jobs,
        instance: &work.instance,
        names: &work.names,
    };
    let mut text = if arguments.json { summary.to_json() } else { summary.describe() };
    if let (Some(Output::File(path)), false) = (&trace, arguments.json) {
        let (path, duration) = (path.display(), report.duration);
        text += &format!(
            "Wrote {path}. To play it, give `socbs view` the same input and --duration {duration}.\n"
        );
    }
    let standard = [&trace, &orders].into_iter().flatten().find(|own| own.is_standard());
    console::say(&text, standard)
}

impl Arguments {
    fn prepare(&self) -> Result<(Work, Shift), Failure> {
        let (work, mut shift) = match &self.jobs {
            Some(file) => self.with_pool(file.as_deref())?,
            None => {
                if let Some(flag) = self.pool.given() {
                    return Err(Failure::BadInput(format!("{flag} goes with --jobs")));
                }
                (self.work.load()?, Shift::default())
            }
        };
        shift.duration = self.duration;
        let revealed = work.problem.as_ref().map(|problem| problem.lookahead);
        shift.lookahead = self.lookahead.or(revealed).unwrap_or(shift.lookahead);
        shift.fleet.threads = self.threads;
        shift.fleet.parks_idle |= self.park;
        self.shift.apply_to(&mut shift);
        shift.validate()?;
        Ok((work, shift))
    }

    fn with_pool(&self, file: Option<&Path>) -> Result<(Work, Shift), Failure> {
        let input = &self.work.input;
        if input.stops.is_some() {
            let work = self.work.load()?;
            let own = work.instance.jobs().first().map(|job| job.model);
            let model = self.pool.model(&work.names, own.unwrap_or_default())?;
            let shift =
                self.pool.to_shift(file, work.instance.map(), &work.names, model, self.duration)?;
            return Ok((work, shift));
        }
        let lacks = |what: &str| Failure::BadInput(format!("--jobs needs {what}"));
        let count = input
            .agents
            .ok_or_else(|| lacks("robots: add --agents N, or their starts as --stops FILE"))?;
        let (map, names) =
            input.read_map()?.ok_or_else(|| lacks("a floor: add --layout FILE or --map FILE"))?;
        let model = self.pool.model(&names, ModelId::default())?;
        let shift = self.pool.to_shift(file, &map, &names, model, self.duration)?;
        let instance = place_robots(&shift, &map, model, count, self.shift.seed)?;
        Ok((Work { instance, names, problem: None }, shift))
    }
}

/// `None` if the reader of an output has gone.
type Ending = Result<Option<ShiftReport>, Failure>;

/// An output may be larger than memory, so it is written as the shift goes.
fn streaming(
    output: Option<&Output>,
    run: impl FnOnce(&mut dyn Write) -> io::Result<Ending>,
) -> Ending {
    let Some(output) = output else { return run(&mut io::sink()).unwrap_or(Ok(None)) };
    let mut ending = Ok(None);
    let written = output.write(|sink| {
        ending = run(sink)?;
        // An error here keeps a half-written file from taking the place of the old one.
        ending.as_ref().map(drop).map_err(|_| io::ErrorKind::Other.into())
    });
    let report = ending?;
    written.map(|()| report)
}

#[derive(Clone, Copy)]
struct Run<'a> {
    shift: &'a Shift,
    work: &'a Work,
    version: Option<Version>,
}

impl Run<'_> {
    fn writing_orders(&self, orders: &mut dyn Write, trace: Option<&Output>) -> io::Result<Ending> {
        let mut written = Ok(());
        let on_message = |Message { topic, payload, .. }: &Message| {
            if written.is_ok() && topic.ends_with("/order") {
                written = writeln!(orders, "{payload}");
                self.shift.cancel.iter().filter(|_| written.is_err()).for_each(CancelToken::cancel);
            }
        };
        let ending = match trace {
            Some(_) => streaming(trace, |sink| self.writing_trace(sink, on_message)),
            None => self.simulate(on_message, |_| ControlFlow::Continue(())),
        };
        written.map(|()| ending)
    }

    fn writing_trace(
        &self,
        sink: &mut dyn Write,
        on_message: impl FnMut(&Message),
    ) -> io::Result<Ending> {
        let mut writer = TraceWriter::new(self.work.instance.map(), &self.work.names, sink)?;
        let mut written = Ok(());
        let ending = self.simulate(on_message, |drive| {
            written = writer.write(drive);
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        written.and_then(|()| writer.finish()).map(|()| ending)
    }

    fn simulate(
        &self,
        on_message: impl FnMut(&Message),
        mut on_move: impl FnMut(&TracedMove) -> ControlFlow<()>,
    ) -> Ending {
        let (Run { shift, work, version }, progress) =
            (*self, ShiftProgress::on_terminal(self.shift.duration));
        let more = |robot, index| work.stop(robot, index);
        let observe = |event: ShiftEvent| match event {
            ShiftEvent::Move(drive) => on_move(&drive),
            ShiftEvent::Second(report) => {
                progress.show(report);
                ControlFlow::Continue(())
            }
            _ => ControlFlow::Continue(()),
        };
        Ok(Some(match version {
            Some(version) => vda5050::Simulation::new(version, on_message).run(
                shift,
                &work.instance,
                more,
                observe,
            )?,
            None => shift.run(&work.instance, more, observe)?,
        }))
    }
}
