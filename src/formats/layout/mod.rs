//! Layouts as other tools save them: VDMA LIF, Open-RMF navigation graphs, Nav2 route graphs,
//! openTCS plant models and ROS occupancy maps. They are told apart by their content.
//!
//! The last two need the feature `layouts`.
//!
//! ```
//! use socbs::formats::layout::{Setup, read_site};
//! use socbs::site::{Robot, Shape};
//!
//! let setup = Setup::new(vec![Robot::new(Shape::Disc { radius: 0.4 })]);
//! let file = read_site("examples/site.lif.json", &setup)?;
//! assert!(file.names.station("pack").is_some());
//! # Ok::<(), socbs::Error>(())
//! ```

mod curve;
mod draft;
mod files;
mod fleet_graphs;
mod gates;
mod json;
mod lif;
mod nav2;
#[cfg(feature = "layouts")]
mod opentcs;
mod overrides;
mod rmf;
mod robots;
#[cfg(feature = "layouts")]
mod ros;

use std::mem::discriminant;
use std::path::{Path, PathBuf};

use draft::Draft;
pub use files::referred_files;
pub use overrides::GateOverride;
pub use robots::{parse_robots, read_robots};
#[cfg(feature = "layouts")]
pub use ros::{Backdrop, read_backdrop};

use super::yaml::document;
use super::{Cause, FormatError, Names, Warning, WarningKind, text, warning};
use crate::error::quote;
use crate::limits::MAX_LAYOUT_BYTES;
use crate::site::{Finding, Layout, Robot, Shape, Site, SiteError, check_robots};

const FORMATS: &str = "a layout: VDMA LIF, an Open-RMF navigation graph, a Nav2 route graph, \
    an openTCS plant model, or the YAML file of a ROS map";

/// What a layout file does not say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The models, by id. With none, robots are points that drive a metre a second.
    pub robots: Vec<Robot>,
    /// The side of the cells that are laid over a ROS map, in metres. Default: as wide as the
    /// largest robot is in turning, and at least 0.5.
    pub cell_size: Option<f64>,
    /// The YAML files of masks for a ROS map. What is not free in one is kept out of.
    pub keep_out: Vec<PathBuf>,
    /// Whether a `maxVehicleBoundingBox` of 1 m each way bars larger robots, although openTCS gives
    /// that to every point that nobody has edited. Default off.
    pub counts_default_box: bool,
    /// Lanes that are gates, or are not, whatever the file says.
    pub gates: Vec<GateOverride>,
}

/// All that a reader learns from a layout file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LayoutFile {
    /// It has yet to be checked, which [`Site::new`] does.
    pub layout: Layout,
    /// What was left out or assumed. Show them to whoever wrote the file.
    pub warnings: Vec<Warning>,
}

/// The same, compiled.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SiteFile {
    /// The layout, its robots and its map.
    pub site: Site,
    /// For the readers and writers of stops, traces, plans and snapshots.
    pub names: Names,
    /// What was left out or assumed. Show them to whoever wrote the file.
    pub warnings: Vec<Warning>,
}

impl Setup {
    /// For these robots, with no masks.
    pub fn new(robots: Vec<Robot>) -> Setup {
        Setup {
            robots,
            cell_size: None,
            keep_out: Vec::new(),
            counts_default_box: false,
            gates: Vec::new(),
        }
    }
}

impl SiteFile {
    /// With no robots they are points, and one with no vehicle type becomes a model for each type.
    pub(crate) fn compile(layout: Layout, mut robots: Vec<Robot>) -> Result<SiteFile, SiteError> {
        let mut warnings = Vec::new();
        if robots.is_empty() {
            robots.push(Robot::new(Shape::Point));
        }
        if robots.iter().all(|robot| robot.shape == Shape::Point && robot.margin == 0.0) {
            let message = "no robot size is given, so robots are treated as points: they are kept \
                apart where lanes cross, but not where nodes or lanes are merely close";
            warnings.push(Warning::new(WarningKind::PointRobots, message));
        }
        let types = layout.vehicle_types();
        if let [robot @ Robot { vehicle_type: None, .. }] = &robots[..]
            && let [first, _, ..] = types[..]
        {
            let (count, first) = (types.len(), quote(first));
            let message =
                format!("each of the {count} vehicle types is a model, and {first} is the default");
            warnings.push(Warning::new(WarningKind::Assumption, message));
            let of_type = |&name: &&str| Robot {
                name: name.to_owned(),
                vehicle_type: Some(name.to_owned()),
                ..robot.clone()
            };
            robots = types.iter().map(of_type).collect();
        }
        let site = Site::new(layout, robots)?;
        warnings.extend(warn_of_assumptions(&site));
        Ok(SiteFile { names: Names::of_site(&site), site, warnings })
    }
}

/// A warning for each kind of place where the map differs from the layout.
fn warn_of_assumptions(site: &Site) -> Vec<Warning> {
    let findings = site.assumptions();
    let kinds = findings.chunk_by(|one, other| discriminant(one) == discriminant(other));
    let warning = |alike: &[Finding]| {
        let more = if alike.len() > 1 {
            format!(" (and {} more)", alike.len() - 1)
        } else {
            String::new()
        };
        Warning::new(WarningKind::Assumption, site.describe(&alike[0]) + &more)
    };
    kinds.map(warning).collect()
}

/// Reads a layout and compiles it. One robot with no vehicle type becomes a model for each type
/// that the layout has.
pub fn read_site(path: impl AsRef<Path>, setup: &Setup) -> Result<SiteFile, FormatError> {
    read_merged_site(&[path], setup)
}

/// Reads a layout, to add to before it is compiled. Compile it for the robots of `setup`, since
/// which nodes have room for them is worked out in reading a ROS map or an openTCS model.
pub fn read_layout(path: impl AsRef<Path>, setup: &Setup) -> Result<LayoutFile, FormatError> {
    read_merged_layout(&[path], setup)
}

/// Does what [`read_site`] does, with the files that [`read_merged_layout`] takes.
pub fn read_merged_site(
    paths: &[impl AsRef<Path>],
    setup: &Setup,
) -> Result<SiteFile, FormatError> {
    let LayoutFile { layout, warnings } = read_merged_layout(paths, setup)?;
    let file = SiteFile::compile(layout, setup.robots.clone());
    let mut file = file.map_err(|error| in_only_file(error.into(), paths))?;
    if let [path] = paths {
        warning::name_file(&mut file.warnings, path.as_ref());
    }
    file.warnings.splice(..0, warnings);
    Ok(file)
}

/// Reads one layout of any format, or as one the navigation graphs of an Open-RMF site's fleets.
///
/// Vertices of several graphs that have one name are one node, and must be at one place. A graph
/// is called after its file, as `0` is after `0.yaml`, and a vertex without a name is
/// `graph/level/index`. If the robots have vehicle types, each keeps to the graph of that name.
pub fn read_merged_layout(
    paths: &[impl AsRef<Path>],
    setup: &Setup,
) -> Result<LayoutFile, FormatError> {
    if !setup.robots.is_empty() {
        check_robots(&setup.robots).map_err(Cause::from)?;
    }
    let paths = Vec::from_iter(paths.iter().map(AsRef::as_ref));
    let mut draft = Draft::default();
    let warnings = match paths[..] {
        [] => return Err(Cause::unexpected(FORMATS, "no file").into()),
        [path] => read_file(path, setup, &mut draft)?,
        _ => fleet_graphs::read(&paths, &setup.robots, &mut draft)?,
    };
    let layout = finish(draft, setup).map_err(|cause| in_only_file(cause, &paths))?;
    Ok(LayoutFile { layout, warnings })
}

/// A fault of the whole layout lies in none of several files.
fn in_only_file(cause: Cause, paths: &[impl AsRef<Path>]) -> FormatError {
    match paths {
        [path] => FormatError::from(cause).in_file(path.as_ref()),
        _ => cause.into(),
    }
}

fn finish(draft: Draft, setup: &Setup) -> Result<Layout, Cause> {
    if !draft.is_laid_as_grid && (setup.cell_size.is_some() || !setup.keep_out.is_empty()) {
        let reason = "a cell size and keep-out masks go only with a ROS map";
        return Err(Cause::Unsupported(reason.to_owned()));
    }
    if !draft.is_plant_model && setup.counts_default_box {
        let reason = "only an openTCS plant model has a default box to count";
        return Err(Cause::Unsupported(reason.to_owned()));
    }
    let mut layout = draft.finish();
    overrides::apply(&setup.gates, &mut layout)?;
    Ok(layout)
}

fn read_file(path: &Path, setup: &Setup, draft: &mut Draft) -> Result<Vec<Warning>, FormatError> {
    let read = |text: &str| parse(&text::normalise(text), path, setup, draft);
    text::read_at_most(path, MAX_LAYOUT_BYTES, read)?;
    let mut warnings = draft.take_warnings();
    warning::name_file(&mut warnings, path);
    Ok(warnings)
}

fn parse(text: &str, path: &Path, setup: &Setup, draft: &mut Draft) -> Result<(), FormatError> {
    let body = text.trim_start();
    if body.is_empty() {
        return Err(Cause::unexpected(FORMATS, "an empty file").into());
    }
    if ["P5", "P2", "\u{fffd}PNG"].iter().any(|mark| body.starts_with(mark)) {
        return Err(Cause::unexpected("the YAML file of a ROS map", "its image").into());
    }
    if body.starts_with('<') {
        read_xml(body, setup, draft)?;
    } else if !(body.starts_with(['{', '/']) && read_json(text, draft)?) {
        read_yaml(text, path, setup, draft)?;
    }
    Ok(())
}

/// False if the text may yet be YAML, of which JSON is a part.
fn read_json(text: &str, draft: &mut Draft) -> Result<bool, FormatError> {
    let is_meant = |key| text.contains(key);
    let root = match json::parse(text) {
        Ok(root) => root,
        Err(error) if is_meant("\"layouts\"") || is_meant("\"features\"") => return Err(error),
        Err(_) => return Ok(false),
    };
    let root = json::Json::new(&root);
    if lif::is_lif(root) {
        lif::read(root, draft)?;
    } else if root.get("features").is_given() {
        nav2::read(root, draft)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn read_yaml(text: &str, path: &Path, setup: &Setup, draft: &mut Draft) -> Result<(), FormatError> {
    rmf::refuse_site(text)?;
    let root = document::parse(text)?;
    root.entries(FORMATS)?;
    if root.get("levels")?.is_some() {
        rmf::read(&root, &rmf::Graph::default(), &setup.robots, draft)
    } else if root.get("image")?.is_some() {
        read_image(&root, path, setup, draft)
    } else {
        Err(Cause::unexpected(FORMATS, "no `layouts`, `levels`, `features` or `image`").into())
    }
}

#[cfg(feature = "layouts")]
use {opentcs::read as read_xml, ros::read as read_image};

#[cfg(not(feature = "layouts"))]
fn read_xml(_: &str, _: &Setup, _: &mut Draft) -> Result<(), FormatError> {
    Err(left_out("openTCS plant models"))
}

#[cfg(not(feature = "layouts"))]
fn read_image(
    _: &super::yaml::node::Node,
    _: &Path,
    _: &Setup,
    _: &mut Draft,
) -> Result<(), FormatError> {
    Err(left_out("ROS maps"))
}

#[cfg(not(feature = "layouts"))]
fn left_out(what: &str) -> FormatError {
    Cause::Unsupported(format!("to read {what}, build socbs with the feature `layouts`")).into()
}
