//! One order, from its first message until the vehicle has nothing left of it.
//!
//! An order ends at a stop, so a vehicle's state never has the actions of more than one.

use std::collections::VecDeque;

use super::actions::stop_prefix;
use super::incoming::{Position, State, Status};
use super::route::Route;
use super::waypoint::{Mark, Waypoint};
use crate::fleet::StopId;
use crate::ids::{LocationId, ModelId};
use crate::site::geometry::project;

pub(super) struct Order {
    pub id: String,
    /// The node last traversed, and those that have been released after it.
    base: VecDeque<Waypoint>,
    /// The last message, and whether a state has echoed its ids.
    pub update: Update,
    pub is_acknowledged: bool,
    /// How many errors of the vehicle might have been rejections when that was first sent.
    earlier_rejections: usize,
    pub stop: Option<OrderedStop>,
}

/// One message of an order.
#[derive(Default)]
pub(super) struct Update {
    pub id: u64,
    /// It begins with the last node of the base before.
    pub base: Vec<Waypoint>,
    pub horizon: Vec<Waypoint>,
}

#[derive(Clone, Copy)]
pub(super) struct OrderedStop {
    pub id: StopId,
    /// What the robot is afterwards, if that changes.
    pub model: Option<ModelId>,
    pub has_actions: bool,
}

pub(super) enum Standing {
    UnderWay,
    /// With the vehicle's words.
    Rejected(String),
    Lost,
    /// Every node has been traversed, and every action has ended.
    Finished,
}

impl Order {
    /// `state` is the vehicle's last.
    pub fn new(
        id: String,
        start: Waypoint,
        route: Route,
        stop: Option<OrderedStop>,
        state: &State,
    ) -> Order {
        let base = VecDeque::from([start]);
        let mut order = Order {
            id,
            base,
            update: Update::default(),
            is_acknowledged: false,
            earlier_rejections: 0,
            stop: None,
        };
        order.extend(route, stop, state);
        order.update.id = 0;
        order
    }

    /// The decision point.
    pub fn last(&self) -> &Waypoint {
        &self.base[self.base.len() - 1]
    }

    /// Makes the next update. The last must have been acknowledged.
    pub fn extend(
        &mut self,
        Route { mut base, mut horizon }: Route,
        stop: Option<OrderedStop>,
        state: &State,
    ) {
        let first = self.last().clone();
        for (count, waypoint) in (1..).zip(base.iter_mut().chain(&mut horizon)) {
            waypoint.sequence_id = first.sequence_id + 2 * count;
            let on_edge = waypoint.edge.iter_mut().flat_map(|edge| &mut edge.actions);
            for (index, action) in waypoint.actions.iter_mut().chain(on_edge).enumerate() {
                action.id = format!("{}-{}-{index}", self.id, waypoint.sequence_id);
            }
        }
        if let Some((stop, last)) = stop.zip(base.last_mut()) {
            last.actions
                .iter_mut()
                .for_each(|action| action.id.insert_str(0, &stop_prefix(stop.id)));
        }
        self.base.extend(base.iter().cloned());
        base.insert(0, first);
        self.update = Update { id: self.update.id + 1, base, horizon };
        (self.is_acknowledged, self.stop) = (false, stop);
        self.earlier_rejections = state.unnamed_rejections().count();
    }

    /// Takes in a state. Returns how the order stands, and the furthest place that has newly been reached.
    pub fn follow(&mut self, state: &State) -> (Standing, Option<Mark>) {
        let is_of_this = state.order_id == self.id && state.order_update_id <= self.update.id;
        self.is_acknowledged |= is_of_this && state.order_update_id == self.update.id;
        let reached = is_of_this.then(|| self.traverse(state)).flatten();
        if let Some(words) = self.rejection(state).filter(|_| !self.is_acknowledged) {
            return (Standing::Rejected(words), reached);
        }
        // The vehicle must have all of the order up to this node.
        let known = match (self.is_acknowledged, self.update.id) {
            (true, _) => self.last().sequence_id,
            (false, 0) => return (Standing::UnderWay, reached),
            (false, _) => self.update.base[0].sequence_id,
        };
        let has_dropped_nodes = state.node_states.is_empty() && self.base[0].sequence_id < known;
        let standing = if !is_of_this || has_dropped_nodes {
            Standing::Lost
        } else if self.is_acknowledged && state.is_idle() {
            Standing::Finished
        } else {
            Standing::UnderWay
        };
        (standing, reached)
    }

    /// Whether the vehicle has anything to do before a further update.
    pub fn keeps_it_busy(&self) -> bool {
        self.base.len() > 1 || self.stop.is_some() || self.update.horizon.is_empty()
    }

    pub fn lanes(&self) -> Vec<[LocationId; 2]> {
        self.base.iter().filter_map(|own| Some(own.edge.as_ref()?.ends)).collect()
    }

    /// How far a position shows the vehicle to be past its last node, at the least.
    pub fn progress(&self, position: &Position, tolerance: f64) -> Option<Mark> {
        let edge = self.base.get(1)?.edge.as_ref().filter(|_| position.is_localized)?;
        let nearest = project(&edge.track, position.point());
        // Only the vehicle can say that it has traversed the node at the end.
        let covered = (nearest.share - position.uncertainty() / edge.length.max(1e-3)).min(0.999);
        let [since, until] = edge.shares;
        let mark = Mark { share: since + covered * (until - since), ..self.base[0].mark };
        (nearest.distance <= tolerance && covered > 0.0).then_some(mark)
    }

    /// A vehicle may echo a new order's ids while its last node is still that of the old order. So a
    /// node counts as traversed only if it is also gone from the state's list.
    fn traverse(&mut self, state: &State) -> Option<Mark> {
        let is_last = |own: &Waypoint| {
            own.sequence_id == state.last_node_sequence_id && own.id == state.last_node_id
        };
        let count = self.base.iter().position(is_last).filter(|&count| count > 0)?;
        if state.node_states.iter().any(|own| own.sequence_id <= state.last_node_sequence_id) {
            return None;
        }
        let has_driven = self.base.range(1..=count).any(|own| own.edge.is_some());
        self.base.drain(..count);
        has_driven.then_some(self.base[0].mark)
    }

    fn rejection(&self, state: &State) -> Option<String> {
        let update_id = self.update.id.to_string();
        let named = state.errors.iter().find(|error| {
            error.reference("orderId") == Some(&self.id)
                && error
                    .reference("orderUpdateId")
                    .map_or(error.is_rejection(), |own| own == update_id)
        });
        Some(named.or_else(|| state.unnamed_rejections().nth(self.earlier_rejections))?.describe())
    }
}

/// `None` while the state has no action of this stop, or one is yet to end. An error names one that has failed.
pub(super) fn outcome_of(stop: StopId, state: &State) -> Option<Result<(), String>> {
    let prefix = stop_prefix(stop);
    let actions = || state.action_states.iter().filter(|own| own.action_id.starts_with(&prefix));
    if let Some(failed) =
        actions().find(|own| matches!(own.action_status, Status::Failed | Status::Retriable))
    {
        let status = format!("{:?}", failed.action_status).to_uppercase();
        let result = failed.result_description.as_deref().unwrap_or_default();
        return Some(Err(format!(
            "the action {:.200?} is {status}: {result:.300?}",
            failed.action_id
        )));
    }
    (actions().next().is_some() && actions().all(|own| own.action_status == Status::Finished))
        .then_some(Ok(()))
}
