//! The cost model in whole numbers. These steer the searches; plans are judged by the exact model.
//!
//! This is where a problem is scaled. Every tuned constant of the searches is a multiple of the
//! stride or of the standard cost, and so means the same in metres as in millimetres.

use crate::map::greatest_common_divisor;
use crate::tpg::CostModel;

/// Keeps every sum of prices well within 64 bits.
const LONGEST_STRIDE: u32 = 1 << 20;

/// Likewise for a stride of waiting, in standard costs. No detour is worth more.
const DEAREST_WAIT: f64 = 1000.0;

/// Points in the standard cost, for each tick of a stride.
const POINTS: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights {
    /// The ticks of a typical move.
    pub stride: u64,
    /// The cost of a typical move and a unit of coordination together.
    pub standard_cost: f64,
    /// The price of a tick of driving, in route units.
    pub movement: u64,
    /// The price of a unit of coordination, in route units.
    pub coordination: u64,
    /// Points in a route unit. Routes use the coarsest unit that fits, which keeps buckets dense.
    pub route_unit: u64,
    /// The price of a tick of waiting, in points.
    pub waiting: u64,
    /// The most by which rounding has multiplied a weight. Infinite if moves are really free.
    overrating: f64,
}

impl Weights {
    pub fn new(model: &CostModel, stride: u32) -> Weights {
        let stride = stride.clamp(1, LONGEST_STRIDE);
        let driving = model.driving * f64::from(stride);
        let standard_cost = driving + model.coordination;
        let driving_share = driving / standard_cost;
        let coordination_share = model.coordination / standard_cost;
        let waiting_share = (model.waiting * f64::from(stride) / standard_cost).min(DEAREST_WAIT);

        // Moves and waits always cost a little, or a path would wander and wait at random.
        let percent = |share: f64| (share * 100.0).round() as u32;
        let movement = percent(driving_share).max(1);
        let coordination = percent(coordination_share).max(u32::from(coordination_share > 0.0));
        let divisor = greatest_common_divisor(movement, coordination * stride);
        let overrating =
            |rate: u32, share: f64| if rate == 0 { 1.0 } else { f64::from(rate) / (100.0 * share) };
        Weights {
            stride: stride.into(),
            standard_cost,
            movement: (movement / divisor).into(),
            coordination: (coordination * stride / divisor).into(),
            route_unit: u64::from(divisor) * 10,
            waiting: ((waiting_share * POINTS).round() as u64).max(1),
            overrating: overrating(movement, driving_share)
                .max(overrating(coordination, coordination_share))
                .max(1.0),
        }
    }

    pub fn points(&self, cost: f64) -> f64 {
        cost / self.standard_cost * POINTS * self.stride as f64
    }

    /// The most points that a search may count for a path whose true cost is within `allowance`.
    pub fn ceiling(&self, allowance: f64) -> u64 {
        // Waiting that is really free is still counted, as a tie-break.
        let tie_breaks = if self.waiting == 1 { self.points(self.standard_cost) } else { 0.0 };
        let points = self.points(allowance).max(f64::MIN_POSITIVE);
        (points * self.overrating + tie_breaks).round() as u64
    }

    /// The price of a typical move, in route units.
    pub fn typical_move(&self) -> u64 {
        self.movement * self.stride
    }
}
