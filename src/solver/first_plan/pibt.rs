//! The generator of configurations: priority inheritance with backtracking (Okumura et al., 2022).
//!
//! An agent moves only once those that it pushes have moved. So agents may follow one another within
//! a round, which a TPG turns into a short wait, but never move round a ring.

use std::cell::Cell;

use super::crowd::Crowd;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::instance::{Instance, Position};
use crate::map::{DistanceTable, Hop, Space};
use crate::solver::tables::Tables;

/// The longest chain of agents that one push may move. It bounds the depth of the stack.
const LONGEST_CHAIN: u32 = 1000;

/// Where robots are larger than the spacing of locations, getting out of the way takes some hops.
const LONGEST_RETREAT: u32 = 8;

/// Stand in for the index of a hop.
const STAY: u32 = u32::MAX;
const SERVE: u32 = u32::MAX - 1;

/// The bits of a rank that only break ties.
const TIE_BITS: u32 = 20;

/// Something that an agent could do. The lowest rank is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    rank: u64,
    hop: u32,
}

pub(super) struct Pibt<'a> {
    pub(super) instance: &'a Instance,
    pub(super) space: &'a Space,
    tables: &'a Tables,
    pub(super) crowd: Crowd<'a>,
    round: u64,
    /// By agent, the last round in which it had its turn.
    turns: Vec<u64>,
    /// The choices that are forced in this round.
    forced: Vec<(AgentId, u32)>,
    /// By patch, how many agents of the current chain are about to cover it. Empty without overlaps.
    wanted: Vec<u16>,
    /// The ranked choices of every agent in the current chain.
    choices: Vec<Choice>,
    keeps_straight: bool,
    random: fastrand::Rng,
    /// The turns taken and the steps looked down corridors, until the caller takes the counts.
    pub(super) decisions: u64,
    pub(super) walked: Cell<u64>,
}

impl<'a> Pibt<'a> {
    pub fn new(instance: &'a Instance, tables: &'a Tables, random: fastrand::Rng) -> Pibt<'a> {
        let space = instance.space();
        Pibt {
            instance,
            space,
            tables,
            crowd: Crowd::new(instance),
            round: 0,
            turns: vec![0; instance.agent_count()],
            forced: Vec::new(),
            wanted: vec![0; if space.has_overlaps() { space.patch_count() } else { 0 }],
            choices: Vec::new(),
            keeps_straight: instance.map().has_free_turns(),
            random,
            decisions: 0,
            walked: Cell::new(0),
        }
    }

    /// Gives each agent of `order` a turn. `serial` counts through ever longer lists of choices that
    /// are forced on the first of them. False if one of those cannot be made.
    pub fn generate(&mut self, order: &[AgentId], mut serial: u64) -> bool {
        self.round += 1;
        self.forced.clear();
        for &agent in order {
            if serial == 0 {
                break;
            }
            // Bijective numeration: each digit is one agent's choice, and shorter lists come first.
            let hops = self.hop_count(agent) as u64;
            let digit = (serial - 1) % (hops + 1);
            serial = (serial - 1) / (hops + 1);
            self.forced.push((agent, if digit == hops { STAY } else { digit as u32 }));
        }
        for (index, &agent) in order.iter().enumerate() {
            if !self.has_had_turn(agent) {
                let has_moved = self.take_turn(agent, 0);
                if !has_moved && self.forced.get(index).is_some_and(|&(_, hop)| hop != STAY) {
                    return false;
                }
            }
        }
        true
    }

    /// Makes the one move with this number, if it can be made. `None` once the numbers have run out.
    pub fn move_one(&mut self, serial: u64) -> Option<bool> {
        let choices =
            |agent| (0..self.hop_count(agent) as u32).chain([SERVE]).map(move |hop| (agent, hop));
        let (agent, hop) = self.instance.agents().flat_map(choices).nth(serial as usize)?;
        self.decisions += 1 + serial / 16;
        let way = self.way(agent, hop).filter(|(hop, _)| self.is_clear(agent, hop));
        Some(way.map(|(hop, to)| self.go(agent, &hop, to)).is_some())
    }

    #[inline]
    fn hop_count(&self, agent: AgentId) -> usize {
        let Position { pose, stage } = self.crowd.position(agent);
        if self.instance.course(agent).may_drive(stage) { self.space.hop_count(pose) } else { 0 }
    }

    #[inline]
    pub(super) fn table(&self, agent: AgentId, stage: u32) -> &'a DistanceTable {
        self.tables.of(&self.instance.course(agent).leg(stage).targets)
    }

    #[inline]
    pub(super) fn has_had_turn(&self, agent: AgentId) -> bool {
        self.turns[agent.index()] == self.round
    }

    /// The hop of a choice and where it ends, unless that is out of reach of the leg's end.
    #[inline]
    fn way(&self, agent: AgentId, hop: u32) -> Option<(Hop<'a>, Position)> {
        let here = self.crowd.position(agent);
        let (hop, to) = if hop == SERVE {
            let (to, length) = self.instance.course(agent).serve(here)?;
            (Hop { via: &[], to: to.pose, length, turns: false }, to)
        } else {
            let hop = self.space.hop(here.pose, hop as usize);
            (hop, Position { pose: hop.to, ..here })
        };
        let is_lost = to.pose != PoseId::OFF_FLOOR
            && self.table(agent, to.stage).at(to.pose) == DistanceTable::UNREACHABLE;
        (!is_lost).then_some((hop, to))
    }

    #[inline]
    fn is_clear(&self, agent: AgentId, hop: &Hop) -> bool {
        self.crowd.is_free_for(agent, hop.to)
            && hop.via.iter().all(|&pose| self.crowd.is_free_for(agent, pose))
    }

    #[inline]
    fn go(&mut self, agent: AgentId, hop: &Hop, to: Position) {
        for &pose in hop.via {
            self.crowd.step(agent, Position { pose, ..to });
        }
        self.crowd.step(agent, to);
    }

    /// Makes the stops that an agent can make where it is, without moving anybody.
    #[inline]
    fn serve(&mut self, agent: AgentId) {
        while let Some((hop, to)) =
            self.way(agent, SERVE).filter(|(hop, _)| self.is_clear(agent, hop))
        {
            self.go(agent, &hop, to);
        }
    }

    /// Moves an agent to the best position that it can have, pushing others aside. False if it stays.
    fn take_turn(&mut self, agent: AgentId, depth: u32) -> bool {
        self.turns[agent.index()] = self.round;
        let mut left = self.crowd.position(agent).pose;
        if !self.choose(agent, depth, None) {
            return false;
        }
        for _ in 0..LONGEST_RETREAT {
            let here = self.crowd.position(agent).pose;
            if !self.is_wanted(here) || !self.choose(agent, depth, Some(left)) {
                break;
            }
            left = here;
        }
        true
    }

    /// Makes one hop, but not back to the location of `barred`.
    fn choose(&mut self, agent: AgentId, depth: u32, barred: Option<PoseId>) -> bool {
        self.decisions += 1;
        let (here, first) = (self.crowd.position(agent), self.choices.len());
        let mut partner = None;
        if let Some(&(_, hop)) =
            self.forced.iter().find(|forced| forced.0 == agent && barred.is_none())
        {
            self.choices.push(Choice { rank: 0, hop });
        } else {
            self.rank_choices(agent, here);
            let best = self.choices[first].hop;
            if best < SERVE {
                partner = self.swap_partner(agent, self.space.hop(here.pose, best as usize).to);
            }
            if partner.is_some() {
                self.choices[first..].reverse();
            }
        }
        let mut has_moved = false;
        for index in first..self.choices.len() {
            let hop = self.choices[index].hop;
            if hop == STAY && depth == 0 {
                break;
            }
            let way = (hop != STAY).then(|| self.way(agent, hop)).flatten();
            let is_back =
                |to: Position| barred.is_some_and(|left| !self.space.is_drive(left, to.pose));
            let Some((hop, to)) = way.filter(|&(_, to)| !is_back(to)) else { continue };
            if self.clear(agent, &hop, depth) {
                self.go(agent, &hop, to);
                self.serve(agent);
                if let Some(partner) = partner.filter(|_| index == first) {
                    self.draw(partner, here.pose);
                }
                has_moved = true;
                break;
            }
        }
        self.choices.truncate(first);
        has_moved
    }

    /// Pushes everybody else off a hop. False if somebody is left.
    #[inline]
    fn clear(&mut self, agent: AgentId, hop: &Hop, depth: u32) -> bool {
        if self.is_clear(agent, hop) {
            return true;
        }
        let space = self.space;
        let poses = || hop.via.iter().chain([&hop.to]).map(|&pose| space.patches(pose));
        let is_final = |pibt: &Self, &patch: &PatchId| {
            pibt.crowd
                .holder(patch)
                .is_some_and(|holder| holder != agent && pibt.has_had_turn(holder))
        };
        if depth == LONGEST_CHAIN
            || poses().any(|patches| patches.iter().any(|patch| is_final(self, patch)))
        {
            return false;
        }
        self.want(hop, 1);
        for patches in poses() {
            for &patch in patches.iter() {
                if let Some(holder) =
                    self.crowd.holder(patch).filter(|&holder| !self.has_had_turn(holder))
                {
                    self.take_turn(holder, depth + 1);
                }
            }
        }
        self.want(hop, -1);
        self.is_clear(agent, hop)
    }

    #[inline]
    fn want(&mut self, hop: &Hop, change: i16) {
        if self.wanted.is_empty() {
            return;
        }
        for &pose in hop.via.iter().chain([&hop.to]) {
            for patch in self.space.patches(pose).iter() {
                self.wanted[patch.index()] = self.wanted[patch.index()].wrapping_add_signed(change);
            }
        }
    }

    #[inline]
    fn is_wanted(&self, pose: PoseId) -> bool {
        !self.wanted.is_empty()
            && self.space.patches(pose).iter().any(|patch| self.wanted[patch.index()] > 0)
    }

    /// Has an agent follow into the location of a pose that has just been left.
    fn draw(&mut self, agent: AgentId, left: PoseId) {
        if self.has_had_turn(agent) {
            return;
        }
        let ways = (0..self.hop_count(agent) as u32).filter_map(|hop| self.way(agent, hop));
        let follows = |(hop, _): &(Hop, Position)| {
            !self.space.is_drive(left, hop.to) && self.is_clear(agent, hop)
        };
        if let Some((hop, to)) = { ways }.find(follows).filter(|(hop, _)| !self.is_wanted(hop.to)) {
            self.turns[agent.index()] = self.round;
            self.go(agent, &hop, to);
            self.serve(agent);
        }
    }

    /// A stop first, then hops along a shortest route, then staying, then detours by their length.
    /// Last of all come those that would leave the agent in the way of the chain that pushes it.
    fn rank_choices(&mut self, agent: AgentId, here: Position) {
        let (first, course) = (self.choices.len(), self.instance.course(agent));
        let (table, targets) = (self.table(agent, here.stage), &course.leg(here.stage).targets);
        if course.serve(here).is_some() {
            self.choices.push(Choice { rank: 0, hop: SERVE });
        }
        let previous = self.crowd.previous(agent).filter(|_| self.keeps_straight);
        for index in 0..self.hop_count(agent) {
            let hop = self.space.hop(here.pose, index);
            let is_drive = self.space.is_drive(here.pose, hop.to);
            if !is_drive && (targets.contains(here.pose) || !targets.contains(hop.to)) {
                continue;
            }
            let through = u64::from(hop.length) + u64::from(table.at(hop.to));
            let detour = through.saturating_sub(table.at(here.pose).into());
            let bends = hop.turns
                || previous
                    .is_some_and(|before| self.instance.map().bends([before, here.pose, hop.to]));
            let rank = u64::from(self.is_wanted(hop.to)) << 62
                | (2 * detour) << TIE_BITS
                | u64::from(!self.crowd.is_free_for(agent, hop.to)) << 17
                | u64::from(bends) << 16
                | u64::from(self.random.u16(1..));
            self.choices.push(Choice { rank, hop: index as u32 });
        }
        self.choices.push(Choice { rank: 1 << TIE_BITS, hop: STAY });
        self.choices[first..].sort_unstable();
    }
}
