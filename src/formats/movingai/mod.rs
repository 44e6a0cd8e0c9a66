//! The `.map` and `.scen` files of the MovingAI benchmarks.
//!
//! ```
//! use socbs::formats::movingai;
//!
//! let map = movingai::parse_map("height 2\nwidth 4\nmap\n....\n@.@@\n")?;
//! let instance = movingai::parse_scenario("0 tiny.map 4 2 0 0 3 0 3", &map, None)?;
//! assert_eq!(instance.tasks().len(), 1);
//! # Ok::<(), socbs::Error>(())
//! ```

mod map;
mod row;
mod scenario;

pub use map::{parse_map, read_map};
pub use scenario::{parse_scenario, parse_scenario_file, read_scenario, read_scenario_file};

use super::{Cause, numbers};
use crate::error::quote;

/// Parses a coordinate or a size, naming the field if it is not one.
fn whole_number(field: &str, name: &str) -> Result<u32, Cause> {
    numbers::whole(field).ok_or_else(|| {
        let expected = format!("a whole number from 0 to {} as the {name}", u32::MAX);
        Cause::unexpected(expected, quote(field))
    })
}

/// Splits a header line into its keyword, in lower case, and the rest.
fn header_words(line: &str) -> (String, &str) {
    let is_separator = |letter: char| letter.is_whitespace() || ",;:=\"'".contains(letter);
    let line = unquote(line);
    let (keyword, rest) = line.split_once(is_separator).unwrap_or((line, ""));
    (keyword.to_ascii_lowercase(), rest.trim_matches(is_separator))
}

/// Drops the quotes that a spreadsheet or a script puts around a field, and the spaces.
fn unquote(field: &str) -> &str {
    field.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '"' | '\''))
}
