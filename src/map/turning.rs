//! The headings that robots have along edges and at locations, and the turns between those.

use super::by_part::ByPart;
use super::part::Part;
use super::rules::{Facing, Rules};
use super::{Heading, Map};
use crate::ids::{LocationId, ModelId, PoseId};

/// A model without a turning time has one heading everywhere, which is `None`.
pub(super) struct Turning<'a> {
    map: &'a Map,
    rules: &'a Rules,
    bearings: ByPart<[Heading; 2]>,
    facings: ByPart<&'a [Facing]>,
}

impl<'a> Turning<'a> {
    pub fn new(map: &'a Map, rules: &'a Rules) -> Turning<'a> {
        let headings =
            |&(part, degrees): &(Part, [f64; 2])| (part, degrees.map(Heading::from_degrees));
        let bearings = rules.bearings.iter().map(headings).collect();
        let facings = rules.facings.iter().map(|(part, facings)| (*part, &facings[..])).collect();
        Turning { map, rules, bearings, facings }
    }

    /// Ascending. Unless the rules list them: those of the edges in and out, and that in which
    /// robots start. A grid has all four.
    pub fn headings_at(&self, location: LocationId, model: ModelId) -> Vec<Option<Heading>> {
        if self.quarter_turn(model) == 0.0 {
            return vec![None];
        }
        let mut headings = Vec::new();
        if let Some(facings) = self.listed(location, model) {
            headings.extend(facings.iter().map(|own| Some(Heading::from_degrees(own.degrees))));
        } else if self.map.grid_size().is_some() {
            headings.extend([0.0, 90.0, 180.0, 270.0].map(Heading::from_degrees).map(Some));
        } else {
            let (graph, own) = (self.map.graph_space(), PoseId(location.0));
            headings.push(Some(Heading::default()));
            for to in graph.outgoing().neighbours(own) {
                headings.push(self.along(location, LocationId(to.0), model)[0]);
            }
            for from in graph.incoming().neighbours(own) {
                headings.push(self.along(LocationId(from.0), location, model)[1]);
            }
        }
        headings.sort_unstable();
        headings.dedup();
        headings
    }

    /// On setting off along an edge, and on arriving.
    pub fn along(&self, from: LocationId, to: LocationId, model: ModelId) -> [Option<Heading>; 2] {
        if self.quarter_turn(model) == 0.0 {
            return [None; 2];
        }
        if let Some(bearings) = self.bearings.last(Part::edge(from, to).for_model(model)) {
            return bearings.map(Some);
        }
        let position = |location: LocationId| match self.map.cell_of(location) {
            Some(cell) => [cell.x, cell.y].map(f64::from),
            None => self.rules.positions[location.index()],
        };
        [Some(Heading::between(position(from), position(to))); 2]
    }

    /// Whether a robot may turn from any heading to any other.
    pub fn is_free(&self, location: LocationId, model: ModelId) -> bool {
        let facings = self.listed(location, model).unwrap_or_default();
        facings.iter().all(|facing| facing.may_turn_from && facing.may_turn_to)
    }

    /// The time of a turn on the spot, if it is allowed.
    pub fn time(
        &self,
        location: LocationId,
        model: ModelId,
        [from, to]: [Option<Heading>; 2],
    ) -> Option<f64> {
        let forbids = |facing: &Facing| {
            let heading = || Some(Heading::from_degrees(facing.degrees));
            (!facing.may_turn_from && heading() == from) || (!facing.may_turn_to && heading() == to)
        };
        if self.listed(location, model).unwrap_or_default().iter().any(forbids) {
            return None;
        }
        let degrees = from.zip(to).map_or(0.0, |(from, to)| from.degrees_to(to));
        Some(self.quarter_turn(model) * degrees / 90.0)
    }

    fn listed(&self, location: LocationId, model: ModelId) -> Option<&'a [Facing]> {
        self.facings.last(Part::location(location).for_model(model)).copied()
    }

    fn quarter_turn(&self, model: ModelId) -> f64 {
        self.rules.models[model.index()].turn_time
    }
}
