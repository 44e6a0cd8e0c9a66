//! The bound of a focal search (Pearl and Kim, 1982), at either level.

/// The greatest cost in a focal list whose lower bound is `least`.
pub(super) fn focal_bound(least: u64, suboptimality: f64) -> u64 {
    ((least as f64 * suboptimality) as u64).max(least)
}
