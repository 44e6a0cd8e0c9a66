//! The executor: a dispatcher, and the means to change its plan while its agents keep moving.

mod changes;
mod commitment;
mod join;
mod open_space;
mod replan;
mod search;

use std::collections::BTreeSet;

pub use changes::Changes;
use open_space::OpenSpace;
pub use replan::ReplanOutcome;
pub use search::{Replan, Replanned};

use crate::dispatch::{Closure, Dispatcher, Execution, ExecutionError, Progress, Reason, Release};
use crate::error::Error;
use crate::ids::{AgentId, LocationId};
use crate::map::Map;
use crate::tpg::{Action, Plan, Wait};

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
    dispatcher: Dispatcher,
    /// By adopted replans. The plan in force goes round them, so the dispatcher need not know.
    blocked: BTreeSet<LocationId>,
    /// That of the last adopted replan, kept for the sake of its distance tables.
    open_space: OpenSpace,
}

impl Executor {
    /// Starts a plan, with every agent at step 0. [`Executor::releases`] has the first releases.
    pub fn new(plan: &Plan, settings: &Execution) -> Result<Executor, Error> {
        Ok(Executor {
            dispatcher: Dispatcher::new(plan, settings)?,
            blocked: BTreeSet::new(),
            open_space: OpenSpace::new(plan.map()),
        })
    }

    /// Notes that an agent has reached a step, and so has left every location before it. Returns
    /// the agents that may now drive further.
    ///
    /// A report may be repeated, come late or skip steps. One from a removed agent is ignored.
    pub fn report(&mut self, agent: AgentId, step: u32) -> Result<&[Release], ExecutionError> {
        self.dispatcher.report(agent, step)
    }

    /// The stop that an agent may begin where it stands, or its leaving the floor. It is among the
    /// releases when this first has an answer. Stops count on through every change of plan.
    pub fn due(&self, agent: AgentId) -> Result<Option<Action>, ExecutionError> {
        self.dispatcher.due(agent)
    }

    /// Notes that an agent has done a stop, however long that took. Until then it is released no
    /// further. As with [`Executor::report`], this may be repeated, and implies the steps before
    /// it.
    pub fn report_stop_done(
        &mut self,
        agent: AgentId,
        stop: u32,
    ) -> Result<&[Release], ExecutionError> {
        self.dispatcher.report_stop_done(agent, stop)
    }

    /// Notes that an agent whose job ends so has left the floor, which frees its location.
    pub fn report_left(&mut self, agent: AgentId) -> Result<&[Release], ExecutionError> {
        self.dispatcher.report_left(agent)
    }

    /// The releases of the last call that could make any, each agent at most once.
    pub fn releases(&self) -> &[Release] {
        self.dispatcher.releases()
    }

    /// Changes the settings from now on, and returns the releases that this allows.
    pub fn set_settings(&mut self, settings: &Execution) -> Result<&[Release], Error> {
        self.dispatcher.set_settings(settings)
    }

    /// Releases nobody into a location from now until it is reopened, whatever becomes of any
    /// replan. This is the call for a spill or a person. Later replans go round the location.
    ///
    /// Returns the agents that are there or have already been released into it. Permission is never
    /// taken back, so stopping those is up to the caller.
    pub fn close_location(&mut self, location: LocationId) -> Result<Vec<AgentId>, ExecutionError> {
        self.dispatcher.close(Closure::Location(location))
    }

    /// Undoes [`Executor::close_location`], and returns the agents that may now drive further.
    pub fn reopen_location(&mut self, location: LocationId) -> Result<&[Release], ExecutionError> {
        self.dispatcher.reopen(Closure::Location(location))
    }

    /// As [`Executor::close_location`], for one edge in one direction. Returns the agents that have
    /// been released along it, and have yet to report its end.
    pub fn close_edge(
        &mut self,
        from: LocationId,
        to: LocationId,
    ) -> Result<Vec<AgentId>, ExecutionError> {
        self.dispatcher.close(Closure::Edge { from, to })
    }

    /// Undoes [`Executor::close_edge`], and returns the agents that may now drive further.
    pub fn reopen_edge(
        &mut self,
        from: LocationId,
        to: LocationId,
    ) -> Result<&[Release], ExecutionError> {
        self.dispatcher.reopen(Closure::Edge { from, to })
    }

    /// Releases an agent no further until it is resumed, whatever becomes of any replan. Returns
    /// its progress, which says how far it may still drive.
    ///
    /// Replans count on it to move again. For a long stop, use [`Changes::break_down`].
    pub fn hold(&mut self, agent: AgentId) -> Result<Progress, ExecutionError> {
        self.dispatcher.hold(agent)
    }

    /// Undoes [`Executor::hold`], and returns the release that this allows, if any.
    pub fn resume(&mut self, agent: AgentId) -> Result<&[Release], ExecutionError> {
        self.dispatcher.resume(agent)
    }

    /// The map of the plan, with nothing blocked or closed.
    pub fn map(&self) -> &Map {
        self.dispatcher.map()
    }

    /// The agents on the floor, in order.
    pub fn agents(&self) -> impl Iterator<Item = AgentId> + '_ {
        self.dispatcher.agents()
    }

    /// How far an agent has come and may go.
    pub fn progress(&self, agent: AgentId) -> Result<Progress, ExecutionError> {
        self.dispatcher.progress(agent)
    }

    /// An agent's locations from the step that it has reached to its goal, or short of that if it
    /// has [`Reason::NoRoute`] ahead. The part that it has been released into never changes; the
    /// rest may, when a new plan is adopted.
    pub fn route(&self, agent: AgentId) -> Result<&[LocationId], ExecutionError> {
        self.dispatcher.route(agent)
    }

    /// Why an agent is not released one step further.
    pub fn reason(&self, agent: AgentId) -> Result<Reason, ExecutionError> {
        self.dispatcher.reason(agent)
    }

    /// The agent that keeps this one from being released one step further, if any does.
    /// [`Executor::reason`] covers every other cause too.
    pub fn waiting_for(&self, agent: AgentId) -> Result<Option<Wait>, ExecutionError> {
        self.dispatcher.waiting_for(agent)
    }

    /// Whether every agent has reported all of its job.
    pub fn is_finished(&self) -> bool {
        self.dispatcher.is_finished()
    }

    /// What closing would return. The C ABI must know that before it changes anything.
    pub(crate) fn released_into(&self, closure: Closure) -> Result<Vec<AgentId>, ExecutionError> {
        self.dispatcher.released_into(closure)
    }
}

impl std::fmt::Debug for Executor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_struct("Executor")
            .field("settings", self.dispatcher.settings())
            .field("agents", &self.agents().count())
            .finish_non_exhaustive()
    }
}
