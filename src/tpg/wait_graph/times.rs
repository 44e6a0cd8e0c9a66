//! Keeps the arrival times of a [`WaitGraph`] exact as it changes.

use super::{Vertex, VertexId, WaitGraph};
use crate::work::{Halt, Meter};

/// How times may change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    Any,
    Later,
}

impl WaitGraph {
    /// Makes every time exact, touching only the vertices that a change reaches.
    pub fn settle(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        self.unsettled.append(&mut self.delayed);
        self.propagate(Change::Any, meter)
    }

    /// Makes the times a topological order again. It only raises them, so they may be later than need be.
    pub fn restore_order(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        if self.delayed.is_empty() { Ok(()) } else { self.propagate(Change::Later, meter) }
    }

    #[inline(always)]
    fn propagate(&mut self, change: Change, meter: &mut Meter) -> Result<(), Halt> {
        let sources = if change == Change::Any { &mut self.unsettled } else { &mut self.delayed };
        if sources.len() > self.vertices.len() / 8 {
            return self.reschedule(meter);
        }
        let mut allowance = 2 * self.vertices.len();
        // Old times are all but a topological order, so nearly every vertex is updated once.
        self.queue.reset(0);
        for vertex in sources.drain(..) {
            self.queue.push(self.vertices[vertex.index()].time, vertex);
        }
        while let Some((_, id)) = self.queue.pop() {
            meter.spend(1)?;
            allowance -= 1;
            if allowance == 0 {
                return self.reschedule(meter);
            }
            let vertex = self.vertices[id.index()];
            if !vertex.is_step {
                continue;
            }
            let ready = self.vertices[id.index() - 1].time.max(self.release_time(&vertex));
            let time = ready + u64::from(vertex.length);
            if time < vertex.time && change == Change::Later {
                self.unsettled.push(id);
                continue;
            }
            if time == vertex.time {
                continue;
            }
            self.vertices[id.index()].time = time;
            let weight = u64::from(vertex.weight);
            self.nominal_time = self.nominal_time + weight * time - weight * vertex.time;
            if !self.is_last(id) {
                self.queue.push(self.time(id.next()), id.next());
            }
            for follower in self.links.followers(&vertex) {
                if time.max(vertex.time) >= self.departure(follower) {
                    self.queue.push(self.time(follower), follower);
                }
            }
        }
        Ok(())
    }

    /// Computes every time afresh, which is quicker once a change reaches most of the graph.
    pub fn reschedule(&mut self, meter: &mut Meter) -> Result<(), Halt> {
        const PENDING: u64 = u64::MAX;
        for vertex in self.vertices.iter_mut().filter(|vertex| vertex.is_step) {
            vertex.time = PENDING;
        }
        let mut ready = std::mem::take(&mut self.unsettled);
        ready.clear();
        ready.extend(
            self.blocks
                .iter()
                .filter(|block| block.used > 1)
                .map(|block| VertexId(block.first + 1)),
        );
        self.nominal_time = 0;
        while let Some(first) = ready.pop() {
            let mut index = first.index();
            let mut time = self.vertices[index - 1].time;
            while let vertex @ Vertex { time: PENDING, .. } = self.vertices[index]
                && let released = self.release_time(&vertex)
                && released != PENDING
            {
                time = time.max(released) + u64::from(vertex.length);
                self.vertices[index].time = time;
                self.nominal_time += u64::from(vertex.weight) * time;
                for follower in self.links.followers(&vertex) {
                    if self.vertices[follower.index() - 1].time != PENDING {
                        ready.push(follower);
                    }
                }
                index += 1;
            }
            meter.spend(1 + (index - first.index()) as u64 / 2)?;
        }
        self.unsettled = ready;
        self.delayed.clear();
        Ok(())
    }
}
