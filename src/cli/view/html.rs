//! The page: the sources under `page/` and the data to show, in one file.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;
use socbs::LocationId;

use super::floor::Floor;

/// Each comes after those that it imports.
const MODULES: [&str; 24] = [
    include_str!("page/dom.js"),
    include_str!("page/units.js"),
    include_str!("page/delays.js"),
    include_str!("page/course.js"),
    include_str!("page/timeline.js"),
    include_str!("page/camera.js"),
    include_str!("page/labels.js"),
    include_str!("page/site.js"),
    include_str!("page/sprites.js"),
    include_str!("page/map.js"),
    include_str!("page/rows.js"),
    include_str!("page/inspector.js"),
    include_str!("page/findings.js"),
    include_str!("page/panel.js"),
    include_str!("page/blockers.js"),
    include_str!("page/replay.js"),
    include_str!("page/ranking.js"),
    include_str!("page/throughput.js"),
    include_str!("page/shift.js"),
    include_str!("page/curve.js"),
    include_str!("page/study.js"),
    include_str!("page/search.js"),
    include_str!("page/verdict.js"),
    include_str!("page/main.js"),
];

/// A location that some robot visits.
#[derive(Serialize)]
pub struct Spot<'a> {
    pub name: Cow<'a, str>,
    /// Only a site needs it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub node: Option<u32>,
    pub x: f64,
    pub y: f64,
    pub heat: Option<usize>,
}

impl<'a> Spot<'a> {
    pub fn new(
        floor: &Floor,
        location: LocationId,
        name: Cow<'a, str>,
        heat: Option<usize>,
    ) -> Self {
        let [x, y] = floor.point(location);
        Spot { name, node: floor.site.as_ref().map(|_| location.0), x, y, heat }
    }
}

/// Whole times go without `.0`, which would add much to a large page.
pub fn compact(time: f64) -> Value {
    if time.fract() == 0.0 { (time as u64).into() } else { time.into() }
}

pub fn write(page: &impl Serialize, writer: &mut dyn Write) -> io::Result<()> {
    // In JSON a `<` can stand only within a string, and without one no name can end the script.
    let data = serde_json::to_string(page)?.replace('<', "\\u003c");
    // Joined into one module, the sources need no imports and so no bundler.
    let lines = MODULES.iter().flat_map(|source| source.split_inclusive('\n'));
    let code: String = lines.filter(|line| !line.starts_with("import ")).collect();
    for line in include_str!("page/index.html").lines() {
        match line {
            "<!--style-->" => {
                writeln!(writer, "<style>\n{}</style>", include_str!("page/style.css"))?
            }
            "<!--script-->" => {
                writeln!(writer, "<script id=\"data\" type=\"application/json\">{data}</script>")?;
                writeln!(writer, "<script type=\"module\">\n{code}</script>")?;
            }
            _ => writeln!(writer, "{line}")?,
        }
    }
    Ok(())
}
