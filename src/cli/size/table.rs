//! A study as tables for a terminal.

use crate::markup::shorten;
use crate::size_figures::SizeFigures;
use crate::study::Study;
use crate::summary::{aligned, percent};

/// The JSON has them all.
const MOST_STATIONS: usize = 12;
const MOST_PLACES: usize = 3;

pub fn describe(study: &Study) -> String {
    let Study { sizes, method, verdict, .. } = study;
    let method = method.replace(". ", ".\n");
    [method, overview(sizes), stations(sizes), limits(sizes), verdict.clone()].join("\n\n") + "\n"
}

fn overview(sizes: &[SizeFigures]) -> String {
    let titles = [
        "robots",
        "jobs an hour",
        "lead time",
        "95%",
        "loaded",
        "empty",
        "dwelling",
        "waiting",
        "idle",
        "demand",
    ];
    let row = |size: &SizeFigures| {
        let mut cells = vec![
            size.robots.to_string(),
            format!("{:.0} ± {:.0}", size.jobs_per_hour, size.spread),
        ];
        let times = size
            .lead_time
            .as_ref()
            .map(|own| [own.median, own.p95].map(|time| format!("{time:.0} s")));
        cells.extend(times.unwrap_or_else(|| ["-", "-"].map(String::from)));
        cells.extend(size.robot_time.parts().map(|(_, share)| percent(share)));
        cells.extend(
            size.meets_demand.map(|is_met| if is_met { "met" } else { "not met" }.to_owned()),
        );
        cells
    };
    let rows = Vec::from_iter(sizes.iter().map(row));
    table(titles[..rows[0].len()].iter().map(ToString::to_string).collect(), rows)
}

/// Those that are busiest in the largest fleet.
fn stations(sizes: &[SizeFigures]) -> String {
    let all = &sizes[sizes.len() - 1].stations;
    let row = |name: &String| {
        let uses =
            sizes.iter().filter_map(|size| size.stations.iter().find(|own| own.name == *name));
        [shorten(name, 24)].into_iter().chain(uses.map(|own| percent(own.share))).collect()
    };
    let titles = ["station's use, by robots".to_owned()]
        .into_iter()
        .chain(sizes.iter().map(|size| size.robots.to_string()));
    let mut text =
        table(titles.collect(), all.iter().take(MOST_STATIONS).map(|own| row(&own.name)).collect());
    if all.len() > MOST_STATIONS {
        text += &format!("\nand {} more, which --json lists", all.len() - MOST_STATIONS);
    }
    text
}

fn limits(sizes: &[SizeFigures]) -> String {
    let line = |size: &SizeFigures| {
        let places = size
            .places
            .iter()
            .take(MOST_PLACES)
            .map(|own| format!("{} ({:.0} s)", own.name, own.wait_per_hour));
        let places = Vec::from_iter(places).join(", ");
        let waits = if places.is_empty() {
            "Nobody waits".to_owned()
        } else {
            format!("Most waiting in an hour: {places}")
        };
        format!("A fleet of {} is limited by {}. {waits}.", size.robots, size.limit)
    };
    Vec::from_iter(sizes.iter().map(line)).join("\n")
}

fn table(titles: Vec<String>, rows: Vec<Vec<String>>) -> String {
    aligned(&[vec![titles], rows].concat(), 0).join("\n")
}
