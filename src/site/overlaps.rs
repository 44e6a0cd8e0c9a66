//! Which footprints overlap, and the fewest groups of parts that say so.

use std::ops::ControlFlow;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};

use super::error::subject;
use super::footprint::Footprint;
use super::validate::describe_lane;
use super::{Layout, SiteError};
use crate::limits::{BASE_SEARCH_EFFORT, MAX_EDGES, MAX_NEIGHBOURS, SEARCH_EFFORT_PER_PIECE};
use crate::map::Part;

/// The search for cliques takes so many more steps for each footprint.
const EFFORT_PER_FOOTPRINT: usize = 4096;

/// By footprint, the others that it overlaps, ascending.
pub(super) struct Overlaps(Vec<Vec<u32>>);

impl Overlaps {
    /// Leaves out each pair that the graph keeps apart anyway, or that another pair does: a robot on
    /// a lane holds both its ends too.
    pub fn needed(layout: &Layout, footprints: &[Footprint]) -> Result<Overlaps, SiteError> {
        Ok(Overlaps::find(layout, footprints)?.without_implied(footprints, 0))
    }

    /// The same of all pairs, leaving out also those of which neither is from `first` on.
    pub fn without_implied(&self, footprints: &[Footprint], first: usize) -> Overlaps {
        let is_implied = |one: usize, other: usize| {
            let held = |index: usize| footprints[index].holds.into_iter().chain([index]);
            let pairs = held(one).flat_map(|own| held(other).map(move |theirs| [own, theirs]));
            pairs.filter(|&pair| pair != [one, other]).any(|[own, theirs]| self.has(own, theirs))
        };
        let needed = |(one, others): (usize, &Vec<u32>)| {
            let is_needed = |other: usize| one.max(other) >= first && !is_implied(one, other);
            others.iter().copied().filter(|&other| is_needed(other as usize)).collect()
        };
        Overlaps(self.0.iter().enumerate().map(needed).collect())
    }

    /// Of footprints that have no node in common.
    pub fn find(layout: &Layout, footprints: &[Footprint]) -> Result<Overlaps, SiteError> {
        let mut boxes = Vec::new();
        for (owner, footprint) in (0u32..).zip(footprints) {
            for piece in &footprint.pieces {
                boxes.push(GeomWithData::new(Rectangle::from_aabb(piece.bounds()), (owner, piece)));
            }
        }
        let (most_effort, mut effort) =
            (BASE_SEARCH_EFFORT + SEARCH_EFFORT_PER_PIECE * boxes.len(), 0);
        let index = RTree::bulk_load(boxes);
        let mut overlaps = vec![Vec::new(); footprints.len()];
        // By footprint, the last one that was found to overlap it.
        let mut found_by = vec![u32::MAX; footprints.len()];
        let (mut pairs, mut candidates) = (0, Vec::new());
        for (own, footprint) in (0u32..).zip(footprints) {
            let mut neighbours = overlaps[own as usize].len();
            for piece in &footprint.pieces {
                // The tree's own loop is quicker than its iterator.
                let _: ControlFlow<()> =
                    index.locate_in_envelope_intersecting_int(piece.bounds(), |found| {
                        candidates.push(found.data);
                        ControlFlow::Continue(())
                    });
                for (other, theirs) in candidates.drain(..) {
                    effort += 1;
                    if effort > most_effort {
                        return Err(SiteError::TooCrowded { subject: describe(layout, footprint) });
                    }
                    if other <= own || found_by[other as usize] == own {
                        continue;
                    }
                    let ends = footprints[other as usize].ends;
                    if !ends.iter().any(|end| footprint.ends.contains(end)) {
                        effort += piece.sides() * theirs.sides();
                        if effort > most_effort || !piece.overlaps(theirs) {
                            continue;
                        }
                        overlaps[own as usize].push(other);
                        overlaps[other as usize].push(own);
                    }
                    found_by[other as usize] = own;
                    neighbours += 1;
                }
            }
            pairs += neighbours;
            if neighbours > MAX_NEIGHBOURS || effort > most_effort {
                return Err(SiteError::TooCrowded { subject: describe(layout, footprint) });
            }
            if pairs > MAX_EDGES {
                return Err(SiteError::TooMany {
                    what: "overlaps",
                    count: pairs,
                    limit: MAX_EDGES,
                });
            }
        }
        overlaps.iter_mut().for_each(|others| others.sort_unstable());
        Ok(Overlaps(overlaps))
    }

    pub fn of(&self, footprint: usize) -> impl Iterator<Item = usize> + '_ {
        self.0[footprint].iter().map(|&other| other as usize)
    }

    pub fn has(&self, one: usize, other: usize) -> bool {
        self.0[one].binary_search(&(other as u32)).is_ok()
    }

    /// Each pair once.
    pub fn pairs(&self) -> impl Iterator<Item = [usize; 2]> + '_ {
        self.0.iter().enumerate().flat_map(|(one, others)| {
            let later =
                others.iter().map(|&other| other as usize).filter(move |&other| other > one);
            later.map(move |other| [one, other])
        })
    }

    /// The parts of each clique. Those of a site with several models say whose they are.
    pub fn groups(
        &self,
        layout: &Layout,
        footprints: &[Footprint],
        has_one_model: bool,
    ) -> Result<Vec<Vec<Part>>, SiteError> {
        let parts = |index: usize| {
            let Footprint { model, ends: [from, to], is_two_way, .. } = footprints[index];
            let own = if from == to { Part::location(from) } else { Part::edge(from, to) };
            let both = std::iter::once(own).chain(is_two_way.then_some(Part::edge(to, from)));
            both.map(move |part| if has_one_model { part } else { part.for_model(model) })
        };
        let group = |clique: Vec<usize>| clique.into_iter().flat_map(parts).collect();
        Ok(self.cliques(layout, footprints)?.into_iter().map(group).collect())
    }

    /// Sets in which all overlap, and which between them hold every pair. A search pays for each
    /// set that a robot is in, so they are grown as large as will do any good.
    fn cliques(
        &self,
        layout: &Layout,
        footprints: &[Footprint],
    ) -> Result<Vec<Vec<usize>>, SiteError> {
        let (most_effort, mut effort) =
            (BASE_SEARCH_EFFORT + EFFORT_PER_FOOTPRINT * footprints.len(), 0);
        let mut is_covered = Vec::from_iter(self.0.iter().map(|others| vec![false; others.len()]));
        let place = |one: usize, other: usize| self.0[one].binary_search(&(other as u32)).ok();
        let mut cliques = Vec::new();
        for [one, other] in self.pairs() {
            let is_open =
                |one: usize, other| place(one, other).is_some_and(|at| !is_covered[one][at]);
            if !is_open(one, other) {
                continue;
            }
            let mut clique = vec![one, other];
            for candidate in self.0[one].iter().map(|&candidate| candidate as usize) {
                if clique.iter().rev().all(|&member| self.has(candidate, member))
                    && clique.iter().any(|&member| is_open(candidate, member))
                {
                    clique.push(candidate);
                }
            }
            for &member in &clique {
                for at in clique.iter().filter_map(|&other| place(member, other)) {
                    is_covered[member][at] = true;
                }
            }
            effort += self.0[one].len() + clique.len().pow(2);
            if effort > most_effort {
                return Err(SiteError::TooCrowded { subject: describe(layout, &footprints[one]) });
            }
            cliques.push(clique);
        }
        Ok(cliques)
    }
}

fn describe(layout: &Layout, footprint: &Footprint) -> String {
    if footprint.nodes[0] == footprint.nodes[1] {
        return subject("node", &layout.node(footprint.nodes[0]).name);
    }
    describe_lane(layout, footprint.nodes)
}
