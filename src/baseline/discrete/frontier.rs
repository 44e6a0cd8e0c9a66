//! The open, focal and closed lists of the low level. All storage is reused between searches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::clock::Timestep;
use crate::baseline::focal::focal_bound;
use crate::ids::PoseId;

/// The index of no state and no page.
pub(super) const NONE: u32 = u32::MAX;

const TIMESTEPS_PER_PAGE: u32 = 8;

/// A way to reach a location at a timestep.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub location: PoseId,
    pub timestep: Timestep,
    pub cost: u32,
    /// The least cost of a whole path that begins this way.
    pub estimate: u32,
    pub conflicts: u32,
    pub moves: u32,
    pub parent: u32,
    /// The agent stays here for good.
    pub is_final: bool,
}

struct Entry {
    state: State,
    /// The previous entry for the same location and timestep.
    rival: u32,
    is_open: bool,
}

/// The latest entry for each of a run of timesteps at one location.
struct Page {
    location: PoseId,
    number: u32,
    next: u32,
    entries: [u32; TIMESTEPS_PER_PAGE as usize],
}

#[derive(Default)]
pub(super) struct Frontier {
    entries: Vec<Entry>,
    /// By location. A search sees few timesteps at each, so the chains are short.
    first_page: Vec<u32>,
    pages: Vec<Page>,
    /// A rank in the high bits, and an index in the low 32.
    focal: BinaryHeap<Reverse<u128>>,
    /// The open entries above the bound, by estimate.
    waiting: BinaryHeap<Reverse<(u32, u128)>>,
    /// How many open entries have each estimate, from `floor` up.
    open_counts: Vec<u32>,
    floor: u32,
    least: u32,
    bound: u64,
    suboptimality: f64,
    horizon: Timestep,
}

impl Frontier {
    pub fn new(locations: usize, suboptimality: f64) -> Frontier {
        Frontier { first_page: vec![NONE; locations], suboptimality, ..Frontier::default() }
    }

    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.pages.capacity() * size_of::<Page>()
            + (self.focal.capacity() + 2 * self.waiting.capacity()) * size_of::<u128>()
            + (self.first_page.len() + self.open_counts.capacity()) * size_of::<u32>()
    }

    /// No path costs less than `floor`. All timesteps from `horizon` on count as one.
    pub fn reset(&mut self, floor: u32, horizon: Timestep) {
        for page in self.pages.drain(..) {
            self.first_page[page.location.index()] = NONE;
        }
        self.entries.clear();
        self.focal.clear();
        self.waiting.clear();
        self.open_counts.clear();
        (self.floor, self.least, self.horizon) = (floor, floor, horizon);
        self.bound = focal_bound(floor.into(), self.suboptimality);
    }

    /// No path is cheaper than this.
    pub fn lower_bound(&self) -> u32 {
        self.least
    }

    /// The greatest estimate in the focal list.
    pub fn bound(&self) -> u64 {
        self.bound
    }

    pub fn state(&self, index: u32) -> Option<&State> {
        self.entries.get(index as usize).map(|entry| &entry.state)
    }

    /// Adds a state unless a rival is as good in both cost and conflicts. Ranks take 96 bits.
    #[inline]
    pub fn push(&mut self, state: State, rank: impl FnOnce() -> u128) {
        let index = self.entries.len() as u32;
        let mut rival = NONE;
        if !state.is_final {
            let timestep = state.timestep.min(self.horizon);
            let page = self.page(state.location, timestep / TIMESTEPS_PER_PAGE);
            let slot = (timestep % TIMESTEPS_PER_PAGE) as usize;
            rival = self.pages[page].entries[slot];
            if !self.contest(&state, rival) {
                return;
            }
            self.pages[page].entries[slot] = index;
        }
        self.entries.push(Entry { state, rival, is_open: true });
        *self.open_count(state.estimate) += 1;
        let key = rank() << 32 | u128::from(index);
        if u64::from(state.estimate) <= self.bound {
            self.focal.push(Reverse(key));
        } else {
            self.waiting.push(Reverse((state.estimate, key)));
        }
    }

    /// The index of the open state of the lowest rank within the bound.
    pub fn pop(&mut self) -> Option<u32> {
        self.raise_bound()?;
        loop {
            let index = self.focal.pop()?.0 as u32;
            if self.close(index) {
                return Some(index);
            }
        }
    }

    /// `None` if nothing is open.
    fn raise_bound(&mut self) -> Option<()> {
        let counts = self.open_counts.get((self.least - self.floor) as usize..)?;
        let rise = counts.iter().position(|&count| count > 0)?;
        if rise > 0 {
            self.least += rise as u32;
            self.bound = focal_bound(self.least.into(), self.suboptimality);
            while let Some(&Reverse((estimate, key))) = self.waiting.peek()
                && u64::from(estimate) <= self.bound
            {
                self.waiting.pop();
                self.focal.push(Reverse(key));
            }
        }
        Some(())
    }

    /// Closes the rivals that a state beats, and tells whether it is unbeaten itself.
    #[inline]
    fn contest(&mut self, new: &State, mut rival: u32) -> bool {
        while let Some(&Entry { state: old, rival: next, .. }) = self.entries.get(rival as usize) {
            if old.cost <= new.cost && old.conflicts <= new.conflicts {
                return false;
            }
            if new.cost <= old.cost && new.conflicts <= old.conflicts {
                self.close(rival);
            }
            rival = next;
        }
        true
    }

    /// Whether the entry was open.
    fn close(&mut self, index: u32) -> bool {
        let entry = &mut self.entries[index as usize];
        let (was_open, estimate) = (std::mem::take(&mut entry.is_open), entry.state.estimate);
        *self.open_count(estimate) -= u32::from(was_open);
        was_open
    }

    #[inline]
    fn open_count(&mut self, estimate: u32) -> &mut u32 {
        let slot = estimate.saturating_sub(self.floor) as usize;
        if slot >= self.open_counts.len() {
            self.open_counts.resize(slot + 1, 0);
        }
        &mut self.open_counts[slot]
    }

    #[inline]
    fn page(&mut self, location: PoseId, number: u32) -> usize {
        let first = &mut self.first_page[location.index()];
        let mut index = *first as usize;
        while let Some(page) = self.pages.get(index) {
            if page.number == number {
                return index;
            }
            index = page.next as usize;
        }
        let next = std::mem::replace(first, self.pages.len() as u32);
        self.pages.push(Page { location, number, next, entries: [NONE; _] });
        self.pages.len() - 1
    }
}
