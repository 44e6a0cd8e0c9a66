//! The safe-interval search and its tables, as the conflict tree uses them.
//!
//! Each call searches twice. The first search ignores the other agents, and so finds the true least
//! cost under the constraints. The second avoids the others, within the limit that this cost sets.

use std::rc::Rc;
use std::sync::Arc;

use fixedbitset::FixedBitSet;

use super::avoidance::AvoidanceTable;
use super::conflict::find_conflicts;
use super::constraint::{Constraint, ConstraintTable, Kind};
use super::heuristic::Heuristic;
use super::root;
use super::search::{IntervalSearch, Query};
use super::timeline::Surroundings;
use super::visit::{FOREVER, Time, TimedVisit, holds, to_waypoints};
use crate::baseline::conflict::Conflict;
use crate::baseline::focal::focal_bound;
use crate::baseline::low_level::{LowLevel, Request, Settings, TimedPath};
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::routing::Tables;
use crate::tpg::SharedPath;
use crate::work::{Budget, Halt, Lease, Meter};

/// Later than any real time, but too early to wait for a placeholder or for [`FOREVER`].
const NO_LIMIT: Time = FOREVER / 4;

/// One path may take a quarter of the room that the others leave. Of a tenth, a quarter and a half,
/// that solved the most of eight crowded instances.
const FLEX_DIVISOR: u64 = 4;

/// A path costs the time of its last arrival, times the agent's priority.
pub(crate) struct IntervalPlanner<'a> {
    instance: &'a Instance,
    /// By agent.
    heuristics: Vec<Heuristic<'a>>,
    station_users: FixedBitSet,
    suboptimality: f64,
    search: IntervalSearch,
    avoidance: AvoidanceTable<'a>,
    constraints: ConstraintTable,
}

impl<'a> IntervalPlanner<'a> {
    /// The tables must have the distances to the end of each leg.
    pub fn new(
        instance: &'a Instance,
        tables: &'a Tables,
        settings: Settings,
        budget: &Arc<Budget>,
    ) -> Self {
        let (space, courses) = (instance.space(), instance.courses());
        IntervalPlanner {
            instance,
            heuristics: courses.iter().map(|course| Heuristic::new(course, tables)).collect(),
            station_users: root::station_users(instance),
            suboptimality: settings.suboptimality,
            search: IntervalSearch::new(space.pose_count(), settings.seed, Lease::new(budget)),
            avoidance: AvoidanceTable::new(space),
            constraints: ConstraintTable::new(space.patch_count()),
        }
    }

    /// The most that a path may cost, if none costs less than `least`.
    ///
    /// The suboptimality bounds only the sum, so an agent may use the room that others leave
    /// (flex distribution: Chan, Li, Gange, Harabor, Stuckey and Koenig, 2022).
    fn cost_limit(&self, request: Request, least: u64) -> u64 {
        let lower_bound = request.others_lower_bound.saturating_add(least);
        let room = focal_bound(lower_bound, self.suboptimality).saturating_sub(request.others_cost);
        let own = focal_bound(least, self.suboptimality);
        // The root lends nothing, or its first agents would spend the room that repairs need.
        let flex = if request.is_root { 0 } else { room.saturating_sub(own) / FLEX_DIVISOR };
        room.min(own + flex).max(least)
    }

    /// Searches under the constraints that are loaded. Other agents count if they come before
    /// `horizon`.
    fn search(
        &mut self,
        agent: AgentId,
        latest_finish: Time,
        horizon: Time,
        meter: &mut Meter,
    ) -> Result<Option<Vec<TimedVisit>>, Halt> {
        let surroundings = Surroundings {
            space: self.instance.space(),
            constraints: &self.constraints,
            others: &self.avoidance,
            horizon,
        };
        let course = self.instance.course(agent);
        let heuristic = &self.heuristics[agent.index()];
        self.search.run(&Query { course, heuristic, surroundings, latest_finish }, meter)
    }

    /// The path that ends soonest, whatever the others do.
    fn quickest(
        &mut self,
        agent: AgentId,
        meter: &mut Meter,
    ) -> Result<Option<Vec<TimedVisit>>, Halt> {
        self.search(agent, NO_LIMIT, 0, meter)
    }
}

impl LowLevel for IntervalPlanner<'_> {
    type Visit = TimedVisit;
    type Constraint = Constraint;

    const HAS_FLEX: bool = true;

    fn root_order(&self) -> Vec<AgentId> {
        root::order(self.instance, &self.heuristics)
    }

    /// An agent that rested on the way to or from a shared station would shut the others out.
    fn placeholder(&mut self, agent: AgentId, meter: &mut Meter) -> Result<Rc<[TimedVisit]>, Halt> {
        let mut poses = Vec::new();
        if self.station_users.contains(agent.index())
            && let Some(visits) = self.quickest(agent, meter)?
        {
            poses = root::round_trip(self.instance.space(), &visits, meter)?;
        }
        Ok(root::placeholder(self.instance, agent, &poses))
    }

    fn reserve(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        self.avoidance.reserve(agent, visits);
    }

    fn release(&mut self, agent: AgentId, visits: &[TimedVisit]) {
        self.avoidance.release(agent, visits);
    }

    fn table_bytes(&self) -> usize {
        self.avoidance.bytes()
    }

    fn plan(
        &mut self,
        request: Request,
        constraints: impl Iterator<Item = Constraint>,
        meter: &mut Meter,
    ) -> Result<Option<TimedPath<TimedVisit>>, Halt> {
        let agent = request.agent;
        meter.spend(self.constraints.load(agent, constraints) as u64)?;
        let priority = u64::from(self.instance.course(agent).priority);
        let finish = |visits: &[TimedVisit]| visits.last().map_or(0, |last| last.arrival);
        let cost = |visits: &[TimedVisit]| finish(visits).saturating_mul(priority);

        let Some(quickest) = self.quickest(agent, meter)? else { return Ok(None) };
        let lower_bound = cost(&quickest);
        let latest_finish = (self.cost_limit(request, lower_bound) / priority).min(NO_LIMIT);
        // If there is only one place to end, whoever comes there later is in the way of every path.
        let horizon = if self.instance.sure_end(agent).is_some() { latest_finish } else { FOREVER };
        let visits = self.search(agent, latest_finish, horizon, meter)?.unwrap_or(quickest);
        Ok(Some(TimedPath { cost: cost(&visits), lower_bound, visits: visits.into() }))
    }

    fn find_conflicts(
        &self,
        agent: AgentId,
        visits: &[TimedVisit],
        conflicts: &mut Vec<Conflict<Constraint>>,
    ) {
        find_conflicts(agent, holds(self.instance.space(), visits), &self.avoidance, conflicts);
    }

    fn violator(&self, constraint: Constraint) -> Option<AgentId> {
        let Kind::Yield { owner } = constraint.kind else { return None };
        let mut visitors = self.avoidance.at(constraint.patch).iter();
        visitors
            .find(|visitor| visitor.agent != owner && visitor.interval.until > constraint.time)
            .map(|visitor| visitor.agent)
    }

    fn convert(visits: &[TimedVisit]) -> SharedPath {
        to_waypoints(visits)
    }
}
