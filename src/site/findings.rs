//! What about a site will hurt once robots move.

use super::error::subject;
use super::geometry::distance;
use super::validate::describe_model;
use super::{Point, Site};
use crate::ids::{LocationId, ModelId};

/// Something about a site that is safe, but that will hold robots up or keep them from their work.
///
/// A lane is given by its two ends, the lower first, and stands for both its directions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment says what its fields are")]
pub enum Finding {
    /// A model may stand at a station, but cannot get to it from the main part of the floor.
    Unreachable { station: String, model: ModelId },
    /// It cannot get back from there.
    Inescapable { station: String, model: ModelId },
    /// No model may stand at any of a station's nodes.
    Unserved { station: String },
    /// Nodes that a model cannot both get to from the main part of the floor, and get back from.
    CutOff { nodes: Vec<LocationId>, model: ModelId },
    /// Two lanes cross at a point that is no node of both.
    Crossing { lanes: [[LocationId; 2]; 2], at: Point },
    /// Robots cannot stand at two nodes at once.
    TooClose { nodes: [LocationId; 2] },
    /// A robot at a node blocks a lane, though it is clear of that lane's ends.
    BesideLane { node: LocationId, lane: [LocationId; 2] },
    /// Two-way lanes, so many metres long, lead through these nodes with no place to pass.
    Corridor { nodes: Vec<LocationId>, length: f64, is_dead_end: bool },
    /// A gate and a plain lane lead from one node to another, so both are gates.
    GateTwin { from: LocationId, to: LocationId },
    /// A model does not take up the heading that is asked for at a node, since it may not turn there.
    MissedHeading { node: LocationId, model: ModelId },
    /// It may turn on a lane out of a node, but plans cannot use that after every lane into it.
    MissedTurn { node: LocationId, model: ModelId },
}

impl Site {
    /// One of this site's findings in words, with the layout's names.
    pub fn describe(&self, finding: &Finding) -> String {
        let node = |at: &LocationId| {
            let name = self.layout.nodes.get(at.index()).map_or("", |node| &node.name);
            subject("", name).trim_start().to_owned()
        };
        let lane = |[one, other]: &[LocationId; 2]| format!("{} - {}", node(one), node(other));
        let robot = |model: &ModelId| {
            describe_model(&self.robots, model.index().min(self.robots.len() - 1))
        };
        match finding {
            Finding::Unreachable { station, model } => {
                format!("{} cannot reach {}", robot(model), subject("station", station))
            }
            Finding::Inescapable { station, model } => {
                format!("{} cannot get back from {}", robot(model), subject("station", station))
            }
            Finding::Unserved { station } => {
                format!("{} has no node where a robot may stand", subject("station", station))
            }
            Finding::CutOff { nodes, model } => {
                let examples = Vec::from_iter(nodes.iter().take(5).map(node)).join(", ");
                let (robot, count) = (robot(model), nodes.len());
                let more = if count > 5 { ", ..." } else { "" };
                format!("{robot} cannot get to and back from {count} node(s): {examples}{more}")
            }
            Finding::Crossing { lanes: [one, other], at: [x, y] } => {
                format!("lanes {} and {} cross at ({x:.2}, {y:.2})", lane(one), lane(other))
            }
            Finding::TooClose { nodes } => {
                let position = |at: &LocationId| Some(self.layout.nodes.get(at.index())?.position);
                let positions = position(&nodes[0]).zip(position(&nodes[1]));
                let apart = positions.map_or(0.0, |(one, other)| distance(one, other));
                format!("nodes {} and {} are {apart:.2} m apart", node(&nodes[0]), node(&nodes[1]))
            }
            Finding::BesideLane { node: at, lane: ends } => {
                format!("a robot at {} blocks lane {}", node(at), lane(ends))
            }
            Finding::Corridor { nodes, length, is_dead_end } => {
                let [from, to] = [nodes.first(), nodes.last()].map(|end| end.map(node));
                let (from, to) = (from.unwrap_or_default(), to.unwrap_or_default());
                let ending = if *is_dead_end { ", a dead end" } else { "" };
                format!("{length:.1} m from {from} to {to}{ending}")
            }
            Finding::GateTwin { from, to } => {
                let (from, to) = (node(from), node(to));
                format!("a gate and a plain lane both lead from {from} to {to}, so both are gates")
            }
            Finding::MissedHeading { node: at, model } => {
                let (robot, at) = (robot(model), node(at));
                format!("{robot} may not turn at {at}, so it does not take up the heading there")
            }
            Finding::MissedTurn { node: at, model } => {
                let (robot, at) = (robot(model), node(at));
                format!("{robot} may turn on a lane out of {at}, but not after every lane into it")
            }
        }
    }
}
