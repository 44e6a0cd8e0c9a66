//! An improvement, as the callback and the history lend it out.

use std::ffi::{c_int, c_void};
use std::mem::MaybeUninit;

use super::arguments::{enumerator, output, required};
use super::result::{boundary, socbs_result};
use crate::solver::{Improvement, Source};

/// A plan that was cheaper than any before it. It is only ever lent, so never free it.
pub struct socbs_improvement(pub(super) Improvement);

/// Hears of an improvement, which lasts until it returns. Return 0 to go on, or anything else to
/// end the solve with SOCBS_STATUS_CANCELLED. It must not throw or `longjmp`.
pub type socbs_improvement_callback =
    Option<extern "C" fn(improvement: &socbs_improvement, user_data: *mut c_void) -> c_int>;

/// The kind of search that found a plan.
#[repr(u32)]
pub enum socbs_source {
    /// The search over joint configurations, which finds a first plan at any density.
    SOCBS_SOURCE_CONFIGURATIONS = 1,
    /// A conflict tree over the whole fleet, after it had expanded nodes.
    SOCBS_SOURCE_FLEET_TREE = 2,
    /// A conflict tree over a few agents that meet.
    SOCBS_SOURCE_GROUP_TREE = 3,
    /// A conflict tree over one agent.
    SOCBS_SOURCE_AGENT_TREE = 4,
    /// The conflict tree of a baseline, whose plan was converted.
    SOCBS_SOURCE_BASELINE = 5,
    /// An earlier plan, repaired where it no longer served.
    SOCBS_SOURCE_WARM_START = 6,
    /// The routes of traffic assignment, along which PIBT sent the agents.
    SOCBS_SOURCE_TRAFFIC_ASSIGNMENT = 7,
    /// The root of the whole fleet's tree, which had no conflict.
    SOCBS_SOURCE_FLEET_ROOT = 8,
    /// The root of the whole fleet's tree, whose conflicts PIBT settled by pushing agents aside.
    SOCBS_SOURCE_FOLLOWED_ROOT = 9,
}

/// A figure of an improvement.
#[repr(u32)]
pub enum socbs_figure {
    /// When it was found, from the start of the solve.
    SOCBS_FIGURE_SECONDS = 1,
    /// Its cost.
    SOCBS_FIGURE_COST = 2,
    /// The lower bound at that time.
    SOCBS_FIGURE_LOWER_BOUND = 3,
    /// `(cost - lower_bound) / cost` at that time.
    SOCBS_FIGURE_GAP = 4,
}

/// The value that a `socbs_figure` names.
///
/// Thread-safe. Errors: SOCBS_ERROR_ARGUMENT for an unknown `figure`.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_improvement_figure(
    improvement: Option<&socbs_improvement>,
    figure: u32,
    value: Option<&mut MaybeUninit<f64>>,
) -> socbs_result {
    boundary(|| {
        output(value, "value", || {
            let better = &required(improvement, "improvement")?.0;
            let figures = [
                (socbs_figure::SOCBS_FIGURE_SECONDS as u32, better.time.as_secs_f64()),
                (socbs_figure::SOCBS_FIGURE_COST as u32, better.cost),
                (socbs_figure::SOCBS_FIGURE_LOWER_BOUND as u32, better.lower_bound),
                (socbs_figure::SOCBS_FIGURE_GAP as u32, better.gap()),
            ];
            enumerator(figure, "socbs_figure", &figures)
        })
    })
}

/// What found the improvement.
///
/// Thread-safe. No errors of its own.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_improvement_source(
    improvement: Option<&socbs_improvement>,
    source: Option<&mut MaybeUninit<socbs_source>>,
) -> socbs_result {
    boundary(|| {
        output(source, "source", || {
            Ok(match required(improvement, "improvement")?.0.source {
                Source::Configurations => socbs_source::SOCBS_SOURCE_CONFIGURATIONS,
                Source::FleetTree => socbs_source::SOCBS_SOURCE_FLEET_TREE,
                Source::GroupTree => socbs_source::SOCBS_SOURCE_GROUP_TREE,
                Source::AgentTree => socbs_source::SOCBS_SOURCE_AGENT_TREE,
                Source::WarmStart => socbs_source::SOCBS_SOURCE_WARM_START,
                Source::Baseline => socbs_source::SOCBS_SOURCE_BASELINE,
                Source::TrafficAssignment => socbs_source::SOCBS_SOURCE_TRAFFIC_ASSIGNMENT,
                Source::FleetRoot => socbs_source::SOCBS_SOURCE_FLEET_ROOT,
                Source::FollowedRoot => socbs_source::SOCBS_SOURCE_FOLLOWED_ROOT,
            })
        })
    })
}
