//! An agent's `radius`, and the places and lanes `forbidden` to it. Agents that are alike in both
//! share a model.

use std::collections::BTreeSet;

use super::node::Node;
use super::roadmap::Vertices;
use crate::formats::{Cause, FormatError, Names};
use crate::ids::{LocationId, ModelId};
use crate::limits::MAX_MODELS;
use crate::map::{Map, Model, Part, Rules};
use crate::site::{self, Lane, Layout, Robot, Shape};

/// On a grid, a robot of up to this radius keeps within its cells.
const HALF_A_CELL: f64 = 0.5;

pub(super) struct Models<'a> {
    map: &'a Map,
    names: &'a Names,
    vertices: &'a Vertices<'a>,
    /// By model, its radius and what is forbidden to it.
    kinds: Vec<(f64, BTreeSet<Part>)>,
    /// Whether radii can make any difference.
    has_sizes: bool,
}

impl<'a> Models<'a> {
    pub fn new(
        map: &'a Map,
        names: &'a Names,
        vertices: &'a Vertices<'a>,
        agents: &[Node],
    ) -> Result<Models<'a>, FormatError> {
        let radii = agents.iter().map(radius_of).collect::<Result<Vec<f64>, _>>()?;
        let harmless = if map.grid_size().is_some() { HALF_A_CELL } else { 0.0 };
        let sized = radii.iter().position(|&radius| radius > harmless);
        if let Some(agent) =
            sized.filter(|_| map.grid_size().is_none() && names.positions.is_empty())
        {
            return Err(
                agents[agent].unsupported("a `radius` needs the positions of the `vertices`")
            );
        }
        let kinds = vec![(sized.map_or(0.0, |_| radii[0]), BTreeSet::new())];
        Ok(Models { map, names, vertices, kinds, has_sizes: sized.is_some() })
    }

    /// An agent's model, which is added to the rules if it is new.
    pub fn model_of(&mut self, agent: &Node, rules: &mut Rules) -> Result<ModelId, FormatError> {
        let mut parts = BTreeSet::new();
        if let Some(list) = agent.get("forbidden")? {
            for entry in list.list("forbidden places")? {
                parts.extend(self.parts_of(entry)?);
            }
        }
        let kind = (if self.has_sizes { radius_of(agent)? } else { 0.0 }, parts);
        if let Some(index) = self.kinds.iter().position(|known| *known == kind) {
            return Ok(ModelId::from_index(index));
        }
        if self.kinds.len() == MAX_MODELS {
            let most = MAX_MODELS - 1;
            let reason = format_args!("over {most} different `forbidden` lists and radii");
            return Err(agent.unsupported(reason));
        }
        let model = ModelId::from_index(self.kinds.len());
        rules.set_model(model, Model::default());
        for part in &kind.1 {
            rules.bar(part.for_model(model));
        }
        self.kinds.push(kind);
        Ok(model)
    }

    /// Call it once every agent has its model.
    pub fn add_overlaps(&self, rules: &mut Rules) -> Result<(), Cause> {
        if !self.has_sizes {
            return Ok(());
        }
        let mut layout = Layout::default();
        for location in (0..self.map.location_count()).map(LocationId::from_index) {
            let cell = self.map.cell_of(location).map(|cell| [cell.x, cell.y].map(f64::from));
            let position = cell.unwrap_or_else(|| self.names.positions[location.index()]);
            layout.add_node(site::Node::new(self.names.place(self.map, location), position));
        }
        layout.lanes.extend(self.map.edges().map(|edge| Lane::new(edge.from, edge.to)));
        // The file's unit may be any, so the largest robot is scaled to a radius of a metre.
        let largest = self.kinds.iter().map(|&(radius, _)| radius).fold(0.0, f64::max);
        for node in &mut layout.nodes {
            node.position = node.position.map(|value| value / largest);
        }
        let shape = |radius| if radius > 0.0 { Shape::Disc { radius } } else { Shape::Point };
        let robot = |&(radius, _): &(f64, _)| Robot::new(shape(radius / largest));
        Ok(site::add_overlaps(&layout, &Vec::from_iter(self.kinds.iter().map(robot)), rules)?)
    }

    /// A cell of a grid; or a vertex of a roadmap, or a pair of them for the lane both ways.
    fn parts_of(&self, entry: &Node) -> Result<Vec<Part>, FormatError> {
        if self.map.grid_size().is_some() {
            let location = self.map.location_at(entry.cell("a forbidden cell")?);
            return Ok(location.map(Part::location).into_iter().collect());
        }
        if entry.text().is_some() {
            return Ok(vec![Part::location(self.vertices.find(entry)?)]);
        }
        let [one, other] = entry.pair("a vertex, or an edge as [from, to]")?;
        let (one, other) = (self.vertices.find(one)?, self.vertices.find(other)?);
        let ways = [(one, other), (other, one)].into_iter();
        let edges = ways.filter(|&(from, to)| self.map.edge_length(from, to).is_some());
        let parts: Vec<Part> = edges.map(|(from, to)| Part::edge(from, to)).collect();
        if parts.is_empty() {
            return Err(entry.unexpected("an edge of the roadmap"));
        }
        Ok(parts)
    }
}

fn radius_of(agent: &Node) -> Result<f64, FormatError> {
    let Some(given) = agent.get("radius")?.filter(|given| !given.is_null()) else { return Ok(0.0) };
    let radius = given.number("`radius`")?;
    if radius < 0.0 { Err(given.unexpected("a `radius` from 0")) } else { Ok(radius) }
}
