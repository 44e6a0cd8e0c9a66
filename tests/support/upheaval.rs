//! Random changes of plan, made through a manager that keeps its own account of them.

use std::collections::{BTreeMap, BTreeSet};

use socbs::{AgentId, Changes, Error, ExecutionError, LocationId, Replanned, Solver, Task};

use super::manager::{Closed, Manager};
use super::traffic::by_work;

/// How often each hard case came up.
pub type Tally = BTreeMap<&'static str, usize>;

#[derive(Clone, Copy)]
enum Fate {
    Goal(LocationId),
    Removed,
    Broken,
}

#[derive(Default)]
struct Wishes {
    changes: Changes,
    fates: BTreeMap<AgentId, Fate>,
    added: Vec<Task>,
    blocks: BTreeMap<LocationId, bool>,
    /// What was closed when they were made.
    closed: Closed,
}

pub struct Upheaval<'a> {
    pub manager: Manager,
    pub random: &'a mut fastrand::Rng,
    pub tally: &'a mut Tally,
    /// The workers of each search.
    pub threads: usize,
    /// A replan that was left under way, for the next to overtake.
    pub unfinished: Option<Replanned>,
}

impl Upheaval<'_> {
    pub fn stir(&mut self, most: usize) {
        for _ in 0..self.random.usize(..most) {
            if self.random.u8(..16) == 0 {
                self.manager.give_or_lift_an_order(self.random);
            }
            self.manager.stir(self.random);
        }
    }

    pub fn abandon(&mut self) {
        self.manager.executor.abandon_replan();
        self.resume();
    }

    /// Asks for random changes, and ends the replan in a random way.
    pub fn replan(&mut self) {
        let wishes = self.wish();
        let mut options = by_work([0, 300, 5000, 20_000, 20_000][self.random.usize(..5)]);
        (options.seed, options.first) = (self.random.u64(..), self.random.bool());
        options.threads = self.threads;
        let mut solver = Solver::new(&options);
        if self.random.u8(..4) == 0 {
            return match self.manager.executor.replan(&wishes.changes, &mut solver) {
                Err(Error::Execution(_)) => self.refused(),
                outcome => self.conclude(&wishes, outcome.unwrap()),
            };
        }
        let Ok(replan) = self.manager.executor.begin_replan(&wishes.changes) else {
            return self.refused();
        };
        let closing = wishes.blocks.iter().filter(|block| *block.1).map(|block| *block.0);
        self.manager.replanning = Some(closing.collect());
        self.manager.is_replan_dropped = false;
        let stopping = wishes.fates.iter().filter(|fate| !matches!(fate.1, Fate::Goal(_)));
        self.manager.halted = stopping.map(|fate| *fate.0).collect();
        self.manager.take_releases();
        self.expect_stale();
        let before = self.steps_reported();
        self.stir(40);
        if self.steps_reported() > before {
            self.count("moved meanwhile");
        }
        let replanned = replan.solve(&mut solver);
        match self.random.u8(..8) {
            0 => self.unfinished = Some(replanned),
            1 => {
                drop(replanned);
                self.manager.is_replan_dropped = true;
                self.count("dropped");
            }
            2 => {
                self.unfinished = Some(replanned);
                self.abandon();
            }
            _ => {
                let outcome = self.manager.executor.finish_replan(replanned).unwrap();
                self.conclude(&wishes, outcome);
            }
        }
    }

    fn wish(&mut self) -> Wishes {
        let mut wishes = Wishes { closed: self.manager.closed.clone(), ..Wishes::default() };
        let count = self.manager.executor.map().location_count() as u32;
        wishes.changes.set_runway([0, 0, 1, 3, u32::MAX][self.random.usize(..5)]);
        for _ in 0..self.random.u8(..3) {
            let [here, there] = [(); 2].map(|()| LocationId(self.random.u32(..count)));
            let records = &self.manager.records;
            let broken = records.iter().find(|entry| entry.1.is_broken).map(|entry| *entry.0);
            let anyone = self.random.choice(records.keys().copied());
            let blocked = self.random.choice(self.manager.blocked.iter().copied());
            match (self.random.u8(..12), anyone, broken, blocked) {
                (0..4, Some(agent), ..) | (4..6, _, Some(agent), _) => {
                    wishes.changes.set_goal(agent, here);
                    wishes.fates.insert(agent, Fate::Goal(here));
                }
                (6, Some(agent), ..) => {
                    wishes.changes.remove_agent(agent);
                    wishes.fates.insert(agent, Fate::Removed);
                }
                (7, Some(agent), ..) => {
                    self.manager.settle(agent);
                    wishes.changes.break_down(agent);
                    wishes.fates.insert(agent, Fate::Broken);
                }
                (8, ..) | (9, .., None) => {
                    wishes.changes.block(here);
                    wishes.blocks.insert(here, true);
                }
                (9 | 10, .., Some(location)) => {
                    wishes.changes.unblock(location);
                    wishes.blocks.insert(location, false);
                }
                _ => {
                    wishes.changes.add_agent(Task { start: here, goal: there });
                    wishes.added.push(Task { start: here, goal: there });
                }
            }
        }
        wishes
    }

    fn conclude(&mut self, wishes: &Wishes, outcome: socbs::ReplanOutcome) {
        self.count(if outcome.adopted { "adopted" } else { "failed" });
        assert_eq!(outcome.added.len(), if outcome.adopted { wishes.added.len() } else { 0 });
        if outcome.adopted {
            wishes.fates.iter().for_each(|(&agent, &fate)| self.befall(agent, fate));
            for (&agent, &task) in outcome.added.iter().zip(&wishes.added) {
                self.manager.enrol(agent, task);
                self.count("added");
            }
            for (&location, &is_blocked) in &wishes.blocks {
                let blocked = &mut self.manager.blocked;
                _ = if is_blocked { blocked.insert(location) } else { blocked.remove(&location) };
                self.count(if is_blocked { "blocked" } else { "unblocked" });
            }
            self.manager.may_fall_short = !wishes.closed.is_empty();
            self.expect_detours(&wishes.closed);
        }
        self.resume();
    }

    /// A new route may cross a closure, or stop short, only where there is no way round.
    fn expect_detours(&mut self, closed: &Closed) {
        let manager = &self.manager;
        let mut avoided = closed.clone();
        avoided.locations.extend(&manager.blocked);
        let broken = manager.records.values().filter(|record| record.is_broken);
        avoided.locations.extend(broken.map(|record| record.goal));
        let mut cases = Vec::new();
        for (&agent, record) in &manager.records {
            let route = &manager.executor.route(agent).unwrap()[record.owned().len() - 1..];
            let crossing = route.windows(2).position(|pair| closed.forbids(pair[0], pair[1]));
            let stop = route[crossing.unwrap_or(route.len() - 1)];
            if crossing.is_none() && stop == record.goal {
                continue;
            }
            let mut reached = BTreeSet::from([stop]);
            while let Some(edge) = manager.executor.map().edges().find(|edge| {
                let leads_on = reached.contains(&edge.from) && !reached.contains(&edge.to);
                leads_on && !avoided.forbids(edge.from, edge.to)
            }) {
                reached.insert(edge.to);
            }
            assert!(!reached.contains(&record.goal), "{agent} could go round");
            cases.push("cut off");
        }
        cases.into_iter().for_each(|case| self.count(case));
    }

    fn befall(&mut self, agent: AgentId, fate: Fate) {
        let record = self.manager.records.get_mut(&agent).unwrap();
        let case = match fate {
            Fate::Goal(goal) => {
                record.goal = goal;
                if std::mem::take(&mut record.is_broken) { "repaired" } else { "new goal" }
            }
            Fate::Broken => {
                record.trail.truncate(record.reported as usize + 1);
                (record.goal, record.is_broken) = (record.trail[record.reported as usize], true);
                "broken"
            }
            Fate::Removed => {
                self.manager.records.remove(&agent);
                self.manager.floor.lift(agent.0);
                "removed"
            }
        };
        self.count(case);
    }

    fn resume(&mut self) {
        self.manager.replanning = None;
        self.manager.halted.clear();
        self.manager.take_releases();
        self.expect_stale();
    }

    fn refused(&mut self) {
        self.count("refused");
        self.manager.audit();
    }

    fn expect_stale(&mut self) {
        if let Some(replanned) = self.unfinished.take() {
            let result = self.manager.executor.finish_replan(replanned);
            assert!(matches!(result, Err(Error::Execution(ExecutionError::StaleReplan))));
            self.manager.audit();
            self.count("stale");
        }
    }

    fn steps_reported(&self) -> u32 {
        self.manager.records.values().map(|record| record.reported).sum()
    }

    fn count(&mut self, case: &'static str) {
        *self.tally.entry(case).or_default() += 1;
    }
}
