//! Passes that were refused, so that none is tried again before something has changed.
//!
//! The invariant: an agent has a refusal exactly when it is listed, once, among the watchers of the
//! agent that the refusal names, and that one has yet to reach the step named. A refusal is of the
//! agent's next step, and ends with its release.
//!
//! A refusal only spares work. It never keeps an agent from going in its turn, so it cannot deadlock.

use super::{Arrival, ExecutionGraph, Slot};

#[derive(Clone, Copy)]
struct Refusal {
    step: u32,
    until: Arrival,
}

/// Both lists are by slot.
#[derive(Clone)]
pub(super) struct Refusals {
    refusals: Vec<Option<Refusal>>,
    watchers: Vec<Vec<Slot>>,
}

impl Refusals {
    pub fn new(graph: &ExecutionGraph) -> Refusals {
        let count = graph.robots().len();
        Refusals { refusals: vec![None; count], watchers: vec![Vec::new(); count] }
    }

    pub fn contains(&self, slot: Slot) -> bool {
        self.refusals[slot.index()].is_some()
    }

    /// For an agent that has no refusal.
    pub fn insert(&mut self, Arrival { slot, step }: Arrival, until: Arrival) {
        self.refusals[slot.index()] = Some(Refusal { step, until });
        self.watchers[until.slot.index()].push(slot);
    }

    pub fn remove(&mut self, slot: Slot) {
        if let Some(refusal) = self.refusals[slot.index()].take() {
            self.watchers[refusal.until.slot.index()].retain(|&watcher| watcher != slot);
        }
    }

    /// Ends the refusals that lasted until this arrival or one before it, and lists their agents.
    pub fn wake(&mut self, reached: Arrival, woken: &mut Vec<Slot>) {
        self.watchers[reached.slot.index()].retain(|&watcher| {
            let refusal = &mut self.refusals[watcher.index()];
            let is_over = refusal.is_some_and(|refusal| refusal.until.step <= reached.step);
            if is_over {
                *refusal = None;
                woken.push(watcher);
            }
            !is_over
        });
    }

    /// Whether the invariant holds.
    pub fn agree_with(&self, graph: &ExecutionGraph) -> bool {
        let is_sound = |slot: Slot| {
            let Some(Refusal { step, until }) = self.refusals[slot.index()] else { return true };
            let watched = graph.robot(until.slot);
            step == graph.robot(slot).permitted + 1
                && (watched.reached + 1..=watched.last()).contains(&until.step)
                && self.watchers[until.slot.index()].contains(&slot)
        };
        let listed: usize = self.watchers.iter().map(Vec::len).sum();
        listed == self.refusals.iter().flatten().count() && graph.slots().all(is_sound)
    }
}
