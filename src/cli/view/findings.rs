//! What `socbs check` finds on a layout, with the nodes and lanes to mark.

use serde::Serialize;
use socbs::LocationId;
use socbs::site::{Finding, Site};

use crate::site_report::{KINDS, kind};

/// Of each kind. A longer list could not be read.
const MOST_LISTED: usize = 500;

/// `page/types.d.ts` has the schema.
#[derive(Serialize)]
pub struct FindingGroup {
    heading: &'static str,
    count: usize,
    items: Vec<Marked>,
}

#[derive(Serialize)]
struct Marked {
    text: String,
    nodes: Vec<u32>,
    lanes: Vec<[u32; 2]>,
}

/// A kind of which there is none is left out.
pub fn of(site: &Site) -> Vec<FindingGroup> {
    let findings = site.findings();
    let group = |(key, heading)| {
        let own = || findings.iter().filter(|finding| kind(finding) == key);
        let items = own().take(MOST_LISTED).map(|finding| marked(finding, site)).collect();
        FindingGroup { heading, count: own().count(), items }
    };
    KINDS.into_iter().map(group).filter(|group| group.count > 0).collect()
}

fn marked(finding: &Finding, site: &Site) -> Marked {
    let (nodes, lanes): (Vec<LocationId>, Vec<[LocationId; 2]>) = match finding {
        Finding::Unreachable { station, .. }
        | Finding::Inescapable { station, .. }
        | Finding::Unserved { station } => {
            let own = site.stations().into_iter().filter(|own| own.name == *station);
            (own.flat_map(|own| own.nodes).collect(), Vec::new())
        }
        Finding::CutOff { nodes, .. } => (nodes.clone(), Vec::new()),
        Finding::Crossing { lanes, .. } => (Vec::new(), lanes.to_vec()),
        Finding::TooClose { nodes } => (nodes.to_vec(), Vec::new()),
        Finding::BesideLane { node, lane } => (vec![*node], vec![*lane]),
        Finding::Corridor { nodes, .. } => (Vec::new(), nodes.array_windows().copied().collect()),
        Finding::GateTwin { from, to } => (Vec::new(), vec![[*from, *to]]),
        Finding::MissedHeading { node, .. } | Finding::MissedTurn { node, .. } => {
            (vec![*node], Vec::new())
        }
        _ => Default::default(),
    };
    // A finding stands for both directions, of which the map may have only one.
    let driven = |[one, other]: [LocationId; 2]| {
        let ends =
            if site.map().edge_length(one, other).is_some() { [one, other] } else { [other, one] };
        ends.map(|end| end.0)
    };
    Marked {
        text: site.describe(finding),
        nodes: nodes.iter().map(|node| node.0).collect(),
        lanes: lanes.into_iter().map(driven).collect(),
    }
}
