//! The flags that set the solver's [`Options`], for any command that solves.

use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueEnum};
use socbs::{Algorithm, Objective, Options, Orders};

use crate::choices::{ALGORITHMS, OBJECTIVES};
use crate::delay_flags::DelayFlags;

/// A year. Anything longer is a slip, such as a wrong unit.
const MAX_DEADLINE_SECONDS: f64 = 365.0 * 24.0 * 3600.0;
const MEGABYTE: usize = 1 << 20;
const STUDY: &str = "For studying the search";

// Numeric flags take values that begin with a hyphen, so that a negative number is refused under
// its flag's name and not as an unknown flag.
#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverFlags {
    /// The way to a plan
    #[arg(long, value_parser = ALGORITHMS.parser())]
    #[arg(default_value = ALGORITHMS.name(Options::default().algorithm))]
    algorithm: Algorithm,

    /// What counts as coordination
    #[arg(long, value_parser = OBJECTIVES.parser())]
    #[arg(default_value = OBJECTIVES.name(Options::default().objective))]
    objective: Objective,

    /// The weight of coordination against path length, from 0 to 1 [default: 0.5]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    weight: Option<f64>,

    /// The weight of levels against moves in sl-cbs, from 0 to 1
    /// [default: --weight if that is given, or 0.4]
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    level_weight: Option<f64>,

    /// The weight of waiting when nobody is delayed, from 0 to 1000
    #[arg(long, value_name = "W", allow_hyphen_values = true)]
    #[arg(default_value_t = Options::default().wait_weight)]
    wait_weight: f64,

    /// How far the search may stray from the cheapest choice to avoid a conflict, from 1 to 1000
    #[arg(long, value_name = "FACTOR", allow_hyphen_values = true)]
    #[arg(default_value_t = Options::default().suboptimality)]
    suboptimality: f64,

    /// Wall-clock time from the start of the program; fractions are allowed
    /// [default: 1, or none with --work-limit]
    #[arg(long, value_name = "SECONDS", allow_hyphen_values = true)]
    #[arg(value_parser = parse_deadline)]
    deadline: Option<Duration>,

    /// Stop after N units of work, each about 30 ns; with --threads 1 every run writes the same file
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    work_limit: Option<u64>,

    /// Stop rather than let the search hold more than this many megabytes
    #[arg(long, value_name = "MB", allow_hyphen_values = true)]
    #[arg(default_value_t = Options::default().memory_limit / MEGABYTE)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=(usize::MAX / MEGABYTE) as u64))]
    memory_limit: usize,

    /// Worker threads; 0 means one for each core
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    #[arg(default_value_t = Options::default().threads)]
    threads: usize,

    /// The seed of every random choice
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    #[arg(default_value_t = Options::default().seed)]
    seed: u64,

    /// Stop at the first valid plan, as every algorithm but anytime does
    #[arg(long)]
    first: bool,

    /// How the conflict tree numbers the visits of a location
    #[arg(long, value_enum, default_value_t = OrdersName::Relative, help_heading = STUDY)]
    orders: OrdersName,

    /// Always branch on a conflict, even when a path with fewer conflicts could be adopted
    #[arg(long, help_heading = STUDY)]
    no_bypass: bool,
    /// Expand no tree nodes once there is a plan, to measure what they buy
    #[arg(long, help_heading = STUDY)]
    no_branching: bool,

    /// What an inversion counts for in the low level, in conflicts, up to 1000000
    #[arg(long, value_name = "N", allow_hyphen_values = true, help_heading = STUDY)]
    #[arg(default_value_t = Options::default().inversion_penalty)]
    inversion_penalty: u32,

    #[command(flatten)]
    delays: DelayFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrdersName {
    /// An agent can go before or between others without a conflict
    Relative,
    /// Consecutive numbers from 0
    Absolute,
}

impl SolverFlags {
    /// The options, with every range checked.
    pub fn to_options(&self) -> Result<Options, socbs::Error> {
        let mut options = Options::default();
        options.algorithm = self.algorithm;
        options.objective = self.objective;
        options.orders = match self.orders {
            OrdersName::Relative => Orders::Relative,
            OrdersName::Absolute => Orders::Absolute,
        };
        options.weight = self.weight.unwrap_or(options.weight);
        let implied = self.weight.filter(|_| options.algorithm == Algorithm::SlCbs);
        options.level_weight = self.level_weight.or(implied).unwrap_or(options.level_weight);
        options.wait_weight = self.wait_weight;
        options.suboptimality = self.suboptimality;
        let usual = if self.work_limit.is_some() { Duration::MAX } else { options.deadline };
        options.deadline = self.deadline.unwrap_or(usual);
        options.work_limit = self.work_limit;
        options.memory_limit = self.memory_limit * MEGABYTE;
        options.threads = self.threads;
        options.delays = self.delays.to_model();
        options.seed = self.seed;
        options.first = self.first;
        options.bypass = !self.no_bypass;
        options.branching = !self.no_branching;
        options.inversion_penalty = self.inversion_penalty;
        options.validate()?;
        Ok(options)
    }
}

pub fn parse_deadline(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|value| (0.0..=MAX_DEADLINE_SECONDS).contains(value));
    seconds
        .map(Duration::from_secs_f64)
        .ok_or_else(|| format!("must be a number of seconds from 0 to {MAX_DEADLINE_SECONDS}"))
}

#[cfg(test)]
mod tests {
    use clap::{Command, FromArgMatches};

    use super::*;

    #[test]
    fn the_level_weight_follows_a_given_weight_unless_it_is_given_too() {
        let cases = [("", 0.4), ("--weight 0.5", 0.5), ("--weight 0.5 --level-weight 0.2", 0.2)];
        for (flags, expected) in cases {
            let line = format!("solve --algorithm sl-cbs {flags}");
            let command = SolverFlags::augment_args(Command::new("solve"));
            let matches = command.try_get_matches_from(line.split_whitespace()).unwrap();
            let options = SolverFlags::from_arg_matches(&matches).unwrap().to_options().unwrap();
            assert_eq!(options.level_weight, expected);
        }
    }
}
