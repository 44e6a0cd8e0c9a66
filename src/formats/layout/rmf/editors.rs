//! The files of Open-RMF's two editors, which are refused with the command that converts them.

use super::options::items;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError};

/// The site editor saves JSON or RON, and neither has vertices.
pub(in crate::formats::layout) fn refuse_site(text: &str) -> Result<(), Cause> {
    let Some(fields) = text.trim_start().strip_prefix(['{', '(']) else { return Ok(()) };
    let is_site = fields.contains("format_version")
        && (fields.contains("anchors") || fields.contains("properties"))
        && !fields.contains("vertices");
    if !is_site {
        return Ok(());
    }
    let reason = "this is a site file of the rmf_site editor, not a navigation graph; export those \
        with `rmf_site_editor FILE --export-nav FOLDER`";
    Err(Cause::Unsupported(reason.to_owned()))
}

/// The traffic editor's file is often in pixels, and mixes the lanes of several fleets.
pub(super) fn refuse_building(root: &Yaml, level: &Yaml) -> Result<(), FormatError> {
    let mut is_building = root.get("coordinate_system")?.is_some();
    for key in ["drawing", "walls", "floors", "measurements", "fiducials"] {
        is_building |= level.get(key)?.is_some();
    }
    let first = items(level, "vertices")?.first();
    is_building |= first.is_some_and(|vertex| vertex.list("").is_ok_and(|parts| parts.len() > 3));
    if !is_building {
        return Ok(());
    }
    let reason = "this is the .building.yaml of the traffic editor, not a navigation graph; make \
        those with `ros2 run rmf_building_map_tools building_map_generator nav FILE FOLDER`";
    Err(Cause::Unsupported(reason.to_owned()).into())
}
