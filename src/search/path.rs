//! A space-order path: locations, each with a label that places the visit among the others there.

use std::ops::RangeInclusive;
use std::sync::Arc;

use crate::ids::{AgentId, LocationId};
use crate::map::Map;
use crate::tpg::Path;

/// The order of a visit. Only comparisons at one location mean anything.
///
/// Labels are spaced widely, so that an agent can go between two others without moving either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(pub i64);

impl Label {
    /// The label of step 0, and of no other: the start criterion holds by construction.
    pub const START: Label = Label(-(1 << 62) - 1);
    pub const LOWEST: Label = Label(-(1 << 62));
    pub const HIGHEST: Label = Label(1 << 62);
    /// The distance between labels one time step apart.
    pub const SPACING: i64 = 1 << 28;

    pub fn next(self) -> Label {
        Label(self.0 + 1)
    }

    pub fn previous(self) -> Label {
        Label(self.0 - 1)
    }
}

/// A set of visits that a constraint speaks of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub location: LocationId,
    pub labels: RangeInclusive<Label>,
}

impl Span {
    pub fn at_or_above(location: LocationId, threshold: Label) -> Span {
        Span { location, labels: threshold..=Label::HIGHEST }
    }

    pub fn below(location: LocationId, threshold: Label) -> Span {
        Span { location, labels: Label::START..=threshold.previous() }
    }

    pub fn contains(&self, stop: Waypoint) -> bool {
        self.location == stop.location && self.labels.contains(&stop.label)
    }
}

/// One step of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Waypoint {
    pub location: LocationId,
    pub label: Label,
}

/// Shared between the tree nodes and the workers that hold it. Equal pointers mean equal paths.
pub(crate) type SharedPath = Arc<[Waypoint]>;

/// New paths for some agents.
pub(crate) type Assignment = Vec<(AgentId, SharedPath)>;

/// Gives a path of a plan labels in place of its ranks.
pub(crate) fn label_path(path: &Path) -> SharedPath {
    let waypoint = |(step, (&location, &order)): (usize, (&LocationId, &u32))| Waypoint {
        location,
        label: if step == 0 { Label::START } else { Label(i64::from(order) * 16 * Label::SPACING) },
    };
    path.locations.iter().zip(&path.orders).enumerate().map(waypoint).collect()
}

/// Replaces labels by ranks, which is the form that a plan takes.
pub(crate) fn rank_paths(map: &Map, paths: &[SharedPath]) -> Vec<Path> {
    let mut ends = vec![0u32; map.location_count() + 1];
    for waypoint in paths.iter().flat_map(|path| path.iter()) {
        ends[waypoint.location.index() + 1] += 1;
    }
    let mut total = 0;
    for end in &mut ends {
        total += *end;
        *end = total;
    }
    // Filling moves each entry of `ends` from the start of its location's visits to their end.
    let mut visits = vec![(Label::START, 0u32); total as usize];
    for (serial, waypoint) in (0..).zip(paths.iter().flat_map(|path| path.iter())) {
        let end = &mut ends[waypoint.location.index()];
        visits[*end as usize] = (waypoint.label, serial);
        *end += 1;
    }
    let mut ranks = vec![0; total as usize];
    let mut start = 0;
    for &end in &ends {
        let queue = &mut visits[start..end as usize];
        start = end as usize;
        queue.sort_unstable();
        for (rank, &(_, serial)) in (0..).zip(&*queue) {
            ranks[serial as usize] = rank;
        }
    }
    let mut ranks = ranks.into_iter();
    let rank = |path: &SharedPath| Path {
        locations: path.iter().map(|waypoint| waypoint.location).collect(),
        orders: ranks.by_ref().take(path.len()).collect(),
    };
    paths.iter().map(rank).collect()
}
