//! What the planner remembers of one robot from call to call: its guides, its route, and how it fares.

use std::sync::Arc;

use super::brief::{AGENDA, Agenda, Outlook, Stride};
use super::flows::Flows;
use super::guide::NO_WAY;
use super::guides::{GuideId, Guides, Need};
use super::mover::Window;
use super::roads::{Barrier, Beats, LaneId, Roads};
use crate::ids::{AgentId, PoseId};

/// The weight of a robot that has lost no time. It is more than 1 so that weights can grow smoothly.
const BASE_WEIGHT: u32 = 16;

/// A robot's regret counts once more for each so many strides that it has lost on its leg.
const STRIDES_PER_WEIGHT: u64 = 34;

/// A robot that has lost so many strides is overdue.
const OVERDUE_STRIDES: u64 = 100;

/// Twice the priority counts as so many strides of age.
const HEAD_START: u32 = 10;

/// A leg that has taken this many times its length counts as lost time, however it is going.
const LONGEST_LEG: u64 = 6;

#[derive(Default)]
pub(super) struct Record {
    pub agent: AgentId,
    agenda: Agenda,
    /// By stage.
    pub guides: Vec<GuideId>,
    /// Its way to its next stop, and the guide that gave it.
    route: Vec<LaneId>,
    routed_by: Option<(GuideId, u64)>,
    /// Whether that way ends at a closure of which the guide did not know.
    is_cut_short: bool,
    /// The share of that way's price that is tolls, and so no time.
    toll_share: f32,
    pub leg: Leg,
    /// How late it was with a report at the last call.
    pub lateness: Option<Beats>,
}

/// How the robot has fared since it last made a stop.
#[derive(Default)]
pub(super) struct Leg {
    errand: Option<u64>,
    last_pose: Option<PoseId>,
    /// The time that it may take in all.
    allowed: Option<u64>,
    age: u64,
    /// The time that has not brought it nearer, in all and since its last rescue.
    pub lost: Beats,
    pub stalled: Beats,
    pub rescues: u32,
    pub failures: u32,
    /// Who was in its way when its last rescue failed.
    pub blocker: Option<AgentId>,
}

impl Record {
    pub fn new(agent: AgentId) -> Record {
        Record { agent, ..Record::default() }
    }

    /// Tells the guides which of them the robot needs, and how soon. One that cannot move has no pose.
    pub fn ask_for_guides(
        &mut self,
        agenda: &Agenda,
        pose: Option<PoseId>,
        window: Window,
        guides: &mut Guides,
    ) {
        let roads = window.roads;
        if !Arc::ptr_eq(agenda, &self.agenda) {
            self.agenda = Arc::clone(agenda);
            self.guides.clear();
            self.guides.extend(agenda.iter().map(|errand| guides.id_of(&errand.targets)));
        }
        // Where and when each leg begins, while that is known.
        let mut outset = pose.map(|pose| (pose, 0));
        for (stage, (&id, errand)) in self.guides.iter().zip(agenda.iter()).enumerate() {
            let Some((pose, time)) = outset.take() else {
                guides.list(id, None);
                continue;
            };
            let remaining =
                guides.get(id).map(|guide| (guide.remaining(roads, pose), guide.is_exact()));
            let is_outdated = guides.is_outdated(id);
            let need = match remaining {
                None if stage == 0 => Some(Need::Now),
                None if time <= 2 * window.end => Some(Need::Soon),
                None => (time <= 5 * window.end).then_some(Need::Later),
                Some((NO_WAY, false)) => {
                    guides.doubt(id);
                    Some(Need::Now)
                }
                Some((NO_WAY, true)) => is_outdated.then_some(Need::Now),
                Some(_) if is_outdated && stage == 0 && self.is_barred(roads) => Some(Need::Now),
                Some(_) => (stage == 0).then_some(Need::Renewal),
            };
            guides.list(id, need);
            let remaining =
                remaining.map(|(remaining, _)| remaining).filter(|&beats| beats != NO_WAY);
            let arrival = remaining.map(|beats| beats.saturating_add(time));
            outset = errand.outcomes.first().copied().zip(arrival);
        }
    }

    fn is_barred(&self, roads: &Roads) -> bool {
        self.is_cut_short || !self.route.iter().all(|&lane| roads.is_open(lane))
    }

    /// Keeps the robot's part of the flows true to its guide. Returns the work that it took.
    pub fn follow_guide(
        &mut self,
        pose: Option<PoseId>,
        roads: &Roads,
        guides: &Guides,
        flows: &mut Flows,
    ) -> u64 {
        let routed_by = pose.and(self.guides.first()).map(|&id| (id, guides.edition(id)));
        if std::mem::replace(&mut self.routed_by, routed_by) == routed_by {
            return 0;
        }
        let guide = self.guides.first().and_then(|&id| guides.get(id));
        let route = guide.zip(pose).into_iter().flat_map(|(guide, pose)| guide.route(roads, pose));
        let mut end = pose;
        let lanes = route.inspect(|&(_, pose)| end = Some(pose)).map(|(lane, _)| lane);
        flows.replace(&mut self.route, lanes);
        self.is_cut_short =
            guide.zip(end).is_some_and(|(guide, end)| guide.remaining(roads, end) > 0);
        if let Some((guide, pose)) = guide.zip(pose) {
            let tolls: u64 = self.route.iter().map(|&lane| u64::from(guide.toll(lane))).sum();
            self.toll_share = (tolls as f32 / guide.remaining(roads, pose).max(1) as f32).min(1.0);
        }
        self.route.len() as u64
    }

    pub fn forget(mut self, flows: &mut Flows) {
        flows.replace(&mut self.route, std::iter::empty());
    }

    /// Notes where the robot has got to in the time since the last call.
    pub fn note_progress(
        &mut self,
        pose: Option<PoseId>,
        elapsed: Beats,
        roads: &Roads,
        guides: &Guides,
    ) {
        let Some(pose) = pose else { return };
        let errand = self.agenda.first().map(|errand| errand.serial);
        let guide = self.guides.first().and_then(|&id| guides.get(id));
        let guide = guide.filter(|guide| guide.remaining(roads, pose) != NO_WAY);
        if errand != self.leg.errand || guide.is_none() {
            self.leg = Leg { errand, ..Leg::default() };
        }
        let (Some(guide), leg) = (guide, &mut self.leg) else { return };
        let remaining = guide.remaining(roads, pose);
        let before = leg.last_pose.replace(pose).map(|pose| guide.remaining(roads, pose));
        let Some(before) = before.filter(|&before| before != NO_WAY) else { return };
        leg.age += u64::from(elapsed);
        let allowed = LONGEST_LEG * (u64::from(remaining) + 16 * u64::from(roads.scale.stride));
        // Changing tolls could lead a robot to and fro, and call each way progress.
        let gain = match leg.age > *leg.allowed.get_or_insert(allowed) {
            true => 0,
            false => i64::from(before) - i64::from(remaining),
        };
        let add = |beats: Beats| {
            (i64::from(beats) + i64::from(elapsed) - gain).clamp(0, 1 << 24) as Beats
        };
        leg.lost = add(leg.lost);
        leg.stalled = add(leg.stalled);
        if gain > 0 && leg.stalled == 0 {
            leg.blocker = None;
        }
    }

    pub fn weight(&self, priority: u32, stride: Beats) -> u32 {
        if self.agenda.is_empty() {
            // An idle robot makes way whatever its priority.
            return BASE_WEIGHT;
        }
        let growth = u64::from(self.leg.lost) * u64::from(BASE_WEIGHT)
            / (u64::from(stride) * STRIDES_PER_WEIGHT);
        priority * (BASE_WEIGHT + growth.min(1 << 16) as u32)
    }

    pub fn is_overdue(&self, stride: Beats) -> bool {
        u64::from(self.leg.lost) > OVERDUE_STRIDES * u64::from(stride)
    }

    /// Age in the end outranks any priority.
    pub fn seniority(&self, priority: u32, stride: Beats) -> u64 {
        self.leg.age + u64::from(priority.ilog2() * HEAD_START * stride) + u64::from(priority)
    }

    /// How each errand stands once a robot has this route.
    pub fn outlook(
        &self,
        steps: &[Stride],
        roads: &Roads,
        guides: &mut Guides,
    ) -> [Outlook; AGENDA] {
        let mut outlook = [Outlook::Unknown; AGENDA];
        let last = steps[steps.len() - 1];
        for pair in steps.windows(2).filter(|pair| last.stage > 0 && pair[0].stage != pair[1].stage)
        {
            outlook[pair[0].stage as usize] = Outlook::Expected(pair[1].departure);
        }
        let Some(&id) = self.guides.get(last.stage as usize) else { return outlook };
        let Some(guide) = guides.get(id) else { return outlook };
        let blocker = self.leg.blocker.filter(|_| last.stage == 0);
        outlook[last.stage as usize] = match (guide.remaining(roads, last.pose), blocker) {
            (NO_WAY, _) if !guide.is_exact() => Outlook::Unknown,
            (NO_WAY, _) => match guides.obstruction(id, roads, last.pose) {
                // While it is frozen it is an obstacle, but only to the others.
                Outlook::Blocked(Barrier::Robot(robot)) if robot == self.agent => Outlook::Unknown,
                obstruction => obstruction,
            },
            (_, Some(blocker)) => Outlook::Blocked(Barrier::Robot(blocker)),
            (remaining, None) => Outlook::Expected(
                last.arrival.saturating_add((remaining as f32 * (1.0 - self.toll_share)) as Beats),
            ),
        };
        outlook
    }
}
