//! How each objective becomes a pose_cost on each pose, which is what the searches can minimise.

use super::meetings::strangers;
use super::{LowLevel, Request};
use crate::cbs::route::{MoveCosts, Remaining};
use crate::cbs::workspace::{Reservation, Workspace};
use crate::ids::PoseId;
use crate::tpg::{Objective, SharedPath};
use crate::work::{Halt, Meter};

/// The search for whom to meet divides the route unit into this many, to price small things.
const FINE: u64 = 32;

/// Under [`Pricing::Crowding`], the detour worth making to avoid a Type-2 edge, in moves.
const CROWDING_PRICE: u64 = 2;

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
        let (problem, weights) = (workspace.problem(), workspace.problem().weights);
        let ceiling = weights.ceiling(request.allowance);
        // Every arrival of another agent is a Type-2 edge, whichever of the two goes first.
        let by_load = |price: u64| move |pose| price * u64::from(workspace.load(pose));
        match request.settings.pricing {
            Pricing::Free | Pricing::Ties => {
                self.orders.search(workspace, request, by_load(0), ceiling, meter)
            }
            Pricing::Edges => self.orders.search(
                workspace,
                request,
                by_load(weights.coordination),
                ceiling,
                meter,
            ),
            Pricing::Crowding => {
                let pose_costs = by_load(CROWDING_PRICE * weights.typical_move());
                self.orders.search(workspace, request, pose_costs, ceiling, meter)
            }
            // Once it is settled whom to meet, they are paid for and all others have a fixed price.
            Pricing::Pairs { noise } => {
                let price = (FINE * weights.coordination) as f64;
                if !self.choose_meetings(workspace, request, (price, noise), |_, _| 1, meter)? {
                    return Ok(None);
                }
                let paid =
                    self.met.count_ones(..) as u64 * weights.coordination * weights.route_unit;
                let pose_costs = |pose| {
                    weights.coordination * strangers(workspace, pose, &self.met).count() as u64
                };
                self.orders.search(
                    workspace,
                    request,
                    pose_costs,
                    ceiling.saturating_sub(paid),
                    meter,
                )
            }
            // A slow agent falls ever further behind, so a meeting costs more the later it is. It
            // is the earlier of the two that will lead, and pass its delay on.
            Pricing::Lateness { caution, noise } => {
                let course = problem.instance.course(request.agent);
                let from_start = problem.distances_from(&course.leg(0).origins, meter)?;
                let weight = |pose, visitor: &Reservation| {
                    let theirs = workspace.graph().time(visitor.vertex);
                    2 * weights.stride + theirs.min(from_start.at(pose).into())
                };
                let price = FINE as f64 * caution;
                if !self.choose_meetings(workspace, request, (price, noise), weight, meter)? {
                    return Ok(None);
                }
                let pose_costs = |pose| {
                    let weights =
                        strangers(workspace, pose, &self.met).map(|other| weight(pose, other));
                    (weights.sum::<u64>() as f64 * caution + 0.9) as u64
                };
                self.orders.search(workspace, request, pose_costs, ceiling, meter)
            }
        }
    }

    /// Fills `met` with the agents on the cheapest route, when the first meeting with each costs
    /// about `price` times its weight. False if there is no route.
    fn choose_meetings(
        &mut self,
        workspace: &Workspace,
        request: &Request,
        (price, noise): (f64, f64),
        weight: impl Fn(PoseId, &Reservation) -> u64,
        meter: &mut Meter,
    ) -> Result<bool, Halt> {
        let (problem, weights) = (workspace.problem(), workspace.problem().weights);
        let random = &mut self.orders.random;
        let spread = noise * random.f64();
        self.prices.fill_with(|| (price * (spread * (2.0 * random.f64() - 1.0)).exp2()) as f32);
        let price = |pose, visitor: &Reservation| {
            (self.prices[visitor.agent.index()] * weight(pose, visitor) as i64 as f32 + 0.5) as u32
        };
        // Agents that share a long stretch tend to wait for each other, which no route search sees.
        let waiting = (FINE * weights.waiting * weights.stride) as f64 / weights.route_unit as f64;
        let sharing = (waiting * random.f64().powi(2)).round() as u64;
        let prices = (
            MoveCosts::flat(FINE * weights.movement),
            self.meetings.pose_costs(workspace, price, sharing),
        );
        let scope = (request.agent, self.orders.band.of(request, workspace.space()));
        let mut routes = self.orders.routes.begin(problem, scope, prices, u64::MAX, meter)?;
        let outset = problem.instance.course(request.agent).outset();
        let Remaining::Exactly { .. } = routes.resolve(outset, u64::MAX, meter)? else {
            return Ok(false);
        };
        self.met.clear();
        for visitor in routes.route(outset).flat_map(|at| workspace.visitors(at.pose)) {
            self.met.insert(visitor.agent.index());
        }
        Ok(true)
    }
}
