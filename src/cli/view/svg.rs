//! A still picture. Each plan gets a column: its measures, its map, and its Temporal Plan Graph.

use std::io::{self, Write};

use socbs::{AgentId, Visit};

use super::floor::Floor;
use super::geometry::{Point, polyline, rounded};
use super::heat::{self, HeatScale};
use super::scene::Scene;

const COLUMN: f64 = 480.0;
const MARGIN: f64 = 20.0;
const MAP_TOP: f64 = 82.0;
const ROW_HEIGHT: f64 = 13.0;
/// With more agents, their paths would hide the heat map.
const MOST_PATHS: usize = 100;
const LONGEST_LABEL: usize = 16;
const AGENT_COLOURS: [&str; 6] = ["#0b62b8", "#00796b", "#6a3fb5", "#37474f", "#0086a8", "#4a7d12"];

const DEFINITIONS: &str = "<style>text{font:11px sans-serif;fill:#535e6e}\
.title{font-size:17px}.value{font-size:14px}.title,.value{font-weight:bold;fill:#1c2430}\
.name{font-size:10px;text-anchor:end}.tick{font-size:10px;text-anchor:middle}\
.row{marker:url(#visit)}.edges{stroke:#c2185b;stroke-width:.7;opacity:.75;marker-end:url(#head)}</style>
<marker id='visit' overflow='visible' markerUnits='userSpaceOnUse'><circle r='1.7' fill='#535e6e'/></marker>
<marker id='head' overflow='visible' orient='auto'><path d='M-2 0-8 2.2v-4.4z' fill='#c2185b'/></marker>";

/// The sizes that all columns share, so that they can be compared by eye.
struct Frame {
    heat: HeatScale,
    map_height: f64,
    /// The width of the agents' names.
    gutter: f64,
    makespan: u64,
}

pub fn write(scenes: &[Scene], writer: &mut dyn Write) -> io::Result<()> {
    let letters = scenes
        .iter()
        .flat_map(|scene| scene.agents().map(|(agent, _)| label(scene, agent).chars().count()));
    let frame = Frame {
        heat: HeatScale::of_plans(scenes),
        map_height: scenes
            .iter()
            .map(|scene| (scene.floor.height * map_scale(&scene.floor)).ceil())
            .fold(0.0, f64::max),
        gutter: 8.0 + 6.5 * letters.max().unwrap_or(0) as f64,
        makespan: scenes.iter().map(Scene::end).fold(1, u64::max),
    };
    let rows = scenes.iter().map(|scene| scene.plan.agent_count()).max().unwrap_or(0);
    let rows_top = MAP_TOP + frame.map_height + 54.0;
    let width = MARGIN + (COLUMN + MARGIN) * scenes.len() as f64;
    let height = rows_top + ROW_HEIGHT * (rows + 2) as f64 + MARGIN;
    writeln!(
        writer,
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' fill='none'>"
    )?;
    writeln!(writer, "{DEFINITIONS}\n<rect width='100%' height='100%' rx='8' fill='#fff'/>")?;
    for (column, scene) in scenes.iter().enumerate() {
        writeln!(
            writer,
            "<g transform='translate({})'>",
            MARGIN + (COLUMN + MARGIN) * column as f64
        )?;
        write_heading(scene, writer)?;
        write_map(scene, &frame.heat, writer)?;
        write_legend(&frame, writer)?;
        writeln!(writer, "<g transform='translate(0 {rows_top})'>")?;
        write_rows(scene, &frame, writer)?;
        writeln!(writer, "</g></g>")?;
    }
    writeln!(writer, "</svg>")
}

fn write_heading(scene: &Scene, writer: &mut dyn Write) -> io::Result<()> {
    write_text([0.0, 30.0], "title", &scene.title, writer)?;
    let mut x = 0.0;
    // The last measures come from a simulation, whose settings a picture has no room to state.
    for (name, value) in &scene.measures[..5] {
        write_text([x, 52.0], "", name, writer)?;
        write_text([x, 69.0], "value", value, writer)?;
        x += COLUMN / 5.0;
    }
    Ok(())
}

fn map_scale(floor: &Floor) -> f64 {
    (COLUMN / floor.width.max(floor.height)).min(48.0)
}

fn write_map(scene: &Scene, scale: &HeatScale, writer: &mut dyn Write) -> io::Result<()> {
    let Scene { floor, plan, .. } = scene;
    let (zoom, Floor { width, height, obstacles, walls, links, dots, arrows, .. }) =
        (map_scale(floor), floor);
    writeln!(
        writer,
        "<g transform='translate(0 {MAP_TOP}) scale({zoom})' stroke-width='.08' stroke-linejoin='round'>"
    )?;
    writeln!(
        writer,
        "<rect width='{width}' height='{height}' fill='#f6f8fa'/><path d='{obstacles}' fill='#c3cad4'/>"
    )?;
    let bands = scale.bands();
    let mut squares = vec![String::new(); bands.len()];
    for location in heat::visited(plan) {
        if let Some(band) = scale.band_at(plan, location) {
            squares[band] +=
                &(polyline(&[floor.point(location).map(|value| value - 0.5)]) + "h1v1h-1z");
        }
    }
    for (band, squares) in bands.iter().zip(squares) {
        writeln!(writer, "<path d='{squares}' fill='{}'/>", band.colour)?;
    }
    writeln!(
        writer,
        "<path d='{links}' stroke='#aab3c0'/><path d='{walls}{arrows}' stroke='#535e6e'/>"
    )?;
    writeln!(
        writer,
        "<path d='{dots}' stroke='#8893a2' stroke-width='.3' stroke-linecap='round'/>"
    )?;
    if let Some(site) = &floor.site {
        writeln!(writer, "<path d='{}' stroke='#b26a00' stroke-dasharray='.2'/>", site.gates)?;
    }
    for (agent, _) in scene.agents().filter(|_| plan.paths().len() <= MOST_PATHS) {
        let (corners, colour) = (scene.corners(agent), colour(agent));
        let [x, y] = corners[0].map(rounded);
        let goal = polyline(&[corners[corners.len() - 1].map(|value| value - 0.2)]);
        write!(writer, "<g stroke='{colour}'><path d='{}'/>", polyline(&corners))?;
        for [x, y] in scene.stops(agent) {
            write!(
                writer,
                "<path d='{}l.3 .3-.3 .3-.3-.3z' fill='{colour}'/>",
                polyline(&[[x, y - 0.3]])
            )?;
        }
        writeln!(
            writer,
            "<path d='{goal}h.4v.4h-.4z' fill='#fff'/><circle cx='{x}' cy='{y}' r='.22' fill='{colour}'/></g>"
        )?;
    }
    writeln!(writer, "</g>")?;
    let on_page = |[x, y]: Point| [x * zoom, MAP_TOP + y * zoom].map(rounded);
    for (title, corner) in floor.site.iter().flat_map(|site| &site.levels) {
        let [x, y] = on_page(*corner);
        write_text([x + 4.0, y + 12.0], "", &crate::markup::shorten(title, LONGEST_LABEL), writer)?;
    }
    Ok(())
}

fn write_legend(frame: &Frame, writer: &mut dyn Write) -> io::Result<()> {
    let (bands, y) = (frame.heat.bands(), MAP_TOP + frame.map_height + 8.0);
    let widest = bands.iter().map(|band| band.label.chars().count()).max().unwrap_or(0);
    let width = (8.0 + 5.5 * widest as f64).clamp(36.0, 68.0);
    let left = COLUMN - width * bands.len() as f64;
    let caption = if left < 170.0 { "Type-2 edges" } else { "Type-2 edges at a location" };
    for (index, band) in bands.iter().enumerate() {
        let x = left + width * index as f64;
        writeln!(writer, "<path d='M{x} {y}h{width}v6h-{width}z' fill='{}'/>", band.colour)?;
        write_text([x + width / 2.0, y + 17.0], "tick", &band.label, writer)?;
    }
    if bands.is_empty() {
        Ok(())
    } else {
        write_text([left - 6.0, y + 7.0], "name", caption, writer)
    }
}

/// Visits stand at their nominal times, so every edge points to the right.
fn write_rows(scene: &Scene, frame: &Frame, writer: &mut dyn Write) -> io::Result<()> {
    let x_of = |time: f64| {
        (frame.gutter + (COLUMN - frame.gutter - 6.0) * time / frame.makespan as f64).round()
    };
    let point = |Visit { agent, step }| {
        [
            x_of(scene.plan.itineraries()[agent.index()][step as usize].ends),
            ROW_HEIGHT * f64::from(agent.0 + 1),
        ]
    };
    write_text(
        [0.0, -4.0],
        "",
        &format!("{}. A row for each agent; time runs across.", scene.edge_caption()),
        writer,
    )?;
    for (agent, itinerary) in scene.agents() {
        let points: Vec<Point> =
            (0..itinerary.len() as u32).map(|step| point(Visit { agent, step })).collect();
        let steps: String =
            points.windows(2).map(|pair| format!("h{}", pair[1][0] - pair[0][0])).collect();
        write_text([frame.gutter - 7.0, points[0][1] + 3.5], "name", &label(scene, agent), writer)?;
        // A path of one point needs a move to show its marker.
        writeln!(
            writer,
            "<path class='row' d='{}h0{steps}' stroke='{}'/>",
            polyline(&points[..1]),
            colour(agent)
        )?;
    }
    writeln!(writer, "<g class='edges'>")?;
    for edge in &scene.edges {
        writeln!(writer, "<path d='{}'/>", polyline(&[edge.from, edge.to].map(point)))?;
    }
    writeln!(writer, "</g>")?;
    let power = 10u64.pow((frame.makespan / 4).max(1).ilog10());
    let tick = if frame.makespan / power > 10 { 5 * power } else { power };
    for time in (0..=frame.makespan / tick).map(|index| index * tick) {
        write_text(
            [x_of(time as f64), ROW_HEIGHT * (scene.plan.agent_count() as f64 + 1.5)],
            "tick",
            &time.to_string(),
            writer,
        )?;
    }
    Ok(())
}

fn colour(agent: AgentId) -> &'static str {
    AGENT_COLOURS[agent.index() % AGENT_COLOURS.len()]
}

/// A long name keeps its end, which is where the names of one fleet tend to differ.
fn label(scene: &Scene, agent: AgentId) -> String {
    crate::markup::shorten(&scene.names.agent(agent), LONGEST_LABEL)
}

fn write_text([x, y]: Point, class: &str, text: &str, writer: &mut dyn Write) -> io::Result<()> {
    writeln!(writer, "<text x='{x}' y='{y}' class='{class}'>{}</text>", crate::markup::escape(text))
}
