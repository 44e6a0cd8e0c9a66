//! The flags that name a layout and its robots.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::Args;
use socbs::formats::layout::{self, GateOverride, Setup, SiteFile};
use socbs::site::{Robot, Shape};

use crate::console;
use crate::failure::Failure;
use crate::motion_flags::MotionFlags;

#[derive(Args)]
pub struct SiteFlags {
    /// The floor in metres: VDMA LIF, an Open-RMF or Nav2 graph, an openTCS model or a ROS map.
    /// Of an Open-RMF site, give one for each fleet's graph
    #[arg(long, value_name = "FILE", group = "floor")]
    pub layout: Vec<PathBuf>,

    /// Each robot is a disc of this radius [default: a point]
    #[arg(long, value_name = "METRES", requires = "layout", allow_hyphen_values = true)]
    #[arg(value_parser = parse_radius)]
    radius: Option<f64>,

    /// Its top speed [default: 1]
    #[arg(long, value_name = "METRES_PER_SECOND", requires = "layout", allow_hyphen_values = true)]
    speed: Option<f64>,

    /// Robots report their progress along a lane about this often, and can be halted at those points
    #[arg(long, value_name = "METRES", requires = "layout", allow_hyphen_values = true)]
    spacing: Option<f64>,

    /// In place of those, robot models as a YAML file
    #[arg(long, value_name = "FILE", requires = "layout", conflicts_with_all = ["radius", "speed", "spacing"])]
    robots: Option<PathBuf>,

    /// The side of the cells laid over a ROS map [default: what the largest robot needs to turn]
    #[arg(long, value_name = "METRES", requires = "layout", allow_hyphen_values = true)]
    cell: Option<f64>,

    /// A keep-out mask for a ROS map, as its YAML file; give any number
    #[arg(long, value_name = "FILE", requires = "layout")]
    keep_out: Vec<PathBuf>,

    /// Let openTCS's default box of 1 m at a point bar larger robots too
    #[arg(long, requires = "layout")]
    count_default_box: bool,

    /// Make the lane from one node to another a gate; give any number
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], requires = "layout")]
    #[arg(allow_negative_numbers = true)]
    gate: Vec<String>,

    /// Make that lane no gate, whatever the layout says; give any number
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], requires = "layout")]
    #[arg(allow_negative_numbers = true)]
    no_gate: Vec<String>,

    #[arg(skip)]
    referred_files: OnceLock<Vec<PathBuf>>,
}

impl SiteFlags {
    /// The files named, and those that they name in turn.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        let floor = || self.layout.iter().chain(&self.keep_out);
        let find = || floor().flat_map(layout::referred_files).collect();
        let referred = self.referred_files.get_or_init(find);
        floor().chain(&self.robots).chain(referred).map(PathBuf::as_path)
    }

    pub fn layouts(&self) -> Vec<&Path> {
        self.layout.iter().map(PathBuf::as_path).collect()
    }

    /// Reads the layout if there is one, and prints its warnings.
    pub fn read(&self, motion: &MotionFlags) -> Result<Option<SiteFile>, Failure> {
        if self.layout.is_empty() {
            return Ok(None);
        }
        let mut setup = Setup::new(self.models(motion)?);
        setup.cell_size = self.cell;
        setup.keep_out.clone_from(&self.keep_out);
        setup.counts_default_box = self.count_default_box;
        for (nodes, is_gate) in [(&self.gate, true), (&self.no_gate, false)] {
            let (lanes, _) = nodes.as_chunks();
            setup.gates.extend(lanes.iter().map(|[from, to]| GateOverride::new(from, to, is_gate)));
        }
        let file = layout::read_merged_site(&self.layout, &setup)?;
        console::warn(&file.warnings);
        Ok(Some(file))
    }

    fn models(
        &self,
        &MotionFlags { turn_time, acceleration }: &MotionFlags,
    ) -> Result<Vec<Robot>, Failure> {
        match (&self.robots, turn_time) {
            (Some(_), _) if acceleration.is_some() => {
                let message = "a robots file has its own rates; give `acceleration` there, in place of --acceleration";
                return Err(Failure::BadInput(message.into()));
            }
            (Some(path), None) => return Ok(layout::read_robots(path)?),
            (Some(_), Some(_)) => {
                let message =
                    "with --robots, give each model a `turn_rate` in place of --turn-time";
                return Err(Failure::BadInput(message.into()));
            }
            (None, _) => {}
        }
        let radius = self.radius.filter(|&radius| radius > 0.0);
        let mut robot = Robot::new(radius.map_or(Shape::Point, |radius| Shape::Disc { radius }));
        robot.speed = self.speed.unwrap_or(robot.speed);
        robot.turn_rate = turn_time.map_or(robot.turn_rate, |seconds| 90.0 / seconds.abs());
        robot.acceleration = acceleration.unwrap_or(robot.acceleration);
        robot.spacing = self.spacing.unwrap_or(robot.spacing);
        robot.reports_progress = self.spacing.is_some();
        robot.halts_in_lanes = self.spacing.is_some();
        Ok(vec![robot])
    }
}

fn parse_radius(text: &str) -> Result<f64, &'static str> {
    let metres = text.trim().parse().ok().filter(|&value: &f64| value >= 0.0);
    metres.ok_or("must be a number of metres from 0")
}
