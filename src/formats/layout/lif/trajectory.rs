//! The NURBS that an edge of a LIF file may follow.

use super::keys;
use super::reader::{Reader, about_the_centre, point};
use crate::formats::Cause;
use crate::formats::layout::curve::Nurbs;
use crate::formats::layout::json::Json;
use crate::site::Lane;
use crate::site::geometry::distance;

/// A curve that ends further from its node than this, in metres, is worth a warning.
const NEAR: f64 = 0.1;

/// Of its control points, and of its knots.
const MOST_NUMBERS: usize = 1 << 20;

pub(super) fn read(trajectory: Json, lane: &mut Lane, reader: &mut Reader) -> Result<(), Cause> {
    if !trajectory.is_given() {
        return Ok(());
    }
    let curve = nurbs(trajectory, reader)?;
    if curve.points.is_empty() {
        return Ok(());
    }
    let draft = &mut *reader.draft;
    let ends = [lane.from, lane.to].map(|end| draft.layout.nodes[end.index()].position);
    lane.curve = curve.flatten().unwrap_or_else(|| {
        let message =
            "a trajectory is no sound NURBS, so all within its control points is kept clear";
        draft.note(message, &lane.name);
        let corners = Vec::from_iter(curve.points.iter().map(|&(point, _)| point));
        lane.envelopes.push(about_the_centre([&corners[..], &ends].concat()));
        corners
    });
    let own_ends = [lane.curve[0], lane.curve[lane.curve.len() - 1]];
    if own_ends.into_iter().zip(ends).any(|(own, node)| distance(own, node) > NEAR) {
        draft.note("a trajectory ends away from its nodes, and is joined to them", &lane.name);
    }
    Ok(())
}

fn nurbs(trajectory: Json, reader: &mut Reader) -> Result<Nurbs, Cause> {
    if !trajectory.is_object() && trajectory.items().next().is_some() {
        return Err(trajectory.unexpected("an object"));
    }
    reader.check_keys(trajectory, keys::TRAJECTORY);
    let [points, knots] = ["controlPoints", "knotVector"].map(|key| trajectory.get(key));
    for list in [points, knots] {
        if list.items().nth(MOST_NUMBERS).is_some() {
            return Err(list.unexpected(format_args!("at most {MOST_NUMBERS} items")));
        }
    }
    let weighted = |own: Json| {
        reader.check_keys(own, keys::CONTROL_POINT);
        Ok((point(own)?, own.get("weight").number()?.unwrap_or(1.0)))
    };
    let mut curve = Nurbs {
        degree: trajectory.get("degree").number()?.unwrap_or(1.0) as usize,
        knots: knots.items().map(Json::required_number).collect::<Result<_, _>>()?,
        points: points.items().map(weighted).collect::<Result<_, Cause>>()?,
    };
    if curve.knots.is_empty() && reader.is_lif_2 {
        curve.space_knots_evenly();
    }
    Ok(curve)
}
