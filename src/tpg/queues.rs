//! The visits of each patch, first to last.

use super::pace::Pace;
use super::{Label, Path, PlanError, Visit, Waypoint};
use crate::ids::{AgentId, PatchId};
use crate::map::{Map, Space};

#[derive(Debug)]
pub(super) struct Queues {
    pub offsets: Vec<u32>,
    pub visits: Vec<Visit>,
}

impl Queues {
    /// From ranks, which must number the visits of each location from 0.
    pub fn of_ranks(map: &Map, paths: &[Path]) -> Result<Queues, PlanError> {
        const VACANT: Visit = Visit { agent: AgentId(u32::MAX), step: 0 };
        let locations = paths.iter().flat_map(|path| &path.locations);
        let offsets = offsets(map.location_count(), locations.map(|location| PatchId(location.0)));
        let mut visits = vec![VACANT; offsets[map.location_count()] as usize];
        for (agent, path) in (0..).map(AgentId).zip(paths) {
            for (step, (&location, &order)) in (0..).zip(path.locations.iter().zip(&path.orders)) {
                let ends = &offsets[location.index()..location.index() + 2];
                let queue = &mut visits[ends[0] as usize..ends[1] as usize];
                let visits = queue.len();
                let place = || map.place(location);
                let Some(slot) = queue.get_mut(order as usize) else {
                    return Err(PlanError::OrderOutOfRange {
                        agent,
                        order,
                        place: place(),
                        visits,
                    });
                };
                if *slot != VACANT {
                    let first = slot.agent;
                    return Err(PlanError::SharedOrder {
                        first,
                        second: agent,
                        order,
                        place: place(),
                    });
                }
                *slot = Visit { agent, step };
            }
        }
        Ok(Queues { offsets, visits })
    }

    /// From labels. Equal ones go by agent and then by step.
    pub fn of_labels<Reason>(
        space: &Space,
        paths: &[impl AsRef<[Waypoint]>],
        pace: &mut Pace<Reason>,
    ) -> Result<Queues, Reason> {
        let mut ends = vec![0u32; space.patch_count() + 1];
        for waypoint in paths.iter().flat_map(AsRef::as_ref) {
            for patch in space.patches(waypoint.pose).iter() {
                ends[patch.index() + 1] += 1;
            }
        }
        accumulate(&mut ends);
        let offsets = ends.clone();
        // Filling moves each entry of `ends` from the start of its patch's visits to their end.
        let mut labelled = vec![(Label::START, Visit::default()); ends[ends.len() - 1] as usize];
        for (agent, path) in (0..).map(AgentId).zip(paths) {
            for (step, waypoint) in (0..).zip(path.as_ref()) {
                for patch in space.patches(waypoint.pose).iter() {
                    let end = &mut ends[patch.index()];
                    labelled[*end as usize] = (waypoint.label, Visit { agent, step });
                    *end += 1;
                }
            }
            pace.note(path.as_ref().len())?;
        }
        for bounds in offsets.windows(2).filter(|bounds| bounds[1] - bounds[0] > 1) {
            labelled[bounds[0] as usize..bounds[1] as usize].sort_unstable();
            pace.note((bounds[1] - bounds[0]) as usize)?;
        }
        Ok(Queues { offsets, visits: labelled.into_iter().map(|(_, visit)| visit).collect() })
    }

    #[inline]
    pub fn at(&self, patch: PatchId) -> &[Visit] {
        let index = patch.index();
        &self.visits[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// By patch.
    pub fn iter(&self) -> impl Iterator<Item = &[Visit]> {
        self.offsets.windows(2).map(|ends| &self.visits[ends[0] as usize..ends[1] as usize])
    }
}

fn offsets(patch_count: usize, visited: impl Iterator<Item = PatchId>) -> Vec<u32> {
    let mut offsets = vec![0; patch_count + 1];
    for patch in visited {
        offsets[patch.index() + 1] += 1;
    }
    accumulate(&mut offsets);
    offsets
}

fn accumulate(counts: &mut [u32]) {
    let mut total = 0;
    for count in counts {
        total += *count;
        *count = total;
    }
}
