//! One plan from its three parts: the committed moves, what the search found, and the tails.

use super::commitment::Commitment;
use super::cut_off::Tail;
use crate::error::Error;
use crate::ids::LocationId;
use crate::map::Map;
use crate::tpg::{Path, Plan};

/// At each location, the visits of one part all come before those of the next. Validates the whole.
pub(super) fn join(
    map: &Map,
    commitments: &[Commitment],
    onward: &Plan,
    tails: &[Tail],
) -> Result<Plan, Error> {
    let mut paths = Vec::with_capacity(commitments.len());
    let mut committed = Vec::new();
    for (index, Commitment { visits, .. }) in commitments.iter().enumerate() {
        for (step, &(location, place)) in visits.iter().enumerate() {
            committed.push((place, location, index, step));
        }
        let locations = visits.iter().map(|&(location, _)| location).collect();
        paths.push(Path { locations, orders: vec![0; visits.len()] });
    }
    committed.sort_unstable();
    // By location, the visits of the parts so far.
    let mut ahead = vec![0; map.location_count()];
    for (_, location, index, step) in committed {
        paths[index].orders[step] = ahead[location.index()];
        ahead[location.index()] += 1;
    }

    // The visit on the line is in both parts.
    for commitment in commitments {
        ahead[commitment.task.start.index()] -= 1;
    }
    for (path, Path { locations, orders }) in paths.iter_mut().zip(onward.paths()) {
        let order = |(location, order): (&LocationId, &u32)| ahead[location.index()] + order;
        path.locations.extend(&locations[1..]);
        path.orders.extend(locations.iter().zip(orders).skip(1).map(order));
    }

    for Tail { index, route } in tails {
        for &location in &route[1..] {
            let searched = onward.visits_at(location).len() as u32;
            paths[*index].locations.push(location);
            paths[*index].orders.push(ahead[location.index()] + searched);
            ahead[location.index()] += 1;
        }
    }
    Plan::new(map, paths).map_err(|cause| {
        Error::Internal(format!("the new plan does not fit the released moves: {cause}"))
    })
}
