//! A snapshot as its file has it. An unknown field is refused, since it may bear on safety.

use serde::{Deserialize, Serialize};

use super::models::{self, ModelRecord, Models};
use crate::dispatch::Closure;
use crate::fleet::{Placement, SavedRobot, Snapshot, StopId, StopState};
use crate::formats::nodes::{Nodes, node_id};
use crate::formats::{Cause, Names};
use crate::ids::{AgentId, AreaId, LocationId};
use crate::instance::Stop;
use crate::limits::{MAX_AGENTS, MAX_FINISHED_STOPS};
use crate::map::{Along, Area, MapError};
use crate::tpg::{Action, Step};

pub(super) const FORMAT: &str = "socbs-snapshot";
pub(super) const VERSION: u64 = 3;

/// It leaves room to count on for ever.
const MOST_SEQUENCE: u64 = 1 << 62;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a snapshot")]
pub(super) struct SnapshotRecord {
    format: String,
    pub version: u64,
    pub floor: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    models: Vec<ModelRecord>,
    next_robot: u32,
    closed_nodes: Vec<String>,
    closed_edges: Vec<[String; 2]>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    closed_areas: Vec<AreaRecord>,
    robots: Vec<RobotRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an area")]
struct AreaRecord {
    id: u32,
    outline: Vec<[f64; 2]>,
    radius: f64,
    /// A node on the area's level. Levels are numbered in the order of a file, which may change.
    level_of: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a robot")]
struct RobotRecord {
    id: u32,
    at: String,
    /// The node that its lane leads to, and the share of the lane.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    along: Option<(String, f64)>,
    heading: f64,
    model: u32,
    sequence: u64,
    reported: u64,
    released: Option<Vec<StepRecord>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    until: Option<(String, f64)>,
    priority: u32,
    held: bool,
    must_report: bool,
    unconfirmed: bool,
    stops: Vec<StopRecord>,
    first_stop_cancelled: bool,
    finished: Vec<(u64, EndingRecord)>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    parking: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    queued: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StepRecord {
    Drive(String),
    Turn(f64),
    Stop,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a stop")]
struct StopRecord {
    id: u64,
    at: Vec<String>,
    dwell: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum EndingRecord {
    Done,
    Cancelled,
}

impl SnapshotRecord {
    pub fn of(snapshot: &Snapshot, names: &Names, floor: String) -> SnapshotRecord {
        let id = |location| node_id(&snapshot.map, names, location).into_owned();
        let area = |(number, area): &(AreaId, Area)| AreaRecord {
            id: number.0,
            outline: area.outline.clone(),
            radius: area.radius,
            level_of: snapshot
                .map
                .geometry()
                .and_then(|own| own.node_on(area.level))
                .map(id)
                .unwrap_or_default(),
        };
        let models = models::describe(&snapshot.map, names);
        // Version 1 has no queues, parking or models. Only a map with models can have areas.
        let is_simple = |robot: &SavedRobot| robot.parking.is_empty() && robot.waited == 0.0;
        // Version 2 has nobody within a lane.
        let is_at_nodes = |robot: &SavedRobot| robot.placement.along.or(robot.until).is_none();
        let version = match snapshot.robots.iter().all(is_at_nodes) {
            true if models.is_empty() && snapshot.robots.iter().all(is_simple) => 1,
            true => 2,
            false => VERSION,
        };
        let mut record = SnapshotRecord {
            format: FORMAT.to_owned(),
            version,
            floor,
            models,
            closed_areas: snapshot.areas.iter().map(area).collect(),
            next_robot: snapshot.next_id.0,
            closed_nodes: Vec::new(),
            closed_edges: Vec::new(),
            robots: snapshot.robots.iter().map(|robot| RobotRecord::of(robot, &id)).collect(),
        };
        for &closure in &snapshot.closures {
            match closure {
                Closure::Location(location) => record.closed_nodes.push(id(location)),
                Closure::Edge { from, to } => record.closed_edges.push([from, to].map(id)),
                Closure::Area(_) => {}
            }
        }
        record
    }

    pub fn locate(&self, nodes: &Nodes, names: &Names) -> Result<Snapshot, Cause> {
        let ids = self.robots.iter().map(|robot| robot.id).chain([self.next_robot]);
        if !ids.is_sorted_by(|one, other| one < other) || self.robots.len() > MAX_AGENTS {
            let expected =
                format!("at most {MAX_AGENTS} robots, with rising ids below `next_robot`");
            return Err(Cause::unexpected(expected, "others"));
        }
        let is_on_board = |robot: &RobotRecord| robot.released.is_some();
        if self.robots.iter().any(is_on_board) && self.robots.iter().any(|robot| robot.unconfirmed)
        {
            return Err(Cause::unexpected(
                "nothing released while a robot is unconfirmed",
                "a release",
            ));
        }
        let mut closures = Vec::new();
        for id in &self.closed_nodes {
            closures.push(Closure::Location(nodes.locate(id)?));
        }
        for [from, to] in &self.closed_edges {
            closures.push(Closure::Edge { from: nodes.locate(from)?, to: nodes.locate(to)? });
        }
        let models = Models { saved: &self.models, present: models::describe(nodes.map, names) };
        let robots = self
            .robots
            .iter()
            .map(|robot| robot.locate(nodes, &models))
            .collect::<Result<_, _>>()?;
        let areas =
            self.closed_areas.iter().map(|area| area.locate(nodes)).collect::<Result<_, _>>()?;
        Ok(Snapshot {
            map: nodes.map.clone(),
            next_id: AgentId(self.next_robot),
            robots,
            closures,
            areas,
        })
    }
}

impl AreaRecord {
    fn locate(&self, nodes: &Nodes) -> Result<(AreaId, Area), Cause> {
        let geometry = nodes.map.geometry().ok_or(MapError::NoGeometry)?;
        let level = geometry.level_of(nodes.locate(&self.level_of)?);
        Ok((AreaId(self.id), Area { outline: self.outline.clone(), radius: self.radius, level }))
    }
}

impl RobotRecord {
    fn of(robot: &SavedRobot, id: &impl Fn(LocationId) -> String) -> RobotRecord {
        let step = |step: &Step| match step.action {
            Action::Drive => StepRecord::Drive(id(step.location)),
            Action::Stop(_) => StepRecord::Stop,
            Action::Turn | Action::Start | Action::Leave => {
                StepRecord::Turn(step.heading.unwrap_or(0.0))
            }
        };
        let stop = |(number, stop): &(StopId, Stop)| StopRecord {
            id: number.0,
            at: stop.locations.iter().copied().map(id).collect(),
            dwell: stop.dwell,
            heading: stop.heading,
            model: stop.model.map(|model| model.0),
        };
        let ending = |&(number, state): &(StopId, StopState)| {
            (
                number.0,
                if state == StopState::Done { EndingRecord::Done } else { EndingRecord::Cancelled },
            )
        };
        let along = |Along { to, share }| (id(to), share);
        RobotRecord {
            id: robot.id.0,
            at: id(robot.placement.location),
            along: robot.placement.along.map(along),
            until: robot.until.map(along),
            heading: robot.placement.heading,
            model: robot.placement.model.0,
            sequence: robot.sequence,
            reported: robot.reported,
            released: robot.released.as_ref().map(|steps| steps.iter().map(step).collect()),
            priority: robot.priority,
            held: robot.is_held,
            must_report: robot.must_report,
            unconfirmed: robot.is_unconfirmed,
            stops: robot.stops.iter().map(stop).collect(),
            first_stop_cancelled: robot.is_first_cancelled,
            finished: robot.finished.iter().map(ending).collect(),
            parking: robot.parking.iter().copied().map(id).collect(),
            queued: Some(robot.waited).filter(|&time| time > 0.0),
        }
    }

    fn locate(&self, nodes: &Nodes, models: &Models) -> Result<SavedRobot, Cause> {
        let location = nodes.locate(&self.at)?;
        let released =
            self.released.as_ref().map(|steps| locate_steps(steps, location, nodes)).transpose()?;
        let drives =
            released.iter().flatten().filter(|step| step.action == Action::Drive).count() as u64;
        if self.sequence > MOST_SEQUENCE
            || !(self.sequence..=self.sequence + drives).contains(&self.reported)
        {
            let expected = format!("robot {} to have reported a node of its release", self.id);
            return Err(Cause::unexpected(expected, self.reported));
        }
        let stop = |record: &StopRecord| {
            let locations =
                record.at.iter().map(|id| nodes.locate(id)).collect::<Result<_, _>>()?;
            let StopRecord { id, dwell, heading, model, .. } = *record;
            let model = model.map(|number| models.locate(number)).transpose()?;
            Ok((StopId(id), Stop { locations, dwell, heading, model }))
        };
        let ending = |&(id, ending): &(u64, EndingRecord)| match ending {
            EndingRecord::Done => (StopId(id), StopState::Done),
            EndingRecord::Cancelled => (StopId(id), StopState::Cancelled),
        };
        let along = |record: &Option<(String, f64)>| {
            record
                .as_ref()
                .map(|(to, share)| Ok::<_, Cause>(Along::new(nodes.locate(to)?, *share)))
                .transpose()
        };
        let forgotten = self.finished.len().saturating_sub(MAX_FINISHED_STOPS);
        Ok(SavedRobot {
            id: AgentId(self.id),
            until: along(&self.until)?,
            placement: Placement {
                location,
                along: along(&self.along)?,
                heading: self.heading,
                model: models.locate(self.model)?,
            },
            sequence: self.sequence,
            reported: self.reported,
            released,
            priority: self.priority,
            is_held: self.held,
            must_report: self.must_report,
            is_unconfirmed: self.unconfirmed,
            stops: self.stops.iter().map(stop).collect::<Result<_, Cause>>()?,
            is_first_cancelled: self.first_stop_cancelled,
            finished: self.finished[forgotten..].iter().map(ending).collect(),
            parking: self.parking.iter().map(|id| nodes.locate(id)).collect::<Result<_, _>>()?,
            waited: self.queued.unwrap_or(0.0).max(0.0),
        })
    }
}

fn locate_steps(
    records: &[StepRecord],
    mut location: LocationId,
    nodes: &Nodes,
) -> Result<Vec<Step>, Cause> {
    let mut steps = Vec::with_capacity(records.len());
    for (index, record) in records.iter().enumerate() {
        let (action, heading) = match record {
            StepRecord::Drive(id) => {
                location = nodes.locate(id)?;
                (Action::Drive, None)
            }
            StepRecord::Turn(heading) => (Action::Turn, Some(*heading)),
            StepRecord::Stop if index + 1 == records.len() => (Action::Stop(0), None),
            StepRecord::Stop => {
                return Err(Cause::unexpected("nothing released past a stop", "a step"));
            }
        };
        steps.push(Step { heading, ..Step::new(action, location, 0) });
    }
    Ok(steps)
}
