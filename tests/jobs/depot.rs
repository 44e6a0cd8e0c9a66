//! A tiny floor with rules and jobs, as plain numbers, and what its rules mean.

use socbs::{Ending, Instance, Job, LocationId, Map, Model, ModelId, Part, Rules, Stop};

use crate::support::puzzle::Puzzle;

pub const MODELS: u32 = 2;

/// A robot of a model on an edge, or at a location if the two ends are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Use {
    pub from: u32,
    pub to: u32,
    pub model: u32,
}

impl Use {
    pub fn at(location: u32, model: u32) -> Use {
        Use { from: location, to: location, model }
    }
}

/// Two ends, and a model unless it is for all.
type Pattern = (u32, u32, Option<u32>);

#[derive(Clone, Debug)]
pub struct Depot {
    pub floor: Puzzle,
    /// Each with whether it is a zone.
    pub groups: Vec<(Vec<Pattern>, bool)>,
    pub barred: Vec<Pattern>,
    pub no_stopping: Vec<u32>,
    pub turn_time: f64,
    pub jobs: Vec<Job>,
}

impl Depot {
    /// `None` if its jobs are refused, as when two start too close.
    pub fn random(floor: &Puzzle, random: &mut fastrand::Rng) -> Option<(Depot, Instance)> {
        let mut depot = Depot {
            floor: floor.clone(),
            groups: Vec::new(),
            barred: Vec::new(),
            no_stopping: Vec::new(),
            turn_time: if floor.rows.is_empty() { 0.0 } else { [0.0, 0.0, 0.5][random.usize(..3)] },
            jobs: Vec::new(),
        };
        for _ in 0..random.usize(..4) {
            let parts = (0..random.usize(2..4)).map(|_| depot.random_pattern(random)).collect();
            depot.groups.push((parts, random.u8(..4) == 0));
        }
        if random.u8(..4) == 0 {
            depot.barred.push(depot.random_pattern(random));
        }
        for _ in 0..random.usize(..5).saturating_sub(2) {
            depot.no_stopping.push(depot.random_location(random).0);
        }
        let starts = floor.starts.iter().take(3);
        depot.jobs = starts.map(|&start| depot.random_job(start, random)).collect();
        let instance = Instance::with_jobs(&depot.map(), depot.jobs.clone()).ok()?;
        Some((depot, instance))
    }

    fn random_location(&self, random: &mut fastrand::Rng) -> LocationId {
        LocationId(random.u32(..self.floor.location_count as u32))
    }

    fn random_pattern(&self, random: &mut fastrand::Rng) -> Pattern {
        let model = (random.u8(..3) == 0).then(|| random.u32(..MODELS));
        let location = self.random_location(random).0;
        match random.choice(&self.floor.edges).filter(|_| random.bool()) {
            Some(&(from, to, _)) => (from, to, model),
            None => (location, location, model),
        }
    }

    pub fn random_job(&self, start: u32, random: &mut fastrand::Rng) -> Job {
        let places = |random: &mut fastrand::Rng| {
            let count = [1, 1, 2][random.usize(..3)];
            Vec::from_iter((0..count).map(|_| self.random_location(random)))
        };
        let ending = match random.u8(..12) {
            0 => Ending::Pinned,
            1 | 2 => Ending::Leave,
            3 | 4 => Ending::Park(places(random)),
            5..8 => Ending::Stay,
            _ => Ending::Rest,
        };
        let mut job = Job::new(LocationId(start), [], ending);
        for _ in 0..if job.ending == Ending::Pinned { 0 } else { random.usize(..3) } {
            let mut stop = Stop::at_any(places(random)).lasting(f64::from(random.u8(..3)));
            stop.model = (random.u8(..5) == 0).then(|| ModelId(random.u32(..MODELS)));
            stop.heading = (random.u8(..4) == 0).then(|| 90.0 * f64::from(random.u8(..4)));
            job.stops.push(stop);
        }
        job.model = ModelId(random.u32(..MODELS));
        job.priority = [1, 1, 3][random.usize(..3)];
        job
    }

    pub fn map(&self) -> Map {
        let part = |&(from, to, model): &Pattern| {
            let (from, to) = (LocationId(from), LocationId(to));
            let part = if from == to { Part::location(from) } else { Part::edge(from, to) };
            model.map_or(part, |model| part.for_model(ModelId(model)))
        };
        let (mut rules, mut model) = (Rules::new(), Model::default());
        model.turn_time = self.turn_time;
        for id in 0..MODELS {
            rules.set_model(ModelId(id), model);
        }
        for (parts, is_zone) in &self.groups {
            let parts = parts.iter().map(part);
            if *is_zone {
                rules.zone(parts)
            } else {
                rules.overlap(parts)
            };
        }
        for pattern in &self.barred {
            rules.bar(part(pattern));
        }
        for &location in &self.no_stopping {
            rules.no_stopping(LocationId(location));
        }
        self.floor.map().with_rules(&rules).unwrap()
    }

    /// Whether two robots may not do these things at once.
    pub fn clash(&self, one: Use, other: Use) -> bool {
        let is_same_location = one.from == one.to && (one.from, one.to) == (other.from, other.to);
        is_same_location
            || self.groups.iter().any(|(parts, _)| matches(parts, one) && matches(parts, other))
    }

    pub fn is_barred(&self, used: Use) -> bool {
        matches(&self.barred, used)
    }

    pub fn may_stand(&self, location: u32, model: u32) -> bool {
        !self.no_stopping.contains(&location) && !self.is_barred(Use::at(location, model))
    }

    /// Each way to the next place where the model may stand, as the edges and locations that it uses.
    pub fn ways(&self, from: u32, model: u32) -> Vec<Vec<Use>> {
        let (mut ways, mut open) = (Vec::new(), vec![(from, Vec::new())]);
        while let Some((from, so_far)) = open.pop() {
            for to in self.floor.neighbours(from) {
                let more = [Use { from, to, model }, Use::at(to, model)];
                if more.iter().any(|&used| self.is_barred(used)) || so_far.contains(&more[1]) {
                    continue;
                }
                let way = [&so_far[..], &more].concat();
                if self.may_stand(to, model) { ways.push(way) } else { open.push((to, way)) }
            }
        }
        ways
    }

    fn reach(&self, from: u32, model: u32) -> Vec<u32> {
        let (mut reached, mut next) = (vec![from], 0);
        while let Some(&here) = reached.get(next) {
            for way in self.ways(here, model) {
                let end = way[way.len() - 1].to;
                reached.extend((!reached.contains(&end)).then_some(end));
            }
            next += 1;
        }
        reached
    }

    /// Outside zones: in the part of the map where its job was done, or in the largest.
    pub fn may_rest(&self, here: Use, done_at: &[LocationId]) -> bool {
        let part_of = |location: u32| {
            let mut part = self.reach(location, here.model);
            part.retain(|&other| self.reach(other, here.model).contains(&location));
            part
        };
        let standing =
            (0..self.floor.location_count as u32).filter(|&at| self.may_stand(at, here.model));
        let largest = standing.map(|at| part_of(at).len()).max().unwrap_or(0).max(2);
        let own = part_of(here.to);
        let is_in_zone =
            self.groups.iter().any(|(parts, is_zone)| *is_zone && matches(parts, here));
        !is_in_zone && (own.len() == largest || done_at.iter().any(|at| own.contains(&at.0)))
    }
}

fn matches(patterns: &[Pattern], used: Use) -> bool {
    patterns.iter().any(|&(from, to, model)| {
        (from, to) == (used.from, used.to) && model.is_none_or(|model| model == used.model)
    })
}

/// The stops that must be made. To arrive at a last one to stay at is enough.
pub fn stops_to_make(job: &Job) -> &[Stop] {
    match job.stops.split_last() {
        Some((last, before)) if job.ending == Ending::Stay && last.model.is_none() => before,
        _ => &job.stops,
    }
}
