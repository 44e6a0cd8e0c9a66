//! What `socbs check` says of a layout, in words or as JSON.

use serde_json::{Value, json};
use socbs::LocationId;
use socbs::formats::layout::SiteFile;
use socbs::site::Finding;

/// Of each kind. The JSON has them all.
const MOST_SHOWN: usize = 8;

/// The key and the heading of each kind of finding.
const KINDS: [(&str, &str); 6] = [
    ("stations", "Stations that cannot be served"),
    ("cut_off", "Nodes cut off from the main part of the floor"),
    ("crossings", "Lanes that cross where there is no node"),
    ("too_close", "Nodes too close for two robots at once"),
    ("beside_lanes", "Nodes at which a robot blocks another lane"),
    ("corridors", "Two-way corridors with no place to pass"),
];

pub fn describe(SiteFile { site, .. }: &SiteFile) -> String {
    let (layout, findings) = (site.layout(), site.findings());
    let mut text = format!(
        "{} nodes, {} edges, {} station(s) and {} zone(s) on {} level(s).\n",
        layout.nodes.len(),
        layout.edge_count(),
        layout.stations.len(),
        layout.zones.len(),
        layout.levels.len().max(1),
    );
    for (key, heading) in KINDS {
        let own = Vec::from_iter(findings.iter().filter(|finding| kind(finding) == key));
        let count = if own.is_empty() { "none".to_owned() } else { own.len().to_string() };
        text += &format!("{heading}: {count}\n");
        for finding in own.iter().take(MOST_SHOWN) {
            text += &format!("  {}\n", site.describe(finding));
        }
        if own.len() > MOST_SHOWN {
            text += &format!("  and {} more, which --json lists\n", own.len() - MOST_SHOWN);
        }
    }
    text
}

pub fn to_json(file: &SiteFile) -> String {
    let (layout, findings) = (file.site.layout(), file.site.findings());
    let mut report = json!({
        "nodes": layout.nodes.len(),
        "edges": layout.edge_count(),
        "levels": layout.levels.len().max(1),
        "warnings": Vec::from_iter(file.warnings.iter().map(ToString::to_string)),
    });
    for (key, _) in KINDS {
        let own = findings.iter().filter(|finding| kind(finding) == key);
        report[key] = own.map(|finding| details(finding, file)).collect();
    }
    format!("{report}\n")
}

fn kind(finding: &Finding) -> &'static str {
    match finding {
        Finding::CutOff { .. } => "cut_off",
        Finding::Crossing { .. } => "crossings",
        Finding::TooClose { .. } => "too_close",
        Finding::BesideLane { .. } => "beside_lanes",
        Finding::Corridor { .. } => "corridors",
        _ => "stations",
    }
}

fn details(finding: &Finding, SiteFile { site, names, .. }: &SiteFile) -> Value {
    let ids = |nodes: &[LocationId]| Vec::from_iter(nodes.iter().map(|&node| names.location(node)));
    let mut details = match finding {
        Finding::Unreachable { station, model } => {
            json!({"station": station, "fault": "unreachable", "model": model.0})
        }
        Finding::Inescapable { station, model } => {
            json!({"station": station, "fault": "inescapable", "model": model.0})
        }
        Finding::Unserved { station } => json!({"station": station, "fault": "unserved"}),
        Finding::CutOff { nodes, model } => json!({"nodes": ids(nodes), "model": model.0}),
        Finding::Crossing { lanes, at } => json!({"lanes": lanes.map(|own| ids(&own)), "at": at}),
        Finding::TooClose { nodes } => json!({"nodes": ids(nodes)}),
        Finding::BesideLane { node, lane } => {
            json!({"node": names.location(*node), "lane": ids(lane)})
        }
        Finding::Corridor { nodes, length, is_dead_end } => {
            json!({"nodes": ids(nodes), "length": length, "dead_end": is_dead_end})
        }
        _ => json!({}),
    };
    details["message"] = site.describe(finding).into();
    details
}
