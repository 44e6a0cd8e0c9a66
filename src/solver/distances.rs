//! What the agents' distances alone say of an instance.

use crate::ids::AgentId;
use crate::instance::{Aim, Instance, Leg};
use crate::map::DistanceTable;
use crate::tpg::Effort;

/// An agent that has no route for one of its legs.
#[derive(Clone, Copy)]
pub(super) struct Stranded {
    pub agent: AgentId,
    /// The stop at which that leg ends, if it ends at one.
    pub stop: Option<usize>,
}

impl Stranded {
    fn at(instance: &Instance, agent: AgentId, stage: usize) -> Stranded {
        let stops = instance.abridged_jobs()[agent.index()].stops.len();
        Stranded { agent, stop: Some(stage).filter(|&stage| stage < stops) }
    }

    /// Looks only at the map's components, which takes no table. It can miss some.
    pub fn at_a_glance(instance: &Instance) -> Option<Stranded> {
        let is_cut_off = |Leg { origins, targets, .. }: &Leg| {
            let joins =
                |&from| targets.poses.iter().any(|&to| !instance.space().separates(from, to));
            !origins.poses.iter().any(joins)
        };
        instance.agents().find_map(|agent| {
            let stage = instance.course(agent).legs.iter().position(is_cut_off)?;
            Some(Stranded::at(instance, agent, stage))
        })
    }
}

pub(super) struct Distances {
    /// The ticks of each agent's shortest route.
    pub lengths: Vec<u32>,
    /// No plan takes less.
    pub effort: Effort,
}

impl Distances {
    /// `lengths` has the least ticks of every leg of every agent, in order.
    pub fn new(
        instance: &Instance,
        mut lengths: impl Iterator<Item = u32>,
    ) -> Result<Distances, Stranded> {
        let mut distances = Distances { lengths: Vec::new(), effort: Effort::default() };
        for (agent, course) in instance.agents().zip(instance.courses()) {
            let (priority, mut total) = (u64::from(course.priority), 0u32);
            for ((stage, leg), length) in course.legs.iter().enumerate().zip(&mut lengths) {
                if length == DistanceTable::UNREACHABLE {
                    return Err(Stranded::at(instance, agent, stage));
                }
                total = total.saturating_add(length);
                if course.is_timed(stage as u32) {
                    distances.effort.driving += priority * u64::from(length);
                } else {
                    distances.effort.yielding += u64::from(length);
                }
                if let Aim::Stop { dwell, .. } = leg.aim {
                    distances.effort.dwelling += priority * u64::from(dwell);
                }
            }
            distances.lengths.push(total);
        }
        Ok(distances)
    }
}
