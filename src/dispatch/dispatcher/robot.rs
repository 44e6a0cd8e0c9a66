//! One agent's track, and how far along it the agent has come and may go.

use std::ops::RangeInclusive;

use crate::ids::{AgentId, LocationId, ModelId, PoseId};
use crate::instance::{Job, Position};
use crate::map::{Contact, Map, Model, Motion, Segment, Space, Stance, touches};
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
    /// Those of them that end at one of the caller's locations, and not at a point of a cut lane.
    pub nodes: u32,
    /// The reports that are due up to the one that covers this step.
    pub reports: u32,
    /// False at a point of a cut lane.
    pub is_node: bool,
    /// False at a point that the robot reports only if it halts there.
    pub is_reported: bool,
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
    pub(super) fn new(identity: Identity, steps: &Track, map: &Map) -> TrackState {
        let space = map.space();
        let (mut nodes, mut reports) = (0, 0);
        let mut track: Vec<TrackPoint> = Vec::with_capacity(steps.len());
        let mut path = Vec::with_capacity(steps.len());
        for step in steps {
            let before = track.last().map(|before| before.position);
            let action = before
                .map_or(Action::Start, |before| Action::between(space, before, step.position));
            if matches!(action, Action::Start | Action::Drive) {
                path.push(space.location(step.position.pose));
            }
            let lane = path.last().and_then(|&location| map.cut_lane_at(location));
            let is_reported = lane.is_none_or(|lane| lane.is_reported);
            nodes += u32::from(action == Action::Drive && lane.is_none());
            reports += u32::from(action == Action::Drive && is_reported);
            track.push(TrackPoint {
                position: step.position,
                length: step.length,
                action,
                drives: path.len() as u32 - 1,
                nodes,
                is_node: lane.is_none(),
                reports: reports + u32::from(!is_reported),
                is_reported,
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

    /// The drives among some steps, each with its step, unless the robot must halt between two.
    pub fn run(&self, map: &Map, steps: RangeInclusive<u32>) -> Option<Vec<(u32, Segment)>> {
        let mut run: Vec<(u32, Segment)> = Vec::new();
        for step in steps.filter(|&step| !self.is_hidden(step)) {
            let segment = self.segment(map, step)?;
            let must_halt = |(_, before): &(u32, Segment)| before.needs_halt_before(segment);
            if run.last().is_some_and(must_halt) {
                return None;
            }
            run.push((step, segment));
        }
        Some(run)
    }

    /// `None` unless the step is a drive.
    pub fn segment(&self, map: &Map, step: u32) -> Option<Segment> {
        (self.at(step).action == Action::Drive).then(|| map.segment(self.poses_to(step)))
    }

    /// Whether a step leads back to the location before the last. Even a robot without a heading
    /// halts for that.
    pub fn turns_back(&self, step: u32) -> bool {
        let drives = self.at(step).drives as usize;
        self.at(step).action == Action::Drive
            && drives >= 2
            && self.path[drives] == self.path[drives - 2]
    }

    /// Whether a step only completes the drive before it.
    pub fn is_hidden(&self, step: u32) -> bool {
        self.at(step - 1).stance == Stance::Sweeping
    }

    /// What the robot is until its next stop is done.
    #[inline]
    pub fn model_id(&self, map: &Map) -> ModelId {
        let step = self.reached - u32::from(self.has_left());
        map.space().pose(self.at(step).position.pose).model
    }

    #[inline]
    pub fn model<'a>(&self, map: &'a Map) -> &'a Model {
        &map.rules().models()[self.model_id(map).index()]
    }

    /// The released step at which the robot is next heard from.
    pub fn next_report(&self) -> u32 {
        let mut steps = self.past_turns() + 1..self.permitted;
        steps.find(|&step| self.at(step).is_reported).unwrap_or(self.permitted)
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
        let nodes = public_step - self.identity.odometer.drives;
        let step = self.track.partition_point(|step| step.nodes < nodes) as u32;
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
