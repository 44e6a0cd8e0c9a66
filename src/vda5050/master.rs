//! The master control as its caller sees it.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::time::{Duration, SystemTime};

use super::actions::OrderAction;
use super::channel::{Channel, Context, Outbox};
use super::floor::Floor;
use super::incoming::{Connection, Header, State, parse};
use super::{Action, Event, EventKind, Message, Settings, Vehicle};
use crate::error::{Error, ExecutionError, ProtocolError, quote};
use crate::fleet::{Command, Fleet, StopId};
use crate::ids::AgentId;
use crate::instance::Stop;
use crate::map::Map;

/// Drives some or all robots of a fleet by VDA 5050.
///
/// It takes their releases and makes their reports. Stops, planning calls, gates and closures remain
/// the caller's. Every call must be given the fleet that it was made for.
pub struct Master {
    map: Map,
    pub(super) floor: Floor,
    settings: Settings,
    channels: BTreeMap<AgentId, Channel>,
    /// By all levels of its topics but the last.
    robots: HashMap<String, AgentId>,
    out: Outbox,
}

impl Master {
    /// One with no vehicles, for a fleet on a layout or a grid.
    pub fn new(fleet: &Fleet, settings: &Settings) -> Result<Master, Error> {
        settings.validate()?;
        let age = timestamp(settings, fleet.time()).duration_since(SystemTime::UNIX_EPOCH);
        let tag = format!("{:x}", age.unwrap_or_default().as_millis());
        Ok(Master {
            map: fleet.map().clone(),
            floor: Floor::new(fleet.map(), settings.tolerance)?,
            settings: settings.clone(),
            channels: BTreeMap::new(),
            robots: HashMap::new(),
            out: Outbox {
                messages: Vec::new(),
                events: VecDeque::new(),
                rivals: Vec::new(),
                tag,
                order_count: 0,
            },
        })
    }

    /// Says which vehicle a robot of the fleet is.
    ///
    /// The robot keeps its place and any release, and is released no further, until the vehicle has
    /// said where it is. An order that the vehicle still has is cancelled first.
    pub fn add_vehicle(
        &mut self,
        fleet: &Fleet,
        robot: AgentId,
        vehicle: Vehicle,
    ) -> Result<(), Error> {
        self.check_fleet(fleet)?;
        vehicle.check()?;
        let known = self.robots.get(&vehicle.prefix()).unwrap_or(&robot);
        if let Some(channel) = self.channels.get(known) {
            return Err(ProtocolError::RepeatedVehicle {
                robot: *known,
                topics: quote(&channel.sender.vehicle.prefix()),
            }
            .into());
        }
        fleet.apply(Command::SetSuspended(robot, true))?;
        self.robots.insert(vehicle.prefix(), robot);
        self.channels.insert(robot, Channel::new(robot, vehicle, fleet.time()));
        Ok(())
    }

    /// Says that a vehicle is off the floor. Its robot is removed from the fleet, if it is still there.
    pub fn remove_vehicle(&mut self, fleet: &Fleet, robot: AgentId) -> Result<(), Error> {
        self.check_fleet(fleet)?;
        let channel =
            self.channels.remove(&robot).ok_or(ProtocolError::UnknownVehicle { robot })?;
        self.robots.remove(&channel.sender.vehicle.prefix());
        fleet.reopen_area(channel.fence())?;
        _ = fleet.remove_robot(robot);
        Ok(())
    }

    /// The topics whose messages [`Master::receive`] needs.
    pub fn subscriptions(&self) -> Vec<String> {
        let prefixes = self.channels.values().map(|channel| channel.sender.vehicle.prefix());
        prefixes
            .flat_map(|prefix| ["state", "connection"].map(|topic| format!("{prefix}/{topic}")))
            .collect()
    }

    /// Gives a robot a stop, which is done once its vehicle has finished these actions there.
    pub fn add_stop(
        &mut self,
        fleet: &Fleet,
        robot: AgentId,
        id: StopId,
        stop: Stop,
        actions: &[Action],
    ) -> Result<(), Error> {
        self.check_fleet(fleet)?;
        let actions = self.checked(robot, actions)?;
        fleet.add_stop(robot, id, stop)?;
        self.channel(robot)?.set_actions(id, actions);
        Ok(())
    }

    /// Gives the actions of a stop that the fleet has already, as after a restart, or tries again
    /// after a failure. It does not change actions that have been sent.
    pub fn set_actions(
        &mut self,
        fleet: &Fleet,
        robot: AgentId,
        id: StopId,
        actions: &[Action],
    ) -> Result<(), Error> {
        self.check_fleet(fleet)?;
        let actions = self.checked(robot, actions)?;
        fleet.stop(robot, id).ok_or(ExecutionError::UnknownStop { robot, stop: id.0 })?;
        self.channel(robot)?.set_actions(id, actions);
        Ok(())
    }

    /// Stops a vehicle as soon as it can. It keeps its stops, and gets a new order from where it then
    /// stands, unless its robot is held.
    pub fn cancel(&mut self, robot: AgentId) -> Result<(), Error> {
        self.channel(robot)?.unsettle(true);
        Ok(())
    }

    /// Takes in a message of a vehicle. One that is refused changes nothing.
    ///
    /// Messages on `visualization` and `factsheet` are ignored.
    pub fn receive(&mut self, fleet: &Fleet, topic: &str, payload: &[u8]) -> Result<(), Error> {
        self.check_fleet(fleet)?;
        let unknown = || ProtocolError::UnknownTopic { topic: quote(topic) };
        let (prefix, name) = topic.rsplit_once('/').ok_or_else(unknown)?;
        let robot = *self
            .robots
            .get(prefix)
            .filter(|&&robot| fleet.placement(robot).is_ok())
            .ok_or_else(unknown)?;
        let (channels, mut context) = self.context(fleet);
        let channel = channels.get_mut(&robot).ok_or_else(unknown)?;
        let header = |kind| {
            let header: Header = parse(kind, payload)?;
            header.check(topic, &channel.sender.vehicle).map(|()| header)
        };
        match name {
            "state" => {
                channel.hear_state(&header("state")?, State::parse(payload)?, &mut context)?
            }
            // An empty message only clears the one that the broker has retained.
            "connection" if payload.is_empty() => {}
            "connection" => {
                header("connection")?;
                channel
                    .hear_connection(parse::<Connection>("connection", payload)?.connection_state);
            }
            "visualization" | "factsheet" => {}
            "zoneSet" => {
                return Err(ProtocolError::Unsupported { name: "the topic `zoneSet`" }.into());
            }
            "responses" => {
                return Err(ProtocolError::Unsupported { name: "the topic `responses`" }.into());
            }
            _ => return Err(unknown().into()),
        }
        channel.note_trouble(&mut context)?;
        stop_rivals(channels, &mut context)
    }

    /// All that is to be published now, in this order. Call it after each batch of other calls, and at
    /// least once in the [`resend_interval`](Settings::resend_interval).
    pub fn take_messages(&mut self, fleet: &Fleet) -> Result<Vec<Message>, Error> {
        self.check_fleet(fleet)?;
        let present = fleet.robots();
        for robot in Vec::from_iter(
            self.channels.keys().copied().filter(|own| present.binary_search(own).is_err()),
        ) {
            self.remove_vehicle(fleet, robot)?;
        }
        let (channels, mut context) = self.context(fleet);
        // A robot may be released once it is no longer suspended.
        channels.values_mut().try_for_each(|channel| channel.note_trouble(&mut context))?;
        for release in fleet.take_releases_of(|robot| channels.contains_key(&robot)) {
            channels.entry(release.robot).and_modify(|channel| channel.has_news = true);
        }
        channels.values_mut().try_for_each(|channel| channel.send(&mut context))?;
        Ok(std::mem::take(&mut self.out.messages))
    }

    /// What has happened since this was last called, from the oldest.
    pub fn take_events(&mut self) -> Vec<Event> {
        self.out.events.drain(..).collect()
    }

    fn check_fleet(&self, fleet: &Fleet) -> Result<(), Error> {
        Error::require(
            fleet.map().is_same(&self.map),
            "fleet",
            "the one that the master control was made for",
            "on another map",
        )
    }

    fn channel(&mut self, robot: AgentId) -> Result<&mut Channel, ProtocolError> {
        self.channels.get_mut(&robot).ok_or(ProtocolError::UnknownVehicle { robot })
    }

    fn checked(
        &mut self,
        robot: AgentId,
        actions: &[Action],
    ) -> Result<Vec<OrderAction>, ProtocolError> {
        let version = self.channel(robot)?.sender.vehicle.version;
        actions.iter().map(|action| OrderAction::new(action, version)).collect()
    }

    fn context<'a>(
        &'a mut self,
        fleet: &'a Fleet,
    ) -> (&'a mut BTreeMap<AgentId, Channel>, Context<'a>) {
        let (Master { floor, settings, channels, out, .. }, now) = (self, fleet.time());
        (channels, Context { fleet, floor, settings, now, time: timestamp(settings, now), out })
    }
}

fn stop_rivals(
    channels: &mut BTreeMap<AgentId, Channel>,
    context: &mut Context,
) -> Result<(), Error> {
    for robot in std::mem::take(&mut context.out.rivals) {
        match channels.get_mut(&robot) {
            Some(channel) => {
                channel.give_way(context)?;
                channel.note_trouble(context)?;
            }
            None => context.out.tell(
                robot,
                EventKind::MustStop,
                None,
                "must be stopped: a vehicle has turned up in its way",
            ),
        }
    }
    Ok(())
}

pub(super) fn timestamp(settings: &Settings, now: f64) -> SystemTime {
    let since = Duration::try_from_secs_f64(now).unwrap_or_default();
    settings.epoch.map_or_else(SystemTime::now, |epoch| epoch.checked_add(since).unwrap_or(epoch))
}
