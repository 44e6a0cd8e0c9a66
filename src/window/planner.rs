//! One planning call, stage by stage, and what is kept for the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::tuning::window::LATEST_IMPROVEMENT;
use parking_lot::Mutex;

use super::barriers::Barriers;
use super::call::Call;
use super::carry_over::carry_over;
use super::commit::{Participant, commit_released_steps};
use super::dead_ends::{self, RobotGoals};
use super::draft::Draft;
use super::extend::extend;
use super::graph::MoveGraph;
use super::heuristic_cache::HeuristicCache;
use super::history::RobotHistory;
use super::improve::{Improvement, PricedRoute, Scratch};
use super::input::{PlanningInput, RobotInput};
use super::lateness::LatenessModel;
use super::length::{WindowLength, WindowSizer};
use super::rescue::Rescuer;
use super::robot::{Window, WindowRobot};
use super::route::WindowRoute;
use super::time::{Time, TimeScale};
use crate::error::Error;
use crate::ids::{AgentId, PoseId};
use crate::map::{DistanceTable, Map};
use crate::routing::{Flows, Lingering};
use crate::work::{Budget, run_in_parallel};

#[derive(Clone, Copy)]
pub(crate) struct PlannerSettings {
    /// Plan one round of PIBT and improve nothing.
    pub is_baseline: bool,
    pub workers: usize,
    pub seed: u64,
    pub memory_limit: usize,
    pub patience: Option<f64>,
}

pub(crate) struct Planner {
    settings: PlannerSettings,
    graph: Arc<MoveGraph>,
    flows: Flows,
    heuristics: HeuristicCache,
    /// By ascending id, as the robots of the input are.
    histories: Vec<RobotHistory>,
    lateness: LatenessModel,
    sizer: WindowSizer,
    rescuer: Rescuer,
    /// One for each worker.
    scratch: Vec<Mutex<Scratch>>,
    random: fastrand::Rng,
    last_call: Option<f64>,
    /// The time since the flows were last brought up to date.
    flows_age: Time,
}

impl Planner {
    pub fn new(map: &Map, settings: PlannerSettings) -> Planner {
        let mut random = fastrand::Rng::with_seed(settings.seed);
        Planner {
            settings,
            graph: Arc::new(MoveGraph::new(map, Barriers::default())),
            flows: Flows::new(map),
            heuristics: HeuristicCache::new(settings.workers, settings.memory_limit),
            histories: Vec::new(),
            lateness: LatenessModel::new(TimeScale::of(map), settings.patience),
            sizer: WindowSizer::default(),
            rescuer: Rescuer::default(),
            scratch: (0..settings.workers)
                .map(|_| Mutex::new(Scratch::new(random.fork())))
                .collect(),
            random,
            last_call: None,
            flows_age: 0,
        }
    }

    /// The next routes, by ascending id. Each begins with its robot's steps up to the commit cut.
    pub fn plan(
        &mut self,
        input: &PlanningInput,
        budget: &Budget,
    ) -> Result<Vec<WindowRoute>, Error> {
        let call = self.begin_call(input, budget);
        let map = self.graph.map.clone();
        let mut draft = Draft::new(map.space());

        // Start from what cannot change, and bring the graph and the heuristics up to date.
        let (participants, barriers) = commit_released_steps(
            &mut draft,
            call,
            &self.graph,
            &mut self.lateness,
            &mut self.histories,
        );
        let graph = self.update_graph(barriers, budget);
        let window = Window { graph: &graph, end: call.length.end };
        self.update_heuristics(call, window, &participants, &draft)?;

        // Keep as much of the previous plan as still holds.
        carry_over(&mut draft, window, participants.iter().filter_map(|robot| robot.previous));
        let rest_table = self.rest_table(call, &participants, &draft);
        let sources = RobotSources {
            input,
            graph: &graph,
            heuristics: &self.heuristics,
            rest_table: rest_table.as_ref(),
        };
        let mut robots = sources.robots(&participants, &self.histories, &draft);

        // Fill the window by PIBT, free one stalled robot by LaCAM, and improve by MAPF-LNS.
        extend(&mut draft, window, &mut robots, &mut self.random, budget);
        self.rescuer.rescue(&mut draft, window, &mut robots, &mut self.histories, budget)?;
        let improved = self.improve(draft, window, &robots, budget)?;

        let mut routes = window_routes(input, &participants, &robots, improved);
        self.add_goal_statuses(&mut routes, &participants);
        Ok(routes)
    }

    fn begin_call<'a>(&mut self, input: &'a PlanningInput, budget: &'a Budget) -> Call<'a> {
        let elapsed = self.advance_clock(input.now);
        self.rescuer.note_time(elapsed);
        self.match_histories(&input.robots);
        let drive_time = self.graph.scale.drive_time;
        let length = match self.settings.is_baseline {
            true => WindowLength::one_drive(drive_time),
            false => self.sizer.choose(input.robots.len(), drive_time, budget),
        };
        Call { input, budget, elapsed, length }
    }

    /// Returns the time since the previous call. That is never 0, so that priorities grow and
    /// nobody starves even if the clock stands still.
    fn advance_clock(&mut self, now: f64) -> Time {
        let before = self.last_call.replace(now).unwrap_or(now);
        self.graph.scale.of_units(now - before).max(1)
    }

    /// Starts a history for each robot that has been added, and drops those of robots that are
    /// gone.
    fn match_histories(&mut self, robots: &[RobotInput]) {
        let agents = robots.iter().map(|robot| robot.agent);
        if self.histories.iter().map(|history| history.agent).eq(agents.clone()) {
            return;
        }
        let old = self.histories.drain(..).map(|history| (history.agent, history));
        let mut old: BTreeMap<AgentId, RobotHistory> = old.collect();
        let history = |agent| old.remove(&agent).unwrap_or_else(|| RobotHistory::new(agent));
        self.histories.extend(agents.map(history));
        old.into_values().for_each(|history| history.forget(&mut self.flows));
    }

    /// Builds the graph again if the barriers have changed.
    fn update_graph(&mut self, barriers: Barriers, budget: &Budget) -> Arc<MoveGraph> {
        if barriers != self.graph.barriers {
            self.graph = Arc::new(MoveGraph::new(&self.graph.map, barriers));
            self.heuristics.outdate();
            budget.charge(4 * self.graph.map.space().pose_count() as u64);
        }
        Arc::clone(&self.graph)
    }

    /// Builds the heuristic tables that are missing or old, and updates each robot's guide path.
    fn update_heuristics(
        &mut self,
        call: Call,
        window: Window,
        participants: &[Participant],
        draft: &Draft,
    ) -> Result<(), Error> {
        let graph = window.graph;
        let drive_time = graph.scale.drive_time;
        let mut poses: Vec<Option<PoseId>> = vec![None; self.histories.len()];
        let mut lingering = Vec::new();
        for &Participant { id, input_index, .. } in
            participants.iter().filter(|robot| !robot.is_frozen)
        {
            poses[input_index] = Some(draft.route(id)[0].pose);
            if draft.ready(id) > window.end {
                let location = graph.open.location(draft.end(id).pose);
                let drives = (draft.ready(id) - window.end) as f32 / drive_time as f32;
                lingering.push(Lingering { location, drives });
            }
        }
        for ((history, robot), &pose) in
            self.histories.iter_mut().zip(&call.input.robots).zip(&poses)
        {
            history.request_heuristics(&robot.goals, pose, window, &mut self.heuristics);
        }

        self.flows_age = self.flows_age.saturating_add(call.elapsed);
        let busy = self.histories.iter().filter(|history| !history.heuristics.is_empty()).count();
        let congestion = || {
            self.flows.learn(std::mem::take(&mut self.flows_age) as f32 / drive_time as f32);
            self.flows.congestion(busy, call.length.congestion_scale, drive_time, &lingering)
        };
        self.heuristics.renew(graph, congestion, call.budget)?;

        for (history, &pose) in self.histories.iter_mut().zip(&poses) {
            let work = history.update_guide_path(pose, graph, &self.heuristics, &mut self.flows);
            call.budget.charge(work);
            history.note_progress(pose, call.elapsed, graph, &self.heuristics);
        }
        Ok(())
    }

    /// Distances that lead idle robots out of the dead ends that others need, if any must leave.
    fn rest_table(
        &self,
        call: Call,
        participants: &[Participant],
        draft: &Draft,
    ) -> Option<DistanceTable> {
        let space = self.graph.map.space();
        let goals = |robot: &Participant| RobotGoals {
            goals: &call.input.robots[robot.input_index].goals,
            location: space.location(draft.route(robot.id)[0].pose),
        };
        let robots: Vec<RobotGoals> = participants.iter().map(goals).collect();
        let table = dead_ends::rest_table(&self.graph, &robots);
        call.budget.charge(if table.is_some() { space.pose_count() as u64 } else { 0 });
        table
    }

    /// Runs the neighbourhood search on all workers for the rest of the budget.
    fn improve(
        &self,
        draft: Draft,
        window: Window,
        robots: &[WindowRobot],
        budget: &Budget,
    ) -> Result<Vec<PricedRoute>, Error> {
        let improvement = Improvement::new(window, robots, draft.into_routes());
        if !self.settings.is_baseline
            && improvement.has_delay()
            && budget.share_used() < LATEST_IMPROVEMENT
        {
            let workers = self.scratch.len().min(robots.len().div_ceil(2));
            run_in_parallel(workers, |worker| {
                improvement.work(&mut self.scratch[worker].lock(), budget)
            })?;
        }
        Ok(improvement.finish())
    }

    fn add_goal_statuses(&mut self, routes: &mut [WindowRoute], participants: &[Participant]) {
        for (route, robot) in routes.iter_mut().zip(participants) {
            let history = &self.histories[robot.input_index];
            route.statuses = history.goal_statuses(&route.steps, &self.graph, &mut self.heuristics);
        }
    }
}

/// What the [`WindowRobot`]s of a call borrow.
struct RobotSources<'a> {
    input: &'a PlanningInput,
    graph: &'a MoveGraph,
    heuristics: &'a HeuristicCache,
    rest_table: Option<&'a DistanceTable>,
}

impl<'a> RobotSources<'a> {
    /// Describes each participant to the searches, once its previous route has been carried over.
    fn robots(
        &self,
        participants: &[Participant],
        histories: &[RobotHistory],
        draft: &Draft,
    ) -> Vec<WindowRobot<'a>> {
        let drive_time = self.graph.scale.drive_time;
        let robot = |participant: &Participant| {
            let input = &self.input.robots[participant.input_index];
            let history = &histories[participant.input_index];
            let leg = |stage: usize| {
                let heuristic = self.heuristics.get(*history.heuristics.get(stage)?)?;
                Some((heuristic, &*input.goals[stage]))
            };
            let commit_cut = participant.step_in(draft, |old| old.progress.commit_cut);
            // A rescue that was cut short counts as none, since the rest of it is of no use.
            let rescue_end = participant.step_in(draft, |old| old.route.rescue_end);
            let gate_end = participant.step_in(draft, |old| old.gate_end(self.graph.map.space()));
            WindowRobot {
                input_index: participant.input_index,
                legs: std::array::from_fn(leg),
                rest_table: self.rest_table,
                commit_cut,
                rescue_end,
                fixed: commit_cut.max(rescue_end).max(gate_end),
                ready: draft.paused_until(participant.id),
                weight: history.weight(input.priority, drive_time),
                pibt_priority: history.pibt_priority(input.priority, drive_time),
                is_frozen: participant.is_frozen,
                is_overdue: history.is_overdue(drive_time),
            }
        };
        participants.iter().map(robot).collect()
    }
}

/// The result of a call, with the status of every goal still unknown.
fn window_routes(
    input: &PlanningInput,
    participants: &[Participant],
    robots: &[WindowRobot],
    improved: Vec<PricedRoute>,
) -> Vec<WindowRoute> {
    let mut routes = Vec::with_capacity(participants.len());
    for (participant, PricedRoute { steps, .. }) in participants.iter().zip(improved) {
        let robot = &input.robots[participant.input_index];
        let progress = participant.previous.map(|previous| previous.progress);
        routes.push(WindowRoute {
            agent: robot.agent,
            steps,
            goals: Arc::clone(&robot.goals),
            released: progress.map_or(0, |progress| progress.permitted - progress.reached),
            rescue_end: robots[participant.id.index()].rescue_end as u32,
            statuses: Default::default(),
        });
    }
    routes
}
