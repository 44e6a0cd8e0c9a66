//! The focal queue that all workers of one tree share (Pearl and Kim, 1982; Barer et al., 2014).

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::time::Duration;

use parking_lot::{Condvar, Mutex};

/// Where an item stands in the queue.
#[derive(Clone, Copy)]
pub(super) struct Priority {
    /// Decides whether the item is in the focal list.
    pub cost: u64,
    /// Orders the focal list, ahead of the cost.
    pub distance: u64,
}

/// A claim on an item being expanded. Until it is handed back, its cost counts toward the bound.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Claim {
    cost: u64,
    serial: usize,
}

pub(super) enum Pop<Item> {
    Item {
        item: Item,
        claim: Claim,
        /// The greatest cost that is in the focal list now.
        bound: u64,
    },
    /// Nothing to take, but a worker is busy and may add more.
    Busy,
    Exhausted,
}

pub(super) struct FocalQueue<Item> {
    suboptimality: f64,
    lists: Mutex<Lists<Item>>,
    changed: Condvar,
}

struct Lists<Item> {
    items: Vec<Option<(Item, u64)>>,
    /// Every item that is queued or being expanded.
    open: BTreeSet<Claim>,
    focal: BinaryHeap<Reverse<(u64, Claim)>>,
    /// Queued items whose cost is above the bound.
    waiting: BinaryHeap<Reverse<Claim>>,
}

impl<Item> FocalQueue<Item> {
    /// The claim of whoever builds the root. It keeps a new queue from looking exhausted.
    pub const ROOT: Claim = Claim { cost: 0, serial: usize::MAX };

    pub fn new(suboptimality: f64) -> Self {
        let open = BTreeSet::from([Self::ROOT]);
        let lists =
            Lists { items: Vec::new(), open, focal: BinaryHeap::new(), waiting: BinaryHeap::new() };
        FocalQueue { suboptimality, lists: Mutex::new(lists), changed: Condvar::new() }
    }

    pub fn pop(&self) -> Pop<Item> {
        let lists = &mut *self.lists.lock();
        let Some(least) = lists.open.first().map(|claim| claim.cost) else { return Pop::Exhausted };
        let bound = ((least as f64 * self.suboptimality) as u64).max(least);
        // A worker with nothing in the focal list takes the cheapest item rather than stand idle.
        while let Some(&Reverse(claim)) = lists.waiting.peek()
            && (claim.cost <= bound || lists.focal.is_empty())
        {
            lists.waiting.pop();
            let distance = lists.items[claim.serial].as_ref().map_or(0, |(_, distance)| *distance);
            lists.focal.push(Reverse((distance, claim)));
        }
        let taken = lists
            .focal
            .pop()
            .and_then(|Reverse((_, claim))| Some((lists.items[claim.serial].take()?, claim)));
        taken.map_or(Pop::Busy, |((item, _), claim)| Pop::Item { item, claim, bound })
    }

    /// Hands back a claim and adds the children in one step, so that the queue never looks empty between.
    pub fn finish(&self, claim: Claim, children: impl IntoIterator<Item = (Priority, Item)>) {
        let mut lists = self.lists.lock();
        for (Priority { cost, distance }, item) in children {
            let child = Claim { cost, serial: lists.items.len() };
            lists.items.push(Some((item, distance)));
            lists.open.insert(child);
            lists.waiting.push(Reverse(child));
        }
        lists.open.remove(&claim);
        drop(lists);
        self.changed.notify_all();
    }

    /// Sleeps until there may be something to take, but briefly, so that the caller can poll.
    pub fn wait(&self) {
        let mut lists = self.lists.lock();
        if lists.focal.is_empty() && lists.waiting.is_empty() && !lists.open.is_empty() {
            self.changed.wait_for(&mut lists, Duration::from_micros(500));
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering};

    use super::*;

    fn take(queue: &FocalQueue<&'static str>) -> (&'static str, Claim, u64) {
        match queue.pop() {
            Pop::Item { item, claim, bound } => (item, claim, bound),
            _ => panic!("the queue gave nothing"),
        }
    }

    #[test]
    fn an_item_being_expanded_holds_the_bound_down() {
        let queue = FocalQueue::new(1.5);
        let items = [(100, 5, "cheap"), (150, 6, "within"), (151, 0, "beyond"), (140, 9, "far")];
        let children = items.map(|(cost, distance, name)| (Priority { cost, distance }, name));
        queue.finish(FocalQueue::<()>::ROOT, children);
        let (first, cheap, _) = take(&queue);
        let (second, _, bound) = take(&queue);
        assert_eq!((first, second, bound), ("cheap", "within", 150));
        queue.finish(cheap, []);
        assert_eq!(take(&queue).0, "beyond");
    }

    #[test]
    fn more_threads_than_cores_lose_no_item_and_all_see_the_end() {
        const DEPTH: u64 = 13;
        let queue = FocalQueue::new(1.2);
        queue.finish(FocalQueue::<()>::ROOT, [(Priority { cost: 1, distance: 0 }, 1u64)]);
        let (count, sum) = (AtomicU64::new(0), AtomicU64::new(0));
        let work = || {
            loop {
                match queue.pop() {
                    Pop::Item { item, claim, .. } => {
                        count.fetch_add(1, Ordering::Relaxed);
                        sum.fetch_add(item, Ordering::Relaxed);
                        let children = [2 * item, 2 * item + 1]
                            .into_iter()
                            .filter(|&child| child < 1 << DEPTH);
                        queue.finish(
                            claim,
                            children.map(|child| {
                                (Priority { cost: child, distance: child % 7 }, child)
                            }),
                        );
                    }
                    Pop::Busy => queue.wait(),
                    Pop::Exhausted => return,
                }
            }
        };
        std::thread::scope(|scope| (0..32).for_each(|_| drop(scope.spawn(work))));
        let total = (1 << DEPTH) - 1;
        assert_eq!((count.into_inner(), sum.into_inner()), (total, total * (total + 1) / 2));
    }
}
