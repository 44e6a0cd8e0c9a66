//! The open and closed lists of the safe-interval search. All storage is reused between searches.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::timeline::IntervalId;
use super::visit::{Time, TimedVisit};
use crate::ids::typed_id;

typed_id! {
    /// A state of one search, counted in the order in which they were found.
    pub(super) StateId
}

/// A way to reach a position within one of its safe intervals.
#[derive(Clone, Copy)]
pub(super) struct State {
    pub visit: TimedVisit,
    pub interval: IntervalId,
    /// Those of the way here, and of waiting to the end of the interval.
    pub conflicts: u32,
    /// A bit for each of the pose's patches that the agent took too early to finish on it.
    pub taken_early: u32,
    pub parent: Option<StateId>,
}

impl State {
    /// Whether it can do all that another of its bucket can, as soon and with as few
    /// conflicts.
    #[inline]
    fn dominates(&self, other: &State) -> bool {
        self.visit.arrival <= other.visit.arrival
            && self.conflicts <= other.conflicts
            && self.taken_early & !other.taken_early == 0
    }
}

/// The state of the least priority is expanded first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Priority {
    pub conflicts: u32,
    /// When the agent could finish.
    pub estimate: Time,
    pub remaining: Time,
    /// Random, since a fixed preference would send all agents down the same lanes.
    pub tie_break: u32,
}

struct Entry {
    state: State,
    /// The previous entry of the same bucket.
    rival: Option<StateId>,
    is_dominated: bool,
}

/// The states of one safe interval and one stage.
struct Bucket {
    stage: u32,
    latest: Option<StateId>,
    /// That of another stage in the same interval.
    next: Option<u32>,
}

#[derive(Default)]
pub(super) struct Frontier {
    entries: Vec<Entry>,
    /// By safe interval.
    first_buckets: Vec<Option<u32>>,
    buckets: Vec<Bucket>,
    open: BinaryHeap<Reverse<(Priority, StateId)>>,
}

impl Frontier {
    pub fn bytes(&self) -> usize {
        self.entries.capacity() * size_of::<Entry>()
            + self.first_buckets.capacity() * size_of::<Option<u32>>()
            + self.buckets.capacity() * size_of::<Bucket>()
            + self.open.capacity() * size_of::<(Priority, StateId)>()
    }

    pub fn reset(&mut self) {
        self.entries.clear();
        self.first_buckets.clear();
        self.buckets.clear();
        self.open.clear();
    }

    /// The path to a state, backwards.
    pub fn visits_back_from(&self, state: &State) -> impl Iterator<Item = TimedVisit> {
        let parent = |state: &State| Some(self.entries[state.parent?.index()].state);
        std::iter::successors(Some(*state), parent).map(|state| state.visit)
    }

    /// Adds a state unless another dominates it.
    #[inline]
    pub fn push(&mut self, state: State, priority: Priority) {
        let bucket = self.bucket(state.interval, state.visit.position.stage);
        let mut rival = self.buckets[bucket].latest;
        while let Some(id) = rival {
            let entry = &mut self.entries[id.index()];
            if entry.state.dominates(&state) {
                return;
            }
            entry.is_dominated |= state.dominates(&entry.state);
            rival = entry.rival;
        }
        let id = StateId::from_index(self.entries.len());
        let rival = self.buckets[bucket].latest.replace(id);
        self.entries.push(Entry { state, rival, is_dominated: false });
        self.open.push(Reverse((priority, id)));
    }

    /// The index of a bucket, which is made if need be.
    #[inline]
    fn bucket(&mut self, interval: IntervalId, stage: u32) -> usize {
        if interval.index() >= self.first_buckets.len() {
            self.first_buckets.resize(interval.index() + 1, None);
        }
        let first = &mut self.first_buckets[interval.index()];
        let mut next = *first;
        while let Some(index) = next {
            let bucket = &self.buckets[index as usize];
            if bucket.stage == stage {
                return index as usize;
            }
            next = bucket.next;
        }
        let next = first.replace(self.buckets.len() as u32);
        self.buckets.push(Bucket { stage, latest: None, next });
        self.buckets.len() - 1
    }

    pub fn pop(&mut self) -> Option<(StateId, State)> {
        loop {
            let Reverse((_, id)) = self.open.pop()?;
            let entry = &self.entries[id.index()];
            if !entry.is_dominated {
                return Some((id, entry.state));
            }
        }
    }
}
