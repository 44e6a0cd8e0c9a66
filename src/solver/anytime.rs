//! The default algorithm: a first plan as soon as can be, then improvement until the call is stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use bumpalo::Bump;

use super::improve::{Improver, Shared};
use super::traffic::Traffic;
use super::whole_tree::{Progress, WholeTree};
use super::{Run, Source};
use crate::cbs::Worker;
use crate::pibt::{ConfigurationSearch, TimedRoute};
use crate::routing::Route;
use crate::routing::Tables;
use crate::work::Halt;
use crate::work::WorkerContext;

/// Work for each step of each agent's shortest route that the configuration search gets to itself.
/// It rarely needs a tenth of that.
const HEAD_START: u64 = 2000;

/// A first plan whose agents take this many times their distances is held up by jams. Short of that,
/// detours that keep agents apart cost more time than they save.
const JAM: f64 = 2.2;

/// Below this crowding the whole tree's root is quick, and far better than following bare routes.
const CROWDED: f64 = 5.0;

pub(super) struct Anytime<'a> {
    run: &'a Run<'a>,
    head_start: u64,
    traffic: Option<Traffic<'a>>,
    /// Whether the configuration search's first plan was.
    is_jammed: AtomicBool,
    is_followed: AtomicBool,
    whole_tree: WholeTree<'a>,
    shared: Shared<'a>,
}

impl<'a> Anytime<'a> {
    pub fn new(run: &'a Run<'a>, tables: Tables) -> Anytime<'a> {
        *run.tables.lock() = Some(Arc::new(tables));
        let locations = run.problem.instance.map().location_count() as u64;
        let moves = |&length: &u32| (u64::from(length) / run.problem.weights.stride).min(locations);
        let steps: u64 = run.lengths.iter().map(|length| moves(length) + 1).sum();
        Anytime {
            run,
            head_start: HEAD_START * steps,
            traffic: (!run.options.first).then(|| Traffic::new(run)).flatten(),
            is_jammed: AtomicBool::new(false),
            is_followed: AtomicBool::new(false),
            whole_tree: WholeTree::new(run, &[]),
            shared: Shared::new(run, &[]),
        }
    }

    pub fn run(&self) -> &'a Run<'a> {
        self.run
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
            self.work_as(number, worker, wake_supervisor)
        })
    }

    pub fn work_as(
        &self,
        number: usize,
        worker: &mut Worker<'a>,
        wake_supervisor: &dyn Fn(),
    ) -> Result<(), Halt> {
        // The first worker is never shed.
        if number == 0 {
            self.find_first_plan(worker)?;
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
        let is_jammed = self.is_jammed.load(Relaxed);
        if model.is_hurried() && (is_jammed || model.coordination > 0.0) {
            self.follow_traffic(worker, is_jammed)?;
        }
        if self.traffic.is_none() {
            *self.run.tables.lock() = None;
        }
        worker.meter.poll()?;
        Improver::new(self.run, &self.shared, &self.whole_tree, (number, worker)).improve()
    }

    /// Returns once there is a plan. Each of the two searches solves instances on which the other
    /// is lost, so after a head start this worker divides its time between them.
    fn find_first_plan(&self, worker: &mut Worker) -> Result<(), Halt> {
        let Some(tables) = self.run.tables.lock().clone() else { return Ok(()) };
        let (instance, arena) = (self.run.problem.instance, Bump::new());
        let mut search = ConfigurationSearch::new(
            instance,
            (&tables, &[]),
            &arena,
            &worker.meter,
            worker.random.fork(),
        )?;
        let mut tree_work = 0;
        while !self.run.incumbent.has_plan() {
            let before = worker.meter.spent();
            if before > self.head_start + 4 * tree_work {
                self.whole_tree.step(worker)?;
                tree_work += worker.meter.spent() - before + 1;
            } else if let Some(paths) = search.advance(&mut worker.meter)? {
                let plan = self.run.validate(&paths, &mut worker.meter)?;
                let distances: f64 = self.run.lengths.iter().copied().map(f64::from).sum();
                self.is_jammed.store(plan.nominal_time() as f64 > JAM * distances, Relaxed);
                self.run.offer(paths, plan, Source::Configurations);
            }
        }
        Ok(())
    }

    /// Helps to settle the routes. The first worker to see them settled sends the agents along them.
    fn follow_traffic(&self, worker: &mut Worker, fears_jams: bool) -> Result<(), Halt> {
        let Some(traffic) = &self.traffic else { return Ok(()) };
        let routes = loop {
            match traffic.settled() {
                Some(routes) => break routes,
                None => traffic.step(worker, fears_jams)?,
            }
        };
        self.whole_tree.expect(&routes);
        if !routes.is_empty()
            && self.run.crowding > CROWDED
            && !self.is_followed.swap(true, Relaxed)
        {
            let untimed = |route: &Route| route.iter().map(|&pose| (pose, 0)).collect();
            let timed_routes: Vec<TimedRoute> = routes.iter().map(untimed).collect();
            self.run.follow(&timed_routes, Source::Configurations, worker)?;
        }
        Ok(())
    }
}
