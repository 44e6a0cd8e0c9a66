//! Finding out cheaply which agents have a better route, before any of them is planned again.

use crate::budget::Halt;
use crate::ids::{AgentId, PoseId};
use crate::map::Raster;
use crate::search::{Route, Worker};
use crate::solver::tariff::Tariff;
use crate::solver::traffic::PASSES;

/// Routes agents among the paths of the worker's workspace. Returns those that would gain, with
/// their routes, the most promising last.
pub(super) fn better_routes(
    Worker { workspace, router, meter, .. }: &mut Worker,
    (raster, tariff): (&Raster, &Tariff),
    agents: &[AgentId],
) -> Result<Vec<(AgentId, Route)>, Halt> {
    let instance = workspace.problem().instance;
    let path_of = |agent: AgentId| workspace.path(agent).into_iter().flat_map(|path| path.iter());
    router.set_prices(raster, |from, _, _| {
        tariff.price(from, workspace.loads()[from.index()], 0, false)
    })?;
    for (lane, &agent) in agents.iter().enumerate() {
        router.rebate(lane, path_of(agent).map(|waypoint| waypoint.pose));
    }
    router.run((instance, raster), agents, tariff.rebate(), PASSES, meter)?;
    let mut found = Vec::new();
    for (lane, &agent) in agents.iter().enumerate() {
        let price = |pose: PoseId| {
            u64::from(tariff.price(pose, workspace.load(pose), 0, false) - tariff.rebate())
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
