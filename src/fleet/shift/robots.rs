//! Simulated robots for any fleet: they drive its releases and report back, as real ones would.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::LONGEST;
use super::gates::Gates;
use super::link::{Deed, Direct, Link};
use super::vehicle::{Activity, SECOND, Time, Vehicle, from_seconds, to_seconds};
use crate::error::Error;
use crate::fleet::Fleet;
use crate::ids::AgentId;
use crate::map::Map;
use crate::simulate::{DelayModel, Delays, RunKey, TracedMove};

/// The robots that a [`Shift`](super::Shift) simulates, for a fleet of the caller's.
///
/// They take the fleet's releases, set its time, and have every gate granted at once. Stops and
/// planning calls are the caller's. A robot that is added or found begins from where it is placed.
pub struct SimulatedRobots {
    map: Map,
    vehicles: BTreeMap<AgentId, Vehicle>,
    delays: Delays,
    pub(super) gates: Gates,
    pub(super) now: Time,
    /// When each activity under way ends.
    endings: BinaryHeap<Reverse<(Time, AgentId)>>,
    /// Those that may be able to begin something.
    ready: Vec<AgentId>,
}

pub(super) enum Event {
    Move(TracedMove),
    /// The fleet is told right afterwards.
    StopDone(AgentId),
}

/// All that the robots talk to.
pub(super) struct Surroundings<'a> {
    pub fleet: &'a Fleet,
    pub link: &'a mut dyn Link,
    pub observe: &'a mut dyn FnMut(Event) -> Result<(), Error>,
}

impl SimulatedRobots {
    /// For a fleet's robots as they stand, at time 0. The slow ones are drawn from these.
    pub fn new(fleet: &Fleet, delays: DelayModel, seed: u64) -> Result<SimulatedRobots, Error> {
        delays.validate()?;
        let robots = fleet.robots();
        let count = robots.last().map_or(0, |last| last.index() + 1);
        let vehicle = |robot| Ok((robot, Vehicle::new(fleet.release(robot)?, 0)));
        Ok(SimulatedRobots {
            map: fleet.map().clone(),
            vehicles: robots.iter().copied().map(vehicle).collect::<Result<_, Error>>()?,
            delays: Delays::new(delays, RunKey::for_simulation(seed, 0), count),
            gates: Gates::new(fleet),
            now: 0,
            endings: BinaryHeap::new(),
            ready: robots,
        })
    }

    /// In the map's unit.
    pub fn time(&self) -> f64 {
        to_seconds(self.now)
    }

    /// Drives on until a time. Returns the moves on the way, as [`ShiftEvent::Move`](super::ShiftEvent::Move) has them.
    pub fn run_until(&mut self, fleet: &Fleet, time: f64) -> Result<Vec<TracedMove>, Error> {
        let is_ahead = (0.0..=LONGEST).contains(&time) && from_seconds(time) >= self.now;
        Error::require(is_ahead, "time", "from the present one to 1e9", time)?;
        Error::require(
            fleet.map().is_same(&self.map),
            "fleet",
            "on the map that these robots drive",
            "on another",
        )?;
        let mut moves = Vec::new();
        let mut observe = |event| {
            if let Event::Move(drive) = event {
                moves.push(drive);
            }
            Ok(())
        };
        let around = &mut Surroundings { fleet, link: &mut Direct, observe: &mut observe };
        let present = fleet.robots();
        self.vehicles.retain(|robot, _| present.binary_search(robot).is_ok());
        while self.now < from_seconds(time) {
            self.begin_activities(around)?;
            self.now = self.next_ending().min(from_seconds(time));
            self.end_activities(around)?;
        }
        Ok(moves)
    }

    pub(super) fn next_ending(&self) -> Time {
        let activity = self.endings.peek().map_or(Time::MAX, |&Reverse((time, _))| time);
        activity.min(self.gates.next_opening(self.now))
    }

    /// The moves under way that have yet to be told of.
    pub(super) fn untold_moves(&self) -> impl Iterator<Item = TracedMove> + '_ {
        self.vehicles.values().filter_map(|vehicle| match vehicle.activity? {
            Activity::Drive(part) if vehicle.brakes(&self.map) => {
                Some(vehicle.traced(&self.map, part))
            }
            _ => None,
        })
    }

    /// Reports all that ends now.
    pub(super) fn end_activities(&mut self, around: &mut Surroundings) -> Result<(), Error> {
        around.fleet.set_time(self.time())?;
        while let Some(&Reverse((time, robot))) = self.endings.peek()
            && time == self.now
        {
            self.endings.pop();
            // A release that came on the way may have changed the time.
            let Some(vehicle) = self.vehicles.get_mut(&robot).filter(|own| own.span[1] == time)
            else {
                continue;
            };
            self.ready.push(robot);

            if let Some(activity) = vehicle.activity.take()
                && let Some(deed) = finish(&self.map, vehicle, activity, around)?
            {
                around.link.tell(around.fleet, robot, deed)?;
            }
        }
        Ok(())
    }

    pub(super) fn begin_activities(&mut self, around: &mut Surroundings) -> Result<(), Error> {
        self.gates.serve(around.fleet, self.now)?;
        for release in around.link.releases(around.fleet)? {
            self.ready.push(release.robot);
            match self.vehicles.get_mut(&release.robot).filter(|own| own.goes_on_with(&release)) {
                Some(vehicle) => vehicle.release = release,
                None => _ = self.vehicles.insert(release.robot, Vehicle::new(release, self.now)),
            }
        }
        for robot in std::mem::take(&mut self.ready) {
            match self.vehicles.get(&robot).map(|vehicle| vehicle.activity) {
                Some(None) => self.begin_activity(robot, around)?,
                Some(Some(Activity::Drive(_))) => self.time_drive(robot, self.now),
                _ => {}
            }
        }
        Ok(())
    }

    fn begin_activity(&mut self, robot: AgentId, around: &mut Surroundings) -> Result<(), Error> {
        let Surroundings { fleet, link, observe } = around;
        let dwell = |stop| link.dwell(fleet, robot, stop);
        let Some(vehicle) = self.vehicles.get_mut(&robot) else { return Ok(()) };
        let Some((activity, time)) = vehicle.next_activity(&self.map, dwell) else { return Ok(()) };
        vehicle.activity = Some(activity);
        let is_new_lane = matches!(activity, Activity::Drive(part) if part.index == 0);

        let hold =
            if is_new_lane { self.delays.hold(robot, vehicle.drives.wrapping_add(1)) } else { 0 };
        let begins = self.now + Time::from(hold) * SECOND;
        vehicle.span = [self.now, begins + time];
        self.endings.push(Reverse((begins + time, robot)));
        match activity {
            // When a robot that brakes will arrive is not known yet.
            Activity::Drive(_) if vehicle.brakes(&self.map) => self.time_drive(robot, begins),
            Activity::Drive(part) => observe(Event::Move(vehicle.traced(&self.map, part)))?,
            _ => {}
        }
        Ok(())
    }

    /// Works out when a robot that brakes will arrive, from its release as it is now.
    fn time_drive(&mut self, robot: AgentId, begins: Time) {
        if let Some(vehicle) = self.vehicles.get_mut(&robot).filter(|own| own.brakes(&self.map)) {
            let arrival =
                vehicle.drive(&self.map, begins, |lane| self.delays.hold(robot, lane) > 0);
            if std::mem::replace(&mut vehicle.span[1], arrival) != arrival {
                self.endings.push(Reverse((arrival, robot)));
            }
        }
    }
}

/// Returns what there is to tell of an activity that has ended.
fn finish(
    map: &Map,
    vehicle: &mut Vehicle,
    activity: Activity,
    around: &mut Surroundings,
) -> Result<Option<Deed>, Error> {
    Ok(match activity {
        Activity::Turn(heading) => {
            vehicle.heading = heading;
            Some(Deed::Turned(heading))
        }
        Activity::Drive(part) => {
            if vehicle.brakes(map) {
                (around.observe)(Event::Move(vehicle.traced(map, part)))?;
            }
            vehicle.arrive(part);
            let share = if part.is_last() { 0.0 } else { part.share(1) };
            let is_reported = part.is_last() || vehicle.reports_point(map, part);
            is_reported.then_some(Deed::Drove(vehicle.sequence, share))
        }
        Activity::Dwell(stop) => {
            vehicle.release.stop.take_if(|own| *own == stop);
            (around.observe)(Event::StopDone(vehicle.release.robot))?;
            Some(Deed::MadeStop(stop))
        }
    })
}
