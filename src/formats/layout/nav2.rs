//! The route graphs of Nav2, which are GeoJSON in metres. An edge is the straight line between its
//! nodes, whatever its own coordinates say.

use std::borrow::Cow;

use super::draft::Draft;
use super::gates::{OnwardGates, names_a_gate, names_a_gate_ahead};
use super::json::{Budget, Json, within};
use crate::error::quote;
use crate::formats::Cause;
use crate::site::{Lane, Node};

/// The frame of a node that names none.
const DEFAULT_FRAME: &str = "map";

struct Reader<'a> {
    draft: &'a mut Draft,
    budget: Budget,
    onward_gates: OnwardGates,
}

/// What a robot does at a node or on an edge.
#[derive(Clone, Copy)]
struct Operation<'a> {
    /// Its key, if operations are given as an object, and its type.
    names: [&'a str; 2],
    is_on_exit: bool,
}

pub(super) fn read(root: Json, draft: &mut Draft) -> Result<(), Cause> {
    let is_node = |feature: &Json| shape_of(*feature) == "Point";
    let features = || root.get("features").items();
    check_frames(features().filter(is_node), draft)?;
    let mut reader =
        Reader { draft, budget: Budget::default(), onward_gates: OnwardGates::default() };
    for feature in features().filter(is_node) {
        let id = whole(feature.get("properties").get("id").required_id()?);
        reader.read_node(feature, &id).map_err(within("node", &id))?;
    }
    for feature in features().filter(|feature| !is_node(feature)) {
        let id = feature.get("properties").get("id").id().unwrap_or_default();
        reader.read_edge(feature, &id).map_err(within("edge", &id))?;
    }
    reader.onward_gates.mark(&mut reader.draft.layout.lanes);
    Ok(())
}

fn shape_of(feature: Json<'_>) -> &str {
    feature.get("geometry").get("type").word()
}

/// Ids are numbers, so `"1.0"` is 1.
fn whole(id: Cow<'_, str>) -> Cow<'_, str> {
    id.strip_suffix(".0").map(|whole| Cow::Owned(whole.to_owned())).unwrap_or(id)
}

/// Positions in two frames cannot be compared, so robots in them could not be kept apart.
fn check_frames<'a>(nodes: impl Iterator<Item = Json<'a>>, draft: &mut Draft) -> Result<(), Cause> {
    let (mut named, mut has_unnamed) = (None, false);
    for node in nodes {
        let frame = node.get("properties").get("frame").word().trim_start_matches('/');
        if frame.is_empty() {
            has_unnamed = true;
            continue;
        }
        let first = *named.get_or_insert(frame);
        if first != frame {
            let (first, other) = (quote(first), quote(frame));
            let reason = format!("nodes have the `frame`s {first} and {other}; put all in one");
            return Err(Cause::Unsupported(reason));
        }
    }
    if let Some(frame) = named.filter(|&frame| has_unnamed && frame != DEFAULT_FRAME) {
        let message = "a node with no `frame` is taken to be in that of the others, although to \
            Nav2 it is in `map`";
        draft.note(message, frame);
    }
    Ok(())
}

impl Reader<'_> {
    fn read_node(&mut self, feature: Json, id: &str) -> Result<(), Cause> {
        let coordinates = feature.get("geometry").get("coordinates");
        let mut items = coordinates.items();
        let (x, y) =
            items.next().zip(items.next()).ok_or_else(|| coordinates.unexpected("[x, y]"))?;
        let node = Node::new(id, [x.required_number()?, y.required_number()?]);
        self.budget.count_node(&node)?;
        let location = self.draft.add_node(node)?;
        let properties = feature.get("properties");
        for operation in operations(properties) {
            match operation.name_if(names_a_gate_ahead) {
                Some(name) => {
                    let reason = format!("operation {} at node {}", quote(name), quote(id));
                    self.onward_gates.add(location, reason);
                }
                None => self.note_plain_operation(id),
            }
        }
        self.note_class(properties, id);
        Ok(())
    }

    fn read_edge(&mut self, feature: Json, id: &str) -> Result<(), Cause> {
        let properties = feature.get("properties");
        let [start, end] = ["startid", "endid"].map(|key| properties.get(key).id().map(whole));
        if start.is_none() && end.is_none() {
            self.draft.note("a feature that is neither a node nor an edge is left out", id);
            return Ok(());
        }
        let ends = [start, end].map(|end| self.draft.node(&end?));
        let Some(mut lane) = self.draft.lane(id, ends) else { return Ok(()) };
        if !matches!(shape_of(feature), "LineString" | "MultiLineString") {
            self.draft.note("an edge that is no line is read, although Nav2 leaves it out", id);
        }
        self.read_edge_operations(properties, &mut lane);
        self.read_times(properties.get("metadata"), &mut lane)?;
        if properties.get("cost").is_given() {
            self.draft.note("`cost` is ignored, since routes are chosen by their time", id);
        }
        let penalty = properties.get("metadata").get("penalty");
        if penalty.is_given() && !matches!(penalty.number(), Ok(Some(0.0))) {
            self.draft.note("`penalty` is ignored, since routes are chosen by their time", id);
        }
        self.note_class(properties, id);
        self.budget.count_lane(&lane)?;
        self.draft.add_lane(lane).map(drop)
    }

    fn read_edge_operations(&mut self, properties: Json, lane: &mut Lane) {
        for operation in operations(properties) {
            let ahead = operation.name_if(names_a_gate_ahead).filter(|_| operation.is_on_exit);
            if let Some(name) = ahead {
                let (name, edge) = (quote(name), quote(&lane.name));
                self.onward_gates.add(lane.to, format!("operation {name} on leaving edge {edge}"));
            } else if let Some(name) = operation.name_if(names_a_gate) {
                lane.make_gate(format_args!("operation {}", quote(name)));
            } else {
                self.note_plain_operation(&lane.name);
            }
        }
    }

    fn read_times(&mut self, metadata: Json, lane: &mut Lane) -> Result<(), Cause> {
        // To Nav2 a speed or a time of 0 or less is none, and so is a percentage of 0.
        if let Some(speed) = metadata.get("abs_speed_limit").number()?.filter(|&own| own > 0.0) {
            lane.speed_limit = speed;
        }
        if let Some(time) = metadata.get("abs_time_taken").number()?.filter(|&own| own > 0.0) {
            lane.duration = time;
        }
        if let Some(percent) = metadata.get("speed_limit").number()?.filter(|&own| own != 0.0) {
            lane.speed_share = (percent / 100.0).min(1.0);
            if percent <= 1.0 {
                let message = "a `speed_limit` of at most 1 is still taken as a percentage";
                self.draft.note(message, &lane.name);
            }
        }
        Ok(())
    }

    fn note_plain_operation(&mut self, subject: &str) {
        self.draft.note("plans allow no time for an operation that opens no gate", subject);
    }

    /// The cost of each class is a parameter of the route server, and is not in the file.
    fn note_class(&mut self, properties: Json, subject: &str) {
        if properties.get("metadata").get("class").is_given() {
            self.draft.note("`class` is ignored, since routes are chosen by their time", subject);
        }
    }
}

/// Nav2 takes them as the values of an object or as the items of a list.
fn operations(properties: Json<'_>) -> impl Iterator<Item = Operation<'_>> {
    let all = properties.get("operations");
    let is_lone = !all.get("type").word().is_empty();
    let is_keyed = all.is_object() && !is_lone;
    let keyed = all.entries().filter(move |_| is_keyed);
    let listed = all.items().filter(move |_| !is_keyed).map(|own| ("", own));
    keyed.chain(listed).map(|(key, own)| Operation {
        names: [key, own.get("type").word()],
        is_on_exit: own.get("trigger").word().eq_ignore_ascii_case("ON_EXIT"),
    })
}

impl<'a> Operation<'a> {
    fn name_if(self, holds: fn(&str) -> bool) -> Option<&'a str> {
        self.names.into_iter().find(|name| holds(name))
    }
}
