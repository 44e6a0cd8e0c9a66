//! The order in which an agent tries what it could do next.

use super::{Pibt, SERVE, STAY};
use crate::ids::{AgentId, PoseId};
use crate::instance::Position;
use crate::map::Bookmark;
use crate::pibt::rank::{MoveFacts, Rank, Ranking};
use crate::tuning::first_plan::WHIM_ODDS;

/// The classes of choice, which serve as their excess. A detour comes after these, by its length.
const ON_ROUTE: u64 = 1;
const DETOUR_ON_ROUTE: u64 = 2;
const SHORTEST: u64 = 4;
const STAYING: u64 = 5;

/// Something that an agent could do. The lowest rank is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Choice {
    pub rank: Rank,
    pub hop: u32,
}

impl Choice {
    /// It rises with the detour.
    pub fn class(self) -> u64 {
        self.rank.excess()
    }

    pub fn is_planned_detour(self) -> bool {
        self.class() == DETOUR_ON_ROUTE && !self.rank.stays_in_the_way()
    }
}

impl Pibt<'_> {
    /// A stop first, then the agent's route, hops along a shortest one, staying, and detours by their
    /// length. Last of all come those that would leave the agent in the way of the chain that pushes it.
    pub(super) fn rank_choices(
        &mut self,
        agent: AgentId,
        here: Position,
        pusher: Option<Bookmark>,
    ) {
        let (first, course) = (self.choices.len(), self.instance.course(agent));
        let (table, guide) = (self.table(agent, here.stage), self.states[agent.index()].guide);
        if self.goal(agent, here.stage).is_none() && course.serve(here).is_some() {
            self.choices.push(Choice { rank: Rank::FIRST, hop: SERVE });
        }
        let remaining = table.at(here.pose);
        let planned =
            guide.next(self.space.location(here.pose), here.stage).map(|step| step.location);
        let stride = u64::from(self.space.stride());

        let previous = self.configuration.previous(agent).filter(|_| self.keeps_straight);
        let pusher = pusher.map(|table| (table, table.at(here.pose)));
        let mut luck = self.random.u64(..);
        let is_whimsical = pusher.is_some() && (luck >> 48).is_multiple_of(WHIM_ODDS);
        for index in 0..self.hop_count(agent) {
            let hop = self.space.hop(here.pose, index);
            let is_drive = self.space.is_drive(here.pose, hop.to);
            if !is_drive {
                let targets = &course.leg(here.stage).targets;
                if targets.contains(here.pose) || !targets.contains(hop.to) {
                    continue;
                }
            }
            let after = table.at(hop.to);
            let excess =
                (u64::from(hop.length) + u64::from(after)).saturating_sub(remaining.into());
            // In whole moves, so that a few ticks do not put a good way behind waiting.
            let detour = match after < remaining || (after == 0 && !is_drive) {
                true => (excess + stride / 4) / stride,
                // If the shortest way aside is the pusher's own, the two would meet there for ever.
                false if is_whimsical => 2,
                false => ((excess + stride / 2) / stride).max(1),
            };
            let location = self.space.location(hop.to);
            let class = match (planned == Some(location), detour) {
                (true, 0) => ON_ROUTE,
                (true, _) => DETOUR_ON_ROUTE,
                (false, 0) => SHORTEST,
                (false, _) => STAYING + detour,
            };
            // One that is pushed back must not keep straight on, or it would never step aside.
            let bends =
                detour == 0 && previous.is_some_and(|before| !continues(before, here.pose, hop.to));
            let distaste = match guide.rejoin_point() {
                Some(rejoin_point) => {
                    self.instance.map().cells_apart(location, rejoin_point) as u16
                }
                None => self.visits[location.index()],
            };
            let hinders = pusher.is_some_and(|(table, left)| table.at(hop.to) < left);
            let is_occupied = !self.configuration.is_free_for(agent, hop.to);
            let taste =
                u32::from(hop.turns) << 24 | u32::from(distaste) << 8 | u32::from(bends) << 7;
            luck = luck.rotate_right(7);
            let chance = luck as u32 & 127;
            let rank = Ranking::BY_EXCESS.rank(MoveFacts {
                excess: class,
                stays_in_the_way: self.is_wanted(hop.to),
                hinders: hinders && !is_whimsical,
                is_occupied: is_occupied && !is_whimsical,
                tie_break: if is_whimsical { chance } else { taste | chance },
            });
            self.choices.push(Choice { rank, hop: index as u32 });
        }
        // An agent on its route waits for the way to clear, since any other way meets more agents.
        let stays = if planned.is_some() { SHORTEST - 1 } else { STAYING };
        let rank = Ranking::BY_EXCESS.rank(MoveFacts { excess: stays, ..MoveFacts::default() });
        self.choices.push(Choice { rank, hop: STAY });
        self.choices[first..].sort_unstable();
    }
}

/// On a grid, whether two moves are both along a row or both across. That is all but exactly whether
/// they are in line, and needs no look at the map.
#[inline]
fn continues(before: PoseId, here: PoseId, after: PoseId) -> bool {
    (before.0.abs_diff(here.0) == 1) == (here.0.abs_diff(after.0) == 1)
}
