//! A grid of line plots under one legend, as SVG.

use super::scale::{Axis, Scale};
use crate::markup::{escape, shorten};

const TITLE_LETTERS: usize = 46;
const MARGIN: f64 = 24.0;
const LINE_HEIGHT: f64 = 19.0;
/// A generous mean, since only the viewer knows the font.
const LETTER_WIDTH: f64 = 7.0;
const PANEL_WIDTH: f64 = 460.0;
const PANEL_HEIGHT: f64 = 330.0;
/// The edges of the plotting area within a panel.
const LEFT: f64 = 76.0;
const RIGHT: f64 = PANEL_WIDTH - 24.0;
const TOP: f64 = 58.0;
const BOTTOM: f64 = PANEL_HEIGHT - 52.0;
const MIN_COLUMNS: usize = 2;
const MAX_COLUMNS: usize = 4;

/// From Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000"];
/// A circle, a square, a triangle and a diamond. With the colours they make 28 styles.
const SHAPES: [&str; 4] = [
    "m-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0",
    "m-4-4h8v8h-8z",
    "m0-5.5l5.5 10h-11z",
    "m0-6l6 6-6 6-6-6z",
];
const STYLE: &str = "text{font:12px sans-serif;fill:#444}.title{font-size:18px}.heading{font-size:13px}\
    .title,.heading{font-weight:bold;fill:#111}.middle{text-anchor:middle}.end{text-anchor:end}";

type Point = (f64, f64);

pub struct Chart {
    pub title: &'static str,
    pub notes: Vec<String>,
    pub legend: Vec<String>,
    pub rows: Vec<Vec<Panel>>,
}

pub struct Panel {
    pub title: String,
    pub subtitle: String,
    pub x_label: &'static str,
    pub y_label: &'static str,
    pub x_axis: Axis,
    pub series: Vec<Series>,
}

pub struct Series {
    /// Its place in the legend, which sets its colour and shape.
    pub entry: usize,
    /// `None` breaks the line.
    pub points: Vec<Option<Point>>,
    /// Whether every point gets a marker, or only the ends.
    pub is_marked: bool,
}

impl Chart {
    pub fn to_svg(&self) -> String {
        let rows: Vec<&[Panel]> =
            self.rows.iter().flat_map(|row| row.chunks(MAX_COLUMNS)).collect();
        let columns = rows.iter().map(|row| row.len()).fold(MIN_COLUMNS, usize::max);
        let width = columns as f64 * PANEL_WIDTH;
        let mut y = 34.0;
        let mut body = text((MARGIN, y), "title", self.title);
        for note in &self.notes {
            y += LINE_HEIGHT;
            body += &text((MARGIN, y), "note", note);
        }
        y += 1.5 * LINE_HEIGHT;
        let mut x = MARGIN;
        for (entry, label) in self.legend.iter().enumerate() {
            let length = 48.0 + LETTER_WIDTH * label.len() as f64;
            if x + length > width {
                (x, y) = (MARGIN, y + LINE_HEIGHT);
            }
            body += &line(&[(x, y - 4.0), (x + 24.0, y - 4.0)], colour(entry), 2);
            body += &marker((x + 12.0, y - 4.0), entry);
            body += &text((x + 30.0, y), "legend", label);
            x += length;
        }
        y += LINE_HEIGHT / 2.0;
        for row in rows {
            for (column, panel) in row.iter().enumerate() {
                let x = column as f64 * PANEL_WIDTH;
                body += &format!("<g transform='translate({x} {y})'>\n{}</g>\n", panel.to_svg());
            }
            y += PANEL_HEIGHT;
        }
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{y}' \
             viewBox='0 0 {width} {y}' role='img'>\n<title>{}</title>\n<style>{STYLE}</style>\n\
             <rect width='100%' height='100%' fill='#fff'/>\n{body}</svg>\n",
            escape(self.title)
        )
    }
}

impl Panel {
    fn to_svg(&self) -> String {
        let centre = ((LEFT + RIGHT) / 2.0, (TOP + BOTTOM) / 2.0);
        let mut svg = text((LEFT, TOP - 30.0), "heading", &shorten(&self.title, TITLE_LETTERS));
        svg += &text((LEFT, TOP - 13.0), "note", &self.subtitle);
        let points = || self.series.iter().flat_map(|series| series.points.iter().flatten());
        if points().next().is_none() {
            return svg + &text(centre, "middle", "No scenario was solved by every variant.");
        }
        let across = Scale::fit(&self.x_axis, points().map(|point| point.0));
        let upward = Scale::fit(&Axis::Linear, points().map(|point| point.1));
        let to_x = |value| LEFT + (RIGHT - LEFT) * across.position(value);
        let to_y = |value| BOTTOM - (BOTTOM - TOP) * upward.position(value);

        for (value, label) in &upward.ticks {
            let y = to_y(*value);
            svg += &line(&[(LEFT, y), (RIGHT, y)], "#e4e4e4", 1);
            svg += &text((LEFT - 7.0, y + 4.0), "end", label);
        }
        let mut free_from = 0.0;
        for (value, label) in &across.ticks {
            let (x, reach) = (to_x(*value), LETTER_WIDTH * (label.len() + 1) as f64 / 2.0);
            svg += &line(&[(x, BOTTOM), (x, BOTTOM + 5.0)], "#777", 1);
            if x - reach >= free_from {
                svg += &text((x, BOTTOM + 19.0), "middle", label);
                free_from = x + reach;
            }
        }
        svg += &line(&[(LEFT, BOTTOM), (RIGHT, BOTTOM)], "#777", 1);
        svg += &text((centre.0, BOTTOM + 38.0), "middle", self.x_label);
        let label = text((-centre.1, MARGIN + 4.0), "middle", self.y_label);
        svg += &format!("<g transform='rotate(-90)'>{label}</g>\n");

        for series in &self.series {
            for stretch in series.points.split(Option::is_none) {
                let places: Vec<Point> =
                    stretch.iter().flatten().map(|&(x, y)| (to_x(x), to_y(y))).collect();
                svg += &line(&places, colour(series.entry), 2);
                for (index, &place) in places.iter().enumerate() {
                    if series.is_marked || index == 0 || index + 1 == places.len() {
                        svg += &marker(place, series.entry);
                    }
                }
            }
        }
        svg
    }
}

fn colour(entry: usize) -> &'static str {
    COLOURS[entry % COLOURS.len()]
}

fn line(points: &[Point], colour: &str, width: u32) -> String {
    let points: Vec<String> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    let points = points.join(" ");
    format!(
        "<polyline points='{points}' fill='none' stroke='{colour}' stroke-width='{width}' stroke-linejoin='round'/>\n"
    )
}

fn marker((x, y): Point, entry: usize) -> String {
    let (shape, colour) = (SHAPES[entry % SHAPES.len()], colour(entry));
    format!("<path d='M{x:.1} {y:.1}{shape}' fill='{colour}' stroke='#fff'/>\n")
}

fn text((x, y): Point, class: &str, words: &str) -> String {
    format!("<text x='{x:.1}' y='{y:.1}' class='{class}'>{}</text>\n", escape(words))
}
