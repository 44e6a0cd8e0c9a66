//! A working shift: robots get task after task under delays, and keep driving through each replan.

use std::collections::BTreeSet;

use socbs::{
    AgentId, Changes, DelayModel, Execution, Executor, LocationId, Plan, Replan, Replanned,
};

use super::floor::Floor;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    pub ticks: u64,
    pub tasks: usize,
    pub collisions: usize,
    /// Ticks at which nobody could move, though some were short of their goals.
    pub deadlocks: usize,
    pub adopted: usize,
    pub failed: usize,
    /// The moves completed while a replan was under way.
    pub moves_meanwhile: usize,
}

struct Robot {
    /// None while it waits for a task.
    goal: Option<LocationId>,
    /// Known from releases alone.
    permitted: u32,
    arrival: Option<u64>,
    is_slow: bool,
}

/// Every move takes one tick, unless it is delayed.
pub struct Shift {
    pub counts: Counts,
    executor: Executor,
    floor: Floor,
    robots: Vec<Robot>,
    stations: Vec<LocationId>,
    delays: DelayModel,
    random: fastrand::Rng,
}

impl Shift {
    /// New goals are drawn from `stations`.
    pub fn new(plan: &Plan, stations: Vec<LocationId>, delays: DelayModel, seed: u64) -> Shift {
        let mut settings = Execution::default();
        (settings.horizon, settings.reorder) = (1, true);
        let mut floor = Floor::new(plan.map().edges().map(|edge| (edge.from.0, edge.to.0)));
        let slow_count = (delays.slow_share * plan.paths().len() as f64).ceil() as u32;
        let robots = plan.tasks().zip(0..).map(|(task, robot)| {
            floor.put_down(robot, task.start.0).expect("distinct starts");
            Robot {
                goal: Some(task.goal),
                permitted: 0,
                arrival: None,
                is_slow: robot < slow_count,
            }
        });
        let mut shift = Shift {
            counts: Counts::default(),
            executor: Executor::new(plan, &settings).expect("valid settings"),
            robots: robots.collect(),
            floor,
            stations,
            delays,
            random: fastrand::Rng::with_seed(seed),
        };
        shift.take_releases();
        shift
    }

    /// Drives until `batch` robots are idle, and replans with new goals for them. `solve` is to
    /// call its second argument for each tick that passes meanwhile, `runway` of them at most.
    pub fn round(
        &mut self,
        batch: usize,
        runway: u32,
        solve: impl FnOnce(Replan, &mut dyn FnMut()) -> Replanned,
    ) {
        while self.idle().count() < batch {
            if self.tick().is_none() && self.idle().count() < self.robots.len() {
                self.counts.deadlocks += 1;
                return;
            }
        }
        let goals = self.draw_goals();
        let mut changes = Changes::new();
        changes.set_runway(runway);
        goals.iter().for_each(|&(agent, goal)| _ = changes.set_goal(agent, goal));
        let replan = self.executor.begin_replan(&changes).expect("goals that nobody else has");
        self.take_releases();
        let replanned =
            solve(replan, &mut || self.counts.moves_meanwhile += self.tick().unwrap_or(0));
        if self.executor.finish_replan(replanned).expect("a current replan").adopted {
            self.counts.adopted += 1;
            goals.iter().for_each(|&(agent, goal)| self.robots[agent.0 as usize].goal = Some(goal));
        } else {
            self.counts.failed += 1;
        }
        self.take_releases();
    }

    fn idle(&self) -> impl Iterator<Item = AgentId> {
        (0..).zip(&self.robots).filter(|(_, robot)| robot.goal.is_none()).map(|(id, _)| AgentId(id))
    }

    fn draw_goals(&mut self) -> Vec<(AgentId, LocationId)> {
        let end = |agent| *self.executor.route(agent).expect("an agent").last().expect("a goal");
        let mut taken: BTreeSet<LocationId> = self.executor.agents().map(end).collect();
        let idle: Vec<AgentId> = self.idle().collect();
        let draws =
            std::iter::repeat_with(|| self.stations[self.random.usize(..self.stations.len())]);
        idle.into_iter().zip(draws.filter(|&goal| taken.insert(goal))).collect()
    }

    /// Returns the number of moves completed, or `None` if nobody is moving.
    fn tick(&mut self) -> Option<usize> {
        let mut is_anyone_moving = false;
        for (id, robot) in (0..).zip(&mut self.robots) {
            let (body, route) =
                (self.floor.body(id), self.executor.route(AgentId(id)).expect("an agent"));
            if robot.arrival.is_none() && body.step < robot.permitted {
                self.counts.collisions += usize::from(self.floor.set_off(id, route[1].0).is_err());
                let is_delayed = robot.is_slow && self.random.f64() < self.delays.probability;
                let delay = if is_delayed { self.delays.duration } else { 0 };
                robot.arrival = Some(self.counts.ticks + 1 + u64::from(delay));
            } else if route.len() == 1 && robot.goal.take_if(|goal| goal.0 == body.at).is_some() {
                self.counts.tasks += 1;
            }
            is_anyone_moving |= robot.arrival.is_some();
        }
        self.counts.ticks += 1;
        let mut moves = 0;
        for id in 0..self.robots.len() as u32 {
            if self.robots[id as usize].arrival.take_if(|time| *time == self.counts.ticks).is_some()
            {
                self.executor.report(AgentId(id), self.floor.arrive(id)).expect("a released step");
                self.take_releases();
                moves += 1;
            }
        }
        is_anyone_moving.then_some(moves)
    }

    fn take_releases(&mut self) {
        for release in self.executor.releases() {
            self.robots[release.agent.0 as usize].permitted = release.step;
        }
    }
}
