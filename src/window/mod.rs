//! Planning for a fleet at work: orders for a sliding window, past which each robot rests and is
//! priced by its way still to go (Li et al., 2021).
//!
//! A call carries the routes in force over, extends them, perhaps rescues one robot, and improves
//! them until its time is up. Each stage leaves a valid plan, so a call cannot fail as a whole.

mod bays;
mod brief;
mod call;
mod carry;
mod customs;
mod draft;
mod extend;
mod flows;
mod guide;
mod guides;
mod improve;
mod mover;
mod record;
mod rescue;
mod roads;
mod search;
mod timetable;

pub(crate) use brief::{
    AGENDA, Agenda, Brief, Errand, Footing, Outlook, Place, Route, Situation, Stride,
};
pub(crate) use call::{Planner, PlannerSettings};
pub(crate) use roads::{Barrier, Scale};
