//! Jobs files: a row for each kind of job that a site has, with how often it comes.
//!
//! ```
//! use socbs::formats::{Names, jobs};
//! use socbs::{Map, ModelId};
//!
//! let (text, map) = ("from,to,dwell,rate\n0:0,2:1,5,40\n", Map::grid(3, 3, |_| true)?);
//! let file = jobs::parse_jobs(text, &map, &Names::default(), ModelId(0))?;
//! assert_eq!(file.pool.rate, Some(40.0));
//! # Ok::<(), socbs::Error>(())
//! ```

use std::path::Path;

use super::name_index::NameIndex;
use super::places::Places;
use super::table::{Column, Columns, Table};
use super::{Cause, FormatError, Names, Warning, WarningKind, numbers, text, warning};
use crate::error::quote;
use crate::fleet::{JobKind, JobPool};
use crate::ids::ModelId;
use crate::map::Map;
use crate::site::{Site, Station};

const FROM: Column = &["from", "source", "origin", "fromstation"];
const TO: Column = &["to", "target", "destination", "tostation"];
const DWELL: Column = &["dwell", "dwells", "dwellsec", "dwellseconds", "dwelltime", "dwelltimes"];
const FROM_DWELL: Column =
    &["from_dwell", "fromdwell", "fromdwells", "dwellfrom", "pickdwell", "pickupdwell"];
const TO_DWELL: Column =
    &["to_dwell", "todwell", "todwells", "dwellto", "dropdwell", "dropoffdwell"];
const LOAD: Column = &["load"];
const SHARE: Column = &["share", "weight"];
const RATE: Column =
    &["rate", "rateh", "rateperhour", "ratejobsh", "perhour", "jobsh", "jobsperhour", "jobsanhour"];
const COLUMNS: Columns = Columns {
    all: &[FROM, TO, DWELL, FROM_DWELL, TO_DWELL, LOAD, SHARE, RATE],
    numbers: &[DWELL, FROM_DWELL, TO_DWELL, SHARE, RATE],
};

/// In seconds: a day.
const LONGEST_DWELL: f64 = 86_400.0;

/// What a jobs file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct JobsFile {
    /// It has a kind for each row. If the rows have rates, its own is their sum.
    pub pool: JobPool,
    /// What was left out or assumed.
    pub warnings: Vec<Warning>,
}

/// Reads the jobs for robots of one model. A station that they cannot serve is refused.
pub fn read_jobs(
    path: impl AsRef<Path>,
    map: &Map,
    names: &Names,
    model: ModelId,
) -> Result<JobsFile, FormatError> {
    let mut file = text::read_with(path.as_ref(), |text| parse_jobs(text, map, names, model))?;
    warning::name_file(&mut file.warnings, path.as_ref());
    Ok(file)
}

/// Does what [`read_jobs`] does, with the text of the file.
pub fn parse_jobs(
    text: &str,
    map: &Map,
    names: &Names,
    model: ModelId,
) -> Result<JobsFile, FormatError> {
    let text = text::normalise(text);
    let site = Site::of_map(map);
    let robots = site.iter().flat_map(Site::robots).zip((0..).map(ModelId));
    // A load's name stands for the first model that carries it, of those after the robots' own.
    let mut loads =
        Vec::from_iter(robots.filter_map(|(robot, id)| Some((robot.load.as_deref()?, id))));
    loads.sort_by_key(|&(load, id)| (load, id < model));
    loads.dedup_by_key(|&mut (load, _)| load);
    let mut reader = Reader {
        table: open(&text)?,
        map,
        model,
        places: Places::new(map, names),
        models: NameIndex::new(names.models.iter().map(String::as_str).zip((0..).map(ModelId))),
        loads: NameIndex::new(loads),
    };
    let mut kinds = Vec::new();
    while reader.table.next_row()? {
        kinds.push(reader.read_row()?);
    }
    let total: f64 = kinds.iter().map(|kind| kind.share).sum();
    if !(total > 0.0 && total.is_finite()) {
        return Err(Cause::unexpected("a job with a share or a rate above 0", "none").into());
    }
    let Reader { table, places, .. } = reader;
    let pool = JobPool { kinds, rate: table.has(RATE).then_some(total) };
    let has_dwells = [DWELL, FROM_DWELL, TO_DWELL].into_iter().any(|column| table.has(column));
    let message = "there is no column `dwell`, so loading and unloading take no time";
    let mut warnings = table.warnings;
    warnings.extend((!has_dwells).then(|| Warning::new(WarningKind::Assumption, message)));
    warnings.extend(places.clash_warning);
    Ok(JobsFile { pool, warnings })
}

fn open(text: &str) -> Result<Table<'_>, FormatError> {
    let Some(table) = Table::new(text, &COLUMNS, |table| table.has(FROM) && table.has(TO))? else {
        return Err(Table::no_header(text, "a header with `from` and `to`"));
    };
    if table.has(SHARE) && table.has(RATE) {
        return Err(table.unexpected("either `share` or `rate`", "both"));
    }
    // Ignoring `dwell (min)` or `rate (per day)` would give the figures of another site.
    for (name, expected) in [
        ("dwell", "`dwell`, `from_dwell` or `to_dwell`, in seconds"),
        ("rate", "`rate`, in jobs an hour"),
    ] {
        if let Some((title, _)) = table.other_titles().find(|(_, word)| word.contains(name)) {
            return Err(table.unexpected(expected, quote(title)));
        }
    }
    Ok(table)
}

struct Reader<'a> {
    table: Table<'a>,
    map: &'a Map,
    model: ModelId,
    places: Places<'a>,
    models: NameIndex<'a, ModelId>,
    loads: NameIndex<'a, ModelId>,
}

impl Reader<'_> {
    fn read_row(&mut self) -> Result<JobKind, FormatError> {
        let table = &self.table;
        let model = |name: &str| self.models.find(name).or_else(|| self.loads.find(name));
        let load = table.parsed(LOAD, "the name of a model, or of the load of one", model)?;
        let both = self.number(DWELL, LONGEST_DWELL)?.unwrap_or(0.0);
        let dwell =
            |column| Ok::<_, FormatError>(self.number(column, LONGEST_DWELL)?.unwrap_or(both));
        let dwells = [dwell(FROM_DWELL)?, dwell(TO_DWELL)?];
        let share = match [SHARE, RATE].into_iter().find(|column| table.has(column)) {
            Some(column) => self.number(column, 1e7)?.ok_or_else(|| table.missing(column))?,
            None => 1.0,
        };
        let (sources, targets) = (vec![self.station(FROM, load)?], vec![self.station(TO, load)?]);
        Ok(JobKind { sources, targets, dwells, load, share })
    }

    fn number(&self, column: Column, most: f64) -> Result<Option<f64>, FormatError> {
        self.table.check_thousands(column, most)?;
        let parse = |cell: &str| {
            let percentage = cell.strip_suffix('%').filter(|_| column == SHARE);
            let number = percentage.map_or_else(
                || numbers::real(cell),
                |own| Some(numbers::real(own.trim())? / 100.0),
            );
            number.filter(|number| (0.0..=most).contains(number))
        };
        self.table.parsed(column, &format!("a number from 0 to {most}"), parse)
    }

    /// With the nodes of it at which the robots can stand, both with the load and without.
    fn station(&mut self, column: Column, load: Option<ModelId>) -> Result<Station, FormatError> {
        let (listed, name) =
            (self.places.in_column(&self.table, column)?, self.table.name(column)?);
        let models = [self.model, load.unwrap_or(self.model)];
        let listed = [Station::new(name, listed.to_vec())];
        let Some(station) = JobPool::served(self.map, &listed, &models).pop() else {
            let expected =
                "a place that these robots can get to and leave, with their load and without";
            return Err(self.table.unexpected(expected, quote(name)));
        };
        self.places.count(station.nodes.len(), self.table.line())?;
        Ok(station)
    }
}
