//! One robot's job as its rows give it, with the lines that a fault in it is traced to.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::quote;
use crate::formats::{Cause, FormatError};
use crate::ids::{AgentId, LocationId, ModelId};
use crate::instance::{Ending, InstanceError, Job, SharedLists, Stop};

pub(super) struct Robot {
    pub name: String,
    /// Its stops are abridged.
    pub job: Job,
    pub shared_lists: SharedLists,
    /// What it is after its stops so far.
    model: ModelId,
    /// The lists of several places that it may park at, by address.
    parking: HashSet<*const LocationId>,
    /// Of its start, and then of each stop.
    lines: Vec<usize>,
    /// The lines that gave these.
    ending_line: Option<usize>,
    priority_line: Option<usize>,
}

impl Robot {
    pub fn new(name: String, job: Job, line: usize) -> Robot {
        Robot {
            name,
            model: job.model,
            job,
            shared_lists: SharedLists::default(),
            parking: HashSet::new(),
            lines: vec![line],
            ending_line: None,
            priority_line: None,
        }
    }

    pub fn add_stop(&mut self, stop: Stop, locations: &Arc<[LocationId]>, line: usize) {
        // A spreadsheet fills a column down, so the model that a robot has already is no change.
        let model = stop.model.filter(|&model| model != self.model);
        self.model = model.unwrap_or(self.model);
        self.shared_lists.push_stop(&mut self.job, Stop { model, ..stop }, locations);
        self.lines.push(line);
    }

    /// Returns how many places it has added. A list of several must live as long as rows are read.
    pub fn add_parking(
        &mut self,
        places: &[LocationId],
        line: usize,
    ) -> Result<usize, FormatError> {
        if !matches!(self.job.ending, Ending::Park(_)) {
            self.set_ending(Ending::Park(Vec::new()), line)?;
        }
        if let Ending::Park(own) = &mut self.job.ending
            && (places.len() == 1 || self.parking.insert(places.as_ptr()))
        {
            own.extend(places);
            return Ok(places.len());
        }
        Ok(0)
    }

    pub fn set_ending(&mut self, ending: Ending, line: usize) -> Result<(), FormatError> {
        let settled = settle(&mut self.job.ending, &mut self.ending_line, ending, line);
        settled.map_err(|first_line| self.clash("ending", first_line).at_line(line))
    }

    pub fn set_priority(&mut self, priority: u32, line: usize) -> Result<(), FormatError> {
        let settled = settle(&mut self.job.priority, &mut self.priority_line, priority, line);
        settled.map_err(|first_line| self.clash("priority", first_line).at_line(line))
    }

    fn clash(&self, what: &str, first_line: usize) -> Cause {
        let clash = format!("robot {} has another {what}", quote(&self.name));
        Cause::Repeated { clash, first_line }
    }

    /// The line of the first stop that is so, or else of the start.
    fn line_of(&self, is_it: impl Fn(&Stop, &[LocationId]) -> bool) -> usize {
        let is_it = |(index, stop): (usize, &Stop)| {
            is_it(stop, self.shared_lists.of_stop(index).unwrap_or(&stop.locations))
        };
        self.lines[self.job.stops.iter().enumerate().position(is_it).map_or(0, |stop| stop + 1)]
    }
}

/// Takes a value that any of a robot's rows may give. The error is the line that gave another.
fn settle<Value: PartialEq>(
    value: &mut Value,
    given_on: &mut Option<usize>,
    new: Value,
    line: usize,
) -> Result<(), usize> {
    match *given_on {
        Some(first) if new != *value => return Err(first),
        Some(_) => {}
        None => {
            *value = new;
            *given_on = Some(line);
        }
    }
    Ok(())
}

pub(super) fn with_row(error: InstanceError, robots: &[Robot]) -> FormatError {
    use InstanceError::*;
    let robot = |agent: AgentId| &robots[agent.index()];
    let clash = |agents: [AgentId; 2], fault: &str, row: fn(&[usize]) -> usize| {
        let [first, second] = agents.map(robot);
        let clash = format!("robots {} and {} {fault}", quote(&first.name), quote(&second.name));
        Cause::Repeated { clash, first_line: row(&first.lines) }.at_line(row(&second.lines))
    };
    let (start, end) = (|lines: &[usize]| lines[0], |lines: &[usize]| lines[lines.len() - 1]);
    let line = match error {
        SharedStart { first, second, .. } => return clash([first, second], "share a start", start),
        OverlappingStarts { first, second, .. } => {
            return clash([first, second], "start too close together", start);
        }
        SharedGoal { first, second, .. } | OverlappingGoals { first, second, .. } => {
            return clash([first, second], "cannot both stay where they end", end);
        }
        BadDwell { agent, stop, .. } => Some(robot(agent).lines[stop + 1]),
        BadPriority { agent, .. } => robot(agent).priority_line,
        PinnedWithStops { agent } => robot(agent).ending_line,
        UnknownModel { agent, model } => {
            Some(robot(agent).line_of(|stop, _| stop.model == Some(model)))
        }
        BadHeading { agent, ref place, .. } => Some(robot(agent).line_of(|stop, locations| {
            stop.heading.is_some() && locations.contains(&place.location)
        })),
        BarredStart { agent, .. } => {
            let name = quote(&robot(agent).name);
            let reason = format!("robot {name} starts where its model may not stand");
            return Cause::Unsupported(reason).at_line(robot(agent).lines[0]);
        }
        _ => None,
    };
    match line {
        Some(line) => Cause::from(error).at_line(line),
        None => Cause::from(error).into(),
    }
}
