//! The ways to plan that are compared: each row of the table is one.

use clap::builder::ArgPredicate;
use clap::{Arg, Args};
use socbs::{Algorithm, Objective, Options, Plan};

use super::distinct;
use crate::choices::{ALGORITHMS, OBJECTIVES};
use crate::delay_flags::parse_fraction;
use crate::solver_flags::SolverFlags;

// The flags of `solve` for one algorithm, objective or weight stand for a list of one.
#[derive(Args)]
#[command(next_help_heading = "What to compare (lists are separated by commas)")]
#[command(mut_args = adapt_help)]
pub struct VariantFlags {
    /// The ways to a plan
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = ALGORITHMS.parser())]
    #[arg(default_value = "anytime,ecbs-post", conflicts_with = "algorithm")]
    #[arg(default_value_if("algorithm", ArgPredicate::IsPresent, None))]
    algorithms: Vec<Algorithm>,

    /// The objectives of anytime and so-cbs [default: total]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = OBJECTIVES.parser())]
    #[arg(conflicts_with = "objective")]
    objectives: Vec<Objective>,

    /// The weights of the objectives total and unique, from 0 to 1 [default: 0.5]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_fraction)]
    #[arg(allow_hyphen_values = true, conflicts_with = "weight")]
    weights: Vec<f64>,

    /// The weights of sl-cbs, from 0 to 1 [default: 0.4]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = parse_fraction)]
    #[arg(allow_hyphen_values = true, conflicts_with = "level_weight")]
    level_weights: Vec<f64>,

    #[command(flatten)]
    solver: SolverFlags,
}

/// Fits the help of the flags that are shared with `solve` to many runs.
fn adapt_help(flag: Arg) -> Arg {
    match flag.get_id().as_str() {
        "algorithm" | "objective" | "weight" | "level_weight" => flag.hide(true),
        "deadline" => {
            flag.help("Wall-clock time for each run [default: 1, or none with --work-limit]")
        }
        "work_limit" => flag.help("Halt each run after N units of work, each about 30 ns"),
        _ => flag,
    }
}

impl VariantFlags {
    /// The options that all runs share, and every combination that plans differently.
    pub fn expand(&self) -> Result<(Options, Vec<Variant>), socbs::Error> {
        let shared = self.solver.to_options()?;
        let mut all = vec![shared.clone()];
        vary(&mut all, &self.algorithms, |options| &mut options.algorithm);
        vary(&mut all, &self.objectives, |options| &mut options.objective);
        vary(&mut all, &self.weights, |options| &mut options.weight);
        vary(&mut all, &self.level_weights, |options| &mut options.level_weight);
        let variants = all.into_iter().map(|options| Variant { options, given: None });
        Ok((shared, distinct(variants, Variant::label)))
    }
}

/// Replaces each of `all` by a copy for each value, if there are any.
fn vary<T: Copy>(all: &mut Vec<Options>, values: &[T], field: fn(&mut Options) -> &mut T) {
    if !values.is_empty() {
        let with = |mut options: Options, value| {
            *field(&mut options) = value;
            options
        };
        let copies = all.iter().flat_map(|old| values.iter().map(|&new| with(old.clone(), new)));
        *all = copies.collect();
    }
}

pub struct Variant {
    pub options: Options,
    /// A plan that is scored in place of a solve.
    pub given: Option<GivenPlan>,
}

pub struct GivenPlan {
    pub file_name: String,
    pub plan: Plan,
}

impl Variant {
    /// A baseline's search pays no heed to the objective, and nor does a given plan.
    pub fn is_baseline(&self) -> bool {
        self.given.is_some()
            || matches!(self.options.algorithm, Algorithm::EcbsPost | Algorithm::SlCbs)
    }

    pub fn algorithm(&self) -> &'static str {
        if self.given.is_some() { "file" } else { ALGORITHMS.name(self.options.algorithm) }
    }

    /// The objective, if the search heeds it.
    pub fn objective(&self) -> Option<&'static str> {
        (!self.is_baseline()).then(|| OBJECTIVES.name(self.options.objective))
    }

    /// The weight that the search heeds, if any.
    pub fn weight(&self) -> Option<f64> {
        match self.options.algorithm {
            _ if self.given.is_some() => None,
            Algorithm::EcbsPost => None,
            Algorithm::SlCbs => Some(self.options.level_weight),
            _ => self.cost_weight(),
        }
    }

    fn cost_weight(&self) -> Option<f64> {
        (!matches!(self.options.objective, Objective::Delay | Objective::Time))
            .then_some(self.options.weight)
    }

    /// Names the cost that the variant's solves report.
    pub fn cost_label(&self) -> String {
        with_weight(OBJECTIVES.name(self.options.objective), self.cost_weight())
    }

    /// Two variants with one label plan alike.
    pub fn label(&self) -> String {
        if let Some(given) = &self.given {
            return given.file_name.clone();
        }
        match self.objective() {
            Some(_) => format!("{} {}", self.algorithm(), self.cost_label()),
            None => with_weight(self.algorithm(), self.weight()),
        }
    }
}

fn with_weight(name: &str, weight: Option<f64>) -> String {
    weight.map_or(name.to_owned(), |weight| format!("{name} w={weight}"))
}
