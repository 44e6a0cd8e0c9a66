//! A layout while it is being read, with what its reader has had to assume.

use std::collections::HashMap;

use crate::error::quote;
use crate::formats::{Cause, Warning, WarningKind};
use crate::ids::{LaneId, LevelId, LocationId};
use crate::limits::{MAX_LANES, MAX_NAME_BYTES, MAX_NODES};
use crate::site::{Lane, Layout, Node, SiteError, Station, Zone};

#[derive(Default)]
pub(super) struct Draft {
    pub layout: Layout,
    pub is_laid_as_grid: bool,
    pub is_plant_model: bool,
    nodes: HashMap<String, LocationId>,
    levels: HashMap<String, LevelId>,
    zones: HashMap<String, usize>,
    stations: HashMap<String, usize>,
    size: usize,
    notes: Vec<Note>,
}

/// One fault, however often the file has it.
struct Note {
    message: &'static str,
    first: String,
    count: usize,
}

impl Draft {
    pub fn add_node(&mut self, node: Node) -> Result<LocationId, Cause> {
        let count = self.layout.nodes.len() + 1;
        if count > MAX_NODES {
            return Err(
                SiteError::TooMany { what: "nodes or more", count, limit: MAX_NODES }.into()
            );
        }
        check_name(&node.name)?;
        if self.nodes.insert(node.name.clone(), LocationId::from_index(count - 1)).is_some() {
            return Err(Cause::Unsupported(format!("two nodes have the id {}", quote(&node.name))));
        }
        Ok(self.layout.add_node(node))
    }

    pub fn node(&self, name: &str) -> Option<LocationId> {
        self.nodes.get(name).copied()
    }

    /// A straight lane between two nodes, unless it has to be left out.
    pub fn lane(&mut self, name: &str, ends: [Option<LocationId>; 2]) -> Option<Lane> {
        let fault = match ends {
            [Some(from), Some(to)] if from != to => {
                return Some(Lane { name: name.to_owned(), ..Lane::new(from, to) });
            }
            [Some(_), Some(_)] => "an edge from a node to itself is left out",
            _ => "an edge whose end is no node is left out",
        };
        self.note(fault, name);
        None
    }

    pub fn add_lane(&mut self, lane: Lane) -> Result<LaneId, Cause> {
        check_name(&lane.name)?;
        self.grow(1 + lane.curve.len())?;
        Ok(self.layout.add_lane(lane))
    }

    /// Counts lanes, points of curves or members of zones, before they take up memory.
    pub fn grow(&mut self, items: usize) -> Result<(), Cause> {
        self.size += items;
        if self.size > MAX_LANES {
            let what = "lanes, points of curves and members of zones, or more";
            return Err(SiteError::TooMany { what, count: self.size, limit: MAX_LANES }.into());
        }
        Ok(())
    }

    /// The level of this name, which is added if it is new.
    pub fn level(&mut self, name: &str) -> LevelId {
        *self.levels.entry(name.to_owned()).or_insert_with(|| {
            self.layout.levels.push(name.to_owned());
            LevelId::from_index(self.layout.levels.len() - 1)
        })
    }

    /// Likewise for a zone.
    pub fn zone(&mut self, name: &str) -> &mut Zone {
        let zones = &mut self.layout.zones;
        let index = *self.zones.entry(name.to_owned()).or_insert(zones.len());
        if index == zones.len() {
            zones.push(Zone::new(name, Vec::new(), Vec::new()));
        }
        &mut zones[index]
    }

    /// Adds nodes to the station of this name, which may be new.
    pub fn station<'a>(&mut self, name: &str, nodes: impl IntoIterator<Item = &'a str>) {
        let index = *self.stations.entry(name.to_owned()).or_insert(self.layout.stations.len());
        if index == self.layout.stations.len() {
            self.layout.stations.push(Station::new(name, Vec::new()));
        }
        for node in nodes {
            match self.node(node) {
                Some(node) => self.layout.stations[index].nodes.push(node),
                None => self.note("a station names a node that the layout lacks", name),
            }
        }
    }

    /// `subject` is the file's name for where the fault is.
    pub fn note(&mut self, message: &'static str, subject: &str) {
        match self.notes.iter_mut().find(|note| note.message == message) {
            Some(note) => note.count += 1,
            None => self.notes.push(Note { message, first: quote(subject), count: 1 }),
        }
    }

    /// What has been noted since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        let warning = |Note { message, first, count }| {
            let more = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
            Warning::new(WarningKind::Assumption, format_args!("{message} ({first}{more})"))
        };
        self.notes.drain(..).map(warning).collect()
    }

    pub fn finish(mut self) -> Layout {
        for station in &mut self.layout.stations {
            station.nodes.sort_unstable();
            station.nodes.dedup();
        }
        self.layout
    }
}

fn check_name(name: &str) -> Result<(), Cause> {
    if name.len() > MAX_NAME_BYTES {
        return Err(Cause::unexpected(
            format_args!("an id of at most {MAX_NAME_BYTES} bytes"),
            quote(name),
        ));
    }
    if name.contains(char::REPLACEMENT_CHARACTER) {
        Err(Cause::Undecodable(quote(name)))
    } else {
        Ok(())
    }
}
