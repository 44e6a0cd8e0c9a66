//! Which actions of a layout make a lane a gate. No format has a fixed word for a door or a lift,
//! so the name of the action has to tell. In doubt it is a gate, since a robot then only waits.

use std::collections::HashMap;

use crate::ids::LocationId;
use crate::site::Lane;

const BARRIERS: [&str; 3] = ["door", "gate", "elevator"];

/// Words that have a barrier or a lift in them only by their spelling.
const LOOKALIKES: [&str; 10] = [
    "outdoor",
    "indoor",
    "navigate",
    "gateway",
    "aggregate",
    "delegate",
    "propagate",
    "investigate",
    "mitigate",
    "forklift",
];

/// Beside one of these, `lift` is what a robot does to its load.
const LOAD_WORDS: [&str; 18] = [
    "fork", "load", "pallet", "shelf", "rack", "cart", "tote", "trolley", "mast", "table",
    "height", "raise", "lower", "up", "down", "set", "pick", "drop",
];

/// Beside one of these, it is a lift between floors all the same.
const RIDE_WORDS: [&str; 10] =
    ["call", "request", "wait", "enter", "exit", "leave", "ride", "take", "floor", "level"];

/// An action with one of these is done with a gate that the robot has passed.
const CLOSING_WORDS: [&str; 3] = ["close", "shut", "release"];

/// Whether the name of an action says that a robot must wait for something to let it through.
pub(super) fn names_a_gate(action: &str) -> bool {
    let words = words_of(action);
    let mentions = |part: &str| words.iter().any(|word| word.contains(part));
    let handles_a_load = has_any(&words, &LOAD_WORDS) && !has_any(&words, &RIDE_WORDS);
    BARRIERS.into_iter().any(mentions) || (mentions("lift") && !handles_a_load)
}

/// The same, of a gate that the robot has yet to pass.
pub(super) fn names_a_gate_ahead(action: &str) -> bool {
    names_a_gate(action) && !has_any(&words_of(action), &CLOSING_WORDS)
}

/// In lower case, without the lookalikes. `openDoor` and `OPEN_DOOR` have the same words.
fn words_of(name: &str) -> Vec<String> {
    /// Of a longer name, the rest is no part of any action's meaning.
    const MOST_LETTERS: usize = 1024;
    let mut spaced = String::new();
    let mut follows_lower_case = false;
    for letter in name.chars().take(MOST_LETTERS) {
        if letter.is_uppercase() && follows_lower_case {
            spaced.push(' ');
        }
        follows_lower_case = letter.is_lowercase();
        spaced.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
    }
    for lookalike in LOOKALIKES {
        if spaced.contains(lookalike) {
            spaced = spaced.replace(lookalike, " ");
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A word also counts in the plural, and where it is run together with another, as in `liftforks`.
fn has_any(words: &[String], wanted: &[&str]) -> bool {
    let is_wanted = |part: &str| {
        wanted.contains(&part) || part.strip_suffix('s').is_some_and(|one| wanted.contains(&one))
    };
    let separators = || BARRIERS.into_iter().chain(["lift"]);
    words.iter().any(|word| separators().any(|separator| word.split(separator).any(is_wanted)))
}

/// The nodes at which a robot has a gate opened, which is then on each lane out of them.
#[derive(Default)]
pub(super) struct OnwardGates {
    reasons: HashMap<LocationId, String>,
}

impl OnwardGates {
    pub fn add(&mut self, node: LocationId, reason: impl ToString) {
        self.reasons.entry(node).or_insert_with(|| reason.to_string());
    }

    pub fn mark(&self, lanes: &mut [Lane]) {
        for lane in lanes {
            if let Some(reason) = self.reasons.get(&lane.from) {
                lane.make_gate(reason);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_door_or_a_lift_is_told_from_a_word_that_only_has_its_letters() {
        let gates = "openDoor open_door OPENDOOR firedoor2 openOutdoorGate callElevator lift \
            useLift call_lift_up takeLiftToFloor liftDoorUp closeDoors requestliftdown";
        for name in gates.split_whitespace() {
            assert!(names_a_gate(name), "{name}");
        }
        let others = "liftForks liftforks LIFT_PALLET liftUp setLiftHeight lowerLift forkliftMode \
            setOutdoorMode indoor_mode navigateTo pingGateway chargingAtEntry pick";
        for name in others.split_whitespace() {
            assert!(!names_a_gate(name), "{name}");
        }
        assert!(names_a_gate_ahead("openDoor") && !names_a_gate_ahead("closedoor"));
    }
}
