//! Orders to park. The planner chooses the place, since only it knows which will be free.

use std::sync::Arc;

use super::robot::RobotState;
use super::state::{FleetState, sorted};
use crate::dispatch::ExecutionError;
use crate::ids::{AgentId, LocationId};
use crate::instance::InstanceError;

impl FleetState {
    /// Without `places`, it is to take one of the map's.
    pub fn park(
        &mut self,
        robot: AgentId,
        places: Option<&[LocationId]>,
    ) -> Result<(), ExecutionError> {
        self.robot_state(robot)?;
        let places = places.map_or_else(|| Arc::clone(&self.parking), sorted);
        if places.is_empty() {
            return Err(InstanceError::NoParking { agent: robot }.into());
        }
        if let Some(&location) = places.iter().find(|&&place| !self.callers_map.contains(place)) {
            return Err(ExecutionError::UnknownLocation { location });
        }
        self.robot_state_mut(robot)?.parking = Some(places);
        Ok(())
    }

    /// The places at one of which a robot is to park once it has no stop.
    pub fn parking_of(&self, robot_state: &RobotState) -> Option<Arc<[LocationId]>> {
        robot_state
            .parking
            .clone()
            .or_else(|| self.settings.parks_idle.then(|| Arc::clone(&self.parking)))
    }
}
