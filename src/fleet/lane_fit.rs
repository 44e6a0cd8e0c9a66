//! The poses by which a robot that stands between two nodes gets to where it can stand.

use crate::ids::{LocationId, ModelId, PoseId};
use crate::map::{Along, Body, Heading, Map, Stance};

/// A robot within so many degrees of its lane is in line, as two lanes of a layout are.
const IN_LINE: f64 = 6.0;

/// From the last pose that the robot has passed to the first in which it can stand, which may be the
/// same. `None` if it cannot drive on without help.
pub(super) fn way_on(map: &Map, body: Body) -> Option<Vec<PoseId>> {
    let (space, Along { to, share }) = (map.space(), body.along?);

    let first = first_drive(map, body)?;
    let poses = Vec::from_iter(std::iter::once(first[0]).chain(map.rest_of_lane(first[1])));
    let lane = map.cut_lane(body.model, [body.location, to]);
    let parts = lane.map_or(0, |lane| lane.parts_within(share).min(lane.points.len()));
    let passed = lane.map_or(body.location, |lane| lane.location(parts));
    let is_there =
        |&pose: &PoseId| space.location(pose) == passed && space.stance(pose) != Stance::Sweeping;
    let poses = &poses[poses.iter().position(is_there)?..];

    let has_set_off = share > lane.map_or(0.0, |lane| lane.share(parts)) + 1e-9;
    let mut ends = usize::from(has_set_off)..poses.len();
    let end = ends.find(|&index| space.stance(poses[index]) == Stance::Standing)?;
    Some(poses[..=end].to_vec())
}

/// The way that a body on a lane faces if it is in line, having set off by this step.
pub(super) fn heading_in_line(map: &Map, body: Body, step: [PoseId; 2]) -> Option<f64> {
    let at_start = map.space().pose(step[0]).heading?.degrees();
    let Some(usual) = map.geometry().and_then(|geometry| geometry.heading_in_line(body)) else {
        return Some(at_start);
    };
    Some((usual + if map.is_reversed(step) { 180.0 } else { 0.0 }).rem_euclid(360.0))
}

/// The first step along a lane, in each gear that a model has there.
pub(super) fn first_drives(
    map: &Map,
    model: ModelId,
    [from, to]: [LocationId; 2],
) -> Vec<[PoseId; 2]> {
    let space = map.space();
    let next = map.cut_lane(model, [from, to]).map_or(to, |lane| lane.first);
    let mut starts = Vec::from_iter(space.standing(model, from));
    if starts.is_empty() {
        let is_there =
            |&pose: &PoseId| (space.location(pose), space.pose(pose).model) == (from, model);
        starts.extend((0..space.pose_count()).map(PoseId::from_index).filter(is_there));
    }
    let steps =
        |&from: &PoseId| space.outgoing().neighbours(from).iter().map(move |&to| [from, to]);
    starts.iter().flat_map(steps).filter(|step| space.location(step[1]) == next).collect()
}

/// That in the gear that suits the way that the robot faces.
fn first_drive(map: &Map, body: Body) -> Option<[PoseId; 2]> {
    let drives = first_drives(map, body.model, [body.location, body.along?.to]).into_iter();
    let error = |step: [PoseId; 2]| {
        let wanted = heading_in_line(map, body, step).unwrap_or(body.heading);
        Heading::from_degrees(wanted).degrees_to(Heading::from_degrees(body.heading))
    };
    let best = drives.min_by(|&one, &other| error(one).total_cmp(&error(other)))?;
    let is_round = map.geometry().is_none_or(|geometry| geometry.is_round(body.model));
    (error(best) <= IN_LINE || (is_round && map.has_room_to_turn(best[0]))).then_some(best)
}
