//! Which agents to plan again together.

use crate::cbs::Workspace;
use crate::ids::{AgentId, PoseId};
use crate::tpg::{VertexId, Visit};
use crate::tuning::groups::DRAWS_PER_MEMBER;

/// How the agents of a group are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Neighbourhood {
    /// Their paths share locations, so one may give its lane to another.
    Meeting,
    /// One waits for another, or is waited for.
    Waiting,
    /// They pass close to one spot.
    Nearby,
}

impl Neighbourhood {
    pub const ALL: [Neighbourhood; 3] =
        [Neighbourhood::Meeting, Neighbourhood::Waiting, Neighbourhood::Nearby];
}

/// Up to `size` agents around `seed`, in random order.
pub(super) fn gather(
    workspace: &Workspace,
    seed: AgentId,
    size: usize,
    neighbourhood: Neighbourhood,
    random: &mut fastrand::Rng,
) -> Vec<AgentId> {
    let mut group = vec![seed];
    let Some(mut spot) = workspace.path(seed).map(|path| path[random.usize(..path.len())].pose)
    else {
        return group;
    };
    if spot == PoseId::OFF_FLOOR {
        spot = workspace.problem().instance.course(seed).start;
    }
    for _ in 0..DRAWS_PER_MEMBER * (size - 1) {
        let member = if random.bool() { seed } else { group[random.usize(..group.len())] };
        let drawn = match neighbourhood {
            Neighbourhood::Meeting => workspace.path(member).and_then(|path| {
                draw_visitor(workspace, path[random.usize(..path.len())].pose, random)
            }),
            Neighbourhood::Waiting => draw_wait(workspace, member, random),
            Neighbourhood::Nearby => {
                spot =
                    *random.choice(workspace.space().outgoing().neighbours(spot)).unwrap_or(&spot);
                draw_visitor(workspace, spot, random)
            }
        };
        group.extend(drawn.filter(|agent| !group.contains(agent)));
        if group.len() == size {
            break;
        }
    }
    // The agent that goes first gains most, and the seed is the likeliest to need it.
    let first = usize::from(random.bool());
    random.shuffle(&mut group[first..]);
    group
}

fn draw_visitor(
    workspace: &Workspace,
    pose: PoseId,
    random: &mut fastrand::Rng,
) -> Option<AgentId> {
    let patch = *random.choice(workspace.space().patches(pose).iter())?;
    random.choice(workspace.reservations().at(patch)).map(|visitor| visitor.agent)
}

/// An agent that holds this one up, or that it holds up. Longer waits are likelier.
fn draw_wait(workspace: &Workspace, agent: AgentId, random: &mut fastrand::Rng) -> Option<AgentId> {
    let graph = workspace.graph();
    let first = graph.vertex(Visit { agent, step: 0 });
    let (mut drawn, mut total) = (None, 0);
    for vertex in (first.0 + 1..).map(VertexId).take(workspace.path(agent)?.len() - 1) {
        let holds_up =
            |first: VertexId, second: VertexId| graph.departure(second) == graph.time(first);
        let awaited = graph.awaited(vertex).filter(|&other| holds_up(other, vertex));
        let followers = graph.followers(vertex).filter(|&other| holds_up(vertex, other));
        let waits = awaited.map(|other| (other, graph.wait(vertex)));
        for (other, wait) in waits.chain(followers.map(|other| (other, graph.wait(other)))) {
            total += wait;
            if wait > 0 && random.u64(..total) < wait {
                drawn = Some(graph.visit(other).agent);
            }
        }
    }
    drawn
}
