//! The default algorithm, in four phases that every worker goes through:
//!
//! 1. One worker finds a first plan: by LaCAM, or on a tight floor by serving one stop at a time.
//! 2. Traffic assignment chooses routes, and in a crowd PIBT sends the agents along them.
//! 3. Space-Order CBS plans the whole fleet near those routes.
//! 4. Space-Order CBS plans small groups again, until the call is stopped.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use crate::tuning::phases::{CROWDED, HEAD_START, JAM};

use super::first_plan::FirstPlan;
use super::improve::{Improver, Shared};
use super::whole_tree::{Progress, WholeTree};
use super::{Run, Source};
use crate::cbs::{Phase, Worker};
use crate::pibt::TimedRoute;
use crate::routing::{Route, Traffic};
use crate::work::{Halt, WorkerContext};

pub(super) struct Anytime<'a> {
    run: &'a Run<'a>,
    head_start: u64,
    traffic: OnceLock<Traffic<'a>>,
    /// True if LaCAM's plan took over [`JAM`] times the shortest distances.
    is_jammed: AtomicBool,
    /// True once some worker has taken on sending the agents along the assigned routes.
    is_followed: AtomicBool,
    whole_tree: WholeTree<'a>,
    shared: Shared<'a>,
}

impl<'a> Anytime<'a> {
    pub fn new(run: &'a Run<'a>) -> Anytime<'a> {
        let locations = run.problem.instance.map().location_count() as u64;
        let moves = |&length: &u32| (u64::from(length) / run.problem.weights.stride).min(locations);
        let steps: u64 = run.lengths.iter().map(|length| moves(length) + 1).sum();
        Anytime {
            run,
            head_start: HEAD_START * steps,
            traffic: OnceLock::new(),
            is_jammed: AtomicBool::new(false),
            is_followed: AtomicBool::new(false),
            whole_tree: WholeTree::new(run, &[]),
            shared: Shared::new(run, &[]),
        }
    }

    pub fn work(&self, context: WorkerContext) -> Result<(), Halt> {
        let number = context.number;
        if number > 0 && self.run.options.first {
            // The whole tree seldom wins the race. It pays later, unless there is no later.
            while self.run.budget.work() < self.head_start {
                self.run.budget.nap(Duration::from_millis(2))?;
            }
        }
        self.run.with_worker(context, |worker, wake_supervisor| {
            self.construct(number, worker, wake_supervisor)?;
            self.improver(number, worker).improve()
        })
    }

    /// The last two phases.
    pub fn improver<'w>(&'w self, number: usize, worker: &'w mut Worker<'a>) -> Improver<'a, 'w> {
        Improver::new(self.run, &self.shared, &self.whole_tree, number, worker)
    }

    /// The first two phases. Afterwards there is a plan.
    pub fn construct(
        &self,
        number: usize,
        worker: &mut Worker<'a>,
        wake_supervisor: &dyn Fn(),
    ) -> Result<(), Halt> {
        // The first worker is never shed.
        if number == 0 {
            worker.book(Phase::FirstPlan, |worker| self.find_first_plan(worker))?;
            wake_supervisor();
            worker.meter.poll()?;
        }
        // Where waiting is dear, it takes a first plan to tell how far routes should keep apart.
        let model = self.run.problem.model;
        if !model.is_hurried() {
            self.follow_traffic(worker, true)?;
        }
        while !self.run.incumbent.has_plan() {
            if let Progress::Busy = self.whole_tree.step(worker)? {
                self.whole_tree.wait();
            }
        }
        wake_supervisor();
        let is_jammed = self.is_jammed.load(Relaxed) || self.run.crowding > CROWDED;
        if model.is_hurried() && (is_jammed || model.coordination > 0.0) {
            self.follow_traffic(worker, is_jammed)?;
        }
        worker.meter.poll()
    }

    /// Returns once there is a plan.
    fn find_first_plan(&self, worker: &mut Worker) -> Result<(), Halt> {
        let Some(tables) = self.run.tables else { return Ok(()) };
        let search = FirstPlan {
            run: self.run,
            tables,
            whole_tree: &self.whole_tree,
            head_start: self.head_start,
        };
        if let Some(paths) = search.find(worker)? {
            let plan = self.run.validate(&paths, &mut worker.meter)?;
            self.is_jammed.store(plan.nominal_time() as f64 > JAM * self.distances(), Relaxed);
            self.run.offer(paths, plan, Source::Configurations);
        }
        Ok(())
    }

    /// The sum of the agents' shortest distances, in the caller's unit.
    fn distances(&self) -> f64 {
        let ticks = self.run.lengths.iter().copied().map(f64::from).sum();
        self.run.problem.instance.map().tick().to_units(ticks)
    }

    /// Helps to settle the routes. The first worker to see them settled sends the agents along them.
    fn follow_traffic(&self, worker: &mut Worker, fears_jams: bool) -> Result<(), Halt> {
        let (instance, options) = (self.run.problem.instance, self.run.options);
        let Some(costs) = (!options.first).then(|| self.run.congestion()).flatten() else {
            return Ok(());
        };
        let traffic = self.traffic.get_or_init(|| Traffic::new(instance, costs, options.seed));
        let routes = worker.book(Phase::Traffic, |Worker { router, meter, .. }| {
            traffic.settle(router, fears_jams, meter)
        })?;
        self.whole_tree.expect(&routes);
        let is_wanted = self.run.crowding > CROWDED || self.run.is_short_of_work();
        if is_wanted && !self.is_followed.swap(true, Relaxed) {
            let untimed = |route: &Route| {
                TimedRoute::new(instance.space(), route.iter().map(|&position| (position, 0)))
            };
            let timed_routes: Vec<TimedRoute> = routes.iter().map(untimed).collect();
            self.run.follow(&timed_routes, Source::TrafficAssignment, worker)?;
            // Once the jams are gone, planning agents into the gaps of the others gains time sooner than a root.
            let is_timed = self.run.problem.model.coordination == 0.0;
            if is_timed && self.run.incumbent.cost() < JAM * self.distances() {
                self.whole_tree.put_off();
            }
        }
        Ok(())
    }
}
