//! `roadmap`: a graph of named vertices.

use std::collections::{HashMap, HashSet};

use super::ignored::IgnoredKeys;
use super::lengths;
use super::node::Node;
use crate::formats::error::quote;
use crate::formats::{Cause, FormatError, Names};
use crate::ids::LocationId;
use crate::map::Map;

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

pub(super) fn read(roadmap: &Node, ignored: &mut IgnoredKeys) -> Result<(Map, Names), FormatError> {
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
    if let Some(conflicts) = roadmap.get("conflicts")? {
        check_conflicts(conflicts, &ends, &names)?;
    }
    if let Some(allowed) = roadmap.get("allow_wait_actions")? {
        check_waiting(allowed, &ends, &names)?;
    }
    ends.retain(|[from, to]| from != to);
    // No default is safe: one way loses routes, and both ways drives against the traffic.
    if roadmap.require("undirected")?.boolean()? {
        ends = ends.into_iter().flat_map(|[from, to]| [[from, to], [to, from]]).collect();
    }
    let map = lengths::build_map(names.locations.len(), &ends, &names.positions);
    Ok((map.map_err(|error| Cause::from(error).at_line(roadmap.line))?, names))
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

/// A moving agent holds both ends of its edge, so a plan keeps apart any two edges that share a
/// vertex. It cannot keep apart others.
fn check_conflicts(conflicts: &Node, edges: &[Ends], names: &Names) -> Result<(), FormatError> {
    let lists = conflicts.list("conflicts")?;
    if !lists.is_empty() && lists.len() != edges.len() {
        let expected = format!("a list of conflicts for each of the {} edges", edges.len());
        return Err(conflicts.unexpected(expected));
    }
    let show = |ends: &Ends| ends.map(|end| quote(&names.location(end))).join(" to ");
    for (edge, list) in edges.iter().zip(lists) {
        for entry in list.list("edge numbers")? {
            let other = edges.get(entry.whole_number("an edge's number")? as usize);
            let other = other.ok_or_else(|| entry.unexpected("the number of an edge, from 0"))?;
            if !edge.iter().any(|end| other.contains(end)) {
                return Err(entry.unsupported(format_args!(
                    "`conflicts` says that the edge {} collides with the edge {}, \
                     but a plan keeps apart only edges that share a vertex",
                    show(edge),
                    show(other)
                )));
            }
        }
    }
    Ok(())
}

fn check_waiting(allowed: &Node, edges: &[Ends], names: &Names) -> Result<(), FormatError> {
    if allowed.boolean()? {
        return Ok(());
    }
    let loops = edges.iter().filter(|[from, to]| from == to);
    let loops: HashSet<usize> = loops.map(|[vertex, _]| vertex.index()).collect();
    match names.locations.iter().enumerate().find(|(index, _)| !loops.contains(index)) {
        Some((_, name)) => Err(allowed.unsupported(format_args!(
            "`allow_wait_actions` is false and {} has no edge to itself, \
             but an agent that follows a plan may have to wait at any vertex",
            quote(name)
        ))),
        None => Ok(()),
    }
}
