//! The heat map: the Type-2 edges that each location gives rise to, or the time waited there.

use serde::Serialize;
use socbs::{LocationId, Plan};

use super::scene::Scene;

/// Lightness falls steadily, so the order shows without colour vision.
const COLOURS: [&str; 6] = ["#fdf0c2", "#fde29b", "#fbcd75", "#f7b158", "#ee8f40", "#d9692b"];

/// One scale for all the maps shown, so that equal colours mean equal counts.
pub struct HeatScale {
    /// The greatest count in each band.
    limits: Vec<u64>,
}

#[derive(Serialize)]
pub struct Band {
    pub colour: &'static str,
    pub label: String,
}

impl HeatScale {
    pub fn of_plans(scenes: &[Scene]) -> HeatScale {
        let counts = scenes
            .iter()
            .flat_map(|Scene { plan, .. }| visited(plan).map(|location| edges_at(plan, location)));
        HeatScale::up_to(counts.max().unwrap_or(0))
    }

    /// Bands that widen as they rise, since edges and waits grow with the square of the visits.
    pub fn up_to(most: u64) -> HeatScale {
        let limit = |band: usize| most * (band * band) as u64 / COLOURS.len().pow(2) as u64;
        let mut limits: Vec<u64> =
            (1..=COLOURS.len()).map(limit).filter(|&limit| limit > 0).collect();
        limits.dedup();
        HeatScale { limits }
    }

    /// The index of a location's band, unless it has no Type-2 edges.
    pub fn band_at(&self, plan: &Plan, location: LocationId) -> Option<usize> {
        self.band(edges_at(plan, location))
    }

    pub fn band(&self, count: u64) -> Option<usize> {
        (count > 0).then(|| self.limits.partition_point(|&limit| limit < count))
    }

    pub fn bands(&self) -> Vec<Band> {
        let lows = [0].iter().chain(&self.limits).map(|limit| limit + 1);
        let labels = lows.zip(&self.limits).map(|(low, &high)| {
            if low == high { low.to_string() } else { format!("{low}–{high}") }
        });
        labels.zip(COLOURS).map(|(label, colour)| Band { colour, label }).collect()
    }
}

/// The locations on any path, in order.
pub fn visited(plan: &Plan) -> impl Iterator<Item = LocationId> {
    let locations = (0..plan.map().location_count() as u32).map(LocationId);
    locations.filter(|&location| !plan.visits_at(location).is_empty())
}

fn edges_at(plan: &Plan, location: LocationId) -> u64 {
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as u64;
    let mut agents: Vec<_> = plan.visits_at(location).iter().map(|visit| visit.agent).collect();
    agents.sort_unstable();
    pairs(agents.len()) - agents.chunk_by(PartialEq::eq).map(|own| pairs(own.len())).sum::<u64>()
}
