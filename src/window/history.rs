//! What the planner remembers of one robot from call to call: its heuristics, its guide path, and
//! how much time it has lost.

use std::sync::Arc;

use super::barriers::Barrier;
use super::goal::{GOAL_LOOKAHEAD, GoalQueue, GoalStatus};
use super::graph::MoveGraph;
use super::heuristic::{Heuristic, NO_PATH};
use super::heuristic_cache::{HeuristicCache, HeuristicId};
use super::leg::Leg;
use super::robot::Window;
use super::route::TimedStep;
use super::table_builder::Need;
use super::ticket::{Purpose, Ticket};
use super::time::Time;
use crate::ids::{AgentId, PoseId};
use crate::routing::{Flows, LaneIndex};
use crate::tuning::fairness::{BASE_WEIGHT, DRIVES_PER_WEIGHT, HEAD_START, OVERDUE_DRIVES};

#[derive(Default)]
pub(super) struct RobotHistory {
    pub agent: AgentId,
    goals: GoalQueue,
    /// The table of each goal.
    pub heuristics: Vec<HeuristicId>,
    /// The cheapest path to the next goal, which is the robot's part of the flows.
    guide_path: Vec<LaneIndex>,
    /// The table that gave the guide path, and the call that built that table.
    routed_by: Option<(HeuristicId, u64)>,
    /// True if the guide path ends at a closure of which the table did not know.
    is_cut_short: bool,
    /// The share of the guide path's cost that is congestion, and so takes no time.
    congestion_share: f32,
    pub leg: Leg,
    pub ticket: Ticket,
    /// How late the robot was with the report of a drive at the last call.
    pub lateness: Option<Time>,
}

impl RobotHistory {
    /// `waited` is how long it has queued for the first of its goals.
    pub fn new(agent: AgentId, goals: &GoalQueue, waited: Time) -> RobotHistory {
        let ticket =
            Ticket { goal: goals.first().map(|goal| goal.serial), waited, ..Ticket::default() };
        RobotHistory { agent, ticket, ..RobotHistory::default() }
    }

    /// The table that leads to a goal, or to the one of its nodes that the robot has been given.
    pub fn heuristic<'a>(
        &self,
        stage: usize,
        heuristics: &'a HeuristicCache,
    ) -> Option<&'a Heuristic> {
        let own = self.ticket.table_for(Purpose::Stop(self.goals.get(stage)?.serial));
        own.and_then(|id| heuristics.get(id)).or(heuristics.get(self.heuristics[stage]))
    }

    /// The table of where the robot must get to next: its first goal, or else its parking place.
    pub fn next_heuristic<'a>(&self, heuristics: &'a HeuristicCache) -> Option<&'a Heuristic> {
        match self.goals.is_empty() {
            true => heuristics.get(self.ticket.table_for(Purpose::Parking)?),
            false => self.heuristic(0, heuristics),
        }
    }

    /// Tells the cache which tables the robot needs, and how soon. A robot that cannot move has no
    /// pose.
    pub fn request_heuristics(
        &mut self,
        goals: &GoalQueue,
        pose: Option<PoseId>,
        window: Window,
        heuristics: &mut HeuristicCache,
    ) {
        let graph = window.graph;
        if !Arc::ptr_eq(goals, &self.goals) {
            self.goals = Arc::clone(goals);
            self.heuristics.clear();
            self.heuristics.extend(goals.iter().map(|goal| heuristics.id_of(&goal.targets)));
        }
        self.request_place(pose, graph, heuristics);
        // Where and when each leg begins, while that is known.
        let mut leg_start = pose.map(|pose| (pose, 0));
        for (stage, (&id, goal)) in self.heuristics.iter().zip(goals.iter()).enumerate() {
            let Some((pose, time)) = leg_start.take() else {
                heuristics.list(id, None);
                continue;
            };
            let remaining = heuristics
                .get(id)
                .map(|heuristic| (heuristic.remaining(graph, pose), heuristic.is_exact()));
            let is_outdated = heuristics.is_outdated(id, graph);
            let need = match remaining {
                None if stage == 0 => Some(Need::Now),
                None if time <= 2 * window.end => Some(Need::Soon),
                None => (time <= 5 * window.end).then_some(Need::Later),
                Some((NO_PATH, _)) if is_outdated => Some(Need::Soon),
                Some((NO_PATH, false)) => {
                    heuristics.require_exact(id);
                    Some(Need::Soon)
                }
                Some((NO_PATH, true)) => None,
                Some(_) if is_outdated && stage == 0 && self.is_barred(graph) => Some(Need::Now),
                Some(_) => (stage == 0).then_some(Need::Renewal),
            };
            heuristics.list(id, need);
            let remaining =
                remaining.map(|(remaining, _)| remaining).filter(|&duration| duration != NO_PATH);
            let arrival = remaining.map(|duration| duration.saturating_add(time));
            leg_start = goal.outcomes.first().copied().zip(arrival);
        }
    }

    /// Asks for the table of the robot's place, or gives the place up if it has no path there.
    fn request_place(
        &mut self,
        pose: Option<PoseId>,
        graph: &MoveGraph,
        heuristics: &mut HeuristicCache,
    ) {
        let Some(place) = &mut self.ticket.place else { return };
        let id = *place.heuristic.get_or_insert_with(|| heuristics.id_of(&place.targets));
        let is_outdated = heuristics.is_outdated(id, graph);
        let remaining =
            heuristics.get(id).zip(pose).map(|(heuristic, pose)| heuristic.remaining(graph, pose));
        // From any other stage the robot may be of another model, and so have no path yet.
        let is_next = match place.purpose {
            Purpose::Stop(serial) | Purpose::Waiting(serial) => {
                self.goals.first().is_some_and(|goal| goal.serial == serial)
            }
            Purpose::Parking | Purpose::Resting => self.goals.is_empty(),
        };
        if remaining == Some(NO_PATH) && !is_outdated && is_next {
            self.ticket.unreachable.push(place.location);
            (self.ticket.place, self.ticket.claim) = (None, None);
            return;
        }
        let is_needed = pose.is_some() && (remaining.is_none() || is_outdated);
        heuristics.list(id, is_needed.then_some(Need::Soon));
    }

    fn is_barred(&self, graph: &MoveGraph) -> bool {
        self.is_cut_short || !self.guide_path.iter().all(|&lane| graph.is_open(lane))
    }

    /// Finds the guide path again if its table has changed, and updates the flows. Returns the
    /// work.
    pub fn update_guide_path(
        &mut self,
        pose: Option<PoseId>,
        graph: &MoveGraph,
        heuristics: &HeuristicCache,
        flows: &mut Flows,
    ) -> u64 {
        let routed_by = pose.and(self.heuristics.first()).map(|&id| (id, heuristics.built_in(id)));
        if std::mem::replace(&mut self.routed_by, routed_by) == routed_by {
            return 0;
        }
        let heuristic = self.heuristics.first().and_then(|&id| heuristics.get(id));
        let path = heuristic
            .zip(pose)
            .into_iter()
            .flat_map(|(heuristic, pose)| heuristic.guide_path(graph, pose));
        let mut end = pose;
        let lanes = path.inspect(|(edge, _)| end = Some(edge.to)).map(|(edge, _)| edge.lane);
        flows.replace(&mut self.guide_path, lanes);
        self.is_cut_short =
            heuristic.zip(end).is_some_and(|(heuristic, end)| heuristic.remaining(graph, end) > 0);
        if let Some((heuristic, pose)) = heuristic.zip(pose) {
            let congestion: u64 = self
                .guide_path
                .iter()
                .map(|&lane| u64::from(heuristic.congestion_cost(lane)))
                .sum();
            self.congestion_share =
                (congestion as f32 / heuristic.remaining(graph, pose).max(1) as f32).min(1.0);
        }
        self.guide_path.len() as u64
    }

    pub fn forget(mut self, flows: &mut Flows) {
        flows.replace(&mut self.guide_path, std::iter::empty());
    }

    /// Notes where the robot has got to in the time since the last call. `is_excused` if it is at a
    /// stop or a gate.
    pub fn note_progress(
        &mut self,
        pose: PoseId,
        elapsed: Time,
        is_excused: bool,
        graph: &MoveGraph,
        heuristics: &HeuristicCache,
    ) {
        let goal = self.goals.first().map(|goal| goal.serial);
        let heuristic = self.next_heuristic(heuristics);
        let heuristic = heuristic.filter(|heuristic| heuristic.remaining(graph, pose) != NO_PATH);
        if goal != self.leg.goal || heuristic.is_none() {
            self.leg = Leg::new(goal);
        }
        match heuristic {
            Some(_) if is_excused || self.ticket.is_excused => self.leg.excuse(elapsed),
            Some(heuristic) => self.leg.note_progress(pose, elapsed, graph, heuristic),
            None => {}
        }
    }

    pub fn weight(&self, priority: u32, drive_time: Time) -> u32 {
        if self.goals.is_empty() {
            // An idle robot makes way whatever its priority.
            return BASE_WEIGHT;
        }
        let growth = u64::from(self.leg.lost) * u64::from(BASE_WEIGHT)
            / (u64::from(drive_time) * DRIVES_PER_WEIGHT);
        priority * (BASE_WEIGHT + growth.min(1 << 16) as u32)
    }

    pub fn is_overdue(&self, lane_time: Time) -> bool {
        u64::from(self.leg.lost) > OVERDUE_DRIVES * u64::from(lane_time)
    }

    /// The time since the last stop, with a head start for the caller's priority. Age wins in the
    /// end.
    pub fn pibt_priority(&self, priority: u32, drive_time: Time) -> u64 {
        self.leg.age + u64::from(priority.ilog2() * HEAD_START * drive_time) + u64::from(priority)
    }

    /// About how long it takes to drive a path of this cost.
    pub fn driving_time(&self, cost: Time) -> Time {
        (cost as f32 * (1.0 - self.congestion_share)) as Time
    }

    /// The status of each goal once the robot has this route.
    pub fn goal_statuses(
        &self,
        steps: &[TimedStep],
        graph: &MoveGraph,
        heuristics: &HeuristicCache,
    ) -> [GoalStatus; GOAL_LOOKAHEAD] {
        let mut statuses = [GoalStatus::Unknown; GOAL_LOOKAHEAD];
        let last = steps[steps.len() - 1];
        for pair in steps.windows(2).filter(|pair| last.stage > 0 && pair[0].stage != pair[1].stage)
        {
            statuses[pair[0].stage as usize] = GoalStatus::Expected(pair[1].departure);
        }
        let Some(&id) = self.heuristics.get(last.stage as usize) else { return statuses };
        let Some(heuristic) = heuristics.get(id) else { return statuses };
        let blocker = self.leg.blocker.filter(|_| last.stage == 0);
        statuses[last.stage as usize] = match (heuristic.remaining(graph, last.pose), blocker) {
            (NO_PATH, _) if !heuristic.is_exact() => GoalStatus::Unknown,
            (NO_PATH, _) => match heuristics.obstruction(id, graph, last.pose) {
                // A frozen robot is a barrier, but only to the others.
                GoalStatus::Blocked(Barrier::Robot(robot)) if robot == self.agent => {
                    GoalStatus::Unknown
                }
                obstruction => obstruction,
            },
            (_, Some(blocker)) => GoalStatus::Blocked(Barrier::Robot(blocker)),
            (remaining, None) => {
                let arrival = last.arrival.saturating_add(self.driving_time(remaining));
                GoalStatus::Expected(arrival.max(self.ticket.turn_at))
            }
        };
        statuses
    }
}
