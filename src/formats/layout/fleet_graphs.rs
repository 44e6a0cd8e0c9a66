//! The navigation graphs of one Open-RMF site, of which each fleet has its own, as one layout.

use std::path::Path;

use super::draft::Draft;
use super::rmf::{self, Graph};
use crate::error::quote;
use crate::formats::yaml::document;
use crate::formats::yaml::node::Node as Yaml;
use crate::formats::{Cause, FormatError, Warning, text, warning};
use crate::limits::MAX_LAYOUT_BYTES;
use crate::site::Robot;

/// Returns the warnings, each with the name of its file.
pub(super) fn read(
    paths: &[&Path],
    robots: &[Robot],
    draft: &mut Draft,
) -> Result<Vec<Warning>, FormatError> {
    let has_fleets = robots.iter().any(|robot| robot.vehicle_type.is_some());
    let (mut warnings, mut first_building) = (Vec::new(), None);
    for (path, name) in paths.iter().zip(names(paths)?) {
        let mut graph = Graph { prefix: format!("{name}/"), ..Graph::default() };
        graph.access.vehicle_types.extend(has_fleets.then_some(name));
        text::read_at_most(path, MAX_LAYOUT_BYTES, |text| {
            let root = parse(&text::normalise(text))?;
            if let Some(building) = root.get("building_name")?.and_then(Yaml::text)
                && first_building.get_or_insert_with(|| building.to_owned()) != building
            {
                let message = "graphs with different `building_name`s are taken to be of one site";
                draft.note(message, building);
            }
            rmf::read(&root, &graph, robots, draft)
        })?;
        let mut own = draft.take_warnings();
        warning::name_file(&mut own, path);
        warnings.append(&mut own);
    }
    Ok(warnings)
}

fn parse(text: &str) -> Result<Yaml, FormatError> {
    rmf::refuse_site(text)?;
    if text.to_ascii_lowercase().contains("levels") && !text.trim_start().starts_with('<') {
        let root = document::parse(text)?;
        if root.get("levels")?.is_some() {
            return Ok(root);
        }
    }
    let reason = "several layouts make one site only if each is a navigation graph of Open-RMF";
    Err(Cause::Unsupported(reason.to_owned()).into())
}

/// A graph goes by its file's name without the extension, and by its folder's too if it has to.
fn names(paths: &[&Path]) -> Result<Vec<String>, FormatError> {
    let mut names = Vec::new();
    for path in paths {
        let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if paths.iter().filter(|other| other.file_stem() == path.file_stem()).count() > 1 {
            let whole = std::path::absolute(path).unwrap_or_else(|_| path.to_path_buf());
            let folder = whole.parent().and_then(Path::file_name).unwrap_or_default();
            name = format!("{}/{name}", folder.to_string_lossy());
        }
        if names.contains(&name) {
            let reason =
                format!("two graphs are called {}; give each once, or rename one", quote(&name));
            return Err(FormatError::from(Cause::Unsupported(reason)).in_file(path));
        }
        names.push(name);
    }
    Ok(names)
}
