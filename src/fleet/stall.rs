//! The alarm: stops that could be served, and come no nearer.

use super::state::FleetState;
use crate::ids::{AgentId, LocationId};

/// Robots whose next stops are possible, and have come no nearer for
/// [`Settings::stall_time`](super::Settings::stall_time). A wait in a queue that moves is no stall,
/// but one for a gate that stays shut is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stall {
    /// Where the robot that has been stalled longest stands.
    pub location: LocationId,
    /// For how long that one has been.
    pub duration: f64,
    /// All that are stalled, from the longest.
    pub robots: Vec<AgentId>,
}

impl FleetState {
    pub fn stall(&self) -> Option<Stall> {
        let now = self.clock.now();
        let mut stalled = Vec::new();
        for (&robot, robot_state) in
            self.robots.iter().filter(|(_, own)| !own.is_frozen() && !own.stops.goals.is_empty())
        {
            let Some(route) = robot_state.slot().map(|slot| &self.routes[slot.index()]) else {
                continue;
            };
            let is_same_goal = route
                .goals
                .first()
                .is_some_and(|goal| goal.serial == robot_state.stops.goals[0].serial);
            let on_route =
                route.standstill.filter(|_| is_same_goal).map(|time| self.scale.to_units(time));
            let at_gate = robot_state
                .gate_wait
                .filter(|_| robot_state.shut_gate().is_some())
                .map(|wait| now - wait.since);
            let duration = on_route.or(at_gate).filter(|&duration| duration >= self.stall_time);
            stalled.extend(duration.map(|duration| (duration, robot, robot_state)));
        }
        stalled.sort_by(|one, other| other.0.total_cmp(&one.0));
        let &(duration, _, longest) = stalled.first()?;
        let robots = stalled.iter().map(|&(_, robot, _)| robot).collect();
        Some(Stall { location: self.placement(longest).location, duration, robots })
    }
}
