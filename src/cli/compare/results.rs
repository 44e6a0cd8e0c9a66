//! The finished runs, and the one rule by which they are averaged.

use std::time::Duration;

use socbs::{Improvement, Measures, Simulation, SimulationReport};

use super::variant::Variant;

pub struct Comparison<'a> {
    pub variants: &'a [Variant],
    pub simulation: Simulation,
    /// By map, and then by rising fleet size.
    pub groups: Vec<Group<'a>>,
    /// More than have finished, if the comparison was interrupted.
    pub planned_runs: usize,
}

/// The runs on one map with one fleet size.
pub struct Group<'a> {
    pub map: &'a str,
    pub agents: usize,
    pub scenarios: Vec<&'a str>,
    /// For each variant, its runs in the order of `scenarios`. An interruption cuts them short.
    pub runs: Vec<Vec<Run>>,
}

pub struct Run {
    /// The name of the solve's status, or its error.
    pub ending: String,
    pub time: Duration,
    pub solution: Option<Solution>,
}

/// The figures of a run that found a plan.
pub struct Solution {
    pub measures: Measures,
    pub simulated: SimulationReport,
    pub first_plan_time: Duration,
    pub run_time: Duration,
    pub history: Vec<Improvement>,
}

/// A figure of a solution.
pub type Figure = fn(&Solution) -> f64;

impl Comparison<'_> {
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        self.groups.iter().flat_map(|group| group.runs.iter().flatten())
    }
}

impl Group<'_> {
    fn solution(&self, variant: usize, scenario: usize) -> Option<&Solution> {
        self.runs[variant].get(scenario)?.solution.as_ref()
    }

    pub fn solved(&self, variant: usize) -> usize {
        self.runs[variant].iter().filter(|run| run.solution.is_some()).count()
    }

    /// The scenarios that every mean is taken over: those that all variants solved. A variant that
    /// solved none has no means, and so no say.
    pub fn common_scenarios(&self) -> Vec<usize> {
        let able: Vec<usize> =
            (0..self.runs.len()).filter(|&variant| self.solved(variant) > 0).collect();
        let is_common = |&scenario: &usize| {
            !able.is_empty()
                && able.iter().all(|&variant| self.solution(variant, scenario).is_some())
        };
        (0..self.scenarios.len()).filter(is_common).collect()
    }

    /// A variant's solutions of the common scenarios.
    pub fn sample(&self, variant: usize) -> Vec<&Solution> {
        let common = self.common_scenarios().into_iter();
        common.filter_map(|scenario| self.solution(variant, scenario)).collect()
    }

    pub fn mean(&self, variant: usize, figure: impl Fn(&Solution) -> f64) -> Option<f64> {
        let sample = self.sample(variant);
        let count = sample.len();
        (count > 0).then(|| sample.into_iter().map(figure).sum::<f64>() / count as f64)
    }

    pub fn mean_per_agent(&self, variant: usize, figure: impl Fn(&Solution) -> f64) -> Option<f64> {
        self.mean(variant, figure).map(|mean| mean / self.agents as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs that took these seconds, where 0 stands for a failure.
    fn group(seconds: [[u64; 3]; 3]) -> Group<'static> {
        let run = |seconds| {
            let time = Duration::from_secs(seconds);
            let solution = (seconds > 0).then(|| Solution {
                measures: Measures::default(),
                simulated: SimulationReport::default(),
                first_plan_time: time,
                run_time: time,
                history: Vec::new(),
            });
            Run { ending: String::new(), time, solution }
        };
        let runs = seconds.map(|row| row.map(run).into()).into();
        Group { map: "", agents: 1, scenarios: vec![""; 3], runs }
    }

    fn means(group: &Group) -> [Option<f64>; 3] {
        [0, 1, 2].map(|variant| group.mean(variant, |solution| solution.run_time.as_secs_f64()))
    }

    #[test]
    fn a_scenario_that_one_variant_fails_is_left_out_for_all() {
        let group = group([[1, 90, 3], [4, 0, 6], [0, 0, 0]]);
        assert_eq!(group.common_scenarios(), [0, 2]);
        assert_eq!(means(&group), [Some(2.0), Some(5.0), None]);
    }

    #[test]
    fn variants_that_share_no_scenario_have_no_means() {
        assert_eq!(means(&group([[1, 0, 0], [0, 1, 0], [1, 1, 1]])), [None; 3]);
    }
}
