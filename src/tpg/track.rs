//! One agent's part of a plan, step by step, as the crate keeps it.
//!
//! A track has a step for every pose and stop. The caller sees two shorter lists: the itinerary,
//! which leaves out the second half of a swept edge, and the path, which has only the drives.

use crate::instance::Position;
use crate::map::{Space, Stance};

#[derive(Clone, Copy, Debug)]
pub(crate) struct TrackStep {
    pub position: Position,
    /// In ticks. 0 at the start.
    pub length: u32,
}

pub(crate) type Track = Box<[TrackStep]>;

/// Whether a step is the start, or takes the agent to another location.
#[inline]
pub(super) fn is_arrival(space: &Space, track: &[TrackStep], step: u32) -> bool {
    let pose = |step: u32| track[step as usize].position.pose;
    step == 0 || space.is_drive(pose(step - 1), pose(step))
}

/// Whether a step only completes the one before.
#[inline]
pub(super) fn is_hidden(space: &Space, track: &[TrackStep], step: u32) -> bool {
    step > 0 && space.stance(track[step as usize - 1].position.pose) == Stance::Sweeping
}

/// The step of the path at which a step of the track takes place.
pub(super) fn path_step(space: &Space, track: &[TrackStep], step: u32) -> u32 {
    (1..=step).filter(|&step| is_arrival(space, track, step)).count() as u32
}
