//! A grid as a site would have it: a layout in metres, with uneven lanes and robots that turn.

use socbs::site::{Lane, Layout, Node, Robot, Shape, Site};
use socbs::{Ending, Instance, Job, LocationId, Map, Stop};

/// Each row and each column is shifted by up to this many metres from its place, 1 m from the next.
const UNEVENNESS: f64 = 0.08;

/// For discs of 0.4 m that drive at 1 m/s and take 1 s for a quarter turn. Locations keep their numbers.
pub fn uneven(grid: &Map) -> Map {
    let mut random = fastrand::Rng::with_seed(1);
    let (width, height) = grid.grid_size().expect("a grid");
    let mut shifted = |place: u32| f64::from(place) + UNEVENNESS * (2.0 * random.f64() - 1.0);
    let columns = Vec::from_iter((0..width).map(&mut shifted));
    let rows = Vec::from_iter((0..height).map(&mut shifted));
    let mut layout = Layout::default();
    for location in (0..grid.location_count() as u32).map(LocationId) {
        let cell = grid.cell_of(location).expect("a grid");
        let position = [columns[cell.x as usize], rows[cell.y as usize]];
        layout.add_node(Node::new(format!("{}:{}", cell.x, cell.y), position));
    }
    layout.lanes.extend(grid.edges().map(|edge| Lane::new(edge.from, edge.to)));
    let mut robot = Robot::new(Shape::Disc { radius: 0.4 });
    robot.turn_rate = 90.0;
    Site::new(layout, vec![robot]).expect("a valid layout").map().clone()
}

/// The same trips on that layout, each with a dwell of 1 s.
pub fn twin(trips: &Instance, ending: &Ending) -> Instance {
    let jobs = trips
        .tasks()
        .iter()
        .map(|task| Job::new(task.start, [Stop::at(task.goal).lasting(1.0)], ending.clone()));
    Instance::with_jobs(&uneven(trips.map()), jobs.collect()).expect("valid jobs")
}
