//! The models of a snapshot, which go by name and size, since a robots file may be reordered.

use serde::{Deserialize, Serialize};

use crate::error::quote;
use crate::formats::{Cause, Names};
use crate::ids::ModelId;
use crate::map::{Map, ModelKey};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a model")]
pub(super) struct ModelRecord {
    name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    shape: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    size: Vec<f64>,
}

/// By model. Empty if the models have neither names nor sizes, and so only their numbers.
pub(super) fn describe(map: &Map, names: &Names) -> Vec<ModelRecord> {
    if let Some(geometry) = map.geometry() {
        let record = |ModelKey { name, shape, size }| ModelRecord { name, shape, size };
        return geometry.models().into_iter().map(record).collect();
    }
    let named =
        |name: &String| ModelRecord { name: name.clone(), shape: String::new(), size: Vec::new() };
    names.models.iter().take(map.rules().models().len()).map(named).collect()
}

/// Turns the numbers of a snapshot's models into those that they have now.
pub(super) struct Models<'a> {
    pub saved: &'a [ModelRecord],
    pub present: Vec<ModelRecord>,
}

impl Models<'_> {
    pub fn locate(&self, number: u32) -> Result<ModelId, Cause> {
        if self.saved.is_empty() {
            return Ok(ModelId(number));
        }
        let Some(wanted) = self.saved.get(number as usize) else {
            return Err(Cause::unexpected("the number of one of the snapshot's `models`", number));
        };
        // Models without names may be alike, and then only their order tells them apart.
        let alike = |models: &[ModelRecord]| {
            Vec::from_iter(
                (0..).zip(models).filter(|(_, own)| *own == wanted).map(|(id, _)| ModelId(id)),
            )
        };
        let (then, now) = (alike(self.saved), alike(&self.present));
        let place = then.iter().position(|&id| id == ModelId(number));
        let found = place.filter(|_| then.len() == now.len()).map(|place| now[place]);
        found.ok_or_else(|| self.refusal(wanted, now.len()))
    }

    fn refusal(&self, wanted: &ModelRecord, alike: usize) -> Cause {
        let namesake = self.present.iter().find(|own| own.name == wanted.name);
        let fault = match namesake {
            _ if alike > 0 => {
                "is now one of another number of models that are alike; name them".to_owned()
            }
            Some(own) => format!("was {}, and is now {}", wanted.outline(), own.outline()),
            None => "is not among the robots now".to_owned(),
        };
        Cause::Unsupported(format!("the snapshot's model {} {fault}", quote(&wanted.name)))
    }
}

impl ModelRecord {
    fn outline(&self) -> String {
        match self.size.is_empty() {
            true => "of no size".to_owned(),
            false => format!("a {} of size {:?}", quote(&self.shape), self.size),
        }
    }
}
