//! Keeping made-up names apart.

use hashbrown::hash_map::EntryRef;
use hashbrown::{DefaultHashBuilder, HashMap};
use indexmap::IndexMap;

/// A map that keeps its entries in order. Files tend to mention neighbours together, so in a large
/// model it misses the processor's caches far less than a plain hash map.
pub(crate) type OrderedMap<K, V> = IndexMap<K, V, DefaultHashBuilder>;

/// The names in use in one namespace, each with the last number tried after it.
#[derive(Default)]
pub(crate) struct Namespace {
    taken: HashMap<String, usize>,
}

impl Namespace {
    /// Takes `wanted` if it is free, and otherwise the first free of `wanted_2`, `wanted_3`, …
    pub fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.to_owned();
        let mut number = match self.taken.entry_ref(wanted) {
            EntryRef::Occupied(last) => *last.get(),
            EntryRef::Vacant(free) => {
                free.insert(1);
                return name;
            }
        };

        // Going on from the last number keeps many claims of one name from being quadratic.
        while self.taken.contains_key(&name) {
            number += 1;
            name = format!("{wanted}_{number}");
        }
        self.taken.insert(wanted.to_owned(), number);
        self.reserve(&name);
        name
    }

    /// Keeps `name` from being claimed.
    pub fn reserve(&mut self, name: &str) {
        self.taken.entry_ref(name).or_insert(1);
    }

    /// Claims a name for each of `names`. Those that `repair` leaves alone choose first, so a
    /// repaired name never displaces a legal one.
    pub fn claim_all(&mut self, names: &[&str], repair: impl Fn(&str) -> String) -> Vec<String> {
        self.taken.reserve(names.len());
        let mut claimed: Vec<_> = names.iter().map(|name| repair(name)).collect();

        let (legal, repaired): (Vec<_>, Vec<_>) =
            (0..names.len()).partition(|&at| claimed[at] == names[at]);
        for at in legal.into_iter().chain(repaired) {
            claimed[at] = self.claim(&claimed[at]);
        }
        claimed
    }
}
