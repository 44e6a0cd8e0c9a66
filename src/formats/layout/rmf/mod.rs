//! The navigation graphs of Open-RMF.

mod editors;
mod lifts;
mod options;

use std::collections::{BTreeMap, HashMap};

pub(super) use editors::refuse_site;
use options::{Options, items, split};

use super::draft::Draft;
use crate::error::quote;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError};
use crate::ids::LocationId;
use crate::site::geometry::distance;
use crate::site::{Access, Lane, Node, Robot};

/// Vertices of two graphs that are no further apart, in metres, are at one place.
const SAME_PLACE: f64 = 0.01;

/// How one graph goes into a layout that may have others. The default is a graph on its own.
#[derive(Default)]
pub(super) struct Graph {
    /// What goes before `level/index`, so that the ids of two graphs differ.
    pub prefix: String,
    /// Who may use its vertices and lanes.
    pub access: Access,
}

struct Reader<'a, 'draft> {
    draft: &'draft mut Draft,
    graph: &'a Graph,
    /// The nodes of the graphs before this one.
    earlier_nodes: usize,
    /// How many vertices have each name.
    names: HashMap<&'a str, usize>,
    /// The vertices of each lift.
    lifts: BTreeMap<&'a str, Vec<LocationId>>,
}

pub(super) fn read(
    root: &Yaml,
    graph: &Graph,
    robots: &[Robot],
    draft: &mut Draft,
) -> Result<(), FormatError> {
    let levels = root.require("levels")?.entries("levels by name")?;
    let earlier_nodes = draft.layout.nodes.len();
    let mut reader =
        Reader { draft, graph, earlier_nodes, names: HashMap::new(), lifts: BTreeMap::new() };
    for [_, level] in levels {
        editors::refuse_building(root, level)?;
        for vertex in items(level, "vertices")? {
            let (_, options) = split(vertex, "a vertex as [x, y, options]")?;
            *reader.names.entry(options.text("name")?.unwrap_or_default()).or_default() += 1;
        }
    }
    for [name, level] in levels {
        let mut vertices = Vec::new();
        for (index, vertex) in items(level, "vertices")?.iter().enumerate() {
            vertices.push(reader.read_vertex(vertex, name.name()?, index)?);
        }
        for (index, lane) in items(level, "lanes")?.iter().enumerate() {
            reader.read_lane(lane, &graph.id(name.name()?, index), &vertices)?;
        }
    }
    for (lift, cars) in reader.lifts {
        lifts::add_rides(lift, &cars, &graph.access, draft)?;
        lifts::note_small_car(root, lift, robots, draft);
    }
    lifts::make_gates(&mut draft.layout);
    Ok(())
}

impl Graph {
    fn id(&self, level: &str, index: usize) -> String {
        format!("{}{level}/{index}", self.prefix)
    }
}

impl<'a> Reader<'a, '_> {
    fn read_vertex(
        &mut self,
        vertex: &'a Yaml,
        level: &str,
        index: usize,
    ) -> Result<LocationId, FormatError> {
        let ([x, y], options) = split(vertex, "a vertex as [x, y, options]")?;
        let name = options.text("name")?;
        let shared = name.filter(|name| self.names[name] > 1);
        let own = name.filter(|_| shared.is_none());
        let id = own.map_or_else(|| self.graph.id(level, index), str::to_owned);
        let node = Node {
            level: self.draft.level(level),
            may_stop: !options.flag("is_passthrough_point")?,
            is_parking: options.flag("is_parking_spot")?,
            access: self.graph.access.clone(),
            ..Node::new(&id, [x.number("x")?, y.number("y")?])
        };
        let location = self.add_or_merge(node).map_err(|cause| cause.at_line(vertex.line))?;
        if let Some(name) = shared {
            self.draft
                .note("vertices that share a name go by level/index, and are a station", name);
        }
        let merge_radius = options.get("merge_radius")?.and_then(|radius| radius.number("").ok());
        if merge_radius.is_some_and(|radius| radius > 0.0) {
            let message = "`merge_radius` is ignored: a robot must be on its vertex, or have a \
                `margin` that covers the difference";
            self.draft.note(message, &id);
        }
        let charger = options.flag("is_charger")?.then_some(id.as_str());
        let (pickup, dropoff) =
            (options.text("pickup_dispenser")?, options.text("dropoff_ingestor")?);
        for station in [shared, charger, pickup, dropoff].into_iter().flatten() {
            self.draft.station(station, [id.as_str()]);
        }
        if let Some(mutex) = options.text("mutex")? {
            self.draft.zone(&format!("mutex {mutex}")).nodes.push(location);
        }
        if let Some(lift) = options.text("lift")? {
            lifts::zone(lift, self.draft).nodes.push(location);
            self.lifts.entry(lift).or_default().push(location);
        }
        Ok(location)
    }

    /// A vertex that an earlier graph has by the same name is the same node.
    fn add_or_merge(&mut self, node: Node) -> Result<LocationId, Cause> {
        let earlier = self.draft.node(&node.name).filter(|at| at.index() < self.earlier_nodes);
        let Some(location) = earlier else { return self.draft.add_node(node) };
        let layout = &mut self.draft.layout;
        let known = &mut layout.nodes[location.index()];
        if known.level != node.level || distance(known.position, node.position) > SAME_PLACE {
            let place = |&Node { position: [x, y], level, .. }: &Node| {
                format!("({x}, {y}) on {}", quote(&layout.levels[level.index()]))
            };
            let (name, here, there) = (quote(&node.name), place(&node), place(known));
            return Err(Cause::Unsupported(format!(
                "the vertex {name} is at {here} in this graph, and at {there} in an earlier one"
            )));
        }
        known.may_stop &= node.may_stop;
        known.is_parking |= node.is_parking;
        known.access.vehicle_types.extend(node.access.vehicle_types);
        if known.access.vehicle_types.is_empty() {
            let message = "a robot may go on to another fleet's lanes at a vertex that two graphs \
                share, unless each model has the name of its graph as its `vehicle_type`";
            self.draft.note(message, &node.name);
        }
        Ok(location)
    }

    fn read_lane(
        &mut self,
        entry: &Yaml,
        id: &str,
        vertices: &[LocationId],
    ) -> Result<(), FormatError> {
        let (ends, options) = split(entry, "a lane as [from, to, options]")?;
        let [from, to] = ends.map(|end| end.whole_number("the index of a vertex"));
        let ends = [from?, to?].map(|index| vertices.get(index as usize).copied());
        let Some(mut lane) = self.draft.lane(id, ends) else { return Ok(()) };
        lane.access = self.graph.access.clone();
        read_motion(options, &mut lane)?;
        if options.flag("is_bidirectional")? {
            self.draft.note("`is_bidirectional` is ignored, as Open-RMF ignores it", id);
        }
        let mock_lift = self.mock_lift(options, id)?;
        if let Some(lift) = mock_lift {
            lane.make_gate(format_args!("the mock lift {}", quote(lift)));
        }
        if let Some(door) = options.text("door_name")? {
            lane.make_gate(format_args!("the door {}", quote(door)));
        }
        let lane = self.draft.add_lane(lane)?;
        if let Some(lift) = mock_lift {
            lifts::zone(lift, self.draft).lanes.push(lane);
        }
        if let Some(mutex) = options.text("mutex")? {
            self.draft.zone(&format!("mutex {mutex}")).lanes.push(lane);
        }
        Ok(())
    }

    /// The lift that a robot must call before a lane, although the lane stays on one level.
    fn mock_lift<'b>(
        &mut self,
        options: Options<'b>,
        id: &str,
    ) -> Result<Option<&'b str>, FormatError> {
        let lift = options.text("demo_mock_lift_name")?;
        let floor = options.text("demo_mock_floor_name")?;
        if lift.is_some() && floor.is_none() {
            self.draft
                .note("`demo_mock_lift_name` makes no gate without `demo_mock_floor_name`", id);
        }
        Ok(floor.map(|floor| lift.unwrap_or(floor)))
    }
}

fn read_motion(options: Options, lane: &mut Lane) -> Result<(), FormatError> {
    if let Some(limit) = options.get("speed_limit")? {
        let limit = limit.number("`speed_limit`")?;
        lane.speed_limit = if limit > 0.0 { limit } else { f64::INFINITY };
    }
    match options.get("orientation_constraint")? {
        Some(way) if way.is_word("backward") => lane.orientation = 180.0,
        Some(way) if way.is_word("forward") => lane.may_reverse = false,
        Some(way) if !way.is_word("") => {
            return Err(way.unexpected("forward or backward as `orientation_constraint`"));
        }
        _ => {}
    }
    // How a robot docks is its own affair.
    lane.may_spin = options.text("dock_name")?.is_some();
    Ok(())
}
