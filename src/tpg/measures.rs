//! What a plan is judged by: its coordination, its length and its time.

use fixedbitset::FixedBitSet;

use super::Plan;

/// The coordination that a solve minimises.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Objective {
    /// The number of Type-2 edges.
    #[default]
    Total,
    /// The number of pairs of agents that share a location.
    Unique,
    /// The mean execution time under [`Options::delays`](crate::Options::delays), in place of the
    /// weighted cost. The cost reported is that of the runs optimised for, and so a little low:
    /// judge the plan with [`simulate`](crate::simulate), which never draws those runs.
    Delay,
}

/// The figures of a plan, each summed over all agents. Lengths and times are rounded to whole units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measures {
    /// Pairs of visits to one location by different agents, consecutive or not.
    pub type2_edges: u64,
    /// The Type-2 edges that no others imply: see [`Plan::messages`].
    pub messages: u64,
    /// Unordered pairs of agents that share a location.
    pub unique_pairs: u64,
    /// The lengths of all moves.
    pub path_length: u64,
    /// The finish times when nobody is delayed.
    pub nominal_time: u64,
    /// The latest of those finish times.
    pub makespan: u64,
}

/// The three sums that a cost is made of. Lengths and times are in ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals {
    pub coordination: u64,
    pub path_length: u64,
    pub nominal_time: u64,
}

/// What a unit of coordination, a tick of driving and a tick of waiting each cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CostModel {
    pub objective: Objective,
    pub coordination: f64,
    pub driving: f64,
    pub waiting: f64,
}

impl CostModel {
    pub fn cost(&self, totals: Totals) -> f64 {
        self.coordination * totals.coordination as f64
            + self.driving * totals.path_length as f64
            + self.waiting * (totals.nominal_time - totals.path_length) as f64
    }
}

impl Plan {
    /// Measures the plan. The first call works out its messages, which on a large plan takes far
    /// longer than any one of the methods for a single figure. The result is kept.
    pub fn measures(&self) -> Measures {
        Measures {
            type2_edges: self.type2_edge_count(),
            messages: self.messages().len() as u64,
            unique_pairs: self.unique_pairs(),
            path_length: self.path_length(),
            nominal_time: self.nominal_time(),
            makespan: self.makespan(),
        }
    }

    /// [`Measures::type2_edges`] alone.
    pub fn type2_edge_count(&self) -> u64 {
        *self.validated().type2_edges.get_or_init(|| count_type2_edges(self))
    }

    /// [`Measures::unique_pairs`] alone.
    pub fn unique_pairs(&self) -> u64 {
        *self.validated().unique_pairs.get_or_init(|| count_unique_pairs(self))
    }

    /// [`Measures::path_length`] alone.
    pub fn path_length(&self) -> u64 {
        self.map().tick().to_whole_units(self.validated().path_length)
    }

    /// [`Measures::nominal_time`] alone.
    pub fn nominal_time(&self) -> u64 {
        self.map().tick().to_whole_units(self.validated().finish_ticks.iter().sum())
    }

    /// [`Measures::makespan`] alone.
    pub fn makespan(&self) -> u64 {
        self.finish_times().iter().copied().max().unwrap_or(0)
    }

    pub(crate) fn totals(&self, objective: Objective) -> Totals {
        let coordination = match objective {
            Objective::Total => self.type2_edge_count(),
            Objective::Unique => self.unique_pairs(),
            Objective::Delay => 0,
        };
        let nominal_time = self.validated().finish_ticks.iter().sum();
        Totals { coordination, path_length: self.validated().path_length, nominal_time }
    }
}

fn count_type2_edges(plan: &Plan) -> u64 {
    let mut own_visits = vec![0u32; plan.paths().len()];
    let mut edges = 0;
    for queue in plan.validated().queues.iter().filter(|queue| queue.len() > 1) {
        for (rank, visit) in (0u32..).zip(queue) {
            edges += u64::from(rank - own_visits[visit.agent.index()]);
            own_visits[visit.agent.index()] += 1;
        }
        for visit in queue {
            own_visits[visit.agent.index()] = 0;
        }
    }
    edges
}

fn count_unique_pairs(plan: &Plan) -> u64 {
    let mut met = FixedBitSet::with_capacity(plan.paths().len());
    let mut meetings = 0;
    for path in plan.paths() {
        met.clear();
        for visit in
            path.locations.iter().flat_map(|&location| plan.validated().queues.at(location))
        {
            met.insert(visit.agent.index());
        }
        // Every agent meets itself.
        meetings += met.count_ones(..) as u64 - 1;
    }
    meetings / 2
}
