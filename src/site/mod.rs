//! Layouts in metres, robots with a size, and the step that compiles the two to a [`Map`].
//!
//! ```
//! use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
//!
//! let mut layout = Layout::default();
//! let dock = layout.add_node(Node::new("dock", [0.0, 0.0]));
//! let bay = layout.add_node(Node::new("bay", [0.0, 0.6]));
//! let aisle = layout.add_node(Node::new("aisle", [4.0, 0.0]));
//! layout.add_lane(Lane::new(dock, aisle));
//! let site = Site::new(layout, vec![Robot::new(Shape::Disc { radius: 0.4 })])?;
//! assert!(site.map().overlaps(dock, bay));
//! # Ok::<(), socbs::Error>(())
//! ```

mod action;
mod compile;
mod contacts;
mod corridors;
mod crossings;
mod cuts;
mod drawing;
mod error;
mod findings;
mod footprint;
pub(crate) mod geometry;
mod headings;
mod inspect;
mod layer;
mod layout;
mod nearest;
mod overlaps;
mod reach;
mod robot;
mod shafts;
mod validate;

use std::any::Any;
use std::sync::Arc;

pub use action::{Action, Blocking, LayoutAction};
use compile::Compiler;
use contacts::Shapes;
pub(crate) use drawing::add_points;
pub use drawing::{Drawing, Stroke};
pub use error::SiteError;
pub use findings::Finding;
pub use geometry::Point;
use layer::Layer;
pub use layout::{Access, Envelope, Lane, Layout, Node, Station, Zone};
pub use nearest::Nearest;
pub use robot::{Robot, Shape};
pub(crate) use validate::check_robots;

pub use crate::ids::{LaneId, LevelId};
use crate::ids::{LocationId, ModelId};
use crate::map::{Map, Rules};

/// A layout and the models of robot that share it, compiled.
#[derive(Clone, Debug)]
pub struct Site {
    layout: Arc<Layout>,
    robots: Vec<Robot>,
    /// By model.
    layers: Arc<[Layer]>,
    map: Map,
}

/// Those of the layout that a map was compiled from, if it was.
fn shapes_of(map: &Map) -> Option<&Shapes> {
    (map.geometry()? as &dyn Any).downcast_ref()
}

impl Site {
    /// The site that a map was compiled from, with that map and so with any rules added since.
    pub fn of_map(map: &Map) -> Option<Site> {
        let Shapes { layout, robots, layers, .. } = shapes_of(map)?;
        Some(Site {
            layout: Arc::clone(layout),
            robots: robots.clone(),
            layers: Arc::clone(layers),
            map: map.whole().clone(),
        })
    }

    /// Works out where robots could touch. Robot `i` becomes model `i`.
    pub fn new(layout: Layout, robots: Vec<Robot>) -> Result<Site, SiteError> {
        validate::check(&layout, &robots)?;
        let compiler = Compiler::new(&layout, &robots);
        let map = compiler.map()?;
        let layers: Arc<[Layer]> = compiler.layers.into();
        let layout = Arc::new(layout);
        let cuts = map.rules().cuts.clone().unwrap_or_default();
        let shapes = Shapes::new(Arc::clone(&layout), robots.clone(), Arc::clone(&layers), cuts);
        Ok(Site { layout, robots, layers, map: map.with_geometry(Arc::new(shapes)) })
    }

    /// The map to plan on. Its unit of time is the second.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The layout as it was given.
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The models, by id.
    pub fn robots(&self) -> &[Robot] {
        &self.robots
    }

    /// The lane that a model must take from one node to another. Room is kept on no other.
    pub fn lane(&self, model: ModelId, from: LocationId, to: LocationId) -> Option<&Lane> {
        let drive = self.layers.get(model.index())?.drive([from, to])?;
        Some(&self.layout.lanes[drive.lane.index()])
    }

    /// Whether a model has to turn as it drives a lane, since it may not at the lane's ends.
    pub(crate) fn turns_on_the_way(&self, model: ModelId, ends: [LocationId; 2]) -> bool {
        let drive = self.layers.get(model.index()).and_then(|layer| layer.drive(ends));
        drive.is_some_and(|own| own.turns_on_the_way)
    }

    /// The layout's stations, and `parking` for its parking places unless a station has that name.
    pub fn stations(&self) -> Vec<Station> {
        const PARKING: &str = "parking";
        let mut stations = self.layout.stations.clone();
        let nodes = (0..).map(LocationId).zip(&self.layout.nodes);
        let places = Vec::from_iter(nodes.filter(|(_, node)| node.is_parking).map(|(at, _)| at));
        if !places.is_empty() && stations.iter().all(|station| station.name != PARKING) {
            stations.push(Station::new(PARKING, places));
        }
        stations
    }
}

/// Adds what robots' sizes imply to the rules of a map that has its own times.
pub(crate) fn add_overlaps(
    layout: &Layout,
    robots: &[Robot],
    rules: &mut Rules,
) -> Result<(), SiteError> {
    validate::check(layout, robots)?;
    let compiler = Compiler::new(layout, robots);
    compiler.add_overlaps(&compiler.footprints(), rules)
}
