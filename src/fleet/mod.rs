//! A fleet at work: stops stream in, robots report, and planning only ever makes a valid plan better.
//!
//! ```
//! use std::time::Duration;
//!
//! use socbs::fleet::{Fleet, Placement, Settings, StopId, StopState};
//! use socbs::{AgentId, LocationId, Map, Stop};
//!
//! let map = Map::grid(4, 4, |_| true)?;
//! let fleet = Fleet::new(&map, &[Placement::at(LocationId(0))], &Settings::default())?;
//! fleet.add_stop(AgentId(0), StopId(7), Stop::at(LocationId(15)))?;
//! while fleet.stop_state(AgentId(0), StopId(7))? != StopState::Done {
//!     fleet.plan(Duration::from_millis(5))?;
//!     for release in fleet.take_releases() {
//!         // A real robot would drive there first.
//!         fleet.report(release.robot, release.last_released().sequence)?;
//!         if let Some(stop) = release.stop {
//!             fleet.report_done(release.robot, stop)?;
//!         }
//!     }
//! }
//! # Ok::<(), socbs::Error>(())
//! ```

mod advice;
mod blocker;
mod call;
mod clock;
mod closures;
mod command;
mod estimates;
mod figures;
mod gate_order;
mod gates;
mod handle;
mod inbox;
mod journal;
mod lane_fit;
mod outlook;
mod parking;
mod placement;
mod planner_state;
mod planning;
mod presence;
mod queries;
mod reason;
mod recording;
mod release;
mod reports;
mod restraint;
mod robot;
mod settings;
mod shift;
mod snapshot;
mod stall;
mod state;
mod stops;
mod tally;
mod track_index;
mod travel;

pub use blocker::Blocker;
pub(crate) use command::Command;
pub use figures::{Figures, OldestStop, RobotFigures};
pub use gates::{GateRequest, GateState};
pub use handle::{Fleet, PlanInForce};
pub(crate) use journal::{Journal, Record};
pub use placement::Placement;
pub use planning::{PlanOptions, PlanReport};
pub use queries::{Availability, Candidate};
pub use reason::Reason;
pub(crate) use recording::Replayer;
pub use release::{Node, Release};
pub use settings::{Method, Settings};
pub(crate) use shift::{Deed, Link};
pub use shift::{
    DoneJob, JobKind, JobPool, Occupation, PlaceTimes, Retraced, RobotTimes, Shift, ShiftEvent,
    ShiftReport, Shortage, SimulatedRobots, Span, UnservedStop, retrace,
};
pub(crate) use snapshot::SavedRobot;
pub use snapshot::{Recovery, Snapshot};
pub use stall::Stall;
pub use stops::{StopId, StopState};

pub use crate::ids::{AreaId, GateId};
pub use crate::map::{Along, Area};
pub use crate::window::Counters;
