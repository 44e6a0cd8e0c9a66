//! What a plan is judged by: its coordination, its length and its time.

use super::queues::Queues;
use super::{Effort, Objective, Plan, Totals, Track};

/// The figures of a plan, each summed over all agents. Lengths and times are rounded to whole units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measures {
    /// Pairs of arrivals by different agents, consecutive or not, at one location or with moves or
    /// locations that overlap.
    pub type2_edges: u64,
    /// The Type-2 edges that no others imply: see [`Plan::messages`].
    pub messages: u64,
    /// Unordered pairs of agents that share a location.
    pub unique_pairs: u64,
    /// The lengths of all moves and turns, those made to give way included.
    pub path_length: u64,
    /// The finish times when nobody is delayed.
    pub nominal_time: u64,
    /// The latest of those finish times.
    pub makespan: u64,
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
        *self.validated().type2_edges.get_or_init(|| match self.map().space().has_overlaps() {
            true => self.type2_edges().count() as u64,
            false => count_pairs_of_arrivals(self.arrivals(), self.agent_count()),
        })
    }

    /// [`Measures::unique_pairs`] alone.
    pub fn unique_pairs(&self) -> u64 {
        *self.validated().unique_pairs.get_or_init(|| count_unique_pairs(self))
    }

    /// [`Measures::path_length`] alone.
    pub fn path_length(&self) -> u64 {
        let steps = self.tracks().iter().flat_map(|track| track.windows(2));
        let moves = steps.filter(|pair| pair[0].position.stage == pair[1].position.stage);
        self.map().tick().to_whole_units(moves.map(|pair| u64::from(pair[1].length)).sum())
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
            Objective::Delay | Objective::Time => 0,
        };
        let mut totals = Totals { coordination, effort: Effort::default(), finishing: 0 };
        let agents = self.instance().courses().iter().zip(self.tracks());
        for ((course, track), finish) in agents.zip(&self.validated().finish_ticks) {
            totals.finishing += finish * u64::from(course.priority);
            for pair in track.windows(2) {
                totals.effort.add_step(course, pair[0].position, pair[1].position, pair[1].length);
            }
        }
        totals
    }
}

fn count_pairs_of_arrivals(arrivals: &Queues, agent_count: usize) -> u64 {
    let mut own_visits = vec![0u32; agent_count];
    let mut edges = 0;
    for queue in arrivals.iter().filter(|queue| queue.len() > 1) {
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

/// Keeps for each patch a bit for each agent of one block that visits it, and so takes a word of
/// work where going through the visitors would take one each.
fn count_unique_pairs(plan: &Plan) -> u64 {
    const WORDS: usize = 8;
    let space = plan.map().space();
    // Only patches with several visits get a row, and the rest share row 0, which stays empty.
    let mut rows = 0;
    let row = |queue: &[_]| {
        if queue.len() > 1 {
            rows += 1;
            rows
        } else {
            0
        }
    };
    let row_of: Vec<u32> = plan.queues().iter().map(row).collect();
    let rows_of = |track: &Track| {
        let mut rows = Vec::with_capacity(track.len());
        for step in track {
            rows.extend(
                space.patches(step.position.pose).iter().map(|patch| row_of[patch.index()]),
            );
        }
        rows.retain(|&row| row > 0);
        rows
    };
    let tracks: Vec<Vec<u32>> = plan.tracks().iter().map(rows_of).collect();
    let (mut visitors, mut pairs) = (vec![[0u64; WORDS]; rows as usize + 1], 0);
    for first in (0..tracks.len()).step_by(64 * WORDS) {
        visitors.fill([0; WORDS]);
        // An agent is entered only after its own count, so each pair counts once.
        for (place, rows) in tracks[first..].iter().enumerate() {
            let mut met = [0; WORDS];
            for &row in rows {
                met = std::array::from_fn(|word| met[word] | visitors[row as usize][word]);
            }
            pairs += met.iter().map(|word| u64::from(word.count_ones())).sum::<u64>();
            for &row in rows.iter().take_while(|_| place < 64 * WORDS) {
                visitors[row as usize][place / 64] |= 1 << (place % 64);
            }
        }
    }
    pairs
}
