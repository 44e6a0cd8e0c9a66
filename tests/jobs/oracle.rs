//! Exhaustive search of a depot, moving one robot at a time. Headings make no difference to what can
//! be done, so it has none.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, HashMap, HashSet, VecDeque};

use socbs::{Ending, LocationId};

use crate::depot::{Depot, MODELS, Use, stops_to_make};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Robot {
    /// `None` once it has left.
    place: Option<Use>,
    stops_done: usize,
}

/// The robots after some moves, each of which began as soon as those before it allowed.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Timing {
    robots: Vec<Robot>,
    /// By robot, when its last move ended.
    clocks: Vec<u32>,
    /// When each location or edge was last given up.
    released: BTreeMap<Use, u32>,
}

pub struct Oracle<'a> {
    depot: &'a Depot,
    /// By robot, where it may end.
    homes: Vec<HashSet<Use>>,
    ways: HashMap<Use, Vec<Vec<Use>>>,
}

impl Oracle<'_> {
    pub fn new(depot: &Depot) -> Oracle<'_> {
        let locations = 0..depot.floor.location_count as u32;
        let places = locations.flat_map(|at| (0..MODELS).map(move |model| Use::at(at, model)));
        let places = Vec::from_iter(places.filter(|at| depot.may_stand(at.to, at.model)));
        let home = |job: &socbs::Job| {
            let mut done_at =
                job.stops.last().map_or(vec![job.start], |last| last.locations.clone());
            let before = job.stops.iter().rev().skip(1).find_map(|stop| stop.model);
            if !job.stops.is_empty() {
                done_at.retain(|at| depot.may_stand(at.0, before.unwrap_or(job.model).0));
            }
            let is_home = |here: &Use| match &job.ending {
                Ending::Rest => depot.may_rest(*here, &done_at),
                Ending::Park(places) => places.contains(&LocationId(here.to)),
                Ending::Leave => false,
                _ => done_at.contains(&LocationId(here.to)),
            };
            places.iter().copied().filter(is_home).collect()
        };
        let ways = places.iter().map(|&at| (at, depot.ways(at.to, at.model))).collect();
        Oracle { depot, homes: depot.jobs.iter().map(home).collect(), ways }
    }

    fn start(&self) -> Vec<Robot> {
        let robot = |job: &socbs::Job| Robot {
            place: Some(Use::at(job.start.0, job.model.0)),
            stops_done: 0,
        };
        self.depot.jobs.iter().map(robot).collect()
    }

    fn is_done(&self, robots: &[Robot]) -> bool {
        robots.iter().zip(&self.depot.jobs).zip(&self.homes).all(|((robot, job), homes)| {
            robot.stops_done == stops_to_make(job).len()
                && robot.place.is_none_or(|place| homes.contains(&place))
        })
    }

    /// What one robot can do next, with the way that it drives if it does.
    fn moves(&self, robots: &[Robot], index: usize) -> Vec<(Robot, &[Use])> {
        let (robot, job) = (robots[index], &self.depot.jobs[index]);
        let Some(here) = robot.place.filter(|_| job.ending != Ending::Pinned) else {
            return Vec::new();
        };
        let is_free = |used: &Use| {
            let others = robots.iter().enumerate().filter(|&(other, _)| other != index);
            others.filter_map(|(_, other)| other.place).all(|place| !self.depot.clash(place, *used))
        };
        let mut moves = Vec::new();
        match stops_to_make(job).get(robot.stops_done) {
            None if job.ending == Ending::Leave => {
                return vec![(Robot { place: None, ..robot }, &[])];
            }
            Some(stop) if stop.locations.contains(&LocationId(here.to)) => {
                let after = Use::at(here.to, stop.model.map_or(here.model, |model| model.0));
                if is_free(&after) && !self.depot.is_barred(after) {
                    moves.push((
                        Robot { place: Some(after), stops_done: robot.stops_done + 1 },
                        &[][..],
                    ));
                }
            }
            _ => {}
        }
        for way in self.ways[&here].iter().filter(|way| way.iter().all(is_free)) {
            moves.push((Robot { place: way.last().copied(), ..robot }, way));
        }
        moves
    }

    pub fn has_plan(&self) -> bool {
        self.fewest_moves().is_some()
    }

    /// Stops count as moves. `None` if there is no plan.
    pub fn fewest_moves(&self) -> Option<usize> {
        let (mut open, mut seen) = (VecDeque::from([(self.start(), 0)]), HashSet::new());
        while let Some((robots, moves)) = open.pop_front() {
            if self.is_done(&robots) {
                return Some(moves);
            }
            for index in 0..robots.len() {
                for (robot, _) in self.moves(&robots, index) {
                    let mut next = robots.clone();
                    next[index] = robot;
                    open.extend(seen.insert(next.clone()).then_some((next, moves + 1)));
                }
            }
        }
        None
    }

    /// The least sum of the times at which the robots' last moves end, each as often as its robot's
    /// priority, or `None` if that takes too long to tell. For a depot without turning, and in
    /// which a robot may stop anywhere.
    pub fn least_sum_of_ends(&self) -> Option<u32> {
        let jobs = &self.depot.jobs;
        let start =
            Timing { robots: self.start(), clocks: vec![0; jobs.len()], released: BTreeMap::new() };
        let (mut open, mut seen) = (BinaryHeap::from([Reverse((0, start))]), HashSet::new());
        while let Some(Reverse((sum, timing))) = open.pop().filter(|_| seen.len() < 5000) {
            if self.is_done(&timing.robots) {
                return Some(sum);
            }
            for (index, job) in jobs.iter().enumerate() {
                for (robot, way) in self.moves(&timing.robots, index) {
                    let next = self.after(&timing, index, robot, way);
                    let sum = sum + job.priority * (next.clocks[index] - timing.clocks[index]);
                    open.extend(seen.insert(next.clone()).then_some(Reverse((sum, next))));
                }
            }
        }
        None
    }

    /// Times one of [`Oracle::moves`].
    fn after(&self, timing: &Timing, index: usize, robot: Robot, way: &[Use]) -> Timing {
        let before = timing.robots[index];
        let is_needed =
            |used| way.iter().chain(&robot.place).any(|&own| self.depot.clash(own, used));
        let awaited = timing.released.iter().filter(|&(&used, _)| is_needed(used));
        let begins = awaited.map(|(_, &time)| time).fold(timing.clocks[index], u32::max);
        let length = match way.first() {
            Some(edge) => self.depot.floor.length(edge.from, edge.to).unwrap(),
            None if robot.place.is_none() => 0,
            None => self.depot.jobs[index].stops[before.stops_done].dwell as u32,
        };
        let mut next = timing.clone();
        next.robots[index] = robot;
        next.clocks[index] = begins + length;
        for &used in before.place.iter().chain(way.first()) {
            next.released.insert(used, begins + length);
        }
        next
    }

    /// Whether a plan costs less than `limit` when waiting is free, or `None` if that takes too
    /// long to tell. For a depot without turning, and in which a robot may stop anywhere.
    pub fn has_plan_below(&self, limit: f64, weight: f64) -> Option<bool> {
        let overlap = |one: &[Use; 2], other: &[Use; 2]| {
            one.iter().any(|&one| other.iter().any(|&other| self.depot.clash(one, other)))
        };
        let (robots, mut arrivals, mut cost) = (self.start(), Vec::new(), 0.0);
        arrivals.extend(robots.iter().map(|robot| [robot.place.unwrap(); 2]).enumerate());
        let (mut open, mut seen) = (vec![(robots, arrivals, cost)], HashMap::new());
        while let Some(state) = open.pop() {
            let robots;
            (robots, arrivals, cost) = state;
            if cost >= limit {
                continue;
            } else if self.is_done(&robots) {
                return Some(true);
            } else if seen.len() > 4000 {
                return None;
            }
            for (index, job) in self.depot.jobs.iter().enumerate() {
                let is_timed =
                    job.ending == Ending::Stay || robots[index].stops_done < job.stops.len();
                let fare = (1.0 - weight) * if is_timed { f64::from(job.priority) } else { 1.0 };
                for (robot, way) in self.moves(&robots, index) {
                    let (mut next, mut arrivals, mut cost) =
                        (robots.clone(), arrivals.clone(), cost);
                    next[index] = robot;
                    if let &[edge, end] = way {
                        let others = arrivals.iter().filter(|(other, _)| *other != index);
                        cost += weight
                            * others.filter(|(_, uses)| overlap(uses, &[edge, end])).count() as f64;
                        cost +=
                            fare * f64::from(self.depot.floor.length(edge.from, edge.to).unwrap());
                        arrivals.push((index, [edge, end]));
                        arrivals.sort_unstable();
                    }
                    let least =
                        seen.entry((next.clone(), arrivals.clone())).or_insert(f64::INFINITY);
                    if cost < *least {
                        *least = cost;
                        open.push((next, arrivals, cost));
                    }
                }
            }
        }
        Some(false)
    }
}
