//! The order of a queue.
//!
//! Robots that were admitted before come first, and then the others by their arrival and their
//! wait. But a robot that stands in the path of another goes before it. On a one-way lane it would
//! otherwise be pushed past the entrance.

use super::frontier::{Applicant, Frontier};
use crate::ids::PoseId;

/// One applicant's claim to a place in a queue.
pub(super) struct Candidate<Queue> {
    /// An index into the applicants.
    pub index: usize,
    pub queue: Queue,
    /// The earlier goes first.
    pub due: i64,
    pub was_admitted: bool,
    /// Its path toward the entrance, as far as it matters.
    pub path: Vec<PoseId>,
}

/// The indices of the candidates, from the first in line.
pub(super) fn line_up<Queue: PartialEq>(
    frontier: Frontier,
    applicants: &[Applicant],
    candidates: &[Candidate<Queue>],
) -> Vec<usize> {
    let own_key = |candidate: &Candidate<Queue>| (!candidate.was_admitted, candidate.due);
    let mut keys = Vec::from_iter(candidates.iter().map(own_key));
    let mut order = Vec::from_iter(0..candidates.len());
    order.sort_by_key(|&number| keys[number]);
    let mut numbers = vec![None; frontier.draft.robot_count()];
    for (number, candidate) in candidates.iter().enumerate() {
        numbers[applicants[candidate.index].id.index()] = Some(number);
    }
    for &number in &order {
        let (candidate, (is_new, time)) = (&candidates[number], keys[number]);
        for (ahead, &pose) in (1..).zip(&candidate.path) {
            let holder = frontier.draft.departure(applicants[candidate.index].id, pose).err();
            let rival = holder.and_then(|holder| numbers[holder.index()]);
            if let Some(rival) = rival.filter(|&rival| candidates[rival].queue == candidate.queue) {
                keys[rival] = keys[rival].min((is_new, time - ahead));
            }
        }
    }
    order.sort_by_key(|&number| keys[number]);
    order.into_iter().map(|number| candidates[number].index).collect()
}
