//! The reservation table: who visits each patch, in what order.

use fixedbitset::FixedBitSet;

use crate::ids::{AgentId, PatchId};
use crate::map::Patches;
use crate::tpg::{Label, VertexId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reservation {
    pub label: Label,
    pub vertex: VertexId,
    pub agent: AgentId,
}

/// The reservations just before and just after one.
pub(super) type Neighbours = (Option<Reservation>, Option<Reservation>);

#[derive(Clone, Copy, Default)]
struct Row {
    first: u32,
    used: u32,
    /// How many of those are arrivals, as opposed to steps on the spot.
    arrivals: u32,
    capacity: u32,
}

/// All rows lie in one pool, so that a table is freed in a few calls when the deadline comes.
pub(crate) struct Reservations {
    rows: Vec<Row>,
    pool: Vec<Reservation>,
    /// Most patches of a large map have no visitor, and this says so from the first-level cache.
    visited: FixedBitSet,
    /// Patches where a path ends.
    parked: FixedBitSet,
}

impl Reservations {
    pub fn new(patch_count: usize) -> Reservations {
        Reservations {
            rows: vec![Row::default(); patch_count],
            pool: Vec::new(),
            visited: FixedBitSet::with_capacity(patch_count),
            parked: FixedBitSet::with_capacity(patch_count),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&*self.pool)
    }

    /// The visits of a patch, by label.
    #[inline]
    pub fn at(&self, patch: PatchId) -> &[Reservation] {
        if !self.visited.contains(patch.index()) {
            return &[];
        }
        let Row { first, used, .. } = self.rows[patch.index()];
        &self.pool[first as usize..(first + used) as usize]
    }

    /// The visits of each patch in turn. With `flat_map` this is the hottest code of a search.
    #[inline(always)]
    pub(super) fn of<'a>(&'a self, patches: Patches<'a>) -> impl Iterator<Item = &'a Reservation> {
        let (mut visits, mut rest) = match patches {
            Patches::One([patch]) => (self.at(patch).iter(), [].iter()),
            Patches::Many(many) => ([].iter(), many.iter()),
        };
        std::iter::from_fn(move || {
            loop {
                match visits.next() {
                    None => visits = self.at(*rest.next()?).iter(),
                    some => return some,
                }
            }
        })
    }

    #[inline]
    pub(super) fn arrivals(&self, patch: PatchId) -> u32 {
        self.rows[patch.index()].arrivals
    }

    #[inline]
    pub fn is_parked_on(&self, patch: PatchId) -> bool {
        self.parked.contains(patch.index())
    }

    pub(super) fn set_parked(&mut self, patch: PatchId, parked: bool) {
        self.parked.set(patch.index(), parked);
    }

    /// Empties the table, and makes room for so many visits of each patch and a few more.
    pub(super) fn lay_out(&mut self, loads: &[u32]) {
        self.visited.clear();
        self.parked.clear();
        let mut first = 0;
        for (patch, (row, &load)) in self.rows.iter_mut().zip(loads).enumerate() {
            *row = Row { first, used: 0, arrivals: 0, capacity: load + load.div_ceil(8) };
            first += row.capacity;
            self.visited.set(patch, load > 0);
        }
        let vacant = Reservation { label: Label::START, vertex: VertexId::NONE, agent: AgentId(0) };
        self.pool.reserve((first as usize * 5 / 4).saturating_sub(self.pool.len()));
        self.pool.resize(first as usize, vacant);
    }

    /// Enters a visit that `lay_out` has made room for. The caller sorts the rows afterwards.
    #[inline]
    pub(super) fn append(&mut self, patch: PatchId, reservation: Reservation, is_arrival: bool) {
        let row = &mut self.rows[patch.index()];
        self.pool[(row.first + row.used) as usize] = reservation;
        row.used += 1;
        row.arrivals += u32::from(is_arrival);
    }

    /// The rows with more than one visit, while they still lie as `lay_out` left them.
    pub(super) fn shared_rows(&mut self) -> impl Iterator<Item = &mut [Reservation]> {
        let mut rest = &mut self.pool[..];
        self.rows.iter().filter_map(move |row| {
            let whole = rest.split_off_mut(..row.capacity as usize)?;
            (row.used > 1).then(|| &mut whole[..row.used as usize])
        })
    }

    pub(super) fn insert(
        &mut self,
        patch: PatchId,
        reservation: Reservation,
        is_arrival: bool,
    ) -> Neighbours {
        let position = self.position(patch, reservation.label, reservation.vertex);
        let row = &mut self.rows[patch.index()];
        if row.used == row.capacity {
            let first = self.pool.len();
            self.pool.extend_from_within(row.first as usize..(row.first + row.used) as usize);
            (row.first, row.capacity) = (first as u32, (2 * row.capacity).max(2));
            self.pool.resize(first + row.capacity as usize, reservation);
        }
        row.used += 1;
        row.arrivals += u32::from(is_arrival);
        let queue = &mut self.pool[row.first as usize..(row.first + row.used) as usize];
        queue.copy_within(position..queue.len() - 1, position + 1);
        queue[position] = reservation;
        self.visited.insert(patch.index());
        neighbours(queue, position)
    }

    pub(super) fn remove(
        &mut self,
        patch: PatchId,
        reservation: Reservation,
        is_arrival: bool,
    ) -> Neighbours {
        let position = self.position(patch, reservation.label, reservation.vertex);
        let row = &mut self.rows[patch.index()];
        let queue = &mut self.pool[row.first as usize..(row.first + row.used) as usize];
        let around = neighbours(queue, position);
        queue.copy_within(position + 1.., position);
        row.used -= 1;
        row.arrivals -= u32::from(is_arrival);
        self.visited.set(patch.index(), row.used > 0);
        around
    }

    /// Equal labels are ordered by vertex, which keeps an agent's own visits in path order.
    fn position(&self, patch: PatchId, label: Label, vertex: VertexId) -> usize {
        self.at(patch).partition_point(|other| (other.label, other.vertex) < (label, vertex))
    }
}

fn neighbours(queue: &[Reservation], position: usize) -> Neighbours {
    (position.checked_sub(1).map(|before| queue[before]), queue.get(position + 1).copied())
}
