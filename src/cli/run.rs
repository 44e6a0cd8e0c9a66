//! `socbs run`: a simulated shift.

use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use socbs::fleet::{Method, Shift, ShiftEvent, ShiftReport};
use socbs::formats::league::Problem;
use socbs::formats::trace::TraceWriter;
use socbs::vda5050::{self, Message, Version};
use socbs::{CancelToken, Error, TracedMove};

use crate::choices::{METHODS, VERSIONS};
use crate::console::{self, Output};
use crate::delay_flags::DelayFlags;
use crate::failure::Failure;
use crate::motion_flags::parse_seconds;
use crate::progress::ShiftProgress;
use crate::solver_flags::parse_deadline;
use crate::work::{Work, WorkFlags};
use crate::{interrupt, shift_summary};

const EXAMPLES: &str = "\
Examples:
  Run two models of robot on a layout in metres:
    socbs run --layout examples/site.lif.json --robots examples/robots.yaml --stops examples/shift.csv --duration 600
  Run the example warehouse for two minutes, and watch it:
    socbs run --map examples/warehouse.map --stops examples/stops.csv --duration 120 --trace trace.csv
    socbs view --map examples/warehouse.map --stops examples/stops.csv --trace trace.csv --output shift.html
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

    /// Wall-clock time for planning in each simulated second; it cannot be saved up
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_budget)]
    #[arg(default_value = "0.01")]
    budget: Duration,

    /// In place of --budget, units of work of about 30 ns; with --threads 1 a shift repeats exactly
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "budget")]
    work_limit: Option<u64>,

    /// The way to routes
    #[arg(long, value_parser = METHODS.parser(), default_value = METHODS.name(Method::default()))]
    algorithm: Method,

    /// How far ahead robots are released: so many drives, or metres as in 5m, or seconds as in 3s
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = parse_horizon)]
    #[arg(default_value = "1")]
    horizon: Horizon,

    /// Send every robot that has no stop left to a free parking place
    #[arg(long)]
    park: bool,

    /// Warn if a possible stop makes no progress for this long [default: 150 typical drives]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    stall_time: Option<f64>,

    /// Planning threads; 0 means one for each core
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    threads: usize,

    /// The seed of the delays, and of every random choice
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    seed: u64,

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

    #[command(flatten)]
    delays: DelayFlags,
}

#[derive(Clone, Copy)]
enum Horizon {
    Drives(u32),
    Metres(f64),
    Seconds(f64),
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let work = arguments.work.load()?;
    let mut shift = arguments.to_shift(work.problem.as_ref())?;
    let inputs = arguments.work.files(Some(&work));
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
    if let Some(warning) = shift_summary::stall_warning(&report, &work.instance, &work.names) {
        console::warn(&[warning]);
    }
    let format = if arguments.json { shift_summary::to_json } else { shift_summary::describe };
    let standard = [&trace, &orders].into_iter().flatten().find(|own| own.is_standard());
    console::say(&format(&report, &work.instance, &work.names), standard)
}

impl Arguments {
    fn to_shift(&self, problem: Option<&Problem>) -> Result<Shift, Error> {
        let mut shift = Shift::default();
        shift.duration = self.duration;
        let revealed = problem.map(|problem| problem.lookahead);
        shift.lookahead = self.lookahead.or(revealed).unwrap_or(shift.lookahead);
        shift.budget = self.budget;
        if self.delays.is_given() {
            shift.delays = self.delays.to_model();
        }
        shift.fleet.method = self.algorithm;
        match self.horizon {
            Horizon::Drives(count) => shift.fleet.horizon = count,
            Horizon::Metres(metres) => shift.fleet.horizon_metres = metres,
            Horizon::Seconds(seconds) => shift.fleet.horizon_time = seconds,
        }
        shift.fleet.threads = self.threads;
        shift.fleet.seed = self.seed;
        shift.fleet.parks_idle = self.park;
        shift.fleet.stall_time = self.stall_time;
        shift.fleet.work_limit = self.work_limit;
        shift.validate()?;
        Ok(shift)
    }
}

fn parse_horizon(text: &str) -> Result<Horizon, &'static str> {
    let with_unit = |unit| parse_seconds(text.trim().strip_suffix(unit)?).ok();
    let measured = with_unit('m').map(Horizon::Metres).or(with_unit('s').map(Horizon::Seconds));
    let drives = text.parse().ok().map(Horizon::Drives);
    drives
        .or(measured)
        .ok_or("must be a number of drives, or of metres as in 5m, or of seconds as in 3s")
}

fn parse_budget(text: &str) -> Result<Duration, String> {
    let budget = parse_deadline(text)?;
    if budget.is_zero() { Err("must be above 0".into()) } else { Ok(budget) }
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
