//! The floor that a robot of one model takes up at a node or on a lane. Each errs on the large side.

use std::borrow::Cow;

use super::geometry::{CORNER, Piece, Point, clipped, degrees_apart, offset};
use super::headings::Stand;
use super::layer::{Drive, IN_LINE, Layer};
use super::layout::LEAST_STEP;
use super::{Envelope, Lane, Layout, Node, Robot};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::map::Heading;

/// By how much a true curve may stray from the points that are kept of it.
const CURVE_ALLOWANCE: f64 = 2.0 * LEAST_STEP + 0.005;

/// All of a lane, as the shares of its length at which that begins and ends.
pub(super) const WHOLE: [f64; 2] = [0.0, 1.0];

pub(super) struct Footprint {
    pub model: ModelId,
    /// Of its lane, or its node twice.
    pub ends: [LocationId; 2],
    /// The same, but for a point or a part of a cut lane those of the whole lane.
    pub nodes: [LocationId; 2],
    /// Whether it also stands for the lane back, which takes up the same floor.
    pub is_two_way: bool,
    /// The footprints of those ends.
    pub holds: [usize; 2],
    pub pieces: Vec<Piece>,
}

impl Footprint {
    pub fn is_node(&self) -> bool {
        self.ends[0] == self.ends[1]
    }
}

/// Adds the footprints of a model: one for each node, empty where it may not be, and then its lanes.
pub(super) fn add_footprints(
    footprints: &mut Vec<Footprint>,
    layout: &Layout,
    model: ModelId,
    robot: &Robot,
    layer: &Layer,
    stands: &[Stand],
) {
    let may_stand = |node: &Node| robot.may_use(&node.access);
    let robot = &with_known_type(layout, robot);
    let first = footprints.len();
    let mut add = |ends: [LocationId; 2], is_two_way, pieces| {
        let holds = ends.map(|end| first + end.index());
        footprints.push(Footprint { model, ends, nodes: ends, is_two_way, holds, pieces });
    };
    for ((location, node), stand) in (0..).map(LocationId).zip(&layout.nodes).zip(stands) {
        let pieces = may_stand(node).then(|| at_node(node, stand, robot));
        add([location; 2], false, pieces.unwrap_or_default());
    }
    let lane_of = |drive: &Drive| &layout.lanes[drive.lane.index()];
    for drive in &layer.drives {
        let [from, to] = drive.ends;
        let gears = |ends| 1 + usize::from(layer.reversed_drive(ends).is_some());
        let back =
            layer.drive([to, from]).map(lane_of).filter(|_| gears([from, to]) == gears([to, from]));
        let is_two_way = back.is_some_and(|back| are_twins(lane_of(drive), back, robot));
        if from < to || !is_two_way {
            add(drive.ends, is_two_way, on_drive(layout, layer, drive, robot, WHOLE));
        }
    }
}

/// A type for which the layout has no envelope at all may be misspelt, so it gets those of all types.
pub(super) fn with_known_type(layout: &Layout, robot: &Robot) -> Robot {
    let of_nodes = layout.nodes.iter().flat_map(|node| &node.envelopes);
    let mut all = of_nodes.chain(layout.lanes.iter().flat_map(|lane| &lane.envelopes));
    let is_known = all.any(|envelope| envelope.vehicle_type == robot.vehicle_type);
    Robot { vehicle_type: robot.vehicle_type.clone().filter(|_| is_known), ..robot.clone() }
}

fn are_twins(one: &Lane, back: &Lane, robot: &Robot) -> bool {
    one.curve.iter().eq(back.curve.iter().rev())
        && one.envelopes == back.envelopes
        && (robot.is_round() || is_placed_alike(one, back, robot))
}

/// Whether a robot's body lies the same way on a lane and on the lane back.
fn is_placed_alike(one: &Lane, back: &Lane, robot: &Robot) -> bool {
    let travel = if back.is_orientation_fixed { 0.0 } else { 180.0 };
    // Only a centred body is the same after a half turn.
    let period = if robot.is_centred() { 180.0 } else { 360.0 };
    one.is_orientation_fixed == back.is_orientation_fixed
        && one.may_spin == back.may_spin
        && (back.orientation - one.orientation + travel) % period == 0.0
}

fn at_node(node: &Node, stand: &Stand, robot: &Robot) -> Vec<Piece> {
    let mut sweeper = Sweeper::new(robot, node.level);
    if stand.sweeps_circle || robot.is_round() {
        sweeper.sweep([node.position; 2], None, 0.0);
    } else {
        // Its lanes are off a heading by no more than this, and so is a robot that is put down there.
        let spread = if robot.is_reversible { IN_LINE } else { Heading::TOLERANCE_IN_DEGREES };
        for facing in &stand.facings {
            sweeper.sweep([node.position; 2], Some(facing.degrees), spread);
        }
    }
    sweeper.add_envelopes(&node.envelopes);
    sweeper.pieces
}

/// A robot that faces one way, give or take `spread` degrees, or else any way.
pub(super) fn at_heading(
    robot: &Robot,
    position: Point,
    level: LevelId,
    heading: Option<f64>,
    spread: f64,
) -> Piece {
    Sweeper::new(robot, level).piece([position; 2], heading, spread)
}

pub(super) fn envelopes_at(node: &Node, robot: &Robot) -> Vec<Piece> {
    let mut sweeper = Sweeper::new(robot, node.level);
    sweeper.add_envelopes(&node.envelopes);
    sweeper.pieces
}

/// A drive's lane as the robot is on it in each gear that takes up other floor, the usual one first.
pub(super) fn lane_in_each_gear<'a>(
    layout: &'a Layout,
    layer: &Layer,
    drive: &Drive,
    robot: &Robot,
) -> Vec<Cow<'a, Lane>> {
    let lane = &layout.lanes[drive.lane.index()];
    let mut lanes = vec![Cow::Borrowed(lane)];
    if layer.reversed_drive(drive.ends).is_some() && !robot.is_centred() {
        lanes.push(Cow::Owned(Lane { orientation: 180.0, ..lane.clone() }));
    }
    lanes
}

/// Between two shares of its lane, in any gear.
pub(super) fn on_drive(
    layout: &Layout,
    layer: &Layer,
    drive: &Drive,
    robot: &Robot,
    shares: [f64; 2],
) -> Vec<Piece> {
    let lanes = lane_in_each_gear(layout, layer, drive, robot);
    lanes.iter().flat_map(|lane| on_lane(layout, lane, robot, shares)).collect()
}

/// Both the curve and the chord, since robots cut corners, and on the levels of both ends.
pub(super) fn on_lane(layout: &Layout, lane: &Lane, robot: &Robot, shares: [f64; 2]) -> Vec<Piece> {
    let [from, to] = [lane.from, lane.to].map(|end| layout.node(end));
    let track = layout.track(lane);
    let mut sweeper = Sweeper::new(robot, from.level);
    let levels = [from.level, to.level];
    for &level in &levels[..if from.level == to.level { 1 } else { 2 }] {
        sweeper.level = level;
        sweeper.follow(lane, &[from.position, to.position], shares);
        if !lane.curve.is_empty() {
            sweeper.allowance = CURVE_ALLOWANCE;
            sweeper.follow(lane, &track, shares);
            sweeper.allowance = 0.0;
        }
        sweeper.add_envelopes(&lane.envelopes);
    }
    sweeper.pieces
}

struct Sweeper<'a> {
    robot: &'a Robot,
    level: LevelId,
    /// Metres added all round.
    allowance: f64,
    pieces: Vec<Piece>,
}

impl<'a> Sweeper<'a> {
    fn new(robot: &'a Robot, level: LevelId) -> Sweeper<'a> {
        Sweeper { robot, level, allowance: 0.0, pieces: Vec::new() }
    }

    fn follow(&mut self, lane: &Lane, track: &[Point], shares: [f64; 2]) {
        let may_spin = lane.may_spin && self.robot.turns_on_the_spot;
        let heading = |step: &[Point]| lane.heading(step[0], step[1]).filter(|_| !may_spin);
        let headings: Vec<Option<f64>> = track.windows(2).map(heading).collect();
        for (index, ends) in clipped(track, shares) {
            let own = headings[index];
            let before = index.checked_sub(1).map(|before| headings[before]);
            let after = headings.get(index + 1).copied();
            let bend = |other: Option<Option<f64>>| {
                own.zip(other.flatten()).map_or(0.0, |(own, other)| degrees_apart(own, other))
            };
            let gentle = [before, after].map(bend).into_iter().filter(|&bend| bend <= CORNER);
            self.sweep(ends, own, gentle.fold(0.0, f64::max));
            if bend(after) > CORNER && ends[1] == track[index + 1] && !self.robot.is_round() {
                self.sweep([track[index + 1]; 2], None, 0.0);
            }
        }
    }

    fn sweep(&mut self, ends: [Point; 2], heading: Option<f64>, spread: f64) {
        self.pieces.push(self.piece(ends, heading, spread));
    }

    /// A straight move at a heading, give or take `spread` degrees, or else at any.
    fn piece(&self, ends: [Point; 2], heading: Option<f64>, spread: f64) -> Piece {
        let (robot, level) = (self.robot, self.level);
        let Some(heading) = heading.filter(|_| !robot.is_round()) else {
            return Piece::capsule(ends, robot.reach() + self.allowance, level);
        };
        // No point of a robot moves further in a turn than its furthest corner does along its arc.
        let swing = robot.core_reach() * spread.to_radians();
        let radius = robot.rim() + swing + self.allowance;
        let track = |corner: Point| ends.map(|end| offset(end, heading, corner));
        match robot.core()[..] {
            [centre] => Piece::capsule(track(centre), radius, level),
            ref corners => {
                Piece::hull(corners.iter().copied().flat_map(track).collect(), radius, level)
            }
        }
    }

    fn add_envelopes(&mut self, envelopes: &[Envelope]) {
        let robot = self.robot;
        for Envelope { outline, vehicle_type, is_of_centre } in envelopes {
            if !outline.is_empty() && vehicle_type.as_ref().is_none_or(|own| robot.is_of_type(own))
            {
                let radius = if *is_of_centre { robot.reach() } else { 0.0 };
                self.pieces.push(Piece::hull(outline.clone(), radius, self.level));
            }
        }
    }
}
