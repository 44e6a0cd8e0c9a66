//! How a robot has fared since it last made a stop.

use super::graph::{GraphVersion, MoveGraph};
use super::heuristic::{Heuristic, NO_PATH};
use super::route::TimedStep;
use super::time::Time;
use crate::ids::{AgentId, PoseId};
use crate::tuning::fairness::LONGEST_LEG;

/// Times saturate here, so that sums of them cannot overflow.
pub(super) const LONGEST_LOSS: Time = 1 << 28;

#[derive(Default)]
pub(super) struct Leg {
    /// The serial of its goal.
    pub goal: Option<u64>,
    last_pose: Option<PoseId>,
    /// The time that the leg may take before all further time counts as lost.
    allowed: Option<u64>,
    pub age: u64,
    /// The time that has not brought the robot nearer, in all and since its last rescue.
    pub lost: Time,
    pub stalled: Time,
    /// The time that its route will lose within the window. If that route gets on, it is minus the
    /// window, for so long a robot may wait for its turn in a sound plan.
    pub foreseen: i64,
    /// How much further from its goal it is than it has been, and how long ago that was.
    setback: i64,
    pub standstill: Time,
    pub rescues: u32,
    pub failures: u32,
    /// Who was in the robot's way when its last rescue failed.
    pub blocker: Option<AgentId>,
    /// Set if that rescue proved the goal impossible. The robot then rests.
    pub impossible_on: Option<FloorState>,
}

/// A goal that is impossible stays so while this does.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct FloorState {
    pub version: GraphVersion,
    pub robots: usize,
}

impl Leg {
    pub fn new(goal: Option<u64>) -> Leg {
        Leg { goal, ..Leg::default() }
    }

    /// Notes time that the robot has spent at a stop or a gate, or in a queue that moves.
    pub fn excuse(&mut self, elapsed: Time) {
        self.age += u64::from(elapsed);
        self.allowed = self.allowed.map(|allowed| allowed + u64::from(elapsed));
        self.last_pose = None;
        (self.stalled, self.setback, self.standstill) = (0, 0, 0);
    }

    /// Notes where the robot has got to in the time since the last call.
    pub fn note_progress(
        &mut self,
        pose: PoseId,
        elapsed: Time,
        graph: &MoveGraph,
        heuristic: &Heuristic,
    ) {
        let remaining = heuristic.remaining(graph, pose);
        let before = self.last_pose.replace(pose).map(|pose| heuristic.remaining(graph, pose));
        let Some(before) = before.filter(|&before| before != NO_PATH) else { return };
        let gain = i64::from(before) - i64::from(remaining);
        self.setback -= gain;
        self.standstill = self.standstill.saturating_add(elapsed);
        if self.setback < 0 {
            (self.setback, self.standstill) = (0, 0);
        }

        self.age += u64::from(elapsed);
        let allowed = LONGEST_LEG * (u64::from(remaining) + 16 * u64::from(graph.scale.drive_time));
        // Changing congestion costs could lead a robot to and fro, and count each direction as
        // progress.
        let gain = if self.age > *self.allowed.get_or_insert(allowed) { 0 } else { gain };
        let add = |duration: Time| {
            (i64::from(duration) + i64::from(elapsed) - gain).clamp(0, LONGEST_LOSS.into()) as Time
        };
        self.lost = add(self.lost);
        self.stalled = add(self.stalled);
        if gain > 0 && self.stalled == 0 && self.impossible_on.is_none() {
            self.blocker = None;
        }
    }

    /// Notes what the robot's new route, which lasts until `end`, will gain it.
    pub fn foresee(
        &mut self,
        steps: &[TimedStep],
        end: Time,
        graph: &MoveGraph,
        heuristic: &Heuristic,
    ) {
        let (last, remaining) =
            (steps[steps.len() - 1], |step: &TimedStep| heuristic.remaining(graph, step.pose));
        let arrives = last.stage > 0 || remaining(&last) == 0;
        let gain = remaining(&steps[0]).saturating_sub(remaining(&last));
        let never_retreats =
            steps.windows(2).all(|pair| remaining(&pair[1]) <= remaining(&pair[0]));
        let gets_on = arrives || (never_retreats && gain > 0 && last.arrival > end / 2);
        self.foreseen = if gets_on { -i64::from(end) } else { end.saturating_sub(gain).into() };
    }
}
