//! Dijkstra's search from some poses to all, which can be stopped and resumed.

use super::Adjacency;
use crate::bucket_queue::BucketQueue;
use crate::ids::PoseId;
use crate::work::Halt;

pub(crate) struct Dijkstra {
    /// By pose. It is the largest number for one that has not been reached.
    distances: Vec<u32>,
    open: BucketQueue<PoseId>,
}

impl Dijkstra {
    /// Each origin comes with its own distance.
    pub fn new(edges: &Adjacency, origins: impl Iterator<Item = (PoseId, u32)>) -> Dijkstra {
        let mut distances = vec![u32::MAX; edges.pose_count()];
        let mut open = BucketQueue::new();
        for (origin, distance) in origins {
            distances[origin.index()] = distance;
            open.push(distance.into(), origin);
        }
        Dijkstra { distances, open }
    }

    /// Searches until every distance is known, or `spend` stops it.
    ///
    /// `through` gives the distance at the far end of an edge. It is told that at the near end, the
    /// edge's place among [`Adjacency::edges`], and its length.
    pub fn resume(
        &mut self,
        edges: &Adjacency,
        through: impl Fn(u32, usize, u32) -> u32,
        spend: &mut dyn FnMut(u64) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Dijkstra { distances, open } = self;
        while let Some((distance, pose)) = open.pop() {
            if distance > distances[pose.index()].into() {
                continue;
            }
            for (edge, (neighbour, length)) in edges.row(pose).zip(edges.moves(pose)) {
                let through = through(distance as u32, edge, length);
                if through < distances[neighbour.index()] {
                    distances[neighbour.index()] = through;
                    open.push(through.into(), neighbour);
                }
            }
            spend(1)?;
        }
        Ok(())
    }

    pub fn take_distances(&mut self) -> Box<[u32]> {
        std::mem::take(&mut self.distances).into_boxed_slice()
    }
}
