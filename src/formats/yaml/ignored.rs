//! Keys that a reader passes over. Any of them may be a rule that its author expects a plan to keep.

use std::collections::HashMap;

use super::node::Node;
use crate::error::quote;
use crate::formats::{Warning, WarningKind};

/// Counts each key once for each part of the file, so that a fleet gives one warning, not thousands.
#[derive(Default)]
pub(super) struct IgnoredKeys {
    sightings: Vec<Sighting>,
    /// Where in `sightings` each part and key, in lower case, is.
    indices: HashMap<(&'static str, String), usize>,
}

struct Sighting {
    part: &'static str,
    key: String,
    first_line: usize,
    count: usize,
}

impl IgnoredKeys {
    /// Notes the keys of a mapping other than those `read`. `part` is where a message says it is.
    pub fn note(&mut self, mapping: &Node, part: &'static str, read: &[&str]) {
        for [key, _] in mapping.entries(part).unwrap_or_default() {
            if read.iter().any(|known| key.is_word(known)) {
                continue;
            }
            let text = key.text().map_or_else(|| key.describe(), str::to_owned);
            let next = self.sightings.len();
            let index = *self.indices.entry((part, text.to_ascii_lowercase())).or_insert(next);
            if index == next {
                self.sightings.push(Sighting { part, key: text, first_line: key.line, count: 0 });
            }
            self.sightings[index].count += 1;
        }
    }

    pub fn into_warnings(mut self) -> Vec<Warning> {
        self.sightings.sort_by_key(|sighting| sighting.first_line);
        self.sightings.iter().map(Sighting::to_warning).collect()
    }
}

impl Sighting {
    fn to_warning(&self) -> Warning {
        let Sighting { part, key, first_line, count } = self;
        let times = if *count == 1 { String::new() } else { format!(" ({count} times)") };
        let message = format!("the key {} {part} is ignored{times}", quote(key));
        Warning::new(WarningKind::IgnoredKey, message).about_key(key).at_line(*first_line)
    }
}
