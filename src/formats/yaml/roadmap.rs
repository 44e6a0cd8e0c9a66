//! `roadmap`: a graph of named vertices.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::ignored::IgnoredKeys;
use super::lengths;
use super::node::Node;
use crate::formats::{Cause, FormatError, Names};
use crate::ids::LocationId;
use crate::map::{Map, Part, Rules};

/// The two ends of an edge. If they are the same, it stands for waiting there.
type Ends = [LocationId; 2];

/// The locations of a roadmap by name.
pub(super) struct Vertices<'a>(HashMap<&'a str, LocationId>);

impl<'a> Vertices<'a> {
    pub fn new(names: &'a Names) -> Vertices<'a> {
        Vertices(names.locations.iter().map(String::as_str).zip((0..).map(LocationId)).collect())
    }

    pub fn find(&self, vertex: &Node) -> Result<LocationId, FormatError> {
        let location = self.0.get(vertex.name()?).copied();
        location.ok_or_else(|| vertex.unexpected("a vertex of the roadmap"))
    }
}

/// The map comes without its rules, to which the agents may add.
pub(super) fn read(
    roadmap: &Node,
    ignored: &mut IgnoredKeys,
) -> Result<(Map, Rules, Names), FormatError> {
    let keys = ["vertices", "edges", "undirected", "conflicts", "allow_wait_actions"];
    ignored.note(roadmap, "of `roadmap`", &keys);
    let edges = roadmap.require("edges")?.list("edges")?;
    let names = match roadmap.get("vertices")? {
        Some(vertices) => declared_vertices(vertices)?,
        None => mentioned_vertices(edges)?,
    };
    let vertices = Vertices::new(&names);
    let ends = edges.iter().map(|edge| {
        let [from, to] = edge_names(edge)?;
        Ok([vertices.find(from)?, vertices.find(to)?])
    });
    let mut ends = ends.collect::<Result<Vec<Ends>, FormatError>>()?;
    // No default is safe: one way loses routes, and both ways drives against the traffic.
    let is_undirected = roadmap.require("undirected")?.boolean()?;
    let mut rules = Rules::new();
    if let Some(conflicts) = roadmap.get("conflicts")? {
        for pair in colliding_edges(conflicts, &ends)? {
            rules.overlap(pair.into_iter().flat_map(|edge| parts_of(edge, is_undirected)));
        }
    }
    if let Some(allowed) = roadmap.get("allow_wait_actions")?
        && !allowed.boolean()?
    {
        forbid_waiting(&mut rules, &ends, &names);
    }
    ends.retain(|[from, to]| from != to);
    if is_undirected {
        ends = ends.into_iter().flat_map(|[from, to]| [[from, to], [to, from]]).collect();
    }
    let map = lengths::build_map(names.locations.len(), &ends, &names.positions);
    Ok((map.map_err(|error| Cause::from(error).at_line(roadmap.line))?, rules, names))
}

fn edge_names(edge: &Node) -> Result<&[Node; 2], FormatError> {
    edge.pair("an edge as [from, to]")
}

fn declared_vertices(vertices: &Node) -> Result<Names, FormatError> {
    let mut names = Names::default();
    for [name, position] in vertices.entries("vertices as name: [x, y]")? {
        let [x, y] = position.pair("a position as [x, y]")?;
        names.locations.push(name.name()?.to_owned());
        names.unquoted_locations.extend(name.unquoted_name());
        names.positions.push([x.number("x")?, y.number("y")?]);
    }
    Ok(names)
}

fn mentioned_vertices(edges: &[Node]) -> Result<Names, FormatError> {
    let (mut names, mut seen) = (Names::default(), HashSet::new());
    for edge in edges {
        for end in edge_names(edge)? {
            let name = end.name()?;
            if seen.insert(name) {
                names.locations.push(name.to_owned());
                names.unquoted_locations.extend(end.unquoted_name());
            }
        }
    }
    Ok(names)
}

/// A moving agent holds both ends of its edge, so edges that share a vertex need no rule.
fn colliding_edges(conflicts: &Node, edges: &[Ends]) -> Result<BTreeSet<[Ends; 2]>, FormatError> {
    let lists = conflicts.list("conflicts")?;
    if !lists.is_empty() && lists.len() != edges.len() {
        let expected = format!("a list of conflicts for each of the {} edges", edges.len());
        return Err(conflicts.unexpected(expected));
    }
    let mut pairs = BTreeSet::new();
    for (&edge, list) in edges.iter().zip(lists) {
        for entry in list.list("edge numbers")? {
            let other = edges.get(entry.whole_number("an edge's number")? as usize);
            let &other = other.ok_or_else(|| entry.unexpected("the number of an edge, from 0"))?;
            if !edge.iter().any(|end| other.contains(end)) {
                pairs.insert([edge.min(other), edge.max(other)]);
            }
        }
    }
    Ok(pairs)
}

fn parts_of([from, to]: Ends, is_undirected: bool) -> Vec<Part> {
    if from == to {
        vec![Part::location(from)]
    } else if is_undirected {
        vec![Part::edge(from, to), Part::edge(to, from)]
    } else {
        vec![Part::edge(from, to)]
    }
}

/// Without wait actions, an agent may stand only at a vertex that has an edge to itself.
fn forbid_waiting(rules: &mut Rules, edges: &[Ends], names: &Names) {
    let loops = edges.iter().filter(|[from, to]| from == to);
    let loops: HashSet<LocationId> = loops.map(|&[vertex, _]| vertex).collect();
    for vertex in (0..names.locations.len()).map(LocationId::from_index) {
        if !loops.contains(&vertex) {
            rules.no_stopping(vertex);
        }
    }
}
