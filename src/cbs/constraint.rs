//! What a branch of the conflict tree forbids.

use super::path::Span;
use crate::ids::AgentId;
use crate::map::Space;
use crate::tpg::{Label, Waypoint};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Constraint {
    /// No visit in this span.
    Visit(Span),
    /// The path may not end in this span.
    Finish(Span),
    /// No move from the one span straight to the other.
    Move { from: Span, to: Span },
    /// No visit in `waits` together with one in `leads` that is no earlier than the step before.
    /// That is this agent's share of a deadlock cycle.
    Cycle { waits: Span, leads: Span },
}

impl Constraint {
    /// The definition of each kind. The low level enforces the same step by step.
    pub fn is_broken_by(&self, path: &[Waypoint], space: &Space) -> bool {
        let enters = |span: &Span, part: &[Waypoint]| {
            part.iter().any(|&waypoint| span.contains(waypoint, space))
        };
        match self {
            Constraint::Visit(span) => enters(span, path),
            Constraint::Finish(span) => path.last().is_some_and(|&last| span.contains(last, space)),
            Constraint::Move { from, to } => path
                .windows(2)
                .any(|pair| from.contains(pair[0], space) && to.contains(pair[1], space)),
            Constraint::Cycle { waits, leads } => path
                .iter()
                .position(|&waypoint| waits.contains(waypoint, space))
                .is_some_and(|step| enters(leads, &path[step.saturating_sub(1)..])),
        }
    }

    pub fn spans(&self) -> impl Iterator<Item = &Span> {
        let (first, second) = match self {
            Constraint::Visit(span) | Constraint::Finish(span) => (span, None),
            Constraint::Move { from, to } => (from, Some(to)),
            Constraint::Cycle { waits, leads } => (waits, Some(leads)),
        };
        std::iter::once(first).chain(second)
    }

    /// The labels at which this constraint's verdict on a visit can change.
    pub fn thresholds(span: &Span) -> [Label; 2] {
        [*span.labels.start(), span.labels.end().next()]
    }
}

/// One child of a tree node: a constraint, and whom it binds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    /// `None` binds every agent.
    pub agent: Option<AgentId>,
    pub constraint: Constraint,
}

impl Branch {
    pub fn binds(&self, agent: AgentId) -> bool {
        self.agent.is_none_or(|bound| bound == agent)
    }
}
