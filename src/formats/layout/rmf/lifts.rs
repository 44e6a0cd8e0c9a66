//! Lifts, which no lane of the file stands for: they join the vertices that share a `lift`.

use crate::error::quote;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::lif::LIFT_RIDE;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError};
use crate::ids::LocationId;
use crate::site::geometry::distance;
use crate::site::{Access, Lane, Layout, Robot, Zone};

/// How far apart in plan the vertices of one lift may be, in metres.
const TOLERANCE: f64 = 0.1;

/// What the name of a lift's zone begins with.
const ZONE: &str = "lift ";

pub(super) fn zone<'a>(lift: &str, draft: &'a mut Draft) -> &'a mut Zone {
    draft.zone(&format!("{ZONE}{lift}"))
}

/// A ride leads from each level of a lift to every other, since the file does not say how they lie.
pub(super) fn add_rides(
    lift: &str,
    cars: &[LocationId],
    access: &Access,
    draft: &mut Draft,
) -> Result<(), Cause> {
    let position = |car: &LocationId| draft.layout.nodes[car.index()].position;
    if cars.iter().any(|car| distance(position(car), position(&cars[0])) > TOLERANCE) {
        let reason =
            format!("the vertices of the lift {} are over 0.1 m apart in plan", quote(lift));
        return Err(Cause::Unsupported(reason));
    }
    // The first readers joined each level only to the next in the file.
    draft.layout.was_read_otherwise |= cars.len() > 2;
    for &from in cars {
        for &to in cars.iter().filter(|&&to| to != from) {
            draft.add_lane(Lane {
                name: lift.to_owned(),
                duration: LIFT_RIDE,
                // What lies between the two is no direction of travel.
                may_spin: true,
                access: access.clone(),
                ..Lane::new(from, to)
            })?;
        }
    }
    Ok(())
}

/// Each ride is a gate, as are the lanes into and out of a car.
pub(super) fn make_gates(layout: &mut Layout) {
    let mut lift_at = vec![None; layout.nodes.len()];
    for zone in &layout.zones {
        if let Some(lift) = zone.name.strip_prefix(ZONE) {
            zone.nodes.iter().for_each(|car| lift_at[car.index()] = Some(lift));
        }
    }
    for lane in &mut layout.lanes {
        if let Some(lift) = lift_at[lane.from.index()].or(lift_at[lane.to.index()]) {
            lane.make_gate(format_args!("the lift {}", quote(lift)));
        }
    }
}

/// Open-RMF sends a robot into a car whatever their sizes, so no model is barred here either.
pub(super) fn note_small_car(root: &Yaml, lift: &str, robots: &[Robot], draft: &mut Draft) {
    let Ok(Some(car)) = car_size(root, lift) else { return };
    let ascending = |[one, other]: [f64; 2]| [one.min(other), one.max(other)];
    let [narrow, wide] = ascending(car);
    let mut sizes = robots.iter().map(|robot| ascending(robot.shape.size()));
    if sizes.any(|[width, length]| width > narrow || length > wide) {
        draft.note("a model is larger than the `dims` of a lift, and is not kept out of it", lift);
    }
}

fn car_size(root: &Yaml, lift: &str) -> Result<Option<[f64; 2]>, FormatError> {
    let Some(lifts) = root.get("lifts")? else { return Ok(None) };
    let Some(properties) = lifts.get(lift)? else { return Ok(None) };
    let [width, depth] = properties.require("dims")?.pair("`dims`")?;
    Ok(Some([width.number("`dims`")?, depth.number("`dims`")?]))
}
