//! The limits of one call, the metering of its work, and its pool of workers.

mod budget;
mod commit_log;
mod pool;
mod throttle;

pub use budget::CancelToken;
pub(crate) use budget::{Budget, Halt, Lease, Limits, Meter};
pub(crate) use commit_log::{CommitLog, Version};
pub(crate) use pool::{PoolError, WorkerContext, run_in_parallel, run_workers, worker_count};
pub(crate) use throttle::{NAP, Tally, Throttle};
