//! Serves the stops of an instance one at a time, each by a clearing search.
//!
//! That is slow to drive but easy to find, also on floors where LaCAM is lost. Where robots must end
//! is left to LaCAM, which goes on from the last stop.

use std::collections::VecDeque;

use super::clearing::{Clearing, Scene, Terrain, Verdict};
use super::configuration::Advance;
use crate::ids::{AgentId, PoseId};
use crate::instance::{Aim, Instance, Position};
use crate::map::{DistanceTable, Hop, Space};
use crate::routing::Tables;
use crate::tuning::clearing::{FIRST_WORK, MOST_WORK};
use crate::work::{Halt, Meter};

/// One robot that keeps another from its next stop, wherever all the robots move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstruction {
    /// The robot that cannot get there.
    pub agent: AgentId,
    /// The first robot on its way.
    pub blocker: AgentId,
}

/// All steps up to some configuration, one after another.
#[derive(Clone, Default)]
pub(crate) struct Prelude(pub(super) Vec<Advance>);

pub(crate) struct SequentialSearch<'a> {
    instance: &'a Instance,
    tables: &'a Tables,
    /// By agent.
    positions: Vec<Position>,
    steps: Prelude,
    /// The agents that have stops left, in the order of their turns.
    waiting: VecDeque<AgentId>,
    /// The work that the next search may take.
    allowance: u64,
    /// The searches since the last stop that have shown their stop to be impossible for now.
    refusals: usize,
    obstruction: Option<Obstruction>,
}

pub(crate) enum Service {
    UnderWay,
    Done(Prelude),
    /// No agent can make its next stop.
    Stuck,
}

/// The floor while one agent is served.
struct Turn<'a> {
    search: &'a SequentialSearch<'a>,
    agent: AgentId,
}

impl<'a> SequentialSearch<'a> {
    /// `tables` has the distances to the end of each leg.
    pub fn new(instance: &'a Instance, tables: &'a Tables) -> SequentialSearch<'a> {
        let mut search = SequentialSearch {
            instance,
            tables,
            positions: instance.courses().iter().map(|course| course.outset()).collect(),
            steps: Prelude::default(),
            waiting: VecDeque::new(),
            allowance: FIRST_WORK,
            refusals: 0,
            obstruction: None,
        };
        instance.agents().for_each(|agent| search.line_up(agent));
        search
    }

    /// Whether any agent has a stop to be served.
    pub fn has_work(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// The last stop that a search has shown to be impossible.
    pub fn obstruction(&self) -> Option<Obstruction> {
        self.obstruction
    }

    /// Gives the next agent its turn.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<Service, Halt> {
        let Some(agent) = self.waiting.pop_front() else {
            return Ok(Service::Done(std::mem::take(&mut self.steps)));
        };
        let turn = Turn { search: self, agent };
        let mut clearing = Clearing::new(&turn, self.scene(agent));
        let verdict = clearing.resume_for(&turn, self.allowance, meter)?;
        let blocker = clearing.obstacles(&turn).first().copied();
        match verdict {
            Some(Verdict::Found(moves)) => {
                for step in moves {
                    let stage = self.positions[step.robot.index()].stage;
                    for pose in step.poses(self.instance.space()) {
                        self.step(step.robot, Position { pose, stage });
                    }
                }
                self.serve(agent);
                (self.refusals, self.obstruction) = (0, None);
            }
            Some(Verdict::Impossible) => {
                self.refusals += 1;
                self.obstruction = blocker.map(|blocker| Obstruction { agent, blocker });
            }
            None => self.allowance = (self.allowance * 3 / 2).min(MOST_WORK),
        }
        self.line_up(agent);
        Ok(if self.refusals > self.waiting.len() { Service::Stuck } else { Service::UnderWay })
    }

    /// Puts an agent at the back of the queue if it has a stop left. One that is to leave the floor does so.
    fn line_up(&mut self, agent: AgentId) {
        match self.aim(agent) {
            Aim::Stop { .. } => self.waiting.push_back(agent),
            Aim::Leave => self.serve(agent),
            Aim::Stay | Aim::Rest | Aim::Park | Aim::Pinned => {}
        }
    }

    fn aim(&self, agent: AgentId) -> &'a Aim {
        &self.instance.course(agent).leg(self.positions[agent.index()].stage).aim
    }

    fn serve(&mut self, agent: AgentId) {
        if let Some((after, _)) = self.instance.course(agent).serve(self.positions[agent.index()]) {
            self.step(agent, after);
        }
    }

    fn step(&mut self, agent: AgentId, to: Position) {
        self.positions[agent.index()] = to;
        self.steps.0.push(Advance { agent, to });
    }

    fn scene(&self, traveller: AgentId) -> Scene {
        let may_drive = |agent: &AgentId| {
            self.instance.course(*agent).may_drive(self.positions[agent.index()].stage)
        };
        let nearby = Vec::from_iter(self.instance.agents().filter(may_drive));
        Scene {
            poses: self.positions.iter().map(|position| position.pose).collect(),
            traveller,
            is_movable: nearby.iter().map(|agent| agent.index()).collect(),
            nearby,
        }
    }

    fn distance(&self, agent: AgentId, pose: PoseId) -> u32 {
        let leg = self.instance.course(agent).leg(self.positions[agent.index()].stage);
        self.tables.of(&leg.targets).at(pose)
    }
}

impl Terrain for Turn<'_> {
    fn space(&self) -> &Space {
        self.search.instance.space()
    }

    fn allows(&self, robot: AgentId, _: PoseId, hop: Hop) -> bool {
        self.space().is_two_way()
            || self.search.distance(robot, hop.to) != DistanceTable::UNREACHABLE
    }

    fn distance(&self, pose: PoseId) -> u32 {
        self.search.distance(self.agent, pose)
    }

    fn arrival(&self, pose: PoseId) -> Option<PoseId> {
        let position = Position { pose, ..self.search.positions[self.agent.index()] };
        self.search.instance.course(self.agent).serve(position).map(|(after, _)| after.pose)
    }
}
