//! One planning call, stage by stage, and what is kept for the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::bays::{Bays, Intent};
use super::brief::{Brief, Footing, Route, Situation};
use super::carry::{Carried, Lateness, carry_on};
use super::draft::Draft;
use super::extend::extend;
use super::flows::{Flows, Tempo};
use super::guides::Guides;
use super::improve::{Desk, Entry, Improvement};
use super::mover::{Mover, MoverId, Window};
use super::record::Record;
use super::rescue::Rescuer;
use super::roads::{Barriers, Beats, Roads, Scale};
use crate::error::Error;
use crate::ids::{AgentId, PatchId, PoseId};
use crate::map::Map;
use crate::work::Budget;
use crate::work::run_in_parallel;

/// The strides after which a robot that does not report is planned around, unless the caller says.
const PATIENCE: Beats = 30;

/// The share of a call after which it is too late to set up the improvement.
const LATEST_IMPROVEMENT: f64 = 0.8;

/// The strides of a window: this times the root of a robot's share of the work, within these limits.
const WINDOW_GROWTH: f64 = 0.6;
const SHORTEST_WINDOW: f64 = 3.0;
const USUAL_WINDOW: f64 = 16.0;

/// A small fleet may have work for far longer ones. Between these lengths, as that rule gives them,
/// its window grows on to the longest.
const AMPLE_WORK: [f64; 2] = [45.0, 65.0];
const LONGEST_WINDOW: f64 = 28.0;

/// Between windows of these strides, tolls go from those for haste to those for leisure.
const HASTY_WINDOW: f64 = 4.0;
const LEISURELY_WINDOW: f64 = 12.0;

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
    roads: Arc<Roads>,
    flows: Flows,
    bays: Bays,
    guides: Guides,
    /// By ascending id, as the briefs are.
    records: Vec<Record>,
    rescuer: Rescuer,
    desks: Vec<Mutex<Desk>>,
    random: fastrand::Rng,
    last_call: Option<f64>,
    /// How late a drive that is late usually ends.
    usual_lateness: f64,
    /// The time since the flows were last brought up to date.
    unlearned: Beats,
    /// The length of the last window.
    strides: f64,
}

/// A robot that is in this call's plan.
struct Member<'a> {
    id: MoverId,
    /// Of its brief and its record.
    index: usize,
    carried: Option<Carried<'a>>,
    is_frozen: bool,
}

impl Member<'_> {
    /// A step of its old route as one of the draft, or 0 if the draft does not have it.
    fn step(&self, draft: &Draft, old: impl FnOnce(&Carried) -> u32) -> usize {
        let step =
            self.carried.as_ref().map_or(0, |robot| old(robot).saturating_sub(robot.place.reached));
        Some(step as usize).filter(|&step| step < draft.route(self.id).len()).unwrap_or(0)
    }

    /// What is left of a rescue that was cut short is of no use.
    fn promised(&self, draft: &Draft) -> usize {
        self.step(draft, |robot| robot.route.promised)
    }
}

impl Planner {
    pub fn new(map: &Map, settings: PlannerSettings) -> Planner {
        let mut random = fastrand::Rng::with_seed(settings.seed);
        Planner {
            settings,
            roads: Arc::new(Roads::new(map, Barriers::default())),
            flows: Flows::new(map),
            bays: Bays::new(map),
            guides: Guides::new(settings.workers, settings.memory_limit),
            records: Vec::new(),
            rescuer: Rescuer::default(),
            desks: (0..settings.workers).map(|_| Mutex::new(Desk::new(random.fork()))).collect(),
            random,
            last_call: None,
            usual_lateness: 0.0,
            unlearned: 0,
            strides: 0.0,
        }
    }

    /// The next routes, by ascending id. They begin with every committed step.
    pub fn plan(&mut self, situation: &Situation, budget: &Budget) -> Result<Vec<Route>, Error> {
        let map = self.roads.map.clone();
        let elapsed = self.advance_clock(situation.now);
        self.rescuer.note_time(elapsed);
        self.match_records(&situation.briefs);
        let (end, tempo) = self.choose_window(situation.briefs.len(), budget);

        let mut draft = Draft::new(map.space());
        let (members, barriers) = self.begin_draft(&mut draft, situation, end, elapsed);
        if barriers != self.roads.barriers {
            self.roads = Arc::new(Roads::new(&map, barriers));
            self.guides.outdate();
            budget.charge(4 * map.space().pose_count() as u64);
        }
        let roads = Arc::clone(&self.roads);
        let window = Window { roads: &roads, end };
        self.renew_guides(&draft, (situation, &members), (window, tempo), elapsed, budget)?;
        let carried: Vec<Carried> = members.iter().filter_map(|member| member.carried).collect();
        carry_on(&mut draft, window, &carried);

        let intent = |member: &Member| Intent {
            errands: &situation.briefs[member.index].agenda,
            location: map.space().location(draft.route(member.id)[0].pose),
        };
        let ways_out = self.bays.ways_out(&roads, &Vec::from_iter(members.iter().map(intent)));
        budget.charge(ways_out.as_ref().map_or(0, |_| map.space().pose_count() as u64));

        let mut promised: Vec<usize> =
            members.iter().map(|member| member.promised(&draft)).collect();
        let mover = |(member, &promised): (&Member, &usize)| {
            let (brief, record) = (&situation.briefs[member.index], &self.records[member.index]);
            let leg = |stage: usize| {
                Some((self.guides.get(*record.guides.get(stage)?)?, &*brief.agenda[stage]))
            };
            let line = member.step(&draft, |robot| robot.place.line);
            let asked = member.step(&draft, |robot| robot.last_asked(map.space()));
            Mover {
                legs: std::array::from_fn(leg),
                ways_out: ways_out.as_ref(),
                line,
                fixed: line.max(promised).max(asked),
                ready: draft.paused_until(member.id),
                weight: record.weight(brief.priority, roads.scale.stride),
                seniority: record.seniority(brief.priority, roads.scale.stride),
                is_frozen: member.is_frozen,
                is_overdue: record.is_overdue(roads.scale.stride),
            }
        };
        let mut movers: Vec<Mover> = members.iter().zip(&promised).map(mover).collect();
        for (id, step) in extend(&mut draft, window, &movers, &mut self.random, budget) {
            movers[id.index()].fixed = step;
        }

        let indices: Vec<usize> = members.iter().map(|member| member.index).collect();
        let records = (&mut self.records[..], &indices[..]);
        for id in
            self.rescuer.rescue(&mut draft, (window, &self.flows), &movers, records, budget)?
        {
            promised[id.index()] = draft.route(id).len() - 1;
            movers[id.index()].fixed = promised[id.index()];
        }

        let improvement = Improvement::new(window, &movers, draft.into_routes());
        if !self.settings.is_baseline
            && improvement.has_regret()
            && budget.share_used() < LATEST_IMPROVEMENT
        {
            let workers = self.desks.len().min(movers.len().div_ceil(2));
            run_in_parallel(workers, |worker| {
                improvement.work(&mut self.desks[worker].lock(), budget)
            })?;
        }
        let entries = improvement.finish();

        let route = |((member, Entry { steps, .. }), promised): ((&Member, Entry), usize)| {
            let brief = &situation.briefs[member.index];
            Route {
                agent: brief.agent,
                outlook: self.records[member.index].outlook(&steps, &roads, &mut self.guides),
                steps,
                agenda: Arc::clone(&brief.agenda),
                released: member
                    .carried
                    .map_or(0, |robot| robot.place.permitted - robot.place.reached),
                promised: promised as u32,
            }
        };
        Ok(members.iter().zip(entries).zip(promised).map(route).collect())
    }

    /// A call counts for a little time even if the clock stands, so that nobody starves then either.
    fn advance_clock(&mut self, now: f64) -> Beats {
        let before = self.last_call.replace(now).unwrap_or(now);
        self.roads.scale.of_units(now - before).max(1)
    }

    fn match_records(&mut self, briefs: &[Brief]) {
        if self.records.iter().map(|record| record.agent).eq(briefs.iter().map(|brief| brief.agent))
        {
            return;
        }
        let old = self.records.drain(..).map(|record| (record.agent, record));
        let mut old: BTreeMap<AgentId, Record> = old.collect();
        let record =
            |brief: &Brief| old.remove(&brief.agent).unwrap_or_else(|| Record::new(brief.agent));
        self.records.extend(briefs.iter().map(record));
        old.into_values().for_each(|record| record.forget(&mut self.flows));
    }

    /// A long window sees further, but takes more work to carry and to improve.
    fn choose_window(&mut self, robots: usize, budget: &Budget) -> (Beats, Tempo) {
        let stride = self.roads.scale.stride;
        if self.settings.is_baseline {
            return (stride, Tempo { haste: 1.0, ease: 0.0 });
        }
        let work = budget.work_allowed(1) as f64 / robots.max(1) as f64;
        let afforded = WINDOW_GROWTH * work.sqrt();
        let ease = ((afforded - AMPLE_WORK[0]) / (AMPLE_WORK[1] - AMPLE_WORK[0])).clamp(0.0, 1.0);
        let usual = afforded.clamp(SHORTEST_WINDOW, USUAL_WINDOW);
        let strides = usual + ease * (LONGEST_WINDOW - USUAL_WINDOW);
        // One hurried call should not throw away what the others have planned.
        self.strides = strides.max(self.strides - 0.5);
        let haste = (LEISURELY_WINDOW - self.strides) / (LEISURELY_WINDOW - HASTY_WINDOW);
        let tempo = Tempo { haste: haste.clamp(0.0, 1.0) as f32, ease: ease as f32 };
        (self.strides as Beats * stride, tempo)
    }

    /// Enters every released step, and then the loose robots that are clear of those.
    fn begin_draft<'a>(
        &mut self,
        draft: &mut Draft,
        situation: &'a Situation,
        end: Beats,
        elapsed: Beats,
    ) -> (Vec<Member<'a>>, Barriers) {
        let (space, scale) = (&**self.roads.map.space(), self.roads.scale);
        let patience =
            self.settings.patience.map_or(PATIENCE * scale.stride, |units| scale.of_units(units));
        let mut obstacles: BTreeMap<PatchId, AgentId> =
            situation.off_lanes.iter().copied().collect();
        let mut block = |pose: PoseId, agent| {
            obstacles.extend(space.patches(pose).iter().map(|&patch| (patch, agent)))
        };
        let mut taken = situation.committed_patches(space);
        let mut members = Vec::with_capacity(situation.briefs.len());
        let capacity = (end / scale.stride) as usize + 8;
        for (index, brief) in situation.briefs.iter().enumerate() {
            let place = match brief.footing {
                Footing::Planned(place) => place,
                Footing::Loose(pose) => {
                    let patches = space.patches(pose);
                    let joins =
                        !brief.is_frozen && !patches.iter().any(|patch| taken[patch.index()]);
                    if joins {
                        taken.extend(patches.iter().map(|patch| patch.index()));
                        members.push(Member {
                            id: draft.add(pose, capacity),
                            index,
                            carried: None,
                            is_frozen: false,
                        });
                    } else {
                        block(pose, brief.agent);
                    }
                    continue;
                }
            };
            let route = &situation.routes[place.route];
            let mover = draft.add(route.steps[place.reached as usize].pose, capacity);
            let mut carried =
                Carried { mover, route, place, agenda: &brief.agenda, is_frozen: brief.is_frozen };
            let usual = self.usual_lateness as Beats;
            let lateness = carried
                .enter_released(draft, (space, scale), |late| still_to_come(late, usual, scale));
            let waited = if place.is_at_gate { scale.of_units(place.elapsed) } else { 0 };
            draft.pause(mover, waited / 2);
            let is_silent = lateness.is_some_and(|late| late.beats > patience);
            carried.is_frozen |= is_silent || waited > patience;
            if carried.is_frozen {
                let first = if is_silent { place.reached } else { place.line };
                route.steps[first as usize..=place.line as usize]
                    .iter()
                    .for_each(|step| block(step.pose, brief.agent));
            }
            let driving = lateness.filter(|late| !late.is_at_stop).map(|late| late.beats);
            let before = std::mem::replace(&mut self.records[index].lateness, driving);
            if let (Some(before), None) = (before.filter(|&before| before <= patience), driving) {
                self.usual_lateness += 0.1 * (f64::from(before + elapsed) - self.usual_lateness);
            }
            members.push(Member {
                id: mover,
                index,
                is_frozen: carried.is_frozen,
                carried: Some(carried),
            });
        }
        (members, Barriers { closures: situation.closures.clone(), robots: obstacles })
    }

    fn renew_guides(
        &mut self,
        draft: &Draft,
        (situation, members): (&Situation, &[Member]),
        (window, tempo): (Window, Tempo),
        elapsed: Beats,
        budget: &Budget,
    ) -> Result<(), Error> {
        let roads = window.roads;
        let mut poses: Vec<Option<PoseId>> = vec![None; self.records.len()];
        let mut lingering = Vec::new();
        for &Member { id, index, .. } in members.iter().filter(|member| !member.is_frozen) {
            poses[index] = Some(draft.route(id)[0].pose);
            if draft.ready(id) > window.end {
                lingering.push((
                    PoseId(roads.open.location(draft.end(id).pose).0),
                    draft.ready(id) - window.end,
                ));
            }
        }
        for ((record, brief), &pose) in self.records.iter_mut().zip(&situation.briefs).zip(&poses) {
            record.ask_for_guides(&brief.agenda, pose, window, &mut self.guides);
        }
        self.unlearned = self.unlearned.saturating_add(elapsed);
        let busy = self.records.iter().filter(|record| !record.guides.is_empty()).count();
        let tolls = || {
            self.flows
                .learn(std::mem::take(&mut self.unlearned) as f32 / roads.scale.stride as f32);
            self.flows.tolls(busy, tempo, roads.scale.stride, &lingering)
        };
        self.guides.renew(roads, tolls, budget)?;
        for (record, &pose) in self.records.iter_mut().zip(&poses) {
            budget.charge(record.follow_guide(pose, roads, &self.guides, &mut self.flows));
            record.note_progress(pose, elapsed, roads, &self.guides);
        }
        Ok(())
    }
}

/// A drive that is late should end about as others have. The longer past that, the longer still.
fn still_to_come(late: Lateness, usual: Beats, scale: Scale) -> Beats {
    let by_habit = if late.is_at_stop { 0 } else { usual.saturating_sub(late.beats) };
    by_habit.max(late.beats / 2).max(scale.stride / 2)
}
