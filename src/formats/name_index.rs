//! Finds what a cell of a table names, although spaces round a name come and go in editing.

use std::collections::HashMap;

use super::table::tidy;
use super::text;

pub(super) struct NameIndex<'a, Value> {
    exact: HashMap<&'a str, Value>,
    /// The names that a table would change, as they would be then. `None` if two become alike.
    tidied: HashMap<String, Option<Value>>,
}

impl<'a, Value: Copy> NameIndex<'a, Value> {
    /// Of two with one name, the first counts.
    pub fn new(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Self {
        let mut index = NameIndex { exact: HashMap::new(), tidied: HashMap::new() };
        for (name, value) in entries {
            index.exact.entry(name).or_insert(value);
            let in_table = text::normalise(name);
            let tidied = tidy(&in_table);
            if tidied != name {
                let entry = index.tidied.entry(tidied.to_owned());
                entry.and_modify(|known| *known = None).or_insert(Some(value));
            }
        }
        index
    }

    pub fn len(&self) -> usize {
        self.exact.len()
    }

    pub fn is_empty(&self) -> bool {
        self.exact.is_empty()
    }

    pub fn exact(&self, name: &str) -> Option<Value> {
        self.exact.get(name).copied()
    }

    /// The name letter for letter, or else the only one that is the same but for what is round it.
    pub fn find(&self, cell: &str) -> Option<Value> {
        let tidied = tidy(cell);
        self.exact(cell).or_else(|| self.exact(tidied)).or_else(|| *self.tidied.get(tidied)?)
    }
}
