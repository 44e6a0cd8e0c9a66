//! The plan in force, and how far each agent has got along it.
//!
//! The agents on the floor fill consecutive slots, so that retired ids cost nothing.

use super::{Identity, Robot};
use crate::budget::Meter;
use crate::execute::ExecutionError;
use crate::ids::{AgentId, LocationId, typed_id};
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};

typed_id! {
    /// An agent's place on one board, which is the index of its path in that board's plan.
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

    pub(super) fn previous(self) -> Arrival {
        Arrival { step: self.step - 1, ..self }
    }
}

#[derive(Clone)]
pub(crate) struct Board {
    /// By slot, and so in the order of their ids.
    robots: Vec<Robot>,
    /// The same ids, packed for the search that every report begins with.
    ids: Vec<AgentId>,
    /// Every id below this has been given out, and none is given out twice.
    next_id: AgentId,
    /// The waits that are still to come: an edge goes when its source is reached.
    pub(super) graph: WaitGraph,
}

impl Board {
    /// Path `i` of the plan belongs to `identities[i]`, whose ids ascend.
    pub fn new(plan: &Plan, identities: &[Identity], next_id: AgentId) -> Board {
        let paths = identities.iter().zip(plan.paths());
        let robots = paths.map(|(&identity, path)| Robot::new(identity, path.locations.clone()));
        let ids: Vec<AgentId> = identities.iter().map(|identity| identity.agent).collect();
        debug_assert!(ids.is_sorted());
        Board { robots: robots.collect(), ids, next_id, graph: waits_of(plan) }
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
    pub fn robots(&self) -> &[Robot] {
        &self.robots
    }

    #[inline]
    pub fn robot(&self, slot: Slot) -> &Robot {
        &self.robots[slot.index()]
    }

    #[inline]
    pub(super) fn robot_mut(&mut self, slot: Slot) -> &mut Robot {
        &mut self.robots[slot.index()]
    }

    /// The arrival of another agent that must be reported before this one is released.
    #[inline]
    pub fn awaited(&self, arrival: Arrival) -> Option<Arrival> {
        let awaited = self.arrival_if_any(self.graph.awaited(self.vertex(arrival)))?;
        (awaited.slot != arrival.slot).then_some(awaited)
    }

    /// The arrival that waits for this one.
    pub fn follower(&self, arrival: Arrival) -> Option<Arrival> {
        self.arrival_if_any(self.graph.follower(self.vertex(arrival)))
    }

    /// Rises along every path and every wait that is still to come.
    pub fn place_in_order(&self, arrival: Arrival) -> i64 {
        self.graph.place_in_order(self.vertex(arrival))
    }

    /// Moves an agent on to a later step, and tells `freed` of each agent that waited for that.
    pub(super) fn reach(&mut self, Arrival { slot, step }: Arrival, mut freed: impl FnMut(Slot)) {
        let before = std::mem::replace(&mut self.robot_mut(slot).reached, step);
        for step in before + 1..=step {
            let follower = self.graph.retire(self.vertex(Arrival { slot, step }));
            if let Some(follower) = self.arrival_if_any(follower) {
                freed(follower.slot);
            }
        }
    }

    #[inline]
    pub(super) fn vertex(&self, Arrival { slot, step }: Arrival) -> VertexId {
        self.graph.vertex(Visit { agent: AgentId(slot.0), step })
    }

    #[inline]
    pub(super) fn arrival(&self, vertex: VertexId) -> Arrival {
        let Visit { agent, step } = self.graph.visit(vertex);
        Arrival { slot: Slot(agent.0), step }
    }

    #[inline]
    fn arrival_if_any(&self, vertex: VertexId) -> Option<Arrival> {
        (vertex != VertexId::NONE).then(|| self.arrival(vertex))
    }
}

fn waits_of(plan: &Plan) -> WaitGraph {
    let mut graph = WaitGraph::new(plan.paths().len());
    graph.reserve(plan.paths().iter().map(|path| path.locations.len()));
    for (index, path) in plan.paths().iter().enumerate() {
        // Only the order of the times matters here, so every move counts as 1.
        let lengths = std::iter::repeat_n(1, path.locations.len() - 1);
        graph.add_path(AgentId::from_index(index), lengths);
    }
    for location in (0..plan.map().location_count()).map(LocationId::from_index) {
        for pair in plan.visits_at(location).windows(2) {
            graph.connect(graph.vertex(pair[0].next()), graph.vertex(pair[1]));
        }
    }
    // A meter without limits never stops anything.
    _ = graph.reschedule(&mut Meter::unlimited());
    graph.begin_execution();
    graph
}
