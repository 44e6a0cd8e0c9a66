//! Which motions of a site's robots touch a closure or a robot that has left its lanes, and which of
//! those only lead away from it.

use std::sync::{Arc, OnceLock};

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::footprint::{
    WHOLE, at_heading, envelopes_at, lane_in_each_gear, on_drive, on_lane, with_known_type,
};
use super::geometry::{Piece, Point, clipped, distance};
use super::layer::{IN_LINE, Layer};
use super::layout::LEAST_STEP;
use super::{Lane, Layout, Robot, Shape};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::map::{Along, Body, Contact, Cuts, Geometry, LaneRule, ModelKey, Motion, Occupant};

/// A drive is judged by this much of its beginning, in metres. The separation of two convex shapes is
/// convex along a straight drive, so if it does not fall at first, it never does.
const NUDGE: f64 = 1e-3;

/// Separations that differ by less than this, in metres, are the same but for rounding.
const ROUNDING: f64 = 1e-8;

/// A node, as itself twice, or the ends of a lane.
pub(super) type Entry = GeomWithData<Rectangle<[f64; 3]>, [LocationId; 2]>;

pub(super) struct Shapes {
    pub layout: Arc<Layout>,
    pub robots: Vec<Robot>,
    /// By model.
    pub layers: Arc<[Layer]>,
    cuts: Arc<Cuts>,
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
    pub fn new(
        layout: Arc<Layout>,
        robots: Vec<Robot>,
        layers: Arc<[Layer]>,
        cuts: Arc<Cuts>,
    ) -> Shapes {
        Shapes {
            layout,
            robots,
            layers,
            cuts,
            index: OnceLock::new(),
            typed_robots: OnceLock::new(),
        }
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
                let level = self.layout.node(body.location).level;
                let position = self.position_of(body);
                let centre = Piece::capsule([position; 2], 0.0, level);
                let Some(robot) = self.robot(body.model) else { return whole(centre) };
                Outline {
                    // Somebody may come and turn it.
                    extent: Piece::capsule([position; 2], robot.reach(), level),
                    body: at_heading(robot, position, level, Some(body.heading), 0.0),
                    centre,
                }
            }
        }
    }

    /// The lane that a body is on, which is its model's if that has one.
    fn lane_under(&self, body: Body) -> Option<(&Lane, f64)> {
        let Along { to, share } = body.along?;
        let mut layers = self.layers.get(body.model.index()).into_iter().chain(&*self.layers);
        let drive = layers.find_map(|layer| layer.drive([body.location, to]))?;
        Some((&self.layout.lanes[drive.lane.index()], share))
    }

    fn position_of(&self, body: Body) -> Point {
        match self.lane_under(body) {
            Some((lane, share)) => clipped(&self.layout.track(lane), [share; 2])[0].1[0],
            None => self.layout.node(body.location).position,
        }
    }

    fn judge(&self, outline: &Outline, motion: Motion) -> Option<Contact> {
        let (robot, layer) =
            (self.robot(motion.model())?, self.layers.get(motion.model().index())?);
        let [from, to] = motion.ends();
        let touches = |piece: &Piece| piece.overlaps(&outline.extent);
        let is_in_reach = |node| touches(&self.point(node, robot.reach()));
        let is_touched = match (motion, self.cuts.lane_at(to)) {
            (Motion::Drive { .. }, _) => return self.judge_drive(outline, motion),
            (Motion::Turn { .. }, point) => point.is_none() && !robot.is_round() && is_in_reach(to),
            (Motion::Stand { .. }, None) => is_in_reach(from),
            (Motion::Stand { .. }, Some(lane)) => {
                let shares = [lane.share(lane.parts_before(to)?); 2];
                on_drive(&self.layout, layer, layer.drive(lane.ends)?, robot, shares)
                    .iter()
                    .any(touches)
            }
        };
        is_touched.then_some(Contact { motion, is_retreat: false })
    }

    /// Of a whole lane or a part of one. It is a retreat only if that holds in either gear.
    fn judge_drive(&self, outline: &Outline, motion: Motion) -> Option<Contact> {
        let (robot, layer) =
            (self.robot(motion.model())?, self.layers.get(motion.model().index())?);
        let (ends, shares) = match self.cuts.part(motion.ends()) {
            Some((lane, index)) => (lane.ends, [index, index + 1].map(|parts| lane.share(parts))),
            None => (motion.ends(), WHOLE),
        };
        let drive = layer.drive(ends)?;
        let touches = |piece: &Piece| piece.overlaps(&outline.extent);
        let is_last = shares[1] == 1.0;
        let mut gears = layer.reversed_drive(ends).into_iter().chain([drive]);
        let turns = is_last && !robot.is_round() && gears.any(|own| own.ends_with_a_turn);
        if turns && touches(&self.point(ends[1], robot.reach())) {
            return Some(Contact { motion, is_retreat: false });
        }
        let in_gear = |lane: &Lane| {
            let [start, end] = self.ends_of(lane, robot, shares);
            let mut pieces = on_lane(&self.layout, lane, robot, shares);
            if is_last {
                pieces.extend(envelopes_at(self.layout.node(lane.to), robot));
            }
            pieces.push(end);
            let is_retreat = touches(&start) && self.leads_away(lane, robot, shares, outline);
            (touches(&start) || pieces.iter().any(touches))
                .then_some(Contact { motion, is_retreat })
        };
        lane_in_each_gear(&self.layout, layer, drive, robot)
            .iter()
            .filter_map(|lane| in_gear(lane))
            .min()
    }

    /// A robot at each of two shares of a lane. At a node it lines up with the next lane without a
    /// turn of its own.
    fn ends_of(&self, lane: &Lane, robot: &Robot, shares: [f64; 2]) -> [Piece; 2] {
        let track = self.layout.track(lane);
        let steps = clipped(&track, shares);
        [(0, lane.from, steps[0]), (1, lane.to, steps[steps.len() - 1])].map(
            |(side, node, (step, ends))| {
                let heading = lane.heading(track[step], track[step + 1]);
                at_heading(robot, ends[side], self.layout.node(node).level, heading, IN_LINE)
            },
        )
    }

    fn leads_away(&self, lane: &Lane, robot: &Robot, shares: [f64; 2], outline: &Outline) -> bool {
        let keeps_heading = lane.curve.is_empty() && !(lane.may_spin && robot.turns_on_the_spot);
        let (level, track) = (self.layout.node(lane.from).level, self.layout.track(lane));
        let chord = [track[0], track[track.len() - 1]];
        let mut stretches = clipped(&track, shares).into_iter().chain(clipped(&chord, shares));
        (robot.is_round() || keeps_heading)
            && stretches.all(|(_, ends)| {
                let is_near = Piece::capsule(ends, robot.reach(), level).overlaps(&outline.extent);
                let is_drive = distance(ends[0], ends[1]) >= LEAST_STEP;
                let body = |at| at_heading(robot, at, level, lane.heading(ends[0], ends[1]), 0.0);
                !(is_near && is_drive) || outline.is_left_by(ends, level, body)
            })
    }

    /// All that a model may do at a node, or on a lane and its parts.
    fn motions(&self, model: ModelId, [from, to]: [LocationId; 2]) -> Vec<Motion> {
        if from == to {
            return vec![Motion::Turn { model, at: to }, Motion::Stand { model, at: to }];
        }
        let mut motions = vec![Motion::Drive { model, from, to }];
        for [start, end] in self.cuts.lane(model, [from, to]).iter().flat_map(|lane| lane.parts()) {
            motions.push(Motion::Drive { model, from: start, to: end });
            motions.extend((end != to).then_some(Motion::Stand { model, at: end }));
        }
        motions
    }

    pub fn index(&self) -> &RTree<Entry> {
        self.index.get_or_init(|| self.build_index())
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
    fn name_of(&self, location: LocationId) -> Option<&str> {
        Some(&*self.layout.nodes.get(location.index())?.name).filter(|name| !name.is_empty())
    }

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

    fn lane(&self, model: ModelId, ends: [LocationId; 2]) -> Option<LaneRule> {
        Some(self.layers.get(model.index())?.drive(ends)?.rule(&self.layout))
    }

    fn heading_in_line(&self, body: Body) -> Option<f64> {
        let (lane, share) = self.lane_under(body)?;
        let track = self.layout.track(lane);
        let (step, _) = clipped(&track, [share; 2])[0];
        lane.heading(track[step], track[step + 1])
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
        for entry in self.index().locate_in_envelope_intersecting(near) {
            for model in (0..self.robots.len()).map(ModelId::from_index) {
                let motions = self.motions(model, entry.data).into_iter();
                contacts.extend(motions.filter_map(|motion| self.judge(&outline, motion)));
            }
        }
        contacts.sort_unstable();
        contacts.dedup();
        contacts
    }
}
