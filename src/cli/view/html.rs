//! The page: the sources under `page/` and the plans, in one file. `page/types.d.ts` has the schema.

use std::borrow::Cow;
use std::io::{self, Write};

use serde::Serialize;
use serde_json::Value;
use socbs::{Action, DelayModel, LocationId, Map, Simulation, Step, Type2Edge};

use super::floor::{Floor, polyline};
use super::heat::{self, Band, HeatScale};
use super::scene::Scene;

/// Each comes after those that it imports.
const MODULES: [&str; 9] = [
    include_str!("page/dom.js"),
    include_str!("page/delays.js"),
    include_str!("page/timeline.js"),
    include_str!("page/camera.js"),
    include_str!("page/map.js"),
    include_str!("page/rows.js"),
    include_str!("page/inspector.js"),
    include_str!("page/panel.js"),
    include_str!("page/main.js"),
];

#[derive(Serialize)]
struct Page<'a> {
    scenes: Vec<Panel<'a>>,
    heat: Vec<Band>,
    delays: serde_json::Value,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Panel<'a> {
    title: &'a str,
    measures: &'a [(&'static str, String)],
    floor: &'a Floor,
    spots: Vec<Spot<'a>>,
    agents: Vec<Agent<'a>>,
    edges: Vec<[u32; 4]>,
    edge_caption: String,
}

#[derive(Serialize)]
struct Spot<'a> {
    name: Cow<'a, str>,
    x: f64,
    y: f64,
    heat: Option<usize>,
}

#[derive(Serialize)]
struct Agent<'a> {
    name: Cow<'a, str>,
    outline: String,
    path: Vec<usize>,
    arrivals: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    work: Option<Work>,
}

/// What a plan with jobs or rules adds for each step. The page works out a plain plan's own.
#[derive(Serialize)]
struct Work {
    actions: String,
    lengths: Vec<Value>,
    sequences: Vec<u32>,
    headings: Vec<Option<Value>>,
}

impl Work {
    fn new(steps: &[Step], map: &Map) -> Work {
        let letter = |step: &Step| match step.action {
            Action::Turn => 't',
            Action::Stop(_) => 's',
            Action::Leave => 'l',
            _ => 'd',
        };
        // A graph is drawn with y growing downward.
        let on_page = |degrees: f64| match map.grid_size() {
            Some(_) => compact(degrees),
            None => compact(360.0 - degrees),
        };
        Work {
            actions: steps.iter().map(letter).collect(),
            lengths: steps.iter().map(|step| compact(step.ends - step.begins)).collect(),
            sequences: steps.iter().map(|step| step.sequence).collect(),
            headings: steps.iter().map(|step| step.heading.map(on_page)).collect(),
        }
    }
}

/// Whole times go without `.0`, which would add much to the page of a large plan.
fn compact(time: f64) -> Value {
    if time.fract() == 0.0 { (time as u64).into() } else { time.into() }
}

pub fn write(scenes: &[Scene], simulation: &Simulation, writer: &mut dyn Write) -> io::Result<()> {
    let scale = HeatScale::new(scenes);
    let DelayModel { slow_share, probability, duration, .. } = simulation.delays;
    let page = Page {
        scenes: scenes.iter().map(|scene| panel(scene, &scale)).collect(),
        heat: scale.bands(),
        delays: serde_json::json!({
            "slowShare": slow_share,
            "probability": probability,
            "duration": duration,
            // The page draws with 32 bits.
            "seed": (simulation.seed ^ (simulation.seed >> 32)) as u32,
        }),
    };
    // In JSON a `<` can stand only within a string, and without one no name can end the script.
    let data = serde_json::to_string(&page)?.replace('<', "\\u003c");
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

fn panel<'a>(scene: &'a Scene, scale: &HeatScale) -> Panel<'a> {
    let Scene { plan, names, floor, .. } = scene;
    let visited: Vec<LocationId> = heat::visited(plan).collect();
    let spots = visited.iter().map(|&location| {
        let [x, y] = floor.point(location);
        Spot { name: names.place(plan.map(), location), x, y, heat: scale.band_at(plan, location) }
    });
    let spot_of = |location| visited.partition_point(|&other| other < location);
    let agents = scene.agents().map(|(agent, steps)| Agent {
        name: names.agent(agent),
        outline: polyline(&scene.corners(agent)),
        path: steps.iter().map(|step| spot_of(step.location)).collect(),
        arrivals: steps.iter().map(|step| compact(step.ends)).collect(),
        work: (!plan.instance().is_plain()).then(|| Work::new(steps, plan.map())),
    });
    let ends = |Type2Edge { from, to }: &Type2Edge| [from.agent.0, from.step, to.agent.0, to.step];
    Panel {
        title: &scene.title,
        measures: &scene.measures,
        floor,
        spots: spots.collect(),
        agents: agents.collect(),
        edges: scene.edges.iter().map(ends).collect(),
        edge_caption: scene.edge_caption(),
    }
}
