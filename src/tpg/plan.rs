//! The plan: a path for each agent, and an order of visitors for each location.

use std::convert::Infallible;
use std::sync::{Arc, OnceLock};

use super::graph::PlanGraph;
use super::pace::Pace;
use super::path_view::PathView;
use super::queues::Queues;
use super::reduction::Messages;
use super::track::{Track, TrackStep};
use super::{
    Label, Path, PlanError, Schedule, SharedPath, Step, Type2Edge, Visit, Waypoint, itinerary,
    validate,
};
use crate::ids::{LocationId, PatchId, PoseId};
use crate::instance::{Instance, Job, Position, Task};
use crate::limits::MAX_AGENTS;
use crate::map::Map;

/// A valid Temporal Plan Graph: agents that keep to it neither collide nor deadlock, at any speed.
///
/// No invalid value of this type exists. Clones share their storage.
#[derive(Clone, Debug)]
pub struct Plan(Arc<Validated>);

#[derive(Debug)]
pub(super) struct Validated {
    graph: PlanGraph,
    /// When each agent finishes if nobody is delayed, in ticks and in whole units.
    pub finish_ticks: Vec<u64>,
    finish_times: Vec<u64>,
    paths: OnceLock<PathView>,
    itineraries: OnceLock<Vec<Vec<Step>>>,
    pub type2_edges: OnceLock<u64>,
    pub unique_pairs: OnceLock<u64>,
    pub messages: OnceLock<Messages>,
}

impl Plan {
    /// Validates paths and orders from scratch. Each path's ends are its agent's start and goal.
    ///
    /// For a map with rules, or for jobs, see [`Plan::from_itineraries`].
    pub fn new(map: &Map, paths: Vec<Path>) -> Result<Plan, PlanError> {
        if !map.space().is_plain() {
            return Err(PlanError::NeedsItineraries);
        }
        validate::check_shapes(map, &paths)?;
        let queues = Queues::of_ranks(map, &paths)?;
        let jobs = paths.iter().map(ends_of).map(Job::from).collect();
        // The shapes have been checked, which leaves nothing for this to refuse.
        let instance = Instance::resumed(map, map.space(), jobs, &[])
            .map_err(|_| PlanError::TooLarge { agents: MAX_AGENTS, visits: queues.visits.len() })?;
        let position = |location: &LocationId| Position { pose: PoseId(location.0), stage: 0 };
        let tracks = paths.iter().map(|path| track_of(path.locations.iter().map(position)));
        let mut tracks: Vec<Track> = tracks.collect();
        let Ok(finish_ticks) =
            validate::validate(&instance, &mut tracks, &queues, &mut Pace::new(&never));
        let plan = Plan::assemble(&instance, tracks, queues, finish_ticks?);
        plan.0.paths.get_or_init(|| PathView::given(paths));
        Ok(plan)
    }

    /// Validates an itinerary for each agent of an instance from scratch. It reads each step's
    /// action, location and sequence, and the heading of a turn.
    pub fn from_itineraries(instance: &Instance, steps: &[Vec<Step>]) -> Result<Plan, PlanError> {
        check_agent_count(steps.len(), instance)?;
        let paths = instance.agents().zip(steps);
        let paths = paths.map(|(agent, steps)| itinerary::resolve(instance, agent, steps));
        Plan::from_waypoints(instance, &paths.collect::<Result<Vec<_>, _>>()?)
    }

    /// Validates labelled paths from scratch.
    pub(crate) fn from_waypoints(
        instance: &Instance,
        paths: &[impl AsRef<[Waypoint]>],
    ) -> Result<Plan, PlanError> {
        let Ok(result) = Plan::from_waypoints_unless(instance, paths, &never);
        result
    }

    /// The same, unless `poll` fails first. It is called every tenth of a millisecond or so.
    pub(crate) fn from_waypoints_unless<Reason>(
        instance: &Instance,
        paths: &[impl AsRef<[Waypoint]>],
        poll: &dyn Fn() -> Result<(), Reason>,
    ) -> Result<Result<Plan, PlanError>, Reason> {
        let space = instance.map().space();
        let waypoints = || paths.iter().flat_map(AsRef::as_ref);
        let visits = match space.has_overlaps() {
            true => waypoints().map(|waypoint| space.patches(waypoint.pose).len()).sum(),
            false => paths.iter().map(|path| path.as_ref().len()).sum(),
        };
        let sizes = check_agent_count(paths.len(), instance);
        if let Err(error) = sizes.and_then(|()| validate::check_size(paths.len(), visits)) {
            return Ok(Err(error));
        }
        let pace = &mut Pace::new(poll);
        let mut tracks = Vec::with_capacity(paths.len());
        for path in paths.iter().map(AsRef::as_ref) {
            tracks.push(track_of(path.iter().map(|waypoint| waypoint.position())));
            pace.note(path.len())?;
        }
        let queues = Queues::of_labels(space, paths, pace)?;
        let finish_ticks = validate::validate(instance, &mut tracks, &queues, pace)?;
        Ok(finish_ticks.map(|finish_ticks| Plan::assemble(instance, tracks, queues, finish_ticks)))
    }

    fn assemble(
        instance: &Instance,
        tracks: Vec<Track>,
        queues: Queues,
        finish_ticks: Vec<u64>,
    ) -> Plan {
        let tick = instance.map().tick();
        Plan(Arc::new(Validated {
            graph: PlanGraph { instance: instance.clone(), tracks, queues },
            finish_times: finish_ticks.iter().map(|&time| tick.to_whole_units(time)).collect(),
            finish_ticks,
            paths: OnceLock::new(),
            itineraries: OnceLock::new(),
            type2_edges: OnceLock::new(),
            unique_pairs: OnceLock::new(),
            messages: OnceLock::new(),
        }))
    }

    /// Checks that the plan does the instance's jobs, along the edges of its map and by its rules.
    /// That map may have more edges than the plan's own, but its rules for the rest must be the same.
    pub fn check_against(&self, instance: &Instance) -> Result<(), PlanError> {
        check_agent_count(self.agent_count(), instance)?;
        if self.instance().is_same(instance) {
            return Ok(());
        }
        let rules = |of: &Map| of.rules().for_plans_on(self.map());
        if rules(self.map()) != rules(instance.map()) {
            return Err(PlanError::OtherRules);
        }
        if !(self.instance().is_plain() && instance.is_plain()) {
            return Plan::from_itineraries(instance, self.itineraries()).map(drop);
        }
        let map = instance.map();
        let places = |map: &Map, task: &Task| [task.start, task.goal].map(|end| map.place(end));
        for ((agent, task), own) in instance.agents().zip(instance.tasks()).zip(self.tasks()) {
            if places(self.map(), &own) != places(map, task) {
                let [start, goal] = places(map, task);
                return Err(PlanError::WrongEnds { agent, start, goal });
            }
        }
        if map.is_same(self.map()) {
            Ok(())
        } else {
            Plan::new(map, self.paths().to_vec()).map(drop)
        }
    }

    /// The map that the plan runs on.
    pub fn map(&self) -> &Map {
        self.instance().map()
    }

    /// The map and the jobs that the plan does.
    pub fn instance(&self) -> &Instance {
        &self.graph().instance
    }

    /// The number of agents.
    pub fn agent_count(&self) -> usize {
        self.graph().tracks.len()
    }

    /// The paths, by agent. None is empty.
    pub fn paths(&self) -> &[Path] {
        &self.path_view().by_agent
    }

    /// All that each agent does, with its turns and stops, and when if nobody is delayed.
    pub fn itineraries(&self) -> &[Vec<Step>] {
        self.0.itineraries.get_or_init(|| itinerary::describe(self.graph()))
    }

    /// The ends of each path, by agent.
    pub fn tasks(&self) -> impl ExactSizeIterator<Item = Task> + '_ {
        self.paths().iter().map(ends_of)
    }

    /// The visits of a location, first to last. Empty for a location that the map lacks.
    pub fn visits_at(&self, location: LocationId) -> &[Visit] {
        if !self.map().contains(location) {
            return &[];
        }
        self.arrivals().at(PatchId(location.0))
    }

    /// Every Type-2 edge: one for each pair of arrivals by different agents at one location, or
    /// whose moves or locations overlap.
    pub fn type2_edges(&self) -> impl Iterator<Item = Type2Edge> + '_ {
        let (space, paths) = (self.map().space(), self.path_view());
        (0..).map(PatchId).zip(self.queues().iter()).flat_map(move |(patch, queue)| {
            let arrivals = move |count| {
                queue[..count]
                    .iter()
                    .copied()
                    .enumerate()
                    .filter(|&(_, visit)| self.graph().is_arrival(visit))
            };
            arrivals(queue.len()).flat_map(move |(rank, to)| {
                // A pair that shares several patches is counted on the first.
                let counts = move |&(_, earlier): &(usize, Visit)| {
                    earlier.agent != to.agent
                        && space.shared_patch(self.graph().pose(earlier), self.graph().pose(to))
                            == Some(patch)
                };
                let edge = move |(_, earlier)| Type2Edge {
                    from: paths.on_path(earlier).next(),
                    to: paths.on_path(to),
                };
                arrivals(rank).filter(counts).map(edge)
            })
        })
    }

    /// When each agent finishes if nobody is delayed, to the nearest whole unit. That is the end of
    /// its last stop, or its last arrival if it is to [stay](crate::Ending::Stay).
    pub fn finish_times(&self) -> &[u64] {
        &self.0.finish_times
    }

    /// The tracks, labelled by their times as far as their order allows.
    pub(crate) fn labelled_paths(&self) -> Vec<SharedPath> {
        let stride = f64::from(self.map().space().stride());
        let start = |step: &TrackStep| Waypoint::new(step.position, Label::START);
        let mut paths: Vec<Vec<Waypoint>> =
            self.tracks().iter().map(|track| track.iter().map(start).collect()).collect();
        // By patch, the label of its latest visit.
        let mut latest = vec![0; self.map().space().patch_count()];
        for (visit, time) in self.schedule().nominal_arrivals() {
            let waypoint = &mut paths[visit.agent.index()][visit.step as usize];
            let patches = self.map().space().patches(waypoint.pose);
            let timely = ((time as f64 / stride).min(1e9) * Label::SPACING as f64) as i64;
            let after = patches.iter().map(|patch| latest[patch.index()] + Label::SPACING / 64);
            waypoint.label = Label(after.fold(timely, i64::max));
            patches.iter().for_each(|patch| latest[patch.index()] = waypoint.label.0);
        }
        paths.into_iter().map(SharedPath::from).collect()
    }

    pub(crate) fn tracks(&self) -> &[Track] {
        &self.graph().tracks
    }

    /// Each pair of consecutive visits of a patch, in the steps of the tracks.
    pub(crate) fn successions(&self) -> impl Iterator<Item = (PatchId, Visit, Visit)> + '_ {
        self.graph().successions()
    }

    /// The Type-2 edges that imply all the others, in the steps of the tracks. Some may repeat.
    pub(crate) fn waits(&self) -> impl Iterator<Item = Type2Edge> + '_ {
        self.graph().waits()
    }

    /// The steps in an order in which they can be made.
    pub(crate) fn schedule(&self) -> Schedule {
        Schedule::new(self.graph())
    }

    #[inline]
    pub(super) fn graph(&self) -> &PlanGraph {
        &self.0.graph
    }

    pub(super) fn queues(&self) -> &Queues {
        &self.graph().queues
    }

    /// By location, in the steps of the paths.
    pub(super) fn arrivals(&self) -> &Queues {
        if self.instance().is_plain() {
            return self.queues();
        }
        self.path_view().arrivals.as_ref().unwrap_or(self.queues())
    }

    fn path_view(&self) -> &PathView {
        self.0.paths.get_or_init(|| PathView::of(self.graph()))
    }

    pub(super) fn validated(&self) -> &Validated {
        &self.0
    }
}

fn never() -> Result<(), Infallible> {
    Ok(())
}

fn ends_of(Path { locations, .. }: &Path) -> Task {
    Task { start: locations[0], goal: locations[locations.len() - 1] }
}

fn track_of(positions: impl Iterator<Item = Position>) -> Track {
    positions.map(|position| TrackStep { position, length: 0 }).collect()
}

fn check_agent_count(paths: usize, instance: &Instance) -> Result<(), PlanError> {
    let agents = instance.agent_count();
    if paths == agents { Ok(()) } else { Err(PlanError::WrongAgentCount { paths, agents }) }
}
