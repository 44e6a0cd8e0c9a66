//! The state of reading a LIF file, and the parts that nodes and edges have in common.

use std::collections::HashMap;
use std::f64::consts::TAU;

use super::keys;
use crate::formats::Cause;
use crate::formats::layout::draft::Draft;
use crate::formats::layout::gates::OnwardGates;
use crate::formats::layout::json::{Budget, Json};
use crate::ids::LocationId;
use crate::site::{Access, Action, Blocking, Envelope, LayoutAction, Point};

/// So many keys that are not known are warned of, since a file may have millions.
const MOST_UNKNOWN_KEYS: usize = 20;

/// Of the vehicle types, or of the loads, that one node or edge admits. Each lane searches these.
const MOST_NAMES: usize = 1024;

pub(super) struct Reader<'a> {
    pub draft: &'a mut Draft,
    pub budget: Budget,
    pub is_lif_2: bool,
    pub onward_gates: OnwardGates,
    /// Of the nodes that have any.
    pub thetas: HashMap<LocationId, Vec<Theta>>,
    unknown_keys: Vec<String>,
}

/// The way that one vehicle type must face at a node.
pub(super) struct Theta {
    /// Its place among the vehicle types of the node.
    pub type_index: usize,
    pub degrees: f64,
}

impl<'a> Reader<'a> {
    pub fn new(draft: &'a mut Draft, is_lif_2: bool) -> Reader<'a> {
        Reader {
            draft,
            budget: Budget::default(),
            is_lif_2,
            onward_gates: OnwardGates::default(),
            thetas: HashMap::new(),
            unknown_keys: Vec::new(),
        }
    }

    /// LIF asks for a warning of whatever is not honoured, and a misspelt restriction is a lost one.
    pub fn check_keys(&mut self, object: Json, known: &[&str]) {
        for (key, value) in object.entries() {
            let is_known = known.iter().any(|own| own.eq_ignore_ascii_case(key));
            if is_known || !value.is_given() || self.unknown_keys.iter().any(|own| own == key) {
                continue;
            }
            if self.unknown_keys.len() < MOST_UNKNOWN_KEYS {
                self.unknown_keys.push(key.to_owned());
                self.draft.note("a key is not known, and is ignored", key);
            }
        }
    }

    /// The format has radians, but no angle in those is over a full turn.
    pub fn degrees(&mut self, angle: Json, subject: &str) -> Result<Option<f64>, Cause> {
        let Some(angle) = angle.number()? else { return Ok(None) };
        if angle.abs() <= TAU + 0.01 {
            return Ok(Some(angle.to_degrees()));
        }
        self.draft.note("an angle of over a full turn in radians is taken as degrees", subject);
        Ok(Some(angle))
    }

    /// Adds those that some properties are for, of which there is at least one.
    pub fn add_vehicle_types(
        &mut self,
        properties: Json,
        types: &mut Vec<String>,
    ) -> Result<(), Cause> {
        let keys = ["vehicleTypeId", "vehicleTypeIds", "mobileRobotTypeIds", "mobileRobotTypes"];
        let listed = properties.get_any(&keys);
        if listed.items().next().is_none() {
            return Err(listed.unexpected("an id"));
        }
        for own in listed.items() {
            let name = if own.is_object() {
                self.check_keys(own, keys::ROBOT_TYPE);
                let maker = own.get("manufacturer").required_id()?;
                format!("{maker}.{}", own.get("seriesName").required_id()?)
            } else {
                own.required_id()?.into_owned()
            };
            add_name(types, name, listed)?;
        }
        Ok(())
    }

    /// Who may pass by the `loadRestriction` of some properties, whatever their type.
    pub fn load_restriction(&mut self, properties: Json) -> Result<Access, Cause> {
        let restriction = properties.get("loadRestriction");
        let mut access = Access::default();
        if !restriction.is_given() {
            return Ok(access);
        }
        if !restriction.is_object() && restriction.items().next().is_some() {
            return Err(restriction.unexpected("an object"));
        }
        self.check_keys(restriction, keys::LOAD_RESTRICTION);
        access.unloaded = restriction.get("unloaded").boolean()?.unwrap_or(true);
        access.loaded = restriction.get("loaded").boolean()?.unwrap_or(true);
        let listed = restriction.get("loadSetNames");
        for name in listed.items().filter_map(Json::id) {
            add_name(&mut access.loads, name.into_owned(), listed)?;
        }
        Ok(access)
    }

    /// Hands the type of each action to `honour`, which says whether it has any effect on plans.
    pub fn read_actions<'text>(
        &mut self,
        properties: Json<'text>,
        subject: &str,
        mut honour: impl FnMut(&'text str) -> bool,
    ) -> Result<Vec<LayoutAction>, Cause> {
        let mut actions = Vec::new();
        for key in ["actions", "requiredActions", "feasibleActions"] {
            for action in properties.get(key).items() {
                self.check_keys(action, keys::ACTION);
                let is_honoured = honour(action.get("actionType").word());
                let says = |key, word: &str| action.get(key).word().eq_ignore_ascii_case(word);
                let is_required = key == "requiredActions"
                    || says("requirementType", "REQUIRED")
                    || matches!(action.get("required").boolean(), Ok(Some(true)));
                let kinds = [
                    ("HARD", Blocking::Hard),
                    ("SOFT", Blocking::Soft),
                    ("SINGLE", Blocking::Single),
                ];
                let stated = kinds.into_iter().find(|(word, _)| says("blockingType", word));
                let blocking = stated.map_or(Blocking::None, |(_, blocking)| blocking);
                let halts = matches!(blocking, Blocking::Hard | Blocking::Soft);
                if is_required && halts && !is_honoured {
                    let message = "plans allow no time for a required action that halts the robot";
                    self.draft.note(message, subject);
                }
                let (kind, parameters) = (action.get("actionType").word(), parameters(action));
                [kind, &parameters]
                    .into_iter()
                    .try_for_each(|text| self.budget.count_name(text))?;
                let action = Action { blocking, ..Action::new(kind, parameters) };
                actions.extend(
                    (!kind.is_empty())
                        .then_some(LayoutAction { is_required, ..LayoutAction::required(action) }),
                );
            }
        }
        Ok(actions)
    }

    pub fn note_deviation(&mut self, properties: Json, subject: &str) {
        let deviation = properties.get_any(&["allowedDeviationXY", "maximumAllowedDeviation"]);
        let is_positive = |value: Json| value.required_number().is_ok_and(|metres| metres > 0.0);
        let mut axes = deviation.entries().filter(|(key, _)| !key.eq_ignore_ascii_case("theta"));
        if is_positive(deviation) || axes.any(|(_, length)| is_positive(length)) {
            let message = "no room is kept for an allowed deviation, so give the models a margin";
            self.draft.note(message, subject);
        }
    }
}

/// Those of an action, as a JSON object.
fn parameters(action: Json) -> String {
    let given = action.get("actionParameters").items().filter(|own| own.get("value").is_given());
    let pairs = given
        .filter_map(|own| Some((own.get("key").id()?.into_owned(), own.get("value").to_value())));
    serde_json::Value::Object(pairs.collect()).to_string()
}

fn add_name(names: &mut Vec<String>, name: String, list: Json) -> Result<(), Cause> {
    if names.len() == MOST_NAMES {
        return Err(list.unexpected(format_args!("at most {MOST_NAMES} names in all")));
    }
    names.push(name);
    Ok(())
}

pub(super) fn point(position: Json) -> Result<Point, Cause> {
    Ok([position.get("x").required_number()?, position.get("y").required_number()?])
}

pub(super) fn about_the_centre(outline: Vec<Point>) -> Envelope {
    Envelope { outline, vehicle_type: None, is_of_centre: true }
}
