//! A job in terms of poses: the form in which it is searched for and checked.
//!
//! A course is a run of legs. Each but the last ends in a stop, which is a step of the path like
//! any other: it takes the dwell, stays at its location, and leads to the next leg.

use std::sync::Arc;

use crate::ids::{PoseId, typed_id};
use crate::map::{Space, TableKind};

typed_id! {
    /// A [`PoseSet`] of one instance. Jobs that share a station share its id, and so its table.
    pub(crate) SetId
}

#[derive(Clone, Debug)]
pub(crate) struct PoseSet {
    pub id: SetId,
    /// Ascending.
    pub poses: Arc<[PoseId]>,
}

impl PoseSet {
    #[inline]
    pub fn contains(&self, pose: PoseId) -> bool {
        self.poses.binary_search(&pose).is_ok()
    }
}

/// Where an agent is, and on which leg.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Position {
    pub pose: PoseId,
    /// The stops that it has done.
    pub stage: u32,
}

/// What happens at the end of a leg.
#[derive(Clone, Debug)]
pub(crate) enum Aim {
    /// The agent dwells for so many ticks, and is then in the outcome that goes with its target.
    Stop {
        dwell: u32,
        outcomes: Arc<[PoseId]>,
    },
    Stay,
    Rest,
    Park,
    Leave,
    Pinned,
}

#[derive(Clone, Debug)]
pub(crate) struct Leg {
    /// Where it may begin.
    pub origins: PoseSet,
    /// Where it may end. Empty if the agent has no way to be there.
    pub targets: PoseSet,
    pub aim: Aim,
}

impl Leg {
    /// The end to which a table in this kind belongs.
    pub fn end(&self, kind: TableKind) -> &PoseSet {
        match kind {
            TableKind::To | TableKind::DrivingTo => &self.targets,
            TableKind::From => &self.origins,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Course {
    pub start: PoseId,
    /// By stage. Never empty.
    pub legs: Box<[Leg]>,
    pub priority: u32,
}

impl Course {
    pub fn outset(&self) -> Position {
        Position { pose: self.start, stage: 0 }
    }

    #[inline]
    pub fn last_stage(&self) -> u32 {
        self.legs.len() as u32 - 1
    }

    #[inline]
    pub fn leg(&self, stage: u32) -> &Leg {
        &self.legs[stage as usize]
    }

    #[inline]
    pub fn last_leg(&self) -> &Leg {
        self.leg(self.last_stage())
    }

    /// The stop or the departure from the floor that can be made here: its result, and its ticks.
    #[inline]
    pub fn serve(&self, Position { pose, stage }: Position) -> Option<(Position, u32)> {
        let leg = self.leg(stage);
        match &leg.aim {
            Aim::Stop { dwell, outcomes } => {
                let target = leg.targets.poses.binary_search(&pose).ok()?;
                Some((Position { pose: outcomes[target], stage: stage + 1 }, *dwell))
            }
            Aim::Leave if pose != PoseId::OFF_FLOOR => {
                Some((Position { pose: PoseId::OFF_FLOOR, stage }, 0))
            }
            _ => None,
        }
    }

    /// The pose that an agent is in once it has turned as it must, and made the stop at this location.
    pub fn serve_near(&self, space: &Space, Position { pose, stage }: Position) -> Option<PoseId> {
        let here = space.pose(pose);
        let mut poses = std::iter::once(pose).chain(space.standing(here.model, here.location));
        poses.find_map(|pose| self.serve(Position { pose, stage })).map(|(after, _)| after.pose)
    }

    /// To rest anywhere or to leave takes no route, and searching for one would flood the map.
    pub fn routed_legs(&self) -> &[Leg] {
        let needs_no_route = matches!(self.last_leg().aim, Aim::Rest | Aim::Leave | Aim::Pinned);
        &self.legs[..self.legs.len() - usize::from(needs_no_route)]
    }

    /// How many legs there are before the agent's clock stops.
    pub fn timed_legs(&self) -> u32 {
        self.last_stage() + u32::from(self.is_timed(self.last_stage()))
    }

    #[inline]
    pub fn may_drive(&self, stage: u32) -> bool {
        !matches!(self.leg(stage).aim, Aim::Leave | Aim::Pinned)
    }

    /// Whether a path may end here.
    #[inline]
    pub fn is_home(&self, Position { pose, stage }: Position) -> bool {
        let leg = self.leg(stage);
        match leg.aim {
            Aim::Stop { .. } => false,
            Aim::Leave => pose == PoseId::OFF_FLOOR,
            Aim::Stay | Aim::Rest | Aim::Park | Aim::Pinned => leg.targets.contains(pose),
        }
    }

    /// Whether the agent's clock is still running. Afterwards it moves only to make way.
    #[inline]
    pub fn is_timed(&self, stage: u32) -> bool {
        matches!(self.leg(stage).aim, Aim::Stop { .. } | Aim::Stay)
    }

    /// Whether positions lead from the start to an end, step by step.
    pub fn is_done_by(&self, space: &Space, mut positions: impl Iterator<Item = Position>) -> bool {
        let first = positions.next().filter(|&first| first == self.outset());
        let step = |from, to| self.length(space, from, to).map(|_| to);
        first
            .and_then(|first| positions.try_fold(first, step))
            .is_some_and(|last| self.is_home(last))
    }

    /// Every step that a search may take from a position: its result, and its ticks.
    pub fn steps<'a>(
        &self,
        space: &'a Space,
        from: Position,
    ) -> impl Iterator<Item = (Position, u32)> + use<'a> {
        let moves = self.may_drive(from.stage).then(|| space.outgoing().moves(from.pose));
        let moves = moves.into_iter().flatten();
        self.serve(from)
            .into_iter()
            .chain(moves.map(move |(pose, length)| (Position { pose, ..from }, length)))
    }

    /// The ticks of a step, if it is one.
    #[inline]
    pub fn length(&self, space: &Space, from: Position, to: Position) -> Option<u32> {
        if to.stage != from.stage || to.pose == PoseId::OFF_FLOOR {
            return self.serve(from).filter(|&(result, _)| result == to).map(|(_, length)| length);
        }
        // An agent that is told to leave where it is first makes the moves it has been released for.
        let may_drive = self.may_drive(from.stage) || matches!(self.leg(0).aim, Aim::Leave);
        (may_drive && from.pose != PoseId::OFF_FLOOR)
            .then(|| space.outgoing().length(from.pose, to.pose))?
    }
}
