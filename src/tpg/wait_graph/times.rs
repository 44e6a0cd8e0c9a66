//! Keeps the arrival times of a [`WaitGraph`] exact as it changes.

use super::{Vertex, VertexId, WaitGraph};
use crate::budget::{Meter, Stop};

impl WaitGraph {
    /// Makes every time exact, touching only the vertices that a change reaches.
    pub fn settle(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if self.unsettled.len() > self.vertices.len() / 8 {
            return self.reschedule(meter);
        }
        let mut allowance = 2 * self.vertices.len();
        // Old times are all but a topological order, so nearly every vertex is updated once.
        self.queue.reset(0);
        for vertex in self.unsettled.drain(..) {
            self.queue.push(self.vertices[vertex.index()].time, vertex);
        }
        while let Some((_, id)) = self.queue.pop() {
            meter.spend(1)?;
            allowance -= 1;
            if allowance == 0 {
                return self.reschedule(meter);
            }
            let vertex = self.vertices[id.index()];
            if vertex.length == 0 {
                continue;
            }
            let ready = self.vertices[id.index() - 1].time.max(self.time(vertex.awaited));
            let time = ready + u64::from(vertex.length);
            if time == vertex.time {
                continue;
            }
            self.vertices[id.index()].time = time;
            if self.is_last(id) {
                self.nominal_time = self.nominal_time + time - vertex.time;
            } else {
                self.queue.push(self.time(id.next()), id.next());
            }
            if vertex.follower != VertexId::NONE
                && time.max(vertex.time) >= self.departure(vertex.follower)
            {
                self.queue.push(self.time(vertex.follower), vertex.follower);
            }
        }
        self.ordered = true;
        Ok(())
    }

    /// Settles only if the times are no longer a topological order.
    pub fn restore_order(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        if self.ordered { Ok(()) } else { self.settle(meter) }
    }

    /// Computes every time afresh, which is quicker once a change reaches most of the graph.
    pub fn reschedule(&mut self, meter: &mut Meter) -> Result<(), Stop> {
        const PENDING: u64 = u64::MAX;
        for vertex in self.vertices.iter_mut().filter(|vertex| vertex.length > 0) {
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
            while let Vertex { time: PENDING, length, awaited, follower, .. } = self.vertices[index]
                && self.time(awaited) != PENDING
            {
                time = time.max(self.time(awaited)) + u64::from(length);
                self.vertices[index].time = time;
                if follower != VertexId::NONE && self.vertices[follower.index() - 1].time != PENDING
                {
                    ready.push(follower);
                }
                index += 1;
                if self.vertices[index].length == 0 {
                    self.nominal_time += time;
                }
            }
            meter.spend(1 + (index - first.index()) as u64 / 2)?;
        }
        (self.unsettled, self.ordered) = (ready, true);
        Ok(())
    }
}
