//! Waiting out of the way, when reordering is on.
//!
//! An agent cannot enter its goal until every other visitor has been through, however late. If it
//! waited as close as it could get, it would often stand where others must pass, and keep them all
//! waiting too. So it stops at the last location that nobody else needs, and they go ahead of it.

use super::Board;
use crate::ids::AgentId;
use crate::tpg::Visit;

/// The most steps that an agent stops short. It has them to make up afterwards.
const MOST_STEPS_SHORT: u32 = 12;

/// A visitor that is no more steps than this from being out of the way is not worth stopping for.
const IMMINENT: u32 = 4;

impl Board {
    /// Whether an agent should stay where it is rather than be released into this visit.
    pub(super) fn holds_back(&mut self, visit: Visit) -> bool {
        let Some(robot) = self.robot(visit.agent).filter(|robot| visit.step > robot.urged_until)
        else {
            return false;
        };
        if robot.held_for.is_some() {
            return true;
        }
        let Some((step, awaited)) = self.reason_to_stop_short(visit) else { return false };
        self.watch(awaited, visit.agent);
        if let Some(robot) = self.robot_mut(visit.agent) {
            robot.held_for = Some((step, awaited.agent));
        }
        true
    }

    /// Somebody cannot pass those who are ahead of this visit, so they must not dawdle.
    pub(super) fn urge_leaders(&mut self, mut visit: Visit, urged: &mut Vec<AgentId>) {
        while let Some(leader) = self.leader(visit) {
            self.urge(leader, urged);
            visit = leader;
        }
    }

    /// Holding back is outside the graph, so this is what keeps it from ever being a deadlock.
    pub(super) fn urge_if_at_standstill(&mut self, urged: &mut Vec<AgentId>) {
        if self.iter().all(|(_, robot)| robot.permitted == robot.reached) {
            let held = self.iter().filter(|(_, robot)| robot.held_for.is_some());
            let goals: Vec<Visit> =
                held.map(|(agent, robot)| Visit { agent, step: robot.last() }).collect();
            goals.into_iter().for_each(|goal| self.urge(goal, urged));
        }
    }

    fn urge(&mut self, Visit { agent, step }: Visit, urged: &mut Vec<AgentId>) {
        if let Some(robot) = self.robot_mut(agent) {
            robot.urged_until = robot.urged_until.max(step + 1);
            urged.extend(robot.held_for.take().map(|_| agent));
        }
    }

    fn reason_to_stop_short(&self, visit: Visit) -> Option<(u32, Visit)> {
        let is_followed = |step: u32| {
            self.released(Visit { step: step + 1, ..visit })
                .is_some_and(|other| other.agent != visit.agent)
        };
        let is_needed =
            |step: u32| is_followed(step) || self.leader(Visit { step, ..visit }).is_some();
        if is_followed(visit.step - 1) {
            return None;
        }
        let (stretch, awaited) = self.stretch_before_goal(visit.agent)?;
        let is_soon_over = awaited.step <= self.robot(awaited.agent)?.reached + IMMINENT;
        let is_near = (visit.step + 1..=visit.step + MOST_STEPS_SHORT).contains(&stretch);
        (is_near && !is_soon_over && (visit.step..stretch).all(is_needed))
            .then_some((stretch, awaited))
    }

    /// The step from which an agent's path, up to its goal, is that of another that must go first;
    /// and the visit with which that one has left this step's location.
    fn stretch_before_goal(&self, agent: AgentId) -> Option<(u32, Visit)> {
        let own = self.robot(agent)?;
        let shared = |other: Visit| {
            let (backwards, theirs) = (own.path.iter().rev(), &self.robot(other.agent)?.path);
            let common = |pair: &(_, _)| pair.0 == pair.1;
            let alongside = backwards
                .clone()
                .zip(theirs[..=other.step as usize].iter().rev())
                .take_while(common)
                .count() as u32;
            let oncoming =
                backwards.zip(&theirs[other.step as usize..]).take_while(common).count() as u32;
            let step = if oncoming > alongside {
                other.step + oncoming
            } else {
                other.step + 2 - alongside
            };
            Some((own.last() + 1 - alongside.max(oncoming), Visit { step, ..other }))
        };
        let last = Visit { agent, step: own.last() };
        std::iter::successors(self.leader(last), |&visit| self.leader(visit))
            .filter(|other| other.agent != agent)
            .filter_map(shared)
            .min()
    }
}
