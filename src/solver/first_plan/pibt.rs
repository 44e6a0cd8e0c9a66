//! The generator of configurations: priority inheritance with backtracking (Okumura et al., 2022).
//!
//! Agents may follow one another within a step, since a TPG turns that into a short wait. They may
//! not move round a ring, where each would wait for the next for ever.

use std::cell::Cell;
use std::sync::Arc;

use crate::ids::{AgentId, LocationId};
use crate::instance::Instance;
use crate::map::{Adjacency, DistanceTable};

const NOBODY: AgentId = AgentId(u32::MAX);
const UNDECIDED: LocationId = LocationId(u32::MAX);

/// The longest chain of agents that one push may move. It bounds the depth of the stack.
const LONGEST_CHAIN: u32 = 1000;

pub(super) struct Pibt<'a> {
    pub(super) instance: &'a Instance,
    pub(super) edges: &'a Adjacency,
    tables: &'a [Arc<DistanceTable>],
    pub(super) now: Vec<LocationId>,
    next: Vec<LocationId>,
    /// By location.
    holder: Vec<AgentId>,
    claimant: Vec<AgentId>,
    /// The ranked choices of every agent in the current chain.
    choices: Vec<(u64, LocationId)>,
    random: fastrand::Rng,
    /// The steps that the swap rule has looked down corridors, until the caller takes the count.
    pub(super) walked: Cell<u64>,
}

impl<'a> Pibt<'a> {
    pub fn bytes(instance: &Instance) -> usize {
        2 * size_of::<AgentId>() * instance.map().location_count()
    }

    pub fn new(
        instance: &'a Instance,
        tables: &'a [Arc<DistanceTable>],
        random: fastrand::Rng,
    ) -> Pibt<'a> {
        let nobody = vec![NOBODY; instance.map().location_count()];
        Pibt {
            instance,
            edges: instance.map().outgoing(),
            tables,
            now: Vec::new(),
            next: Vec::new(),
            holder: nobody.clone(),
            claimant: nobody,
            choices: Vec::new(),
            random,
            walked: Cell::new(0),
        }
    }

    /// The configuration that the last successful call made.
    pub fn successor(&self) -> &[LocationId] {
        &self.next
    }

    /// Makes a successor. `serial` counts through ever longer lists of moves forced on the first agents.
    pub fn generate(
        &mut self,
        positions: &[LocationId],
        order: &[AgentId],
        mut serial: u64,
    ) -> bool {
        self.begin(positions);
        for &agent in order {
            if serial == 0 {
                break;
            }
            // Bijective numeration: each digit is one agent's move, and shorter lists come first.
            let here = positions[agent.index()];
            let neighbours = self.edges.neighbours(here);
            let base = neighbours.len() as u64 + 1;
            let target = neighbours.get(((serial - 1) % base) as usize).copied().unwrap_or(here);
            serial = (serial - 1) / base;
            if !self.may_claim(agent, target) {
                return false;
            }
            self.claim(agent, target);
        }
        let stays_under_claim = |pibt: &mut Self, agent: AgentId| {
            let was_claimed = pibt.claimant[positions[agent.index()].index()] != NOBODY;
            !pibt.push(agent, 0) && was_claimed
        };
        order.iter().all(|&agent| self.is_decided(agent) || !stays_under_claim(self, agent))
    }

    /// Makes the successor in which only the move with this number is made, if that move can be.
    /// `None` once the numbers have run out.
    pub fn move_one(&mut self, positions: &[LocationId], serial: u64) -> Option<bool> {
        self.begin(positions);
        let edges = self.edges;
        let mut moves =
            self.instance.agents().zip(positions).flat_map(|(agent, &here)| {
                edges.neighbours(here).iter().map(move |&to| (agent, to))
            });
        let (agent, target) = moves.nth(serial as usize)?;
        self.next.copy_from_slice(positions);
        self.next[agent.index()] = target;
        Some(
            self.holder_of(target).is_none()
                && self.distance(agent, target) != DistanceTable::UNREACHABLE,
        )
    }

    fn begin(&mut self, positions: &[LocationId]) {
        for (here, next) in self.now.iter().zip(&self.next) {
            self.holder[here.index()] = NOBODY;
            if *next != UNDECIDED {
                self.claimant[next.index()] = NOBODY;
            }
        }
        positions.clone_into(&mut self.now);
        self.next.clear();
        self.next.resize(positions.len(), UNDECIDED);
        for (agent, here) in self.instance.agents().zip(positions) {
            self.holder[here.index()] = agent;
        }
    }

    #[inline]
    pub(super) fn distance(&self, agent: AgentId, from: LocationId) -> u32 {
        self.tables[agent.index()].at(from)
    }

    #[inline]
    pub(super) fn holder_of(&self, location: LocationId) -> Option<AgentId> {
        Some(self.holder[location.index()]).filter(|&agent| agent != NOBODY)
    }

    #[inline]
    pub(super) fn is_decided(&self, agent: AgentId) -> bool {
        self.next[agent.index()] != UNDECIDED
    }

    fn claim(&mut self, agent: AgentId, target: LocationId) {
        (self.next[agent.index()], self.claimant[target.index()]) = (target, agent);
    }

    /// Whether a location is unclaimed, keeps the goal within reach, and closes no ring.
    #[inline]
    fn may_claim(&self, agent: AgentId, target: LocationId) -> bool {
        if self.claimant[target.index()] != NOBODY
            || self.distance(agent, target) == DistanceTable::UNREACHABLE
        {
            return false;
        }
        // No two agents claim one location, so this chain can only come round through `agent`.
        let mut ahead = self.holder_of(target).filter(|&holder| holder != agent);
        while let Some(other) = ahead.filter(|&other| other != agent && self.is_decided(other)) {
            ahead = self.holder_of(self.next[other.index()]).filter(|&holder| holder != other);
        }
        ahead != Some(agent)
    }

    /// Gives an agent the best location that it can have, moving others aside. If there is none,
    /// it stays, even where that takes back another's claim, and this returns false.
    fn push(&mut self, agent: AgentId, depth: u32) -> bool {
        let here = self.now[agent.index()];
        let first = self.choices.len();
        self.rank_choices(agent, here);
        let partner = self.swap_partner(agent, self.choices[first].1);
        if partner.is_some() {
            self.choices[first..].reverse();
        }
        let mut placed = false;
        for index in first..self.choices.len() {
            let target = self.choices[index].1;
            let blocker = self
                .holder_of(target)
                .filter(|&holder| holder != agent && !self.is_decided(holder));
            if !self.may_claim(agent, target) || (blocker.is_some() && depth == LONGEST_CHAIN) {
                continue;
            }
            self.claim(agent, target);
            if blocker.is_some_and(|blocker| !self.push(blocker, depth + 1)) {
                self.next[agent.index()] = UNDECIDED;
                continue;
            }
            if let Some(partner) =
                partner.filter(|&partner| index == first && !self.is_decided(partner))
                && self.edges.neighbours(self.now[partner.index()]).contains(&here)
                && self.may_claim(partner, here)
            {
                self.claim(partner, here);
            }
            placed = true;
            break;
        }
        self.choices.truncate(first);
        if !placed {
            self.claim(agent, here);
        }
        placed
    }

    /// Moves along a shortest route first, then staying, then detours by their length.
    fn rank_choices(&mut self, agent: AgentId, here: LocationId) {
        let first = self.choices.len();
        let distance = u64::from(self.distance(agent, here));
        for (to, length) in self.edges.moves(here) {
            let detour = u64::from(length) + u64::from(self.distance(agent, to)) - distance;
            let crowded = u64::from(self.holder_of(to).is_some());
            self.choices
                .push(((2 * detour) << 24 | crowded << 16 | u64::from(self.random.u16(..)), to));
        }
        self.choices.push((1 << 24, here));
        self.choices[first..].sort_unstable();
    }
}
