//! The cheapest route from any position to the end of a course, orders aside: reverse resumable A*
//! (Silver, 2005), once for each leg.
//!
//! Coordination depends on paths alone, so this search over bare poses knows nearly all of a path's
//! cost. As the heuristic of the low level, it keeps that far larger search to a thin band.

use super::Problem;
use crate::bucket_queue::BucketQueue;
use crate::ids::{AgentId, PoseId};
use crate::instance::{Course, Position};
use crate::map::{DistanceTable, Space, TableKind};
use crate::vectors::widest;
use crate::work::{Halt, Lease, Meter};

/// No route costs this much: lengths and loads are bounded by the crate's limits.
const COST_RANGE: u64 = 1 << 52;

/// The price of arriving in a pose, on top of the drive there.
pub(crate) trait PoseCosts {
    /// The price of `pose` on a route that goes on through the pose last settled.
    fn pose_cost(&self, pose: PoseId) -> u64;

    /// Tells pose_costs that depend on the rest of the route how it goes on from a pose.
    #[inline]
    fn settle(&mut self, _pose: PoseId, _next: Option<PoseId>) {}

    /// What a step pays of the pose_cost of the pose that it leaves. After a step on the spot, the rest
    /// is paid by the drive that follows.
    #[inline]
    fn on_leaving(&self, space: &Space, from: PoseId, to: PoseId) -> u64 {
        if to == PoseId::OFF_FLOOR || space.is_drive(from, to) {
            return self.pose_cost(from);
        }
        self.pose_cost(from).saturating_sub(self.pose_cost(to))
    }
}

impl<Price: Fn(PoseId) -> u64> PoseCosts for Price {
    #[inline(always)]
    fn pose_cost(&self, pose: PoseId) -> u64 {
        self(pose)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    /// The cost to the end plus the search's `base`.
    mark: u64,
    next: PoseId,
    length: u32,
}

/// The search of one leg.
struct Table {
    entries: Vec<Entry>,
    /// Falls with each search, so that every old mark reads as worse and nothing needs clearing.
    base: u64,
    /// Each pose with its distance, which is dear to look up again.
    open: BucketQueue<(PoseId, u32)>,
    /// Every pose whose cost plus its guide is at most this has its true cost.
    frontier: u64,
    /// The price of a tick.
    movement: u64,
}

/// The storage of route searches, reused from one to the next.
pub(crate) struct RouteTables {
    /// By leg.
    tables: Vec<Table>,
    memory: Lease,
}

/// What is known of the way from a position to the end.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Remaining {
    /// The cost, the pose's own pose_cost included, and the ticks of the cheapest route.
    Exactly {
        cost: u64,
        length: u32,
    },
    AtLeast {
        cost: u64,
    },
    NoRoute,
}

/// The prices of a tick of driving, before an agent has finished and after.
#[derive(Clone, Copy)]
pub(crate) struct MoveCosts {
    pub driving: u64,
    pub yielding: u64,
}

impl MoveCosts {
    pub fn flat(price: u64) -> MoveCosts {
        MoveCosts { driving: price, yielding: price }
    }

    #[inline]
    pub fn at(self, course: &Course, stage: u32) -> u64 {
        if course.is_timed(stage) {
            self.driving * u64::from(course.priority)
        } else {
            self.yielding
        }
    }
}

/// Whose routes are wanted, and at what prices.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub agent: AgentId,
    /// If it is given, the legs up to the last stop keep to the poses where it has a distance.
    pub band: Option<&'a DistanceTable>,
    pub move_costs: MoveCosts,
    /// A dearer route is of no use.
    pub limit: u64,
}

impl RouteTables {
    pub fn new(meter: &Meter) -> RouteTables {
        RouteTables { tables: Vec::new(), memory: Lease::new(meter.budget()) }
    }

    /// Begins a search, and goes far enough to know what each leg leads on to.
    pub fn begin<'a, T: PoseCosts>(
        &'a mut self,
        problem: &'a Problem,
        query: Query<'a>,
        pose_costs: T,
        meter: &mut Meter,
    ) -> Result<RouteSearch<'a, T>, Halt> {
        let Query { agent, band, move_costs, limit } = query;
        let (space, course) = (problem.instance.space(), problem.instance.course(agent));
        let legs = course.routed_legs();
        while self.tables.len() < legs.len() {
            self.memory.grow(size_of::<Entry>() * space.pose_count() + (32 << 10))?;
            self.tables.push(Table::new(space.pose_count()));
        }
        let guide = |(stage, leg)| match band.filter(|_| course.is_timed(stage)) {
            Some(band) => Ok(band),
            None => problem.distances(leg, TableKind::From, meter),
        };
        let guides = (0..).zip(legs).map(guide).collect::<Result<_, _>>()?;
        let mut search = RouteSearch {
            tables: &mut self.tables[..legs.len()],
            guides,
            space,
            course,
            pose_costs,
        };
        for stage in (0..legs.len() as u32).rev() {
            search.begin_leg(stage, move_costs.at(course, stage), limit, meter)?;
        }
        Ok(search)
    }
}

impl Table {
    fn new(pose_count: usize) -> Table {
        Table {
            entries: vec![Entry { mark: u64::MAX, next: PoseId(0), length: 0 }; pose_count],
            base: u64::MAX - COST_RANGE,
            open: BucketQueue::new(),
            frontier: 0,
            movement: 0,
        }
    }

    #[inline]
    fn known(&self, pose: PoseId, distances: &DistanceTable) -> Remaining {
        let distance = distances.at(pose);
        if distance == DistanceTable::UNREACHABLE {
            return Remaining::NoRoute;
        }
        let Entry { mark, length, .. } = self.entries[pose.index()];
        let (cost, guide) = (mark - self.base, self.movement * u64::from(distance));
        if cost < COST_RANGE && cost + guide <= self.frontier {
            Remaining::Exactly { cost, length }
        } else if self.frontier == u64::MAX {
            Remaining::NoRoute
        } else {
            Remaining::AtLeast { cost: self.frontier.saturating_sub(guide) }
        }
    }

    #[inline(always)]
    fn expand(
        &mut self,
        pose: PoseId,
        space: &Space,
        distances: &DistanceTable,
        pose_costs: &mut impl PoseCosts,
    ) {
        let entry = self.entries[pose.index()];
        pose_costs.settle(pose, Some(entry.next).filter(|&next| next != pose));
        if space.is_plain()
            && let Some(quad) = space.incoming().quads().get(pose.index())
        {
            let bare = entry.mark + self.movement;
            let is_worse =
                |side: usize| u32::from(bare < self.entries[quad[side].index()].mark) << side;
            let mut sides = is_worse(0) | is_worse(1) | is_worse(2) | is_worse(3);
            while sides != 0 {
                let from = quad[sides.trailing_zeros() as usize % 4];
                let mark = bare + pose_costs.pose_cost(from);
                self.relax(
                    from,
                    Entry { mark, next: pose, length: entry.length.saturating_add(1) },
                    distances,
                );
                sides &= sides - 1;
            }
            return;
        }
        for (from, length) in space.incoming().moves(pose) {
            let bare = entry.mark + self.movement * u64::from(length);
            if bare < self.entries[from.index()].mark {
                let mark = bare + pose_costs.on_leaving(space, from, pose);
                let length = entry.length.saturating_add(length);
                self.relax(from, Entry { mark, next: pose, length }, distances);
            }
        }
    }

    #[inline(always)]
    fn relax(&mut self, pose: PoseId, entry: Entry, distances: &DistanceTable) {
        let known = &mut self.entries[pose.index()];
        if entry.mark >= known.mark {
            return;
        }
        let distance = distances.at(pose);
        if distance != DistanceTable::UNREACHABLE {
            *known = entry;
            self.open.push(self.key(entry.mark, distance), (pose, distance));
        }
    }

    #[inline(always)]
    fn key(&self, mark: u64, distance: u32) -> u64 {
        (mark - self.base).saturating_add(self.movement * u64::from(distance))
    }
}

pub(crate) struct RouteSearch<'a, T> {
    tables: &'a mut [Table],
    /// Each leg is searched from its end backwards, so its guide is the distance from its origins.
    guides: Vec<&'a DistanceTable>,
    space: &'a Space,
    course: &'a Course,
    pub pose_costs: T,
}

impl<T: PoseCosts> RouteSearch<'_, T> {
    fn begin_leg(
        &mut self,
        stage: u32,
        movement: u64,
        limit: u64,
        meter: &mut Meter,
    ) -> Result<(), Halt> {
        let distances = self.guides[stage as usize];
        let mut ends = Vec::new();
        for &pose in self.course.leg(stage).targets.poses.iter() {
            let Some((after, dwell)) = self.course.serve(Position { pose, stage }) else {
                self.pose_costs.settle(pose, None);
                ends.push((pose, self.pose_costs.pose_cost(pose), 0));
                continue;
            };
            if distances.at(pose) != DistanceTable::UNREACHABLE
                && let Remaining::Exactly { cost, length } = self.resolve(after, limit, meter)?
            {
                self.pose_costs.settle(pose, None);
                let cost = cost + self.pose_costs.on_leaving(self.space, pose, after.pose);
                ends.push((pose, cost, length.saturating_add(dwell)));
            }
        }
        let table = &mut self.tables[stage as usize];
        if table.base < COST_RANGE {
            *table = Table::new(table.entries.len());
        }
        ends.retain(|&(pose, ..)| distances.at(pose) != DistanceTable::UNREACHABLE);
        let keys =
            ends.iter().map(|&(pose, cost, _)| cost + movement * u64::from(distances.at(pose)));
        table.base -= COST_RANGE;
        table.movement = movement;
        table.frontier = keys.min().unwrap_or(u64::MAX);
        table.open.reset(table.frontier);
        for (pose, cost, length) in ends {
            table.relax(pose, Entry { mark: table.base + cost, next: pose, length }, distances);
        }
        Ok(())
    }

    /// What is known without searching further.
    #[inline]
    pub fn known(&self, Position { pose, stage }: Position) -> Remaining {
        match self.tables.get(stage as usize) {
            Some(table) => table.known(pose, self.guides[stage as usize]),
            None if pose == PoseId::OFF_FLOOR => Remaining::Exactly { cost: 0, length: 0 },
            None => Remaining::Exactly { cost: self.pose_costs.pose_cost(pose), length: 0 },
        }
    }

    /// Searches on until a position's cost is known, or is known to exceed `limit`.
    pub fn resolve(
        &mut self,
        at: Position,
        limit: u64,
        meter: &mut Meter,
    ) -> Result<Remaining, Halt> {
        let Some(table) = self.tables.get_mut(at.stage as usize) else { return Ok(self.known(at)) };
        let distances = self.guides[at.stage as usize];
        let own_distance = distances.at(at.pose);
        if own_distance == DistanceTable::UNREACHABLE {
            return Ok(Remaining::NoRoute);
        }
        let beyond = limit.saturating_add(table.movement * u64::from(own_distance) + 1);
        let is_open = |table: &Table| {
            let own_key = table.key(table.entries[at.pose.index()].mark, own_distance);
            table.frontier < beyond.min(own_key)
        };
        if is_open(table) {
            // Reading a packed table is a count of bits, which then takes one instruction.
            widest(
                #[inline(always)]
                || {
                    while is_open(table) {
                        let Some((key, (pose, distance))) = table.open.pop() else {
                            table.frontier = u64::MAX;
                            break;
                        };
                        table.frontier = key;
                        if table.key(table.entries[pose.index()].mark, distance) == key {
                            table.expand(pose, self.space, distances, &mut self.pose_costs);
                            meter.spend(1)?;
                        }
                    }
                    Ok(())
                },
            )?;
        }
        Ok(table.known(at.pose, distances))
    }

    /// The cheapest route from a position whose cost is known, both ends included.
    pub fn route(&self, from: Position) -> impl Iterator<Item = Position> + '_ {
        std::iter::successors(Some(from), |&at| {
            let next = self.tables.get(at.stage as usize)?.entries[at.pose.index()].next;
            if next != at.pose {
                return Some(Position { pose: next, ..at });
            }
            self.course.serve(at).map(|(after, _)| after)
        })
    }
}
