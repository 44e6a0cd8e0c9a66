//! All that the moves made so far can still do to the cost of a plan.

use super::joint::Move;
use crate::cbs::Problem;
use crate::ids::{AgentId, PoseId};
use crate::instance::Position;
use crate::tpg::{Objective, Totals};

/// A part that the cost model has no use for is left empty, so that more histories compare equal.
#[derive(Clone)]
pub(super) struct History {
    /// An agent that has not finished counts with the time of its last step.
    pub totals: Totals,
    /// The visits that count toward coordination, in ascending order.
    visits: Vec<(PoseId, AgentId)>,
    /// When each agent made its last step, and then when each patch was last left.
    times: Vec<u64>,
    /// The part of the cost that neither of those accounts for.
    rest: f64,
}

impl History {
    /// Before the first move.
    pub fn new(Problem { instance, model, .. }: &Problem) -> History {
        let starts = instance.agents().map(|agent| (instance.course(agent).start, agent));
        let mut visits: Vec<_> = starts.filter(|_| model.coordination > 0.0).collect();
        visits.sort_unstable();
        let timed = if model.waiting > 0.0 {
            instance.agent_count() + instance.space().patch_count()
        } else {
            0
        };
        History { totals: Totals::default(), visits, times: vec![0; timed], rest: 0.0 }
    }

    pub fn bytes(&self) -> usize {
        size_of::<History>() + size_of_val(&*self.visits) + size_of_val(&*self.times)
    }

    /// `positions` are those after the step.
    pub fn after(&self, step: &Move, positions: &[Position], problem: &Problem) -> History {
        let (instance, space) = (problem.instance, problem.instance.space());
        let (course, agents) = (instance.course(step.agent), instance.agent_count());
        let mut next = self.clone();
        next.totals.effort.add_step(course, step.from, step.to, step.length);
        let mut taken = u64::from(step.length);
        if !self.times.is_empty() {
            let ready = self.times[step.agent.index()];
            let patches = space.patches(step.to.pose);
            let freed = patches.iter().map(|patch| self.times[agents + patch.index()]);
            let arrival = freed.fold(ready, u64::max) + taken;
            taken = arrival - ready;
            next.times[step.agent.index()] = arrival;
            for patch in space.patches(step.from.pose).iter() {
                next.times[agents + patch.index()] = arrival;
            }
        }
        if course.is_timed(step.from.stage) {
            next.totals.finishing += taken * u64::from(course.priority);
        }
        if !self.visits.is_empty() && step.to.pose != PoseId::OFF_FLOOR {
            next.count_visit(step, problem);
        }
        let clocks = instance.courses().iter().zip(positions).zip(&next.times);
        let running = clocks.filter(|((course, at), _)| course.is_timed(at.stage));
        let running: u64 =
            running.map(|((course, _), time)| time * u64::from(course.priority)).sum();
        next.rest = problem.model.cost(next.totals) - problem.model.waiting * running as f64;
        next
    }

    fn count_visit(&mut self, step: &Move, problem: &Problem) {
        let space = problem.instance.space();
        let visit = (step.to.pose, step.agent);
        let meet = |one: &(PoseId, AgentId), other: &(PoseId, AgentId)| {
            one.1 != other.1 && space.shared_patch(one.0, other.0).is_some()
        };
        let met = self.visits.iter().filter(|other| meet(&visit, other));
        if problem.model.objective == Objective::Unique {
            let own = || self.visits.iter().filter(|own| own.1 == step.agent);
            let is_known = |agent: &AgentId| {
                let mut theirs = self.visits.iter().filter(|other| other.1 == *agent);
                theirs.any(|other| own().any(|own| meet(own, other)))
            };
            let mut new: Vec<AgentId> =
                met.map(|other| other.1).filter(|agent| !is_known(agent)).collect();
            new.sort_unstable();
            new.dedup();
            self.totals.coordination += new.len() as u64;
            if self.visits.contains(&visit) {
                return;
            }
        } else if space.is_drive(step.from.pose, step.to.pose) {
            self.totals.coordination += met.count() as u64;
        } else {
            return;
        }
        self.visits.insert(self.visits.partition_point(|&other| other < visit), visit);
    }

    /// Whether any moves that follow make a plan no dearer after this history than after the other.
    pub fn is_as_good_as(&self, other: &History, problem: &Problem) -> bool {
        // Fewer visits never come to more coordination, however the plan goes on.
        let rest = |history: &History| {
            history.rest - problem.model.coordination * history.totals.coordination as f64
        };
        let mut theirs = other.visits.iter();
        rest(self) <= rest(other) + 1e-12 * other.rest.abs()
            && self.times.iter().zip(&other.times).all(|(own, other)| own <= other)
            && self.visits.iter().all(|own| theirs.any(|other| other == own))
    }
}
