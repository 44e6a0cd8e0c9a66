//! A shift in which the simulated robots hear only orders, and answer only with states.

mod onboard;

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::SystemTime;

use onboard::Onboard;

use super::master::timestamp;
use super::{EventKind, Master, Message, Settings, Vehicle, Version};
use crate::error::Error;
use crate::fleet::{Deed, Fleet, Link, Release, Shift, ShiftEvent, ShiftReport, StopId};
use crate::ids::AgentId;
use crate::instance::{Instance, Stop};

/// Runs a [`Shift`] through a [`Master`]. Messages take no time, and none is lost.
///
/// Robot `i` has the manufacturer `socbs` and the serial number `i`. Each stop is an action `dwell`.
pub struct Simulation<'a> {
    version: Version,
    settings: Settings,
    on_message: Box<dyn FnMut(&Message) + 'a>,
    /// Only during a shift.
    parties: Option<Parties>,
}

struct Parties {
    master: Master,
    vehicles: BTreeMap<AgentId, Onboard>,
}

impl<'a> Simulation<'a> {
    /// `on_message` is given each message of the master control, as it is sent.
    pub fn new(version: Version, on_message: impl FnMut(&Message) + 'a) -> Simulation<'a> {
        let settings = Settings {
            dwell_action: Some(onboard::DWELL.to_owned()),
            epoch: Some(SystemTime::UNIX_EPOCH),
            ..Settings::default()
        };
        Simulation { version, settings, on_message: Box::new(on_message), parties: None }
    }

    /// Does what [`Shift::run`] does.
    pub fn run(
        &mut self,
        shift: &Shift,
        instance: &Instance,
        more: impl FnMut(AgentId, u64) -> Option<Stop>,
        observe: impl FnMut(ShiftEvent) -> ControlFlow<()>,
    ) -> Result<ShiftReport, Error> {
        shift.run_over(self, instance, more, observe)
    }

    fn publish_state(&mut self, fleet: &Fleet, robot: AgentId) -> Result<(), Error> {
        let Some(Parties { master, vehicles }) = &mut self.parties else {
            return Ok(());
        };
        // A robot that has left the floor is heard no more.
        let Some(vehicle) = vehicles.get_mut(&robot).filter(|_| fleet.placement(robot).is_ok())
        else {
            return Ok(());
        };
        let state = vehicle.state(&master.floor, timestamp(&self.settings, fleet.time()));
        master.receive(fleet, &state.topic, state.payload.as_bytes())?;
        let is_expected = |kind| matches!(kind, EventKind::Available | EventKind::StopDone);
        let unexpected = master.take_events().into_iter().find(|event| !is_expected(event.kind));
        unexpected.map_or(Ok(()), |event| Err(Error::Internal(event.message)))
    }

    /// Returns the robots that a round of messages has reached.
    fn exchange(&mut self, fleet: &Fleet) -> Result<Vec<AgentId>, Error> {
        let Some(Parties { master, vehicles }) = &mut self.parties else {
            return Ok(Vec::new());
        };
        let mut robots = Vec::new();
        for message in master.take_messages(fleet)? {
            (self.on_message)(&message);
            let robot = message
                .topic
                .rsplit('/')
                .nth(1)
                .and_then(|serial| serial.parse().ok())
                .map(AgentId);
            if let Some((robot, vehicle)) =
                robot.and_then(|robot| Some((robot, vehicles.get_mut(&robot)?)))
            {
                vehicle.hear(&message, fleet, &master.floor).map_err(|fault| {
                    Error::Internal(format!("robot {robot} rejects {}: {fault}", message.payload))
                })?;
                robots.push(robot);
            }
        }
        robots.iter().try_for_each(|&robot| self.publish_state(fleet, robot))?;
        Ok(robots)
    }
}

impl Link for Simulation<'_> {
    fn begin(&mut self, fleet: &Fleet) -> Result<(), Error> {
        let (mut master, mut vehicles) = (Master::new(fleet, &self.settings)?, BTreeMap::new());
        for robot in fleet.robots() {
            let vehicle = Vehicle::new("socbs", robot.to_string(), self.version);
            vehicles.insert(robot, Onboard::new(vehicle.clone(), fleet.release(robot)?));
            master.add_vehicle(fleet, robot, vehicle)?;
        }
        self.parties = Some(Parties { master, vehicles });
        fleet.robots().into_iter().try_for_each(|robot| self.publish_state(fleet, robot))
    }

    fn releases(&mut self, fleet: &Fleet) -> Result<Vec<Release>, Error> {
        let mut robots = Vec::new();
        while let reached @ [_, ..] = &self.exchange(fleet)?[..] {
            robots.extend_from_slice(reached);
        }
        let vehicles = self
            .parties
            .iter()
            .flat_map(|own| robots.iter().filter_map(|robot| own.vehicles.get(robot)));
        Ok(vehicles.map(Onboard::release).collect())
    }

    fn tell(&mut self, fleet: &Fleet, robot: AgentId, deed: Deed) -> Result<(), Error> {
        if let Some(vehicle) = self.parties.as_mut().and_then(|own| own.vehicles.get_mut(&robot)) {
            vehicle.note(deed);
        }
        self.publish_state(fleet, robot)
    }

    fn dwell(&self, _: &Fleet, robot: AgentId, _: StopId) -> Option<f64> {
        self.parties.as_ref()?.vehicles.get(&robot)?.dwell()
    }
}
