//! The operations of peripheral devices, which make gates where a vehicle waits for them.

use std::collections::HashMap;

use super::xml::Element;
use crate::error::quote;
use crate::formats::FormatError;
use crate::formats::layout::draft::Draft;
use crate::ids::{LaneId, LocationId};
use crate::site::Layout;

/// The points at which a vehicle that arrives may have to wait, each with the reason.
#[derive(Default)]
pub(super) struct Waits(HashMap<LocationId, String>);

impl Waits {
    /// Makes the lanes of a path gates if a vehicle waits before it, and remembers a wait after it.
    pub fn read_path(
        &mut self,
        path: Element,
        lanes: &[LaneId],
        draft: &mut Draft,
    ) -> Result<(), FormatError> {
        let operations = || path.children("peripheralOperation");
        let mut has_wait = false;
        for operation in operations() {
            let is_optional = !operation.word("completionRequired").trim().is_empty()
                && !operation.flag("completionRequired")?;
            if is_optional {
                continue;
            }
            has_wait = true;
            let [name, device] = ["name", "locationName"].map(|key| quote(operation.word(key)));
            let reason = format!("the operation {name} of {device}");
            let waits_at_end = is_after_movement(operation)?;
            for lane in lanes {
                let lane = &mut draft.layout.lanes[lane.index()];
                if waits_at_end {
                    let reason = || format!("{reason}, after the path {}", quote(&lane.name));
                    self.0.entry(lane.to).or_insert_with(reason);
                } else {
                    lane.make_gate(&reason);
                }
            }
        }
        if !has_wait && !lanes.is_empty() && operations().next().is_some() {
            let message = "a `peripheralOperation` without `completionRequired` makes no gate, \
                since no vehicle waits for it";
            draft.note(message, path.word("name"));
        }
        Ok(())
    }

    /// A gate does not know which way a robot came, so every lane out of such a point is one.
    pub fn make_gates(self, layout: &mut Layout) {
        for lane in &mut layout.lanes {
            if let Some(reason) = self.0.get(&lane.from) {
                lane.make_gate(reason);
            }
        }
    }
}

fn is_after_movement(operation: Element) -> Result<bool, FormatError> {
    match operation.word("executionTrigger").trim().to_ascii_uppercase().as_str() {
        "AFTER_MOVEMENT" => Ok(true),
        "AFTER_ALLOCATION" | "BEFORE_MOVEMENT" | "" => Ok(false),
        _ => Err(operation.unexpected("AFTER_ALLOCATION or AFTER_MOVEMENT", "executionTrigger")),
    }
}
