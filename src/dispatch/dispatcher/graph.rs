//! The execution graph: the plan in force, and how far each agent has got along it.
//!
//! The agents on the floor fill consecutive slots, so that retired ids cost nothing.

use super::claims::Claims;
use super::{Identity, TrackState};
use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, typed_id};
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};

typed_id! {
    /// An agent's place on one execution graph, which is the index of its path in that execution
    /// graph's plan.
    pub(crate) Slot
}

/// A step of the agent in a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Arrival {
    pub slot: Slot,
    pub step: u32,
}

impl Arrival {
    pub(super) fn next(self) -> Arrival {
        Arrival { step: self.step + 1, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct ExecutionGraph {
    /// By slot, and so in the order of their ids.
    robots: Vec<TrackState>,
    /// The same ids, packed for the search that every report begins with.
    ids: Vec<AgentId>,
    /// Every id below this has been given out, and none is given out twice.
    next_id: AgentId,
    /// The waits that are still to come: an edge goes when its source is reached.
    pub(super) wait_graph: WaitGraph,
    pub(super) claims: Option<Claims>,
    /// With the orders as they were before any passing.
    plan: Plan,
}

impl ExecutionGraph {
    /// Path `i` of the plan belongs to `identities[i]`, whose ids ascend.
    pub fn new(plan: &Plan, identities: Vec<Identity>, next_id: AgentId) -> ExecutionGraph {
        let ids: Vec<AgentId> = identities.iter().map(|identity| identity.agent).collect();
        debug_assert!(ids.is_sorted());
        let tracks = identities.into_iter().zip(plan.tracks());
        let robots = tracks.map(|(identity, track)| TrackState::new(identity, track, plan.map()));
        let mut wait_graph = WaitGraph::of(plan);
        wait_graph.begin_execution();
        ExecutionGraph {
            robots: robots.collect(),
            ids,
            next_id,
            wait_graph,
            claims: None,
            plan: plan.clone(),
        }
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn next_id(&self) -> AgentId {
        self.next_id
    }

    pub fn slot(&self, agent: AgentId) -> Result<Slot, ExecutionError> {
        let found = self.ids.binary_search(&agent);
        found.map(Slot::from_index).map_err(|_| ExecutionError::UnknownAgent { agent })
    }

    pub fn slots(&self) -> impl ExactSizeIterator<Item = Slot> + use<> {
        (0..self.robots.len()).map(Slot::from_index)
    }

    /// By slot.
    pub fn robots(&self) -> &[TrackState] {
        &self.robots
    }

    #[inline]
    pub fn robot(&self, slot: Slot) -> &TrackState {
        &self.robots[slot.index()]
    }

    #[inline]
    pub(super) fn robot_mut(&mut self, slot: Slot) -> &mut TrackState {
        &mut self.robots[slot.index()]
    }

    /// The arrivals of other agents that must be reported before this one is released.
    #[inline]
    pub fn awaited(&self, arrival: Arrival) -> impl Iterator<Item = Arrival> + '_ {
        self.wait_graph.awaited(self.vertex(arrival)).map(|vertex| self.arrival(vertex))
    }

    /// The arrivals that wait for this one.
    pub fn followers(&self, arrival: Arrival) -> impl Iterator<Item = Arrival> + '_ {
        self.wait_graph.followers(self.vertex(arrival)).map(|vertex| self.arrival(vertex))
    }

    /// Rises along every path and every wait that is still to come.
    pub fn place_in_order(&self, arrival: Arrival) -> i64 {
        self.wait_graph.place_in_order(self.vertex(arrival))
    }

    /// Keeps an agent from being released past a step in which it can stand.
    pub fn set_limit(&mut self, Arrival { slot, step }: Arrival) {
        self.robot_mut(slot).limit = step;
    }

    /// Counts an agent as released up to a step that waits for nobody.
    pub fn permit(&mut self, Arrival { slot, step }: Arrival) {
        self.robot_mut(slot).permitted = step;
    }

    /// Says that an agent is no longer where the plan has it. Those behind it go on waiting until
    /// the next plan, since through it they also wait for those before it.
    pub fn withdraw(&mut self, slot: Slot) {
        let robot = self.robot_mut(slot);
        robot.is_withdrawn = true;
        robot.limit = robot.reached;
    }

    /// Gives an agent the progress that it has on an older execution graph, whose track has
    /// `skipped` more steps at its beginning.
    pub fn carry_over(&mut self, slot: Slot, old: &TrackState, skipped: u32) {
        let new = self.robot_mut(slot);
        if !new.identity.is_broken {
            new.permitted = old.permitted - skipped;
            new.announced = if old.announced == old.permitted { new.permitted } else { 0 };
        }
        new.is_held = old.is_held;
        self.reach(Arrival { slot, step: old.reached - skipped }, |_| {});
    }

    /// Moves an agent on to a later step, and tells `freed` of each agent that waited for that.
    pub(super) fn reach(&mut self, Arrival { slot, step }: Arrival, mut freed: impl FnMut(Slot)) {
        let before = std::mem::replace(&mut self.robot_mut(slot).reached, step);
        for step in before + 1..=step {
            self.wait_graph
                .retire(self.vertex(Arrival { slot, step }), |agent| freed(Slot(agent.0)));
        }
    }

    #[inline]
    pub(super) fn vertex(&self, Arrival { slot, step }: Arrival) -> VertexId {
        self.wait_graph.vertex(Visit { agent: AgentId(slot.0), step })
    }

    #[inline]
    pub(super) fn arrival(&self, vertex: VertexId) -> Arrival {
        let Visit { agent, step } = self.wait_graph.visit(vertex);
        Arrival { slot: Slot(agent.0), step }
    }
}
