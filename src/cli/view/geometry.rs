//! Points of a picture, and SVG path data through them.

pub type Point = [f64; 2];

pub fn distance(from: Point, to: Point) -> f64 {
    (to[0] - from[0]).hypot(to[1] - from[1])
}

/// To two decimals, which keeps the files small.
pub fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

/// SVG path data that joins the points.
pub fn polyline(points: &[Point]) -> String {
    let numbers: Vec<_> =
        points.as_flattened().iter().map(|&value| rounded(value).to_string()).collect();
    format!("M{}", numbers.join(" "))
}
