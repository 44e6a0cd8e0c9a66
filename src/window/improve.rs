//! Neighbourhood search on a window (MAPF-LNS: Li et al., 2021; Jiang et al., 2024). A delayed
//! robot and those in its way are planned again, one after another. Their new routes are accepted
//! if the weighted delay does not increase.
//!
//! Each worker has a reservation table of its own. Workers agree through one log of changes: a
//! change joins the log only if it conflicts with none of those that its worker had not seen.

use std::sync::Arc;

use crate::tuning::window::{FRUITLESS_PASSES, LARGEST_GROUP};
use parking_lot::Mutex;

use super::reservations::{FOREVER, PoseSpan, TimedReservations};
use super::robot::{RobotIndex, Window, WindowRobot};
use super::route::TimedStep;
use super::sipp::{Request, Sipp};
use super::time::Time;
use crate::work::{Budget, CommitLog, Version};

/// One robot's route, and its delay.
#[derive(Clone)]
struct PricedRoute {
    steps: Arc<[TimedStep]>,
    delay: Time,
}

type Change = Arc<[(RobotIndex, PricedRoute)]>;

/// What a worker keeps from call to call.
pub(super) struct Scratch {
    reservations: TimedReservations,
    sipp: Sipp,
    random: fastrand::Rng,
    /// The groups that it has planned again, and those that gained, since these were last taken.
    pub attempts: u64,
    pub improvements: u64,
}

impl Scratch {
    pub fn new(random: fastrand::Rng) -> Scratch {
        Scratch {
            reservations: TimedReservations::default(),
            sipp: Sipp::new(),
            random,
            attempts: 0,
            improvements: 0,
        }
    }
}

/// What the workers of one call share.
pub(super) struct Improvement<'a> {
    window: Window<'a>,
    robots: &'a [WindowRobot<'a>],
    first: Vec<PricedRoute>,
    changes: Mutex<CommitLog<Change>>,
}

impl<'a> Improvement<'a> {
    pub fn new(
        window: Window<'a>,
        robots: &'a [WindowRobot<'a>],
        routes: Vec<Vec<TimedStep>>,
    ) -> Self {
        let priced = |(robot, steps): (&WindowRobot, Vec<TimedStep>)| PricedRoute {
            delay: if robot.is_frozen { 0 } else { robot.delay(window, &steps) },
            steps: steps.into(),
        };
        let first = robots.iter().zip(routes).map(priced).collect();
        Improvement { window, robots, first, changes: Mutex::new(CommitLog::new(usize::MAX)) }
    }

    pub fn has_delay(&self) -> bool {
        self.first.iter().any(|priced| priced.delay > 0)
    }

    /// Any number of workers may do this at once.
    pub fn work(&self, scratch: &mut Scratch, budget: &Budget) {
        let space = self.window.graph.map.space();
        scratch.reservations.reset(space, self.robots);
        for (id, priced) in (0..).map(RobotIndex).zip(&self.first) {
            scratch.reservations.enter(space, id, &priced.steps, FOREVER);
            scratch.sipp.work += priced.steps.len() as u64 / 2;
        }
        let mut worker = Worker {
            shared: self,
            scratch,
            current: self.first.clone(),
            seen: Version::default(),
            group: Vec::new(),
            routes: Vec::new(),
        };
        worker.improve(budget);
    }

    /// Each robot's route after all changes.
    pub fn finish(self) -> Vec<Arc<[TimedStep]>> {
        let mut current = self.first;
        let log = self.changes.into_inner();
        let changes = log.since(Version::default()).into_iter().flatten();
        for (id, priced) in changes.flat_map(|change| change.iter()) {
            current[id.index()] = priced.clone();
        }
        current.into_iter().map(|priced| priced.steps).collect()
    }
}

struct Worker<'a> {
    shared: &'a Improvement<'a>,
    scratch: &'a mut Scratch,
    /// Each robot's route after the changes that this worker has seen.
    current: Vec<PricedRoute>,
    seen: Version,
    group: Vec<RobotIndex>,
    /// The group's new routes, with their delays. It may be longer than the group.
    routes: Vec<(Vec<TimedStep>, Time)>,
}

impl Worker<'_> {
    fn improve(&mut self, budget: &Budget) {
        let mut order: Vec<RobotIndex> =
            (0..self.current.len()).map(RobotIndex::from_index).collect();
        let mut fruitless = 0;
        while fruitless < FRUITLESS_PASSES {
            fruitless += 1;
            self.scratch.random.shuffle(&mut order);
            for &seed in &order {
                if self.current[seed.index()].delay == 0 {
                    continue;
                }
                // A delay of less than one drive is seldom worth an attempt.
                let bar = self.shared.window.graph.scale.drive_time;
                if self.current[seed.index()].delay < self.scratch.random.u32(..=bar) {
                    continue;
                }
                budget.charge(std::mem::take(&mut self.scratch.sipp.work));
                if budget.share_used() >= 1.0 {
                    return;
                }
                self.catch_up();
                self.choose_group(seed);
                self.scratch.attempts += 1;
                if self.attempt() {
                    self.scratch.improvements += 1;
                    fruitless = 0;
                }
            }
        }
    }

    /// Chooses the neighbourhood: a robot, and some of those that keep it or each other from better
    /// routes.
    fn choose_group(&mut self, seed: RobotIndex) {
        let size = self.scratch.random.usize(1..=LARGEST_GROUP);
        self.group.clear();
        self.group.push(seed);
        for _ in 0..size {
            if self.group.len() < size {
                let walker = self.group[self.scratch.random.usize(..self.group.len())];
                self.walk(walker, size);
            }
        }
        self.group.truncate(size);
        // Half of the time, the delayed robot is planned first.
        let first = usize::from(self.scratch.random.bool());
        self.scratch.random.shuffle(&mut self.group[first..]);
    }

    /// Follows a robot's heuristic from some step of its route, and adds the robots that it would
    /// meet.
    fn walk(&mut self, id: RobotIndex, size: usize) {
        let (Improvement { window, robots, .. }, random) = (self.shared, &mut self.scratch.random);
        let (graph, robot, steps) =
            (window.graph, &robots[id.index()], &self.current[id.index()].steps);
        let start = steps
            [random.usize(robot.fixed..steps.len()).min(random.usize(robot.fixed..steps.len()))];
        let (mut pose, mut stage, mut now) = (start.pose, start.stage, start.arrival);
        let group = &mut self.group;
        for _ in 0..2 * window.end / graph.scale.drive_time {
            let costs = robot.costs_at(graph, pose, stage);
            let stop = costs.stop(graph);
            let priced = graph.edges(pose).iter().filter_map(|edge| {
                let noise = random.u32(..=graph.scale.drive_time);
                Some((costs.of_edge(graph, edge)?.0.saturating_add(noise), edge.to, edge.duration))
            });
            let best = || priced.min().map(|(_, to, duration)| (to, duration));
            let Some((to, duration)) = stop.or_else(best) else { break };
            let span =
                PoseSpan { pose: to, from: now, until: now + duration + graph.scale.drive_time };
            self.scratch.reservations.visit(&graph.space, span, |other| {
                if !group.contains(&other) && !robots[other.index()].is_frozen {
                    group.push(other);
                }
            });
            self.scratch.sipp.work += 2;
            pose = to;
            stage += u32::from(stop.is_some());
            now += duration;
            if group.len() >= size || now >= window.end || !costs.is_travelling() {
                break;
            }
        }
    }

    /// Plans the group again. Returns whether that has gained anything.
    fn attempt(&mut self) -> bool {
        let Improvement { window, robots, .. } = *self.shared;
        let (space, Scratch { reservations, sipp, random, .. }) =
            (window.graph.map.space(), &mut *self.scratch);
        let weight = |id: RobotIndex| u64::from(robots[id.index()].weight);
        let fixed = |id: RobotIndex| &self.current[id.index()].steps[..=robots[id.index()].fixed];
        let mut allowance = 0;
        for &id in &self.group {
            let PricedRoute { steps, delay } = &self.current[id.index()];
            allowance += weight(id) * u64::from(*delay);
            sipp.work += steps.len() as u64;
        }
        // A search ignores its own robot's reservations. The others keep just the time to get away.
        for &id in &self.group[1..] {
            let steps = &self.current[id.index()].steps;
            let ready = steps[fixed(id).len() - 1].arrival.max(robots[id.index()].ready);
            let left = steps.get(fixed(id).len()).map_or(FOREVER, |next| next.arrival);
            reservations.remove(space, id, steps);
            reservations.enter(
                space,
                id,
                fixed(id),
                left.min(ready + window.graph.scale.drive_time),
            );
        }
        self.routes.resize_with(self.routes.len().max(self.group.len()), Default::default);
        let mut planned = 0;
        for (&id, (route, delay)) in self.group.iter().zip(&mut self.routes) {
            let most = (allowance / weight(id)).min(u64::from(Time::MAX / 2)) as Time;
            let request = Request {
                window,
                reservations,
                id,
                robot: &robots[id.index()],
                fixed: fixed(id),
                most,
            };
            let Some(found) = sipp.run(&request, route, random) else { break };
            *delay = found;
            allowance -= weight(id) * u64::from(found);
            reservations.remove(
                space,
                id,
                if planned == 0 { &self.current[id.index()].steps } else { fixed(id) },
            );
            reservations.enter(space, id, route, FOREVER);
            planned += 1;
        }
        let is_kept = planned == self.group.len() && self.publish();
        if !is_kept {
            self.undo(planned);
        }
        is_kept && allowance > 0
    }

    fn undo(&mut self, planned: usize) {
        let (space, reservations) =
            (self.shared.window.graph.map.space(), &mut self.scratch.reservations);
        for (index, &id) in self.group.iter().enumerate().skip(usize::from(planned == 0)) {
            let steps = &self.current[id.index()].steps;
            let fixed = &steps[..=self.shared.robots[id.index()].fixed];
            reservations.remove(
                space,
                id,
                if index < planned { &self.routes[index].0 } else { fixed },
            );
            reservations.enter(space, id, steps, FOREVER);
        }
    }

    /// Adds the group's new routes to the log, unless another worker's change conflicts with them.
    fn publish(&mut self) -> bool {
        let space = self.shared.window.graph.map.space();
        let replanned = self.group.iter().zip(&self.routes);
        let changed =
            replanned.filter(|(id, (route, _))| route[..] != self.current[id.index()].steps[..]);
        let priced = |(&id, (route, delay)): (&RobotIndex, &(Vec<TimedStep>, Time))| {
            (id, PricedRoute { steps: route.as_slice().into(), delay: *delay })
        };
        let change: Change = changed.map(priced).collect();
        while !change.is_empty() {
            if self.shared.changes.lock().append(self.seen, Arc::clone(&change)) {
                self.seen = self.seen.next();
                break;
            }
            let Some(unseen) = self.unseen().into_iter().next() else { return false };
            let clashes = |(id, priced): &(RobotIndex, PricedRoute)| {
                self.group.contains(id)
                    || self.scratch.reservations.meets(space, *id, &priced.steps, &self.group)
            };
            if unseen.iter().any(clashes) {
                return false;
            }
            self.take_over(&unseen);
        }
        for (id, priced) in change.iter() {
            self.current[id.index()] = priced.clone();
        }
        true
    }

    fn catch_up(&mut self) {
        self.unseen().iter().for_each(|change| self.take_over(change));
    }

    fn unseen(&self) -> Vec<Change> {
        self.shared.changes.lock().since(self.seen).into_iter().flatten().cloned().collect()
    }

    fn take_over(&mut self, change: &Change) {
        let space = self.shared.window.graph.map.space();
        for (id, priced) in change.iter() {
            let old = std::mem::replace(&mut self.current[id.index()], priced.clone());
            self.scratch.reservations.remove(space, *id, &old.steps);
            self.scratch.reservations.enter(space, *id, &priced.steps, FOREVER);
        }
        self.seen = self.seen.next();
    }
}
