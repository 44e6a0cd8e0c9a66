//! What one planning call did, in numbers.

/// What a planning call did. Each is 0 if it planned nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// The robots in the new plan.
    pub robots: u64,
    /// Those of them that wait in a queue.
    pub queued: u64,
    /// Those that move to clear the way for a stalled robot, and that robot.
    pub in_rescues: u64,
    /// The tables that it finished, each of which leads robots to one stop.
    pub tables: u64,
    /// The groups of robots that it planned again.
    pub attempts: u64,
    /// Those of them whose delay it lessened.
    pub improvements: u64,
}
