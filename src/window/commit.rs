//! The first stage of a call: the released steps, which no plan can change, go into the draft.
//!
//! This also decides which robots take part in the new plan, and which are barriers to the others.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;

use super::barriers::Barriers;
use super::call::Call;
use super::carry_over::PreviousRoute;
use super::draft::Draft;
use super::graph::MoveGraph;
use super::history::RobotHistory;
use super::input::{RouteProgress, Start};
use super::lateness::LatenessModel;
use super::robot::RobotIndex;
use crate::ids::{AgentId, PoseId};
use crate::instance::Position;

/// A robot that is in this call's plan.
pub(super) struct Participant<'a> {
    pub id: RobotIndex,
    /// The index of its input and of its history.
    pub input_index: usize,
    /// `None` if it was not in the plan in force.
    pub previous: Option<PreviousRoute<'a>>,
    /// The last step of the draft that it has been released for, or will be with this plan.
    pub released: u32,
    pub is_frozen: bool,
}

impl Participant<'_> {
    /// The index in the draft of a step of the previous route, or 0 if it was not carried over.
    pub fn step_in(&self, draft: &Draft, old_step: impl FnOnce(&PreviousRoute) -> u32) -> usize {
        let Some(previous) = &self.previous else { return 0 };
        let step = old_step(previous).saturating_sub(previous.progress.reached) as usize;
        if step < draft.route(self.id).len() { step } else { 0 }
    }
}

/// Enters every released step into an empty draft, and the unplanned robots that are clear of them.
/// Returns the robots of the draft in its order, and what they must keep clear of.
pub(super) fn commit_released_steps<'a>(
    draft: &mut Draft,
    call: Call<'a>,
    graph: &MoveGraph,
    lateness: &mut LatenessModel,
    histories: &mut [RobotHistory],
) -> (Vec<Participant<'a>>, Barriers) {
    let input = call.input;
    let mut commit = Commit {
        draft,
        call,
        graph,
        lateness,
        capacity: (call.length.end / graph.scale.drive_time) as usize + 8,
        taken: input.committed_patches(graph.map.space()),
        participants: Vec::with_capacity(input.robots.len()),
        barriers: Barriers {
            closures: input.closures.clone(),
            obstacles: input.obstacles.clone(),
            robots: BTreeMap::new(),
            gates: input.shut_gates.clone(),
        },
    };
    for (index, robot) in input.robots.iter().enumerate() {
        match robot.start {
            Start::Unplanned(pose) => commit.add_unplanned(index, &[pose]),
            Start::OnLane(ref way) => commit.add_unplanned(index, way),
            Start::OnRoute(progress) => commit.add_on_route(index, progress, &mut histories[index]),
        }
    }
    commit.barriers.robots.extend(commit.barriers.obstacles.patches());
    (commit.participants, commit.barriers)
}

struct Commit<'a, 'stage, 'space> {
    draft: &'stage mut Draft<'space>,
    call: Call<'a>,
    graph: &'stage MoveGraph,
    lateness: &'stage mut LatenessModel,
    /// The steps to allocate for each route.
    capacity: usize,
    /// The patches on which an unplanned robot cannot join the plan.
    taken: FixedBitSet,
    participants: Vec<Participant<'a>>,
    barriers: Barriers,
}

impl Commit<'_, '_, '_> {
    fn add_unplanned(&mut self, input_index: usize, way: &[PoseId]) {
        let (robot, space) = (&self.call.input.robots[input_index], self.graph.map.space());
        let is_taken =
            |&pose: &PoseId| space.patches(pose).iter().any(|patch| self.taken[patch.index()]);
        if robot.is_frozen || way.iter().any(is_taken) {
            return;
        }
        self.barriers.obstacles.remove(robot.agent);
        for &pose in way {
            self.taken.extend(space.patches(pose).iter().map(|patch| patch.index()));
        }
        let id = self.draft.add(way[0], self.capacity);
        for step in way.windows(2) {
            let ticks = space.outgoing().length(step[0], step[1]).unwrap_or(0);
            self.draft.step(
                id,
                Position { pose: step[1], stage: 0 },
                self.graph.scale.of_step(ticks),
            );
        }
        self.draft.pause(id, 0);
        let released = way.len() as u32 - 1;
        self.participants.push(Participant {
            id,
            input_index,
            previous: None,
            released,
            is_frozen: false,
        });
    }

    fn add_on_route(
        &mut self,
        input_index: usize,
        progress: RouteProgress,
        history: &mut RobotHistory,
    ) {
        let robot = &self.call.input.robots[input_index];
        let route = &self.call.input.routes[progress.route];
        let id = self.draft.add(route.steps[progress.reached as usize].pose, self.capacity);
        let mut previous = PreviousRoute {
            robot: id,
            route,
            progress,
            goals: &robot.goals,
            is_frozen: robot.is_frozen,
            is_halted: false,
            obstacles: &self.call.input.obstacles,
        };
        let late = previous.enter_released(self.draft, self.graph, self.lateness);
        let at_gate =
            if progress.is_at_gate { self.graph.scale.of_units(progress.elapsed) } else { 0 };
        self.draft.pause(id, at_gate / 2);

        let is_silent = late.is_some_and(|late| late.duration > self.lateness.patience);
        let is_frozen = robot.is_frozen || is_silent;
        previous.is_frozen = is_frozen;
        if is_frozen {
            // A silent robot could be anywhere along its committed steps.
            let first = if is_silent { progress.reached } else { progress.commit_cut };
            for step in &route.steps[first as usize..=progress.commit_cut as usize] {
                self.block(step.pose, robot.agent);
            }
        }

        let late_drive = late.filter(|late| !late.is_at_stop).map(|late| late.duration);
        let before = std::mem::replace(&mut history.lateness, late_drive);
        if let (Some(before), None) = (before, late_drive) {
            self.lateness.learn(before, self.call.elapsed);
        }
        self.participants.push(Participant {
            id,
            input_index,
            previous: Some(previous),
            released: progress.permitted - progress.reached,
            is_frozen,
        });
    }

    /// Makes a pose a barrier to all other robots.
    fn block(&mut self, pose: PoseId, agent: AgentId) {
        let patches = self.graph.map.space().patches(pose);
        self.barriers.robots.extend(patches.iter().map(|&patch| (patch, agent)));
    }
}
