//! What a fleet writes down while it is recorded. `formats::recording` has the file.

use std::hash::{DefaultHasher, Hash, Hasher};

use serde::{Deserialize, Serialize};

use super::command::Command;
use super::state::FleetState;
use super::{Release, Settings, Snapshot};
use crate::error::FormatError;
use crate::ids::AgentId;
use crate::simulate::TracedMove;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Record {
    /// A planning call has taken its input. Other calls may come before its end.
    BeginPlan,
    /// The seconds that the call had, unless they were unlimited, and a digest of all releases afterwards.
    EndPlan(Option<f64>, u64),
    /// The robots whose releases were taken, and a digest of those.
    Take(Vec<AgentId>, u64),
    /// A drive that has been reported.
    Move(TracedMove),
    #[serde(untagged)]
    Command(Command),
}

impl Record {
    pub fn time_set(&self) -> Option<f64> {
        if let &Record::Command(Command::SetTime(time)) = self { Some(time) } else { None }
    }
}

/// A recording is in parts, and each part can be replayed by itself.
pub(crate) trait Journal: Send {
    fn begin_part(&mut self, snapshot: &Snapshot, settings: &Settings) -> Result<(), FormatError>;

    /// A failure is kept for [`Journal::finish`], since no call of the fleet may fail for it.
    fn write(&mut self, record: &Record);

    fn wants_new_part(&self) -> bool;

    fn finish(&mut self) -> Result<(), FormatError>;
}

/// Equal for releases that say the same.
pub(crate) fn digest<'a>(releases: impl IntoIterator<Item = &'a Release>) -> u64 {
    let mut hasher = DefaultHasher::new();
    for Release { robot, released, intended, stop, heading, until, .. } in releases {
        (robot, released.len(), stop, [heading, until].map(|own| own.map(f64::to_bits)))
            .hash(&mut hasher);
        released
            .iter()
            .chain(intended)
            .for_each(|node| (node.location, node.sequence).hash(&mut hasher));
    }
    hasher.finish()
}

impl FleetState {
    pub fn digest(&self) -> u64 {
        digest(&Vec::from_iter(self.robots.keys().filter_map(|&robot| self.release(robot).ok())))
    }
}
