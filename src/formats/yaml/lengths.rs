//! From the positions of a roadmap to the lengths of its edges.
//!
//! The unit of time is the shortest edge. Rounding to it would make a route of 3 x 1.4 cheaper than
//! one of 2 x 1.5, so lengths are kept in ticks: the coarsest that will do, since smaller numbers
//! make smaller distance tables.

use crate::ids::LocationId;
use crate::map::{Edge, Map, MapError};

/// In units. It keeps one tiny edge from making every other thousands of steps long.
const LONGEST_EDGE: f64 = 100.0;
/// The share by which a length in ticks may be off.
const TOLERANCE: f64 = 0.01;
/// Enough for an edge of a hundredth of a unit.
const MOST_TICKS_PER_UNIT: u64 = 10_000;
/// What the longest edges out of all locations may add up to. A route that gives way passes
/// locations twice, so this stays well short of the map's own limit.
const MOST_SUMMED_TICKS: u64 = 1 << 30;

pub(super) fn build_map(
    location_count: usize,
    edges: &[[LocationId; 2]],
    positions: &[[f64; 2]],
) -> Result<Map, MapError> {
    let lengths = in_units(edges, positions);
    let ticks_per_unit = coarsest_ticks(&lengths, finest_ticks(location_count, edges, &lengths));
    let to_edge = |(&[from, to], &length): (&[LocationId; 2], &f64)| Edge {
        from,
        to,
        length: in_ticks(length, ticks_per_unit),
    };
    let edges: Vec<Edge> = edges.iter().zip(&lengths).map(to_edge).collect();
    Map::graph_in_ticks(location_count, &edges, ticks_per_unit)
}

/// An edge that spans no distance, as between the floors of a lift, takes one unit.
fn in_units(edges: &[[LocationId; 2]], positions: &[[f64; 2]]) -> Vec<f64> {
    let distance = |ends: &[LocationId; 2]| match ends.map(|end| positions.get(end.index())) {
        [Some(from), Some(to)] => (from[0] - to[0]).hypot(from[1] - to[1]).min(f64::MAX),
        _ => 0.0,
    };
    let distances = edges.iter().map(distance);
    let positive = distances.clone().filter(|&distance| distance > 0.0);
    let shortest = positive.clone().fold(f64::INFINITY, f64::min);
    let unit = shortest.max(positive.fold(0.0, f64::max) / LONGEST_EDGE);
    distances.map(|distance| if distance > 0.0 { distance / unit } else { 1.0 }).collect()
}

/// The most ticks to a unit that the limits allow.
fn finest_ticks(location_count: usize, edges: &[[LocationId; 2]], lengths: &[f64]) -> u32 {
    let mut longest = vec![0; location_count];
    for ([from, _], length) in edges.iter().zip(lengths) {
        longest[from.index()] = longest[from.index()].max(length.ceil() as u64);
    }
    let summed_units = longest.iter().sum::<u64>().max(1);
    (MOST_SUMMED_TICKS / summed_units).clamp(1, MOST_TICKS_PER_UNIT) as u32
}

fn coarsest_ticks(lengths: &[f64], finest: u32) -> u32 {
    // Tried from the shortest up, ticks that are too coarse fail at once.
    let mut distinct = lengths.to_vec();
    distinct.sort_unstable_by(f64::total_cmp);
    distinct.dedup();
    let is_fine_enough = |&ticks_per_unit: &u32| {
        distinct.iter().all(|&length| {
            let kept = f64::from(in_ticks(length, ticks_per_unit)) / f64::from(ticks_per_unit);
            (kept - length).abs() <= TOLERANCE * length
        })
    };
    (1..finest).find(is_fine_enough).unwrap_or(finest)
}

/// The nearest number of ticks that rounds to the same whole units as the length itself does.
fn in_ticks(length: f64, ticks_per_unit: u32) -> u32 {
    let whole = (length.round() as u32).max(1);
    let first_of = |units: u32| units * ticks_per_unit - ticks_per_unit / 2;
    let fewest = if whole == 1 { 1 } else { first_of(whole) };
    let nearest = (length * f64::from(ticks_per_unit)).round() as u32;
    nearest.clamp(fewest, first_of(whole + 1) - 1)
}
