//! How each objective becomes a toll on each location, which is what the searches can minimise.

use super::meetings::strangers;
use super::{LowLevel, Request};
use crate::budget::{Meter, Stop};
use crate::ids::LocationId;
use crate::search::path::SharedPath;
use crate::search::route::Remaining;
use crate::search::workspace::{Reservation, Workspace};
use crate::tpg::Objective;

/// The search for whom to meet divides the route unit into this many, to price small things.
const FINE: u64 = 32;

/// Under `delay` without caution, the detour worth making to avoid a Type-2 edge, in moves.
const PLAIN_PRICE: u64 = 2;

impl LowLevel {
    pub(super) fn plan_by_objective(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Stop> {
        let problem = workspace.problem();
        let price = problem.rates.coordination;
        let ceiling = problem.rates.ceiling(request.allowance);
        if request.settings.hasty {
            return self.orders.search(workspace, request, |_| 0, ceiling, meter);
        }
        let is_plain =
            problem.model.objective == Objective::Delay && request.settings.caution == 0.0;
        match if is_plain { Objective::Total } else { problem.model.objective } {
            // Every visit of another agent is a Type-2 edge, whichever of the two goes first.
            Objective::Total => {
                let (loads, price) = (
                    workspace.loads(),
                    if is_plain { PLAIN_PRICE * problem.rates.stride } else { price },
                );
                let tolls = |location: LocationId| price * u64::from(loads[location.index()]);
                self.orders.search(workspace, request, tolls, ceiling, meter)
            }
            // Once it is settled whom to meet, they are paid for and all others have a fixed price.
            Objective::Unique => {
                let price = (FINE * price) as f64;
                if !self.choose_meetings(workspace, request, price, |_, _| 1, meter)? {
                    return Ok(None);
                }
                let paid = self.met.count_ones(..) as u64
                    * problem.rates.coordination
                    * problem.rates.route_unit;
                let tolls = |location| {
                    problem.rates.coordination
                        * strangers(workspace.reservations(), location, &self.met).count() as u64
                };
                self.orders.search(workspace, request, tolls, ceiling.saturating_sub(paid), meter)
            }
            // A slow agent falls ever further behind, so a meeting costs more the later it is. It
            // is the earlier of the two that will lead, and pass its delay on.
            Objective::Delay => {
                let from_start = problem.distances_from_start(request.agent, meter)?;
                let weight = |location, visitor: &Reservation| {
                    2 * problem.rates.stride
                        + workspace.graph().time(visitor.vertex).min(from_start.at(location).into())
                };
                let caution = request.settings.caution;
                if !self.choose_meetings(
                    workspace,
                    request,
                    FINE as f64 * caution,
                    weight,
                    meter,
                )? {
                    return Ok(None);
                }
                let tolls = |location| {
                    let weights = strangers(workspace.reservations(), location, &self.met)
                        .map(|visitor| weight(location, visitor));
                    (weights.sum::<u64>() as f64 * caution + 0.9) as u64
                };
                self.orders.search(workspace, request, tolls, ceiling, meter)
            }
        }
    }

    /// Fills `met` with the agents on the cheapest route, when the first meeting with each costs
    /// about `price` times its weight. False if there is no route.
    fn choose_meetings(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        price: f64,
        weight: impl Fn(LocationId, &Reservation) -> u64,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        let problem = workspace.problem();
        let (rates, task) = (problem.rates, problem.instance.task(request.agent));
        let random = &mut self.orders.random;
        let spread = request.settings.noise * random.f64();
        self.prices.fill_with(|| (price * (spread * (2.0 * random.f64() - 1.0)).exp2()) as f32);
        let price = |location, visitor: &Reservation| {
            (self.prices[visitor.agent.index()] * weight(location, visitor) as i64 as f32 + 0.5)
                as u32
        };
        // Agents that share a long stretch tend to wait for each other, which no route search sees.
        let waiting = (FINE * rates.waiting * rates.stride) as f64 / rates.route_unit as f64;
        let sharing = (waiting * random.f64().powi(2)).round() as u64;
        let tolls = self.meetings.tolls(workspace.reservations(), price, sharing);
        let (incoming, from_start) = (
            problem.instance.map().incoming(),
            problem.distances_from_start(request.agent, meter)?,
        );
        let mut routes =
            self.orders.routes.begin(incoming, from_start, task, FINE * rates.movement, tolls);
        let Remaining::Exactly { .. } = routes.resolve(task.start, u64::MAX, meter)? else {
            return Ok(false);
        };
        self.met.clear();
        for visitor in
            routes.route(task.start).flat_map(|location| workspace.reservations().at(location))
        {
            self.met.insert(visitor.agent.index());
        }
        Ok(true)
    }
}
