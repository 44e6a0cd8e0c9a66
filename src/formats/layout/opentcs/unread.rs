//! What bears on routes or safety in a plant model, but has no effect on a layout.

use super::xml::Element;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::gates::names_a_gate;

const COSTS: &str = "routing costs are ignored: a robot takes the quickest way";
const CHOICES: &str = "priorities and assignments of parking positions and chargers are ignored";

/// What the name of a property begins with, and the warning that it gets.
const PROPERTIES: [(&str, &str); 7] = [
    ("tcs:routingCost", COSTS),
    ("tcs:parkingPositionPriority", CHOICES),
    ("tcs:preferredParkingPosition", CHOICES),
    ("tcs:assignedParkingPosition", CHOICES),
    ("tcs:preferredRechargeLocation", CHOICES),
    ("tcs:assignedRechargeLocation", CHOICES),
    (
        "tcs:vehicleDataTransformer",
        "a `tcs:vehicleDataTransformer` is ignored: positions and headings are the plant model's",
    ),
];

pub(super) fn note(model: Element, draft: &mut Draft) {
    for element in ["point", "path", "vehicle"].into_iter().flat_map(|tag| model.children(tag)) {
        for (start, message) in PROPERTIES {
            if element.children("property").any(|own| own.word("name").starts_with(start)) {
                draft.note(message, element.word("name"));
            }
        }
    }
    for element in model.children("point").chain(model.children("path")) {
        if element.children("property").any(is_about_a_gate) {
            let message =
                "a property that names a door or a lift makes no gate; a peripheralOperation does";
            draft.note(message, element.word("name"));
        }
    }
    model.children("path").for_each(|path| note_old_rules(path, draft));
    for route in model.children("staticRoute") {
        draft
            .note("a `staticRoute` is ignored: a robot takes the quickest way", route.word("name"));
    }
    note_maps(model, draft);
}

/// A vehicle driver may give any meaning to a property, so none is guessed at.
fn is_about_a_gate(property: Element) -> bool {
    let name = property.word("name");
    let is_action = name.strip_prefix("vda5050:action.").is_some_and(|index| !index.contains('.'));
    names_a_gate(name) || (is_action && names_a_gate(property.word("value")))
}

/// Those that a path had until schema 0.0.2.
fn note_old_rules(path: Element, draft: &mut Draft) {
    if !matches!(path.word("routingCost").trim(), "" | "1") {
        draft.note(COSTS, path.word("name"));
    }
    let tags = ["typeLock", "typeMaxVelocity", "typeMaxReverseVelocity"];
    if tags.into_iter().any(|tag| path.children(tag).next().is_some()) {
        let message = "a path's locks and speeds for one type of vehicle are ignored";
        draft.note(message, path.word("name"));
    }
}

fn note_maps(model: Element, draft: &mut Draft) {
    let mut first = None;
    for point in model.children("point") {
        if let Some(map) = point.property("vda5050:mapId")
            && *first.get_or_insert(map) != map
        {
            let message = "`vda5050:mapId` is ignored in planning: all points have one frame, and only their \
                heights part levels";
            draft.note(message, point.word("name"));
        }
    }
}
