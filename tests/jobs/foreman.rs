//! Runs an executor with random timing, and checks all that it allows against the depot's rules.

use std::collections::BTreeSet;

use socbs::{
    Action, AgentId, Changes, Ending, Execution, Executor, Job, Options, Plan, Reason, Solver,
};

use crate::depot::{Depot, Use, stops_to_make};

struct Record {
    /// Its stops are all that the robot has ever had to make, and `end` is the rest.
    job: Job,
    end: Vec<socbs::LocationId>,
    stops_done: usize,
    model: u32,
    has_left: bool,
}

pub struct Foreman<'a> {
    depot: &'a Depot,
    executor: Executor,
    records: Vec<Record>,
    /// The robots that have been among the releases since they last stood with nothing to do.
    told: BTreeSet<AgentId>,
}

impl<'a> Foreman<'a> {
    pub fn new(depot: &'a Depot, plan: &Plan, random: &mut fastrand::Rng) -> Foreman<'a> {
        let mut settings = Execution::default();
        settings.horizon = random.u32(1..4);
        settings.reorder = random.bool();
        let record = |job: &Job| {
            let mut record = Record {
                job: Job::new(job.start, [], Ending::Rest),
                end: Vec::new(),
                stops_done: 0,
                model: job.model.0,
                has_left: false,
            };
            record.take_on(job, job.start);
            record
        };
        let executor = Executor::new(plan, &settings).unwrap();
        let records = depot.jobs.iter().map(record).collect();
        let mut foreman = Foreman { depot, executor, records, told: BTreeSet::new() };
        foreman.listen();
        foreman
    }

    fn agents(&self) -> Vec<AgentId> {
        let agents = (0..).map(AgentId).zip(&self.records);
        agents.filter(|(_, record)| !record.has_left).map(|(agent, _)| agent).collect()
    }

    /// All that a robot may be using: its released moves, and what a released stop makes of it.
    fn uses(&self, agent: AgentId) -> Vec<Use> {
        let (record, progress) =
            (&self.records[agent.index()], self.executor.progress(agent).unwrap());
        let route = &self.executor.route(agent).unwrap()
            [..=(progress.permitted - progress.reached) as usize];
        let (model, last) = (record.model, route[route.len() - 1].0);
        let mut uses = Vec::from_iter(route.iter().map(|at| Use::at(at.0, model)));
        uses.extend(route.windows(2).map(|ends| Use { from: ends[0].0, to: ends[1].0, model }));
        if let Ok(Reason::AtStop(stop)) = self.executor.reason(agent) {
            uses.extend(record.job.stops[stop as usize].model.map(|model| Use::at(last, model.0)));
        }
        assert!(self.depot.may_stand(last, model), "{agent} may have to stand at {last}");
        uses
    }

    fn listen(&mut self) {
        self.told.extend(self.executor.releases().iter().map(|release| release.agent));
        let all = Vec::from_iter(self.agents().into_iter().map(|agent| self.uses(agent)));
        for (index, own) in all.iter().enumerate() {
            for &used in own {
                assert!(!self.depot.is_barred(used), "{used:?} is barred");
                let clash =
                    all[..index].iter().flatten().find(|&&other| self.depot.clash(used, other));
                assert_eq!(clash, None, "with {used:?}");
            }
        }
    }

    /// Has some robot do its next thing. False if none can.
    pub fn advance(&mut self, random: &mut fastrand::Rng) -> bool {
        let mut able = self.agents();
        able.retain(|&agent| {
            let progress = self.executor.progress(agent).unwrap();
            progress.reached < progress.permitted || self.executor.due(agent).unwrap().is_some()
        });
        self.told.retain(|agent| able.contains(agent));
        assert!(able.iter().all(|agent| self.told.contains(agent)), "a release went untold");
        // Mostly the same robot, so that the others fall far behind.
        let chosen = if random.u8(..3) == 0 { random.choice(&able) } else { able.last() };
        let Some(&agent) = chosen else { return false };
        let (progress, record) =
            (self.executor.progress(agent).unwrap(), &mut self.records[agent.index()]);
        match self.executor.due(agent).unwrap() {
            Some(Action::Stop(number)) => {
                let stop = &record.job.stops[record.stops_done];
                assert_eq!(number as usize, record.stops_done);
                assert!(stop.locations.contains(&self.executor.route(agent).unwrap()[0]));
                record.model = stop.model.map_or(record.model, |model| model.0);
                record.stops_done += 1;
                self.executor.report_stop_done(agent, number).unwrap();
            }
            Some(_) => {
                assert_eq!(record.job.ending, Ending::Leave);
                record.has_left = true;
                self.executor.report_left(agent).unwrap();
            }
            None => {
                let step = random.u32(progress.reached + 1..=progress.permitted);
                self.executor.report(agent, step).unwrap();
            }
        }
        self.listen();
        true
    }

    /// Gives a robot another job while the others move on. True if that was adopted.
    pub fn replan(&mut self, options: &Options, random: &mut fastrand::Rng) -> bool {
        let stays = |agent: &AgentId| self.records[agent.index()].job.ending != Ending::Leave;
        let Some(agent) = random.choice(Vec::from_iter(self.agents().into_iter().filter(stays)))
        else {
            return false;
        };
        let progress = self.executor.progress(agent).unwrap();
        let line =
            self.executor.route(agent).unwrap()[(progress.permitted - progress.reached) as usize];
        let job = self.depot.random_job(line.0, random);
        let owes_a_stop = matches!(self.executor.reason(agent), Ok(Reason::AtStop(_)));
        let kept = self.records[agent.index()].stops_done + usize::from(owes_a_stop);
        let mut changes = Changes::new();
        changes.set_job(agent, job.clone()).set_runway(random.u32(..3));
        let Ok(replan) = self.executor.begin_replan(&changes) else { return false };
        self.listen();
        let replanned = replan.solve(&mut Solver::new(options));
        for _ in 0..random.usize(..4) {
            self.advance(random);
        }
        let is_adopted = match self.executor.finish_replan(replanned) {
            Ok(outcome) => outcome.adopted,
            Err(socbs::Error::Instance(_)) => false,
            Err(error) => panic!("{error}"),
        };
        if is_adopted {
            self.records[agent.index()].job.stops.truncate(kept);
            self.records[agent.index()].take_on(&job, line);
        }
        self.listen();
        is_adopted
    }

    /// Asks of each robot that it gets all of its job done.
    pub fn finish(mut self, random: &mut fastrand::Rng) {
        while self.advance(random) {}
        for (agent, record) in (0..).map(AgentId).zip(&self.records) {
            assert_eq!(record.stops_done, record.job.stops.len(), "agent {agent}");
            assert_eq!(record.has_left, record.job.ending == Ending::Leave);
            if !record.has_left {
                let &[end] = self.executor.route(agent).unwrap() else {
                    panic!("{agent} is stuck")
                };
                assert!(record.end.is_empty() || record.end.contains(&end), "{agent} is at {end}");
            }
        }
        assert!(self.executor.is_finished());
    }
}

impl Record {
    fn take_on(&mut self, job: &Job, start: socbs::LocationId) {
        self.job.stops.extend_from_slice(stops_to_make(job));
        self.job.ending = job.ending.clone();
        self.end = match &job.ending {
            Ending::Rest | Ending::Leave => Vec::new(),
            Ending::Park(places) => places.clone(),
            _ => job.stops.last().map_or(vec![start], |last| last.locations.clone()),
        };
    }
}
