//! Where robots waited, as a heat map and a ranking.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;
use socbs::LocationId;

use super::floor::Floor;
use super::heat::HeatScale;
use super::html::Spot;
use crate::size_figures::worst_places;

/// In seconds.
pub type Waits = BTreeMap<LocationId, f64>;

/// `page/types.d.ts` has the schema.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct WaitMap<'a> {
    /// One for each location of the waits, in their order.
    spots: Vec<Spot<'a>>,
    worst_places: Vec<(usize, f64)>,
}

/// One for all the maps of a page.
pub fn scale<'a>(all: impl Iterator<Item = &'a Waits>) -> HeatScale {
    HeatScale::up_to(all.flat_map(Waits::values).copied().fold(0.0, f64::max).round() as u64)
}

impl<'a> WaitMap<'a> {
    pub fn new(
        waits: &Waits,
        scale: &HeatScale,
        floor: &Floor,
        name: impl Fn(LocationId) -> Cow<'a, str>,
    ) -> WaitMap<'a> {
        let spot = |(&location, wait): (&LocationId, &f64)| {
            Spot::new(floor, location, name(location), scale.band(wait.round() as u64))
        };
        let ranked = |(location, wait)| (waits.range(..location).count(), wait);
        WaitMap {
            spots: waits.iter().map(spot).collect(),
            worst_places: worst_places(waits).into_iter().map(ranked).collect(),
        }
    }
}
