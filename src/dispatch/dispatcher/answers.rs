//! What a dispatcher can be asked. Ids and steps here are the caller's.

use super::{Arrival, Dispatcher, ExecutionGraph, Release, Slot, TrackState};
use crate::dispatch::{Closure, Closures, Execution, ExecutionError, Reason};
use crate::ids::{AgentId, LocationId};
use crate::map::Map;
use crate::tpg::{Action, Visit, Wait};

/// Where an agent stands. Steps count its moves since it joined, through every change of plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The furthest step reported.
    pub reached: u32,
    /// The step that it may drive to. Every location up to there is its own.
    pub permitted: u32,
    /// The step at which it reaches its goal, under the plan in force.
    pub last: u32,
}

impl Dispatcher {
    pub fn map(&self) -> &Map {
        &self.map
    }

    pub fn settings(&self) -> &Execution {
        &self.settings
    }

    pub fn graph(&self) -> &ExecutionGraph {
        &self.graph
    }

    pub fn closures(&self) -> &Closures {
        &self.closures
    }

    pub fn releases(&self) -> &[Release] {
        &self.releases
    }

    pub fn advanced(&self) -> &[Arrival] {
        &self.advanced
    }

    pub fn agents(&self) -> impl Iterator<Item = AgentId> + '_ {
        self.graph
            .robots()
            .iter()
            .filter(|robot| !robot.has_left())
            .map(|robot| robot.identity.agent)
    }

    pub fn progress(&self, agent: AgentId) -> Result<Progress, ExecutionError> {
        let robot = self.graph.robot(self.graph.slot(agent)?);
        Ok(Progress {
            reached: robot.public_step(robot.reached),
            permitted: robot.public_step(robot.permitted),
            last: robot.public_step(robot.last()),
        })
    }

    pub fn route(&self, agent: AgentId) -> Result<&[LocationId], ExecutionError> {
        let robot = self.graph.robot(self.graph.slot(agent)?);
        Ok(robot.path_from(robot.reached))
    }

    pub fn due(&self, agent: AgentId) -> Result<Option<Action>, ExecutionError> {
        let robot = self.graph.robot(self.graph.slot(agent)?);
        Ok(robot.due().map(|step| robot.public_action(step)))
    }

    pub fn is_finished(&self) -> bool {
        let has_arrived =
            |robot: &TrackState| robot.past_turns() == robot.last() && !robot.identity.is_cut_off;
        self.graph.robots().iter().all(has_arrived)
    }

    pub fn waiting_for(&self, agent: AgentId) -> Result<Option<Wait>, ExecutionError> {
        let slot = self.graph.slot(agent)?;
        let robot = self.graph.robot(slot);
        if robot.permitted == robot.last() {
            return Ok(None);
        }
        Ok(self.wait_before(Arrival { slot, step: robot.permitted + 1 }))
    }

    pub fn reason(&self, agent: AgentId) -> Result<Reason, ExecutionError> {
        let slot = self.graph.slot(agent)?;
        let robot = self.graph.robot(slot);
        if robot.identity.is_broken {
            return Ok(Reason::BrokenDown);
        }
        if robot.owes_a_stop() {
            return Ok(Reason::AtStop(robot.odometer(robot.permitted).stops - 1));
        }
        if robot.permitted == robot.last() {
            return Ok(if robot.identity.is_cut_off { Reason::NoRoute } else { Reason::AtGoal });
        }
        if robot.is_held {
            return Ok(Reason::Held);
        }
        let next = Arrival { slot, step: robot.permitted + 1 };
        let place = |location| self.map.place(location);
        match self.closure_against(next) {
            Some(Closure::Location(location)) => {
                return Ok(Reason::ClosedLocation(place(location)));
            }
            Some(Closure::Edge { from, to }) => {
                return Ok(Reason::ClosedEdge { from: place(from), to: place(to) });
            }
            // Only a fleet closes areas, and it asks for `closure_ahead`.
            Some(Closure::Area(_)) | None => {}
        }
        if let Some(handover) = self.handover_against(next) {
            return Ok(handover.reason());
        }
        Ok(self.wait_before(next).map_or(Reason::HorizonUsed, Reason::WaitsFor))
    }

    /// The closure that keeps an agent from the next step of its track.
    pub fn closure_ahead(&self, slot: Slot) -> Option<Closure> {
        let robot = self.graph.robot(slot);
        let next = Arrival { slot, step: robot.permitted + 1 };
        (next.step <= robot.last()).then(|| self.closure_against(next))?
    }

    fn wait_before(&self, next: Arrival) -> Option<Wait> {
        let awaited = self.graph.awaited(next).next()?;
        let robot = self.graph.robot(next.slot);
        Some(Wait {
            visit: Visit { agent: robot.identity.agent, step: robot.public_step(next.step) },
            place: self.map.place(robot.location(next.step)),
            awaited: self.graph.robot(awaited.slot).identity.agent,
        })
    }
}
