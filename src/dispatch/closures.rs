//! Locations and areas that may not be entered, and edges that may not be driven.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::ids::{AgentId, AreaId, LocationId, ModelId, PoseId};
use crate::map::{Contact, Map, Motion, Occupant, Space};

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Closure {
    /// No body may come to cover it. An agent that is there may still leave.
    Location(LocationId),
    /// In this direction only. It is a rule of traffic, and takes up no floor.
    Edge {
        from: LocationId,
        to: LocationId,
    },
    Area(AreaId),
}

/// Each planning call takes a copy, so the large parts are shared.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Closures {
    contacts: BTreeMap<Closure, Arc<[Contact]>>,
    /// The same contacts, each with whether it is a retreat.
    by_motion: Arc<BTreeMap<(Motion, Closure), bool>>,
    exits: Arc<Exits>,
}

/// The ways by which robots are being let out. All share them, since the planner has one graph.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Exits {
    pub robots: BTreeSet<AgentId>,
    /// The steps that those may take in spite of a closure.
    pub waived: BTreeSet<([PoseId; 2], Closure)>,
    /// The poses in which they are not yet out.
    pub inside: BTreeSet<PoseId>,
}

impl Closure {
    const FIRST: Closure = Closure::Location(LocationId(0));

    /// The motions that touch it, unless it is an area: only the fleet knows those.
    pub fn contacts(self, map: &Map) -> Vec<Contact> {
        let location = match self {
            Closure::Location(location) => location,
            Closure::Edge { from, to } => return parts_of(map, [from, to]),
            Closure::Area(_) => return Vec::new(),
        };
        let mut contacts = map.contacts(Occupant::Node(location));
        for contact in &mut contacts {
            let ends = contact.motion.ends();
            let [from, _] = map.cut_part(ends).map_or(ends, |(lane, _)| lane.ends);
            contact.is_retreat |= from == location;
        }
        contacts
    }
}

/// The motions on the parts and points of a lane, for the models that have it cut. They ascend.
fn parts_of(map: &Map, ends: [LocationId; 2]) -> Vec<Contact> {
    let models = (0..map.rules().models().len()).map(ModelId::from_index);
    let mut contacts = Vec::new();
    for lane in models.filter_map(|model| map.cut_lane(model, ends)) {
        let motions = lane.parts().map(|[from, to]| Motion::Drive { model: lane.model, from, to });
        let points = lane.parts().skip(1).map(|[at, _]| Motion::Stand { model: lane.model, at });
        contacts.extend(motions.chain(points).map(|motion| Contact { motion, is_retreat: false }));
    }
    contacts.sort_unstable();
    contacts
}

impl Closures {
    pub fn insert(&mut self, closure: Closure, contacts: Vec<Contact>) {
        if self.contacts.get(&closure).is_some_and(|known| **known == contacts) {
            return;
        }
        self.remove(closure);
        let entries = contacts.iter().map(|own| ((own.motion, closure), own.is_retreat));
        Arc::make_mut(&mut self.by_motion).extend(entries);
        self.contacts.insert(closure, contacts.into());
    }

    /// Closes a location by its name alone, unless it is closed already.
    pub fn block(&mut self, location: LocationId) {
        self.contacts.entry(Closure::Location(location)).or_default();
    }

    /// What was waived of it is not waived of the next closure with this name.
    pub fn remove(&mut self, closure: Closure) {
        let Some(contacts) = self.contacts.remove(&closure) else { return };
        for contact in contacts.iter() {
            Arc::make_mut(&mut self.by_motion).remove(&(contact.motion, closure));
        }
        Arc::make_mut(&mut self.exits).waived.retain(|&(_, own)| own != closure);
    }

    pub fn is_empty(&self) -> bool {
        self.contacts.is_empty()
    }

    /// Whether a lane may be open to some models and closed to others, or a turn may be closed.
    pub fn have_contacts(&self) -> bool {
        !self.by_motion.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Closure> + '_ {
        self.contacts.keys().copied()
    }

    /// The end of every motion that may be forbidden.
    pub fn nearby_locations(&self) -> impl Iterator<Item = LocationId> + '_ {
        let named = self.iter().filter_map(|closure| match closure {
            Closure::Location(to) | Closure::Edge { to, .. } => Some(to),
            Closure::Area(_) => None,
        });
        named.chain(self.by_motion.keys().map(|(motion, _)| motion.ends()[1]))
    }

    pub fn exits(&self) -> &Exits {
        &self.exits
    }

    pub fn exits_mut(&mut self) -> &mut Exits {
        Arc::make_mut(&mut self.exits)
    }

    /// The closures that a motion touches, each with whether it is a retreat.
    fn touched_by(&self, motion: Motion) -> impl Iterator<Item = (Closure, bool)> + '_ {
        let from = self.by_motion.range((motion, Closure::FIRST)..);
        let own = from.take_while(move |((own, _), _)| *own == motion);
        own.map(|(&(_, closure), &is_retreat)| (closure, is_retreat))
    }

    /// All that forbid a motion, whatever has been waived.
    pub fn forbidding(&self, motion: Motion) -> impl Iterator<Item = Closure> + '_ {
        let [from, to] = motion.ends();
        let named = [Closure::Location(to), Closure::Edge { from, to }].into_iter();
        let named = named.filter(move |closure| from != to && self.contacts.contains_key(closure));
        let touched = self.touched_by(motion).filter(|&(_, is_retreat)| !is_retreat);
        named.chain(touched.map(|(closure, _)| closure))
    }

    /// Whether a motion has nothing to do with any closure, even by leaving it.
    pub fn are_clear_of(&self, motion: Motion) -> bool {
        self.forbidding(motion).next().is_none()
            && self.touched_by(motion).next().is_none()
            && !self.contacts.contains_key(&Closure::Location(motion.ends()[0]))
    }

    /// What keeps every robot from a step, if anything.
    #[inline]
    pub fn against(&self, space: &Space, step: [PoseId; 2]) -> Option<Closure> {
        self.first_against(space, step, true)
    }

    /// What keeps this one from it.
    #[inline]
    pub fn against_robot(
        &self,
        robot: AgentId,
        space: &Space,
        step: [PoseId; 2],
    ) -> Option<Closure> {
        self.first_against(space, step, self.exits.robots.contains(&robot))
    }

    #[inline]
    fn first_against(&self, space: &Space, step: [PoseId; 2], is_let_out: bool) -> Option<Closure> {
        if self.is_empty() {
            return None;
        }
        let is_waived = |closure| is_let_out && self.exits.waived.contains(&(step, closure));
        self.forbidding(Motion::between(space, step[0], step[1])?)
            .find(|&closure| !is_waived(closure))
    }

    #[inline]
    pub fn allow(&self, space: &Space, step: [PoseId; 2]) -> bool {
        self.against(space, step).is_none()
    }
}
