//! Finding out cheaply which agents have a better route, before any of them is planned again.

use crate::cbs::Worker;
use crate::ids::AgentId;
use crate::instance::Position;
use crate::routing::{CongestionCosts, Loads, Route, Routed};
use crate::work::Halt;

/// Routes agents among the paths of the worker's workspace. Returns those that would gain, with
/// their routes, the most promising last.
pub(super) fn better_routes(
    Worker { workspace, router, meter, .. }: &mut Worker,
    costs: &CongestionCosts,
    agents: &[AgentId],
) -> Result<Vec<(AgentId, Route)>, Halt> {
    let instance = workspace.problem().instance;
    let old = Vec::from_iter(agents.iter().map(|&agent| workspace.route(agent)));
    let routed =
        Vec::from_iter(agents.iter().zip(&old).map(|(&agent, counted)| Routed { agent, counted }));
    let loads = Loads { by_patch: workspace.loads(), by_lane: &[], fears_jams: false };
    let new = router.route(instance, costs, loads, &routed, meter)?;
    let mut found = Vec::new();
    for ((&agent, old), new) in agents.iter().zip(&old).zip(new) {
        let Some(new) = new else { continue };
        let location = |position: &Position| instance.space().location(position.pose);
        let mut own = Vec::from_iter(old.iter().map(location));
        own.sort_unstable();
        // The loads count the agent's own visits, which are no meetings.
        let price = |route: &Route| {
            let visits = route
                .iter()
                .rev()
                .skip(1)
                .filter(|step| own.binary_search(&location(step)).is_ok());
            let rebate = u64::from(costs.rebate()) * visits.count() as u64;
            costs.price_route(route.iter().copied(), loads).saturating_sub(rebate)
        };
        let gain = price(old).saturating_sub(price(&new));
        meter.spend(2 * new.len() as u64)?;
        found.extend((gain > 0).then_some((gain, agent, new)));
    }
    found.sort_unstable_by_key(|&(gain, agent, _)| (gain, agent));
    Ok(found.into_iter().map(|(_, agent, route)| (agent, route)).collect())
}
