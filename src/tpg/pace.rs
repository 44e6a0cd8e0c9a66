//! Asking now and then whether to go on with a validation.

/// Visits between two polls.
const INTERVAL: usize = 4096;

pub(super) struct Pace<'a, Reason> {
    poll: &'a dyn Fn() -> Result<(), Reason>,
    visits: usize,
}

impl<'a, Reason> Pace<'a, Reason> {
    pub fn new(poll: &'a dyn Fn() -> Result<(), Reason>) -> Self {
        Pace { poll, visits: 0 }
    }

    #[inline]
    pub fn note(&mut self, visits: usize) -> Result<(), Reason> {
        self.visits += visits;
        if self.visits < INTERVAL {
            return Ok(());
        }
        self.visits = 0;
        (self.poll)()
    }
}
