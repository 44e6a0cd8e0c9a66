//! All that the moves made so far can still do to the cost of a plan.

use super::joint::Move;
use crate::instance::Instance;
use crate::tpg::{CostModel, Objective, Totals};

/// A part that the cost model has no use for is left empty, so that more histories compare equal.
#[derive(Clone)]
pub(super) struct History {
    pub totals: Totals,
    /// By location, then by agent.
    visits: Vec<u16>,
    /// When each agent last arrived, and then when each location was last left.
    times: Vec<u64>,
    agent_count: usize,
}

impl History {
    /// Before the first move.
    pub fn new(instance: &Instance, model: &CostModel) -> History {
        let (agent_count, location_count) =
            (instance.tasks().len(), instance.map().location_count());
        let mut visits = Vec::new();
        if model.coordination > 0.0 {
            visits.resize(location_count * agent_count, 0);
            for (agent, task) in instance.tasks().iter().enumerate() {
                visits[task.start.index() * agent_count + agent] = 1;
            }
        }
        let timed = if model.waiting > 0.0 { agent_count + location_count } else { 0 };
        History { totals: Totals::default(), visits, times: vec![0; timed], agent_count }
    }

    pub fn bytes(&self) -> usize {
        size_of::<History>() + size_of_val(&*self.visits) + size_of_val(&*self.times)
    }

    pub fn after(&self, step: &Move, model: &CostModel) -> History {
        let mut next = self.clone();
        let length = u64::from(step.length);
        next.totals.path_length += length;
        next.totals.nominal_time += length;
        if !self.times.is_empty() {
            let ready = self.times[step.agent.index()];
            let departure = ready.max(self.times[self.agent_count + step.to.index()]);
            next.totals.nominal_time += departure - ready;
            next.times[step.agent.index()] = departure + length;
            next.times[self.agent_count + step.from.index()] = departure + length;
        }
        if !self.visits.is_empty() {
            next.totals.coordination += self.coordination_added(step, model.objective);
            let own = &mut next.visits[step.to.index() * self.agent_count + step.agent.index()];
            *own = if model.objective == Objective::Unique { 1 } else { own.saturating_add(1) };
        }
        next
    }

    fn coordination_added(&self, step: &Move, objective: Objective) -> u64 {
        let agent = step.agent.index();
        let rows = || self.visits.chunks(self.agent_count);
        let here = &self.visits[step.to.index() * self.agent_count..][..self.agent_count];
        let others = (0..self.agent_count).filter(|&other| other != agent && here[other] > 0);
        if objective == Objective::Unique {
            let has_met = |other: usize| rows().any(|row| row[agent] > 0 && row[other] > 0);
            return others.filter(|&other| !has_met(other)).count() as u64;
        }
        others.map(|other| u64::from(here[other])).sum()
    }

    /// Whether any moves that follow make a plan no dearer after this history than after the other.
    pub fn is_as_good_as(&self, other: &History, model: &CostModel) -> bool {
        // With the finish times given, a tick of driving takes the place of one of waiting.
        let driving =
            |history: &History| (model.driving - model.waiting) * history.totals.path_length as f64;
        driving(self) <= driving(other)
            && self.visits.iter().zip(&other.visits).all(|(own, other)| own <= other)
            && self.times.iter().zip(&other.times).all(|(own, other)| own <= other)
    }
}
