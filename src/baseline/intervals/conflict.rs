//! Finds the conflicts of one path, each as the branches that resolve it.

use super::avoidance::{AvoidanceTable, Reservation};
use super::constraint::{Constraint, Kind};
use super::visit::{FOREVER, Interval};
use crate::baseline::conflict::{Branch, Conflict};
use crate::ids::{AgentId, PatchId};

/// Adds one conflict for each agent in the table that holds a patch at the same time as this one.
///
/// One encounter takes in any number of patches, so pairs of agents are the better measure of how
/// far a node is from a plan.
pub(super) fn find_conflicts(
    agent: AgentId,
    holds: impl Iterator<Item = (PatchId, Interval)>,
    table: &AvoidanceTable,
    conflicts: &mut Vec<Conflict<Constraint>>,
) {
    let mut found = Vec::new();
    for (patch, interval) in holds {
        let own = Reservation { agent, interval };
        for &other in table.at(patch) {
            if other.agent != agent && other.interval.overlaps(interval) {
                found.push((other.agent, branches(patch, own, other)));
            }
        }
    }
    found.sort_by_key(|(other, [first, _])| (*other, first.rank()));
    found.dedup_by_key(|(other, _)| *other);
    conflicts.extend(found.into_iter().map(|(_, branches)| Conflict::new(branches)));
}

/// Splits on the last tick that two overlapping holds share, so that one who gives way by waiting
/// waits out the whole overlap. If one of the agents has finished on the patch, this is target
/// reasoning (Li, Gange, Harabor, Stuckey, Ma and Koenig, 2020).
fn branches(patch: PatchId, one: Reservation, other: Reservation) -> [Constraint; 2] {
    let mut pair = [one, other];
    pair.sort_by_key(|hold| (hold.interval.until, hold.interval.from));
    let [leaver, stayer] = pair;
    let time = match leaver.interval.until {
        FOREVER => stayer.interval.from,
        until => until - 1,
    };
    let branch = |hold: Reservation, kind| Constraint { agent: hold.agent, patch, time, kind };
    if stayer.interval.until == FOREVER {
        [branch(stayer, Kind::FinishAfter), branch(leaver, Kind::Yield { owner: stayer.agent })]
    } else {
        [branch(stayer, Kind::KeepOff), branch(leaver, Kind::KeepOff)]
    }
}
