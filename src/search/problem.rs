//! What every search of one solve shares: the instance, its prices and its distance tables.

use std::sync::{Arc, OnceLock};

use crate::budget::{Meter, Stop};
use crate::execute::DelayModel;
use crate::ids::AgentId;
use crate::instance::Instance;
use crate::map::{Direction, DistanceTable};
use crate::tpg::CostModel;

/// The cost model in whole numbers. These steer the searches; plans are judged by the exact model.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// The price of a unit of length, in route units.
    pub movement: u64,
    /// The price of a unit of coordination, in route units.
    pub coordination: u64,
    /// Points in a route unit. Routes use the coarsest unit that fits, which keeps buckets dense.
    pub route_unit: u64,
    /// The price of a step of waiting, in points.
    pub waiting: u64,
    /// The most by which rounding has multiplied a weight. Infinite if moves are really free.
    overrating: f64,
}

impl Rates {
    /// Points in one unit of cost.
    pub const POINTS: f64 = 1000.0;

    /// The most points that a search may count for a path whose true cost is within `allowance`.
    pub fn ceiling(&self, allowance: f64) -> u64 {
        // Waiting that is really free is still counted, as a tie-break.
        let tie_breaks = if self.waiting == 1 { Self::POINTS } else { 0.0 };
        (allowance.max(f64::MIN_POSITIVE) * Self::POINTS * self.overrating + tie_breaks).round()
            as u64
    }

    fn new(model: &CostModel) -> Rates {
        // Moves and waits always cost a little, or a path would wander and wait at random.
        let movement = (((1.0 - model.weight) * 100.0).round() as u64).max(1);
        let coordination =
            ((model.weight * 100.0).round() as u64).max(u64::from(model.weight > 0.0));
        let divides_both = |divisor: &u64| {
            movement.is_multiple_of(*divisor) && coordination.is_multiple_of(*divisor)
        };
        let divisor = (1..=movement).rev().find(divides_both).unwrap_or(1);
        let overrating =
            |rate: u64, weight: f64| if rate == 0 { 1.0 } else { rate as f64 / (100.0 * weight) };
        Rates {
            overrating: overrating(movement, 1.0 - model.weight)
                .max(overrating(coordination, model.weight))
                .max(1.0),
            movement: movement / divisor,
            coordination: coordination / divisor,
            route_unit: divisor * 10,
            waiting: ((model.wait_weight * Self::POINTS).round() as u64).max(1),
        }
    }
}

/// The runs under random delays that every worker judges its plans by.
#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub delays: DelayModel,
    pub runs: usize,
    pub seed: u64,
}

pub(crate) struct Problem<'a> {
    pub instance: &'a Instance,
    pub model: CostModel,
    pub rates: Rates,
    /// What judges a plan under the `delay` objective.
    pub sampling: Option<Sampling>,
    /// Routes are searched from the goal backwards, so their guide is the distance from the start.
    from_starts: Vec<OnceLock<Arc<DistanceTable>>>,
}

impl<'a> Problem<'a> {
    pub fn new(instance: &'a Instance, model: CostModel) -> Problem<'a> {
        let from_starts = instance.agents().map(|_| OnceLock::new()).collect();
        Problem { instance, model, rates: Rates::new(&model), sampling: None, from_starts }
    }

    /// For a caller that has the tables already, and accounts for their memory.
    pub fn take_distances_from_starts(&self, tables: &[Arc<DistanceTable>]) {
        for (slot, table) in self.from_starts.iter().zip(tables) {
            slot.get_or_init(|| Arc::clone(table));
        }
    }

    /// Built by whichever worker first needs it, which spreads the tables over the workers.
    pub fn distances_from_start(
        &self,
        agent: AgentId,
        meter: &mut Meter,
    ) -> Result<&DistanceTable, Stop> {
        let slot = &self.from_starts[agent.index()];
        if let Some(table) = slot.get() {
            return Ok(table);
        }
        let start = self.instance.task(agent).start;
        let table = self.instance.map().guide().distances(start, Direction::From, meter)?;
        meter.budget().claim(table.bytes())?;
        Ok(slot.get_or_init(|| table))
    }
}
