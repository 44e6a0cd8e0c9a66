//! The rules that a layout was compiled to, and which of them no other rules may do without.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Geometry, MapError, Rules};
use crate::ids::ModelId;

/// What a map keeps of the site that it comes from.
#[derive(Clone)]
pub(super) struct Origin {
    pub geometry: Arc<dyn Geometry>,
    pub rules: Arc<Rules>,
}

impl Origin {
    /// Refuses rules under which the site's robots could touch, or drive through a shut door.
    pub fn check_kept_by(&self, rules: &Rules) -> Result<(), MapError> {
        let own = &*self.rules;
        if !own.gates.is_subset(&rules.gates) {
            return Err(MapError::DropsSiteRules { what: "gates" });
        }
        let groups: HashSet<_> = rules.groups.iter().map(|group| &group.parts).collect();
        // No room is kept for a model where it is barred.
        let barred: HashSet<_> = rules.barred.iter().collect();
        if !own.groups.iter().all(|group| groups.contains(&group.parts))
            || !own.barred.iter().all(|part| barred.contains(part))
            || !self.are_headings_kept_by(rules)
            || rules.cuts.as_ref().is_some_and(|cuts| Some(cuts) != own.cuts.as_ref())
        {
            return Err(MapError::DropsSiteRules { what: "robot sizes and zones" });
        }
        Ok(())
    }

    /// A robot that is not round has room to turn only where its headings allow that.
    fn are_headings_kept_by(&self, rules: &Rules) -> bool {
        let models = (0..self.rules.models.len()).map(ModelId::from_index);
        let mut oblong = models.filter(|&model| !self.geometry.is_round(model)).peekable();
        let turns =
            |model: ModelId| rules.models.get(model.index()).is_some_and(|own| own.turn_time > 0.0);
        oblong.peek().is_none()
            || (oblong.all(turns)
                && rules.facings == self.rules.facings
                && rules.bearings == self.rules.bearings)
    }
}
