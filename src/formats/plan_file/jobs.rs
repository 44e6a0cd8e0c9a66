//! An agent's job and itinerary in a plan file.

use serde::{Deserialize, Serialize};

use super::site::Site;
use crate::formats::Cause;
use crate::ids::ModelId;
use crate::instance::{Ending, Job, Stop};
use crate::map::Map;
use crate::tpg::{Action, Step};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a job")]
pub(super) struct JobRecord {
    start: Site,
    heading: f64,
    model: u32,
    priority: u32,
    stops: Vec<StopRecord>,
    ending: EndingRecord,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a stop")]
struct StopRecord {
    at: Vec<Site>,
    dwell: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    heading: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    model: Option<u32>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum EndingRecord {
    Stay,
    Rest,
    Park(Vec<Site>),
    Leave,
    Pinned,
}

impl JobRecord {
    pub fn of(map: &Map, job: &Job) -> JobRecord {
        let stop = |stop: &Stop| StopRecord {
            at: Site::list(map, &stop.locations),
            dwell: stop.dwell,
            heading: stop.heading,
            model: stop.model.map(|model| model.0),
        };
        JobRecord {
            start: Site::of(map, job.start),
            heading: job.heading,
            model: job.model.0,
            priority: job.priority,
            stops: job.stops.iter().map(stop).collect(),
            ending: match &job.ending {
                Ending::Stay => EndingRecord::Stay,
                Ending::Rest => EndingRecord::Rest,
                Ending::Park(places) => EndingRecord::Park(Site::list(map, places)),
                Ending::Leave => EndingRecord::Leave,
                Ending::Pinned => EndingRecord::Pinned,
            },
        }
    }

    pub fn locate(&self, map: &Map) -> Result<Job, Cause> {
        let stop = |record: &StopRecord| {
            Ok(Stop {
                locations: Site::locate_all(&record.at, map)?,
                dwell: record.dwell,
                heading: record.heading,
                model: record.model.map(ModelId),
            })
        };
        Ok(Job {
            start: self.start.locate(map)?,
            heading: self.heading,
            model: ModelId(self.model),
            priority: self.priority,
            stops: self.stops.iter().map(stop).collect::<Result<_, Cause>>()?,
            ending: match &self.ending {
                EndingRecord::Stay => Ending::Stay,
                EndingRecord::Rest => Ending::Rest,
                EndingRecord::Park(places) => Ending::Park(Site::locate_all(places, map)?),
                EndingRecord::Leave => Ending::Leave,
                EndingRecord::Pinned => Ending::Pinned,
            },
        })
    }
}

/// The action, the location, the sequence number and any heading. A plan has millions.
#[derive(Serialize, Deserialize)]
#[serde(expecting = "a step, as [action, location, sequence] and perhaps a heading")]
pub(super) struct StepRecord(
    ActionRecord,
    Site,
    u32,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<f64>,
);

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum ActionRecord {
    Start,
    Drive,
    Turn,
    Stop,
    Leave,
}

impl StepRecord {
    pub fn of(map: &Map, step: &Step) -> StepRecord {
        let action = match step.action {
            Action::Start => ActionRecord::Start,
            Action::Drive => ActionRecord::Drive,
            Action::Turn => ActionRecord::Turn,
            Action::Stop(_) => ActionRecord::Stop,
            Action::Leave => ActionRecord::Leave,
        };
        StepRecord(action, Site::of(map, step.location), step.sequence, step.heading)
    }

    /// Stops are numbered as they come.
    pub fn locate_all(records: &[StepRecord], map: &Map) -> Result<Vec<Step>, Cause> {
        let (mut steps, mut stops) = (Vec::with_capacity(records.len()), 0);
        for &StepRecord(action, site, sequence, heading) in records {
            let action = match action {
                ActionRecord::Start => Action::Start,
                ActionRecord::Drive => Action::Drive,
                ActionRecord::Turn => Action::Turn,
                ActionRecord::Stop => Action::Stop(stops),
                ActionRecord::Leave => Action::Leave,
            };
            stops += u32::from(matches!(action, Action::Stop(_)));
            steps.push(Step { heading, ..Step::new(action, site.locate(map)?, sequence) });
        }
        Ok(steps)
    }
}
