//! Makes a window better: a robot with regret and those in its way are planned again, one after
//! another, and kept if their weighted regret is no higher (Li et al., 2021; Jiang et al., 2024).
//!
//! Each worker has a timetable of its own. They agree through one list of changes: a change joins it
//! only if it meets none of those that its worker had not seen.

use std::sync::Arc;

use parking_lot::Mutex;

use super::brief::Stride;
use super::mover::{Mover, MoverId, Window};
use super::roads::Beats;
use super::search::{Request, Search};
use super::timetable::{FOREVER, Timetable};
use crate::work::Budget;

/// A worker stops early after so many passes over the fleet that gain nothing.
const BARREN_PASSES: u32 = 120;

/// The most robots that are planned again together.
const LARGEST_GROUP: usize = 5;

/// One robot's route, and its regret.
#[derive(Clone)]
pub(super) struct Entry {
    pub steps: Arc<[Stride]>,
    pub regret: Beats,
}

type Change = Arc<[(MoverId, Entry)]>;

/// What a worker keeps from call to call.
pub(super) struct Desk {
    timetable: Timetable,
    search: Search,
    random: fastrand::Rng,
}

impl Desk {
    pub fn new(random: fastrand::Rng) -> Desk {
        Desk { timetable: Timetable::default(), search: Search::new(), random }
    }
}

/// What the workers of one call share.
pub(super) struct Improvement<'a> {
    window: Window<'a>,
    movers: &'a [Mover<'a>],
    first: Vec<Entry>,
    changes: Mutex<Vec<Change>>,
}

impl<'a> Improvement<'a> {
    pub fn new(window: Window<'a>, movers: &'a [Mover<'a>], routes: Vec<Vec<Stride>>) -> Self {
        let entry = |(mover, steps): (&Mover, Vec<Stride>)| Entry {
            regret: if mover.is_frozen { 0 } else { mover.regret(window, &steps) },
            steps: steps.into(),
        };
        let first = movers.iter().zip(routes).map(entry).collect();
        Improvement { window, movers, first, changes: Mutex::default() }
    }

    pub fn has_regret(&self) -> bool {
        self.first.iter().any(|entry| entry.regret > 0)
    }

    /// Any number of workers may do this at once.
    pub fn work(&self, desk: &mut Desk, budget: &Budget) {
        let space = self.window.roads.map.space();
        desk.timetable.reset(space, self.movers);
        for (id, entry) in (0..).map(MoverId).zip(&self.first) {
            desk.timetable.enter(space, id, &entry.steps, FOREVER);
            desk.search.work += entry.steps.len() as u64 / 2;
        }
        let mut worker = Worker {
            shared: self,
            desk,
            entries: self.first.clone(),
            seen: 0,
            group: Vec::new(),
            routes: Vec::new(),
        };
        worker.improve(budget);
    }

    /// By robot.
    pub fn finish(self) -> Vec<Entry> {
        let mut entries = self.first;
        for (id, entry) in self.changes.into_inner().iter().flat_map(|change| change.iter()) {
            entries[id.index()] = entry.clone();
        }
        entries
    }
}

struct Worker<'a> {
    shared: &'a Improvement<'a>,
    desk: &'a mut Desk,
    /// By robot, after the changes seen.
    entries: Vec<Entry>,
    seen: usize,
    group: Vec<MoverId>,
    /// The group's new routes, with their regrets. It may be longer than the group.
    routes: Vec<(Vec<Stride>, Beats)>,
}

impl Worker<'_> {
    fn improve(&mut self, budget: &Budget) {
        let mut order: Vec<MoverId> = (0..self.entries.len()).map(MoverId::from_index).collect();
        let mut barren = 0;
        while barren < BARREN_PASSES {
            barren += 1;
            self.desk.random.shuffle(&mut order);
            for &seed in &order {
                if self.entries[seed.index()].regret == 0 {
                    continue;
                }
                // Less than a stride of regret is seldom worth an attempt.
                let bar = self.shared.window.roads.scale.stride;
                if self.entries[seed.index()].regret < self.desk.random.u32(..=bar) {
                    continue;
                }
                budget.charge(std::mem::take(&mut self.desk.search.work));
                if budget.share_used() >= 1.0 {
                    return;
                }
                self.catch_up();
                self.gather(seed);
                if self.attempt() {
                    barren = 0;
                }
            }
        }
    }

    /// Fills the group with a robot and some of those that keep it, or each other, from better routes.
    fn gather(&mut self, seed: MoverId) {
        let size = self.desk.random.usize(1..=LARGEST_GROUP);
        self.group.clear();
        self.group.push(seed);
        for _ in 0..size {
            if self.group.len() < size {
                let walker = self.group[self.desk.random.usize(..self.group.len())];
                self.walk(walker, size);
            }
        }
        self.group.truncate(size);
        // Half of the time, the robot that has the regret chooses first.
        let first = usize::from(self.desk.random.bool());
        self.desk.random.shuffle(&mut self.group[first..]);
    }

    /// Follows a robot's guide from some step of its route, and adds those that it would meet.
    fn walk(&mut self, id: MoverId, size: usize) {
        let (Improvement { window, movers, .. }, random) = (self.shared, &mut self.desk.random);
        let (roads, mover, steps) =
            (window.roads, &movers[id.index()], &self.entries[id.index()].steps);
        let start = steps
            [random.usize(mover.fixed..steps.len()).min(random.usize(mover.fixed..steps.len()))];
        let (mut pose, mut stage, mut now) = (start.pose, start.stage, start.arrival);
        let group = &mut self.group;
        for _ in 0..2 * window.end / roads.scale.stride {
            let want = mover.want(roads, pose, stage);
            let stop = want.stop(roads);
            let priced = roads.ways(pose).iter().filter_map(|way| {
                let noise = random.u32(..=roads.scale.stride);
                Some((want.of_way(roads, way)?.0.saturating_add(noise), way.to, way.beats))
            });
            let best = || priced.min().map(|(_, to, beats)| (to, beats));
            let Some((to, beats)) = stop.or_else(best) else { break };
            let span = (to, now, now + beats + roads.scale.stride);
            self.desk.timetable.visit(&roads.open, span, |other| {
                if !group.contains(&other) && !movers[other.index()].is_frozen {
                    group.push(other);
                }
            });
            self.desk.search.work += 2;
            pose = to;
            stage += u32::from(stop.is_some());
            now += beats;
            if group.len() >= size || now >= window.end || want.leg.is_none() {
                break;
            }
        }
    }

    /// Plans the group again. Returns whether that has gained anything.
    fn attempt(&mut self) -> bool {
        let Improvement { window, movers, .. } = *self.shared;
        let (space, Desk { timetable, search, random }) =
            (window.roads.map.space(), &mut *self.desk);
        let weight = |id: MoverId| u64::from(movers[id.index()].weight);
        let fixed = |id: MoverId| &self.entries[id.index()].steps[..=movers[id.index()].fixed];
        let mut allowance = 0;
        for &id in &self.group {
            let Entry { steps, regret } = &self.entries[id.index()];
            allowance += weight(id) * u64::from(*regret);
            search.work += steps.len() as u64;
        }
        // A search ignores its own robot's holds. The others keep just the time to get away.
        for &id in &self.group[1..] {
            let steps = &self.entries[id.index()].steps;
            let ready = steps[fixed(id).len() - 1].arrival.max(movers[id.index()].ready);
            let left = steps.get(fixed(id).len()).map_or(FOREVER, |next| next.arrival);
            timetable.remove(space, id, steps);
            timetable.enter(space, id, fixed(id), left.min(ready + window.roads.scale.stride));
        }
        self.routes.resize_with(self.routes.len().max(self.group.len()), Default::default);
        let mut planned = 0;
        for (&id, (route, regret)) in self.group.iter().zip(&mut self.routes) {
            let most = (allowance / weight(id)).min(u64::from(Beats::MAX / 2)) as Beats;
            let request = Request {
                window,
                timetable,
                id,
                mover: &movers[id.index()],
                fixed: fixed(id),
                most,
            };
            let Some(found) = search.run(&request, route, random) else { break };
            *regret = found;
            allowance -= weight(id) * u64::from(found);
            timetable.remove(
                space,
                id,
                if planned == 0 { &self.entries[id.index()].steps } else { fixed(id) },
            );
            timetable.enter(space, id, route, FOREVER);
            planned += 1;
        }
        let is_kept = planned == self.group.len() && self.publish();
        if !is_kept {
            self.undo(planned);
        }
        is_kept && allowance > 0
    }

    fn undo(&mut self, planned: usize) {
        let (space, timetable) = (self.shared.window.roads.map.space(), &mut self.desk.timetable);
        for (index, &id) in self.group.iter().enumerate().skip(usize::from(planned == 0)) {
            let steps = &self.entries[id.index()].steps;
            let fixed = &steps[..=self.shared.movers[id.index()].fixed];
            timetable.remove(
                space,
                id,
                if index < planned { &self.routes[index].0 } else { fixed },
            );
            timetable.enter(space, id, steps, FOREVER);
        }
    }

    /// Adds the group's new routes to the changes, unless another worker's have got in their way.
    fn publish(&mut self) -> bool {
        let space = self.shared.window.roads.map.space();
        let news = self.group.iter().zip(&self.routes);
        let changed =
            news.filter(|(id, (route, _))| route[..] != self.entries[id.index()].steps[..]);
        let entry = |(&id, (route, regret)): (&MoverId, &(Vec<Stride>, Beats))| {
            (id, Entry { steps: route.as_slice().into(), regret: *regret })
        };
        let change: Change = changed.map(entry).collect();
        while !change.is_empty() {
            let mut changes = self.shared.changes.lock();
            let Some(unseen) = changes.get(self.seen).cloned() else {
                changes.push(Arc::clone(&change));
                self.seen += 1;
                break;
            };
            drop(changes);
            let clashes = |(id, entry): &(MoverId, Entry)| {
                self.group.contains(id)
                    || self.desk.timetable.meets(space, (*id, &entry.steps), &self.group)
            };
            if unseen.iter().any(clashes) {
                return false;
            }
            self.take_over(&unseen);
        }
        for (id, entry) in change.iter() {
            self.entries[id.index()] = entry.clone();
        }
        true
    }

    fn catch_up(&mut self) {
        let unseen = self.shared.changes.lock()[self.seen..].to_vec();
        unseen.iter().for_each(|change| self.take_over(change));
    }

    fn take_over(&mut self, change: &Change) {
        let space = self.shared.window.roads.map.space();
        for (id, entry) in change.iter() {
            let old = std::mem::replace(&mut self.entries[id.index()], entry.clone());
            self.desk.timetable.remove(space, *id, &old.steps);
            self.desk.timetable.enter(space, *id, &entry.steps, FOREVER);
        }
        self.seen += 1;
    }
}
