//! Grids as rows of letters, and cells as files name them.

use super::Cause;
use crate::error::quote;
use crate::ids::{AgentId, LocationId};
use crate::instance::Task;
use crate::map::{Cell, Map};

const FREE: &str = ".GSE";
const BLOCKED: &str = "@OTW";

/// Checks that a row has `width` letters, each of them a known terrain.
pub(super) fn check_row(row: &str, width: usize) -> Result<(), Cause> {
    let is_terrain = |letter| FREE.contains(letter) || BLOCKED.contains(letter);
    if let Some((x, letter)) = row.chars().enumerate().find(|&(_, letter)| !is_terrain(letter)) {
        return Err(Cause::unexpected(
            format_args!("a free cell (one of {FREE}) or a blocked one (one of {BLOCKED})"),
            format_args!("{letter:?} at x = {x} of {}", quote(row)),
        ));
    }
    if row.len() != width {
        return Err(Cause::unexpected(format_args!("a row of {width} cells"), row.len()));
    }
    Ok(())
}

/// Builds a grid from rows that have passed [`check_row`].
pub(super) fn grid_from_rows(rows: &[impl AsRef<str>], width: usize) -> Result<Map, Cause> {
    let saturate = |size| u32::try_from(size).unwrap_or(u32::MAX);
    let is_free =
        |Cell { x, y }| FREE.as_bytes().contains(&rows[y as usize].as_ref().as_bytes()[x as usize]);
    Ok(Map::grid(saturate(width), saturate(rows.len()), is_free)?)
}

/// The location of a cell that an agent uses, or why there is none.
pub(super) fn locate(
    map: &Map,
    cell: Cell,
    agent: AgentId,
    role: impl ToString,
) -> Result<LocationId, Cause> {
    map.location_at(cell).ok_or_else(|| Cause::NotFree {
        agent,
        role: role.to_string(),
        cell,
        off_map: map.grid_size().is_none_or(|(width, height)| cell.x >= width || cell.y >= height),
        fits_swapped: false,
    })
}

/// The task between two cells. `role` words "start" and "goal" for a message.
pub(super) fn task<Role: ToString>(
    map: &Map,
    agent: AgentId,
    ends: [Cell; 2],
    role: impl Fn(&'static str) -> Role,
) -> Result<Task, Cause> {
    let find = |cell, end| {
        locate(map, cell, agent, role(end)).map_err(|mut cause| {
            if let Cause::NotFree { fits_swapped, .. } = &mut cause {
                let swapped = ends.map(|Cell { x, y }| Cell { x: y, y: x });
                *fits_swapped = swapped.iter().all(|&cell| map.location_at(cell).is_some());
            }
            cause
        })
    };
    Ok(Task { start: find(ends[0], "start")?, goal: find(ends[1], "goal")? })
}
