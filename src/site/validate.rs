//! What a layout and its robots must be like before any geometry is done with them.

use std::collections::HashSet;

use super::error::subject;
use super::geometry::Point;
use super::{Access, Envelope, Lane, Layout, Robot, Shape, SiteError};
use crate::ids::LocationId;
use crate::limits::{LEAST_ACCELERATION, MAX_LANES, MAX_METRES, MAX_MODELS, MAX_NODES};

/// No robot is larger, in metres, so a larger number is in another unit.
const LARGEST_ROBOT: f64 = 100.0;

/// Checks the numbers of one thing, which it names only if one is wrong.
struct Checker<'a>(&'a dyn Fn() -> String);

pub(super) fn check(layout: &Layout, robots: &[Robot]) -> Result<(), SiteError> {
    check_robots(robots)?;
    check_sizes(layout)?;
    check_nodes(layout)?;
    for (index, lane) in layout.lanes.iter().enumerate() {
        check_lane(layout, index, lane)?;
    }
    for zone in &layout.zones {
        let checker = Checker(&|| subject("zone", &zone.name));
        checker.nodes(layout, &zone.nodes)?;
        if let Some(lane) = zone.lanes.iter().find(|lane| lane.index() >= layout.lanes.len()) {
            return Err(checker.invalid(format!("names lane {lane}, which the layout lacks")));
        }
    }
    for station in &layout.stations {
        Checker(&|| subject("station", &station.name)).nodes(layout, &station.nodes)?;
    }
    check_vehicle_types(layout, robots)
}

pub(crate) fn check_robots(robots: &[Robot]) -> Result<(), SiteError> {
    if robots.is_empty() {
        return Err(SiteError::NoModels);
    }
    at_most(robots.len(), MAX_MODELS, "robot models")?;
    let mut names = HashSet::new();
    for (index, robot) in robots.iter().enumerate() {
        let checker = Checker(&|| describe_model(robots, index));
        if !robot.name.is_empty() && !names.insert(&robot.name) {
            return Err(checker.invalid("is given twice"));
        }
        let size = |name, value: f64| {
            let holds = value > 0.0 && value <= LARGEST_ROBOT;
            checker.require(holds, name, "above 0 and at most 100 metres", value)
        };
        match robot.shape {
            Shape::Point => {}
            Shape::Disc { radius } => size("radius", radius)?,
            Shape::Rectangle { length, width } => {
                size("length", length)?;
                size("width", width)?;
            }
        }
        for value in robot.reference_offset {
            let holds = value.abs() <= LARGEST_ROBOT;
            checker.require(holds, "reference_offset", "within 100 metres", value)?;
        }
        for (name, value) in [("margin", robot.margin), ("height", robot.height)] {
            let holds = (0.0..=LARGEST_ROBOT).contains(&value);
            checker.require(holds, name, "from 0 to 100 metres", value)?;
        }
        let reverse_speed = robot.reverse_speed.unwrap_or(robot.speed);
        for (name, value) in [("speed", robot.speed), ("reverse_speed", reverse_speed)] {
            let holds = (0.001..=100.0).contains(&value);
            checker.require(holds, name, "from 0.001 to 100 metres a second", value)?;
        }
        let braking = robot.braking.unwrap_or(robot.acceleration);
        for (name, value) in [("acceleration", robot.acceleration), ("braking", braking)] {
            let holds = value >= LEAST_ACCELERATION;
            checker.require(holds, name, "at least 0.001 metres a second squared", value)?;
        }
        let holds = (0.1..=1000.0).contains(&robot.spacing);
        checker.require(holds, "spacing", "from 0.1 to 1000 metres", robot.spacing)?;
        let rate = robot.turn_rate;
        checker.require(rate >= 0.1, "turn_rate", "at least 0.1 degrees a second", rate)?;
    }
    Ok(())
}

fn check_sizes(layout: &Layout) -> Result<(), SiteError> {
    if layout.nodes.is_empty() {
        return Err(SiteError::NoNodes);
    }
    at_most(layout.nodes.len(), MAX_NODES, "nodes")?;
    let corners = |all: &[Envelope]| all.iter().map(|own| own.outline.len()).sum::<usize>();
    let of_lane = |lane: &Lane| 1 + lane.curve.len() + corners(&lane.envelopes);
    let of_lanes: usize = layout.lanes.iter().map(of_lane).sum();
    let of_nodes: usize = layout.nodes.iter().map(|node| corners(&node.envelopes)).sum();
    at_most(of_lanes + of_nodes, MAX_LANES, "lanes and points of curves and envelopes")
}

fn check_nodes(layout: &Layout) -> Result<(), SiteError> {
    let mut names = HashSet::with_capacity(layout.nodes.len());
    for node in &layout.nodes {
        let checker = Checker(&|| subject("node", &node.name));
        if node.name.is_empty() {
            return Err(checker.invalid("needs a name"));
        }
        if node.name.contains(char::REPLACEMENT_CHARACTER) {
            return Err(checker.invalid("has bytes that are not valid text; use UTF-8"));
        }
        if !names.insert(&node.name) {
            return Err(checker.invalid("is given twice"));
        }
        checker.points(&[node.position])?;
        checker.angle("heading", node.heading.unwrap_or(0.0))?;
        checker.extras(&node.access, &node.envelopes)?;
    }
    Ok(())
}

fn check_lane(layout: &Layout, index: usize, lane: &Lane) -> Result<(), SiteError> {
    Checker(&|| format!("lane {index}")).nodes(layout, &[lane.from, lane.to])?;
    let checker = Checker(&|| describe_lane(layout, [lane.from, lane.to]));
    if lane.from == lane.to {
        return Err(checker.invalid("leads from a node to itself"));
    }
    checker.points(&lane.curve)?;
    checker.angle("orientation", lane.orientation)?;
    for (name, value) in [("length", lane.length), ("duration", lane.duration)] {
        checker.require((0.0..=MAX_METRES).contains(&value), name, "from 0 to 1e7", value)?;
    }
    checker.require(lane.speed_limit > 0.0, "speed_limit", "above 0", lane.speed_limit)?;
    let share = lane.speed_share;
    checker.require(share > 0.0 && share <= 1.0, "speed_share", "above 0 and at most 1", share)?;
    checker.extras(&lane.access, &lane.envelopes)
}

fn check_vehicle_types(layout: &Layout, robots: &[Robot]) -> Result<(), SiteError> {
    let types = layout.vehicle_types();
    for (index, robot) in robots.iter().enumerate() {
        let fits = match &robot.vehicle_type {
            None => types.len() < 2,
            Some(own) => types.is_empty() || types.contains(&own.as_str()),
        };
        if !fits {
            let shown = &types[..types.len().min(10)];
            let fault = format!("needs one of the layout's vehicle types: {shown:?}");
            return Err(SiteError::Invalid { subject: describe_model(robots, index), fault });
        }
    }
    Ok(())
}

fn at_most(count: usize, limit: usize, what: &'static str) -> Result<(), SiteError> {
    if count > limit { Err(SiteError::TooMany { what, count, limit }) } else { Ok(()) }
}

pub(super) fn describe_lane(layout: &Layout, ends: [LocationId; 2]) -> String {
    let [from, to] = ends.map(|end| layout.node(end).name.as_str());
    format!("{} {}", subject("the lane from", from), subject("to", to))
}

pub(super) fn describe_model(robots: &[Robot], index: usize) -> String {
    match robots[index].name.as_str() {
        "" if robots.len() == 1 => "the robot".to_owned(),
        "" => format!("model {index}"),
        name => subject("model", name),
    }
}

impl Checker<'_> {
    fn require(
        &self,
        holds: bool,
        name: &'static str,
        requirement: &'static str,
        value: f64,
    ) -> Result<(), SiteError> {
        if holds {
            return Ok(());
        }
        Err(SiteError::BadNumber {
            subject: self.0(),
            name,
            requirement,
            value: format!("{value:?}"),
        })
    }

    fn invalid(&self, fault: impl Into<String>) -> SiteError {
        SiteError::Invalid { subject: self.0(), fault: fault.into() }
    }

    fn points(&self, points: &[Point]) -> Result<(), SiteError> {
        for &value in points.as_flattened() {
            self.require(value.abs() <= MAX_METRES, "a coordinate", "within 1e7 metres", value)?;
        }
        Ok(())
    }

    fn angle(&self, name: &'static str, degrees: f64) -> Result<(), SiteError> {
        self.require(degrees.abs() <= 3600.0, name, "within 3600 degrees", degrees)
    }

    fn nodes(&self, layout: &Layout, nodes: &[LocationId]) -> Result<(), SiteError> {
        match nodes.iter().find(|node| node.index() >= layout.nodes.len()) {
            Some(node) => Err(self.invalid(format!("names node {node}, which the layout lacks"))),
            None => Ok(()),
        }
    }

    fn extras(&self, access: &Access, envelopes: &[Envelope]) -> Result<(), SiteError> {
        for most in access.largest {
            self.require(most >= 0.0, "the largest size", "at least 0", most)?;
        }
        envelopes.iter().try_for_each(|envelope| self.points(&envelope.outline))
    }
}
