//! The from-scratch check that every plan passes, whoever made it.
//!
//! It shares no code with the incremental cycle detector, so a fault there cannot reach a user.

use super::pace::Pace;
use super::queues::Queues;
use super::track::{Track, path_step};
use super::{Deadlock, Path, PlanError, Visit, Wait};
use crate::ids::{AgentId, PatchId};
use crate::instance::Instance;
use crate::limits::{MAX_AGENTS, MAX_VISITS};
use crate::map::{Map, Place, Space};

pub(super) fn check_size(agents: usize, visits: usize) -> Result<(), PlanError> {
    if agents > MAX_AGENTS || visits > MAX_VISITS {
        return Err(PlanError::TooLarge { agents, visits });
    }
    Ok(())
}

pub(super) fn check_shapes(map: &Map, paths: &[Path]) -> Result<(), PlanError> {
    check_size(paths.len(), paths.iter().map(|path| path.locations.len()).sum())?;
    for (agent, Path { locations, orders }) in (0..).map(AgentId).zip(paths) {
        if locations.len() != orders.len() {
            let (locations, orders) = (locations.len(), orders.len());
            return Err(PlanError::UnevenPath { agent, locations, orders });
        }
        if locations.is_empty() {
            return Err(PlanError::EmptyPath { agent });
        }
        if let Some(step) = locations.iter().position(|&location| !map.contains(location)) {
            return Err(PlanError::OffMap { agent, step: step as u32, location: locations[step] });
        }
    }
    Ok(())
}

/// Checks that the tracks do their jobs and can be run in the order of the queues, and fills in the
/// lengths of their steps. Returns the finish times.
pub(super) fn validate<Reason>(
    instance: &Instance,
    tracks: &mut [Track],
    queues: &Queues,
    pace: &mut Pace<Reason>,
) -> Result<Result<Vec<u64>, PlanError>, Reason> {
    let mut run = Run {
        instance,
        space: instance.map().space(),
        queues,
        turns: queues.offsets.iter().map(|&next| Turn { next, since: 0 }).collect(),
        steps: vec![0; tracks.len()],
        times: vec![0; tracks.len()],
        finish_times: vec![0; tracks.len()],
        ready: instance.agents().collect(),
    };
    let mut agents = instance.agents().zip(&*tracks);
    if let Err(error) = agents.try_for_each(|(agent, track)| run.check_ends(agent, track)) {
        return Ok(Err(error));
    }
    // Each agent goes as far as its turns allow. All arrive exactly if the graph has no cycle.
    while let Some(agent) = run.ready.pop() {
        let before = run.steps[agent.index()];
        if let Err(error) = run.drive(agent, &mut tracks[agent.index()]) {
            return Ok(Err(error));
        }
        pace.note((run.steps[agent.index()] - before) as usize)?;
    }
    let is_stuck =
        |agent: &AgentId| run.steps[agent.index()] as usize + 1 < tracks[agent.index()].len();
    Ok(match instance.agents().find(is_stuck) {
        None => Ok(run.finish_times),
        Some(agent) => Err(PlanError::Deadlock(run.trace_deadlock(tracks, agent))),
    })
}

/// How far the run has got on one patch.
#[derive(Clone, Copy)]
struct Turn {
    /// Among the visits of all queues, the one that holds the patch or is the next to.
    next: u32,
    /// When the previous visitor had left.
    since: u64,
}

struct Run<'a> {
    instance: &'a Instance,
    space: &'a Space,
    queues: &'a Queues,
    turns: Vec<Turn>,
    steps: Vec<u32>,
    times: Vec<u64>,
    finish_times: Vec<u64>,
    ready: Vec<AgentId>,
}

impl Run<'_> {
    fn check_ends(&self, agent: AgentId, track: &Track) -> Result<(), PlanError> {
        let course = self.instance.course(agent);
        let (first, last) =
            track.first().zip(track.last()).ok_or(PlanError::EmptyPath { agent })?;
        if first.position != course.outset() {
            return Err(PlanError::BadStep { agent, step: 0 });
        }
        if last.position.stage > course.last_stage() || !course.is_home(last.position) {
            return Err(PlanError::Unfinished { agent });
        }
        for &patch in self.space.patches(first.position.pose).iter() {
            let foremost = self.queues.at(patch)[0];
            if foremost != (Visit { agent, step: 0 }) {
                let place = self.place(track, 0);
                return Err(PlanError::NotFirstAtStart { agent, other: foremost.agent, place });
            }
        }
        let own = Visit { agent, step: track.len() as u32 - 1 };
        for &patch in self.space.patches(last.position.pose).iter() {
            let behind = self.queues.at(patch).iter().rev().take_while(|&&visit| visit != own);
            if let Some(later) = behind.last() {
                let place = self.place(track, own.step);
                return Err(PlanError::NotLastAtGoal { agent, other: later.agent, place });
            }
        }
        Ok(())
    }

    fn drive(&mut self, agent: AgentId, track: &mut Track) -> Result<(), PlanError> {
        let course = self.instance.course(agent);
        for step in self.steps[agent.index()] + 1..track.len() as u32 {
            let (from, to) = (track[step as usize - 1].position, track[step as usize].position);
            let Some(length) = course.length(self.space, from, to) else {
                return Err(self.bad_step(agent, track, step));
            };
            let mut departure = self.times[agent.index()];
            for &patch in self.space.patches(to.pose).iter() {
                if !self.is_turn_of(Visit { agent, step }, patch) {
                    return Ok(());
                }
                departure = departure.max(self.turns[patch.index()].since);
            }
            let arrival = departure + u64::from(length);
            track[step as usize].length = length;
            self.steps[agent.index()] = step;
            self.times[agent.index()] = arrival;
            if course.is_timed(from.stage) {
                self.finish_times[agent.index()] = arrival;
            }
            for &patch in self.space.patches(from.pose).iter() {
                self.hand_on(patch, agent, arrival);
            }
        }
        Ok(())
    }

    /// An agent may keep a patch from one step to the next, if nobody is ordered between the two.
    #[inline]
    fn is_turn_of(&self, visit: Visit, patch: PatchId) -> bool {
        let next = self.turns[patch.index()].next as usize;
        let foremost = self.queues.visits[next];
        foremost == visit || (foremost == visit.previous() && self.queues.visits[next + 1] == visit)
    }

    #[inline]
    fn hand_on(&mut self, patch: PatchId, leaving: AgentId, since: u64) {
        let next = self.turns[patch.index()].next + 1;
        self.turns[patch.index()] = Turn { next, since };
        if next < self.queues.offsets[patch.index() + 1] {
            let follower = self.queues.visits[next as usize];
            if follower.agent != leaving && self.steps[follower.agent.index()] + 1 == follower.step
            {
                self.ready.push(follower.agent);
            }
        }
    }

    fn bad_step(&self, agent: AgentId, track: &Track, step: u32) -> PlanError {
        if !self.instance.is_plain() {
            return PlanError::BadStep { agent, step };
        }
        PlanError::NoEdge {
            agent,
            step,
            from: self.place(track, step - 1),
            to: self.place(track, step),
        }
    }

    fn place(&self, track: &Track, step: u32) -> Place {
        self.instance.map().place(self.space.location(track[step as usize].position.pose))
    }

    /// Follows the waits from a stuck agent until they come round.
    fn trace_deadlock(&self, tracks: &[Track], mut agent: AgentId) -> Deadlock {
        let mut positions = vec![None; tracks.len()];
        let mut waits = Vec::new();
        loop {
            if let Some(first) = positions[agent.index()] {
                return Deadlock { waits: waits.split_off(first) };
            }
            positions[agent.index()] = Some(waits.len());
            let (track, step) = (&tracks[agent.index()], self.steps[agent.index()] + 1);
            let stuck = Visit { agent, step };
            let patches = self.space.patches(track[step as usize].position.pose);
            if let Some(patch) = patches.iter().find(|&&patch| !self.is_turn_of(stuck, patch)) {
                let ahead = &self.queues.visits[self.turns[patch.index()].next as usize..];
                agent = ahead[usize::from(ahead[0] == stuck.previous())].agent;
            }
            let visit = Visit { step: path_step(self.space, track, step), ..stuck };
            waits.push(Wait { visit, place: self.place(track, step), awaited: agent });
        }
    }
}
