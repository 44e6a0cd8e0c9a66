//! What each pose of a map with rules stands for, and the patches that it covers.

use std::ops::Range;

use super::Heading;
use crate::ids::{LocationId, ModelId, PatchId, PoseId};

/// A robot never has to wait in a pose other than a standing one. Each of the others covers all
/// that the next does, so in a plan without a cycle nobody can come between the two.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stance {
    Standing,
    /// On an edge that covers more than its ends. The standing pose at its end follows in no time.
    Sweeping,
    /// At a location where nobody may stop.
    Passing,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pose {
    /// Where it is, or for a sweeping pose where it is going.
    pub location: LocationId,
    pub model: ModelId,
    pub heading: Option<Heading>,
    pub stance: Stance,
    pub is_in_zone: bool,
}

pub(crate) struct Poses {
    poses: Vec<Pose>,
    /// The standing poses come first, by model and then by location. These are their bounds.
    standing: Vec<u32>,
    location_count: usize,
    /// Each pose's patches ascend, so that of its own location is never far.
    patches: Vec<PatchId>,
    patch_offsets: Vec<u32>,
    pub patch_count: usize,
    pub has_headings: bool,
}

impl Poses {
    pub fn new(location_count: usize, patch_count: usize) -> Poses {
        Poses {
            poses: Vec::new(),
            standing: vec![0],
            location_count,
            patches: Vec::new(),
            patch_offsets: vec![0],
            patch_count,
            has_headings: false,
        }
    }

    pub fn add(&mut self, pose: Pose, patches: &[PatchId]) -> PoseId {
        self.has_headings |= pose.heading.is_some();
        self.poses.push(pose);
        self.patches.extend(patches);
        self.patch_offsets.push(self.patches.len() as u32);
        PoseId::from_index(self.poses.len() - 1)
    }

    /// Ends the standing poses of one model at one location.
    pub fn end_location(&mut self) {
        self.standing.push(self.poses.len() as u32);
    }

    pub fn len(&self) -> usize {
        self.poses.len()
    }

    /// Over all poses.
    pub fn patches_covered(&self) -> usize {
        self.patches.len()
    }

    #[inline]
    pub fn get(&self, pose: PoseId) -> &Pose {
        &self.poses[pose.index()]
    }

    #[inline]
    pub fn patches(&self, pose: PoseId) -> &[PatchId] {
        let ends = &self.patch_offsets[pose.index()..pose.index() + 2];
        &self.patches[ends[0] as usize..ends[1] as usize]
    }

    /// In the order of their headings. Empty where the model may not be.
    #[inline]
    pub fn standing(&self, model: ModelId, location: LocationId) -> Range<u32> {
        let index = model.index() * self.location_count + location.index();
        self.standing[index]..self.standing[index + 1]
    }
}
