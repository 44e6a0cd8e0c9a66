//! `forbidden`: places and lanes that one agent may not use. Agents with the same list share a model.

use std::collections::{BTreeSet, HashMap};

use super::node::Node;
use super::roadmap::Vertices;
use crate::formats::FormatError;
use crate::ids::ModelId;
use crate::limits::MAX_MODELS;
use crate::map::{Map, Model, Part, Rules};

pub(super) struct Bans<'a> {
    map: &'a Map,
    vertices: &'a Vertices<'a>,
    models: HashMap<BTreeSet<Part>, ModelId>,
}

impl<'a> Bans<'a> {
    pub fn new(map: &'a Map, vertices: &'a Vertices<'a>) -> Bans<'a> {
        Bans { map, vertices, models: HashMap::from([(BTreeSet::new(), ModelId(0))]) }
    }

    /// An agent's model, which is added to the rules if it is new.
    pub fn model_of(&mut self, agent: &Node, rules: &mut Rules) -> Result<ModelId, FormatError> {
        let Some(list) = agent.get("forbidden")? else { return Ok(ModelId(0)) };
        let mut parts = BTreeSet::new();
        for entry in list.list("forbidden places")? {
            parts.extend(self.parts_of(entry)?);
        }
        if let Some(&model) = self.models.get(&parts) {
            return Ok(model);
        }
        if self.models.len() == MAX_MODELS {
            let most = MAX_MODELS - 1;
            return Err(list.unsupported(format_args!("over {most} different `forbidden` lists")));
        }
        let model = ModelId::from_index(self.models.len());
        rules.set_model(model, Model::default());
        for part in &parts {
            rules.bar(part.for_model(model));
        }
        self.models.insert(parts, model);
        Ok(model)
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
