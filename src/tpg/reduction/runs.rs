//! Runs of the plan at odd speeds, which show of most pairs of vertices that no path joins them.
//!
//! A path keeps its ends in order in every run, so one run that has them the other way round rules
//! it out, as in Yildirim, Chaoji and Zaki (2010). Half of the runs go from the end of the plan.

use super::graph::{Graph, NONE};

const RUNS: usize = 8;

/// In each run one agent in this many takes up to so long for a step, and the rest no time at all.
const SLOW_ODDS: u32 = 12;
const SLOWEST: i16 = 32;

/// Times that stop rising only rule out less.
type Times = [i16; RUNS];

#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Moments {
    since_the_start: Times,
    until_the_end: Times,
}

impl Moments {
    /// False proves that no path leads from this vertex to the other.
    #[inline]
    pub fn may_precede(&self, other: &Moments) -> bool {
        let mut is_reversed = false;
        for run in 0..RUNS {
            is_reversed |= self.since_the_start[run] > other.since_the_start[run];
            is_reversed |= self.until_the_end[run] < other.until_the_end[run];
        }
        !is_reversed
    }
}

/// By position.
pub(super) fn run(graph: &Graph) -> Vec<Moments> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut pace = || {
        std::array::from_fn(
            |_| if random.u32(..SLOW_ODDS) == 0 { random.i16(1..=SLOWEST) } else { 0 },
        )
    };
    let paces: Vec<Times> = (0..graph.agent_count).map(|_| pace()).collect();
    let after = |[one, other]: [Times; 2], pace: &Times| -> Times {
        std::array::from_fn(|run| one[run].max(other[run]).saturating_add(pace[run]))
    };
    let mut moments = vec![Moments::default(); graph.vertices.len()];
    let at = |moments: &[Moments], position: u32| match position {
        NONE => Moments::default(),
        _ => moments[position as usize],
    };
    for (position, vertex) in graph.vertices.iter().enumerate() {
        let before =
            [vertex.previous, vertex.awaited].map(|other| at(&moments, other).since_the_start);
        moments[position].since_the_start = after(before, &paces[vertex.visit.agent.index()]);
    }
    for (position, vertex) in graph.vertices.iter().enumerate().rev() {
        let later = [vertex.next, vertex.released].map(|other| at(&moments, other).until_the_end);
        moments[position].until_the_end = after(later, &paces[vertex.visit.agent.index()]);
    }
    moments
}
