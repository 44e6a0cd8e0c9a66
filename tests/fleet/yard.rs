//! Robots that believe every release, and a check of each against what the others believe.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use socbs::fleet::{Blocker, Fleet, Node, Placement, Reason, Release, StopId, StopState};
use socbs::{AgentId, LocationId, ModelId, Stop};

use crate::site::{Lane, Resource, Site};

pub struct Robot {
    pub placement: Placement,
    pub sequence: u64,
    /// The nodes that it has been released to, and has yet to reach.
    pub ahead: VecDeque<Node>,
    pub stop: Option<StopId>,
    pub stops: VecDeque<(StopId, Stop)>,
    pub is_held: bool,
    /// Whether its next release begins a new run of sequence ids.
    pub is_found: bool,
    pub must_report: bool,
    pub grants: BTreeSet<Lane>,
}

impl Robot {
    pub fn at(placement: Placement) -> Robot {
        Robot {
            placement,
            sequence: 0,
            ahead: VecDeque::new(),
            stop: None,
            stops: VecDeque::new(),
            is_held: false,
            is_found: false,
            must_report: false,
            grants: BTreeSet::new(),
        }
    }

    fn end(&self) -> (LocationId, u64) {
        let last = self.ahead.back().map(|node| (node.location, node.sequence));
        last.unwrap_or((self.placement.location, self.sequence))
    }

    fn model_after_stop(&self) -> ModelId {
        let stop = self.stop.and(self.stops.front());
        stop.and_then(|(_, stop)| stop.model).unwrap_or(self.placement.model)
    }

    pub fn claims(&self, site: &Site) -> BTreeSet<Resource> {
        let Placement { mut location, model, .. } = self.placement;
        let mut claims = site.resources((location, location), model);
        for node in &self.ahead {
            claims.extend(site.resources((location, node.location), model));
            location = node.location;
        }
        claims.extend(site.resources((location, location), self.model_after_stop()));
        claims
    }
}

pub struct Yard<'a> {
    pub site: &'a Site,
    pub robots: BTreeMap<AgentId, Robot>,
    pub closed: BTreeSet<Lane>,
    pub stops_done: u64,
    /// Every release, as its robot and its last node.
    pub log: Vec<(AgentId, LocationId)>,
}

impl<'a> Yard<'a> {
    pub fn new(site: &'a Site, placements: &[Placement]) -> Yard<'a> {
        let robots = (0..).map(AgentId).zip(placements.iter().copied().map(Robot::at)).collect();
        Yard { site, robots, closed: BTreeSet::new(), stops_done: 0, log: Vec::new() }
    }

    pub fn robot(&mut self, id: AgentId) -> &mut Robot {
        self.robots.get_mut(&id).unwrap()
    }

    /// The others that claim any of these.
    pub fn rivals(&self, id: AgentId, claims: &BTreeSet<Resource>) -> Vec<AgentId> {
        let is_rival = |&(&other, robot): &(&AgentId, &Robot)| {
            other != id && !robot.claims(self.site).is_disjoint(claims)
        };
        self.robots.iter().filter(is_rival).map(|(&other, _)| other).collect()
    }

    /// An order has just come too late for the `excused`, whose releases may be from before it.
    pub fn listen(&mut self, fleet: &Fleet, excused: &[AgentId]) {
        for release in fleet.take_releases() {
            self.log.push((release.robot, release.last_released().location));
            self.accept(&release, excused.contains(&release.robot));
        }
    }

    fn accept(&mut self, release: &Release, is_excused: bool) {
        let (site, id) = (self.site, release.robot);
        let robot = self.robot(id);
        if std::mem::take(&mut robot.is_found) {
            assert!(release.released[0].sequence > robot.sequence, "ids are never used twice");
            robot.sequence = release.released[0].sequence;
        }
        assert_eq!(
            (release.released[0].location, release.released[0].sequence),
            (robot.placement.location, robot.sequence)
        );
        assert_eq!(release.model, robot.placement.model);
        let ids = |node: &Node| (node.location, node.sequence);
        let kept = release.released[1..].iter().take(robot.ahead.len());
        assert!(
            kept.map(ids).eq(robot.ahead.iter().map(ids)),
            "permission was taken back from {id}"
        );
        assert!(
            robot.ahead.is_empty() || !site.no_stopping.contains(&release.last_released().location)
        );

        for node in &release.released[1 + robot.ahead.len()..] {
            let robot = &self.robots[&id];
            let (from, sequence) = robot.end();
            let lane = (from, node.location);
            assert!(site.lanes.contains(&lane) && node.sequence > sequence);
            assert!(
                robot.stop.is_none() || release.stop != robot.stop,
                "{id} is released past a stop"
            );
            if !is_excused {
                assert!(!robot.is_held && !robot.must_report, "{id} is released while it is held");
                assert!(
                    !self.closed.contains(&lane) && !self.closed.contains(&(lane.1, lane.1)),
                    "{id} enters a closure"
                );
                self.check_entry(id, site.resources(lane, release.model));
            }
            let robot = self.robot(id);
            assert!(
                !site.gates.contains(&lane) || robot.grants.remove(&lane),
                "{id} passes a shut gate"
            );
            robot.ahead.push_back(*node);
        }
        let robot = self.robot(id);
        let is_new_stop = std::mem::replace(&mut robot.stop, release.stop) != release.stop;
        if let Some(stop) = release.stop.filter(|_| is_new_stop) {
            let ((next, wanted), (end, _)) = (&robot.stops[0], robot.end());
            assert!(
                *next == stop && wanted.locations.contains(&end),
                "{id} is to make the wrong stop"
            );
            let [before, after] = [robot.placement.model, robot.model_after_stop()]
                .map(|model| site.resources((end, end), model));
            if !is_excused {
                self.check_entry(id, &after - &before);
            }
        }
    }

    fn check_entry(&self, id: AgentId, needs: BTreeSet<Resource>) {
        let rivals = self.rivals(id, &needs);
        assert!(rivals.is_empty(), "{id} is released into {needs:?}, which {rivals:?} claim");
    }

    /// Has a robot drive up to so many nodes, or else make its stop. Returns whether it could.
    pub fn act(&mut self, fleet: &Fleet, id: AgentId, nodes: usize) -> bool {
        let robot = self.robot(id);
        let nodes = nodes.min(robot.ahead.len());
        let has_work = nodes > 0 || robot.stop.is_some();
        if let Some(node) = robot.ahead.drain(..nodes).next_back() {
            robot.placement.location = node.location;
            robot.placement.heading = node.heading.unwrap_or(0.0);
            robot.sequence = node.sequence;
        }
        robot.must_report = false;
        match robot.stop.filter(|_| nodes == 0) {
            Some(stop) => {
                robot.placement.model = robot.model_after_stop();
                robot.stop = None;
                robot.stops.pop_front();
                fleet.report_done(id, stop).unwrap();
                assert_eq!(fleet.stop_state(id, stop), Ok(StopState::Done));
                self.stops_done += 1;
            }
            None => fleet.report(id, robot.sequence).unwrap(),
        }
        self.listen(fleet, &[]);
        has_work
    }

    pub fn grant(&mut self, fleet: &Fleet, id: AgentId, lane: Lane) {
        if fleet.grant(id, lane.0, lane.1).unwrap() {
            self.robot(id).grants.insert(lane);
        }
        self.listen(fleet, &[]);
    }

    pub fn found(&mut self, fleet: &Fleet, id: AgentId, placement: Placement) {
        let here = (placement.location, placement.location);
        let rivals = self.rivals(id, &self.site.resources(here, placement.model));
        let named = fleet.found(id, placement).unwrap();
        assert!(
            rivals.iter().all(|rival| named.contains(rival)),
            "{rivals:?} are not all among {named:?}"
        );
        let robot = self.robot(id);
        let sequence = robot.end().1;
        let (stops, is_held) = (std::mem::take(&mut robot.stops), robot.is_held);
        *robot = Robot { sequence, stops, is_held, is_found: true, ..Robot::at(placement) };
        self.listen(fleet, &named);
        for other in named {
            self.robot(other).must_report = true;
        }
    }

    /// Each robot's stops are as it was given them, and its waits end at one that may move or has a cause.
    pub fn check_answers(&self, fleet: &Fleet) {
        assert!(fleet.robots().iter().eq(self.robots.keys()));
        for (&id, robot) in &self.robots {
            assert!(
                fleet
                    .stops(id)
                    .unwrap()
                    .iter()
                    .map(|(stop, _)| stop)
                    .eq(robot.stops.iter().map(|(stop, _)| stop))
            );
            match fleet.reason(id).unwrap() {
                Reason::Held => assert!(robot.is_held),
                Reason::Idle => assert!(robot.stops.is_empty()),
                Reason::AtStop(stop) => assert_eq!(robot.stops[0].0, stop),
                Reason::Gate(from, to) => assert!(self.site.gates.contains(&(from, to))),
                Reason::WaitsFor(other) | Reason::Blocked(Blocker::Robot(other)) => {
                    assert_ne!(other, id)
                }
                _ => {}
            }
        }
    }

    /// Only while no planning call runs, which could change the waits between two questions.
    pub fn check_waits(&self, fleet: &Fleet) {
        for &id in self.robots.keys() {
            let awaited = |&id: &AgentId| match fleet.reason(id).unwrap() {
                Reason::WaitsFor(other) if self.robots[&id].ahead.is_empty() => Some(other),
                _ => None,
            };
            let chain = std::iter::successors(Some(id), awaited);
            assert!(
                chain.take(self.robots.len() + 1).count() <= self.robots.len(),
                "{id} waits in a ring"
            );
        }
    }
}
