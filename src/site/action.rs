//! What a vehicle does besides driving, as VDA 5050 and LIF describe it.

/// Something that a vehicle does at a node or along a lane, such as taking up a load.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Action {
    /// Its `actionType`.
    pub kind: String,
    /// What may go on meanwhile.
    pub blocking: Blocking,
    /// A JSON object with a member for each parameter, such as `{"loadType": "EPAL"}`.
    pub parameters: String,
}

/// What a vehicle may do during an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Blocking {
    /// It may drive, and do other actions.
    None,
    /// It may do other actions.
    Soft,
    /// It may drive. Only VDA 5050 3.0 has this.
    Single,
    /// It may do neither.
    Hard,
}

/// An action that a layout lists at a node or on a lane.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LayoutAction {
    /// The action.
    pub action: Action,
    /// Whether every vehicle that comes by does it. If not, it only lends its parameters to an action
    /// of the same kind at a stop.
    pub is_required: bool,
    /// The types of vehicle that it is for. If there are none, it is for all.
    pub vehicle_types: Vec<String>,
}

impl Action {
    /// One during which the vehicle does nothing else, with its parameters as a JSON object.
    pub fn new(kind: impl Into<String>, parameters: impl Into<String>) -> Action {
        Action { kind: kind.into(), blocking: Blocking::Hard, parameters: parameters.into() }
    }
}

impl LayoutAction {
    /// One that every vehicle does whenever it comes by.
    pub fn required(action: Action) -> LayoutAction {
        LayoutAction { action, is_required: true, vehicle_types: Vec::new() }
    }
}
