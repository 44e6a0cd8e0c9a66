//! The distance tables that a map keeps between calls. The least recently used goes first.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::{DistanceTable, TableKind};
use crate::ids::PoseId;

pub(super) type Key = (Arc<[PoseId]>, TableKind);

pub(super) struct TableCache {
    tables: HashMap<Key, (Arc<DistanceTable>, u64)>,
    by_last_use: BTreeMap<u64, Key>,
    uses: u64,
    bytes: usize,
    limit: usize,
}

impl TableCache {
    pub fn new(limit: usize) -> TableCache {
        TableCache {
            tables: HashMap::new(),
            by_last_use: BTreeMap::new(),
            uses: 0,
            bytes: 0,
            limit,
        }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn get(&mut self, key: &Key) -> Option<Arc<DistanceTable>> {
        let (table, last_use) = self.tables.get_mut(key)?;
        self.uses += 1;
        self.by_last_use.remove(&std::mem::replace(last_use, self.uses));
        self.by_last_use.insert(self.uses, key.clone());
        Some(Arc::clone(table))
    }

    pub fn insert(&mut self, key: Key, table: &Arc<DistanceTable>) {
        if !self.tables.contains_key(&key) {
            self.uses += 1;
            self.bytes += table.bytes();
            self.tables.insert(key.clone(), (Arc::clone(table), self.uses));
            self.by_last_use.insert(self.uses, key);
            self.set_limit(self.limit);
        }
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
        while self.bytes > limit
            && let Some((_, oldest)) = self.by_last_use.pop_first()
        {
            self.bytes -= self.tables.remove(&oldest).map_or(0, |(table, _)| table.bytes());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_least_recently_used_table_goes_first() {
        let table = Arc::new(DistanceTable::Narrow(vec![0; 500].into()));
        let key = |location| (Arc::from([PoseId(location)]), TableKind::To);
        let mut cache = TableCache::new(2 * table.bytes());
        cache.insert(key(0), &table);
        cache.insert(key(1), &table);
        cache.get(&key(0));
        cache.insert(key(2), &table);
        assert_eq!(
            [0, 1, 2].map(|location| cache.get(&key(location)).is_some()),
            [true, false, true]
        );
        assert_eq!(cache.bytes(), 2 * table.bytes());
    }
}
