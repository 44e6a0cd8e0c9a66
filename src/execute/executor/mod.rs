//! The executor: agents report where they are, and learn how far they may drive.

mod board;
mod hold;
mod reorder;

pub(crate) use board::{Board, Robot};

use super::{ExecutionError, Site};
use crate::error::Error;
use crate::ids::{AgentId, LocationId};
use crate::map::Map;
use crate::tpg::{Journal, Plan, Visit, Wait};

/// The vertices that reordering may touch for one report, which keeps a report well under 1 ms.
const EFFORT: u64 = 20_000;

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    AsPlanned,
    /// The agent may hold back, but not pass.
    InTurn,
    Passing,
}

/// How a plan is executed. Start from [`Execution::default`] and change fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Execution {
    /// How many steps past its last report an agent may be released, at least 1. A long horizon
    /// lets robots keep their speed, but released moves can be neither reordered nor replanned.
    /// Default 1.
    pub horizon: u32,
    /// Whether a blocked agent may go ahead of one that has not yet been released into their
    /// shared stretch, and whether one that must wait long for its goal does so out of the way.
    /// Default off.
    pub reorder: bool,
}

impl Default for Execution {
    fn default() -> Execution {
        Execution { horizon: 1, reorder: false }
    }
}

impl Execution {
    /// Checks every range. The error names the field.
    pub fn validate(&self) -> Result<(), Error> {
        Error::require(self.horizon > 0, "horizon", "at least 1", self.horizon)
    }
}

/// An agent may now drive further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Release {
    /// The agent.
    pub agent: AgentId,
    /// The step that it may drive to.
    pub step: u32,
}

/// Where an agent stands. Steps count its moves since it joined, through every change of plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The furthest step reported.
    pub reached: u32,
    /// The step that it may drive to. Every location up to there is its own.
    pub permitted: u32,
    /// The step at which it reaches its goal, under the plan in force.
    pub last: u32,
}

/// Runs a plan on a fleet. Agents that drive no further than they are released never collide or
/// deadlock, whatever their speed and however late their reports.
///
/// ```
/// # use socbs::{Execution, Executor, Instance, LocationId, Map, Options, Task};
/// # let map = Map::grid(3, 3, |_| true)?;
/// # let tasks = [(3, 5), (1, 7)].map(|(start, goal)| Task { start: LocationId(start), goal: LocationId(goal) });
/// # let mut options = Options::default();
/// # (options.first, options.deadline) = (true, std::time::Duration::MAX);
/// # let plan = socbs::solve(&Instance::new(&map, tasks.into())?, &options)?.plan.unwrap();
/// let mut executor = Executor::new(&plan, &Execution::default())?;
/// let mut driving = executor.releases().to_vec();
/// while let Some(arrived) = driving.pop() {
///     driving.extend(executor.report(arrived.agent, arrived.step)?);
/// }
/// assert!(executor.is_finished());
/// # Ok::<(), socbs::Error>(())
/// ```
#[derive(Clone)]
pub struct Executor {
    settings: Execution,
    pub(crate) board: Board,
    pub(crate) site: Site,
    releases: Vec<Release>,
    /// The agents that the call at hand may be able to release.
    candidates: Vec<AgentId>,
    journal: Journal,
}

impl Executor {
    /// Starts a plan, with every agent at step 0. [`Executor::releases`] has the first releases.
    pub fn new(plan: &Plan, settings: &Execution) -> Result<Executor, Error> {
        settings.validate()?;
        let ids: Vec<AgentId> = (0..plan.paths().len()).map(AgentId::from_index).collect();
        let (board, site) = (Board::new(plan, &ids, ids.len()), Site::new(plan.map()));
        let (releases, candidates, journal) = Default::default();
        let mut executor =
            Executor { settings: *settings, board, site, releases, candidates, journal };
        executor.release_all();
        Ok(executor)
    }

    /// Notes that an agent has reached a step, and so has left every location before it. Returns
    /// the agents that may now drive further.
    ///
    /// A report may be repeated, come late or skip steps. One from a removed agent is ignored.
    pub fn report(&mut self, agent: AgentId, step: u32) -> Result<&[Release], ExecutionError> {
        let robot =
            self.board.robots.get(agent.index()).ok_or(ExecutionError::UnknownAgent { agent })?;
        let mut news = None;
        if let Some(robot) = robot {
            let permitted = robot.first_step + robot.permitted;
            if step > permitted {
                return Err(ExecutionError::BeyondPermission { agent, step, permitted });
            }
            news = step.checked_sub(robot.first_step).filter(|&step| step > robot.reached);
        }
        self.releases.clear();
        if let Some(step) = news {
            // Those whose turn it is go first, before anyone can try to pass them.
            self.board.reach(Visit { agent, step }, |freed| self.candidates.push(freed));
            self.candidates.push(agent);
            self.board.wake_watchers(agent, &mut self.candidates);
            self.release_candidates();
        }
        Ok(&self.releases)
    }

    /// The releases of the last call that could make any, each agent at most once.
    pub fn releases(&self) -> &[Release] {
        &self.releases
    }

    /// Changes the settings from now on, and returns the releases that this allows.
    pub fn set_settings(&mut self, settings: &Execution) -> Result<&[Release], Error> {
        settings.validate()?;
        self.settings = *settings;
        self.release_all();
        Ok(&self.releases)
    }

    /// The map of the plan, with nothing blocked.
    pub fn map(&self) -> &Map {
        &self.site.map
    }

    /// The agents on the floor, in order.
    pub fn agents(&self) -> impl Iterator<Item = AgentId> + '_ {
        self.board.iter().map(|(agent, _)| agent)
    }

    /// How far an agent has come and may go.
    pub fn progress(&self, agent: AgentId) -> Result<Progress, ExecutionError> {
        let robot = self.robot(agent)?;
        let [reached, permitted, last] =
            [robot.reached, robot.permitted, robot.last()].map(|step| robot.first_step + step);
        Ok(Progress { reached, permitted, last })
    }

    /// An agent's locations from the step that it has reached to its goal. The part that it has
    /// been released into never changes; the rest may, when a new plan is adopted.
    pub fn route(&self, agent: AgentId) -> Result<&[LocationId], ExecutionError> {
        self.robot(agent).map(|robot| &robot.path[robot.reached as usize..])
    }

    /// The agent that keeps this one from being released one step further, if any does. With
    /// reordering on, an agent may wait out of the way some steps before the place that is named.
    pub fn waiting_for(&self, agent: AgentId) -> Result<Option<Wait>, ExecutionError> {
        let robot = self.robot(agent)?;
        let next = Some(Visit { agent, step: robot.permitted + 1 })
            .filter(|next| next.step <= robot.last());
        let blocked = || next.and_then(|next| Some((next.step, self.board.awaited(next)?.agent)));
        Ok(robot.held_for.or_else(blocked).map(|(step, awaited)| Wait {
            visit: Visit { agent, step: robot.first_step + step },
            place: self.map().place(robot.path[step as usize]),
            awaited,
        }))
    }

    /// Whether every agent has reported its goal.
    pub fn is_finished(&self) -> bool {
        self.board.iter().all(|(_, robot)| robot.reached == robot.last())
    }

    pub(crate) fn robot(&self, agent: AgentId) -> Result<&Robot, ExecutionError> {
        self.board.robot(agent).ok_or(ExecutionError::UnknownAgent { agent })
    }

    pub(crate) fn release_all(&mut self) {
        self.releases.clear();
        self.candidates.extend(self.board.iter().map(|(agent, _)| agent));
        self.release_candidates();
    }

    fn release_candidates(&mut self) {
        self.journal.effort = EFFORT;
        // A replan has built on the orders as they were.
        if self.settings.reorder && self.site.replan.is_none() {
            self.release_each(Manner::InTurn);
            self.release_each(Manner::Passing);
            self.candidates.clear();
            self.board.urge_if_at_standstill(&mut self.candidates);
            self.release_each(Manner::Passing);
        } else {
            self.release_each(Manner::AsPlanned);
        }
        self.candidates.clear();
        self.announce_also([]);
    }

    /// Adds to the releases, and keeps only the furthest of each agent.
    pub(crate) fn announce_also(&mut self, more: impl IntoIterator<Item = Release>) {
        self.releases.extend(more);
        self.releases
            .sort_unstable_by_key(|release| (release.agent, std::cmp::Reverse(release.step)));
        self.releases.dedup_by_key(|release| release.agent);
    }

    /// Releasing one candidate may add others.
    fn release_each(&mut self, manner: Manner) {
        let mut index = 0;
        while let Some(&agent) = self.candidates.get(index) {
            self.release(agent, manner);
            index += 1;
        }
    }

    fn release(&mut self, agent: AgentId, manner: Manner) {
        let Some(robot) = self.board.robot_mut(agent) else { return };
        robot.held_for.take_if(|_| manner == Manner::AsPlanned);
        let limit = robot.limit.min(robot.reached.saturating_add(self.settings.horizon));
        let mut release = None;
        for step in robot.permitted + 1..=limit {
            let visit = Visit { agent, step };
            if manner != Manner::AsPlanned && self.board.holds_back(visit) {
                break;
            }
            if let Some(awaited) = self.board.awaited(visit)
                && !(manner == Manner::Passing
                    && self.board.pass(visit, awaited, &mut self.journal, &mut self.candidates))
            {
                break;
            }
            release = self.board.robot_mut(agent).map(|robot| {
                robot.permitted = step;
                Release { agent, step: robot.first_step + step }
            });
        }
        self.releases.extend(release);
    }
}

impl std::fmt::Debug for Executor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let agents = self.agents().count();
        formatter
            .debug_struct("Executor")
            .field("settings", &self.settings)
            .field("agents", &agents)
            .finish_non_exhaustive()
    }
}
