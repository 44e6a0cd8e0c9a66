//! All that a search reads of a vertex, in one line of the cache. A large plan is far larger than
//! any cache, so a search's time is its number of lines.

/// The number of random runs in each direction.
pub(super) const RUNS: usize = 8;

/// Times that stop rising only rule out less.
pub(super) type Times = [i16; RUNS];

/// When a vertex is reached in each run.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub(super) struct Moments {
    pub since_the_start: Times,
    pub until_the_end: Times,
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

#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Record {
    pub moments: Moments,
    pub agent: u32,
    /// Where a search goes on to from here: along the path, and along an edge.
    pub onward: [u32; 2],
    pub back: [u32; 2],
}
