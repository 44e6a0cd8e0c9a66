//! Attempts to improve the plan by planning one agent, or a few, again.

use super::groups::{self, Neighbourhood};
use super::kinds::{GroupSearch, Manner, Range, vary};
use super::{Improver, screen};
use crate::cbs::{Guidance, Pricing, Settings, Step, Tree, Turns, Worker, Workspace};
use crate::ids::AgentId;
use crate::map::LANES;
use crate::routing::Route;
use crate::solver::Source;
use crate::solver::incumbent::ROUNDING;
use crate::status::Status;
use crate::tpg::{Objective, Visit};
use crate::tuning::groups::{
    GROUP_EXPANSIONS, GROUP_NODE_LIMIT, LONGEST_SEARCH_FOR_SEED, REORDERINGS, STRAIGHTEN_FROM,
};
use crate::work::Halt;

enum Attempt {
    Gained(f64),
    /// It found better paths with these routes, but they no longer fit the incumbent.
    Spoilt(Vec<Route>),
}

impl Improver<'_, '_> {
    pub(super) fn reroute(&mut self) -> Result<f64, Halt> {
        self.replica.catch_up(self.worker)?;
        if let Some(costs) = self.congestion.filter(|_| self.reroutes.is_empty()) {
            let count = LANES.min(self.shared.seeds.len());
            let agents: Vec<AgentId> = (0..count).map(|_| self.shared.next_seed()).collect();
            self.reroutes = screen::better_routes(self.worker, costs, &agents)?;
        }
        let Some((agent, route)) = self.reroutes.pop() else { return Ok(0.0) };
        let settings = vary(self.settings(), false, &mut self.worker.random);
        let manner = if self.worker.random.bool() { Manner::InGaps } else { Manner::Branching };
        let settings =
            manner.apply(settings, self.run.problem.weights.stride, &mut self.worker.random);
        self.replan(vec![agent], settings, Guidance::near(vec![route]))
    }

    pub(super) fn replan_group(
        &mut self,
        GroupSearch { size, neighbourhood, range, manner }: GroupSearch,
    ) -> Result<f64, Halt> {
        self.replica.catch_up(self.worker)?;
        let (seed, settings) = (self.next_seed(), self.settings());
        let Worker { workspace, random, .. } = &mut *self.worker;
        let neighbourhood = neighbourhood
            .unwrap_or_else(|| Neighbourhood::ALL[random.usize(..Neighbourhood::ALL.len())]);
        let group = groups::gather(workspace, seed, size, neighbourhood, random);
        let is_rough =
            (size > 1 && neighbourhood == Neighbourhood::Nearby) || !self.shared.is_swept();
        let settings = vary(settings, is_rough, random);
        let settings = manner.apply(settings, self.run.problem.weights.stride, random);
        let route = |&agent: &AgentId| workspace.route(agent);
        let guidance = match range {
            Range::NearTheOld => Guidance::near(group.iter().map(route).collect()),
            Range::Anywhere => Guidance::None,
        };
        self.replan(group, settings, guidance)
    }

    /// Equally good paths are how the search gets out of a local optimum, and few of them are
    /// straight. So in a large fleet turns count only near the end.
    fn settings(&self) -> Settings {
        if !self.run.is_small_fleet() && self.run.budget.progress() < STRAIGHTEN_FROM {
            return Settings { turns: Turns::Ignored, ..self.run.settings };
        }
        self.run.settings
    }

    /// Where time is all that counts, the next agent that loses any.
    fn next_seed(&self) -> AgentId {
        let (workspace, first) = (&self.worker.workspace, self.shared.next_seed());
        if self.run.problem.model.coordination > 0.0 || self.run.problem.sampling.is_some() {
            return first;
        }
        let lateness = |agent: &AgentId| {
            let last = workspace.path(*agent).map_or(0, |path| path.len() as u32 - 1);
            let finish = workspace
                .graph()
                .time(workspace.graph().vertex(Visit { agent: *agent, step: last }));
            finish.saturating_sub(self.run.lengths[agent.index()].into())
        };
        let rest = std::iter::repeat_with(|| self.shared.next_seed()).take(LONGEST_SEARCH_FOR_SEED);
        std::iter::once(first).chain(rest).find(|agent| lateness(agent) > 0).unwrap_or(first)
    }

    /// Gives each agent in turn the fewest Type-2 edges and then turns that its cost allows, as far
    /// as the cost does not count them already, and then ends the call.
    pub(super) fn break_ties(&mut self) -> Result<(), Halt> {
        let is_timed = self.run.problem.model.objective == Objective::Time;
        let pricing = if is_timed { Pricing::Ties } else { self.run.settings.pricing };
        let settings = Settings {
            pricing,
            turns: Turns::Fewest,
            greed: 0.0,
            node_limit: GROUP_NODE_LIMIT,
            ..self.run.settings
        };
        for agent in self.run.problem.instance.agents() {
            self.replica.catch_up(self.worker)?;
            if is_timed || turns(&self.worker.workspace, &[agent]) > 1 {
                self.replan(vec![agent], settings, Guidance::None)?;
            }
        }
        Err(Halt::Call(Status::Optimal))
    }

    /// Plans a group afresh, in a workspace that holds the incumbent, and returns what that gained.
    ///
    /// In a crowd, another worker's change often spoils the orders of a good result. Its routes took most
    /// of the work to find, so only the orders are then planned again.
    fn replan(
        &mut self,
        group: Vec<AgentId>,
        settings: Settings,
        mut guidance: Guidance,
    ) -> Result<f64, Halt> {
        for _ in 0..=REORDERINGS {
            match self.attempt(&group, settings, guidance)? {
                Attempt::Gained(gain) => return Ok(gain),
                Attempt::Spoilt(routes) => guidance = Guidance::Confined { routes, leeway: 0 },
            }
            self.replica.catch_up(self.worker)?;
        }
        Ok(0.0)
    }

    fn attempt(
        &mut self,
        group: &[AgentId],
        settings: Settings,
        guidance: Guidance,
    ) -> Result<Attempt, Halt> {
        let worker = &mut *self.worker;
        let cost = worker.workspace.cost(&mut worker.meter)?;
        self.replica.doubt(group.iter().copied());
        let ties = |workspace: &Workspace| {
            let turns = (settings.turns != Turns::Ignored).then(|| turns(workspace, group));
            (workspace.graph().nominal_time(), workspace.coordination(), turns)
        };
        let ties_before = ties(&worker.workspace);
        let routes_before =
            Vec::from_iter(group.iter().map(|&agent| worker.workspace.route(agent)));
        let source = if group.len() == 1 { Source::AgentTree } else { Source::GroupTree };
        let is_simulated = self.run.problem.sampling.is_some();
        let ceiling = if is_simulated { f64::INFINITY } else { cost * (1.0 + ROUNDING) };
        let tree =
            Tree::new(&self.run.problem, group.to_vec(), settings, ceiling).guided_by(guidance);
        for _ in 0..group.len() + GROUP_EXPANSIONS {
            match tree.step(worker)? {
                Step::Planted if !self.run.options.branching => break,
                Step::Advanced | Step::Planted | Step::Bypassed => {}
                Step::Solved(paths) => {
                    // An equal cost is welcome, if no slower and no more crooked: it changes what
                    // the next group can do.
                    let is_level =
                        (worker.workspace.cost(&mut worker.meter)? - cost).abs() <= cost * ROUNDING;
                    // The same routes in the same gaps are not worth the other workers' time.
                    let is_same = || {
                        group
                            .iter()
                            .zip(&routes_before)
                            .all(|(&agent, old)| worker.workspace.route(agent) == *old)
                    };
                    if is_level
                        && (ties(&worker.workspace) > ties_before
                            || (settings.keeps_times && is_same()))
                    {
                        break;
                    }
                    let routes = group.iter().map(|&agent| worker.workspace.route(agent)).collect();
                    return Ok(match self.replica.merge(worker, paths, source)? {
                        None if !is_level => Attempt::Spoilt(routes),
                        gain => Attempt::Gained(gain.unwrap_or(0.0)),
                    });
                }
                Step::Busy | Step::Exhausted => break,
            }
        }
        Ok(Attempt::Gained(0.0))
    }
}

/// How often the paths of some agents bend, where turning takes no time.
fn turns(workspace: &Workspace, agents: &[AgentId]) -> usize {
    let map = workspace.problem().instance.map();
    let paths =
        agents.iter().filter(|_| map.has_free_turns()).filter_map(|&agent| workspace.path(agent));
    let corners = paths.flat_map(|path| path.windows(3));
    corners.filter(|steps| map.bends([steps[0].pose, steps[1].pose, steps[2].pose])).count()
}
