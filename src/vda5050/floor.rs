//! The floor as vehicles know it: by names, positions and map ids.

use std::collections::HashMap;
use std::sync::Arc;

use super::actions::OrderAction;
use super::incoming::{Position, State};
use crate::error::{Error, ProtocolError, quote};
use crate::fleet::{Along, Area, Placement};
use crate::ids::{LevelId, LocationId, ModelId};
use crate::map::Map;
use crate::site::geometry::{clipped, project};
use crate::site::{Lane, Layout, Node, Point, Robot, Shape, Site};

pub(super) struct Floor {
    pub site: Site,
    /// A grid has no shapes, so nothing can be fenced off on it.
    pub has_areas: bool,
    /// By map id, the levels that have it. Empty if the layout has one level and no map ids.
    levels: HashMap<Arc<str>, Vec<LevelId>>,
    has_several_levels: bool,
    tolerance: f64,
}

/// Where a state puts a vehicle.
pub(super) struct Whereabouts {
    /// The nearest that the floor has.
    pub placement: Placement,
    pub is_on_the_floor: bool,
}

impl Floor {
    pub fn new(map: &Map, tolerance: f64) -> Result<Floor, Error> {
        let own = Site::of_map(map);
        let has_areas = own.is_some();
        let site = own.map_or_else(|| site_of_grid(map), Ok)?;
        let Layout { nodes, lanes, .. } = site.layout();
        for listed in nodes
            .iter()
            .flat_map(|own| &own.actions)
            .chain(lanes.iter().flat_map(|own| &own.actions))
        {
            OrderAction::read(&listed.action).map_err(|fault| ProtocolError::BadAction {
                kind: quote(&listed.action.kind),
                fault,
            })?;
        }
        let has_several_levels = nodes.iter().any(|node| node.level != nodes[0].level);
        let mut floor =
            Floor { site, has_areas, levels: HashMap::new(), has_several_levels, tolerance };
        for location in (0..floor.site.layout().nodes.len()).map(LocationId::from_index) {
            let level = floor.node(location).level;
            if let Some(levels) =
                floor.map_id(location).map(|id| floor.levels.entry(id).or_default())
                && !levels.contains(&level)
            {
                levels.push(level);
            }
        }
        Ok(floor)
    }

    pub fn node(&self, location: LocationId) -> &Node {
        &self.site.layout().nodes[location.index()]
    }

    pub fn robot(&self, model: ModelId) -> &Robot {
        &self.site.robots()[model.index()]
    }

    /// Its name, or else its number.
    pub fn node_id(&self, location: LocationId) -> String {
        let name = &self.node(location).name;
        if name.is_empty() { location.to_string() } else { name.clone() }
    }

    /// Where the layout has none but has several levels, the name of the level.
    pub fn map_id(&self, location: LocationId) -> Option<Arc<str>> {
        let Node { map_id, level, .. } = self.node(location);
        let name = self.site.layout().levels.get(level.index()).filter(|name| !name.is_empty());
        let of_level =
            || name.map_or_else(|| level.to_string().into(), |name| name.as_str().into());
        map_id.clone().or_else(|| self.has_several_levels.then(of_level))
    }

    /// The points of a lane between two shares of it. `None` if the model has no such lane.
    pub fn track(
        &self,
        model: ModelId,
        [from, to]: [LocationId; 2],
        shares: [f64; 2],
    ) -> Option<Vec<Point>> {
        let steps = clipped(&self.site.layout().track(self.site.lane(model, from, to)?), shares);
        let mut track = Vec::from_iter(steps.iter().flat_map(|&(_, ends)| ends));
        track.dedup();
        track.resize(track.len().max(2), *track.first()?);
        Some(track)
    }

    /// `known` is where the vehicle was last known to be, and `lanes` are those of its last order.
    /// The error says why the state tells nothing.
    pub fn locate(
        &self,
        state: &State,
        known: Placement,
        lanes: &[[LocationId; 2]],
    ) -> Result<Whereabouts, String> {
        let Some(position) = &state.position else {
            // Such a vehicle can find itself only at nodes, and so stops only there.
            let mut locations = (0..self.site.layout().nodes.len()).map(LocationId::from_index);
            let location = locations.find(|&own| self.node_id(own) == state.last_node_id);
            let location = location.ok_or_else(|| {
                format!(
                    "it has no position, and the layout has no node {}",
                    quote(&state.last_node_id)
                )
            })?;
            return Ok(Whereabouts {
                placement: Placement { location, along: None, ..known },
                is_on_the_floor: true,
            });
        };
        let (level, point, heading) =
            (self.level_of(position, known)?, position.point(), position.degrees());
        let at = |location, along, distance| Whereabouts {
            placement: Placement { location, along, heading, model: known.model },
            is_on_the_floor: distance <= self.tolerance,
        };
        let node =
            self.site.nearest_node(level, point).map(|own| at(own.location, None, own.distance));
        let of_order =
            lanes.iter().filter(|&&[from, _]| self.node(from).level == level).filter_map(|&ends| {
                let nearest = project(&self.track(known.model, ends, [0.0, 1.0])?, point);
                Some(at(ends[0], Some(Along::new(ends[1], nearest.share)), nearest.distance))
            });
        let nearest = self
            .site
            .nearest_lane(known.model, level, point, heading)
            .map(|own| at(own.location, own.along, own.distance));
        let may_stop = |own: &Whereabouts| self.node(own.placement.location).may_stop;
        let mut places =
            Vec::from_iter(node.into_iter().filter(may_stop).chain(of_order).chain(nearest));
        let best =
            places.iter().position(|own| own.is_on_the_floor).or(places.len().checked_sub(1));
        best.map(|index| places.swap_remove(index))
            .ok_or_else(|| "its level has no lanes".to_owned())
    }

    /// All that a vehicle may take up, wherever it is and whichever way it turns.
    pub fn area_round(&self, position: &Position, known: Placement) -> Option<Area> {
        let radius = self.robot(known.model).reach() + position.uncertainty().min(100.0);
        let level = self.level_of(position, known).ok().filter(|_| self.has_areas)?;
        Some(Area { level, ..Area::disc(position.point(), radius) })
    }

    fn level_of(&self, position: &Position, known: Placement) -> Result<LevelId, String> {
        let last = self.node(known.location).level;
        match self.levels.get(&*position.map_id) {
            _ if !position.is_localized => Err("it does not know its position".to_owned()),
            Some(levels) if !levels.contains(&last) => Ok(levels[0]),
            None if !self.levels.is_empty() => {
                Err(format!("the layout has no map {}", quote(&position.map_id)))
            }
            _ => Ok(last),
        }
    }
}

/// Cells are a metre wide, and each is named `x:y`.
fn site_of_grid(map: &Map) -> Result<Site, Error> {
    let mut layout = Layout::default();
    for location in (0..map.location_count()).map(LocationId::from_index) {
        let cell = map.cell_of(location).ok_or(ProtocolError::NoPositions)?;
        layout
            .add_node(Node::new(format!("{}:{}", cell.x, cell.y), [cell.x, cell.y].map(f64::from)));
    }
    layout.lanes.extend(map.edges().map(|edge| Lane::new(edge.from, edge.to)));
    Ok(Site::new(layout, vec![Robot::new(Shape::Point); map.rules().models().len()])?)
}
