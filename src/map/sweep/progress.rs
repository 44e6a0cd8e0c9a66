//! How far a sweep has come, so that it can be stopped and resumed.

#[derive(Default)]
pub(super) struct Progress {
    /// The passes that are finished.
    pub pass: usize,
    /// The rows or chunks of the next pass that are finished.
    pub position: usize,
    /// True if those have changed any cost.
    pub has_changed: bool,
    /// On a grid, for each row, whether it has yet to hear of a change above it, and of one below.
    pub is_stale: Vec<[bool; 2]>,
    /// On any other graph, for each node, the number of the pass that last changed it.
    pub changed_in: Vec<u32>,
}

impl Progress {
    pub fn begin_next_pass(&mut self) {
        self.pass += 1;
        self.position = 0;
        self.has_changed = false;
    }
}
