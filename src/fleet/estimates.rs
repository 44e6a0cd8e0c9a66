//! Expected times. A plan knows the waits within its window, and the rest is learned: trips take some
//! times as long as the first plan for them says.

use super::robot::{Forecast, RobotState};
use super::state::FleetState;
use crate::ids::AgentId;
use crate::tuning::estimates::{GREATEST_SURPRISE, LEARNING_RATE, SLOWEST_PACE};
use crate::window::{GoalStatus, WindowRoute};

impl FleetState {
    /// What the plan in force says of a robot's unfinished stop with this position.
    pub fn goal_status(&self, robot_state: &RobotState, position: usize) -> GoalStatus {
        self.planned_goal(robot_state, position).map_or(GoalStatus::Unknown, |(_, status)| status)
    }

    /// The stop's stage in the robot's route, and its status.
    fn planned_goal(
        &self,
        robot_state: &RobotState,
        position: usize,
    ) -> Option<(usize, GoalStatus)> {
        let WindowRoute { goals, statuses, .. } = &self.routes[robot_state.slot()?.index()];
        let goal = robot_state.stops.goals.get(position)?;
        let stage = goals.iter().position(|planned| planned.serial == goal.serial)?;
        Some((stage, statuses[stage]))
    }

    /// How long a robot should still take to get to its next stop.
    pub fn time_to_next_stop(&self, robot_state: &RobotState) -> Option<f64> {
        Some(self.planned_time(robot_state)? * self.pace)
    }

    fn planned_time(&self, robot_state: &RobotState) -> Option<f64> {
        let (stage, GoalStatus::Expected(time)) = self.planned_goal(robot_state, 0)? else {
            return None;
        };
        // A plan counts the braking before a stop, and the start after it, as part of the stop.
        let halt = self.map.halt_time(self.track(robot_state)?.model_id(&self.map));
        let ramps = match stage {
            0 if robot_state.is_rolling => halt / 2.0,
            0 => halt,
            // The stop before has paid for both.
            _ => 0.0,
        };
        let remaining = self.scale.to_units(time) + ramps - (self.clock.now() - self.planned_at);
        (!robot_state.is_frozen()).then_some(remaining.max(0.0))
    }

    /// To follow each planning call.
    pub fn note_forecasts(&mut self) {
        let given_at = self.clock.now();
        let forecast = |(&robot, robot_state): (&AgentId, &RobotState)| {
            let goal = robot_state.stops.goals.first()?.serial;
            let is_known = robot_state.forecast.is_some_and(|own| own.goal == goal);
            let duration = (!is_known).then(|| self.planned_time(robot_state))??;
            Some((robot, Forecast { goal, given_at, duration }))
        };
        for (robot, forecast) in Vec::from_iter(self.robots.iter().filter_map(forecast)) {
            self.robots.entry(robot).and_modify(|own| own.forecast = Some(forecast));
        }
    }

    /// Learns from a robot's trip, if its last report has brought it to its stop.
    pub fn note_arrival(&mut self, robot: AgentId) {
        let Some(robot_state) = self.robots.get(&robot) else { return };
        let goal = robot_state.stops.goals.first().map(|goal| goal.serial);
        let forecast =
            robot_state.forecast.filter(|own| Some(own.goal) == goal && own.duration > 0.0);
        let has_arrived = self.track(robot_state).is_some_and(|track| track.due().is_some());
        if let Some(Forecast { given_at, duration, .. }) = forecast.filter(|_| has_arrived) {
            let ratio = (self.clock.now() - given_at) / (duration * self.pace);
            let surprise = ratio.clamp(1.0 / GREATEST_SURPRISE, GREATEST_SURPRISE);
            self.pace = (self.pace * surprise.powf(LEARNING_RATE)).clamp(1.0, SLOWEST_PACE);
        }
    }
}
