//! Every call of a fleet, in a random order.

use std::time::Duration;

use fastrand::Rng;
use socbs::fleet::{Fleet, GateState, Placement, Settings, StopId, StopState};
use socbs::{AgentId, ExecutionError, ModelId, Stop};

use crate::site::Site;
use crate::yard::{Robot, Yard};

const MOST_ROBOTS: usize = 7;

/// Far more than the stops of any robot here need.
const MOST_ROUNDS: u32 = 3000;

pub struct Upheaval<'a> {
    pub yard: Yard<'a>,
    pub random: Rng,
    pub settings: Settings,
    pub time: f64,
    stop_count: u64,
}

impl<'a> Upheaval<'a> {
    pub fn new(site: &'a Site, seed: u64, threads: usize) -> (Upheaval<'a>, Fleet) {
        let mut random = Rng::with_seed(seed);
        let mut settings = Settings::default();
        settings.horizon = random.u32(1..=4);
        settings.runway = random.u32(..=3);
        settings.gate_notice = random.u32(..=3);
        settings.threads = threads;
        settings.work_limit = Some(random.u64(200..5000));
        let fleet = Fleet::new(&site.map, &[], &settings).unwrap();
        let mut upheaval =
            Upheaval { yard: Yard::new(site, &[]), random, settings, time: 0.0, stop_count: 0 };
        (0..MOST_ROBOTS).for_each(|_| upheaval.add_robot(&fleet));
        (upheaval, fleet)
    }

    pub fn any_robot(&mut self) -> AgentId {
        self.random.choice(self.yard.robots.keys().copied()).unwrap()
    }

    pub fn plan(&mut self, fleet: &Fleet) {
        self.time += 1.0;
        fleet.set_time(self.time).unwrap();
        fleet.plan(Duration::MAX).unwrap();
        self.yard.listen(fleet, &[]);
        self.yard.check_waits(fleet);
    }

    pub fn drive(&mut self, fleet: &Fleet) {
        let id = self.any_robot();
        self.yard.act(fleet, id, self.random.usize(1..=2));
        let mut asked = fleet.gate_requests();
        asked.retain(|request| request.state == GateState::Asked && self.random.u8(..4) == 0);
        for request in asked {
            self.yard.grant(fleet, request.robot, (request.from, request.to));
        }
    }

    /// Anything but a planning call.
    pub fn step(&mut self, fleet: &Fleet) {
        let id = self.any_robot();
        match self.random.u8(..100) {
            0..10 => self.add_stop(fleet, id),
            10..12 => self.replace_stops(fleet, id),
            12..15 => self.cancel_stop(fleet, id),
            15..17 => self.close(fleet),
            17..20 => self.reopen(fleet),
            20..24 => self.set_held(fleet, id, self.random.clone().u8(..4) == 0),
            24 => self.move_by_hand(fleet, id),
            25 => self.add_robot(fleet),
            26 if self.yard.robots.len() > 3 => {
                self.yard.robots.remove(&id);
                fleet.remove_robot(id).unwrap();
                fleet.report(id, 0).unwrap();
            }
            27 => fleet.set_priority(id, self.random.u32(1..=1000)).unwrap(),
            28 if self.yard.robots[&id].sequence > 0 => {
                fleet.report(id, self.yard.robots[&id].sequence - 1).unwrap()
            }
            29 => assert!(matches!(
                fleet.report(id, u64::MAX),
                Err(ExecutionError::BeyondRelease { .. })
            )),
            _ => self.drive(fleet),
        }
        self.yard.listen(fleet, &[]);
        self.yard.check_answers(fleet);
    }

    fn new_stop(&mut self) -> (StopId, Stop) {
        let (site, random) = (self.yard.site, &mut self.random);
        let mut stop = Stop::at_any((0..random.usize(1..=2)).map(|_| site.standing_place(random)));
        stop.dwell = f64::from(random.u8(..3));
        stop.model = (site.has_loads && random.bool()).then(|| ModelId(random.u32(..2)));
        self.stop_count += 1;
        (StopId(self.stop_count), stop)
    }

    pub fn add_stop(&mut self, fleet: &Fleet, id: AgentId) {
        if self.yard.robots[&id].stops.len() < 6 {
            let (number, stop) = self.new_stop();
            self.yard.robot(id).stops.push_back((number, stop.clone()));
            fleet.add_stop(id, number, stop).unwrap();
        }
    }

    fn replace_stops(&mut self, fleet: &Fleet, id: AgentId) {
        let mut stops = self.yard.robots[&id].stops.clone();
        stops.truncate(self.random.usize(..3));
        stops.extend((0..self.random.usize(..3)).map(|_| self.new_stop()));
        self.random.shuffle(stops.make_contiguous());
        fleet.replace_stops(id, stops.make_contiguous()).unwrap();
        // Another thread may have released the first stop just now.
        let first = fleet.stops(id).unwrap().first().map(|&(first, _)| first);
        if let Some(index) = stops.iter().position(|&(stop, _)| Some(stop) == first) {
            let robot = &self.yard.robots[&id];
            assert!(index == 0 || robot.stops[0].0 == stops[index].0);
            stops.make_contiguous()[..=index].rotate_right(1);
        }
        self.yard.robot(id).stops = stops;
        self.forget_cancelled_stop(id);
    }

    fn cancel_stop(&mut self, fleet: &Fleet, id: AgentId) {
        let Some((stop, _)) = self.yard.robot(id).stops.remove(self.random.usize(..2)) else {
            return;
        };
        fleet.cancel_stop(id, stop).unwrap();
        assert_eq!(fleet.stop_state(id, stop), Ok(StopState::Cancelled));
        self.forget_cancelled_stop(id);
    }

    fn forget_cancelled_stop(&mut self, id: AgentId) {
        let Robot { stop, stops, .. } = self.yard.robot(id);
        stop.take_if(|stop| stops.front().is_none_or(|(first, _)| first != stop));
    }

    fn close(&mut self, fleet: &Fleet) {
        let (mut from, to) = self.yard.site.lanes[self.random.usize(..self.yard.site.lanes.len())];
        let robots = if self.random.bool() {
            from = to;
            fleet.close_location(to)
        } else {
            fleet.close_edge(from, to)
        };
        self.yard.closed.insert((from, to));
        self.yard.listen(fleet, &robots.unwrap());
    }

    fn reopen(&mut self, fleet: &Fleet) {
        match self.yard.closed.pop_first() {
            Some((from, to)) if from == to => fleet.reopen_location(to).unwrap(),
            Some((from, to)) => fleet.reopen_edge(from, to).unwrap(),
            None => {}
        }
    }

    fn set_held(&mut self, fleet: &Fleet, id: AgentId, is_held: bool) {
        if is_held { fleet.hold(id) } else { fleet.resume(id) }.unwrap();
        self.yard.robot(id).is_held = false;
        self.yard.listen(fleet, &[]);
        self.yard.robot(id).is_held = is_held;
    }

    fn move_by_hand(&mut self, fleet: &Fleet, id: AgentId) {
        let mut placement = self.yard.robots[&id].placement;
        placement.location = self.yard.site.any_location(&mut self.random);
        placement.heading = f64::from(self.random.u16(..360));
        self.yard.found(fleet, id, placement);
    }

    fn add_robot(&mut self, fleet: &Fleet) {
        let placement = Placement::at(self.yard.site.standing_place(&mut self.random));
        if self.yard.robots.len() >= MOST_ROBOTS {
            return;
        }
        match fleet.add_robot(placement) {
            Ok(id) => {
                let robot = Robot::at(placement);
                assert_eq!(self.yard.rivals(id, &robot.claims(self.yard.site)), []);
                assert!(self.yard.robots.insert(id, robot).is_none());
            }
            Err(error) => assert!(matches!(error, ExecutionError::Occupied { .. })),
        }
    }

    /// Lifts every order, and asks of each robot that it does all its stops.
    pub fn settle(&mut self, fleet: &Fleet) {
        let ids: Vec<AgentId> = self.yard.robots.keys().copied().collect();
        while !self.yard.closed.is_empty() {
            self.reopen(fleet);
        }
        for &id in &ids {
            self.set_held(fleet, id, false);
            self.add_stop(fleet, id);
        }
        for _ in 0..MOST_ROUNDS {
            for &id in &ids {
                self.carry_clear(fleet, id);
                self.yard.act(fleet, id, 1);
            }
            for request in fleet.gate_requests() {
                self.yard.grant(fleet, request.robot, (request.from, request.to));
            }
            if self.yard.robots.values().all(|robot| robot.stops.is_empty()) {
                return;
            }
            self.plan(fleet);
        }
        let stands = |&id: &AgentId| {
            (
                id,
                self.yard.robots[&id].placement.location,
                fleet.reason(id),
                self.yard.robots[&id].stops.front(),
            )
        };
        panic!(
            "some robots starve: {:#?}",
            ids.iter().map(|id| format!("{:?}", stands(id))).collect::<Vec<_>>()
        );
    }

    /// Puts a robot that was found on top of another, or off the lanes, somewhere clear.
    fn carry_clear(&mut self, fleet: &Fleet, id: AgentId) {
        let site = self.yard.site;
        let mut placement = self.yard.robots[&id].placement;
        let is_fit = |yard: &Yard, placement: Placement| {
            let claims = site.resources((placement.location, placement.location), placement.model);
            !site.no_stopping.contains(&placement.location) && yard.rivals(id, &claims).is_empty()
        };
        if !self.yard.robots[&id].ahead.is_empty() || is_fit(&self.yard, placement) {
            return;
        }
        placement.location = site.standing_place(&mut self.random);
        if is_fit(&self.yard, placement) {
            self.yard.found(fleet, id, placement);
        }
    }
}
