//! Which actions of a layout make a lane a gate.

/// Whether the name of an action says that a robot must wait for something to let it through.
pub(super) fn names_a_gate(action: &str) -> bool {
    let action = action.to_lowercase().replace("navigate", "");
    ["door", "gate", "lift", "elevator"].iter().any(|word| action.contains(word))
}
