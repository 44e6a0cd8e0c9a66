//! The record of a search in a plan file.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::solver::{Improvement, Outcome};

/// The figures of a search as a file records them. Any may be absent.
///
/// The file also lists the plan's measures. They are never read back: ask
/// [`Plan::measures`](crate::Plan::measures).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SavedStats {
    /// What made the plan, in words for a reader, such as `ECBS-POST`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    /// The [`Status::name`](crate::Status::name) of why it ended, perhaps of a later release.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<String>,
    /// The cost of the plan.
    pub cost: Option<f64>,
    /// No valid plan of the instance costs less than this.
    pub lower_bound: Option<f64>,
    /// `(cost - lower_bound) / cost`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gap: Option<f64>,
    /// The time from the start of the search to its first valid plan.
    pub first_plan_seconds: Option<f64>,
    /// The conflict-tree nodes expanded.
    pub nodes_expanded: Option<u64>,
    /// The time that the search took.
    pub search_seconds: Option<f64>,
    /// The work done, in the units of [`Options::work_limit`](crate::Options::work_limit).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub work: Option<u64>,
    /// Every improvement, from the first plan on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[serde(serialize_with = "write_history", deserialize_with = "read_history")]
    pub history: Vec<SavedImprovement>,
}

/// An [`Improvement`] as a file records it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SavedImprovement {
    /// When it was found, from the start of the search.
    pub seconds: Option<f64>,
    /// Its cost.
    pub cost: f64,
    /// The lower bound at that time.
    pub lower_bound: f64,
    /// The [`Source::name`](crate::Source::name) of what found it, perhaps of a later release.
    pub source: String,
}

impl SavedStats {
    /// Drops every reading of the clock, so that a reproducible solve gives the same bytes.
    pub fn clear_times(&mut self) {
        (self.first_plan_seconds, self.search_seconds) = (None, None);
        self.history.iter_mut().for_each(|entry| entry.seconds = None);
    }
}

impl From<&Outcome> for SavedStats {
    fn from(Outcome { status, stats, .. }: &Outcome) -> SavedStats {
        let save = |&Improvement { time, cost, lower_bound, source }| SavedImprovement {
            seconds: Some(time.as_secs_f64()),
            cost,
            lower_bound,
            source: source.name().into(),
        };
        SavedStats {
            solver: None,
            status: Some(status.name().into()),
            cost: stats.cost,
            lower_bound: Some(stats.lower_bound),
            gap: stats.gap(),
            first_plan_seconds: stats.first_plan_time.map(|time| time.as_secs_f64()),
            nodes_expanded: Some(stats.nodes_expanded),
            search_seconds: Some(stats.search_time.as_secs_f64()),
            work: Some(stats.work),
            history: stats.history.iter().map(save).collect(),
        }
    }
}

/// A history has thousands of entries. Columns name each field once, and more can be added.
#[derive(Default, Serialize, Deserialize)]
#[serde(expecting = "an object of history columns")]
struct Columns<Name> {
    seconds: Option<Vec<f64>>,
    cost: Vec<f64>,
    lower_bound: Vec<f64>,
    source: Vec<Name>,
}

fn write_history<S: Serializer>(history: &[SavedImprovement], to: S) -> Result<S::Ok, S::Error> {
    let columns = Columns {
        seconds: history.iter().map(|entry| entry.seconds).collect(),
        cost: history.iter().map(|entry| entry.cost).collect(),
        lower_bound: history.iter().map(|entry| entry.lower_bound).collect(),
        source: history.iter().map(|entry| &entry.source).collect(),
    };
    columns.serialize(to)
}

fn read_history<'text, D: Deserializer<'text>>(from: D) -> Result<Vec<SavedImprovement>, D::Error> {
    let Columns::<String> { seconds, cost, lower_bound, source } =
        Option::deserialize(from)?.unwrap_or_default();
    let times = seconds.as_ref().map_or(source.len(), Vec::len);
    if [times, cost.len(), lower_bound.len()] != [source.len(); 3] {
        return Err(D::Error::custom("the columns of the history differ in length"));
    }
    let entry = |(index, source): (usize, String)| SavedImprovement {
        seconds: seconds.as_ref().map(|seconds| seconds[index]),
        cost: cost[index],
        lower_bound: lower_bound[index],
        source,
    };
    Ok(source.into_iter().enumerate().map(entry).collect())
}
