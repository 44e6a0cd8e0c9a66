//! The ways that robots face at each node, and where they may turn.
//!
//! A robot at a node takes up all that it could in any of its headings there. So a turn never
//! changes whom it is in the way of, and nobody has to report one.

use super::geometry::degrees_apart;
use super::layer::{self, Drive, IN_LINE, Layer};
use super::{Layout, Node, Robot};
use crate::ids::LocationId;
use crate::map::Facing;

/// How one model stands at one node.
pub(super) struct Stand {
    /// Never empty.
    pub facings: Vec<Facing>,
    /// Whether it may face any way at all.
    pub sweeps_circle: bool,
}

/// One end of a lane.
#[derive(Clone, Copy)]
struct End {
    degrees: f64,
    is_arrival: bool,
    may_turn: bool,
    /// Whether a turn on the spot here is part of the drive.
    has_turn: bool,
    is_reversed: bool,
}

/// By node. All models share them, so a robot that takes up a load need not turn for that.
pub(super) struct Headings {
    usual: Vec<Vec<f64>>,
    /// Those that only robots in reverse gear need. Empty if no model has one.
    reversed: Vec<Vec<f64>>,
}

impl Headings {
    pub fn new(layout: &Layout, layers: &[Layer]) -> Headings {
        let mut bearings = vec![Vec::new(); layout.nodes.len()];
        for drive in layers.iter().flat_map(|layer| &layer.drives) {
            for (end, degrees) in drive.ends.into_iter().zip(drive.bearings) {
                bearings[end.index()].push(degrees.rem_euclid(360.0));
            }
            // A robot may still start, or be asked to stop, facing along the lane.
            if drive.ends_with_a_turn
                && let Some([_, along]) = layer::bearings(layout, &layout.lanes[drive.lane.index()])
            {
                bearings[drive.ends[1].index()].push(along.rem_euclid(360.0));
            }
        }
        let nodes = bearings.into_iter().zip(&layout.nodes);
        let usual = nodes.map(|(bearings, node)| headings_of(bearings, node)).collect();
        let mut headings = Headings { usual, reversed: Vec::new() };
        for drive in layers.iter().flat_map(|layer| &layer.reversed) {
            headings.reversed.resize(layout.nodes.len(), Vec::new());
            for (side, node) in drive.ends.into_iter().enumerate() {
                let degrees = headings.wanted_in_reverse(drive, side);
                if headings.all_at(node).all(|own| degrees_apart(own, degrees) > IN_LINE / 2.0) {
                    headings.reversed[node.index()].push(rounded(degrees));
                }
            }
        }
        headings
    }

    /// The headings at the two ends of a drive.
    pub fn of_drive(&self, drive: &Drive, is_reversed: bool) -> [f64; 2] {
        [0, 1].map(|side| match is_reversed {
            true => nearest(self.all_at(drive.ends[side]), self.wanted_in_reverse(drive, side)),
            false => self.nearest(drive.ends[side], drive.bearings[side]),
        })
    }

    /// Opposite to the heading in forward gear, so that lanes which join smoothly do so in both.
    fn wanted_in_reverse(&self, drive: &Drive, side: usize) -> f64 {
        if side == 1 && drive.ends_with_a_turn {
            return drive.bearings[1];
        }
        self.nearest(drive.ends[side], drive.bearings[side] - 180.0) + 180.0
    }

    fn nearest(&self, node: LocationId, degrees: f64) -> f64 {
        nearest(self.usual[node.index()].iter().copied(), degrees)
    }

    fn all_at(&self, node: LocationId) -> impl Iterator<Item = f64> + '_ {
        let reversed = self.reversed.get(node.index()).into_iter().flatten();
        self.usual[node.index()].iter().chain(reversed).copied()
    }

    /// By node, for a robot that may come and go as the models of these layers do.
    pub fn stands<'a>(
        &self,
        layout: &Layout,
        layers: impl Iterator<Item = &'a Layer>,
        robot: &Robot,
    ) -> Vec<Stand> {
        let mut ends = vec![Vec::new(); layout.nodes.len()];
        let gears = layers.flat_map(|layer| [(&layer.drives, false), (&layer.reversed, true)]);
        for (drives, is_reversed) in gears {
            for drive in drives {
                let lane = &layout.lanes[drive.lane.index()];
                let may_turn = [lane.may_turn_before, lane.may_turn_after];
                for (side, degrees) in self.of_drive(drive, is_reversed).into_iter().enumerate() {
                    let node = drive.ends[side];
                    ends[node.index()].push(End {
                        degrees,
                        is_arrival: side == 1,
                        may_turn: may_turn[side] && layout.node(node).may_turn,
                        has_turn: side == 1 && drive.ends_with_a_turn,
                        is_reversed,
                    });
                }
            }
        }
        let stand = |(node, ends): (_, &Vec<End>)| self.stand(layout, node, ends, robot);
        (0..).map(LocationId).zip(&ends).map(stand).collect()
    }

    fn stand(&self, layout: &Layout, at: LocationId, ends: &[End], robot: &Robot) -> Stand {
        let node = layout.node(at);

        let ends_facing = |degrees: f64| ends.iter().filter(move |end| end.degrees == degrees);
        let facing = |degrees: f64| Facing {
            degrees,
            may_turn_from: ends_facing(degrees).all(|end| end.may_turn || !end.is_arrival),
            may_turn_to: ends_facing(degrees).all(|end| end.may_turn || end.is_arrival),
        };
        let mut facings: Vec<Facing> = self.all_at(at).map(facing).collect();

        // A change of gear is no reason to keep room for turning.
        let is_used = |facing: &Facing, is_arrival: bool| {
            ends_facing(facing.degrees).any(|end| end.is_arrival == is_arrival && !end.is_reversed)
        };
        let sources = facings.iter().filter(|own| own.may_turn_from && is_used(own, true));
        let targets = facings.iter().filter(|own| own.may_turn_to && is_used(own, false));
        let (sources, targets) = (Vec::from_iter(sources), Vec::from_iter(targets));
        let needs_turns = sources.iter().any(|from| targets.iter().any(|to| from != to))
            || ends.iter().any(|end| end.has_turn);
        let is_free = node.may_turn && ends.iter().all(|end| end.may_turn);
        let own_heading = node.heading.map(|degrees| self.nearest(at, degrees));
        let is_askew = own_heading
            .is_some_and(|own| ends.iter().any(|end| end.degrees != own && !end.is_reversed));
        let has_room =
            needs_turns || ends.is_empty() || (is_free && (robot.is_round() || is_askew));
        if has_room && robot.turns_on_the_spot {
            return Stand { facings, sweeps_circle: true };
        }
        facings.retain(|facing| ends.is_empty() || ends_facing(facing.degrees).next().is_some());
        for facing in &mut facings {
            facing.may_turn_from = false;
            facing.may_turn_to = false;
        }
        Stand { facings, sweeps_circle: is_askew && robot.turns_on_the_spot }
    }
}

fn nearest(headings: impl Iterator<Item = f64>, degrees: f64) -> f64 {
    let error = |heading: f64| degrees_apart(heading, degrees);
    headings.min_by(|&one, &other| error(one).total_cmp(&error(other))).unwrap_or(degrees)
}

/// One for each bunch of lanes that are in line, the node's own, and that in which robots start.
fn headings_of(mut bearings: Vec<f64>, node: &Node) -> Vec<f64> {
    bearings.sort_unstable_by(f64::total_cmp);
    // Beginning after the widest gap, no bunch is cut in two at 0 degrees.
    let count = bearings.len();
    let gap = |index: usize| match index {
        0 => bearings[0] + 360.0 - bearings[count - 1],
        _ => bearings[index] - bearings[index - 1],
    };
    let first = (0..count).max_by(|&one, &other| gap(one).total_cmp(&gap(other))).unwrap_or(0);
    bearings[..first].iter_mut().for_each(|degrees| *degrees += 360.0);
    bearings.rotate_left(first);

    let mut headings = Vec::new();
    let mut rest = &bearings[..];
    while let Some(&least) = rest.first() {
        let (bunch, others) = rest.split_at(rest.partition_point(|&own| own <= least + IN_LINE));
        headings.push(rounded(least.midpoint(bunch[bunch.len() - 1])));
        rest = others;
    }
    for extra in node.heading.into_iter().chain([0.0]) {
        if headings.iter().all(|&heading| degrees_apart(heading, extra) > IN_LINE / 2.0) {
            headings.push(rounded(extra));
        }
    }
    headings
}

/// To what a map can tell apart.
fn rounded(degrees: f64) -> f64 {
    (degrees * 100.0).round().rem_euclid(36_000.0) / 100.0
}
