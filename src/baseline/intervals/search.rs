//! Safe-interval path planning (Phillips and Likhachev, 2011) with soft obstacles (Li, Chen,
//! Harabor, Stuckey and Koenig, 2022): of the paths that end in time, one with the fewest
//! conflicts, and of those an early one.

use super::frontier::{Frontier, Priority, State, StateId};
use super::heuristic::Heuristic;
use super::timeline::{IntervalId, Obstacle, Surroundings, Timelines};
use super::visit::{FOREVER, Interval, Time, TimedVisit};
use crate::ids::{PatchId, PoseId};
use crate::instance::{Course, Position};
use crate::map::Space;
use crate::work::{Halt, Lease, Meter};

const WORK_PER_EXPANSION: u64 = 12;

/// The obstacles that can be looked at in one unit of work.
const SCANS_PER_UNIT: usize = 16;

/// One search. The agent's own path must not be among its surroundings.
#[derive(Clone, Copy)]
pub(super) struct Query<'a> {
    pub course: &'a Course,
    pub heuristic: &'a Heuristic<'a>,
    pub surroundings: Surroundings<'a>,
    /// The agent must have finished by this time.
    pub latest_finish: Time,
}

/// A step from a state, whose time is yet to be chosen.
#[derive(Clone, Copy)]
struct Step {
    to: Position,
    length: Time,
    /// Whether the agent takes a patch that it did not hold. If not, it has nothing to wait for.
    takes_patch: bool,
}

impl Step {
    #[inline]
    fn new(space: &Space, from: PoseId, to: Position, length: u32) -> Step {
        let held = space.patches(from);
        let takes_patch = space.patches(to.pose).iter().any(|patch| !held.contains(patch));
        // Two agents could otherwise trade patches in no time, which is a deadlock in a TPG.
        let length = Time::from(length).max(takes_patch.into());
        Step { to, length, takes_patch }
    }
}

pub(super) struct IntervalSearch {
    timelines: Timelines,
    frontier: Frontier,
    /// The times at which it is worth setting off on the step at hand.
    departures: Vec<Time>,
    /// The obstacles looked at since work was last counted.
    scanned: usize,
    random: fastrand::Rng,
    memory: Lease,
}

impl IntervalSearch {
    pub fn new(poses: usize, seed: u64, memory: Lease) -> IntervalSearch {
        IntervalSearch {
            timelines: Timelines::new(poses),
            frontier: Frontier::default(),
            departures: Vec::new(),
            scanned: 0,
            random: fastrand::Rng::with_seed(seed),
            memory,
        }
    }

    /// `None` if the constraints leave no path that ends in time.
    pub fn run(
        &mut self,
        query: &Query,
        meter: &mut Meter,
    ) -> Result<Option<Vec<TimedVisit>>, Halt> {
        self.timelines.reset();
        self.frontier.reset();
        let position = query.course.outset();
        let visit = TimedVisit { position, departure: 0, arrival: 0 };
        let (interval, _) = self.timelines.of(position.pose, &query.surroundings);
        self.reach(query, State { visit, interval, conflicts: 0, taken_early: 0, parent: None });
        while let Some((id, state)) = self.frontier.pop() {
            if self.is_final(query, &state) {
                let mut visits = Vec::from_iter(self.frontier.visits_back_from(&state));
                visits.reverse();
                return Ok(Some(visits));
            }
            let before = self.timelines.obstacle_count();
            self.expand(query, id, &state);
            let built = self.timelines.obstacle_count() - before;
            let scanned = std::mem::take(&mut self.scanned);
            meter.spend(WORK_PER_EXPANSION + (built + scanned / SCANS_PER_UNIT) as u64)?;
            self.memory.grow_to(self.frontier.bytes() + self.timelines.bytes())?;
        }
        Ok(None)
    }

    /// Whether the agent has done its course, and can stay where it is for good.
    #[inline]
    fn is_final(&self, query: &Query, state: &State) -> bool {
        self.timelines.end_of(state.interval).interval.from == FOREVER
            && state.taken_early == 0
            && query.course.is_home(state.visit.position)
    }

    fn expand(&mut self, query: &Query, id: StateId, state: &State) {
        if !self.timelines.end_of(state.interval).is_hard {
            // The agent may stay on into the next interval, and collide with whoever comes.
            let interval = IntervalId(state.interval.0 + 1);
            self.reach(query, State { interval, conflicts: state.conflicts + 1, ..*state });
        }
        let (space, from) = (query.surroundings.space, state.visit.position);
        for (to, length) in query.course.steps(space, from) {
            let step = Step::new(space, from.pose, to, length);
            self.list_departures(query, state, step);
            while let Some(departure) = self.departures.pop() {
                if let Some(next) = self.take(query, state, step, departure) {
                    self.reach(query, State { parent: Some(id), ..next });
                }
            }
        }
    }

    /// An agent sets off at once, or as soon as something that it could wait for is over.
    fn list_departures(&mut self, query: &Query, state: &State, step: Step) {
        let Some(remaining) = query.heuristic.remaining(step.to) else { return };
        let now = state.visit.arrival;
        let must_be_gone = self.timelines.end_of(state.interval).interval.from;
        let latest_arrival = must_be_gone.min(query.latest_finish.saturating_sub(remaining));
        if now + step.length > latest_arrival {
            return;
        }
        self.departures.push(now);
        if !step.takes_patch {
            return;
        }
        let is_in_time = |&time: &Time| now < time && time <= latest_arrival - step.length;
        let Surroundings { space, constraints, .. } = query.surroundings;
        let (_, obstacles) = self.timelines.of(step.to.pose, &query.surroundings);
        let ends = obstacles.iter().map(|obstacle| obstacle.interval.until);
        self.departures.extend(ends.filter(is_in_time));
        self.scanned += obstacles.len() * (1 + self.departures.len());
        if constraints.delays_finish {
            let patches = space.patches(step.to.pose);
            let finishes = patches.iter().filter_map(|&patch| constraints.earliest_finish(patch));
            self.departures.extend(finishes.filter(is_in_time));
        }
    }

    /// The state after a step, as yet without a parent, unless a constraint is in the way.
    #[inline]
    fn take(&mut self, query: &Query, state: &State, step: Step, departure: Time) -> Option<State> {
        let driving = Interval { from: departure, until: departure + step.length };
        let (mut interval, obstacles) = self.timelines.of(step.to.pose, &query.surroundings);
        let mut conflicts = state.conflicts;
        let has_begun = |obstacle: &&Obstacle| obstacle.interval.from < driving.until;
        for obstacle in obstacles.iter().take_while(has_begun) {
            // On patches that the agent holds already, every obstacle has been counted.
            if step.takes_patch && obstacle.interval.overlaps(driving) {
                if obstacle.is_hard {
                    return None;
                }
                conflicts += 1;
            }
            interval.0 += 1;
        }
        let visit = TimedVisit { position: step.to, departure, arrival: driving.until };
        Some(State { visit, interval, conflicts, taken_early: 0, parent: None })
    }

    #[inline]
    fn reach(&mut self, query: &Query, mut state: State) {
        let Some(remaining) = query.heuristic.remaining(state.visit.position) else { return };
        if query.surroundings.constraints.delays_finish {
            state.taken_early = self.taken_early(&query.surroundings, &state);
        }
        let estimate = state.visit.arrival + remaining;
        let tie_break = self.random.u32(..);
        let priority = Priority { conflicts: state.conflicts, estimate, remaining, tie_break };
        self.frontier.push(state, priority);
    }

    /// See [`State::taken_early`]. The few patches with such a constraint are numbered in order.
    fn taken_early(&self, surroundings: &Surroundings, state: &State) -> u32 {
        let Surroundings { space, constraints, .. } = *surroundings;
        let taken_at = |patch: PatchId| {
            let visits = self.frontier.visits_back_from(state);
            let first = visits.take_while(|visit| space.covers(visit.position.pose, patch)).last();
            first.map_or(0, |visit| visit.departure)
        };
        let is_early = |&patch: &PatchId| {
            constraints.earliest_finish(patch).map(|earliest| taken_at(patch) < earliest)
        };
        let patches = space.patches(state.visit.position.pose);
        patches
            .iter()
            .filter_map(is_early)
            .fold(0, |bits, bit| bits.rotate_left(1) | u32::from(bit))
    }
}
