//! Focal search for one agent's route: the fewest conflicts among those near the least cost.

use super::constraint::Rules;
use super::frontier::{Frontier, NONE, State};
use super::occupancy::{Occupancy, Tenancy};
use super::route::{Route, Stay};
use super::{Clock, FOREVER, Tick};
use crate::ids::PoseId;
use crate::map::{Adjacency, DistanceTable};
use crate::work::{Halt, Lease, Meter};

const WORK_PER_EXPANSION: u64 = 16;

/// One search. The agent's own route must not be in `others`.
pub(super) struct Request<'a> {
    pub start: PoseId,
    pub goal: PoseId,
    pub edges: &'a Adjacency,
    pub to_goal: &'a DistanceTable,
    pub rules: &'a Rules,
    pub others: &'a Occupancy,
    /// Known from a search under fewer constraints.
    pub lower_bound: u32,
}

pub(super) struct LowLevel {
    clock: Clock,
    frontier: Frontier,
    random: fastrand::Rng,
    /// The tick by which the others are done with the goal, as far as the bound lets us wait.
    goal_is_free: Tick,
    memory: Lease,
}

impl LowLevel {
    pub fn new(clock: Clock, frontier: Frontier, seed: u64, memory: Lease) -> LowLevel {
        let random = fastrand::Rng::with_seed(seed);
        LowLevel { clock, frontier, random, goal_is_free: 0, memory }
    }

    /// `None` if the rules leave no route.
    pub fn plan(&mut self, request: &Request, meter: &mut Meter) -> Result<Option<Route>, Halt> {
        let Request { rules, others, .. } = *request;
        let (clock, distance) = (self.clock, request.to_goal.at(request.start));
        let horizon = rules.last_tick.max(others.last_arrival()) + 1;
        let floor = clock.least_cost(distance, 0, rules.earliest).max(request.lower_bound);
        self.frontier.reset(floor, horizon);
        let departures = others.at(request.goal).iter().map(|other| other.until.saturating_add(1));
        let in_reach =
            |&tick: &Tick| u64::from(clock.least_cost(distance, 0, tick)) <= self.frontier.bound();
        self.goal_is_free = departures.filter(in_reach).fold(rules.earliest, Tick::max);

        let start = State {
            location: request.start,
            tick: 0,
            cost: 0,
            estimate: 0,
            conflicts: 0,
            moves: 0,
            parent: NONE,
            is_final: false,
        };
        self.reach(request, request.start, start);
        while let Some(parent) = self.frontier.pop()
            && let Some(&state) = self.frontier.state(parent)
        {
            if state.is_final {
                return Ok(Some(self.route_to(&state)));
            }
            let State { location: here, tick, cost, moves, .. } = state;
            let moved = State {
                tick: tick + clock.ticks_per_move,
                cost: cost.saturating_add(clock.move_cost),
                moves: moves + 1,
                parent,
                ..state
            };
            for &location in request.edges.neighbours(here) {
                self.reach(request, here, State { location, ..moved });
            }
            if tick < horizon {
                let cost = cost.saturating_add(clock.wait_cost);
                self.reach(request, here, State { tick: tick + 1, cost, parent, ..state });
            }
            meter.spend(WORK_PER_EXPANSION)?;
            self.memory.grow_to(self.frontier.bytes())?;
        }
        Ok(None)
    }

    /// Adds a state if the rules allow it. Its conflicts are as yet those of its parent.
    #[inline]
    fn reach(&mut self, request: &Request, previous: PoseId, mut state: State) {
        let (State { location, tick, .. }, rules) = (state, request.rules);
        let distance = request.to_goal.at(location);
        if distance == DistanceTable::UNREACHABLE
            || tick + distance * self.clock.ticks_per_move > rules.latest
            || rules.forbid(previous, location, tick)
        {
            return;
        }
        let others = request.others.at(location);
        let has_moved = location != previous;
        let can_swap = has_moved && self.clock.ticks_per_move > 0;
        let collides = |other: &&Tenancy| {
            other.covers(tick) || (can_swap && other.until == tick - 1 && other.next == previous)
        };
        state.conflicts += others.iter().filter(collides).count() as u32;
        let rest = self.clock.least_cost(distance, tick, rules.earliest);
        state.estimate = state.cost.saturating_add(rest);
        self.push(state, distance);
        // Waiting at the goal does not make the last arrival any later.
        if distance == 0 && tick >= rules.earliest && (has_moved || state.parent == NONE) {
            let in_the_way =
                |other: &&Tenancy| other.from > tick && other.until < self.goal_is_free;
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
            let rest = self.clock.least_cost(distance, state.tick, self.goal_is_free);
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

    fn route_to(&self, last: &State) -> Route {
        let mut stays: Vec<Stay> = Vec::with_capacity(last.moves as usize + 1);
        for state in std::iter::successors(Some(last), |state| self.frontier.state(state.parent)) {
            let State { location, tick, .. } = *state;
            match stays.last_mut() {
                Some(stay) if stay.location == location => stay.from = tick,
                Some(_) => stays.push(Stay { location, from: tick, until: tick }),
                None => stays.push(Stay { location, from: tick, until: FOREVER }),
            }
        }
        stays.reverse();
        Route { stays: stays.into(), cost: last.cost, lower_bound: self.frontier.lower_bound() }
    }
}
