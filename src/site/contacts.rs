//! Which motions of a site's robots touch a closure or a robot that has left its lanes, and which of
//! those only lead away from it.

use std::sync::{Arc, OnceLock};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::footprint::{at_heading, envelopes_at, on_lane, with_known_type};
use super::geometry::{Piece, Point, distance};
use super::layer::{IN_LINE, Layer};
use super::layout::LEAST_STEP;
use super::{Lane, Layout, Robot, Shape};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::map::{Contact, Geometry, ModelKey, Motion, Occupant};

/// A drive is judged by this much of its beginning, in metres. The separation of two convex shapes is
/// convex along a straight drive, so if it does not fall at first, it never does.
const NUDGE: f64 = 1e-3;

/// Separations that differ by less than this, in metres, are the same but for rounding.
const ROUNDING: f64 = 1e-8;

/// A node, as itself twice, or the ends of a lane.
type Entry = GeomWithData<Rectangle<[f64; 3]>, [LocationId; 2]>;

pub(super) struct Shapes {
    layout: Arc<Layout>,
    robots: Vec<Robot>,
    /// By model.
    layers: Arc<[Layer]>,
    /// Most sites never have a closure, so this waits for the first.
    index: OnceLock<RTree<Entry>>,
    /// The robots, as the layout's envelopes know them.
    typed_robots: OnceLock<Vec<Robot>>,
}

/// An occupant in metres.
struct Outline {
    /// All that it may cover.
    extent: Piece,
    /// What it does cover.
    body: Piece,
    /// What a robot that retreats must get further from with its own centre.
    centre: Piece,
}

impl Shapes {
    pub fn new(layout: Arc<Layout>, robots: Vec<Robot>, layers: Arc<[Layer]>) -> Shapes {
        Shapes { layout, robots, layers, index: OnceLock::new(), typed_robots: OnceLock::new() }
    }

    fn robot(&self, model: ModelId) -> Option<&Robot> {
        let typed = |robot| with_known_type(&self.layout, robot);
        self.typed_robots.get_or_init(|| self.robots.iter().map(typed).collect()).get(model.index())
    }

    fn point(&self, location: LocationId, radius: f64) -> Piece {
        let node = self.layout.node(location);
        Piece::capsule([node.position; 2], radius, node.level)
    }

    fn outline(&self, occupant: Occupant) -> Outline {
        let whole =
            |piece: Piece| Outline { extent: piece.clone(), body: piece.clone(), centre: piece };
        match occupant {
            Occupant::Node(location) => whole(self.point(location, 0.0)),
            Occupant::Area(area) => {
                whole(Piece::hull(area.outline.clone(), area.radius, area.level))
            }
            Occupant::Robot(body) => {
                let (node, centre) =
                    (self.layout.node(body.location), self.point(body.location, 0.0));
                let Some(robot) = self.robot(body.model) else { return whole(centre) };
                Outline {
                    // Somebody may come and turn it.
                    extent: self.point(body.location, robot.reach()),
                    body: at_heading(robot, node.position, node.level, Some(body.heading), 0.0),
                    centre,
                }
            }
        }
    }

    fn judge(&self, outline: &Outline, motion: Motion) -> Option<Contact> {
        let robot = self.robot(motion.model())?;
        let [from, to] = motion.ends();
        let touches = |piece: &Piece| piece.overlaps(&outline.extent);
        let is_in_reach = || touches(&self.point(to, robot.reach()));
        let mut is_retreat = false;
        let is_touched = match motion {
            Motion::Turn { .. } => !robot.is_round() && is_in_reach(),
            Motion::Stand { .. } => is_in_reach(),
            Motion::Drive { model, .. } => {
                let drive = self.layers.get(model.index())?.drive([from, to])?;
                let lane = &self.layout.lanes[drive.lane.index()];
                if drive.ends_with_a_turn && !robot.is_round() && is_in_reach() {
                    return Some(Contact { motion, is_retreat: false });
                }
                let [start, end] = self.ends_of(lane, robot);
                let mut pieces = on_lane(&self.layout, lane, robot);
                pieces.extend(envelopes_at(self.layout.node(to), robot));
                pieces.push(end);
                is_retreat = touches(&start) && self.leads_away(lane, robot, outline);
                touches(&start) || pieces.iter().any(touches)
            }
        };
        is_touched.then_some(Contact { motion, is_retreat })
    }

    /// A robot at each end of a lane. It lines up with the next lane there without a turn of its own.
    fn ends_of(&self, lane: &Lane, robot: &Robot) -> [Piece; 2] {
        let track = self.layout.track(lane);
        let last = track.len() - 1;
        [(lane.from, 0), (lane.to, last - 1)].map(|(end, step)| {
            let (node, heading) =
                (self.layout.node(end), lane.heading(track[step], track[step + 1]));
            at_heading(robot, node.position, node.level, heading, IN_LINE)
        })
    }

    fn leads_away(&self, lane: &Lane, robot: &Robot, outline: &Outline) -> bool {
        let keeps_heading = lane.curve.is_empty() && !lane.may_spin;
        let (level, track) = (self.layout.node(lane.from).level, self.layout.track(lane));
        let chord = [track[0], track[track.len() - 1]];
        let mut stretches = track.windows(2).map(|pair| [pair[0], pair[1]]).chain([chord]);
        (robot.is_round() || keeps_heading)
            && stretches.all(|ends| {
                let is_near = Piece::capsule(ends, robot.reach(), level).overlaps(&outline.extent);
                let is_drive = distance(ends[0], ends[1]) >= LEAST_STEP;
                let body = |at| at_heading(robot, at, level, lane.heading(ends[0], ends[1]), 0.0);
                !(is_near && is_drive) || outline.is_left_by(ends, level, body)
            })
    }

    fn build_index(&self) -> RTree<Entry> {
        let mut entries = Vec::new();
        let mut add = |ends, points: &[Point], level: LevelId| {
            let lifted = Vec::from_iter(points.iter().map(|&[x, y]| [x, y, level.0.into()]));
            entries.push(Entry::new(Rectangle::from_aabb(AABB::from_points(&lifted)), ends));
        };
        for (location, node) in (0..).map(LocationId).zip(&self.layout.nodes) {
            add([location; 2], &[node.position], node.level);
        }
        for lane in &self.layout.lanes {
            let [from, to] = [lane.from, lane.to].map(|end| self.layout.node(end));
            let mut points = self.layout.track(lane);
            points.extend(lane.envelopes.iter().chain(&to.envelopes).flat_map(|own| &own.outline));
            if from.level != to.level {
                add([lane.from, lane.to], &points, from.level);
            }
            add([lane.from, lane.to], &points, to.level);
        }
        RTree::bulk_load(entries)
    }
}

impl Outline {
    /// Whether a straight drive takes a robot's centre further from it, and its body no nearer.
    fn is_left_by(
        &self,
        [from, to]: [Point; 2],
        level: LevelId,
        body: impl Fn(Point) -> Piece,
    ) -> bool {
        let share = NUDGE / distance(from, to);
        let next = [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
        let centres =
            [from, next].map(|at| Piece::capsule([at; 2], 0.0, level).separation(&self.centre));
        let bodies = [from, next].map(|at| body(at).separation(&self.body));
        centres[0] > -ROUNDING
            && centres[1] > centres[0] + ROUNDING
            && bodies[1] > bodies[0] - ROUNDING
    }
}

impl Geometry for Shapes {
    fn models(&self) -> Vec<ModelKey> {
        let key = |robot: &Robot| {
            let shape = match robot.shape {
                Shape::Point => "point",
                Shape::Disc { .. } => "disc",
                Shape::Rectangle { .. } => "rectangle",
            };
            let [length, width] = robot.shape.size();
            let [ahead, left] = robot.reference_offset;
            let size = vec![length, width, robot.height, robot.margin, ahead, left];
            ModelKey { name: robot.name.clone(), shape: shape.to_owned(), size }
        };
        self.robots.iter().map(key).collect()
    }

    fn was_read_otherwise(&self) -> bool {
        self.layout.was_read_otherwise
    }

    fn is_round(&self, model: ModelId) -> bool {
        self.robots.get(model.index()).is_none_or(Robot::is_round)
    }

    fn level_of(&self, location: LocationId) -> LevelId {
        self.layout.node(location).level
    }

    fn node_on(&self, level: LevelId) -> Option<LocationId> {
        self.layout.nodes.iter().position(|node| node.level == level).map(LocationId::from_index)
    }

    fn contact(&self, occupant: Occupant, motion: Motion) -> Option<Contact> {
        self.judge(&self.outline(occupant), motion)
    }

    fn contacts(&self, occupant: Occupant) -> Vec<Contact> {
        let outline = self.outline(occupant);
        // Footprints err on the large side, but never by half of a robot's reach and 10 cm.
        let reach = 1.5 * self.robots.iter().map(Robot::reach).fold(0.0, f64::max) + 0.1;
        let bounds = outline.extent.bounds();
        let ([left, bottom, level], [right, top, _]) = (bounds.lower(), bounds.upper());
        let near = AABB::from_corners(
            [left - reach, bottom - reach, level],
            [right + reach, top + reach, level],
        );
        let mut contacts = Vec::new();
        for entry in
            self.index.get_or_init(|| self.build_index()).locate_in_envelope_intersecting(near)
        {
            let [from, to] = entry.data;
            for model in (0..self.robots.len()).map(ModelId::from_index) {
                let motions: &[Motion] = match from == to {
                    true => &[Motion::Turn { model, at: to }, Motion::Stand { model, at: to }],
                    false => &[Motion::Drive { model, from, to }],
                };
                contacts.extend(motions.iter().filter_map(|&motion| self.judge(&outline, motion)));
            }
        }
        contacts.sort_unstable();
        contacts.dedup();
        contacts
    }
}
