//! The two ends of a planning call: what the planner is told, and how its routes come into force.
//!
//! In between nobody is released past a line, and the new routes begin with all that lies before it.

use std::sync::Arc;

use super::floor::Floor;
use super::member::{Member, Whereabouts};
use super::restraint::Restraint;
use crate::dispatch::{Arrival, Board, Identity, Line, Robot, Slot};
use crate::error::Error;
use crate::ids::{AgentId, PoseId};
use crate::instance::{Ending, Instance, Job};
use crate::map::Map;
use crate::tpg::{Label, Plan, Waypoint};
use crate::window::{PlanningInput, RobotInput, RouteProgress, Start, TimedStep, WindowRoute};

/// Routes that have been validated as a plan.
pub(super) struct Edition {
    pub routes: Arc<[WindowRoute]>,
    pub board: Board,
}

impl Edition {
    pub fn new(map: &Map, routes: Vec<WindowRoute>) -> Result<Edition, Error> {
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
        Ok(Edition::of(&plan, routes))
    }

    /// The plan has a path for each route.
    pub fn of(plan: &Plan, routes: Vec<WindowRoute>) -> Edition {
        // The fleet keeps the stops itself, so the board need know no jobs.
        let identity = |(route, job): (&WindowRoute, &Job)| {
            Identity::new(route.agent, Job::new(job.start, [], Ending::Rest))
        };
        let identities = routes.iter().zip(plan.instance().jobs()).map(identity).collect();
        Edition { board: Board::new(plan, identities, AgentId(0)), routes: routes.into() }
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

impl Floor {
    /// End it with [`Floor::install`] or [`Floor::abandon_call`].
    pub fn begin_call(&mut self) -> PlanningInput {
        let now = self.clock.now();
        self.finish_turns(now);
        let line = self.draw_line(now);
        let (mut robots, mut off_lanes) = (Vec::with_capacity(self.members.len()), Vec::new());
        for (&agent, member) in &self.members {
            let start = match &member.whereabouts {
                Whereabouts::OnBoard(slot) => {
                    Start::OnRoute(self.place(member, *slot, line.step(*slot), now))
                }
                Whereabouts::Unplanned(pose) => Start::Unplanned(*pose),
                Whereabouts::OffLanes(_, patches) => {
                    off_lanes.extend(patches.iter().map(|&patch| (patch, agent)));
                    continue;
                }
            };
            let goals = Arc::clone(&member.stops.goals);
            robots.push(RobotInput {
                agent,
                priority: member.priority,
                goals,
                start,
                is_frozen: member.is_frozen(),
            });
        }
        // Only one call runs at a time, so there is no other that the ticket would tell it from.
        drop(self.dispatcher.begin_handover(line));
        self.note_releases();
        PlanningInput {
            now,
            robots,
            routes: Arc::clone(&self.routes),
            closures: self.dispatcher.closures().clone(),
            off_lanes,
        }
    }

    /// Nobody is committed to following a robot that is late, or it could never be led round it.
    fn draw_line(&self, now: f64) -> Line {
        let board = self.dispatcher.board();
        let mut is_timely = vec![false; board.robots().len()];
        for member in self.members.values().filter(|_| self.settings.runway > 0) {
            let Some((slot, track)) = member.slot().zip(self.track(member)) else { continue };
            let reported = track.permitted().min(track.past_turns() + 1);
            let expected = self.time_to(track, reported)
                + self.map.tick().to_units(self.map.space().stride().into());
            is_timely[slot.index()] =
                track.reached() == track.permitted() || now - member.since <= 2.0 * expected;
        }
        let mut line = Line::new(board, |slot, track| {
            if is_timely[slot.index()] { track.permitted() } else { track.reached() }
        });
        line.add_runway(board, self.settings.runway, |Arrival { slot, step }, track| {
            let (from, to) = track.move_to(step);
            is_timely[slot.index()] && self.dispatcher.closures().allow(from, to)
        });
        Line::new(board, |slot, track| line.step(slot).max(track.permitted()))
    }

    /// How long the steps take from the one reached up to this.
    pub fn time_to(&self, track: &Robot, step: u32) -> f64 {
        let ticks = (track.reached() + 1..=step).map(|step| f64::from(track.at(step).length));
        self.map.tick().to_units(ticks.sum())
    }

    fn place(&self, member: &Member, slot: Slot, line: u32, now: f64) -> RouteProgress {
        let track = self.dispatcher.board().robot(slot);
        let (reached, permitted) = (track.reached(), track.permitted());
        let restraint = || self.restraint(member, track, &self.routes[slot.index()]);
        let is_at_gate = self.has_gates()
            && track.past_turns() == permitted
            && matches!(restraint(), Some((step, Restraint::Gate(_))) if step == permitted);
        RouteProgress {
            route: slot.index(),
            reached,
            permitted,
            commit_cut: line,
            elapsed: now - member.since,
            is_at_gate,
        }
    }

    /// Nobody reports a turn, so those of a robot that waits would pile up from plan to plan.
    fn finish_turns(&mut self, now: f64) {
        if self.map.space().is_plain() {
            return;
        }
        for slot in self.dispatcher.board().slots() {
            let track = self.dispatcher.board().robot(slot);
            let step = track.past_turns();
            if step > track.reached() && step == track.permitted() && !track.is_withdrawn() {
                let member = self.members.get(&track.identity().agent);
                if member.is_some_and(|member| now - member.since >= self.time_to(track, step)) {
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

    /// Returns what was in force, which takes a while to free.
    pub fn install(
        &mut self,
        input: &PlanningInput,
        Edition { routes, mut board }: Edition,
    ) -> Edition {
        let mut robots = input.robots.iter();
        let mut members = self.members.iter_mut().peekable();
        let mut changed = Vec::new();
        for (slot, route) in board.slots().zip(routes.iter()) {
            let Some(planned) = robots.find(|planned| planned.agent == route.agent) else { break };
            while members.next_if(|&(&robot, _)| robot < route.agent).is_some() {}
            let member =
                members.next_if(|&(&robot, _)| robot == route.agent).map(|(_, member)| member);
            let (expected, drives) = match planned.start {
                Start::Unplanned(pose) => (Whereabouts::Unplanned(pose), 0),
                Start::OnRoute(place) => {
                    let old = Slot::from_index(place.route);
                    let track = self.dispatcher.board().robot(old);
                    board.carry_over(slot, track, place.reached);
                    (Whereabouts::OnBoard(old), track.at(place.reached).drives)
                }
            };
            let Some(member) = member.filter(|member| member.whereabouts == expected) else {
                board.withdraw(slot);
                continue;
            };
            for patch in expected.unplanned_patches(self.map.space()) {
                self.obstacles.remove(&(patch, route.agent));
            }
            member.whereabouts = Whereabouts::OnBoard(slot);
            member.first_sequence += u64::from(drives);
            let is_as_planned =
                Arc::ptr_eq(&member.stops.goals, &route.goals) && !member.is_frozen();
            changed.push((slot, is_as_planned));
        }
        // Whoever may be under a restraint stays put until it has been reviewed.
        let is_plain_sailing = self.obstacles.is_empty() && !self.has_gates();
        changed.retain(|&(_, is_as_planned)| !(is_as_planned && is_plain_sailing));
        for &(slot, _) in &changed {
            board.set_limit(Arrival { slot, step: board.robot(slot).permitted() });
        }
        let old = Edition {
            board: self.dispatcher.install(board),
            routes: std::mem::replace(&mut self.routes, routes),
        };
        self.planned_at = input.now;
        self.note_releases();
        for (slot, _) in changed {
            self.review(self.routes[slot.index()].agent);
        }
        old
    }
}
