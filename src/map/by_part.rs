//! What the rules say of each location and edge, for looking up while a map is compiled.

use super::part::Part;

/// Entries in order of their parts' first locations. A compiler goes through the locations in that
/// order too, so unlike a hash table this is read from the cache.
pub(super) struct ByPart<Value> {
    entries: Vec<(Part, Value)>,
    /// By location, where its entries begin, and then the end of the last.
    starts: Vec<usize>,
}

impl<Value> ByPart<Value> {
    /// The values of a part, in the order in which they were given.
    pub fn all(&self, part: Part) -> impl Iterator<Item = &Value> {
        let first = part.ends()[0].index();
        let row = match self.starts.get(first..first + 2) {
            Some(&[start, end]) => &self.entries[start..end],
            _ => &[],
        };
        let from = row.partition_point(|(own, _)| *own < part);
        row[from..].iter().take_while(move |(own, _)| *own == part).map(|(_, value)| value)
    }

    /// A later rule replaces an earlier one.
    pub fn last(&self, part: Part) -> Option<&Value> {
        self.all(part).last()
    }

    pub fn contains(&self, part: Part) -> bool {
        self.all(part).next().is_some()
    }
}

impl<Value> FromIterator<(Part, Value)> for ByPart<Value> {
    fn from_iter<Entries: IntoIterator<Item = (Part, Value)>>(entries: Entries) -> Self {
        let mut entries = Vec::from_iter(entries);
        entries.sort_by_key(|(part, _)| (part.ends()[0], *part));
        let mut starts = Vec::new();
        for (index, (part, _)) in entries.iter().enumerate() {
            starts.resize(part.ends()[0].index() + 1, index);
        }
        starts.push(entries.len());
        ByPart { entries, starts }
    }
}
