//! Snapshots of sites as releases wrote them. Each must open in every later release.

use socbs::AgentId;
use socbs::fleet::{Fleet, Recovery, Settings, StopId, StopState};
use socbs::formats::layout::{Setup, SiteFile, read_site};
use socbs::formats::{FormatError, snapshot};

use crate::reading::{disc, robots};

const ROBOT: AgentId = AgentId(0);

fn site(layout: &str, setup: &Setup) -> SiteFile {
    read_site(format!("tests/fixtures/layouts/{layout}"), setup).unwrap()
}

fn restore(name: &str, file: &SiteFile) -> Result<Fleet, FormatError> {
    let saved =
        snapshot::read_snapshot(format!("tests/fixtures/{name}"), file.site.map(), &file.names)?;
    Ok(Fleet::restore(&saved, Recovery::Exact, &Settings::default()).unwrap())
}

/// The nodes that the robot has been released for.
fn released(fleet: &Fleet, file: &SiteFile) -> String {
    assert!(!matches!(
        fleet.stop_state(ROBOT, StopId(7)).unwrap(),
        StopState::Done | StopState::Cancelled
    ));
    let nodes = fleet.release(ROBOT).unwrap().released;
    Vec::from_iter(nodes.iter().map(|node| file.names.location(node.location))).join(" ")
}

#[test]
fn version_1_opens_in_the_middle_of_a_ride() {
    let file = site("rmf.yaml", &disc());
    assert_eq!(released(&restore("snapshot-1-lift.json", &file).unwrap(), &file), "L1/2 L2/0");
}

#[cfg(feature = "layouts")]
#[test]
fn version_1_opens_although_its_mask_now_keeps_robots_off_fewer_cells() {
    let mut setup = robots("{radius: 0.2}");
    let unmasked = site("ros.yaml", &setup);
    setup.keep_out.push("tests/fixtures/layouts/mask.yaml".into());
    let file = site("ros.yaml", &setup);
    assert_eq!(released(&restore("snapshot-1-mask.json", &file).unwrap(), &file), "1:0 2:0 3:0");

    // The mask has only unknown pixels, and yet without it the fingerprint is found to differ.
    assert!(file.site.map().edges().eq(unmasked.site.map().edges()));
    assert!(restore("snapshot-1-mask.json", &unmasked).is_err());
    assert!(restore("snapshot-1-lift.json", &file).is_err());
}

#[test]
fn version_2_opens_whole_and_is_written_as_it_was() {
    let file = site("rmf.yaml", &robots("{name: tug, radius: 0.3}"));
    let fleet = restore("snapshot-2.json", &file).unwrap();
    assert_eq!(released(&fleet, &file), "L1/2 L2/0");
    let mut text = Vec::new();
    snapshot::write_snapshot_to(&mut text, &fleet.snapshot(), &file.names).unwrap();
    let json = |text: &[u8]| serde_json::from_slice::<serde_json::Value>(text).unwrap();
    assert_eq!(json(&text), json(include_bytes!("../fixtures/snapshot-2.json")));
}
