//! The generator of configurations: priority inheritance with backtracking (Okumura et al., 2022).
//!
//! An agent moves only once those that it pushes have moved. So agents may follow one another within
//! a round, which a TPG turns into a short wait, but never move round a ring.

mod ranking;
mod swap;

use std::cell::Cell;
use std::cmp::Reverse;

use self::ranking::Choice;
use super::configuration::Configuration;
use super::guide_path::{GuidePath, TimedRoute};
use super::rank::Rank;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::instance::{Aim, Instance, Leg, Position};
use crate::map::{Bookmark, DistanceTable, Hop, Space};
use crate::routing::Tables;

/// The longest chain of agents that one push may move. It bounds the depth of the stack.
const LONGEST_CHAIN: u32 = 1000;

/// Where robots are larger than the spacing of locations, getting out of the way takes some hops.
const LONGEST_RETREAT: u32 = 8;

const LOOKAHEAD: usize = 64;

/// Stand in for the index of a hop.
const STAY: u32 = u32::MAX;
const SERVE: u32 = u32::MAX - 1;

/// The chain of agents that push one.
#[derive(Clone, Copy)]
struct Push<'a> {
    depth: u32,
    /// The distances of the last of them.
    pusher: Option<Bookmark<'a>>,
}

impl Push<'_> {
    const NONE: Self = Push { depth: 0, pusher: None };
}

/// All that most of an agent's turns need, in one place.
#[derive(Clone, Copy)]
struct AgentState<'a> {
    /// To the end of the leg that `stage` is.
    table: Bookmark<'a>,
    stage: u32,
    /// Where that leg ends, if it is the last and has one end to stay at.
    goal: Option<PoseId>,
    /// The last round in which it had its turn.
    turn: u64,
    guide: GuidePath<'a>,
}

pub(super) struct Pibt<'a> {
    pub(super) instance: &'a Instance,
    pub(super) space: &'a Space,
    tables: &'a Tables,
    pub(super) configuration: Configuration<'a>,
    round: u64,
    /// By agent.
    states: Vec<AgentState<'a>>,
    /// The choices that are forced in this round.
    forced: Vec<(AgentId, u32)>,
    /// By patch, how many agents of the current chain are about to cover it. Empty without overlaps.
    wanted: Vec<u16>,
    /// The ranked choices of every agent in the current chain.
    choices: Vec<Choice>,
    /// By location. Each visit is a Type-2 edge with every other there, so ties go to the quietest.
    visits: Vec<u16>,
    /// Whether some agent has waited for its timetable in this round.
    pub(super) is_early: bool,
    keeps_straight: bool,
    random: fastrand::Rng,
    /// The turns taken and the steps looked down corridors, until the caller takes the counts.
    pub(super) decisions: u64,
    pub(super) walked: Cell<u64>,
}

impl<'a> Pibt<'a> {
    /// `routes` is empty, or has one for each agent to follow.
    pub fn new(
        instance: &'a Instance,
        tables: &'a Tables,
        routes: &'a [TimedRoute],
        random: fastrand::Rng,
    ) -> Pibt<'a> {
        let space = instance.space();
        let state = |agent: AgentId| {
            let (course, route) = (instance.course(agent), routes.get(agent.index()));
            let guide = route.map(GuidePath::new).unwrap_or_default();
            let mut table = Bookmark::new(tables.of(&course.leg(0).targets));
            table.move_to(course.start);
            AgentState { table, stage: 0, goal: goal_of(course.leg(0)), turn: 0, guide }
        };
        Pibt {
            instance,
            space,
            tables,
            configuration: Configuration::new(instance),
            round: 0,
            states: instance.agents().map(state).collect(),
            forced: Vec::new(),
            wanted: vec![0; if space.has_overlaps() { space.patch_count() } else { 0 }],
            choices: Vec::new(),
            visits: vec![0; instance.map().location_count()],
            is_early: false,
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
        self.is_early = false;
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
            if index % LOOKAHEAD == 0 {
                self.warm_up(&order[index..order.len().min(index + LOOKAHEAD)]);
            }
            if !self.has_had_turn(agent) && !self.waits_for_timetable(agent) {
                let has_moved = self.take_turn(agent, Push::NONE);
                if !has_moved && self.forced.get(index).is_some_and(|&(_, hop)| hop != STAY) {
                    return false;
                }
            }
        }
        true
    }

    pub fn forget_routes(&mut self) {
        self.states.iter_mut().for_each(|state| state.guide = GuidePath::default());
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
    fn waits_for_timetable(&mut self, agent: AgentId) -> bool {
        let state = &mut self.states[agent.index()];
        let here = self.configuration.position(agent);
        let next = state.guide.next(self.space.location(here.pose), here.stage);
        let is_early = next.is_some_and(|next| self.round < u64::from(next.round));
        if is_early {
            state.turn = self.round;
            self.is_early = true;
            self.walked.set(self.walked.get() + 1);
        }
        is_early
    }

    /// Reads what some agents' turns will. These loads overlap, and within the turns each would
    /// wait for memory by itself.
    fn warm_up(&self, agents: &[AgentId]) {
        let mut sum = 0u32;
        for &agent in agents.iter().filter(|&&agent| !self.has_had_turn(agent)) {
            let (pose, state) =
                (self.configuration.position(agent).pose, &self.states[agent.index()]);
            let hops = self.space.outgoing().neighbours(pose).len() as u32;
            sum = sum.wrapping_add(state.table.at(pose)) ^ hops;
        }
        std::hint::black_box(sum);
    }

    /// The goal of an agent that has nothing to do on this leg but get there.
    #[inline]
    fn goal(&self, agent: AgentId, stage: u32) -> Option<PoseId> {
        let state = &self.states[agent.index()];
        state.goal.filter(|_| state.stage == stage)
    }

    #[inline]
    pub(super) fn is_home(&self, agent: AgentId) -> bool {
        let here = self.configuration.position(agent);
        match self.goal(agent, here.stage) {
            Some(goal) => here.pose == goal,
            None => self.instance.course(agent).is_home(here),
        }
    }

    #[inline]
    fn hop_count(&self, agent: AgentId) -> usize {
        let Position { pose, stage } = self.configuration.position(agent);
        let may_drive =
            self.goal(agent, stage).is_some() || self.instance.course(agent).may_drive(stage);
        if may_drive { self.space.hop_count(pose) } else { 0 }
    }

    #[inline]
    pub(super) fn table(&self, agent: AgentId, stage: u32) -> Bookmark<'a> {
        let state = &self.states[agent.index()];
        if state.stage == stage {
            return state.table;
        }
        Bookmark::new(self.tables.of(&self.instance.course(agent).leg(stage).targets))
    }

    #[inline]
    pub(super) fn has_had_turn(&self, agent: AgentId) -> bool {
        self.states[agent.index()].turn == self.round
    }

    /// The hop of a choice and where it ends, unless that is out of reach of the leg's end.
    #[inline]
    fn way(&self, agent: AgentId, hop: u32) -> Option<(Hop<'a>, Position)> {
        let here = self.configuration.position(agent);
        let (hop, to) = if hop == SERVE {
            if self.goal(agent, here.stage).is_some() {
                return None;
            }
            let (to, length) = self.instance.course(agent).serve(here)?;
            (Hop { via: &[], to: to.pose, length, turns: false }, to)
        } else {
            let hop = self.space.hop(here.pose, hop as usize);
            (hop, Position { pose: hop.to, ..here })
        };
        let can_return = to.stage == here.stage && self.space.is_two_way();
        let is_lost = !can_return
            && to.pose != PoseId::OFF_FLOOR
            && self.table(agent, to.stage).at(to.pose) == DistanceTable::UNREACHABLE;
        (!is_lost).then_some((hop, to))
    }

    #[inline]
    fn is_clear(&self, agent: AgentId, hop: &Hop) -> bool {
        self.configuration.is_free_for(agent, hop.to)
            && hop.via.iter().all(|&pose| self.configuration.is_free_for(agent, pose))
    }

    #[inline]
    fn go(&mut self, agent: AgentId, hop: &Hop, to: Position) {
        for &pose in hop.via {
            self.configuration.step(agent, Position { pose, ..to });
        }
        self.configuration.step(agent, to);
        if to.pose != PoseId::OFF_FLOOR {
            let visits = &mut self.visits[self.space.location(to.pose).index()];
            *visits = visits.saturating_add(1);
            let (table, state) = (self.table(agent, to.stage), &mut self.states[agent.index()]);
            if state.stage != to.stage {
                let goal = goal_of(self.instance.course(agent).leg(to.stage));
                *state = AgentState { table, stage: to.stage, goal, ..*state };
            }
            state.table.move_to(to.pose);
            state.guide.follow(self.space, to, &state.table);
        }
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
    fn take_turn(&mut self, agent: AgentId, push: Push<'a>) -> bool {
        self.states[agent.index()].turn = self.round;
        let mut left = self.configuration.position(agent).pose;
        if !self.choose(agent, push, None) {
            return false;
        }
        for _ in 0..LONGEST_RETREAT {
            let here = self.configuration.position(agent).pose;
            if !self.is_wanted(here) || !self.choose(agent, push, Some(left)) {
                break;
            }
            left = here;
        }
        true
    }

    /// Makes one hop, but not back to the location of `barred`.
    fn choose(&mut self, agent: AgentId, push: Push<'a>, barred: Option<PoseId>) -> bool {
        self.decisions += 1;
        let (here, first) = (self.configuration.position(agent), self.choices.len());
        let mut partner = None;
        if let Some(&(_, hop)) =
            self.forced.iter().find(|forced| forced.0 == agent && barred.is_none())
        {
            self.choices.push(Choice { rank: Rank::FIRST, hop });
        } else {
            self.rank_choices(agent, here, push.pusher);
            let best = self.choices[first].hop;
            if best < SERVE && !self.choices[first].is_planned_detour() {
                partner = self.swap_partner(agent, self.space.hop(here.pose, best as usize).to);
            }
            if partner.is_some() {
                // Away from the goal first, but of those ways still the best first.
                self.choices[first..].sort_by_key(|choice| Reverse(choice.class()));
            }
        }
        let mut has_moved = false;
        for index in first..self.choices.len() {
            let hop = self.choices[index].hop;
            if hop == STAY && push.depth == 0 {
                break;
            }
            let way = (hop != STAY).then(|| self.way(agent, hop)).flatten();
            let is_back =
                |to: Position| barred.is_some_and(|left| !self.space.is_drive(left, to.pose));
            let Some((hop, to)) = way.filter(|&(_, to)| !is_back(to)) else { continue };
            if self.clear(agent, &hop, push) {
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
    fn clear(&mut self, agent: AgentId, hop: &Hop, push: Push<'a>) -> bool {
        if self.is_clear(agent, hop) {
            return true;
        }
        let space = self.space;
        let poses = || hop.via.iter().chain([&hop.to]).map(|&pose| space.patches(pose));
        let is_final = |pibt: &Self, &patch: &PatchId| {
            pibt.configuration
                .holder(patch)
                .is_some_and(|holder| holder != agent && pibt.has_had_turn(holder))
        };
        if push.depth == LONGEST_CHAIN
            || poses().any(|patches| patches.iter().any(|patch| is_final(self, patch)))
        {
            return false;
        }
        let pusher = Some(self.table(agent, self.configuration.position(agent).stage));
        self.want(hop, 1);
        for patches in poses() {
            for &patch in patches.iter() {
                if let Some(holder) =
                    self.configuration.holder(patch).filter(|&holder| !self.has_had_turn(holder))
                {
                    self.take_turn(holder, Push { depth: push.depth + 1, pusher });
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
            self.states[agent.index()].turn = self.round;
            self.go(agent, &hop, to);
            self.serve(agent);
        }
    }
}

fn goal_of(leg: &Leg) -> Option<PoseId> {
    match (&leg.aim, &*leg.targets.poses) {
        (Aim::Stay, &[goal]) => Some(goal),
        _ => None,
    }
}
