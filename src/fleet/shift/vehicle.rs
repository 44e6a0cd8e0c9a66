//! One simulated robot, which knows nothing but its last release.

use crate::fleet::{Node, Release, StopId};
use crate::ids::LocationId;

use crate::map::{Heading, Map, Model, Segment};
use crate::simulate::{Driver, Outlook, TracedMove};

/// In microseconds.
pub(super) type Time = u64;

pub(super) const SECOND: Time = 1_000_000;

/// Rounds up, but not what is whole but for rounding errors.
pub(super) fn from_seconds(seconds: f64) -> Time {
    (seconds * SECOND as f64 - 1e-3).ceil() as Time
}

pub(super) fn to_seconds(time: Time) -> f64 {
    time as f64 / SECOND as f64
}

#[derive(Clone, Copy)]
pub(super) enum Activity {
    Turn(f64),
    Drive(Part),
    Dwell(StopId),
}

/// A lane, or one of the parts that it is cut into.
#[derive(Clone, Copy)]
pub(super) struct Part {
    /// At the lane's end.
    pub node: Node,
    /// From 0.
    pub index: u32,
}

pub(super) struct Vehicle {
    /// The last node that it has reached, and the parts of the next lane that it has driven.
    pub location: LocationId,
    pub sequence: u64,
    pub parts: u32,
    pub heading: f64,
    pub release: Release,
    pub activity: Option<Activity>,
    /// When that began, and when it will end.
    pub span: [Time; 2],
    pub driver: Driver,
    /// The lanes that it has driven to their ends.
    pub drives: u32,
}

impl Vehicle {
    /// Where its first release begins. Within a lane it begins from the last point that it has passed.
    pub fn new(release: Release, now: Time) -> Vehicle {
        let Node { location, sequence, heading, .. } = release.released[0];
        let next = release.released.get(1).or(release.intended.first());
        let parts = next.map_or(0, |next| {
            ((release.progress * f64::from(next.parts) + 1e-6) as u32).min(next.parts - 1)
        });
        Vehicle {
            location,
            sequence,
            parts,
            heading: heading.unwrap_or(0.0),
            release,
            activity: None,
            span: [now; 2],
            driver: Driver::default(),
            drives: 0,
        }
    }

    /// False if the robot has been found since its last release, or has yet to be told of a lane
    /// that it stands on.
    pub fn goes_on_with(&self, release: &Release) -> bool {
        release.released[0].sequence <= self.sequence
            && (self.parts > 0 || self.activity.is_some() || release.progress == 0.0)
    }

    /// What it is at present.
    fn model(&self, map: &Map) -> Model {
        map.rules().models()[self.release.model.index()]
    }

    pub fn brakes(&self, map: &Map) -> bool {
        self.model(map).has_inertia()
    }

    /// The parts that it has been released for and has yet to drive, from any that is under way.
    fn parts_ahead(&self) -> impl Iterator<Item = Part> + '_ {
        let whole = self.release.released.iter().map(|&node| (node, node.parts));
        let partial = self.release.intended.first().zip(self.release.until);
        let lanes = whole.chain(
            partial.map(|(&node, until)| (node, (until * f64::from(node.parts)).round() as u32)),
        );
        lanes.filter(|(node, _)| node.sequence > self.sequence).flat_map(|(node, count)| {
            let first = if node.sequence == self.sequence + 1 { self.parts } else { 0 };
            (first..count).map(move |index| Part { node, index })
        })
    }

    /// What it may do next, and how long that takes without a delay or braking.
    pub fn next_activity(
        &self,
        map: &Map,
        dwell: impl Fn(StopId) -> Option<f64>,
    ) -> Option<(Activity, Time)> {
        let release = &self.release;
        let part = self.parts_ahead().next();
        let heading =
            part.map_or(release.heading, |part| part.node.heading_before).unwrap_or(self.heading);
        let degrees =
            Heading::from_degrees(self.heading).degrees_to(Heading::from_degrees(heading));
        if degrees > 0.0 && self.parts == 0 {
            let time = self.model(map).turn_time * degrees / 90.0;
            return Some((Activity::Turn(heading), from_seconds(time)));
        }
        if let Some(part) = part {
            return Some((Activity::Drive(part), from_seconds(part.time())));
        }
        let stop = release.stop?;
        Some((Activity::Dwell(stop), from_seconds(dwell(stop)?)))
    }

    pub fn arrive(&mut self, part: Part) {
        self.driver.arrive();
        self.parts += 1;
        if part.is_last() {
            (self.location, self.sequence) = (part.node.location, part.node.sequence);
            self.parts = 0;
            self.drives = self.drives.wrapping_add(1);
            self.heading = part.node.heading.unwrap_or(self.heading);
        }
    }

    /// For a robot that brakes, when the part at hand will end if it begins or goes on at a time.
    /// `is_delayed` tells by a lane's number whether the robot will stall before it.
    pub fn drive(&mut self, map: &Map, begins: Time, is_delayed: impl Fn(u32) -> bool) -> Time {
        let mut driver = std::mem::take(&mut self.driver);
        let (mut before, mut from, mut lane) = (None::<Part>, self.location, self.drives + 1);
        let goes_on = |&part: &Part| {
            let Some(last) = before.replace(part).filter(|_| part.index == 0) else { return true };
            let turns = last.node.heading != part.node.heading_before || part.node.location == from;
            (from, lane) = (last.node.location, lane.wrapping_add(1));
            !turns && !is_delayed(lane)
        };
        let segments = self.parts_ahead().take_while(goes_on).map(Part::segment);
        let advice = self.release.speed;
        let ends =
            driver.drive(to_seconds(begins), Outlook { model: self.model(map), segments, advice });
        self.driver = driver;
        from_seconds(ends).max(begins)
    }

    /// The row of a trace for the part at hand.
    pub fn traced(&self, map: &Map, part: Part) -> TracedMove {
        let ends = [self.location, part.node.location];
        let lane = map.rules().lane(self.release.model, ends);
        TracedMove {
            since: part.share(0),
            until: part.share(1),
            is_reversed: part.node.is_backward && lane.is_some_and(|own| own.reverse.is_some()),
            speeds: self.brakes(map).then(|| self.driver.speeds()),
            ..TracedMove::new(self.release.robot, ends, self.span.map(to_seconds))
        }
    }

    /// Whether it reports the point within a lane that it has just reached.
    pub fn reports_point(&self, map: &Map, part: Part) -> bool {
        let ends = [self.location, part.node.location];
        let lane = map.rules().cuts.as_ref().and_then(|cuts| cuts.lane(self.release.model, ends));
        lane.is_some_and(|lane| lane.is_reported) || self.parts_ahead().next().is_none()
    }
}

impl Part {
    pub fn is_last(self) -> bool {
        self.index + 1 == self.node.parts
    }

    /// Of the lane, at its beginning for 0 and at its end for 1.
    pub fn share(self, end: u32) -> f64 {
        f64::from(self.index + end) / f64::from(self.node.parts)
    }

    fn time(self) -> f64 {
        let Node { drive_time, pause, parts, .. } = self.node;
        if parts == 1 {
            drive_time
        } else {
            (drive_time - pause) / f64::from(parts) + self.segment().pause
        }
    }

    fn segment(self) -> Segment {
        let Node { length, speed, pause, is_backward, parts, .. } = self.node;
        let pause = if self.is_last() { pause } else { 0.0 };
        Segment { metres: length / f64::from(parts), speed, pause, is_backward }
    }
}
