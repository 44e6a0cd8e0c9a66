//! One agent's track, and how far along it the agent has come and may go.

use std::ops::RangeInclusive;

use crate::ids::{AgentId, LocationId, PoseId};
use crate::instance::{Job, Position};
use crate::map::{Contact, Motion, Space, Stance, touches};
use crate::tpg::{Action, Track};

/// What an agent has done since it joined, through every change of plan.
#[derive(Clone, Copy, Default)]
pub(crate) struct Odometer {
    /// Of every kind. Only differences mean anything, so it may wrap.
    pub steps: u32,
    /// These are what the caller counts as steps.
    pub drives: u32,
    pub stops: u32,
}

/// What an agent keeps from one plan to the next.
#[derive(Clone)]
pub(crate) struct Identity {
    pub agent: AgentId,
    /// At the first step of the track.
    pub odometer: Odometer,
    /// What is left to do from there.
    pub job: Job,
    /// Whether the track ends short of that, because of a closure.
    pub is_cut_off: bool,
    pub is_broken: bool,
}

impl Identity {
    pub fn new(agent: AgentId, job: Job) -> Identity {
        let odometer = Odometer::default();
        Identity { agent, odometer, job: job.resumable(), is_cut_off: false, is_broken: false }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct TrackPoint {
    pub position: Position,
    /// In ticks.
    pub length: u32,
    /// A stop counts from the first of the track.
    pub action: Action,
    /// The drives up to and including this step, which is its index into the path.
    pub drives: u32,
    pub stance: Stance,
}

/// Steps here are indices into `track`, and `reached <= permitted <= last`. Neither ever falls, and
/// a robot that is not broken is always released as far as a pose in which it can stand.
#[derive(Clone)]
pub(crate) struct TrackState {
    pub(super) identity: Identity,
    track: Vec<TrackPoint>,
    path: Vec<LocationId>,
    pub(super) reached: u32,
    pub(super) permitted: u32,
    /// It is not released past this step, which is one in which it can stand.
    pub(super) limit: u32,
    pub(super) is_held: bool,
    /// Whether it has been taken out of the plan, and holds nothing.
    pub(super) is_withdrawn: bool,
    /// The last stop or leaving that the caller has been told is due. 0 for none.
    pub(super) announced: u32,
}

impl TrackState {
    pub(super) fn new(identity: Identity, steps: &Track, space: &Space) -> TrackState {
        let mut track: Vec<TrackPoint> = Vec::with_capacity(steps.len());
        let mut path = Vec::with_capacity(steps.len());
        for step in steps {
            let before = track.last().map(|before| before.position);
            let action = before
                .map_or(Action::Start, |before| Action::between(space, before, step.position));
            if matches!(action, Action::Start | Action::Drive) {
                path.push(space.location(step.position.pose));
            }
            track.push(TrackPoint {
                position: step.position,
                length: step.length,
                action,
                drives: path.len() as u32 - 1,
                stance: space.stance(step.position.pose),
            });
        }
        TrackState {
            identity,
            limit: track.len() as u32 - 1,
            track,
            path,
            reached: 0,
            permitted: 0,
            is_held: false,
            is_withdrawn: false,
            announced: 0,
        }
    }

    pub fn identity(&self) -> &Identity {
        &self.identity
    }

    pub fn reached(&self) -> u32 {
        self.reached
    }

    pub fn permitted(&self) -> u32 {
        self.permitted
    }

    pub fn last(&self) -> u32 {
        self.track.len() as u32 - 1
    }

    pub fn is_withdrawn(&self) -> bool {
        self.is_withdrawn
    }

    pub fn has_left(&self) -> bool {
        self.at(self.reached).action == Action::Leave
    }

    #[inline]
    pub fn at(&self, step: u32) -> &TrackPoint {
        &self.track[step as usize]
    }

    #[inline]
    pub fn location(&self, step: u32) -> LocationId {
        self.path[self.at(step).drives as usize]
    }

    pub fn path_from(&self, step: u32) -> &[LocationId] {
        &self.path[self.at(step).drives as usize..]
    }

    /// The two ends of the move that reaches a step. They are the same for a step on the spot.
    #[inline]
    pub fn move_to(&self, step: u32) -> (LocationId, LocationId) {
        (self.location(step - 1), self.location(step))
    }

    /// The poses before a step and after it.
    #[inline]
    pub fn poses_to(&self, step: u32) -> [PoseId; 2] {
        [step - 1, step].map(|step| self.at(step).position.pose)
    }

    /// Whether the robot may touch something where it stands, or in what it has been released for.
    pub fn touches(&self, space: &Space, contacts: &[Contact]) -> bool {
        if contacts.is_empty() || self.has_left() || self.is_withdrawn {
            return false;
        }
        let steps = (self.reached + 1..=self.permitted).map(|step| self.poses_to(step));
        let motions = steps.filter_map(|[from, to]| Motion::between(space, from, to));
        let standing = Motion::standing(space, self.at(self.reached).position.pose);
        motions.chain([standing]).any(|motion| touches(contacts, motion))
    }

    /// The steps that are released together with this one: up to where the robot can stand.
    #[inline]
    pub fn passage_from(&self, step: u32) -> RangeInclusive<u32> {
        let is_standing = |&step: &u32| self.at(step).stance == Stance::Standing;
        step..=(step..self.last()).find(is_standing).unwrap_or(self.last())
    }

    /// The locations that are its own: where it stands, and those that it has been released into.
    pub(super) fn owned(&self) -> &[LocationId] {
        if self.has_left() || self.is_withdrawn {
            return &[];
        }
        &self.path[self.at(self.reached).drives as usize..=self.at(self.permitted).drives as usize]
    }

    pub fn odometer(&self, step: u32) -> Odometer {
        let (first, here) = (self.identity.odometer, self.at(step));
        Odometer {
            steps: first.steps.wrapping_add(step),
            drives: first.drives + here.drives,
            stops: first.stops + here.position.stage,
        }
    }

    /// The caller's number for the step of the path at which a step takes place.
    #[inline]
    pub fn public_step(&self, step: u32) -> u32 {
        self.identity.odometer.drives + self.at(step).drives
    }

    /// The step with which the robot has wholly arrived at one of the caller's that it has.
    pub fn arrival_at(&self, public_step: u32) -> u32 {
        let drives = public_step - self.identity.odometer.drives;
        let step = self.track.partition_point(|step| step.drives < drives) as u32;
        step + u32::from(self.at(step).stance == Stance::Sweeping)
    }

    /// With a stop under the caller's number for it.
    pub fn public_action(&self, step: u32) -> Action {
        match self.at(step).action {
            Action::Stop(stop) => Action::Stop(self.identity.odometer.stops + stop),
            other => other,
        }
    }

    /// Nobody waits for a turn on the spot, so the caller need not report one.
    pub fn past_turns(&self) -> u32 {
        let turns = (self.reached + 1..=self.permitted)
            .take_while(|&step| self.at(step).action == Action::Turn);
        turns.last().unwrap_or(self.reached)
    }

    /// The step of the stop or the leaving that the robot may begin now.
    #[inline]
    pub fn due(&self) -> Option<u32> {
        let is_duty = matches!(self.at(self.permitted).action, Action::Stop(_) | Action::Leave);
        (is_duty && self.past_turns() + 1 == self.permitted).then_some(self.permitted)
    }

    /// Whether it has been released to a stop that it has yet to report done.
    #[inline]
    pub fn owes_a_stop(&self) -> bool {
        self.reached < self.permitted && matches!(self.at(self.permitted).action, Action::Stop(_))
    }
}
