//! Jobs whose stops share long lists of locations, such as the nodes of a station.
//!
//! A [`Stop`] owns its list, so a million stops at one station would hold a million copies.

use std::sync::Arc;

use super::{Job, Stop};
use crate::ids::LocationId;

/// An abridged stop keeps so many of its locations, which still shows that it has a choice.
const KEPT: usize = 2;

/// The whole lists of one job's abridged stops.
#[derive(Clone, Default)]
pub(crate) struct SharedLists {
    /// Each with the index of its stop, ascending.
    lists: Vec<(usize, Arc<[LocationId]>)>,
}

impl SharedLists {
    /// Adds a stop at any of these locations to a job, abridged if they are many.
    pub fn push_stop(&mut self, job: &mut Job, stop: Stop, locations: &Arc<[LocationId]>) {
        if locations.len() > KEPT {
            self.lists.push((job.stops.len(), Arc::clone(locations)));
        }
        let locations = locations.iter().copied().take(KEPT).collect();
        job.stops.push(Stop { locations, ..stop });
    }

    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    /// `None` if the stop is not abridged.
    pub fn of_stop(&self, index: usize) -> Option<&[LocationId]> {
        let place = self.lists.binary_search_by_key(&index, |&(own, _)| own).ok()?;
        Some(&self.lists[place].1)
    }

    /// A stop of the job, with all its locations.
    pub fn whole_stop(&self, job: &Job, index: usize) -> Option<Stop> {
        let stop = job.stops.get(index)?;
        let locations = self.of_stop(index).unwrap_or(&stop.locations).to_vec();
        Some(Stop { locations, ..*stop })
    }

    pub fn whole_job(&self, job: &Job) -> Job {
        let mut whole = job.clone();
        for (index, locations) in &self.lists {
            whole.stops[*index].locations = locations.to_vec();
        }
        whole
    }
}
