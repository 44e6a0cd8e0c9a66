//! The flags that say how a shift is planned and simulated, for `run` and `size`.

use std::time::Duration;

use clap::Args;
use socbs::fleet::{Method, Shift};

use crate::choices::METHODS;
use crate::delay_flags::DelayFlags;
use crate::motion_flags::parse_seconds;
use crate::solver_flags::parse_deadline;

#[derive(Args)]
pub struct ShiftFlags {
    /// Wall-clock time for planning in each simulated second; it cannot be saved up
    /// [default for `run`: 0.01]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_budget)]
    pub budget: Option<Duration>,

    /// In place of --budget, units of work of about 30 ns; on one thread a shift then repeats exactly
    #[arg(long, value_name = "N", allow_hyphen_values = true, conflicts_with = "budget")]
    work_limit: Option<u64>,

    /// The way to routes
    #[arg(long, value_parser = METHODS.parser(), default_value = METHODS.name(Method::default()))]
    algorithm: Method,

    /// How far ahead robots are released: so many drives, or metres as in 5m, or seconds as in 3s
    #[arg(long, value_name = "N", allow_hyphen_values = true, value_parser = parse_horizon)]
    #[arg(default_value = "1")]
    horizon: Horizon,

    /// A door opens so long after a robot has come up to it [default: 5 with jobs, or else 0]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    door_time: Option<f64>,

    /// A lift comes so long after it is a robot's turn [default: 15 with jobs, or else 0]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    lift_time: Option<f64>,

    /// Warn if a possible stop makes no progress for this long [default: 150 typical drives]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true, value_parser = parse_seconds)]
    stall_time: Option<f64>,

    /// The seed of the delays, and of every random choice
    #[arg(long, value_name = "N", allow_hyphen_values = true, default_value_t = 0)]
    pub seed: u64,

    #[command(flatten)]
    delays: DelayFlags,
}

#[derive(Clone, Copy)]
enum Horizon {
    Drives(u32),
    Metres(f64),
    Seconds(f64),
}

impl ShiftFlags {
    /// Changes only what the flags give.
    pub fn apply_to(&self, shift: &mut Shift) {
        shift.budget = self.budget.unwrap_or(shift.budget);
        if self.delays.is_given() {
            shift.delays = self.delays.to_model();
        }
        shift.door_time = self.door_time.unwrap_or(shift.door_time);
        shift.lift_time = self.lift_time.unwrap_or(shift.lift_time);
        shift.fleet.method = self.algorithm;
        match self.horizon {
            Horizon::Drives(count) => shift.fleet.horizon = count,
            Horizon::Metres(metres) => shift.fleet.horizon_metres = metres,
            Horizon::Seconds(seconds) => shift.fleet.horizon_time = seconds,
        }
        shift.fleet.seed = self.seed;
        shift.fleet.stall_time = self.stall_time;
        shift.fleet.work_limit = self.work_limit;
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
