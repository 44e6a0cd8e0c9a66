//! The navigation graphs of Open-RMF.

use std::collections::{BTreeMap, HashMap};

use super::draft::Draft;
use super::lif::LIFT_RIDE;
use crate::error::quote;
use crate::formats::yaml::node::{Node as Yaml, Value};
use crate::formats::{Cause, FormatError};
use crate::ids::LocationId;
use crate::site::geometry::distance;
use crate::site::{Lane, Node};

/// How far apart in plan the vertices of one lift may be, in metres.
const LIFT_TOLERANCE: f64 = 0.1;

struct Reader<'a, 'draft> {
    draft: &'draft mut Draft,
    /// How many vertices have each name.
    names: HashMap<&'a str, usize>,
    /// The vertices of each lift.
    lifts: BTreeMap<&'a str, Vec<LocationId>>,
}

/// The options of a vertex or a lane, which may be left out.
#[derive(Clone, Copy)]
struct Options<'a>(Option<&'a Yaml>);

pub(super) fn read(root: &Yaml, draft: &mut Draft) -> Result<(), FormatError> {
    let levels = root.require("levels")?.entries("levels by name")?;
    let mut reader = Reader { draft, names: HashMap::new(), lifts: BTreeMap::new() };
    for [_, level] in levels {
        refuse_building(root, level)?;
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
            reader.read_lane(lane, &format!("{}/{index}", name.name()?), &vertices)?;
        }
    }
    Ok(reader.join_lifts()?)
}

/// The editor's own file is often in pixels, and mixes the lanes of several fleets.
fn refuse_building(root: &Yaml, level: &Yaml) -> Result<(), FormatError> {
    let mut is_building = root.get("coordinate_system")?.is_some();
    for key in ["drawing", "walls", "floors", "measurements", "fiducials"] {
        is_building |= level.get(key)?.is_some();
    }
    let first = items(level, "vertices")?.first();
    is_building |= first.is_some_and(|vertex| vertex.list("").is_ok_and(|parts| parts.len() > 3));
    if !is_building {
        return Ok(());
    }
    let reason = "this is the .building.yaml of the traffic editor, not a navigation graph; make \
        those with `ros2 run rmf_building_map_tools building_map_generator nav FILE FOLDER`";
    Err(Cause::Unsupported(reason.to_owned()).into())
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
        let id = own.map_or_else(|| format!("{level}/{index}"), str::to_owned);
        let node = Node {
            level: self.draft.level(level),
            may_stop: !options.flag("is_passthrough_point")?,
            is_parking: options.flag("is_parking_spot")?,
            ..Node::new(&id, [x.number("x")?, y.number("y")?])
        };
        let location = self.draft.add_node(node).map_err(|cause| cause.at_line(vertex.line))?;
        if let Some(name) = shared {
            self.draft
                .note("vertices that share a name go by level/index, and are a station", name);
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
            self.draft.zone(&format!("lift {lift}")).nodes.push(location);
            self.lifts.entry(lift).or_default().push(location);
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
        if let Some(limit) = options.get("speed_limit")? {
            let limit = limit.number("`speed_limit`")?;
            lane.speed_limit = if limit > 0.0 { limit } else { f64::INFINITY };
        }
        match options.get("orientation_constraint")? {
            Some(way) if way.is_word("backward") => lane.orientation = 180.0,
            Some(way) if !way.is_word("forward") && !way.is_word("") => {
                return Err(way.unexpected("forward or backward as `orientation_constraint`"));
            }
            _ => {}
        }
        if options.flag("is_bidirectional")? {
            self.draft.note("`is_bidirectional` is ignored, as Open-RMF ignores it", id);
        }
        // How a robot docks is its own affair.
        lane.may_spin = options.text("dock_name")?.is_some();
        lane.is_gate = options.text("door_name")?.is_some();
        let lane = self.draft.add_lane(lane)?;
        if let Some(mutex) = options.text("mutex")? {
            self.draft.zone(&format!("mutex {mutex}")).lanes.push(lane);
        }
        Ok(())
    }

    /// A ride leads from each level of a lift to the next. It is a gate, as are the lanes into and
    /// out of the car.
    fn join_lifts(self) -> Result<(), Cause> {
        let mut is_in_a_lift = vec![false; self.draft.layout.nodes.len()];
        for (name, cars) in &self.lifts {
            let position = |car: &LocationId| self.draft.layout.nodes[car.index()].position;
            if cars.iter().any(|car| distance(position(car), position(&cars[0])) > LIFT_TOLERANCE) {
                let name = quote(name);
                let reason =
                    format!("the vertices of the lift {name} are over 0.1 m apart in plan");
                return Err(Cause::Unsupported(reason));
            }
            for pair in cars.windows(2) {
                for (from, to) in [(pair[0], pair[1]), (pair[1], pair[0])] {
                    let name = (*name).to_owned();
                    // What lies between the two is no direction of travel.
                    let ride =
                        Lane { name, duration: LIFT_RIDE, may_spin: true, ..Lane::new(from, to) };
                    self.draft.add_lane(ride)?;
                }
            }
            cars.iter().for_each(|car| is_in_a_lift[car.index()] = true);
        }
        for lane in &mut self.draft.layout.lanes {
            lane.is_gate |= is_in_a_lift[lane.from.index()] || is_in_a_lift[lane.to.index()];
        }
        Ok(())
    }
}

impl<'a> Options<'a> {
    fn get(self, key: &str) -> Result<Option<&'a Yaml>, FormatError> {
        let Some(mapping) = self.0 else { return Ok(None) };
        Ok(mapping.get(key)?.filter(|value| !value.is_null()))
    }

    fn text(self, key: &str) -> Result<Option<&'a str>, FormatError> {
        self.get(key)?.filter(|value| !value.is_word("")).map(Yaml::name).transpose()
    }

    fn flag(self, key: &str) -> Result<bool, FormatError> {
        self.get(key)?.map_or(Ok(false), Yaml::boolean)
    }
}

fn items<'a>(level: &'a Yaml, key: &str) -> Result<&'a [Yaml], FormatError> {
    level.get(key)?.map_or(Ok(&[]), |list| list.list(key))
}

fn split<'a>(entry: &'a Yaml, expected: &str) -> Result<([&'a Yaml; 2], Options<'a>), FormatError> {
    let Value::List(parts) = &entry.value else { return Err(entry.unexpected(expected)) };
    match &parts[..] {
        [one, other] => Ok(([one, other], Options(None))),
        [one, other, options] => {
            Ok(([one, other], Options(Some(options).filter(|own| !own.is_null()))))
        }
        _ => Err(entry.unexpected(expected)),
    }
}
