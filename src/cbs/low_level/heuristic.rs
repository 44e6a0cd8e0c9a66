//! What the focal search knows of the way still to go.

use crate::cbs::problem::Problem;
use crate::cbs::route::{PoseCosts, Query, Remaining, RouteSearch};
use crate::ids::PoseId;
use crate::instance::{Aim, Position};
use crate::map::{DistanceTable, Space, TableKind};
use crate::routing::least_length;
use crate::work::{Halt, Meter};

pub(super) trait Heuristic {
    /// Whether [`Heuristic::resolve`] can know more than [`Heuristic::known`].
    const IS_LAZY: bool;
    /// What is known without searching further.
    fn known(&self, at: Position) -> Remaining;

    /// Searches on until a position's cost is known, or is known to exceed `limit`.
    fn resolve(&mut self, at: Position, limit: u64, meter: &mut Meter) -> Result<Remaining, Halt>;

    /// What a step pays for meeting others.
    fn meeting_cost(&self, space: &Space, from: PoseId, to: PoseId) -> u64;
}

impl<T: PoseCosts> Heuristic for RouteSearch<'_, T> {
    const IS_LAZY: bool = true;
    #[inline(always)]
    fn known(&self, at: Position) -> Remaining {
        RouteSearch::known(self, at)
    }

    #[inline]
    fn resolve(&mut self, at: Position, limit: u64, meter: &mut Meter) -> Result<Remaining, Halt> {
        RouteSearch::resolve(self, at, limit, meter)
    }

    #[inline(always)]
    fn meeting_cost(&self, space: &Space, from: PoseId, to: PoseId) -> u64 {
        self.pose_costs.on_leaving(space, from, to)
    }
}

/// Where meetings are free, the distance tables are the heuristic, and no route search is needed.
pub(super) struct Distances<'a> {
    /// By stage.
    legs: Vec<LegDistances<'a>>,
}

struct LegDistances<'a> {
    table: &'a DistanceTable,
    band: Option<&'a DistanceTable>,
    /// The price of a tick.
    movement: u64,
    /// The least cost and ticks of all that follows the leg.
    later_cost: u64,
    later_length: u32,
}

impl<'a> Distances<'a> {
    pub fn new(problem: &'a Problem, query: Query<'a>, meter: &mut Meter) -> Result<Self, Halt> {
        let course = problem.instance.course(query.agent);
        let (mut legs, mut later_cost, mut later_length) = (Vec::new(), 0u64, 0u32);
        for (stage, leg) in course.routed_legs().iter().enumerate().rev() {
            let table = problem.distances(leg, TableKind::To, meter)?;
            let movement = query.move_costs.at(course, stage as u32);
            let band = query.band.filter(|_| course.is_timed(stage as u32));
            if let Aim::Stop { dwell, .. } = leg.aim {
                later_length = later_length.saturating_add(dwell);
            }
            legs.push(LegDistances { table, band, movement, later_cost, later_length });
            let length = least_length(leg, table, TableKind::To);
            later_cost = later_cost.saturating_add(movement * u64::from(length));
            later_length = later_length.saturating_add(length);
        }
        legs.reverse();
        Ok(Distances { legs })
    }
}

impl Heuristic for Distances<'_> {
    const IS_LAZY: bool = false;
    #[inline(always)]
    fn known(&self, Position { pose, stage }: Position) -> Remaining {
        let Some(leg) = self.legs.get(stage as usize) else {
            return Remaining::Exactly { cost: 0, length: 0 };
        };
        let distance = leg.table.at(pose);
        if distance == DistanceTable::UNREACHABLE || leg.band.is_some_and(|band| band.at(pose) > 0)
        {
            return Remaining::NoRoute;
        }
        Remaining::Exactly {
            cost: leg.later_cost.saturating_add(leg.movement * u64::from(distance)),
            length: leg.later_length.saturating_add(distance),
        }
    }

    #[inline(always)]
    fn resolve(&mut self, at: Position, _: u64, _: &mut Meter) -> Result<Remaining, Halt> {
        Ok(self.known(at))
    }

    #[inline(always)]
    fn meeting_cost(&self, _: &Space, _: PoseId, _: PoseId) -> u64 {
        0
    }
}
