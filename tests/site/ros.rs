//! What ROS maps mean, as their own tools read them.

use std::fs;

use image::{ImageFormat, Rgba, RgbaImage};
use socbs::formats::layout::{LayoutFile, Setup, read_layout, read_site};
use socbs::formats::{FormatError, stops};
use socbs::site::{Robot, Shape};
use tempfile::TempDir;

const KEYS: &str =
    "resolution: 1\norigin: [0, 0, 0]\nnegate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196\n";
const OPEN_ROW: &[u8] = b"P2 4 1 255 254 254 254 254\n";

/// A map and its masks, for discs of radius 0.5. With [`KEYS`], each pixel is one cell.
struct Maps {
    folder: TempDir,
    setup: Setup,
}

impl Maps {
    fn new(image: &[u8], keys: &str) -> Maps {
        let setup = Setup::new(vec![Robot::new(Shape::Disc { radius: 0.5 })]);
        let maps = Maps { folder: tempfile::tempdir().unwrap(), setup };
        maps.write("map", image, keys);
        maps
    }

    fn masked(mut self, image: &[u8], keys: &str) -> Maps {
        self.write("mask", image, keys);
        self.setup.keep_out.push(self.folder.path().join("mask.yaml"));
        self
    }

    fn write(&self, name: &str, image: &[u8], keys: &str) {
        let path = self.folder.path().join(name);
        fs::write(&path, image).unwrap();
        fs::write(path.with_extension("yaml"), format!("image: {name}\n{keys}")).unwrap();
    }

    fn try_read(&self) -> Result<LayoutFile, FormatError> {
        read_layout(self.folder.path().join("map.yaml"), &self.setup)
    }

    /// `warnings` has a part of each, in order.
    #[track_caller]
    fn expect(&self, nodes: &str, warnings: &[&str]) -> LayoutFile {
        let file = self.try_read().unwrap();
        let names = Vec::from_iter(file.layout.nodes.iter().map(|node| node.name.as_str()));
        assert_eq!(names.join(" "), nodes);
        assert_eq!(file.warnings.len(), warnings.len(), "{:?}", file.warnings);
        for (warning, part) in file.warnings.iter().zip(warnings) {
            assert!(warning.to_string().contains(part), "{warning}");
        }
        file
    }
}

fn row_of(pixels: [[u8; 4]; 4], format: ImageFormat) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = RgbaImage::from_fn(4, 1, |x, _| Rgba(pixels[x as usize]));
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn open_floor(side: usize) -> Maps {
    let image = [format!("P5 {side} {side} 255\n").into_bytes(), vec![254; side * side]].concat();
    Maps::new(&image, KEYS)
}

#[test]
fn the_yaw_of_an_origin_turns_neither_a_map_nor_a_mask() {
    let turned = KEYS.replace("0, 0]", "0, 1.5708]");
    let file = Maps::new(OPEN_ROW, &turned).expect("0:0 1:0 2:0 3:0", &["yaw"]);
    assert_eq!(file.layout.nodes[3].position, [3.5, 0.5]);
    let mask = b"P2 4 1 255 254 0 254 254\n";
    Maps::new(OPEN_ROW, &turned).masked(mask, KEYS).expect("0:0 2:0 3:0", &["map.yaml\")"]);
    Maps::new(OPEN_ROW, KEYS).masked(mask, &turned).expect("0:0 2:0 3:0", &["mask.yaml\")"]);
}

#[test]
fn only_the_occupied_pixels_of_a_mask_keep_robots_out() {
    let masked = |image: &[u8], keys: &str| Maps::new(OPEN_ROW, KEYS).masked(image, keys);
    let greys = b"P2 4 1 255 205 120 89 254\n";
    masked(greys, KEYS).expect("0:0 1:0 3:0", &[]);
    masked(greys, &KEYS.replace("0.196", "0.25")).expect("0:0 1:0 3:0", &[]);
    masked(greys, &format!("{KEYS}mode: scale")).expect("0:0 1:0 3:0", &["only a cost"]);
    masked(greys, &KEYS.replace("negate: 0", "negate: 1")).expect("1:0 2:0", &[]);
    masked(greys, &KEYS.replace("occupied_thresh: 0.65\n", "")).expect("3:0", &[]);
    masked(b"P2 4 1 255 255 99 100 0\n", &format!("{KEYS}mode: raw"))
        .expect("0:0 1:0 3:0", &["only a cost"]);
    let transparent = [[0, 0, 0, 0], [0, 0, 0, 254], [0, 0, 0, 255], [255; 4]];
    masked(&row_of(transparent, ImageFormat::Png), KEYS).expect("0:0 1:0 3:0", &[]);
}

#[test]
fn a_mask_has_its_own_origin_and_is_warned_of_if_it_does_nothing() {
    let at = |x: &str| KEYS.replace("[0,", &format!("[{x},"));
    let masked = |keys: &str| Maps::new(OPEN_ROW, KEYS).masked(b"P2 1 1 255 0\n", keys);
    masked(&at("1.5")).expect("0:0 3:0", &[]);
    masked(&at("-1")).expect("0:0 1:0 2:0 3:0", &["no occupied pixel"]);
}

#[test]
fn a_map_keeps_robots_off_all_that_any_release_of_nav2_would() {
    let [white, pink, yellow] = [[255; 4], [255, 150, 255, 255], [255, 255, 0, 255]];
    let colours = row_of([white, pink, yellow, [255, 255, 255, 254]], ImageFormat::Png);
    Maps::new(&colours, KEYS).expect("0:0", &["colours"]);
    Maps::new(b"P2 2 1 255 254 180\n", &format!("{KEYS}mode: scale")).expect("0:0", &["greys"]);
}

#[test]
fn a_key_that_nav2_does_not_read_is_warned_of() {
    Maps::new(b"P2 1 1 255 254\n", &format!("{KEYS}negated: 1")).expect("0:0", &["\"negated\""]);
}

#[test]
fn a_bmp_and_a_plain_pgm_with_comments_are_read() {
    let bmp = row_of([[255; 4], [0, 0, 0, 255], [255; 4], [255; 4]], ImageFormat::Bmp);
    let pgm = b"P2\r\n4 1\r\n255\r\n# after the header\r\n254 0 # 7 7\r\n254 254\r\n";
    for image in [&bmp[..], pgm] {
        Maps::new(image, KEYS).expect("0:0 2:0 3:0", &[]);
    }
}

#[test]
fn x_and_y_of_a_stops_file_are_a_cell() {
    let maps = Maps::new(OPEN_ROW, &KEYS.replace("[0,", "[-0.5,").replace("0, 0]", "-0.5, 0]"));
    let file = read_site(maps.folder.path().join("map.yaml"), &maps.setup).unwrap();
    let read = |row: &str| {
        stops::parse_stops(&format!("robot,x,y\n{row}"), file.site.map(), &file.names, None)
    };
    assert_eq!(file.names.location(read("r,2,0").unwrap().instance.jobs()[0].start), "2:0");
    assert!(read("r,2.1,0").unwrap_err().to_string().contains("a whole number"));
}

#[test]
fn cells_that_are_too_fine_are_refused_before_any_is_built() {
    let tug = Robot::new(Shape::Rectangle { length: 0.8, width: 0.6 });
    let disc = Robot::new(Shape::Disc { radius: 0.3 });
    for (side, cell_size, robots, part) in [
        (40, 0.02, vec![disc.clone()], "2000 by 2000"),
        (40, 0.04, vec![disc.clone()], " GB"),
        (36, 0.1, vec![disc.clone()], "million overlaps"),
        (12, 0.1, vec![tug.clone()], "within reach"),
        (500, 1.0, vec![tug; 8], " GB"),
    ] {
        let mut maps = open_floor(side);
        maps.setup.robots = robots;
        maps.setup.cell_size = Some(cell_size);
        let message = maps.try_read().map(drop).unwrap_err().to_string();
        assert!(message.contains(part), "{message}");
        assert!(message.contains("--cell (`Setup::cell_size`)"), "{message}");
    }
}

#[test]
fn the_estimate_counts_only_the_free_floor() {
    // One aisle a metre wide, on a map that would be refused if it were all free.
    let rows = [vec![254; 40], vec![0; 39 * 40]].concat();
    let mut maps = Maps::new(&[b"P5 40 40 255\n", &rows[..]].concat(), KEYS);
    maps.setup.robots = vec![Robot::new(Shape::Disc { radius: 0.3 })];
    maps.setup.cell_size = Some(0.1);
    assert_eq!(maps.try_read().unwrap().layout.nodes.len(), 394 * 4);
}
