//! The Type-2 edges of a [`WaitGraph`].
//!
//! Without overlaps a vertex has at most one in and one out, which it keeps in itself. Any more are
//! in a list. Two visits that share several patches are joined once for each.

use super::{VertexId, WaitGraph};

/// Ends a list. Entry 0 of the pool is never used.
const END: u32 = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Awaited,
    Follower,
}

#[derive(Clone, Copy)]
struct Link {
    other: VertexId,
    side: Side,
    next: u32,
}

#[derive(Clone)]
pub(super) struct Links {
    pool: Vec<Link>,
    free: u32,
}

impl Links {
    pub fn new() -> Links {
        Links {
            pool: vec![Link { other: VertexId::NONE, side: Side::Awaited, next: END }],
            free: END,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.pool)
    }

    #[inline]
    fn list(
        &self,
        own: VertexId,
        mut next: u32,
        side: Side,
    ) -> impl Iterator<Item = VertexId> + '_ {
        let mut own = own;
        std::iter::from_fn(move || {
            if own != VertexId::NONE {
                return Some(std::mem::take(&mut own));
            }
            while next != END {
                let link = self.pool[next as usize];
                next = link.next;
                if link.side == side {
                    return Some(link.other);
                }
            }
            None
        })
    }

    #[inline]
    pub fn followers(&self, vertex: &super::Vertex) -> impl Iterator<Item = VertexId> + use<'_> {
        self.list(vertex.follower, vertex.more, Side::Follower)
    }

    #[inline]
    pub fn awaited(&self, vertex: &super::Vertex) -> impl Iterator<Item = VertexId> + use<'_> {
        self.list(vertex.awaited, vertex.more, Side::Awaited)
    }

    #[cold]
    fn add(&mut self, head: &mut u32, other: VertexId, side: Side) {
        let link = Link { other, side, next: *head };
        if self.free == END {
            *head = self.pool.len() as u32;
            self.pool.push(link);
        } else {
            *head = self.free;
            self.free = std::mem::replace(&mut self.pool[self.free as usize], link).next;
        }
    }

    #[cold]
    fn remove(&mut self, head: &mut u32, other: VertexId, side: Side) {
        let (mut before, mut index) = (END, *head);
        while index != END {
            let link = self.pool[index as usize];
            if (link.other, link.side) == (other, side) {
                let pointer =
                    if before == END { head } else { &mut self.pool[before as usize].next };
                *pointer = link.next;
                self.pool[index as usize].next = std::mem::replace(&mut self.free, index);
                return;
            }
            before = index;
            index = link.next;
        }
    }
}

impl WaitGraph {
    /// The vertices that must be reached before the agent sets off for this one.
    #[inline]
    pub fn awaited(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> + '_ {
        self.links.awaited(&self.vertices[vertex.index()])
    }

    #[inline]
    pub fn followers(&self, vertex: VertexId) -> impl Iterator<Item = VertexId> + '_ {
        self.links.followers(&self.vertices[vertex.index()])
    }

    /// The latest time of the vertices that this one waits for, or 0.
    #[inline]
    pub(super) fn release_time(&self, vertex: &super::Vertex) -> u64 {
        if vertex.more == END {
            return self.time(vertex.awaited);
        }
        self.links.awaited(vertex).map(|awaited| self.time(awaited)).max().unwrap_or(0)
    }

    #[inline]
    pub fn is_connected(&self, from: VertexId, to: VertexId) -> bool {
        self.awaited(to).any(|awaited| awaited == from)
    }

    /// Adds an edge, with no regard to cycles or times.
    #[inline]
    pub fn connect(&mut self, from: VertexId, to: VertexId) {
        let source = &mut self.vertices[from.index()];
        match source.follower {
            VertexId::NONE => source.follower = to,
            _ => self.links.add(&mut source.more, to, Side::Follower),
        }
        let target = &mut self.vertices[to.index()];
        match target.awaited {
            VertexId::NONE => target.awaited = from,
            _ => self.links.add(&mut target.more, from, Side::Awaited),
        }
    }

    /// Removes one copy of an edge, with no regard to times.
    #[inline]
    pub(super) fn unlink(&mut self, from: VertexId, to: VertexId) {
        let source = &mut self.vertices[from.index()];
        if source.follower == to {
            source.follower = VertexId::NONE;
        } else {
            self.links.remove(&mut source.more, to, Side::Follower);
        }
        let target = &mut self.vertices[to.index()];
        if target.awaited == from {
            target.awaited = VertexId::NONE;
        } else {
            self.links.remove(&mut target.more, from, Side::Awaited);
        }
    }
}
