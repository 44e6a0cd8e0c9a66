//! The four kinds of conflict, and the branches that resolve each.
//!
//! Every valid plan keeps to at least one branch of a conflict, and the paths that have the
//! conflict keep to none. The first makes the tree complete, and the second makes it progress.

use super::constraint::{Branch, Constraint};
use super::path::Span;
use super::workspace::{Fault, FaultKind, Workspace};
use crate::ids::{AgentId, PatchId};
use crate::tpg::{Label, Type2Edge, Visit};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum ConflictKind {
    /// Two agents have the same order on a patch.
    Vertex,
    /// A patch has a visit after the one with which a path ends there.
    Target,
    /// Two agents change order between adjacent locations: they overtake or swap.
    Edge,
    /// Any other cycle: a deadlock.
    Cycle,
}

#[derive(Clone, Debug)]
pub(crate) struct Conflict {
    pub kind: ConflictKind,
    pub branches: Vec<Branch>,
}

/// A Type-2 edge as the two visits of its patch.
#[derive(Clone, Copy)]
struct Meeting {
    leader: Visit,
    follower: Visit,
}

impl Meeting {
    /// A patch that both cover. Any will do, since a visit has one label for all of its patches.
    fn patch(self, workspace: &Workspace) -> Option<PatchId> {
        let (leader, follower) =
            (workspace.waypoint(self.leader)?, workspace.waypoint(self.follower)?);
        workspace.space().shared_patch(leader.pose, follower.pose)
    }
}

impl Conflict {
    /// The conflict of a workspace that has the fewest branches, and among those the earliest.
    pub fn choose(workspace: &Workspace, is_fixed: impl Fn(AgentId) -> bool) -> Option<Conflict> {
        let rank = |fault: &&Fault| {
            let size = match &fault.kind {
                FaultKind::Tie => 0,
                FaultKind::Parked => 1,
                FaultKind::Cycle(cycle) => 1 + cycle.len(),
            };
            (size, workspace.graph().time(fault.follower))
        };
        Conflict::of(workspace.faults().iter().min_by_key(rank)?, workspace, is_fixed)
    }

    pub fn of(
        fault: &Fault,
        workspace: &Workspace,
        is_fixed: impl Fn(AgentId) -> bool,
    ) -> Option<Conflict> {
        let [leader, follower] =
            [fault.leader, fault.follower].map(|vertex| workspace.graph().visit(vertex));
        let (patch, label) =
            (Meeting { leader, follower }.patch(workspace)?, workspace.waypoint(leader)?.label);
        match &fault.kind {
            FaultKind::Tie => Some(vertex_conflict([leader.agent, follower.agent], patch, label)),
            FaultKind::Parked => Some(target_conflict(leader.agent, patch, label)),
            FaultKind::Cycle(cycle) => {
                cycle_conflict(&shorten(cycle, workspace), workspace, is_fixed)
            }
        }
    }
}

fn vertex_conflict(agents: [AgentId; 2], patch: PatchId, label: Label) -> Conflict {
    let constraint = Constraint::Visit(Span { patch, labels: label..=label });
    let branches =
        agents.map(|agent| Branch { agent: Some(agent), constraint: constraint.clone() });
    Conflict { kind: ConflictKind::Vertex, branches: branches.into() }
}

/// Target reasoning (Li et al., 2021): the owner ends later, or nobody at all comes later.
fn target_conflict(owner: AgentId, patch: PatchId, label: Label) -> Conflict {
    let branches = vec![
        Branch {
            agent: Some(owner),
            constraint: Constraint::Finish(Span::below(patch, label.next())),
        },
        Branch {
            agent: None,
            constraint: Constraint::Visit(Span::at_or_above(patch, label.next())),
        },
    ];
    Conflict { kind: ConflictKind::Target, branches }
}

/// Drops the agents that only stand in a queue between two others: those two meet directly.
fn shorten(cycle: &[Type2Edge], workspace: &Workspace) -> Vec<Meeting> {
    let meet = |leader, follower| Meeting { leader, follower }.patch(workspace).is_some();
    let mut meetings: Vec<Meeting> = Vec::with_capacity(cycle.len());
    for edge in cycle {
        let leader = edge.from.previous();
        match meetings.last_mut() {
            Some(last) if last.follower == leader && meet(last.leader, edge.to) => {
                last.follower = edge.to
            }
            _ => meetings.push(Meeting { leader, follower: edge.to }),
        }
    }
    if let [first, .., last] = &mut meetings[..]
        && last.follower == first.leader
        && meet(last.leader, first.follower)
    {
        first.leader = last.leader;
        meetings.pop();
    }
    meetings
}

/// One branch for each agent of the cycle, which waits at one meeting and leads at the next.
///
/// A threshold at each meeting parts its leader from its follower. Were every agent to break its
/// constraint, each would again wait for the one before, so the plan would have this cycle. The
/// paper's two constraints for each agent lose plans when different visits break the two.
fn cycle_conflict(
    meetings: &[Meeting],
    workspace: &Workspace,
    is_fixed: impl Fn(AgentId) -> bool,
) -> Option<Conflict> {
    let threshold = |meeting: &Meeting| -> Option<(PatchId, Label)> {
        let (leader, follower) =
            (workspace.waypoint(meeting.leader)?, workspace.waypoint(meeting.follower)?);
        // Any threshold between the two is sound. Next to a label that cannot change, it makes the
        // other agent change sides at once.
        Some((
            meeting.patch(workspace)?,
            if is_fixed(meeting.follower.agent) { follower.label } else { leader.label.next() },
        ))
    };
    let shares = || meetings.iter().zip(meetings.iter().cycle().skip(1));
    let is_edge = meetings.len() == 2
        && shares()
            .all(|(waiting, leading)| waiting.follower.step.abs_diff(leading.leader.step) == 1);
    let branch = |(waiting, leading): (&Meeting, &Meeting)| {
        let waits = threshold(waiting).map(|(patch, label)| Span::at_or_above(patch, label))?;
        let leads = threshold(leading).map(|(patch, label)| Span::below(patch, label))?;
        let constraint = match is_edge {
            true if waiting.follower.step < leading.leader.step => {
                Constraint::Move { from: waits, to: leads }
            }
            true => Constraint::Move { from: leads, to: waits },
            false => Constraint::Cycle { waits, leads },
        };
        Some(Branch { agent: Some(waiting.follower.agent), constraint })
    };
    let kind = if is_edge { ConflictKind::Edge } else { ConflictKind::Cycle };
    Some(Conflict { kind, branches: shares().map(branch).collect::<Option<_>>()? })
}
