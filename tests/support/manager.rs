//! A fleet manager that drives robots on releases alone, and doubts all that the executor says.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use socbs::{AgentId, Execution, Executor, LocationId, Plan, Task, Visit, Wait};

use super::floor::Floor;

/// What the manager knows of one robot.
pub struct Record {
    /// The location of every step that it has been released to.
    pub trail: Vec<LocationId>,
    pub reported: u32,
    pub goal: LocationId,
    pub is_broken: bool,
    wait: Option<Wait>,
}

pub struct Manager {
    pub executor: Executor,
    pub settings: Execution,
    pub floor: Floor,
    pub records: BTreeMap<AgentId, Record>,
    pub blocked: BTreeSet<LocationId>,
    /// While a replan is under way, the locations that it is to block.
    pub replanning: Option<BTreeSet<LocationId>>,
    /// The robots that are to stand still until that replan ends.
    pub halted: BTreeSet<AgentId>,
    /// Releases past a robot that was awaited and had not moved.
    pub passes: usize,
    /// Every step released, in order.
    pub log: Vec<Visit>,
    /// Reports on their way.
    post: Vec<(AgentId, u32)>,
}

pub fn execution(horizon: u32, reorder: bool) -> Execution {
    let mut settings = Execution::default();
    (settings.horizon, settings.reorder) = (horizon, reorder);
    settings
}

pub fn random_execution(random: &mut fastrand::Rng) -> Execution {
    execution([1, 1, 2, 3, 6, u32::MAX][random.usize(..6)], random.u8(..3) > 0)
}

impl Manager {
    pub fn new(plan: &Plan, settings: Execution) -> Manager {
        let mut manager = Manager {
            executor: Executor::new(plan, &settings).unwrap(),
            settings,
            floor: Floor::new(plan.map().edges().map(|edge| (edge.from.0, edge.to.0))),
            records: BTreeMap::new(),
            blocked: BTreeSet::new(),
            replanning: None,
            halted: BTreeSet::new(),
            passes: 0,
            log: Vec::new(),
            post: Vec::new(),
        };
        (0..).map(AgentId).zip(plan.tasks()).for_each(|(agent, task)| manager.enrol(agent, task));
        manager.take_releases();
        manager
    }

    pub fn enrol(&mut self, agent: AgentId, Task { start, goal }: Task) {
        self.floor.put_down(agent.0, start.0).unwrap();
        let record = Record { trail: vec![start], reported: 0, goal, is_broken: false, wait: None };
        self.records.insert(agent, record);
    }

    pub fn set_settings(&mut self, settings: Execution) {
        self.settings = settings;
        self.executor.set_settings(&settings).unwrap();
        self.take_releases();
    }

    /// Starts or ends a move, if the robot can.
    pub fn nudge(&mut self, agent: AgentId) -> bool {
        let body = self.floor.body(agent.0);
        if body.toward.is_some() {
            self.post.push((agent, self.floor.arrive(agent.0)));
            return true;
        }
        let next = self.records[&agent].trail.get(body.step as usize + 1);
        next.map(|next| self.floor.set_off(agent.0, next.0).unwrap()).is_some()
    }

    /// Brings a robot to rest, and tells the executor where.
    pub fn settle(&mut self, agent: AgentId) {
        if self.floor.body(agent.0).toward.is_some() {
            self.nudge(agent);
        }
        self.report(agent, self.floor.body(agent.0).step);
    }

    /// One event: a robot drives, or a report arrives, comes twice or is lost.
    pub fn stir(&mut self, random: &mut fastrand::Rng) {
        if random.u8(..3) == 0 && !self.post.is_empty() {
            let index = random.usize(..self.post.len());
            let (agent, step) = self.post[index];
            let fate = random.u8(..8);
            if fate != 0 {
                self.post.swap_remove(index);
            }
            if fate != 1 {
                self.report(agent, step);
            }
        } else if !self.records.is_empty() {
            // The lower of two draws, so that the last robots are slow and stall for long.
            let index = random.usize(..self.records.len()).min(random.usize(..self.records.len()));
            let agent = *self.records.keys().nth(index).unwrap();
            if self.halted.contains(&agent) {
                return;
            }
            let is_stuck = (0..random.u8(1..6)).filter(|_| self.nudge(agent)).count() == 0;
            if is_stuck && random.u8(..4) == 0 {
                self.settle(agent);
            }
        }
    }

    /// Drives until nobody can, which must be with everyone at their goal.
    pub fn finish(&mut self, random: &mut fastrand::Rng) {
        while !self.executor.is_finished() {
            self.stir(random);
        }
        for (agent, record) in &self.records {
            let body = self.floor.body(agent.0);
            assert_eq!((body.at, body.toward), (record.goal.0, None), "agent {agent}");
        }
    }

    pub fn report(&mut self, agent: AgentId, step: u32) {
        let releases = self.executor.report(agent, step).unwrap().to_vec();
        assert_eq!(releases, self.executor.releases());
        match self.records.get_mut(&agent).filter(|record| step > record.reported) {
            Some(record) => record.reported = step,
            None => assert_eq!(releases, [], "old news releases nobody"),
        }
        for release in releases {
            let wait = &self.records[&release.agent].wait;
            if wait.as_ref().is_some_and(|wait| wait.awaited != agent) {
                assert!(self.settings.reorder && self.replanning.is_none(), "{wait:?} was skipped");
                self.passes += 1;
            }
        }
        self.take_releases();
    }

    /// To follow every call that can release.
    pub fn take_releases(&mut self) {
        for release in self.executor.releases() {
            let record = self.records.get_mut(&release.agent).unwrap();
            assert!(!record.is_broken && release.step as usize >= record.trail.len());
            assert!(release.step - record.reported <= self.settings.horizon);
            let route = self.executor.route(release.agent).unwrap();
            let first = record.trail.len() - record.reported as usize;
            for location in &route[first..=(release.step - record.reported) as usize] {
                let is_closing = self.replanning.as_ref().is_some_and(|set| set.contains(location));
                assert!(!self.blocked.contains(location) && !is_closing, "{location} is blocked");
                self.log.push(Visit { agent: release.agent, step: record.trail.len() as u32 });
                record.trail.push(*location);
            }
        }
        self.audit();
        for (&agent, record) in &mut self.records {
            record.wait = self.executor.waiting_for(agent).unwrap();
        }
    }

    /// Holds every answer of the executor to the records.
    pub fn audit(&self) {
        assert!(self.executor.agents().eq(self.records.keys().copied()));
        let mut owners = HashMap::new();
        let (mut anyone_may_move, mut all_arrived) = (false, true);
        for (&agent, record) in &self.records {
            let progress = self.executor.progress(agent).unwrap();
            let route = self.executor.route(agent).unwrap();
            let owned = &record.trail[record.reported as usize..];
            assert_eq!(progress.reached, record.reported);
            assert_eq!(progress.permitted as usize + 1, record.trail.len(), "agent {agent}");
            assert_eq!((progress.last - progress.reached) as usize + 1, route.len());
            assert!(route.starts_with(owned), "{route:?} drops some of {owned:?}");
            assert_eq!(route.last(), Some(&record.goal));
            for &location in owned {
                assert_eq!(*owners.entry(location).or_insert(agent), agent, "at {location}");
            }
            if let Some(wait) = self.executor.waiting_for(agent).unwrap() {
                // Only with reordering does an agent wait out of the way, short of the place.
                let short = wait.visit.step.checked_sub(progress.permitted + 1).unwrap() as usize;
                assert!(wait.visit.agent == agent && (short == 0 || self.settings.reorder));
                assert_eq!(wait.place.location, route[owned.len() + short]);
                assert_ne!(wait.awaited, agent);
                assert!(self.executor.route(wait.awaited).unwrap().contains(&wait.place.location));
            } else if self.replanning.is_none() && progress.permitted < progress.last {
                assert!(
                    owned.len() > self.settings.horizon as usize,
                    "{agent} is held for nothing"
                );
            }
            anyone_may_move |= owned.len() > 1;
            all_arrived &= route.len() == 1;
        }
        assert_eq!(self.executor.is_finished(), all_arrived);
        assert!(anyone_may_move || all_arrived || self.replanning.is_some(), "deadlock");
    }
}
