//! The plan in force, and how far each agent has got along it.

use crate::budget::Meter;
use crate::ids::{AgentId, LocationId};
use crate::tpg::{Plan, VertexId, Visit, WaitGraph};

/// One agent. Its steps here are indices into `path`; the caller's count on from `first_step`.
#[derive(Clone, Default)]
pub(crate) struct Robot {
    pub path: Vec<LocationId>,
    /// The moves that the agent made under earlier plans.
    pub first_step: u32,
    pub reached: u32,
    pub permitted: u32,
    /// No permission goes past this step. It is the last, except while a replan is under way.
    pub limit: u32,
    pub is_broken: bool,
    /// The vertex at which it last failed to pass, until something happens that could change that.
    pub(super) refused_at: VertexId,
    /// While it waits out of the way: the step ahead that it could not take, and whom for.
    pub(super) held_for: Option<(u32, AgentId)>,
    /// It does not wait out of the way before this step.
    pub(super) urged_until: u32,
    /// Agents that look again at their next step when this one has reached a step.
    pub(super) watchers: Vec<(u32, AgentId)>,
}

impl Robot {
    pub fn last(&self) -> u32 {
        self.path.len() as u32 - 1
    }
}

#[derive(Clone)]
pub(crate) struct Board {
    /// By id. An id is never given out twice, so a removed agent leaves a hole.
    pub robots: Vec<Option<Robot>>,
    /// The waits that are still to come: an edge goes when its source is reached.
    pub graph: WaitGraph,
}

impl Board {
    /// Path `i` of the plan is that of agent `ids[i]`, and all ids are below `id_count`.
    pub fn new(plan: &Plan, ids: &[AgentId], id_count: usize) -> Board {
        let mut board = Board { robots: vec![None; id_count], graph: WaitGraph::new(id_count) };
        board.graph.reserve(plan.paths().iter().map(|path| path.locations.len()));
        for (&agent, path) in ids.iter().zip(plan.paths()) {
            let moves = path.locations.len() - 1;
            // Only the order of the times matters here, so every move counts as 1.
            board.graph.add_path(agent, std::iter::repeat_n(1, moves));
            board.robots[agent.index()] = Some(Robot {
                path: path.locations.clone(),
                limit: moves as u32,
                ..Robot::default()
            });
        }
        for location in (0..plan.map().location_count()).map(LocationId::from_index) {
            for pair in plan.visits_at(location).windows(2) {
                let [from, to] = [pair[0].next(), pair[1]].map(|visit| {
                    board.graph.vertex(Visit { agent: ids[visit.agent.index()], ..visit })
                });
                board.graph.connect(from, to);
            }
        }
        // A meter without limits never stops anything.
        _ = board.graph.reschedule(&mut Meter::unlimited());
        board.graph.begin_execution();
        board
    }

    pub fn robot(&self, agent: AgentId) -> Option<&Robot> {
        self.robots.get(agent.index())?.as_ref()
    }

    pub fn robot_mut(&mut self, agent: AgentId) -> Option<&mut Robot> {
        self.robots.get_mut(agent.index())?.as_mut()
    }

    pub fn iter(&self) -> impl Iterator<Item = (AgentId, &Robot)> {
        (0..)
            .map(AgentId)
            .zip(&self.robots)
            .filter_map(|(agent, robot)| Some((agent, robot.as_ref()?)))
    }

    /// The visit of another agent that must be reported before this one is released.
    #[inline]
    pub fn awaited(&self, visit: Visit) -> Option<Visit> {
        let awaited = Some(self.graph.awaited(self.graph.vertex(visit)))
            .filter(|&from| from != VertexId::NONE)?;
        Some(self.graph.visit(awaited)).filter(|other| other.agent != visit.agent)
    }

    /// The visit of another agent that comes just before this one, unless it has been left.
    pub(super) fn leader(&self, visit: Visit) -> Option<Visit> {
        self.awaited(visit).map(Visit::previous)
    }

    /// Has `watcher` woken when a visit is reached.
    pub(super) fn watch(&mut self, Visit { agent, step }: Visit, watcher: AgentId) {
        if let Some(robot) = self.robot_mut(agent) {
            robot.watchers.push((step, watcher));
        }
    }

    /// The visit that waits for this one.
    pub fn released(&self, visit: Visit) -> Option<Visit> {
        let follower = self.graph.follower(self.graph.vertex(visit));
        (follower != VertexId::NONE).then(|| self.graph.visit(follower))
    }

    /// Moves an agent on to a later step, and tells `freed` of each agent that waited for that.
    pub fn reach(&mut self, Visit { agent, step }: Visit, mut freed: impl FnMut(AgentId)) {
        let Some(robot) = self.robots[agent.index()].as_mut() else { return };
        for step in std::mem::replace(&mut robot.reached, step) + 1..=step {
            let follower = self.graph.retire(self.graph.vertex(Visit { agent, step }));
            if follower != VertexId::NONE {
                freed(self.graph.visit(follower).agent);
            }
        }
    }
}
