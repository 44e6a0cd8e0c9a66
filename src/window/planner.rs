//! One planning call, stage by stage, and what is kept for the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::admission::{Admission, Frontier};
use super::call::{Call, Context};
use super::carry_over::carry_over;
use super::commit::{Participant, commit_released_steps};
use super::counters::Counters;
use super::draft::Draft;
use super::extend::extend;
use super::goal::GoalStatus;
use super::graph::MoveGraph;
use super::heuristic_cache::HeuristicCache;
use super::history::RobotHistory;
use super::improve::{Improvement, Scratch};
use super::input::{PlanningInput, RobotInput};
use super::lateness::LatenessModel;
use super::length::{WindowLength, WindowSizer};
use super::rescue::Rescuer;
use super::robot::{Window, WindowRobot};
use super::route::{TimedStep, WindowRoute};
use super::table_builder::{Allowance, TableBuilder};
use super::time::Time;
use crate::error::Error;
use crate::ids::{AgentId, PoseId};
use crate::map::Map;
use crate::routing::{Conditions, Lingering};
use crate::tuning::window::{FEWEST_GUIDE_PATHS, GUIDE_PATH_SHARE, LATEST_IMPROVEMENT};
use crate::work::{Budget, run_in_parallel};

#[derive(Clone, Copy)]
pub(crate) struct PlannerSettings {
    /// Plan one round of PIBT and improve nothing.
    pub is_baseline: bool,
    pub workers: usize,
    pub seed: u64,
    pub memory_limit: usize,
    /// In the map's unit.
    pub patience: f64,
}

pub(crate) struct Planner {
    settings: PlannerSettings,
    graph: MoveGraph,
    builder: TableBuilder,
    heuristics: HeuristicCache,
    /// By ascending id, as the robots of the input are.
    histories: Vec<RobotHistory>,
    lateness: LatenessModel,
    sizer: WindowSizer,
    admission: Admission,
    rescuer: Rescuer,
    /// One for each worker.
    scratch: Vec<Mutex<Scratch>>,
    random: fastrand::Rng,
    last_call: Option<f64>,
    /// The time since the flows were last brought up to date.
    flows_age: Time,
    /// The share of recent calls that went from the guide paths to the end of the extension.
    later_share: f64,
    /// The robot whose guide path is the first to be updated in the next call.
    next_guided: usize,
    /// Those of the last call.
    pub counters: Counters,
}

impl Planner {
    pub fn new(map: &Map, settings: PlannerSettings) -> Planner {
        let mut random = fastrand::Rng::with_seed(settings.seed);
        let graph = MoveGraph::new(map);
        Planner {
            settings,
            builder: TableBuilder::new(&graph, settings.workers),
            heuristics: HeuristicCache::new(settings.memory_limit),
            histories: Vec::new(),
            lateness: LatenessModel::new(graph.scale, settings.patience),
            graph,
            sizer: WindowSizer::default(),
            admission: Admission::default(),
            rescuer: Rescuer::default(),
            scratch: (0..settings.workers)
                .map(|_| Mutex::new(Scratch::new(random.fork())))
                .collect(),
            random,
            last_call: None,
            flows_age: 0,
            later_share: 0.0,
            next_guided: 0,
            counters: Counters::default(),
        }
    }

    /// The next routes, by ascending id. Each begins with its robot's steps up to the commit cut.
    pub fn plan(
        &mut self,
        input: &PlanningInput,
        budget: &Budget,
    ) -> Result<Vec<WindowRoute>, Error> {
        let call = self.begin_call(input, budget);
        let space = Arc::clone(&self.graph.space);
        let mut draft = Draft::new(&space);

        // Start from what cannot change, and bring the graph and the heuristics up to date.
        let (mut participants, barriers) = commit_released_steps(
            &mut draft,
            call,
            &self.graph,
            &mut self.lateness,
            &mut self.histories,
        );
        budget.charge(self.graph.set_barriers(barriers));

        self.update_heuristics(call, &participants, &draft)?;

        let share_before = budget.share_used();
        let (graph, heuristics) = (&self.graph, &self.heuristics);
        let (context, window) =
            (Context { call, graph, heuristics }, Window { graph, end: call.length.end });

        // Keep as much of the previous plan as still holds, but for the routes near a stalled robot.
        self.rescuer.choose(context, &draft, &mut participants, &mut self.histories);
        carry_over(&mut draft, window, participants.iter().filter_map(|robot| robot.previous));
        let describe = |robot: &Participant| {
            window_robot(context, robot, &self.histories[robot.input_index], &draft)
        };
        let mut robots = Vec::from_iter(participants.iter().map(describe));

        // Decide who queues, clear that robot's way, fill the window by PIBT, and improve by MAPF-LNS.

        let frontier = Frontier { call, graph, heuristics, draft: &draft };
        let mut occupancies = self.admission.admit(frontier, &mut robots, &mut self.histories);
        self.rescuer.rescue(
            context,
            &mut draft,
            &mut robots,
            &mut self.histories,
            &mut occupancies,
        );

        extend(&mut draft, window, &mut robots, &mut self.random, budget);
        self.later_share =
            (3.0 * self.later_share + (budget.share_used() - share_before).min(1.0)) / 4.0;

        let improved = self.improve(draft, window, &robots, budget)?;
        self.counters = Counters { tables: self.counters.tables, ..count(&robots, &self.scratch) };

        let finish = |((participant, robot), route): ((&Participant, _), _)| {
            window_route(
                context,
                participant,
                robot,
                route,
                &mut self.histories[participant.input_index],
            )
        };
        Ok(participants.iter().zip(&robots).zip(improved).map(finish).collect())
    }

    fn begin_call<'a>(&mut self, input: &'a PlanningInput, budget: &'a Budget) -> Call<'a> {
        let elapsed = self.advance_clock(input.now);

        self.match_histories(&input.robots);
        let drive_time = self.graph.scale.drive_time;
        let length = match self.settings.is_baseline {
            true => WindowLength::one_drive(drive_time),
            false => self.sizer.choose(input.robots.len(), drive_time, elapsed, budget),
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
        if self.histories.iter().map(|history| history.agent).eq(agents) {
            return;
        }
        let old = self.histories.drain(..).map(|history| (history.agent, history));
        let mut old: BTreeMap<AgentId, RobotHistory> = old.collect();
        let history = |robot: &RobotInput| {
            let new = || {
                RobotHistory::new(
                    robot.agent,
                    &robot.goals,
                    self.graph.scale.of_units(robot.waited),
                )
            };
            old.remove(&robot.agent).unwrap_or_else(new)
        };
        self.histories.extend(robots.iter().map(history));
        old.into_values().for_each(|history| history.forget(&mut self.builder.flows));
    }

    /// Builds the heuristic tables that are missing or old, and updates each robot's guide path.
    fn update_heuristics(
        &mut self,
        call: Call,
        participants: &[Participant],
        draft: &Draft,
    ) -> Result<(), Error> {
        let graph = &self.graph;
        let window = Window { graph, end: call.length.end };
        let drive_time = graph.scale.drive_time;
        let mut poses: Vec<Option<PoseId>> = vec![None; self.histories.len()];
        let mut lingering = Vec::new();
        for &Participant { id, input_index, .. } in
            participants.iter().filter(|robot| !robot.is_frozen)
        {
            poses[input_index] = Some(draft.route(id)[0].pose);
            if draft.ready(id) > window.end {
                let location = graph.space.location(draft.end(id).pose);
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
        let conditions = || Conditions {
            drives: std::mem::take(&mut self.flows_age) as f32 / drive_time as f32,
            robots: busy,
            scale: call.length.congestion_scale,
            drive_time,
            lingering,
        };
        let allowance = Allowance::new(
            call.budget,
            self.heuristics.table_count(),
            self.later_share + GUIDE_PATH_SHARE,
        );
        self.counters.tables =
            self.heuristics.renew(&mut self.builder, graph, conditions, allowance)? as u64;

        self.update_guide_paths(&poses, call.budget);
        let graph = &self.graph;
        for robot in participants.iter().filter(|robot| !robot.is_frozen) {
            let is_at_gate = robot.previous.is_some_and(|old| old.progress.is_at_gate);
            let is_excused = is_at_gate || draft.end(robot.id).stage > 0;
            let pose = draft.route(robot.id)[0].pose;
            self.histories[robot.input_index].note_progress(
                pose,
                call.elapsed,
                is_excused,
                graph,
                &self.heuristics,
            );
        }
        Ok(())
    }

    /// Takes the robots in turn while there is time, since many may have got new tables at once.
    fn update_guide_paths(&mut self, poses: &[Option<PoseId>], budget: &Budget) {
        let (first, count) = (self.next_guided, poses.len());
        let mut assured = FEWEST_GUIDE_PATHS.max(count / 32);
        for index in (first..first + count).map(|index| index % count) {
            let work = self.histories[index].update_guide_path(
                poses[index],
                &self.graph,
                &self.heuristics,
                &mut self.builder.flows,
            );
            budget.charge(work);
            assured = assured.saturating_sub(usize::from(work > 0));
            if work > 0 && assured == 0 && budget.share_used() + self.later_share > 1.0 {
                self.next_guided = index + 1;
                return;
            }
        }
    }

    /// Runs the neighbourhood search on all workers for the rest of the budget.
    fn improve(
        &self,
        draft: Draft,
        window: Window,
        robots: &[WindowRobot],
        budget: &Budget,
    ) -> Result<Vec<Arc<[TimedStep]>>, Error> {
        let routes = draft.into_routes();
        if self.settings.is_baseline || budget.share_used() >= LATEST_IMPROVEMENT {
            return Ok(routes.into_iter().map(Into::into).collect());
        }
        let improvement = Improvement::new(window, robots, routes);
        if improvement.has_delay() {
            let workers = budget.useful_workers(self.scratch.len().min(robots.len().div_ceil(2)));
            run_in_parallel(workers, |worker| {
                improvement.work(&mut self.scratch[worker].lock(), budget)
            })?;
        }
        Ok(improvement.finish())
    }
}

fn count(robots: &[WindowRobot], scratch: &[Mutex<Scratch>]) -> Counters {
    let mut counters = Counters { robots: robots.len() as u64, ..Counters::default() };
    for robot in robots {
        counters.queued += u64::from(robot.is_queued());
        counters.in_rescues += u64::from(robot.rescue_end > robot.commit_cut);
    }
    for mut worker in scratch.iter().map(Mutex::lock) {
        counters.attempts += std::mem::take(&mut worker.attempts);
        counters.improvements += std::mem::take(&mut worker.improvements);
    }
    counters
}

/// Describes a participant to the searches, once its previous route has been carried over.
fn window_robot<'a>(
    context: Context<'a>,
    participant: &Participant,
    history: &RobotHistory,
    draft: &Draft,
) -> WindowRobot<'a> {
    let (input, graph) = (&context.call.input.robots[participant.input_index], context.graph);
    let leg = |stage: usize| {
        let heuristic = history.heuristic(stage, context.heuristics)?;
        history.leg.impossible_on.is_none().then(|| (heuristic, &*input.goals[stage]))
    };
    let commit_cut = participant
        .step_in(draft, |old| old.progress.commit_cut)
        .max(participant.released as usize);
    let gate_end = participant.step_in(draft, |old| old.gate_end(&graph.space));
    // A rescue that was cut short counts as none, since the rest of it is of no use.
    let rescue_end = participant.step_in(draft, |old| old.route.rescue_end);
    let model = graph.space.pose(draft.end(participant.id).pose).model;
    WindowRobot {
        input_index: participant.input_index,
        legs: std::array::from_fn(leg),
        diversion: None,
        permits: Vec::new(),
        commit_cut: commit_cut.max(gate_end),
        rescue_end,
        fixed: commit_cut.max(rescue_end).max(gate_end),
        ready: draft.paused_until(participant.id),
        halt: graph.scale.of_units(graph.map.halt_time(model)),
        weight: history.weight(input.priority, graph.scale.drive_time),
        pibt_priority: history.pibt_priority(input.priority, graph.scale.drive_time),
        is_frozen: participant.is_frozen,
        is_overdue: history.is_overdue(graph.scale.lane_time),
    }
}

/// One robot's result. Its history learns what the route will gain it.
fn window_route(
    context: Context,
    participant: &Participant,
    robot: &WindowRobot,
    steps: Arc<[TimedStep]>,
    history: &mut RobotHistory,
) -> WindowRoute {
    let Context { call, graph, heuristics } = context;
    let input = &call.input.robots[participant.input_index];
    if let Some(heuristic) = history.next_heuristic(heuristics) {
        history.leg.foresee(&steps, call.length.end, graph, heuristic);
    }
    let statuses = history.goal_statuses(&steps, graph, heuristics);

    let has_way = matches!(statuses[0], GoalStatus::Expected(_)) || history.leg.blocker.is_some();
    let is_possible = has_way && history.leg.impossible_on.is_none() && !participant.is_frozen;
    let is_queued_for_next =
        history.ticket.goal.is_some() && history.ticket.goal == history.leg.goal;
    WindowRoute {
        agent: input.agent,
        steps,
        goals: Arc::clone(&input.goals),
        released: participant.released,
        rescue_end: robot.rescue_end as u32,
        statuses,
        waited: if is_queued_for_next {
            history.ticket.waited.saturating_sub(history.ticket.first_arrival)
        } else {
            0
        },
        standstill: is_possible.then_some(history.leg.standstill),
    }
}
