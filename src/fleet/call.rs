//! The two ends of a planning call: what the planner is told, and how its routes come into force.
//!
//! In between nobody is released past the commit cut, and the new routes begin with all that lies
//! before it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::robot::{RobotState, Whereabouts};
use super::state::FleetState;
use crate::dispatch::{Arrival, CommitCut, ExecutionGraph, Identity, Slot, TrackState};
use crate::error::Error;
use crate::ids::{AgentId, PoseId};
use crate::instance::{Ending, Instance, Job};
use crate::map::{Map, Stance};
use crate::tpg::{Label, Plan, Waypoint};
use crate::window::{PlanningInput, RobotInput, RouteProgress, Start, TimedStep, WindowRoute};

/// Routes that have been validated as a plan.
pub(super) struct ValidatedPlan {
    pub routes: Arc<[WindowRoute]>,
    pub graph: ExecutionGraph,
}

impl ValidatedPlan {
    pub fn new(map: &Map, routes: Vec<WindowRoute>) -> Result<ValidatedPlan, Error> {
        let space = map.space();
        let job = |route: &WindowRoute| {
            let last = route.steps[route.steps.len() - 1];
            let stops = route.goals[..last.stage as usize].iter().map(|goal| goal.stop.clone());
            Job::from_pose(
                space,
                route.steps[0].pose,
                stops.collect(),
                Ending::Park(vec![space.location(last.pose)]),
            )
        };
        let poses: Vec<PoseId> = routes.iter().map(|route| route.steps[0].pose).collect();
        let instance = Instance::resumed(map, space, routes.iter().map(job).collect(), &poses)?;
        let paths: Vec<Vec<Waypoint>> = routes.iter().map(waypoints).collect();
        let plan = Plan::from_waypoints(&instance, &paths)
            .map_err(|cause| Error::Internal(format!("the window is not a valid plan: {cause}")))?;
        Ok(ValidatedPlan::of(&plan, routes))
    }

    /// The plan has a path for each route.
    pub fn of(plan: &Plan, routes: Vec<WindowRoute>) -> ValidatedPlan {
        // The fleet keeps the stops itself, so the execution graph need know no jobs.
        let identity = |(route, job): (&WindowRoute, &Job)| {
            Identity::new(route.agent, Job::new(job.start, [], Ending::Rest))
        };
        let identities = routes.iter().zip(plan.instance().jobs()).map(identity).collect();
        ValidatedPlan {
            graph: ExecutionGraph::new(plan, identities, AgentId(0)),
            routes: routes.into(),
        }
    }
}

/// Released steps go before all others, whatever their times.
fn waypoints(route: &WindowRoute) -> Vec<Waypoint> {
    let waypoint = |(index, step): (u32, &TimedStep)| {
        let label = match index {
            0 => Label::START,
            _ if index <= route.released => Label(0),
            _ => Label(i64::from(step.departure) + 1),
        };
        Waypoint { pose: step.pose, stage: step.stage, label }
    };
    (0..).zip(route.steps.iter()).map(waypoint).collect()
}

/// Whether a robot's released turns come to one heading twice. It has been told only the last of
/// them, so it will not take the time of them all.
fn turns_back(track: &TrackState) -> bool {
    let poses = Vec::from_iter(
        (track.reached()..=track.permitted()).map(|step| track.at(step).position.pose),
    );
    (1..poses.len()).any(|index| poses[..index].contains(&poses[index]))
}

impl FleetState {
    /// Fixes the commit cut, and describes the fleet to the planner. End the call with
    /// [`FleetState::install`] or [`FleetState::abandon_call`].
    pub fn begin_call(&mut self) -> PlanningInput {
        let now = self.clock.now();
        self.finish_turns(now);
        self.end_finished_exits();
        self.line_up_askew_robots();
        let shut_gates = self.review_gate_waits(now);
        let cut = self.choose_cut(now);
        let mut robots = Vec::with_capacity(self.robots.len());
        for (&agent, robot_state) in &self.robots {
            let start = match &robot_state.whereabouts {
                Whereabouts::InPlan(slot) => {
                    Start::OnRoute(self.place(robot_state, *slot, cut.step(*slot), now))
                }
                Whereabouts::Unplanned(pose) => Start::Unplanned(*pose),
                Whereabouts::OnLane(..) => match self.clear_way_on(agent, robot_state) {
                    Some(Ok(way)) => Start::OnLane(way),
                    _ => continue,
                },
                Whereabouts::Askew(..) | Whereabouts::OffLanes(_) => continue,
            };
            let goals = Arc::clone(&robot_state.stops.goals);
            robots.push(RobotInput {
                agent,
                priority: robot_state.priority,
                goals,
                start,
                is_frozen: robot_state.is_frozen() || self.is_shut_in(agent),
                parking: self.parking_of(robot_state),
                waited: robot_state.waited,
            });
        }
        // Only one call runs at a time, so there is no other that the ticket would tell it from.
        drop(self.dispatcher.begin_handover(cut));
        self.note_releases();
        PlanningInput {
            now,
            robots,
            routes: Arc::clone(&self.routes),
            closures: self.dispatcher.closures().clone(),
            obstacles: self.obstacles.clone(),
            shut_gates,
        }
    }

    /// Chooses the commit cut. Nobody is committed to following a robot that is late, or it could
    /// never be led round it.
    fn choose_cut(&self, now: f64) -> CommitCut {
        let graph = self.dispatcher.graph();
        let mut is_timely = vec![false; graph.robots().len()];
        for robot_state in self.robots.values().filter(|_| self.settings.runway > 0) {
            let Some((slot, track)) = robot_state.slot().zip(self.track(robot_state)) else {
                continue;
            };
            let expected = self.time_to(track, track.next_report())
                + self.map.tick().to_units(self.map.space().stride().into());
            is_timely[slot.index()] =
                track.reached() == track.permitted() || now - robot_state.since <= 2.0 * expected;
        }
        let mut cut = CommitCut::new(graph, |slot, track| {
            if is_timely[slot.index()] { track.permitted() } else { track.reached() }
        });
        cut.add_runway(graph, self.settings.runway, |Arrival { slot, step }, track| {
            let (robot, closures) = (track.identity().agent, self.dispatcher.closures());
            is_timely[slot.index()]
                && closures.against_robot(robot, self.map.space(), track.poses_to(step)).is_none()
        });
        CommitCut::new(graph, |slot, track| cut.step(slot).max(track.permitted()))
    }

    /// How long the steps take from the one reached up to this.
    pub fn time_to(&self, track: &TrackState, step: u32) -> f64 {
        let ticks = (track.reached() + 1..=step).map(|step| f64::from(track.at(step).length));
        self.map.tick().to_units(ticks.sum())
    }

    fn place(&self, robot_state: &RobotState, slot: Slot, cut: u32, now: f64) -> RouteProgress {
        let track = self.dispatcher.graph().robot(slot);
        let (reached, permitted) = (track.reached(), track.permitted());
        let gates =
            if self.has_gates() { self.gate_states(robot_state, track) } else { Vec::new() };
        let mut asked =
            gates.into_iter().filter(|&(step, _, state)| step > permitted && state.is_some());
        RouteProgress {
            route: slot.index(),
            reached,
            permitted,
            commit_cut: cut,
            elapsed: now - robot_state.since,
            is_at_gate: self.gate_at_hand(robot_state, track).is_some(),
            last_gate: asked.next_back().map(|(step, ..)| step),
        }
    }

    /// Nobody reports a turn, so those of a robot that waits would pile up from plan to plan.
    fn finish_turns(&mut self, now: f64) {
        if self.map.space().is_plain() {
            return;
        }
        for slot in self.dispatcher.graph().slots() {
            let track = self.dispatcher.graph().robot(slot);
            let step = track.past_turns();
            if step > track.reached() && step == track.permitted() && !track.is_withdrawn() {
                let robot_state = self.robots.get(&track.identity().agent);
                let is_over =
                    robot_state.is_some_and(|own| now - own.since >= self.time_to(track, step));
                if is_over || turns_back(track) {
                    self.dispatcher.reach(Arrival { slot, step });
                    self.note_releases();
                }
            }
        }
    }

    pub fn abandon_call(&mut self) {
        self.dispatcher.end_handover();
        self.note_releases();
    }

    /// Brings a new plan into force. Returns the old one, which takes a while to free.
    pub fn install(
        &mut self,
        input: &PlanningInput,
        ValidatedPlan { routes, mut graph }: ValidatedPlan,
    ) -> ValidatedPlan {
        let (now, joining) = (self.clock.now(), self.joining_from_lanes(input));
        let mut robots = input.robots.iter();
        let mut states = self.robots.iter_mut().peekable();
        let mut changed = Vec::new();
        for (slot, route) in graph.slots().zip(routes.iter()) {
            let Some(planned) = robots.find(|planned| planned.agent == route.agent) else { break };
            while states.next_if(|&(&robot, _)| robot < route.agent).is_some() {}
            let robot_state = states
                .next_if(|&(&robot, _)| robot == route.agent)
                .map(|(_, robot_state)| robot_state);
            let (expected, nodes) = match planned.start {
                Start::Unplanned(pose) => (Some(Whereabouts::Unplanned(pose)), 0),
                Start::OnLane(_) => (joining.get(&route.agent).copied(), 0),
                Start::OnRoute(place) => {
                    let old = Slot::from_index(place.route);
                    let track = self.dispatcher.graph().robot(old);
                    graph.carry_over(slot, track, place.reached);
                    (Some(Whereabouts::InPlan(old)), track.at(place.reached).nodes)
                }
            };
            let Some(robot_state) =
                robot_state.filter(|robot_state| Some(robot_state.whereabouts) == expected)
            else {
                graph.withdraw(slot);
                continue;
            };
            self.obstacles.remove(route.agent);
            if let Whereabouts::OnLane(placement, _) = robot_state.whereabouts {
                graph.permit(Arrival { slot, step: route.released });
                robot_state.progress = placement.along.map_or(0.0, |along| along.share);
                robot_state.since = now;
            }
            robot_state.whereabouts = Whereabouts::InPlan(slot);
            robot_state.first_sequence += u64::from(nodes);
            robot_state.waited = self.scale.to_units(route.waited);
            let is_as_planned =
                Arc::ptr_eq(&robot_state.stops.goals, &route.goals) && !robot_state.is_frozen();
            changed.push((slot, is_as_planned));
        }
        // Whoever may be under a restraint stays put until its limit has been updated.
        let has_no_restraints = self.obstacles.is_empty() && !self.has_gates();
        changed.retain(|&(_, is_as_planned)| !(is_as_planned && has_no_restraints));
        for &(slot, _) in &changed {
            graph.set_limit(Arrival { slot, step: graph.robot(slot).permitted() });
        }
        let old = ValidatedPlan {
            graph: self.dispatcher.install(graph),
            routes: std::mem::replace(&mut self.routes, routes),
        };
        self.planned_at = input.now;
        self.track_index.take();
        self.gate_order.take();
        self.note_releases();
        for (slot, _) in changed {
            self.update_limit(self.routes[slot.index()].agent);
        }
        joining.into_keys().for_each(|robot| self.announce(robot));
        self.note_forecasts();
        old
    }

    /// The robots that were planned from between two poses, and may still be released for that way.
    fn joining_from_lanes(&self, input: &PlanningInput) -> BTreeMap<AgentId, Whereabouts> {
        let joins = |planned: &RobotInput| {
            let Start::OnLane(way) = &planned.start else { return None };
            let robot_state = self.robots.get(&planned.agent).filter(|own| !own.is_frozen())?;
            let is_clear = self.clear_way_on(planned.agent, robot_state)?.as_ref() == Ok(way);
            is_clear.then_some((planned.agent, robot_state.whereabouts))
        };
        input.robots.iter().filter_map(joins).collect()
    }

    /// The plan of the last call. A robot that was on its way to where it can stand begins there.
    pub fn plan_in_force(&self) -> Plan {
        let is_standing = |step: &TimedStep| self.map.space().stance(step.pose) == Stance::Standing;
        let from_a_stand = |route: &WindowRoute| {
            let first = route.steps.iter().position(is_standing).unwrap_or(0);
            let released = route.released.saturating_sub(first as u32);
            WindowRoute { steps: route.steps[first..].into(), released, ..route.clone() }
        };
        let whole = self.dispatcher.graph().plan();
        if self.routes.iter().all(|route| is_standing(&route.steps[0])) {
            return whole.clone();
        }
        let trimmed = ValidatedPlan::new(&self.map, self.routes.iter().map(from_a_stand).collect());
        debug_assert!(trimmed.is_ok());
        trimmed.map_or_else(|_| whole.clone(), |own| own.graph.plan().clone())
    }
}
