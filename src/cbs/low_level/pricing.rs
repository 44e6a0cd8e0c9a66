//! How each objective becomes a pose_cost on each pose, which is what the searches can minimise.

use super::heuristic::Distances;
use super::meetings::strangers;
use super::{LowLevel, Request};
use crate::cbs::route::{MoveCosts, Query};
use crate::cbs::workspace::{Reservation, Workspace};
use crate::map::TableKind;
use crate::tuning::tree::CROWDING_PRICE;

use crate::tpg::{Objective, SharedPath};
use crate::work::{Halt, Meter};

/// What the low level pays for meeting others, on top of driving and waiting.
///
/// `noise` is by up to how many doublings or halvings the price of meeting each agent is blurred.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Pricing {
    /// Nothing, which spares most of the route search.
    Free,
    /// So little for each Type-2 edge that it only breaks ties.
    Ties,
    /// The objective's price for each Type-2 edge.
    Edges,
    /// A fixed detour for each Type-2 edge, which is the quickest way out of a crowd.
    Crowding,
    /// The objective's price for each agent met.
    Pairs { noise: f64 },
    /// For each agent met, a detour of `caution` times the time of the meeting.
    Lateness { caution: f64, noise: f64 },
}

impl Pricing {
    pub fn of(objective: Objective) -> Pricing {
        match objective {
            Objective::Total => Pricing::Edges,
            Objective::Time => Pricing::Free,
            Objective::Unique => Pricing::Pairs { noise: 0.0 },
            Objective::Delay => Pricing::Lateness { caution: 0.2, noise: 0.0 },
        }
    }
}

impl LowLevel {
    pub(super) fn plan_by_pricing(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Option<SharedPath>, Halt> {
        let LowLevel { orders, routes, band, meetings, .. } = self;
        let (problem, weights) = (workspace.problem(), workspace.problem().weights);
        let ceiling = weights.ceiling(request.allowance);
        let query = Query {
            agent: request.agent,
            band: request.near.map(|near| band.around(near, problem.instance.map())),
            move_costs: MoveCosts::flat(weights.movement),
            limit: ceiling / weights.route_unit,
        };
        match request.settings.pricing {
            Pricing::Free | Pricing::Ties => {
                let distances = Distances::new(problem, query, meter)?;
                orders.search(workspace, request, distances, ceiling, meter)
            }
            // Every arrival of another agent is a Type-2 edge, whichever of the two goes first.
            pricing @ (Pricing::Edges | Pricing::Crowding) => {
                let price = match pricing {
                    Pricing::Edges => weights.coordination,
                    _ => CROWDING_PRICE * weights.typical_move(),
                };
                let by_load = |pose| price * u64::from(workspace.load(pose));
                let routes = routes.begin(problem, query, by_load, meter)?;
                orders.search(workspace, request, routes, ceiling, meter)
            }
            // Once it is settled whom to meet, they are paid for and all others have a fixed price.
            Pricing::Pairs { noise } => {
                meetings.draw_prices(weights.coordination as f64, noise);
                let Some(met) = meetings.choose(workspace, routes, query, |_, _| 1, meter)? else {
                    return Ok(None);
                };
                let paid = met.count_ones(..) as u64 * weights.coordination * weights.route_unit;
                let ceiling = ceiling.saturating_sub(paid);
                let query = Query { limit: ceiling / weights.route_unit, ..query };
                let by_stranger =
                    |pose| weights.coordination * strangers(workspace, pose, met).count() as u64;
                let routes = routes.begin(problem, query, by_stranger, meter)?;
                orders.search(workspace, request, routes, ceiling, meter)
            }
            // A slow agent falls ever further behind, so a meeting costs more the later it is. It
            // is the earlier of the two that will lead, and pass its delay on.
            Pricing::Lateness { caution, noise } => {
                let first_leg = problem.instance.course(request.agent).leg(0);
                let from_start = problem.distances(first_leg, TableKind::From, meter)?;
                let weight = |pose, visitor: &Reservation| {
                    let theirs = workspace.graph().time(visitor.vertex);
                    2 * weights.stride + theirs.min(from_start.at(pose).into())
                };
                meetings.draw_prices(caution, noise);
                let Some(met) = meetings.choose(workspace, routes, query, weight, meter)? else {
                    return Ok(None);
                };
                let by_lateness = |pose| {
                    let each = strangers(workspace, pose, met).map(|other| weight(pose, other));
                    (each.sum::<u64>() as f64 * caution + 0.9) as u64
                };
                let routes = routes.begin(problem, query, by_lateness, meter)?;
                orders.search(workspace, request, routes, ceiling, meter)
            }
        }
    }
}
