//! A priority queue for keys that rise in small steps (Dial, 1969).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const RING: usize = 1024;
const WORDS: usize = RING / 64;

/// Keys close to the last one popped cost a push on a vector; far ones fall back on a heap, so
/// edges of any length work. Equal keys come out last in, first out.
#[derive(Clone)]
pub(crate) struct BucketQueue<Item> {
    buckets: Box<[Vec<Item>; RING]>,
    /// A bit for each bucket that may hold something.
    filled: [u64; WORDS],
    cursor: u64,
    distant: BinaryHeap<Reverse<(u64, Item)>>,
}

impl<Item: Copy + Ord> BucketQueue<Item> {
    pub fn new() -> Self {
        let buckets = Box::new([const { Vec::new() }; RING]);
        BucketQueue { buckets, filled: [0; WORDS], cursor: 0, distant: BinaryHeap::new() }
    }

    /// Empties the queue, which then takes keys from `floor` upwards.
    pub fn reset(&mut self, floor: u64) {
        for (word, bits) in self.filled.iter_mut().enumerate() {
            while *bits != 0 {
                self.buckets[word * 64 + bits.trailing_zeros() as usize].clear();
                *bits &= *bits - 1;
            }
        }
        self.distant.clear();
        self.cursor = floor;
    }

    /// A key below the last one popped counts as equal to it.
    #[inline(always)]
    pub fn push(&mut self, key: u64, item: Item) {
        let key = key.max(self.cursor);
        if key - self.cursor < RING as u64 {
            let bucket = key as usize % RING;
            self.buckets[bucket].push(item);
            self.filled[bucket / 64] |= 1 << (bucket % 64);
        } else {
            self.distant.push(Reverse((key, item)));
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<(u64, Item)> {
        loop {
            if let Some(item) = self.buckets[self.cursor as usize % RING].pop() {
                return Some((self.cursor, item));
            }
            self.advance()?;
        }
    }

    /// Moves the cursor from an empty bucket to the next key, if there is one.
    fn advance(&mut self) -> Option<()> {
        let bucket = self.cursor as usize % RING;
        self.filled[bucket / 64] &= !(1 << (bucket % 64));
        let near = self.next_filled(bucket).map(|ahead| self.cursor + ahead as u64);
        let far = self.distant.peek().map(|Reverse((key, _))| *key);
        self.cursor = near.into_iter().chain(far).min()?;
        while let Some(&Reverse((key, item))) = self.distant.peek()
            && key == self.cursor
        {
            self.distant.pop();
            self.push(key, item);
        }
        Some(())
    }

    /// How far round the ring the next filled bucket lies.
    fn next_filled(&self, bucket: usize) -> Option<usize> {
        let rest = self.filled[bucket / 64] >> (bucket % 64);
        if rest != 0 {
            return Some(rest.trailing_zeros() as usize);
        }
        (1..=WORDS).find_map(|ahead| {
            let bits = self.filled[(bucket / 64 + ahead) % WORDS];
            (bits != 0).then(|| ahead * 64 + bits.trailing_zeros() as usize - bucket % 64)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pops_the_same_keys_as_a_heap() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut queue = BucketQueue::new();
        for spread in [3, 70, 1100, 50_000] {
            let (mut heap, mut floor) = (BinaryHeap::new(), 77);
            queue.reset(floor);
            for _ in 0..20_000 {
                if random.u8(..100) < 52 {
                    let key = floor + random.u64(..spread);
                    queue.push(key, key);
                    heap.push(Reverse(key));
                } else {
                    let expected = heap.pop().map(|Reverse(key)| (key, key));
                    assert_eq!(queue.pop(), expected);
                    floor = expected.map_or(floor, |(key, _)| key);
                }
            }
        }
    }
}
