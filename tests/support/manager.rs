//! A fleet manager that drives robots on releases alone, and doubts all that the executor says.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use socbs::{AgentId, Execution, Executor, LocationId, Plan, Reason, Task, Visit, Wait};

use super::floor::Floor;

/// What the manager knows of one robot.
pub struct Record {
    /// The location of every step that it has been released to.
    pub trail: Vec<LocationId>,
    pub reported: u32,
    pub goal: LocationId,
    pub is_broken: bool,
    pub is_held: bool,
    wait: Option<Wait>,
}

impl Record {
    /// From the step reported to the last one released.
    pub fn owned(&self) -> &[LocationId] {
        &self.trail[self.reported as usize..]
    }
}

/// The locations and edges that the manager has closed.
#[derive(Clone, Default)]
pub struct Closed {
    pub locations: BTreeSet<LocationId>,
    pub edges: BTreeSet<(LocationId, LocationId)>,
}

impl Closed {
    pub fn is_empty(&self) -> bool {
        self.locations.is_empty() && self.edges.is_empty()
    }

    pub fn forbids(&self, from: LocationId, to: LocationId) -> bool {
        self.locations.contains(&to) || self.edges.contains(&(from, to))
    }
}

pub struct Manager {
    pub executor: Executor,
    pub settings: Execution,
    pub floor: Floor,
    pub records: BTreeMap<AgentId, Record>,
    pub blocked: BTreeSet<LocationId>,
    pub closed: Closed,
    /// Whether the plan in force was made under closures, which may have left a route short.
    pub may_fall_short: bool,
    /// Whether the replan under way has been dropped.
    pub is_replan_dropped: bool,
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
            closed: Closed::default(),
            may_fall_short: false,
            is_replan_dropped: false,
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
        let record = Record {
            trail: vec![start],
            reported: 0,
            goal,
            is_broken: false,
            is_held: false,
            wait: None,
        };
        self.records.insert(agent, record);
    }

    pub fn set_settings(&mut self, settings: Execution) {
        self.settings = settings;
        self.executor.set_settings(&settings).unwrap();
        self.take_releases();
    }

    pub fn close_location(&mut self, location: LocationId) {
        let expected = self.agents_whose_own(|owned| owned.contains(&location));
        assert_eq!(self.executor.close_location(location).unwrap(), expected);
        self.closed.locations.insert(location);
        self.audit();
    }

    pub fn close_edge(&mut self, from: LocationId, to: LocationId) {
        let expected =
            self.agents_whose_own(|owned| owned.windows(2).any(|pair| pair == [from, to]));
        assert_eq!(self.executor.close_edge(from, to).unwrap(), expected);
        self.closed.edges.insert((from, to));
        self.audit();
    }

    pub fn hold(&mut self, agent: AgentId) {
        let record = self.records.get_mut(&agent).unwrap();
        record.is_held = true;
        assert_eq!(self.executor.hold(agent).unwrap().permitted as usize + 1, record.trail.len());
        self.audit();
    }

    /// Undoes one hold or closure, if there is any.
    pub fn lift_an_order(&mut self) -> bool {
        let held = self.records.iter_mut().find(|(_, record)| record.is_held);
        if let Some((&agent, record)) = held {
            record.is_held = false;
            self.executor.resume(agent).unwrap();
        } else if let Some(location) = self.closed.locations.pop_first() {
            self.executor.reopen_location(location).unwrap();
        } else if let Some((from, to)) = self.closed.edges.pop_first() {
            self.executor.reopen_edge(from, to).unwrap();
        } else {
            return false;
        }
        self.take_releases();
        true
    }

    pub fn give_or_lift_an_order(&mut self, random: &mut fastrand::Rng) {
        let edges: Vec<_> = self.executor.map().edges().collect();
        let edge = random.choice(edges);
        let agent = random.choice(self.records.keys().copied());
        match (random.u8(..7), edge, agent) {
            (0, Some(edge), _) => self.close_location(edge.to),
            (1, Some(edge), _) => self.close_edge(edge.from, edge.to),
            (2, _, Some(agent)) => self.hold(agent),
            _ => _ = self.lift_an_order(),
        }
    }

    fn agents_whose_own(&self, test: impl Fn(&[LocationId]) -> bool) -> Vec<AgentId> {
        let records = self.records.iter().filter(|(_, record)| test(record.owned()));
        records.map(|(&agent, _)| agent).collect()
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

    /// Lifts every order, and drives until everyone is at the end of their route.
    pub fn finish(&mut self, random: &mut fastrand::Rng) {
        while self.lift_an_order() {}
        while self.records.values().any(|record| record.owned().len() > 1) {
            self.stir(random);
        }
        assert!(self.executor.is_finished() || self.may_fall_short);
        for (&agent, record) in &self.records {
            let body = self.floor.body(agent.0);
            let is_short = self.executor.reason(agent) == Ok(Reason::NoRoute);
            assert!(body.toward.is_none() && (body.at == record.goal.0 || is_short), "{agent}");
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
            assert!(!record.is_broken && !record.is_held, "{release:?}");
            assert!(release.step as usize >= record.trail.len());
            assert!(release.step - record.reported <= self.settings.horizon);
            let route = self.executor.route(release.agent).unwrap();
            let first = record.trail.len() - record.reported as usize;
            for location in &route[first..=(release.step - record.reported) as usize] {
                let is_closing = self.replanning.as_ref().is_some_and(|set| set.contains(location));
                assert!(!self.blocked.contains(location) && !is_closing, "{location} is blocked");
                let from = record.trail[record.trail.len() - 1];
                assert!(!self.closed.forbids(from, *location), "{from} to {location} is closed");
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
        let mut all_arrived = true;
        for (&agent, record) in &self.records {
            let progress = self.executor.progress(agent).unwrap();
            let route = self.executor.route(agent).unwrap();
            let owned = record.owned();
            assert_eq!(progress.reached, record.reported);
            assert_eq!(progress.permitted as usize + 1, record.trail.len(), "agent {agent}");
            assert_eq!((progress.last - progress.reached) as usize + 1, route.len());
            assert!(route.starts_with(owned), "{route:?} drops some of {owned:?}");
            assert!(route.last() == Some(&record.goal) || self.may_fall_short);
            for &location in owned {
                assert_eq!(*owners.entry(location).or_insert(agent), agent, "at {location}");
            }
            if let Some(wait) = self.executor.waiting_for(agent).unwrap() {
                assert_eq!(wait.visit, Visit { agent, step: progress.permitted + 1 });
                assert_eq!(wait.place.location, route[owned.len()]);
                assert_ne!(wait.awaited, agent);
                assert!(self.executor.route(wait.awaited).unwrap().contains(&wait.place.location));
            }
            self.audit_reason(agent, record);
            self.audit_chain(agent);
            all_arrived &= route == [record.goal];
        }
        assert_eq!(self.executor.is_finished(), all_arrived);
    }

    fn audit_reason(&self, agent: AgentId, record: &Record) {
        let reason = self.executor.reason(agent).unwrap();
        let place = |location| self.executor.map().place(location);
        let owned = record.owned();
        let from = owned[owned.len() - 1];
        let expected = match self.executor.route(agent).unwrap().get(owned.len()) {
            _ if record.is_broken => Reason::BrokenDown,
            None if from == record.goal => Reason::AtGoal,
            None => Reason::NoRoute,
            Some(_) if record.is_held => Reason::Held,
            Some(&to) if self.closed.locations.contains(&to) => Reason::ClosedLocation(place(to)),
            Some(&to) if self.closed.forbids(from, to) => {
                Reason::ClosedEdge { from: place(from), to: place(to) }
            }
            Some(_) if matches!(reason, Reason::ReplanUnderWay | Reason::ReplanDropped) => {
                assert!(self.replanning.is_some(), "{agent} waits for no replan");
                if self.is_replan_dropped { Reason::ReplanDropped } else { Reason::ReplanUnderWay }
            }
            Some(_) => {
                let wait = self.executor.waiting_for(agent).unwrap();
                let is_at_horizon = owned.len() > self.settings.horizon as usize;
                assert!(wait.is_some() || is_at_horizon, "{agent} stands for nothing");
                wait.map_or(Reason::HorizonUsed, Reason::WaitsFor)
            }
        };
        assert_eq!(reason, expected, "agent {agent}");
    }

    /// The waits from one robot must end at a robot that may move, or at an order of the manager's.
    fn audit_chain(&self, first: AgentId) {
        let mut agent = first;
        for _ in 0..self.records.len() {
            if self.records[&agent].owned().len() > 1 {
                return;
            }
            match self.executor.reason(agent).unwrap() {
                Reason::WaitsFor(wait) => agent = wait.awaited,
                Reason::AtGoal | Reason::NoRoute | Reason::BrokenDown => {
                    return assert_eq!(agent, first, "{first} waits for one that will never move");
                }
                _ => return,
            }
        }
        panic!("the waits of {first} lead into a ring");
    }
}
