//! How the workers of a neighbourhood search agree on one plan: each has a copy of its own, and a
//! change joins the log only if its worker has seen every change before it.

use std::collections::VecDeque;

/// How many changes a plan has had.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Version(u64);

impl Version {
    pub fn next(self) -> Version {
        Version(self.0 + 1)
    }
}

pub(crate) struct CommitLog<Commit> {
    latest: VecDeque<Commit>,
    capacity: usize,
    version: Version,
}

impl<Commit> CommitLog<Commit> {
    /// It keeps the latest `capacity` commits.
    pub fn new(capacity: usize) -> Self {
        CommitLog { latest: VecDeque::new(), capacity, version: Version::default() }
    }

    pub fn version(&self) -> Version {
        self.version
    }

    /// Adds a commit that was made on the version `seen`, unless that is no longer the latest.
    #[must_use]
    pub fn append(&mut self, seen: Version, commit: Commit) -> bool {
        if seen != self.version {
            return false;
        }
        if self.latest.len() == self.capacity {
            self.latest.pop_front();
        }
        self.latest.push_back(commit);
        self.version = seen.next();
        true
    }

    /// Begins a version that no commit leads to, as when the whole plan is replaced.
    pub fn restart(&mut self) {
        self.latest.clear();
        self.version = self.version.next();
    }

    /// The commits after a version, oldest first. `None` if the log does not reach back that far.
    pub fn since(&self, seen: Version) -> Option<impl Iterator<Item = &Commit>> {
        let missed = usize::try_from(self.version.0 - seen.0).ok()?;
        Some(self.latest.range(self.latest.len().checked_sub(missed)?..))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stale_commit_is_refused_and_a_reader_learns_what_it_cannot_have() {
        let since = |log: &CommitLog<char>, seen| log.since(seen).map(String::from_iter);
        let (mut log, start) = (CommitLog::new(2), Version::default());
        assert!(log.append(start, 'a') && !log.append(start, 'x') && log.append(start.next(), 'b'));
        assert_eq!(since(&log, start).as_deref(), Some("ab"));
        assert!(log.append(log.version(), 'c'));
        assert_eq!(since(&log, start), None);
        assert_eq!(since(&log, start.next()).as_deref(), Some("bc"));
        let before = log.version();
        log.restart();
        assert_eq!(since(&log, before), None);
        assert_eq!(since(&log, log.version()).as_deref(), Some(""));
    }
}
