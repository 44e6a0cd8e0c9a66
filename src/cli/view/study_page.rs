//! A study of fleet sizes as the page takes it. `page/types.d.ts` has the schema.

use serde::Serialize;
use socbs::Map;
use socbs::formats::Names;

use super::floor::Floor;
use super::heat::Band;
use super::waits::{self, WaitMap};
use crate::size_figures::SizeFigures;
use crate::study::Study;

/// A longer list could not be read.
const MOST_STATIONS: usize = 12;

#[derive(Serialize)]
pub struct Page<'a> {
    title: String,
    study: &'a Study,
    floor: &'a Floor,
    /// By size.
    maps: Vec<SizeMap<'a>>,
    heat: Vec<Band>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct SizeMap<'a> {
    #[serde(flatten)]
    waits: WaitMap<'a>,
    station_nodes: Vec<Vec<u32>>,
}

impl<'a> Page<'a> {
    pub fn new(
        title: String,
        study: &'a Study,
        floor: &'a Floor,
        map: &Map,
        names: &'a Names,
    ) -> Page<'a> {
        let scale = waits::scale(study.sizes.iter().map(|size| &size.waits));
        let size_map = |size: &SizeFigures| SizeMap {
            waits: WaitMap::new(&size.waits, &scale, floor, |location| names.place(map, location)),
            station_nodes: size
                .stations
                .iter()
                .take(MOST_STATIONS)
                .map(|own| own.nodes.iter().map(|node| node.0).collect())
                .collect(),
        };
        Page {
            title,
            study,
            floor,
            maps: study.sizes.iter().map(size_map).collect(),
            heat: scale.bands(),
        }
    }
}
