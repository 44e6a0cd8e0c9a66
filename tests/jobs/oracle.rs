//! Exhaustive search of a depot, moving one robot at a time. Headings make no difference to what can
//! be done, so it has none.

use std::collections::{HashMap, HashSet};

use socbs::{Ending, LocationId};

use crate::depot::{Depot, MODELS, Use, stops_to_make};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Robot {
    /// `None` once it has left.
    place: Option<Use>,
    stops_done: usize,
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
        let (mut open, mut seen) = (vec![self.start()], HashSet::new());
        while let Some(robots) = open.pop() {
            if self.is_done(&robots) {
                return true;
            }
            for index in 0..robots.len() {
                for (robot, _) in self.moves(&robots, index) {
                    let mut next = robots.clone();
                    next[index] = robot;
                    open.extend(seen.insert(next.clone()).then_some(next));
                }
            }
        }
        false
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
