//! The search over timesteps and its tables, as the conflict tree uses them.

use std::rc::Rc;
use std::sync::Arc;

use super::avoidance::AvoidanceTable;
use super::clock::Clock;
use super::conflict::find_conflicts;
use super::constraint::{Constraint, ConstraintTable, Kind};
use super::frontier::Frontier;
use super::search::{FocalSearch, Query};
use super::visit::{TimedVisit, to_waypoints};
use crate::baseline::conflict::Conflict;
use crate::baseline::low_level::{LowLevel, Request, Settings, TimedPath};
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::routing::Tables;
use crate::tpg::SharedPath;
use crate::work::{Budget, Halt, Lease, Meter};

/// The instance must be plain, and every edge must have length 1.
pub(crate) struct DiscretePlanner<'a> {
    instance: &'a Instance,
    /// The distances to each agent's goal.
    tables: &'a Tables,
    clock: Clock,
    search: FocalSearch,
    avoidance: AvoidanceTable,
    constraints: ConstraintTable,
}

impl<'a> DiscretePlanner<'a> {
    pub fn new(
        instance: &'a Instance,
        tables: &'a Tables,
        clock: Clock,
        settings: Settings,
        budget: &Arc<Budget>,
    ) -> Self {
        let locations = instance.map().location_count();
        let frontier = Frontier::new(locations, settings.suboptimality);
        DiscretePlanner {
            instance,
            tables,
            clock,
            search: FocalSearch::new(clock, frontier, settings.seed, Lease::new(budget)),
            avoidance: AvoidanceTable::new(locations, instance.agent_count()),
            constraints: ConstraintTable::new(locations),
        }
    }
}

impl LowLevel for DiscretePlanner<'_> {
    type Visit = TimedVisit;
    type Constraint = Constraint;

    const HAS_FLEX: bool = false;

    fn root_order(&self) -> Vec<AgentId> {
        self.instance.agents().collect()
    }

    fn placeholder(&mut self, agent: AgentId, _: &mut Meter) -> Result<Rc<[TimedVisit]>, Halt> {
        let location = self.instance.course(agent).start;
        Ok(Rc::new([TimedVisit { location, from: 0, until: 0 }]))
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
        let course = self.instance.course(request.agent);
        let targets = &course.last_leg().targets;
        let goal = targets.poses[0];
        self.constraints.load(request.agent, goal, constraints);
        let query = Query {
            start: course.start,
            goal,
            edges: self.instance.space().outgoing(),
            to_goal: self.tables.of(targets),
            constraints: &self.constraints,
            others: &self.avoidance,
            // It came from this search, whose costs have 32 bits.
            lower_bound: request.lower_bound as u32,
        };
        self.search.plan(&query, meter)
    }

    fn find_conflicts(
        &self,
        agent: AgentId,
        visits: &[TimedVisit],
        conflicts: &mut Vec<Conflict<Constraint>>,
    ) {
        find_conflicts(agent, visits, &self.avoidance, self.clock, conflicts);
    }

    fn violator(&self, constraint: Constraint) -> Option<AgentId> {
        let Kind::Yield { owner } = constraint.kind else { return None };
        let mut visitors = self.avoidance.at(constraint.location).iter();
        visitors
            .find(|visitor| visitor.agent != owner && visitor.until >= constraint.timestep)
            .map(|visitor| visitor.agent)
    }

    fn convert(visits: &[TimedVisit]) -> SharedPath {
        to_waypoints(visits)
    }
}
