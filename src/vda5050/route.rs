//! From a release to the waypoints that a vehicle has yet to be sent.

use super::actions::required;
use super::floor::Floor;
use super::waypoint::{Edge, Mark, Waypoint};
use crate::fleet::{Node, Placement, Release};
use crate::ids::{LocationId, ModelId};
use crate::site::Point;
use crate::site::geometry::degrees_apart;

/// The most nodes of a horizon.
const HORIZON: usize = 8;

/// In degrees. A vehicle that is out of line by no more than this is not told to turn.
pub(super) const LEAST_TURN: f64 = 3.0;

/// What follows an order's last released node. Their sequence ids are yet to be given.
#[derive(Default)]
pub(super) struct Route {
    pub base: Vec<Waypoint>,
    pub horizon: Vec<Waypoint>,
}

impl Route {
    pub fn after(last: &Waypoint, release: &Release, floor: &Floor) -> Route {
        let mut route = Route::default();
        let end = Mark {
            sequence: release.last_released().sequence,
            share: release.until.unwrap_or(0.0),
        };
        let (mut location, mut mark) = (last.location, last.mark);
        for node in release
            .released
            .iter()
            .chain(&release.intended)
            .filter(|node| node.sequence > last.mark.sequence)
        {
            let ends = [location, node.location];
            if mark.sequence == end.sequence && end.share > mark.share + 1e-6 {
                route.base.extend(waypoint(
                    floor,
                    release.model,
                    node,
                    ends,
                    [mark.share, end.share],
                ));
                mark = end;
            }
            let next = waypoint(floor, release.model, node, ends, [mark.share, 1.0]);
            if node.sequence <= end.sequence {
                route.base.extend(next);
            } else if route.horizon.len() < HORIZON && release.stop.is_none() {
                route.horizon.extend(next.map(without_actions));
            }
            (location, mark) = (node.location, Mark { sequence: node.sequence, share: 0.0 });
        }
        // A turn before a lane needs no node of its own, since the edge has its orientation.
        let at_end = route.base.last().unwrap_or(last);
        if let Some((wanted, present)) = release.heading.zip(at_end.heading)
            && at_end.mark.share == 0.0
            && degrees_apart(wanted, present) > LEAST_TURN
        {
            // A node counts as traversed only after its turn. With a further node for the turn, the
            // lane behind is freed sooner. A stop keeps one node, for the layout's actions and its own.
            if release.stop.is_none() {
                route.base.push(at_end.again());
            }
            let turn = route.unsent_end(last);
            (turn.theta, turn.heading) = (Some(wanted), Some(wanted));
        }
        route
    }

    /// The last node of the base. If that has been sent, it cannot be changed, so a further one is added.
    pub fn unsent_end(&mut self, last: &Waypoint) -> &mut Waypoint {
        if self.base.is_empty() {
            self.base.push(last.again());
        }
        let end = self.base.len() - 1;
        &mut self.base[end]
    }
}

/// Where a vehicle has been found. Between two nodes that is a node of its own, at `position`.
pub(super) fn start(
    floor: &Floor,
    placement: Placement,
    sequence: u64,
    position: Option<Point>,
) -> Waypoint {
    let Placement { location, along, heading, .. } = placement;
    let mut start = at_node(floor, location, sequence, Some(heading));
    if let Some(along) = along {
        start.id = point_id(floor, [location, along.to], along.share);
        start.position = position.unwrap_or(start.position);
        start.mark.share = along.share;
    }
    start
}

fn at_node(floor: &Floor, location: LocationId, sequence: u64, heading: Option<f64>) -> Waypoint {
    Waypoint {
        id: floor.node_id(location),
        sequence_id: 0,
        position: floor.node(location).position,
        map_id: floor.map_id(location),
        theta: None,
        deviation: None,
        actions: Vec::new(),
        edge: None,
        mark: Mark { sequence, share: 0.0 },
        location,
        heading,
    }
}

/// The end of a stretch of the lane that leads to a node.
fn waypoint(
    floor: &Floor,
    model: ModelId,
    node: &Node,
    ends: [LocationId; 2],
    shares: [f64; 2],
) -> Option<Waypoint> {
    let (edge, robot) = (edge(floor, model, node, ends, shares)?, floor.robot(model));
    if shares[1] == 1.0 {
        let actions = required(&floor.node(node.location).actions, robot);
        let plain = at_node(floor, node.location, node.sequence, node.heading);
        return Some(Waypoint { theta: node.heading, actions, edge: Some(edge), ..plain });
    }
    let mut point = at_node(floor, ends[0], node.sequence - 1, None);
    point.id = point_id(floor, ends, shares[1]);
    point.position = *edge.track.last()?;
    point.mark.share = shares[1];
    Some(Waypoint { edge: Some(edge), ..point })
}

fn edge(
    floor: &Floor,
    model: ModelId,
    node: &Node,
    ends: [LocationId; 2],
    shares: [f64; 2],
) -> Option<Edge> {
    let lane = floor.site.lane(model, ends[0], ends[1])?;
    let orientation = if node.is_backward { 180.0 } else { lane.orientation };
    let [from, to] = ends.map(|end| floor.node_id(end));
    Some(Edge {
        id: if lane.name.is_empty() { format!("{from}--{to}") } else { lane.name.clone() },
        ends,
        shares,
        track: floor.track(model, ends, shares)?,
        length: node.length * (shares[1] - shares[0]),
        speed: node.speed,
        orientation: (node.heading.is_some() || orientation != 0.0 || lane.is_orientation_fixed)
            .then_some(orientation),
        is_orientation_global: lane.is_orientation_fixed,
        may_rotate: floor.site.turns_on_the_way(model, ends),
        actions: if shares[0] == 0.0 {
            required(&lane.actions, floor.robot(model))
        } else {
            Vec::new()
        },
    })
}

fn point_id(floor: &Floor, ends: [LocationId; 2], share: f64) -> String {
    let [from, to] = ends.map(|end| floor.node_id(end));
    format!("{from}--{to}:{share:.3}")
}

/// An action gets its id only once it is released.
fn without_actions(mut waypoint: Waypoint) -> Waypoint {
    waypoint.actions.clear();
    waypoint.edge.iter_mut().for_each(|edge| edge.actions.clear());
    waypoint
}
