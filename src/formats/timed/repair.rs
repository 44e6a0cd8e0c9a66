//! A valid plan from routes of which some conflict, for a solve to start from.
//!
//! A plan has a path for every agent, so one whose route is dropped stands where no route passes.
//! That path does not serve its task, and the solver plans it afresh.

use super::route::{Route, Stay};
use crate::ids::LocationId;
use crate::map::Map;

/// Replaces the `dropped` routes, and drops more of them if there is no room to stand otherwise.
pub(super) fn stand_aside(map: &Map, routes: &[Route], dropped: &mut [bool]) -> Vec<Route> {
    let mut visits = vec![0_usize; map.location_count()];
    let mut kept: Vec<usize> = (0..routes.len()).filter(|&agent| !dropped[agent]).collect();
    for stay in kept.iter().flat_map(|&agent| &routes[agent]) {
        visits[stay.location.index()] += 1;
    }
    let mut room = visits.iter().filter(|&&count| count == 0).count();
    // The longest routes make the most room.
    kept.sort_by_key(|&agent| routes[agent].len());
    while room < routes.len() - kept.len()
        && let Some(agent) = kept.pop()
    {
        dropped[agent] = true;
        for stay in &routes[agent] {
            visits[stay.location.index()] -= 1;
            room += usize::from(visits[stay.location.index()] == 0);
        }
    }
    let mut unvisited = (0..).map(LocationId).zip(visits).filter(|&(_, count)| count == 0);
    let replace = |(route, &is_dropped): (&Route, &bool)| {
        // Only more agents than locations leave one without a place, and no plan holds those.
        match if is_dropped { unvisited.next() } else { None } {
            Some((location, _)) => vec![Stay { location, from: 0 }],
            None => route.clone(),
        }
    };
    routes.iter().zip(&*dropped).map(replace).collect()
}
