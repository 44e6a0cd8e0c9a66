//! Focal search for one agent's path: the fewest conflicts among those near the least cost.

use super::avoidance::{AvoidanceTable, Reservation};
use super::clock::{Clock, FOREVER, Timestep};
use super::constraint::ConstraintTable;
use super::frontier::{Frontier, NONE, State};
use super::visit::TimedVisit;
use crate::baseline::low_level::TimedPath;
use crate::ids::PoseId;
use crate::map::{Adjacency, DistanceTable};
use crate::work::{Halt, Lease, Meter};

const WORK_PER_EXPANSION: u64 = 16;

/// One search. The agent's own path must not be in `others`.
pub(super) struct Query<'a> {
    pub start: PoseId,
    pub goal: PoseId,
    pub edges: &'a Adjacency,
    pub to_goal: &'a DistanceTable,
    pub constraints: &'a ConstraintTable,
    pub others: &'a AvoidanceTable,
    /// Known from a search under fewer constraints.
    pub lower_bound: u32,
}

pub(super) struct FocalSearch {
    clock: Clock,
    frontier: Frontier,
    random: fastrand::Rng,
    /// The timestep by which the others are done with the goal, as far as the bound lets us wait.
    goal_is_free: Timestep,
    memory: Lease,
}

impl FocalSearch {
    pub fn new(clock: Clock, frontier: Frontier, seed: u64, memory: Lease) -> FocalSearch {
        let random = fastrand::Rng::with_seed(seed);
        FocalSearch { clock, frontier, random, goal_is_free: 0, memory }
    }

    /// `None` if the constraints leave no path.
    pub fn plan(
        &mut self,
        query: &Query,
        meter: &mut Meter,
    ) -> Result<Option<TimedPath<TimedVisit>>, Halt> {
        let Query { constraints, others, .. } = *query;
        let (clock, distance) = (self.clock, query.to_goal.at(query.start));
        let horizon = constraints.last_timestep.max(others.last_arrival()) + 1;
        let floor = clock.least_cost(distance, 0, constraints.earliest).max(query.lower_bound);
        self.frontier.reset(floor, horizon);
        let departures = others.at(query.goal).iter().map(|other| other.until.saturating_add(1));
        let in_reach = |&timestep: &Timestep| {
            u64::from(clock.least_cost(distance, 0, timestep)) <= self.frontier.bound()
        };
        self.goal_is_free = departures.filter(in_reach).fold(constraints.earliest, Timestep::max);

        let start = State {
            location: query.start,
            timestep: 0,
            cost: 0,
            estimate: 0,
            conflicts: 0,
            moves: 0,
            parent: NONE,
            is_final: false,
        };
        self.reach(query, query.start, start);
        while let Some(parent) = self.frontier.pop()
            && let Some(&state) = self.frontier.state(parent)
        {
            if state.is_final {
                return Ok(Some(self.path_to(&state)));
            }
            let State { location: here, timestep, cost, moves, .. } = state;
            let moved = State {
                timestep: timestep + clock.timesteps_per_move,
                cost: cost.saturating_add(clock.move_cost),
                moves: moves + 1,
                parent,
                ..state
            };
            for &location in query.edges.neighbours(here) {
                self.reach(query, here, State { location, ..moved });
            }
            if timestep < horizon {
                let cost = cost.saturating_add(clock.wait_cost);
                self.reach(query, here, State { timestep: timestep + 1, cost, parent, ..state });
            }
            meter.spend(WORK_PER_EXPANSION)?;
            self.memory.grow_to(self.frontier.bytes())?;
        }
        Ok(None)
    }

    /// Adds a state if the constraints allow it. Its conflicts are as yet those of its parent.
    #[inline]
    fn reach(&mut self, query: &Query, previous: PoseId, mut state: State) {
        let (State { location, timestep, .. }, constraints) = (state, query.constraints);
        let distance = query.to_goal.at(location);
        if distance == DistanceTable::UNREACHABLE
            || timestep + distance * self.clock.timesteps_per_move > constraints.latest
            || constraints.forbids(previous, location, timestep)
        {
            return;
        }
        let others = query.others.at(location);
        let has_moved = location != previous;
        let can_swap = has_moved && self.clock.timesteps_per_move > 0;
        let collides = |other: &&Reservation| {
            other.covers(timestep)
                || (can_swap && other.until == timestep - 1 && other.next == previous)
        };
        state.conflicts += others.iter().filter(collides).count() as u32;
        let rest = self.clock.least_cost(distance, timestep, constraints.earliest);
        state.estimate = state.cost.saturating_add(rest);
        self.push(state, distance);
        // Waiting at the goal does not make the last arrival any later.
        if distance == 0 && timestep >= constraints.earliest && (has_moved || state.parent == NONE)
        {
            let in_the_way =
                |other: &&Reservation| other.from > timestep && other.until < self.goal_is_free;
            state.conflicts += others.iter().filter(in_the_way).count() as u32;
            self.push(State { is_final: true, ..state }, 0);
        }
    }

    /// The focal list is ordered by conflicts, cost, length and distance to go, and then at random.
    ///
    /// The cost here includes waiting for the goal to be free. Without that, an agent that has to
    /// wait would first try every way of coming too early.
    #[inline]
    fn push(&mut self, state: State, distance: u32) {
        self.frontier.push(state, || {
            let rest = self.clock.least_cost(distance, state.timestep, self.goal_is_free);
            let fields = [
                (state.conflicts, 16),
                (state.cost.saturating_add(rest), 30),
                (state.moves + distance, 20),
                (distance, 20),
                (u32::from(!state.is_final), 1),
                (self.random.u32(..) >> 23, 9),
            ];
            fields.iter().fold(0, |rank, &(value, bits)| {
                rank << bits | u128::from(value.min((1 << bits) - 1))
            })
        });
    }

    fn path_to(&self, last: &State) -> TimedPath<TimedVisit> {
        let mut visits: Vec<TimedVisit> = Vec::with_capacity(last.moves as usize + 1);
        for state in std::iter::successors(Some(last), |state| self.frontier.state(state.parent)) {
            let State { location, timestep, .. } = *state;
            match visits.last_mut() {
                Some(visit) if visit.location == location => visit.from = timestep,
                Some(_) => visits.push(TimedVisit { location, from: timestep, until: timestep }),
                None => visits.push(TimedVisit { location, from: timestep, until: FOREVER }),
            }
        }
        visits.reverse();
        let lower_bound = self.frontier.lower_bound().into();
        TimedPath { visits: visits.into(), cost: last.cost.into(), lower_bound }
    }
}
