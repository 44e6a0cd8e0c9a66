//! Runs of the plan at odd speeds, which show of most pairs of vertices that no path joins them.
//!
//! A path keeps its ends in order in every run, so one run that has them the other way round rules
//! it out, as in Yildirim, Chaoji and Zaki (2010). Half of the runs go from the end of the plan.

use super::graph::{Graph, NONE};
use super::record::{Moments, Record, Times};

/// In each run one agent in this many takes up to so long for a step, and the rest no time at all.
/// A large fleet has fewer of them, or each would soon be held up by another.
const LEAST_SLOW_ODDS: usize = 12;
const SLOWEST: i16 = 32;

/// Fills in the moments of each record.
pub(super) fn run(graph: &Graph, records: &mut [Record]) {
    let mut random = fastrand::Rng::with_seed(0);
    let odds = graph.agent_count.isqrt().max(LEAST_SLOW_ODDS);
    let mut pace = || {
        std::array::from_fn(|_| if random.usize(..odds) == 0 { random.i16(1..=SLOWEST) } else { 0 })
    };
    let paces: Vec<Times> = (0..graph.agent_count).map(|_| pace()).collect();
    let after = |[one, other]: [Times; 2], pace: &Times| -> Times {
        std::array::from_fn(|run| one[run].max(other[run]).saturating_add(pace[run]))
    };
    let at = |records: &[Record], position: u32| match position {
        NONE => Moments::default(),
        _ => records[position as usize].moments,
    };
    for (position, vertex) in graph.vertices.iter().enumerate() {
        let before =
            [vertex.previous, vertex.awaited].map(|other| at(records, other).since_the_start);
        records[position].moments.since_the_start =
            after(before, &paces[vertex.visit.agent.index()]);
    }
    for (position, vertex) in graph.vertices.iter().enumerate().rev() {
        let later = [vertex.next, vertex.released].map(|other| at(records, other).until_the_end);
        records[position].moments.until_the_end = after(later, &paces[vertex.visit.agent.index()]);
    }
}
