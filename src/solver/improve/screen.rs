//! Finding out cheaply which agents have a better route, before any of them is planned again.

use crate::cbs::Worker;
use crate::ids::{AgentId, PoseId};
use crate::map::Raster;
use crate::routing::Route;
use crate::solver::congestion::CongestionCosts;
use crate::solver::traffic::PASSES;
use crate::work::Halt;

/// Routes agents among the paths of the worker's workspace. Returns those that would gain, with
/// their routes, the most promising last.
pub(super) fn better_routes(
    Worker { workspace, router, meter, .. }: &mut Worker,
    (raster, congestion): (&Raster, &CongestionCosts),
    agents: &[AgentId],
) -> Result<Vec<(AgentId, Route)>, Halt> {
    let instance = workspace.problem().instance;
    let path_of = |agent: AgentId| workspace.path(agent).into_iter().flat_map(|path| path.iter());
    router.set_prices(raster, |from, _, _| {
        congestion.price(from, workspace.loads()[from.index()], 0, false)
    })?;
    for (lane, &agent) in agents.iter().enumerate() {
        router.rebate(lane, path_of(agent).map(|waypoint| waypoint.pose));
    }
    router.run((instance, raster), agents, congestion.rebate(), PASSES, meter)?;
    let mut found = Vec::new();
    for (lane, &agent) in agents.iter().enumerate() {
        let price = |pose: PoseId| {
            u64::from(congestion.price(pose, workspace.load(pose), 0, false) - congestion.rebate())
        };
        let paid: u64 = path_of(agent).rev().skip(1).map(|waypoint| price(waypoint.pose)).sum();
        let start = instance.course(agent).start;
        let gain = paid.saturating_sub(router.cost(start, lane).into());
        if let Some(route) = (gain > 0).then(|| router.route(raster, start, lane)).flatten() {
            meter.spend(route.len() as u64)?;
            found.push((gain, agent, route));
        }
    }
    found.sort_unstable_by_key(|&(gain, agent, _)| (gain, agent));
    Ok(found.into_iter().map(|(_, agent, route)| (agent, route)).collect())
}
