//! All that a master control knows of one vehicle.
//!
//! Whatever goes wrong, the remedy is the same: keep the base reserved, cancel the order, wait until
//! the vehicle stands, tell the fleet where it is found, and send a new order from there.

mod hearing;
mod ordering;
mod phase;
mod settling;

pub(super) use phase::{Channel, Context, Outbox};
