//! Why a plan is invalid or cannot be made, in the names that its user gave to agents and locations.
//! Any file may have control characters in its names, so they are escaped for a terminal.

use socbs::formats::{Cause, Names};
use socbs::{AgentId, Deadlock, Instance, LocationId, Obstruction, Place, PlanError};

/// `None` if the fault is in the file, and says nothing about the plan.
pub fn cause(cause: &Cause, names: &Names) -> Option<String> {
    let wording = Wording(names);
    match cause {
        Cause::Plan(PlanError::TooLarge { .. }) => None,
        Cause::Plan(error) => Some(plan_error(error, names)),
        Cause::NotFree { agent, role, cell, off_map, .. } => {
            let fault = if *off_map { "off the map" } else { "blocked" };
            Some(format!("{}: {role} {cell} is {fault}", wording.agent(agent)))
        }
        Cause::Collision { first, second, place, step, .. } => {
            let [first, second] = [first, second].map(|agent| wording.agent(agent));
            Some(format!("{first} and {second} collide at {} at step {step}", wording.place(place)))
        }
        Cause::Rotation { step, deadlock, .. } => {
            let kind = if deadlock.waits.len() == 2 { "swap" } else { "rotation" };
            let ring = wording.ring(deadlock);
            Some(format!("the {kind} from step {step} to step {} is a {ring}", step + 1))
        }
        _ => None,
    }
}

pub fn plan_error(error: &PlanError, names: &Names) -> String {
    let wording = Wording(names);
    let (who, at) = (|agent| wording.agent(agent), |place| wording.place(place));
    match error {
        PlanError::Deadlock(deadlock) => wording.ring(deadlock),
        PlanError::EmptyPath { agent } => format!("the path of {} is empty", who(agent)),
        PlanError::UnevenPath { agent, locations, orders } => {
            format!("{} has {locations} locations but {orders} orders", who(agent))
        }
        PlanError::OffMap { agent, step, location } => {
            format!("step {step} of {} is location {location}, which the map lacks", who(agent))
        }
        PlanError::NoEdge { agent, step, from, to } => {
            let (agent, from, to) = (who(agent), at(from), at(to));
            format!("step {step} of {agent} goes from {from} to {to}, which no edge joins")
        }
        PlanError::OrderOutOfRange { agent, order, place, visits } => {
            let (agent, place) = (who(agent), at(place));
            format!("{agent} has order {order} at {place}, whose {visits} visit(s) count from 0")
        }
        PlanError::SharedOrder { first, second, order, place } => {
            format!("{} and {} both have order {order} at {}", who(first), who(second), at(place))
        }
        PlanError::NotFirstAtStart { agent, other, place } => {
            format!(
                "{} starts at {}, but {} comes before it there",
                who(agent),
                at(place),
                who(other)
            )
        }
        PlanError::NotLastAtGoal { agent, other, place } => {
            format!("{} ends at {}, but {} comes after it there", who(agent), at(place), who(other))
        }
        PlanError::WrongEnds { agent, start, goal } => {
            let (agent, start, goal) = (who(agent), at(start), at(goal));
            format!("the path of {agent} does not lead from its start {start} to its goal {goal}")
        }
        PlanError::BadStep { agent, step } => {
            format!("step {step} of {} is not one that its job and the map allow", who(agent))
        }
        PlanError::Unfinished { agent } => {
            format!("{} ends before its job is done, or where it may not stay", who(agent))
        }
        _ => error.to_string(),
    }
}

/// Why agents that could each do their job alone cannot do so together.
pub fn obstruction(names: &Names, obstruction: Option<Obstruction>) -> String {
    let cause = obstruction.map(|Obstruction { agent, blocker, .. }| {
        let [agent, blocker] = [agent, blocker].map(|agent| Wording(names).agent(&agent));
        format!(": {blocker} is in the way of {agent}, and has nowhere to make way")
    });
    format!("no order of moves brings every agent to its goal{}", cause.unwrap_or_default())
}

/// Why an agent cannot do its job even alone. `stop` is the one that it cannot reach, if any.
pub fn stranded(instance: &Instance, names: &Names, agent: AgentId, stop: Option<usize>) -> String {
    let (wording, job) = (Wording(names), &instance.jobs()[agent.index()]);
    let places = |locations: &[LocationId]| {
        let places = locations.iter().map(|&at| location(instance, names, at));
        places.collect::<Vec<_>>().join(" or ")
    };
    let who = wording.agent(&agent);
    let Some(stop) = stop else {
        return format!("{who} has no route to any place where it may end");
    };
    let to = places(&job.stops[stop].locations);
    match stop.checked_sub(1) {
        None if instance.is_plain() => {
            format!("{who} has no route from its start {} to its goal {to}", places(&[job.start]))
        }
        None => {
            format!("{who} has no route from its start {} to stop 1, {to}", places(&[job.start]))
        }
        Some(before) => {
            let from = places(&job.stops[before].locations);
            format!("{who} has no route from stop {stop}, {from}, to stop {}, {to}", stop + 1)
        }
    }
}

/// A location's name in quotes, or else its cell or number.
pub fn location(instance: &Instance, names: &Names, location: LocationId) -> String {
    Wording(names).place(&instance.map().place(location))
}

/// Escapes what would act on a terminal, other than line breaks and tabs. JSON keeps its meaning.
pub fn escape_controls(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        let reorders_text = matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders_text || (letter.is_control() && !matches!(letter, '\n' | '\t')) {
            escaped += &format!("\\u{:04x}", u32::from(letter));
        } else {
            escaped.push(letter);
        }
    }
    escaped
}

/// Quotes names and escapes their control characters, which would act on a terminal.
struct Wording<'a>(&'a Names);

impl Wording<'_> {
    fn agent(&self, agent: &AgentId) -> String {
        let name = self.0.agents.get(agent.index());
        name.map_or_else(|| format!("agent {agent}"), |name| format!("agent {name:?}"))
    }

    fn place(&self, place: &Place) -> String {
        let name = self.0.locations.get(place.location.index());
        name.map_or_else(|| place.to_string(), |name| format!("{name:?}"))
    }

    fn ring(&self, deadlock: &Deadlock) -> String {
        let mut text = format!("deadlock of {} agent(s):", deadlock.waits.len());
        for wait in &deadlock.waits {
            let (agent, awaited) = (self.agent(&wait.visit.agent), self.agent(&wait.awaited));
            text += &format!("\n  {agent} waits for {awaited} to pass {}", self.place(&wait.place));
        }
        text
    }
}
