//! Rolling-horizon planning for a fleet at work (RHCR, Li et al., 2021). Conflicts are resolved
//! within a window of time. Past it each robot rests, and a heuristic prices the rest of its trip.
//!
//! Begin at [`Planner::plan`]. A call carries the routes in force over, decides who may go into
//! stations and tight places, perhaps clears the way for one stalled robot, extends the routes by
//! PIBT, and improves them by neighbourhood search until its time is up. Each stage leaves a valid plan, so a call cannot fail as a whole.

mod admission;
mod barriers;
mod call;
mod carry_over;
mod commit;
mod counters;
mod diversion;
mod draft;
mod extend;
mod goal;
mod graph;
mod heuristic;
mod heuristic_cache;
mod history;
mod improve;
mod input;
mod lateness;
mod leg;
mod length;
mod planner;
mod rescue;
mod reservations;
mod robot;
mod route;
mod sipp;
mod sweeper;
mod table_builder;
mod ticket;
mod time;

pub(crate) use barriers::Barrier;
pub use counters::Counters;
pub(crate) use goal::{GOAL_LOOKAHEAD, Goal, GoalQueue, GoalStatus};
pub(crate) use input::{PlanningInput, RobotInput, RouteProgress, Start};
pub(crate) use planner::{Planner, PlannerSettings};
pub(crate) use route::{TimedStep, WindowRoute};
pub(crate) use time::TimeScale;
