//! The properties that openTCS's VDA 5050 driver sends to vehicles, and that say how they move.

use super::xml::Element;
use crate::formats::Cause;
use crate::formats::layout::draft::Draft;
use crate::map::Heading;
use crate::site::geometry::offset;
use crate::site::{Envelope, Lane, Node};

/// The corners of the polygon that stands for a circle. It is 2% too wide.
const CORNERS: u8 = 16;

/// What the angle of an edge is measured from, which depends on the version of VDA 5050.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Angles {
    /// In version 1.
    FromXAxis,
    /// Since version 2.
    FromTravel,
    /// The vehicles have both versions.
    Mixed,
    /// No vehicle has any.
    Unstated,
}

impl Angles {
    pub fn of(model: Element) -> Angles {
        let versions = model.children("vehicle").filter_map(|own| own.property("vda5050:version"));
        let of_version = |version: &str| {
            if version.trim().starts_with('1') { Angles::FromXAxis } else { Angles::FromTravel }
        };
        let join = |one, other| if one == other { one } else { Angles::Mixed };
        versions.map(of_version).reduce(join).unwrap_or(Angles::Unstated)
    }
}

/// `way` is `forward` or `reverse`.
pub(super) fn read_lane(
    path: Element,
    way: &str,
    angles: Angles,
    lane: &mut Lane,
    draft: &mut Draft,
) {
    let rotation = path.property(&format!("vda5050:rotationAllowed.{way}"));
    lane.may_spin = rotation.is_some_and(|value| value.trim().eq_ignore_ascii_case("true"));
    let Some(degrees) = number(path, &format!("vda5050:orientation.{way}"), draft) else { return };
    lane.orientation = degrees.rem_euclid(360.0);
    match angles {
        Angles::FromXAxis => lane.is_orientation_fixed = true,
        Angles::FromTravel => {}
        Angles::Mixed => {
            lane.may_spin = true;
            let message = "`vda5050:orientation` differs in meaning between the vehicles' \
                versions of VDA 5050, so room is kept to face any way";
            draft.note(message, &lane.name);
        }
        Angles::Unstated => {
            let message = "no vehicle has a `vda5050:version`, so `vda5050:orientation` is taken \
                from the direction of travel, as in version 2";
            draft.note(message, &lane.name);
        }
    }
}

/// Keeps room for a vehicle that is as far off a point, or off its angle, as it is allowed to be.
pub(super) fn read_node(point: Element, node: &mut Node, draft: &mut Draft) -> Result<(), Cause> {
    let Deviation { metres, degrees } = Deviation::of(point, draft);
    let is_askew = node.heading.is_some() && degrees > Heading::TOLERANCE_IN_DEGREES;
    let outline = if metres > 0.0 {
        let step = 360.0 / f64::from(CORNERS);
        let to_corner = [metres / (step / 2.0).to_radians().cos(), 0.0];
        (0..CORNERS)
            .map(|corner| offset(node.position, step * f64::from(corner), to_corner))
            .collect()
    } else if is_askew {
        vec![node.position]
    } else {
        return Ok(());
    };
    draft.grow(outline.len())?;
    node.envelopes.push(Envelope { outline, vehicle_type: None, is_of_centre: true });
    Ok(())
}

pub(super) fn note_deviation(vehicle: Element, draft: &mut Draft) {
    let Deviation { metres, degrees } = Deviation::of(vehicle, draft);
    if metres > 0.0 || degrees > Heading::TOLERANCE_IN_DEGREES {
        let message = "the `vda5050:deviationXY` and `deviationTheta` of a vehicle are not read; \
            allow for them in its model's `margin`";
        draft.note(message, vehicle.word("name"));
    }
}

/// How far off a point a vehicle may be, and still count as there.
struct Deviation {
    metres: f64,
    degrees: f64,
}

impl Deviation {
    fn of(element: Element, draft: &mut Draft) -> Deviation {
        let keys = ["vda5050:deviationXY", "vda5050:deviationTheta"];
        let [metres, degrees] = keys.map(|key| number(element, key, draft).unwrap_or(0.0));
        Deviation { metres, degrees }
    }
}

fn number(element: Element, key: &str, draft: &mut Draft) -> Option<f64> {
    let text = element.property(key)?.trim();
    let number = text.parse().ok().filter(|number: &f64| number.is_finite());
    if number.is_none() {
        let message = "a `vda5050:orientation` or `deviation` that is no number is ignored, as \
            openTCS's driver ignores it";
        draft.note(message, element.word("name"));
    }
    number
}
