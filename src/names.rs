//! What a user's files call agents and locations. The solver knows only their numbers.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::ids::{AgentId, LocationId, ModelId};
use crate::map::Map;
use crate::site::{Drawing, Site, Station, add_points};
use crate::tpg::Plan;

/// Names and positions that go with an instance or a plan. Each list is empty or complete.
///
/// A name is any text without U+FFFD, the mark of bytes that did not decode. Escape it for
/// wherever it is shown.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Names {
    /// The name of each agent.
    pub agents: Vec<String>,
    /// The name of each location.
    pub locations: Vec<String>,
    /// Where each location of a graph lies, as x and y in any unit.
    pub positions: Vec<[f64; 2]>,
    /// The name of each model. One that has none is empty.
    pub models: Vec<String>,
    /// What a stops file may name in place of a location.
    pub stations: Vec<Station>,
    /// For a site, whose positions are then in metres.
    pub drawing: Option<Drawing>,
    /// The agents' names that a YAML file wrote as numbers or truth values. To other programs `7`
    /// and `"7"` differ, so a schedule must spell each name as its instance does.
    pub(crate) unquoted_agents: BTreeSet<String>,
    /// Likewise for the locations.
    pub(crate) unquoted_locations: BTreeSet<String>,
}

impl Names {
    /// Those of a site's nodes, stations and models.
    pub fn of_site(site: &Site) -> Names {
        let nodes = &site.layout().nodes;
        Names {
            locations: nodes.iter().map(|node| node.name.clone()).collect(),
            positions: nodes.iter().map(|node| node.position).collect(),
            models: site.robots().iter().map(|robot| robot.name.clone()).collect(),
            stations: site.stations(),
            drawing: Some(site.drawing()),
            ..Names::default()
        }
    }

    /// Those of the site that a map was compiled from, or else none.
    pub fn of_map(map: &Map) -> Names {
        Site::of_map(map).map_or_else(Names::default, |site| Names::of_site(&site))
    }

    /// The locations from which a station is served.
    pub fn station(&self, name: &str) -> Option<&[LocationId]> {
        self.stations.iter().find(|station| station.name == name).map(|station| &station.nodes[..])
    }

    /// The model of this name.
    pub fn model(&self, name: &str) -> Option<ModelId> {
        self.models.iter().position(|own| own == name).map(ModelId::from_index)
    }

    /// The agent's name, or else its number.
    pub fn agent(&self, agent: AgentId) -> Cow<'_, str> {
        name_or_number(&self.agents, agent.index())
    }

    /// The location's name, or else its number.
    pub fn location(&self, location: LocationId) -> Cow<'_, str> {
        name_or_number(&self.locations, location.index())
    }

    /// The location's name, or else what [`Map::place`] calls it, such as `(3, 0)`.
    pub fn place(&self, map: &Map, location: LocationId) -> Cow<'_, str> {
        let name = self.locations.get(location.index());
        name.map_or_else(|| map.place(location).to_string().into(), Cow::from)
    }

    /// These with the points of a fleet's cut lanes as further locations, if they lack those.
    pub(crate) fn with_points_of(&self, map: &Map) -> Cow<'_, Names> {
        let node_count = map.whole().location_count();
        if node_count == map.location_count()
            || self.locations.len().max(self.positions.len()) != node_count
        {
            return Cow::Borrowed(self);
        }
        let mut names = self.clone();
        let points = (node_count..map.location_count()).map(LocationId::from_index);
        for lane in
            points.filter_map(|point| map.cut_lane_at(point).filter(|lane| lane.first == point))
        {
            if !self.locations.is_empty() {
                let [from, to] = lane.ends.map(|end| self.location(end));
                let count = lane.part_count();
                names
                    .locations
                    .extend((1..count).map(|parts| format!("{from} to {to}, {parts}/{count}")));
            }
            if self.positions.len() == node_count {
                add_points(lane, &mut names.positions, names.drawing.as_mut());
            }
        }
        Cow::Owned(names)
    }

    /// Says why these cannot be the names of a plan, if they cannot.
    pub(crate) fn check(&self, plan: &Plan) -> Result<(), String> {
        let (locations, models) = (plan.map().location_count(), plan.map().rules().models().len());
        for (list, length, count) in [
            ("agents", self.agents.len(), plan.paths().len()),
            ("locations", self.locations.len(), locations),
            ("positions", self.positions.len(), locations),
            ("models", self.models.len(), models),
        ] {
            if length != 0 && length != count {
                return Err(format!("`names.{list}` has {length} entries, but needs {count}"));
            }
        }
        let mut names = self.agents.iter().chain(&self.locations);
        if let Some(name) = names.find(|name| name.contains(char::REPLACEMENT_CHARACTER)) {
            return Err(format!(
                "the name {name:.60?} has bytes that are not valid text; save the file as UTF-8"
            ));
        }
        if !self.positions.as_flattened().iter().all(|value| value.is_finite()) {
            return Err("`names.positions` holds a number that is not finite".into());
        }
        if self.stations.iter().flat_map(|station| &station.nodes).any(|at| at.index() >= locations)
        {
            return Err("`names.stations` has a location that the map lacks".into());
        }
        let fits =
            |drawing: &Drawing| !self.positions.is_empty() && drawing.fits(&self.positions, models);
        if !self.drawing.as_ref().is_none_or(fits) {
            return Err("`names.drawing` does not fit the map and its positions".into());
        }
        Ok(())
    }
}

fn name_or_number(names: &[String], index: usize) -> Cow<'_, str> {
    names.get(index).map_or_else(|| index.to_string().into(), Cow::from)
}
