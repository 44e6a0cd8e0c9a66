//! Routes on a grid for many agents at once, under prices that all of them share.

use std::sync::Arc;

use crate::ids::{AgentId, PoseId};
use crate::instance::Instance;
use crate::map::{Raster, Rebates, Sweep};
use crate::work::{Halt, Lease, Meter};

/// Poses from a start to a goal, with no orders.
pub(crate) type Route = Arc<[PoseId]>;

/// One worker's storage for sweeps. It takes its memory on first use.
pub(crate) struct Router {
    sweep: Sweep,
    prices: Vec<[u16; 4]>,
    /// By location, the lanes that get a rebate there.
    rebated: Vec<u32>,
    memory: Lease,
}

impl Router {
    /// The grid on which an instance can be routed, if it is one of plain tasks on a grid.
    pub fn raster_of(instance: &Instance) -> Option<&Raster> {
        instance.is_plain().then(|| instance.space().raster())?
    }

    pub fn new(meter: &Meter) -> Router {
        Router {
            sweep: Sweep::default(),
            prices: Vec::new(),
            rebated: Vec::new(),
            memory: Lease::new(meter.budget()),
        }
    }

    /// Begins a batch, with the price of each move: from a pose, by a side, to a pose.
    pub fn set_prices(
        &mut self,
        raster: &Raster,
        price: impl Fn(PoseId, usize, PoseId) -> u16,
    ) -> Result<(), Halt> {
        self.memory.grow_to(Sweep::bytes(raster) + 12 * raster.location_count())?;
        raster.price(&mut self.prices, price);
        self.rebated.clear();
        Ok(())
    }

    /// Lets the agent of a lane off for the visits that are its own.
    pub fn rebate(&mut self, lane: usize, poses: impl Iterator<Item = PoseId>) {
        self.rebated.resize(self.prices.len(), 0);
        poses.for_each(|pose| self.rebated[pose.index()] |= 1 << lane);
    }

    /// Routes an agent in each lane. Returns whether the routes are the very cheapest.
    pub fn run(
        &mut self,
        (instance, raster): (&Instance, &Raster),
        agents: &[AgentId],
        rebate: u16,
        most_passes: usize,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let goal = |agent: &AgentId| PoseId(instance.tasks()[agent.index()].goal.0);
        let goals: Vec<PoseId> = agents.iter().map(goal).collect();
        let rebates = Rebates { lanes: &self.rebated, amount: rebate };
        let rebates = Some(&rebates).filter(|_| !self.rebated.is_empty());
        meter.spend(self.prices.len() as u64 / 8)?;
        self.sweep.run((raster, &self.prices), &goals, rebates, most_passes, &mut |units| {
            meter.spend(units)
        })
    }

    /// Of a lane's route, without the price of leaving its goal. It saturates.
    pub fn cost(&self, start: PoseId, lane: usize) -> u16 {
        self.sweep.cost(start, lane)
    }

    /// `None` if the route is too dear to count, or takes more passes.
    pub fn route(&self, raster: &Raster, start: PoseId, lane: usize) -> Option<Route> {
        self.sweep.trace((raster, &self.prices), start, lane).map(Route::from)
    }
}
