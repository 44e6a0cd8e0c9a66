//! Positions for a graph that has none, so that distances in the picture resemble numbers of hops.
//!
//! This is stress minimisation by stochastic gradient descent. Only distances to some landmarks
//! count, which keeps the work in proportion to the size of the graph.

use std::collections::VecDeque;

use socbs::Map;

use super::geometry::{Point, distance};

const ROUNDS: i32 = 30;
/// About how many distances are kept.
const DISTANCE_BUDGET: usize = 1 << 19;

struct Landmark {
    location: usize,
    hops: Vec<u32>,
}

pub fn arrange(map: &Map) -> Vec<Point> {
    let mut landmarks = choose_landmarks(map);
    let is_landmark =
        |landmarks: &[Landmark], location| landmarks.iter().any(|it| it.location == location);
    let mut random = fastrand::Rng::with_seed(0);
    let mut points = vec![[0.0; 2]; map.location_count()];
    let diameter =
        landmarks.iter().flat_map(|it| &it.hops).max().map_or(1.0, |&hops| f64::from(hops.max(1)));
    points.fill_with(|| [random.f64(), random.f64()].map(|share| share * diameter));
    // From steps that satisfy even the longest distance at once, down to nudges.
    let rates = (0..ROUNDS).map(|round| {
        let first = diameter * diameter;
        first * (0.1 / first).powf(f64::from(round) / f64::from(ROUNDS - 1))
    });
    let (mut fixed, free): (Vec<usize>, Vec<usize>) =
        (0..points.len()).partition(|&location| is_landmark(&landmarks, location));
    for rate in rates.clone() {
        random.shuffle(&mut fixed);
        for &location in &fixed {
            random.shuffle(&mut landmarks);
            pull(&mut points, location, &landmarks, rate);
        }
    }
    for location in free {
        rates.clone().for_each(|rate| pull(&mut points, location, &landmarks, rate));
    }
    lay_flat(&mut points);
    points
}

/// Moves a location toward its proper distance from each landmark; near ones count for more.
fn pull(points: &mut [Point], location: usize, landmarks: &[Landmark], rate: f64) {
    for landmark in landmarks.iter().filter(|landmark| landmark.location != location) {
        let (here, anchor) = (points[location], points[landmark.location]);
        let wanted = f64::from(landmark.hops[location]);
        let excess = 1.0 - wanted / distance(here, anchor).max(1e-9);
        let share = excess * (rate / (wanted * wanted)).min(1.0) / 2.0;
        points[location] = [0, 1].map(|axis| here[axis] + share * (anchor[axis] - here[axis]));
    }
}

/// Each is as far as can be from the ones before. In a small graph every location is one.
fn choose_landmarks(map: &Map) -> Vec<Landmark> {
    let count = map.location_count();
    let mut neighbours = vec![Vec::new(); count];
    for edge in map.edges() {
        neighbours[edge.from.index()].push(edge.to.index());
        neighbours[edge.to.index()].push(edge.from.index());
    }
    let mut nearest = vec![u32::MAX; count];
    let mut landmarks = Vec::new();
    for _ in 0..(DISTANCE_BUDGET / count.max(1)).max(8).min(count) {
        let location = (0..count).max_by_key(|&location| nearest[location]).unwrap_or(0);
        let hops = hops_from(location, &neighbours);
        nearest.iter_mut().zip(&hops).for_each(|(nearest, &hops)| *nearest = hops.min(*nearest));
        landmarks.push(Landmark { location, hops });
    }
    // Separate parts of the graph lie a little further apart than any two joined locations.
    let all = landmarks.iter().flat_map(|it| &it.hops);
    let apart = all.filter(|&&hops| hops != u32::MAX).max().unwrap_or(&0) + 1;
    landmarks.iter_mut().flat_map(|it| &mut it.hops).for_each(|hops| *hops = apart.min(*hops));
    landmarks
}

fn hops_from(source: usize, neighbours: &[Vec<usize>]) -> Vec<u32> {
    let mut hops = vec![u32::MAX; neighbours.len()];
    hops[source] = 0;
    let mut queue = VecDeque::from([source]);
    while let Some(location) = queue.pop_front() {
        for &next in &neighbours[location] {
            if hops[next] == u32::MAX {
                hops[next] = hops[location] + 1;
                queue.push_back(next);
            }
        }
    }
    hops
}

/// Turns the picture so that its long axis runs across the screen.
fn lay_flat(points: &mut [Point]) {
    let mean = [0, 1]
        .map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
    let moment = |first: usize, second: usize| -> f64 {
        points
            .iter()
            .map(|point| (point[first] - mean[first]) * (point[second] - mean[second]))
            .sum()
    };
    let (sine, cosine) = ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
    for [x, y] in points {
        (*x, *y) = (*x * cosine + *y * sine, *y * cosine - *x * sine);
    }
}
