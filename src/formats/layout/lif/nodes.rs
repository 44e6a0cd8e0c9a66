//! The nodes of a LIF file, each with its properties for some vehicle types.

use super::keys;
use super::reader::{Reader, Theta, about_the_centre, point};
use crate::error::quote;
use crate::formats::Cause;
use crate::formats::layout::gates::{names_a_gate, names_a_gate_ahead};
use crate::formats::layout::json::Json;
use crate::ids::LevelId;
use crate::site::LayoutAction;
use crate::site::geometry::degrees_apart;
use crate::site::{Access, Node};

/// Two `theta`s that are within so many degrees are one.
pub(super) const SAME_THETA: f64 = 0.01;

pub(super) fn read(json: Json, id: &str, level: LevelId, reader: &mut Reader) -> Result<(), Cause> {
    let position = json.get("nodePosition");
    reader.check_keys(json, keys::NODE);
    reader.check_keys(position, keys::POSITION);
    let mut node = Node { level, ..Node::new(id, point(position)?) };
    let (mut types, mut thetas, mut gate) = (Vec::with_capacity(1), Vec::new(), None);
    let listed = json.get_any(&["vehicleTypeNodeProperties", "mobileRobotTypeNodeProperties"]);
    for properties in listed.items() {
        reader.check_keys(properties, keys::NODE_PROPERTIES);
        let first_type = types.len();
        reader.add_vehicle_types(properties, &mut types)?;
        let restriction = reader.load_restriction(properties)?;
        reader.draft.layout.was_read_otherwise |= restriction != Access::default();
        if first_type == 0 {
            node.access = restriction;
        } else if restriction != node.access {
            let message = "the `loadRestriction` of one vehicle type at a node binds all there";
            reader.draft.note(message, id);
            narrow(&mut node.access, restriction);
        }
        let actions = reader.read_actions(properties, id, |action| {
            let parks = action.to_lowercase().contains("park");
            node.is_parking |= parks;
            gate = gate.or(Some(action).filter(|action| names_a_gate_ahead(action)));
            parks || names_a_gate(action)
        })?;
        for action in actions {
            let vehicle_types = types[first_type..].to_vec();
            vehicle_types.iter().try_for_each(|name| reader.budget.count_name(name))?;
            node.actions.push(LayoutAction { vehicle_types, ..action });
        }
        reader.note_deviation(properties, id);
        if let Some(degrees) = reader.degrees(properties.get("theta"), id)? {
            thetas
                .extend((first_type..types.len()).map(|type_index| Theta { type_index, degrees }));
            add_heading(&mut node, degrees);
        }
    }
    if types.is_empty() {
        reader.draft.note("a node that lists no vehicle type is taken as open to all", id);
    }
    node.access.vehicle_types = types;
    reader.budget.count_node(&node)?;
    let location = reader.draft.add_node(node)?;
    if !thetas.is_empty() {
        reader.thetas.insert(location, thetas);
    }
    if let Some(action) = gate {
        let reason = format!("action {} at node {}", quote(action), quote(id));
        reader.onward_gates.add(location, reason);
    }
    Ok(())
}

/// A node has one heading of its own, so for any other room is kept all round.
fn add_heading(node: &mut Node, degrees: f64) {
    let before = node.heading.replace(degrees);
    if before.is_some_and(|before| degrees_apart(before, degrees) > SAME_THETA) {
        node.envelopes = vec![about_the_centre(vec![node.position])];
    }
}

/// Leaves only the loads that both admit.
fn narrow(access: &mut Access, other: Access) {
    access.unloaded &= other.unloaded;
    access.loaded &= other.loaded;
    if access.loads.is_empty() {
        access.loads = other.loads;
    } else if !other.loads.is_empty() {
        access.loads.retain(|load| other.loads.contains(load));
        // An empty list would admit every load.
        access.loaded &= !access.loads.is_empty();
    }
}
