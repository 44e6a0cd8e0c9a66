//! Generated maps and tasks, so that the benchmarks run without any download.

use socbs::{Cell, Ending, Instance, Job, LocationId, Map, Stop, Task};

/// Blocks of uneven size between streets, with some open squares.
pub fn city(side: u32) -> Map {
    const PITCH: u32 = 16;
    Map::grid(side, side, |Cell { x, y }| {
        let mut block = fastrand::Rng::with_seed(u64::from(y / PITCH * side + x / PITCH));
        let is_square = block.u8(..5) == 0;
        is_square || x % PITCH < block.u32(3..10) || y % PITCH < block.u32(3..10)
    })
    .expect("a valid size")
}

/// Racks of 10 by 2 cells between aisles, with an open hall at either end.
pub fn warehouse(columns: u32, rows: u32, aisle: u32) -> Map {
    const HALL: u32 = 25;
    let (across, down) = (10 + aisle, 2 + aisle);
    let racks = HALL..HALL + columns * across - aisle;
    Map::grid(racks.end + HALL, rows * down + aisle, |Cell { x, y }| {
        !racks.contains(&x) || (x - HALL) % across >= 10 || y % down < aisle
    })
    .expect("a valid size")
}

/// Square rooms, so many cells apart, with a door in the middle of each wall.
pub fn rooms(side: u32, spacing: u32) -> Map {
    let is_free = |Cell { x, y }| match (x % spacing, y % spacing) {
        (0, along) | (along, 0) => along == spacing / 2,
        _ => true,
    };
    Map::grid(side, side, is_free).expect("a valid size")
}

/// A square with `percent` of its cells blocked at random.
pub fn scattered(side: u32, percent: u8) -> Map {
    let mut random = fastrand::Rng::with_seed(1);
    Map::grid(side, side, |_| random.u8(..100) >= percent).expect("a valid size")
}

/// Distinct starts and goals in the largest connected part of a two-way map.
pub fn random_tasks(map: &Map, agents: usize, seed: u64) -> Instance {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut starts = largest_part(map);
    let mut goals = starts.clone();
    random.shuffle(&mut starts);
    random.shuffle(&mut goals);
    let tasks =
        starts.into_iter().zip(goals).take(agents).map(|(start, goal)| Task { start, goal });
    Instance::new(map, tasks.collect()).expect("distinct starts and goals")
}

/// Stops by turns at a shelf for 2 and at one of 16 stations for 5, on a warehouse grid.
pub fn station_jobs(map: &Map, robots: usize, stops: usize, seed: u64) -> Vec<Job> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut starts = largest_part(map);
    starts.sort_unstable();
    let cell = |at: &LocationId| map.cell_of(*at).expect("a grid");
    let rows = cell(&starts[0]).y + 1..cell(&starts[starts.len() - 1]).y;
    let is_shelf = |at: &LocationId| {
        let Cell { x, y } = cell(at);
        rows.contains(&y)
            && [y - 1, y + 1].iter().any(|&y| map.location_at(Cell { x, y }).is_none())
    };
    let shelves: Vec<LocationId> = starts.iter().copied().filter(is_shelf).collect();
    let columns = || starts.iter().map(|at| cell(at).x);
    let mut stations = Vec::new();
    for side in [columns().min(), columns().max()] {
        let wall: Vec<_> = starts.iter().filter(|at| Some(cell(at).x) == side).collect();
        stations.extend((0..8).map(|index| *wall[(2 * index + 1) * wall.len() / 16]));
    }
    random.shuffle(&mut starts);
    let mut stop = |index: usize| {
        let (places, dwell) = [(&shelves, 2.0), (&stations, 5.0)][index % 2];
        Stop::at(places[random.usize(..places.len())]).lasting(dwell)
    };
    let job = |&start: &LocationId| Job::new(start, (0..stops).map(&mut stop), Ending::Rest);
    starts[..robots].iter().map(job).collect()
}

pub fn largest_part(map: &Map) -> Vec<LocationId> {
    let mut neighbours = vec![Vec::new(); map.location_count()];
    for edge in map.edges() {
        neighbours[edge.from.index()].push(edge.to);
    }
    let mut seen = vec![false; neighbours.len()];
    let mut flood = |root: u32| {
        let (mut part, mut stack) = (Vec::new(), vec![LocationId(root)]);
        while let Some(location) = stack.pop() {
            if !std::mem::replace(&mut seen[location.index()], true) {
                part.push(location);
                stack.extend(&neighbours[location.index()]);
            }
        }
        part
    };
    (0..map.location_count() as u32).map(&mut flood).max_by_key(Vec::len).unwrap_or_default()
}
