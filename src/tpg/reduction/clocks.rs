//! Decides edges in bulk, by running the plan with vector clocks.
//!
//! A lane of a clock counts how many of one agent's messages its holder has heard of, directly or
//! not. A message is implied if its receiver's count is already as high as its own. A lane is a
//! byte, so an agent takes a new one when its count is full. The plan is run once for each block of
//! lanes, over the stretch in which they are in use, which keeps memory in proportion to the plan.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::graph::{Graph, NONE};

/// Wider clocks run the plan fewer times. 256 lanes measured a quarter faster than 64.
const LANES: usize = 256;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Clock([u8; LANES]);

impl Clock {
    #[inline]
    fn merge(&mut self, other: &Clock) {
        self.0.iter_mut().zip(&other.0).for_each(|(own, &other)| *own = other.max(*own));
    }
}

/// The mailbox that is never written, for a vertex that waits for nothing.
const EMPTY: Mail = Mail { mailbox: 0, lane: NONE };
/// The mailbox that is never read, for a vertex that releases nothing.
const DISCARDED: Mail = Mail { mailbox: 1, lane: NONE };

/// Where the clock of a message is kept on its way, and the lane that counts it.
#[derive(Clone, Copy)]
struct Mail {
    mailbox: u32,
    lane: u32,
}

/// What happens at a vertex.
struct Event {
    agent: u32,
    received: Mail,
    sent: Mail,
}

struct Script {
    events: Vec<Event>,
    /// For each block of lanes, the events from its first sending to its last receipt.
    stretches: Vec<Range<usize>>,
    mailbox_count: u32,
}

/// Marks the sources of implied edges, from the position `start` on.
pub(super) fn settle(graph: &Graph, start: usize, implied: &mut FixedBitSet) {
    let Script { events, stretches, mailbox_count } = Script::new(graph, start);
    let (mut clocks, mut mailboxes) = (Vec::new(), Vec::new());
    for (block, stretch) in stretches.into_iter().enumerate() {
        for (table, length) in
            [(&mut clocks, graph.agent_count), (&mut mailboxes, mailbox_count as usize)]
        {
            table.clear();
            table.resize(length, Clock([0; LANES]));
        }
        let own_lane = |mail: Mail| {
            Some((mail.lane as usize).wrapping_sub(block * LANES)).filter(|&lane| lane < LANES)
        };
        for (position, event) in (start + stretch.start..).zip(&events[stretch]) {
            let clock = &mut clocks[event.agent as usize];
            let message = &mailboxes[event.received.mailbox as usize];
            if let Some(lane) = own_lane(event.received) {
                let source = graph.vertices[position].awaited as usize;
                implied.set(source, clock.0[lane] >= message.0[lane]);
            }
            clock.merge(message);
            let outgoing = &mut mailboxes[event.sent.mailbox as usize];
            *outgoing = *clock;
            if let Some(lane) = own_lane(event.sent) {
                clock.0[lane] += 1;
                outgoing.0[lane] += 1;
            }
        }
    }
}

impl Script {
    fn new(graph: &Graph, start: usize) -> Script {
        let vertices = &graph.vertices[start..];
        let mut events: Vec<Event> = Vec::with_capacity(vertices.len());
        let mut stretches: Vec<Range<usize>> = Vec::new();
        // The mailbox that was read last is used first, while it is still in the cache.
        let (mut vacant, mut mailbox_count) = (Vec::new(), DISCARDED.mailbox + 1);
        // Each agent's lane, and how many more messages that can count.
        let (mut lanes, mut lane_count) = (vec![(NONE, 0u8); graph.agent_count], 0);
        for (index, vertex) in vertices.iter().enumerate() {
            let mut event = Event { agent: vertex.visit.agent.0, received: EMPTY, sent: DISCARDED };
            if vertex.awaited != NONE && vertex.awaited as usize >= start {
                event.received = events[vertex.awaited as usize - start].sent;
                vacant.push(event.received.mailbox);
                stretches[event.received.lane as usize / LANES].end = index + 1;
            }
            if vertex.released != NONE {
                let (lane, room) = &mut lanes[vertex.visit.agent.index()];
                if *room == 0 {
                    (*lane, *room) = (lane_count, u8::MAX);
                    lane_count += 1;
                    stretches.resize((lane_count as usize).div_ceil(LANES), index..index);
                }
                *room -= 1;
                let mailbox = vacant.pop().unwrap_or_else(|| {
                    mailbox_count += 1;
                    mailbox_count - 1
                });
                event.sent = Mail { mailbox, lane: *lane };
            }
            events.push(event);
        }
        Script { events, stretches, mailbox_count }
    }
}
