//! How far along its planned route an agent is.

use crate::ids::PoseId;
use crate::map::Bookmark;

/// How far along the route an agent is looked for, each way.
const WINDOW: usize = 6;

/// An agent that has been pushed back this often goes by the shortest way instead, which the swap
/// rule can always clear.
const MOST_SETBACKS: u32 = 40;

/// The poses of a route, each with the round before which the agent does not set off for it.
pub(crate) type TimedRoute = Vec<(PoseId, u32)>;

#[derive(Clone, Copy, Default)]
pub(super) struct GuidePath<'a> {
    route: &'a [(PoseId, u32)],
    /// Where the agent is, or else the first pose that is nearer to its goal.
    place: u32,
    setbacks: u32,
}

impl<'a> GuidePath<'a> {
    pub fn new(route: &'a [(PoseId, u32)]) -> GuidePath<'a> {
        GuidePath { route, place: 0, setbacks: 0 }
    }

    /// The next pose of an agent that is on its route, and the round for it.
    #[inline]
    pub fn next(&self, here: PoseId) -> Option<(PoseId, u32)> {
        match self.route.get(self.place as usize..)? {
            [at, next, ..] if at.0 == here => Some(*next),
            _ => None,
        }
    }

    /// Where an agent that is off its route should make for.
    #[inline]
    pub fn rejoin_point(&self) -> Option<PoseId> {
        self.route.get(self.place as usize + 2).map(|&(pose, _)| pose)
    }

    #[inline]
    pub fn follow(&mut self, here: PoseId, table: &Bookmark) {
        if self.route.is_empty() {
            return;
        }
        let place = self.place as usize;
        // A route may come back to a pose, so the nearest match counts.
        let near = place.saturating_sub(WINDOW)..self.route.len().min(place + WINDOW);
        let matches = near.filter(|&index| self.route[index].0 == here);
        if let Some(found) = matches.min_by_key(|index| index.abs_diff(place + 1)) {
            self.setbacks += u32::from(found < place);
            self.place = found as u32;
        } else {
            let remaining = table.at(here);
            let passed =
                self.route[place..].iter().take_while(|&&(pose, _)| table.at(pose) > remaining);
            self.place += passed.count() as u32;
        }
        if self.setbacks > MOST_SETBACKS || self.place as usize + 1 >= self.route.len() {
            *self = GuidePath::default();
        }
    }
}
