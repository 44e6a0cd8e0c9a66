//! Plans as the page takes them. `page/types.d.ts` has the schema.

use std::borrow::Cow;

use super::true_run::TrueRun;
use serde::Serialize;
use serde_json::Value;
use socbs::{Action, DelayModel, LocationId, Map, Simulation, Step, Type2Edge};

use super::floor::Floor;
use super::geometry::polyline;
use super::heat::{self, Band, HeatScale};
use super::html::{Spot, compact};
use super::scene::Scene;

#[derive(Serialize)]
pub struct Page<'a> {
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
struct Agent<'a> {
    name: Cow<'a, str>,
    outline: String,
    path: Vec<usize>,
    arrivals: Vec<Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    work: Option<Work>,
    #[serde(skip_serializing_if = "Option::is_none")]
    models: Option<Vec<u32>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reversed: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<&'a TrueRun>,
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

impl<'a> Page<'a> {
    pub fn new(scenes: &'a [Scene], simulation: &Simulation) -> Page<'a> {
        let scale = HeatScale::of_plans(scenes);
        let DelayModel { slow_share, probability, duration, .. } = simulation.delays;
        Page {
            scenes: scenes.iter().map(|scene| panel(scene, &scale)).collect(),
            heat: scale.bands(),
            delays: serde_json::json!({
                "slowShare": slow_share,
                "probability": probability,
                "duration": duration,
                // The page draws with 32 bits.
                "seed": (simulation.seed ^ (simulation.seed >> 32)) as u32,
            }),
        }
    }
}

fn panel<'a>(scene: &'a Scene, scale: &HeatScale) -> Panel<'a> {
    let Scene { plan, names, floor, .. } = scene;
    let visited: Vec<LocationId> = heat::visited(plan).collect();
    let spots = visited.iter().map(|&location| {
        Spot::new(floor, location, names.place(plan.map(), location), scale.band_at(plan, location))
    });
    let spot_of = |location| visited.partition_point(|&other| other < location);
    let agents = scene.agents().map(|(agent, steps)| Agent {
        name: names.agent(agent),
        outline: polyline(&scene.corners(agent)),
        path: steps.iter().map(|step| spot_of(step.location)).collect(),
        arrivals: steps.iter().map(|step| compact(step.ends)).collect(),
        models: floor.site.as_ref().map(|_| steps.iter().map(|step| step.model.0).collect()),
        work: (!plan.instance().is_plain()).then(|| Work::new(steps, plan.map())),
        reversed: (0..steps.len() - 1).filter(|&index| steps[index + 1].is_reversed).collect(),
        run: scene.true_runs.get(agent.index()),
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
