//! Random mixed fleets that reverse, brake and follow each other never touch, whatever happens.
//!
//! The robots know only their releases, and the oracle knows only their bodies.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use fastrand::Rng;
use socbs::fleet::{
    Along, Area, AreaId, Fleet, Node, Placement, Recovery, Release, Settings, StopId,
};
use socbs::formats::{Names, snapshot};
use socbs::site::{Robot, Site};
use socbs::{AgentId, LocationId, ModelId, Stop};

use crate::bodies::{Motion, Pose};
use crate::safety::{IN_LINE, as_driven, between, jobs, seeds, site_with_vehicles};
use crate::shapes::Convex;

struct Body {
    /// The last node that it has passed, and that node's sequence id.
    location: LocationId,
    sequence: u64,
    /// The lane that it is on.
    along: Option<Along>,
    model: ModelId,
    pose: Pose,
    /// The rest of its turn or its lane, each sample with the share of the lane behind it.
    ahead: VecDeque<(Pose, f64)>,
    pace: f64,
    stop: Option<(StopId, Stop)>,
}

#[derive(Debug, Default)]
struct Counts {
    drives: u32,
    reversed: u32,
    stops: u32,
    /// The samples that a robot has driven on a lane that another was on.
    followed: u32,
    found_on_lanes: u32,
}

struct World<'a> {
    site: &'a Site,
    fleet: Fleet,
    settings: Settings,
    bodies: Vec<Body>,
    areas: BTreeMap<AreaId, Convex>,
    closed_lanes: Vec<[LocationId; 2]>,
    random: Rng,
    counts: &'a mut Counts,
}

impl Body {
    fn placement(&self) -> Placement {
        let mut placement = Placement::at(self.location);
        placement.along = self.along.filter(|along| along.share > 0.0);
        placement.model = self.model;
        placement.heading = self.pose.heading.to_degrees();
        placement
    }

    /// The node that it may drive toward, and the share of that lane up to which it may.
    fn permission(&self, release: &Release) -> Option<(Node, f64)> {
        let whole = release.released.iter().find(|node| node.sequence > self.sequence);
        whole
            .map(|&node| (node, 1.0))
            .or_else(|| Some((*release.intended.first()?, release.until?)))
    }
}

impl<'a> World<'a> {
    fn robot(&self, index: usize) -> &'a Robot {
        &self.site.robots()[self.bodies[index].model.index()]
    }

    fn shape(&self, index: usize) -> Convex {
        Convex::of_robot(self.robot(index), self.bodies[index].pose)
    }

    fn check(&self, index: usize) {
        let (own, body) = (self.shape(index), &self.bodies[index]);
        let is_near = |other: &usize| {
            let [x, y] = self.bodies[*other].pose.at;
            *other != index && (x - body.pose.at[0]).hypot(y - body.pose.at[1]) < 5.0
        };
        for other in (0..self.bodies.len()).filter(is_near) {
            let places = [index, other].map(|own| self.bodies[own].placement());
            assert!(own.gap(&self.shape(other)) > -1e-6, "{index} touches {other}: {places:?}");
        }
        for (id, area) in &self.areas {
            assert!(own.gap(area) > -1e-6, "{index} at {:?} is in {id:?}", body.placement());
        }
    }

    /// Moves a robot by one sample, if its release allows.
    fn act(&mut self, index: usize) {
        let id = AgentId(index as u32);
        let release = self.fleet.release(id).unwrap();
        let permission = self.bodies[index].permission(&release);
        if self.bodies[index].ahead.is_empty() {
            self.begin(index, &release, permission.map(|(node, _)| node));
        }
        let reports = self.robot(index).reports_progress && self.random.u8(..8) == 0;
        let body = &mut self.bodies[index];
        let Some(along) = &mut body.along else {
            body.pose = body.ahead.pop_front().map_or(body.pose, |(pose, _)| pose);
            return self.check(index);
        };
        let Some((node, limit)) = permission else { return };
        assert_eq!(node.location, along.to, "robot {index} is sent off its lane");
        assert!(along.share <= limit + 1e-6, "robot {index} is past its release");
        let (pose, share) = body.ahead[0];
        if share <= limit {
            (body.pose, along.share) = (pose, share);
            body.ahead.pop_front();
        } else if along.share < limit {
            let part = (limit - along.share) / (share - along.share);
            body.pose.at =
                [0, 1].map(|axis| (1.0 - part) * body.pose.at[axis] + part * pose.at[axis]);
            along.share = limit;
        }
        let (lane, share) = ((body.location, along.to), along.share);
        if body.ahead.is_empty() {
            (body.location, body.sequence, body.along) = (node.location, node.sequence, None);
            self.fleet.report(id, node.sequence).unwrap();
        } else if share < 1.0 && (reports || share == limit) {
            self.fleet.report_progress(id, body.sequence, share).unwrap();
        }
        let is_on_it =
            |other: &&Body| other.along.is_some_and(|own| (other.location, own.to) == lane);
        self.counts.followed += u32::from(self.bodies.iter().filter(is_on_it).count() > 1);
        self.check(index);
    }

    /// Begins a turn or a lane, or makes a stop.
    fn begin(&mut self, index: usize, release: &Release, next: Option<Node>) {
        let (robot, body) = (self.robot(index), &mut self.bodies[index]);
        let mut motion = Motion { pose: body.pose, ahead: VecDeque::new() };
        let heading = next.map_or(release.heading, |node| node.heading_before);
        let turned = heading.map_or(0.0, |degrees| motion.turn_to(degrees.to_radians()));
        if turned > 1e-6 {
            let is_in_line =
                turned < 2.0 * IN_LINE || robot.shape.size()[0] == robot.shape.size()[1];
            assert!(robot.turns_on_the_spot || is_in_line, "robot {index} is to turn by {turned}");
            body.ahead = motion.ahead.into_iter().map(|pose| (pose, 0.0)).collect();
        } else if let Some(node) = next {
            let lane = self.site.lane(body.model, body.location, node.location).unwrap();
            let is_reversed = node.is_backward && lane.orientation == 0.0;
            motion.drive(
                self.site.layout(),
                (&as_driven(lane, robot, is_reversed), robot),
                &mut self.random,
            );
            body.ahead = with_shares(body.pose, motion.ahead);
            body.along = Some(Along::new(node.location, 0.0));
            self.counts.drives += 1;
            self.counts.reversed += u32::from(is_reversed);
        } else if let Some((id, stop)) = body.stop.take_if(|(id, _)| release.stop == Some(*id)) {
            body.model = stop.model.unwrap_or(body.model);
            self.fleet.report_done(release.robot, id).unwrap();
            self.counts.stops += 1;
        }
    }

    /// Does what the fleet asks: stops the robots that it names, and says where each is found.
    fn stop_named(&mut self, mut named: Vec<AgentId>) {
        let mut stopped = BTreeSet::new();
        while let Some(id) = named.pop() {
            if !stopped.insert(id) {
                continue;
            }
            let body = &mut self.bodies[id.index()];
            if body.placement().along.is_none() {
                body.along = None;
                body.ahead.clear();
            }
            self.counts.found_on_lanes += u32::from(body.along.is_some());
            named.extend(self.fleet.found(id, body.placement()).unwrap());
            body.sequence = self.fleet.release(id).unwrap().released[0].sequence;
        }
    }

    fn give_new_stop(&mut self, index: usize, serial: u64) {
        let (nodes, models) = (self.site.layout().nodes.len(), self.site.robots().len());
        let mut stop = Stop::at(LocationId(self.random.u32(..nodes as u32)));
        stop.model = (self.random.u8(..6) == 0).then(|| ModelId(self.random.u32(..models as u32)));
        let stops = [(StopId(serial), stop)];
        if self.fleet.replace_stops(AgentId(index as u32), &stops).is_ok() {
            self.bodies[index].stop = stops.into_iter().next();
        }
    }

    /// Closes a lane, or an area beside one that is clear of all robots.
    fn close(&mut self) {
        let layout = self.site.layout();
        let lane = &layout.lanes[self.random.usize(..layout.lanes.len())];
        if self.random.bool() {
            self.closed_lanes.push([lane.from, lane.to]);
            return drop(self.fleet.close_edge(lane.from, lane.to));
        }
        let [from, to] = [lane.from, lane.to].map(|end| &layout.nodes[end.index()]);
        let share = self.random.f64();
        let centre = [0, 1].map(|axis| {
            (1.0 - share) * from.position[axis]
                + share * to.position[axis]
                + between(&mut self.random, -1.0, 1.0)
        });
        let mut area = Area::disc(centre, 0.3);
        area.level = from.level;
        let (id, shape) = (AreaId(self.random.u32(..2)), Convex::of_area(&area));
        // A robot that is close might swing into it in lining up with its lane.
        if (0..self.bodies.len()).all(|index| self.shape(index).gap(&shape) > 0.3) {
            self.areas.insert(id, shape);
            let named = self.fleet.close_area(id, &area).unwrap();
            self.stop_named(named);
        }
    }

    fn reopen(&mut self) {
        for [from, to] in self.closed_lanes.drain(..) {
            _ = self.fleet.reopen_edge(from, to);
        }
        while let Some((id, _)) = self.areas.pop_first() {
            self.fleet.reopen_area(id).unwrap();
        }
        self.fleet.robots().into_iter().for_each(|id| self.fleet.resume(id).unwrap());
    }

    fn restart(&mut self) {
        let (mut text, names) = (Vec::new(), Names::default());
        snapshot::write_snapshot_to(&mut text, &self.fleet.snapshot(), &names).unwrap();
        let text = str::from_utf8(&text).unwrap();
        let saved = snapshot::parse_snapshot(text, self.site.map(), &names).expect(text);
        let recovery = if self.random.u8(..4) == 0 { Recovery::Confirm } else { Recovery::Exact };
        self.fleet = Fleet::restore(&saved, recovery, &self.settings).expect(text);
        if recovery == Recovery::Confirm {
            self.stop_named(self.fleet.robots());
        }
    }

    fn step(&mut self, moment: u64) {
        let index = self.random.usize(..self.bodies.len());
        match self.random.u32(..3000) {
            0..100 => {
                self.fleet.set_time(moment as f64 / 25.0).unwrap();
                self.fleet.plan(Duration::MAX).unwrap();
            }
            100..300 if self.bodies[index].stop.is_none() => self.give_new_stop(index, moment),
            300..304 => self.give_new_stop(index, moment),
            304..308 => self.close(),
            308..314 => self.reopen(),
            314..317 => self.restart(),
            317..320 => self.stop_named(vec![AgentId(index as u32)]),
            320..322 => self.fleet.hold(AgentId(index as u32)).unwrap(),
            322..422 => self.bodies[index].pace = [0.0, 0.2, 1.0, 1.0, 1.0][self.random.usize(..5)],
            422..600 => {
                for request in self.fleet.gate_requests() {
                    self.fleet.grant(request.robot, request.from, request.to).unwrap();
                }
            }
            _ => {}
        }
        for index in 0..self.bodies.len() {
            if self.random.f64() < self.bodies[index].pace {
                self.act(index);
            }
        }
    }
}

fn with_shares(start: Pose, samples: VecDeque<Pose>) -> VecDeque<(Pose, f64)> {
    let (mut at, mut metres) = (start.at, 0.0);
    let measured = Vec::from_iter(samples.into_iter().map(|pose| {
        metres += (pose.at[0] - at[0]).hypot(pose.at[1] - at[1]);
        at = pose.at;
        (pose, metres)
    }));
    measured.into_iter().map(|(pose, own)| (pose, own / metres.max(1e-9))).collect()
}

#[test]
fn vehicles_never_touch_under_delays_closures_and_restarts() {
    let mut counts = Counts::default();
    for seed in seeds(80) {
        println!("seed {seed}");
        let mut random = Rng::with_seed(seed);
        let site = site_with_vehicles(&mut random);

        let mut settings = Settings::default();
        settings.threads = 1;
        settings.work_limit = Some(2000);
        settings.horizon = random.u32(1..=3);
        settings.horizon_metres = [0.0, 4.0][random.usize(..2)];
        let fleet = Fleet::new(site.map(), &[], &settings).unwrap();
        let starts = [(); 2].map(|()| jobs(&site, 0, &mut random)).concat();
        let placements = Vec::from_iter(
            starts.iter().map(Placement::from).filter(|&own| fleet.add_robot(own).is_ok()),
        );
        let body = |&Placement { location, model, heading, .. }: &Placement| {
            let node = &site.layout().nodes[location.index()];
            let pose = Pose {
                at: node.position,
                heading: heading.to_radians(),
                levels: [node.level.0; 2],
            };
            Body {
                location,
                sequence: 0,
                along: None,
                model,
                pose,
                ahead: VecDeque::new(),
                pace: 1.0,
                stop: None,
            }
        };
        let mut world = World {
            site: &site,
            fleet,
            settings,
            bodies: placements.iter().map(body).collect(),
            areas: BTreeMap::new(),
            closed_lanes: Vec::new(),
            random,
            counts: &mut counts,
        };
        (0..if placements.is_empty() { 0 } else { 5000 }).for_each(|moment| world.step(moment));
    }
    println!("{counts:?}");
    let Counts { drives, reversed, stops, followed, found_on_lanes } = counts;
    assert!(
        drives > 1000 && reversed > 100 && stops > 100 && followed > 1000 && found_on_lanes > 100,
        "{counts:?}"
    );
}
