//! A plan with all that every format needs in order to draw it.

use super::true_run::{TrueRun, true_runs};
use clap::ValueEnum;
use socbs::formats::{Names, PlanFile};
use socbs::{Action, AgentId, Plan, Simulation, Step, Type2Edge};

use super::floor::Floor;
use super::geometry::Point;
use crate::failure::Failure;

/// Type-2 edges grow with the square of the traffic, and more than this cannot be told apart.
const MOST_LEGIBLE_EDGES: u64 = 5_000;
const MOST_EDGES: u64 = 5_000_000;

#[derive(Clone, Copy, ValueEnum)]
pub enum EdgeChoice {
    /// All of them up to 5,000, or else the messages
    Auto,
    /// Every Type-2 edge
    All,
    /// Only those that no others imply
    Messages,
}

pub struct Scene {
    pub title: String,
    pub plan: Plan,
    pub names: Names,
    pub floor: Floor,
    /// The edges to draw, between the steps of the itineraries.
    pub edges: Vec<Type2Edge>,
    /// Names and values, the most telling first.
    pub measures: [(&'static str, String); 7],
    pub true_runs: Vec<TrueRun>,
}

impl Scene {
    pub fn new(
        title: String,
        PlanFile { plan, names, .. }: PlanFile,
        choice: EdgeChoice,
        simulation: &Simulation,
    ) -> Result<Scene, Failure> {
        let sums = plan.measures();
        let edges = match (choice, sums.type2_edges) {
            // The others join steps of the paths, which lack the turns and stops.
            _ if !plan.instance().is_plain() => plan.messages().to_vec(),
            (EdgeChoice::Auto, ..=MOST_LEGIBLE_EDGES) | (EdgeChoice::All, ..=MOST_EDGES) => {
                plan.type2_edges().collect()
            }
            (EdgeChoice::All, count) => {
                return Err(Failure::BadInput(format!(
                    "{title} has {count} Type-2 edges, and --edges all draws at most {MOST_EDGES}; use --edges messages"
                )));
            }
            _ => plan.messages().to_vec(),
        };
        let means = socbs::simulate(&plan, simulation)?;
        let unit = if names.drawing.is_some() { " s" } else { "" };
        let measures = [
            ("Type-2 edges", sums.type2_edges.to_string()),
            ("messages", sums.messages.to_string()),
            ("pairs that meet", sums.unique_pairs.to_string()),
            ("path length", format!("{}{unit}", sums.path_length)),
            ("nominal time", format!("{}{unit}", sums.nominal_time)),
            ("execution time", format!("{:.0}{unit}", means.execution_time)),
            ("wait time", format!("{:.0}{unit}", means.wait_time)),
        ];
        let floor = Floor::new(plan.map(), &names);
        let true_runs = true_runs(&plan, &floor)?;
        Ok(Scene { title, plan, names, floor, edges, measures, true_runs })
    }

    pub fn agents(&self) -> impl Iterator<Item = (AgentId, &[Step])> {
        (0..).map(AgentId).zip(self.plan.itineraries().iter().map(Vec::as_slice))
    }

    /// The first whole time by which every agent has arrived.
    pub fn end(&self) -> u64 {
        let finishes = self.agents().filter_map(|(_, steps)| Some(steps.last()?.ends));
        finishes.fold(0.0, f64::max).ceil() as u64
    }

    /// Where each stop is made.
    pub fn stops(&self, agent: AgentId) -> impl Iterator<Item = Point> {
        let steps = self.plan.itineraries()[agent.index()].iter();
        let stops = steps.filter(|step| matches!(step.action, Action::Stop(_)));
        stops.map(|step| self.floor.point(step.location))
    }

    pub fn edge_caption(&self) -> String {
        match (self.edges.len() as u64, self.plan.measures().type2_edges) {
            (drawn, all) if !self.plan.instance().is_plain() => {
                format!("Type-2 edges: {drawn} messages that imply all {all}")
            }
            (drawn, all) if drawn == all => format!("Type-2 edges: {all}"),
            (drawn, all) => format!("Type-2 edges: the {drawn} of {all} that no others imply"),
        }
    }

    /// The ends and turns of a path. Off a layout, each agent keeps to a lane, so that shared aisles show.
    pub fn corners(&self, agent: AgentId) -> Vec<Point> {
        let locations = &self.plan.paths()[agent.index()].locations;
        if self.floor.site.is_some() {
            let onward = locations.windows(2).flat_map(|ends| self.floor.track(ends[0], ends[1]));
            let mut points =
                Vec::from_iter([self.floor.point(locations[0])].into_iter().chain(onward));
            points.dedup();
            return points;
        }
        let lane = f64::from(agent.0 % 5) * 0.12 - 0.24;
        let mut corners: Vec<Point> = Vec::new();
        for &location in locations {
            let point = self.floor.point(location);
            if let [.., before, last] = corners[..]
                && [0, 1].iter().all(|&axis| {
                    before[axis].total_cmp(&last[axis]) == last[axis].total_cmp(&point[axis])
                })
                && (before[0] == point[0] || before[1] == point[1])
            {
                corners.pop();
            }
            corners.push(point);
        }
        corners.into_iter().map(|point| point.map(|value| value + lane)).collect()
    }
}
