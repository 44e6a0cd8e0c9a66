//! What a robot is told: the nodes that it may drive, and those intended beyond them.

use super::lane_fit::first_drives;
use super::robot::{RobotState, Whereabouts};
use super::state::FleetState;
use super::{GateState, Placement, StopId};
use crate::dispatch::{Arrival, ExecutionError, TrackState};
use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::map::Heading;
use crate::tpg::Action;

/// One node of a robot's route.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Node {
    /// Where it is.
    pub location: LocationId,
    /// What to [report](super::Fleet::report) on arriving. Ids rise along a robot's route. That of a
    /// released node never changes its meaning, while that of an intended one may.
    pub sequence: u64,
    /// The way that the robot faces on arriving, in degrees, if its model has a turning time.
    pub heading: Option<f64>,
    /// The way to turn before setting off for it. That differs only where the lane is a curve.
    pub heading_before: Option<f64>,
    /// The time of the drive that leads here, without turns. 0 at the first node.
    pub drive_time: f64,
    /// If the lane that leads here is a gate that has been asked for.
    pub gate: Option<GateState>,
    /// Whether the robot drives that lane backward.
    pub is_backward: bool,
    /// The length of that lane in metres, or off a layout that of its edge. 0 at the first node.
    pub length: f64,
    /// The most that the robot may drive there, in that unit for each of time. 0 at the first node.
    pub speed: f64,
    /// The equal parts that the lane is cut into for this robot, or 1. Progress counts at their ends.
    pub parts: u32,
    /// What is left of `drive_time` for standing at the lane's end.
    pub(super) pause: f64,
}

/// All that one robot may do now. Each takes the place of the one before, and begins with what was
/// left of that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Release {
    /// Whom it is for.
    pub robot: AgentId,
    /// The node last reported, and those that the robot may drive to in turn. Never empty. This is
    /// the base of a VDA 5050 order.
    pub released: Vec<Node>,
    /// Those that are to follow, unless the plan changes. This is the horizon of such an order.
    pub intended: Vec<Node>,
    /// The stop to make at the last released node.
    pub stop: Option<StopId>,
    /// The way to turn at the last released node, before any stop, if the model has a turning time.
    pub heading: Option<f64>,
    /// What the robot is until that stop is done.
    pub model: ModelId,
    /// How much of the lane after the first released node it is known to have covered, from 0 to 1.
    pub progress: f64,
    /// If it may go on past the last released node, the share of the lane to the first intended one
    /// at which it must halt. Only a model that halts in lanes gets one.
    pub until: Option<f64>,
    /// If it is sure to wait at the end of this release, a speed at which it need not halt there.
    /// Only a model that brakes gets one, and no robot's safety depends on it.
    pub speed: Option<f64>,
}

impl Release {
    /// Where the robot must halt, unless it has an [`until`](Release::until) or is released further by then.
    pub fn last_released(&self) -> &Node {
        &self.released[self.released.len() - 1]
    }
}

impl Node {
    /// The node at which a robot stands, or that it has last passed.
    fn first(location: LocationId, sequence: u64, heading: Option<f64>) -> Node {
        Node {
            location,
            sequence,
            heading,
            heading_before: heading,
            drive_time: 0.0,
            gate: None,
            is_backward: false,
            length: 0.0,
            speed: 0.0,
            parts: 1,
            pause: 0.0,
        }
    }
}

impl FleetState {
    pub fn release(&self, robot: AgentId) -> Result<Release, ExecutionError> {
        let robot_state = self.robot_state(robot)?;
        let placement = self.placement(robot_state);
        let turns = self.map.rules().models()[placement.model.index()].turn_time > 0.0;
        let heading = turns.then_some(placement.heading);
        let here = Node::first(placement.location, robot_state.reported, heading);
        let mut release = Release {
            robot,
            released: vec![here],
            intended: Vec::new(),
            stop: None,
            heading,
            model: placement.model,
            progress: placement.along.map_or(0.0, |along| along.share),
            until: None,
            speed: robot_state.slot().and_then(|slot| self.advised_speed(robot_state, slot)),
        };
        if let Some(track) = self.track(robot_state) {
            self.describe_track(robot_state, track, &mut release);
        } else if let Whereabouts::Unplanned(pose) = robot_state.whereabouts {
            self.describe_lane_at_end(pose, robot_state.reported, &mut release);
        }
        Ok(release)
    }

    fn describe_track(&self, robot_state: &RobotState, track: &TrackState, release: &mut Release) {
        let gates =
            if self.has_gates() { self.gate_states(robot_state, track) } else { Vec::new() };

        let begins_lane = |&step: &u32| {
            track.at(step).action == Action::Drive
                && (step == track.reached() + 1 || track.at(step - 1).is_node)
        };
        let last = track.at(track.permitted());
        let last_released = robot_state.first_sequence + u64::from(last.nodes);
        release.intended.reserve((track.last() - track.permitted()) as usize);
        for step in (track.reached() + 1..=track.last()).filter(begins_lane) {
            let sequence = robot_state.first_sequence + u64::from(track.at(step - 1).nodes) + 1;
            let mut node = self.node_after(track.poses_to(step), sequence);
            node.gate =
                gates.iter().find(|&&(gate, ..)| gate == step).and_then(|&(.., state)| state);
            if sequence <= robot_state.reported {
                release.released[0] = Node {
                    heading_before: node.heading_before,
                    ..Node::first(node.location, sequence, node.heading)
                };
            } else if sequence <= last_released {
                release.released.push(node);
            } else {
                release.intended.push(node);
            }
        }
        let first = robot_state.stops.pending.front().filter(|first| !first.is_cancelled);
        release.stop = first.filter(|_| track.owes_a_stop()).map(|first| first.id);
        release.heading = self
            .heading_in(track.at(track.permitted() - u32::from(track.owes_a_stop())).position.pose);
        self.describe_lane_at_end(last.position.pose, last_released, release);
        // A robot that is on its way along a lane does not turn first.
        let present = release.released[0].heading;
        if let Some(next) = release.released.iter_mut().chain(&mut release.intended).nth(1)
            && release.progress > 0.0
        {
            next.heading_before = present;
        }
    }

    /// For a robot that must halt in this pose, if that is within a lane.
    fn describe_lane_at_end(&self, pose: PoseId, last_released: u64, release: &mut Release) {
        release.until = Placement::of(&self.map, pose).along.map(|along| along.share);
        if release.until.is_none() {
            return;
        }
        if release.intended.is_empty() {
            let onward = self.map.space().outgoing().neighbours(pose).first();
            release
                .intended
                .extend(onward.map(|&next| self.node_after([pose, next], last_released + 1)));
        }
        release.heading = release.intended.first().and_then(|node| node.heading_before);
    }

    /// The node at the end of a lane, as a release would have it for a model in one gear.
    pub fn node_of_lane(
        &self,
        model: ModelId,
        ends: [LocationId; 2],
        is_backward: bool,
    ) -> Option<Node> {
        let mut drives = first_drives(&self.map, model, ends).into_iter();
        Some(
            self.node_after(
                drives.find(|&step| self.map.segment(step).is_backward == is_backward)?,
                0,
            ),
        )
    }

    /// The node at the end of the lane that a drive is along, or is a part of.
    fn node_after(&self, step: [PoseId; 2], sequence: u64) -> Node {
        let space = self.map.space();
        let ticks = space.outgoing().length(step[0], step[1]).unwrap_or(0);
        let (mut time, mut segment) =
            (self.map.tick().to_units(ticks.into()), self.map.segment(step));
        let (mut end, mut parts) = (step[1], 1);
        if let Some((lane, _)) = self.map.cut_part(step.map(|pose| space.location(pose))) {
            (time, segment) = self.map.whole_drive(lane, segment.is_backward);
            end = self.map.rest_of_lane(end).last().unwrap_or(end);
            parts = lane.part_count() as u32;
        }
        Node {
            heading_before: self.heading_in(step[0]),
            drive_time: time,
            is_backward: segment.is_backward,
            length: segment.metres,
            speed: segment.speed,
            parts,
            pause: segment.pause,
            ..Node::first(space.location(end), sequence, self.heading_in(end))
        }
    }

    fn heading_in(&self, pose: PoseId) -> Option<f64> {
        self.map.space().pose(pose).heading.map(Heading::degrees)
    }

    pub fn take_releases(&mut self, is_wanted: impl Fn(AgentId) -> bool) -> Vec<Release> {
        let mut releases = Vec::with_capacity(self.unheard.len());
        for robot in Vec::from_iter(self.unheard.extract_if(.., |robot| is_wanted(*robot))) {
            if let Ok(robot_state) = self.robot_state_mut(robot) {
                robot_state.is_unheard = false;
            }
            releases.extend(self.release(robot).ok());
        }
        releases
    }

    pub fn announce(&mut self, robot: AgentId) {
        self.note_waiting(robot);
        if let Some(robot_state) = self.robots.get_mut(&robot)
            && !std::mem::replace(&mut robot_state.is_unheard, true)
        {
            self.unheard.push(robot);
        }
    }

    /// Follows up what the dispatcher's last call has released.
    pub fn note_releases(&mut self) {
        if self.dispatcher.advanced().is_empty() {
            return;
        }
        let now = self.clock.now();
        let mut robots = Vec::new();
        for &Arrival { slot, step: before } in self.dispatcher.advanced() {
            let track = self.dispatcher.graph().robot(slot);
            let robot = track.identity().agent;
            let busy = self.time_to(track, before);
            let Some(robot_state) = self.robots.get_mut(&robot) else { continue };
            // If it had only turns left to make, its next drive begins now or when those end.
            if before <= track.past_turns() {
                robot_state.since = robot_state.since.max(now - busy);
            }
            for step in before + 1..=track.permitted() {
                robot_state.grants.retain(|&lane| lane != track.move_to(step));
                robot_state.asks.retain(|&lane| lane != track.move_to(step));
                robot_state.gate_wait.take_if(|wait| wait.lane == track.move_to(step));
            }
            robots.push(robot);
        }
        for robot in robots {
            self.announce(robot);
            self.update_gate_requests(robot);
        }
    }
}
