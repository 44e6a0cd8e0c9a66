//! What a cell of a stops file or a jobs file names: a node, a station, or any of several.

use std::collections::HashMap;
use std::sync::Arc;

use crate::error::quote;
use crate::formats::name_index::NameIndex;
use crate::formats::nodes::Nodes;
use crate::formats::table::{Column, Table, tidy};
use crate::formats::{Cause, FormatError, Names, Warning, WarningKind};
use crate::ids::LocationId;
use crate::limits::MAX_LISTED_LOCATIONS;
use crate::map::Map;

/// Put before an id, these say which is meant where a node and a station both have it.
const NODE_PREFIX: &str = "node:";
const STATION_PREFIX: &str = "station:";

pub(super) struct Places<'a> {
    pub nodes: Nodes<'a>,
    stations: NameIndex<'a, &'a [LocationId]>,
    /// The lists of several locations, by the cell that names them. Rows that are alike share one.
    lists: HashMap<String, Arc<[LocationId]>>,
    listed: usize,
    /// About the first id that is both a node's and a station's.
    pub clash_warning: Option<Warning>,
}

/// What one id stands for.
enum Place<'a> {
    Node(LocationId),
    Station(&'a [LocationId]),
}

impl<'a> Places<'a> {
    pub fn new(map: &'a Map, names: &'a Names) -> Places<'a> {
        let stations = names.stations.iter().map(|own| (own.name.as_str(), &own.nodes[..]));
        Places {
            nodes: Nodes::new(map, names),
            stations: NameIndex::new(stations),

            lists: HashMap::new(),
            listed: 0,
            clash_warning: None,
        }
    }

    /// The location that a cell of the table's current row names, or its several alternatives.
    pub fn in_column(
        &mut self,
        table: &Table,
        column: Column,
    ) -> Result<Arc<[LocationId]>, FormatError> {
        let tidied = table.name(column)?;
        let cell = table.verbatim(column).unwrap_or(tidied);
        if let Some(list) = self.lists.get(cell) {
            return Ok(Arc::clone(list));
        }
        let line = table.line();
        let is_one_id =
            self.nodes.named_in_table(cell).is_some() || self.stations.find(cell).is_some();
        let ids = if is_one_id { vec![cell] } else { tidied.split('|').map(str::trim).collect() };
        let mut locations = Vec::new();
        for id in ids {
            match self.place(id, line).map_err(|cause| cause.at_line(line))? {
                Place::Node(node) => locations.push(node),
                Place::Station(nodes) => locations.extend(nodes),
            }
            check_listed(self.listed + locations.len(), line)?;
        }
        let list: Arc<[LocationId]> = locations.into();
        if list.len() > 1 {
            self.count(list.len(), line)?;
            self.lists.insert(cell.to_owned(), Arc::clone(&list));
        }
        Ok(list)
    }

    /// Counts the locations of a list that has to be kept.
    pub fn count(&mut self, locations: usize, line: usize) -> Result<(), FormatError> {
        self.listed += locations;
        check_listed(self.listed, line)
    }

    fn place(&mut self, id: &str, line: usize) -> Result<Place<'a>, Cause> {
        match (self.nodes.named_in_table(id), self.stations.find(id)) {
            (Some(node), station) => {
                if station.is_some_and(|nodes| nodes != [node]) && self.clash_warning.is_none() {
                    self.clash_warning = Some(clash(tidy(id)).at_line(line));
                }
                return Ok(Place::Node(node));
            }
            (None, Some(nodes)) => return Ok(Place::Station(nodes)),
            (None, None) => {}
        }
        let id = tidy(id);
        if let Some(name) = id.strip_prefix(STATION_PREFIX) {
            let refusal = || Cause::unexpected("a station of the layout", quote(name));
            return self.stations.find(name).map(Place::Station).ok_or_else(refusal);
        }
        self.nodes.locate_in_table(id.strip_prefix(NODE_PREFIX).unwrap_or(id)).map(Place::Node)
    }
}

fn check_listed(count: usize, line: usize) -> Result<(), FormatError> {
    if count <= MAX_LISTED_LOCATIONS {
        return Ok(());
    }
    let expected = format!(
        "at most {MAX_LISTED_LOCATIONS} locations in all the different lists of alternatives and of \
         parking places"
    );
    Err(Cause::unexpected(expected, "more").at_line(line))
}

fn clash(id: &str) -> Warning {
    let [station, node] =
        [STATION_PREFIX, NODE_PREFIX].map(|prefix| quote(&format!("{prefix}{id}")));
    let message = format!(
        "{} is both a node and a station, and each such id is read as the node; write {station} or {node}",
        quote(id)
    );
    Warning::new(WarningKind::Assumption, message)
}
