//! What `socbs check` says of a layout, in words or as JSON.

use serde_json::{Value, json};
use socbs::LocationId;
use socbs::formats::layout::SiteFile;
use socbs::site::{Finding, Lane, Site};

/// Of each kind. The JSON has them all.
const MOST_SHOWN: usize = 8;

/// The key and the heading of each kind of finding.
pub const KINDS: [(&str, &str); 7] = [
    ("stations", "Stations that cannot be served"),
    ("cut_off", "Nodes cut off from the main part of the floor"),
    ("crossings", "Lanes that cross where there is no node"),
    ("too_close", "Nodes too close for two robots at once"),
    ("beside_lanes", "Nodes at which a robot blocks another lane"),
    ("corridors", "Two-way corridors with no place to pass"),
    ("assumptions", "Places where plans differ from the layout"),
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
        text += &counted(heading, own.len());
        for finding in own.iter().take(MOST_SHOWN) {
            text += &format!("  {}\n", site.describe(finding));
        }
        if own.len() > MOST_SHOWN {
            text += &format!("  and {} more, which --json lists\n", own.len() - MOST_SHOWN);
        }
    }
    // All are shown, since a robot waits for ever at a gate that its caller does not know of.
    let gates = site.gates();
    text += &counted("Gates, where robots wait to be let through", gates.len());
    for gate in gates {
        text += &format!("  {}\n", describe_gate(gate, site));
    }
    text
}

fn counted(heading: &str, count: usize) -> String {
    if count == 0 { format!("{heading}: none\n") } else { format!("{heading}: {count}\n") }
}

fn describe_gate(gate: &Lane, site: &Site) -> String {
    let [from, to] = [gate.from, gate.to].map(|end| &site.layout().nodes[end.index()].name);
    format!("from {from:?} to {to:?}: {}", gate_reason(gate))
}

fn gate_reason(gate: &Lane) -> &str {
    if gate.gate_reason.is_empty() { "marked as a gate" } else { &gate.gate_reason }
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
    report["gates"] = file.site.gates().into_iter().map(|gate| gate_details(gate, file)).collect();
    format!("{report}\n")
}

fn gate_details(gate: &Lane, SiteFile { site, names, .. }: &SiteFile) -> Value {
    json!({
        "from": names.location(gate.from),
        "to": names.location(gate.to),
        "lane": gate.name,
        "reason": gate_reason(gate),
        "message": describe_gate(gate, site),
    })
}

pub fn kind(finding: &Finding) -> &'static str {
    match finding {
        Finding::CutOff { .. } => "cut_off",
        Finding::Crossing { .. } => "crossings",
        Finding::TooClose { .. } => "too_close",
        Finding::BesideLane { .. } => "beside_lanes",
        Finding::Corridor { .. } => "corridors",
        Finding::GateTwin { .. } | Finding::MissedHeading { .. } | Finding::MissedTurn { .. } => {
            "assumptions"
        }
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
        Finding::GateTwin { from, to } => {
            json!({"fault": "gate_twin", "nodes": ids(&[*from, *to])})
        }
        Finding::MissedHeading { node, model } => {
            json!({"fault": "missed_heading", "nodes": ids(&[*node]), "model": model.0})
        }
        Finding::MissedTurn { node, model } => {
            json!({"fault": "missed_turn", "nodes": ids(&[*node]), "model": model.0})
        }
        _ => json!({}),
    };
    details["message"] = site.describe(finding).into();
    details
}
