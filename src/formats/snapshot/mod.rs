//! The snapshot file: JSON from which a restarted manager goes on, described in `docs/formats.md`.
//!
//! Every later release must open every version. Locations go by the caller's ids, so the map may be
//! built in another order next time.

mod models;
mod records;

use std::io::{self, Write};
use std::path::Path;

use records::{FORMAT, SnapshotRecord, VERSION};

use super::nodes::{Nodes, node_id};
use super::output::write_durably;
use super::{Cause, FormatError, Names, label, text};
use crate::fleet::{Fleet, Recovery, Settings, Snapshot};
use crate::ids::LocationId;
use crate::map::{Geometry, Map};

/// Writes the file whole or not at all, and returns once it is on the disk.
///
/// `names` has the ids of the map's locations, if they have any besides cells or numbers. Threads
/// that save to one path must take turns from before each takes its snapshot, or an older may win.
pub fn write_snapshot(
    path: impl AsRef<Path>,
    snapshot: &Snapshot,
    names: &Names,
) -> Result<(), FormatError> {
    write_durably(path.as_ref(), |writer| write_snapshot_to(writer, snapshot, names))
}

/// Writes the text of the file.
pub fn write_snapshot_to(
    mut writer: impl Write,
    snapshot: &Snapshot,
    names: &Names,
) -> io::Result<()> {
    check_names(&snapshot.map, names).map_err(io::Error::other)?;
    let record = SnapshotRecord::of(snapshot, names, fingerprint(&snapshot.map, names));
    serde_json::to_writer(&mut writer, &record)?;
    writer.write_all(b"\n")
}

/// Reads a snapshot of this floor, and refuses one of any other.
pub fn read_snapshot(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
) -> Result<Snapshot, FormatError> {
    text::read_with(path.as_ref(), |text| parse_snapshot(text, map, names))
}

/// Does what [`read_snapshot`] does, with the text of the file.
pub fn parse_snapshot(text: &str, map: &Map, names: &Names) -> Result<Snapshot, FormatError> {
    let text = text::normalise(text);
    let malformed = |error| Cause::malformed("snapshot", error);
    check_names(map, names)?;
    label::check(serde_json::from_str(&text).map_err(malformed)?, FORMAT, VERSION)?;
    let record: SnapshotRecord = serde_json::from_str(&text).map_err(malformed)?;
    // The old fingerprint of such a floor cannot be worked out, so it must do that every node named is there.
    let is_unverifiable =
        record.version == 1 && map.geometry().is_some_and(Geometry::was_read_otherwise);
    if !is_unverifiable && record.floor != fingerprint(map, names) {
        return Err(Cause::OtherFloor.into());
    }
    let snapshot = record.locate(&Nodes::new(map, names), names)?;
    let settings = Settings { threads: 1, ..Settings::default() };
    // Releases are left to an exact recovery, so that the other still works once rules have changed.
    Fleet::restore(&snapshot, Recovery::Confirm, &settings)
        .map_err(|error| Cause::malformed("snapshot", error))?;
    Ok(snapshot)
}

fn check_names(map: &Map, names: &Names) -> Result<(), Cause> {
    let is_complete = [0, map.location_count()].contains(&names.locations.len());
    if !is_complete || !Nodes::new(map, names).are_distinct() {
        return Err(Cause::unexpected(
            "a name of its own for each location, or none",
            "too few, or some alike",
        ));
    }
    Ok(())
}

/// Of the nodes and edges by their ids, in any order. Times and rules are left out, since they may be
/// worked out differently by a later release, and what is released is checked against them anyway.
fn fingerprint(map: &Map, names: &Names) -> String {
    let locations = (0..map.location_count()).map(LocationId::from_index);
    let nodes: Vec<u64> =
        locations.map(|location| hash(node_id(map, names, location).as_bytes())).collect();
    let edges = map.edges().map(|edge| {
        hash([edge.from, edge.to].map(|end| nodes[end.index()].to_le_bytes()).as_flattened())
    });
    format!("{:016x}", nodes.iter().copied().chain(edges).fold(0, u64::wrapping_add))
}

/// FNV-1a, then squared and folded so that sums of similar texts differ. It is part of the format.
fn hash(bytes: &[u8]) -> u64 {
    let step = |state: u64, &byte: &u8| (state ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let square = u128::from(bytes.iter().fold(0xcbf2_9ce4_8422_2325, step)).pow(2);
    (square >> 64) as u64 ^ square as u64
}
