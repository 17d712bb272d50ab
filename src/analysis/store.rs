//! A set of markings, each packed into as few words as the counts seen so far need.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::{Limits, Stop};
use crate::model::net::Count;

/// The markings found, numbered in the order of their finding.
pub(super) struct MarkingStore {
    layout: MarkingLayout,
    /// All the markings, one after the other.
    words: Vec<u64>,
    /// The numbers of the markings, by the hash of their words.
    table: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// The marking being packed.
    scratch: Vec<u64>,
    limits: Limits,
    /// How many markings have been packed anew, over all changes of layout.
    repacked: usize,
}

/// Where the count of each place lies in a packed marking. No count straddles two words.
struct MarkingLayout {
    fields: Vec<BitField>,
    /// For each bit, the place that it belongs to.
    owners: Vec<u32>,
    /// The number of words in a marking.
    stride: usize,
}

#[derive(Clone, Copy)]
struct BitField {
    word: u32,
    shift: u8,
    width: u8,
}

impl BitField {
    fn mask(self) -> u64 {
        (u64::MAX >> (64 - self.width)) << self.shift
    }

    fn get(self, marking: &[u64]) -> Count {
        ((marking[self.word as usize] & self.mask()) >> self.shift) as Count
    }

    fn set(self, marking: &mut [u64], tokens: Count) {
        let word = &mut marking[self.word as usize];
        *word = (*word & !self.mask()) | ((tokens as u64) << self.shift);
    }
}

/// Widths are powers of two, so that a growing place seldom changes the layout.
fn width_for(tokens: Count) -> u8 {
    (Count::BITS - tokens.leading_zeros()).next_power_of_two() as u8
}

impl MarkingLayout {
    fn new(widths: impl Iterator<Item = u8>) -> Self {
        let mut fields = Vec::new();
        let mut owners = Vec::new();
        for (width, place) in widths.zip(0..) {
            if owners.len() % 64 + usize::from(width) > 64 {
                owners.resize(owners.len().next_multiple_of(64), 0);
            }
            fields.push(BitField {
                word: (owners.len() / 64) as u32,
                shift: (owners.len() % 64) as u8,
                width,
            });
            owners.resize(owners.len() + usize::from(width), place);
        }
        Self { stride: owners.len().div_ceil(64).max(1), fields, owners }
    }

    /// The places that hold a token, in time that does not depend on the number of empty ones.
    fn marked<'a>(&'a self, marking: &'a [u64]) -> impl Iterator<Item = usize> + 'a {
        marking.iter().enumerate().filter(|(_, word)| **word != 0).flat_map(move |(at, &word)| {
            let mut rest = word;
            std::iter::from_fn(move || -> Option<usize> {
                let bit = (rest != 0).then(|| at * 64 + rest.trailing_zeros() as usize)?;
                let place = self.owners[bit] as usize;
                rest &= !self.fields[place].mask();
                Some(place)
            })
        })
    }
}

impl MarkingStore {
    /// What a marking costs besides its words: its share of the table while that grows, and the
    /// explorer's note of how it was reached.
    const OVERHEAD: usize = 28;

    pub fn new(initial: &[Count], limits: Limits) -> Self {
        let layout = MarkingLayout::new(initial.iter().map(|&tokens| width_for(tokens)));
        let mut words = vec![0; layout.stride];
        for (field, &tokens) in layout.fields.iter().zip(initial) {
            field.set(&mut words, tokens);
        }

        let mut store = Self {
            layout,
            words,
            table: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            scratch: Vec::new(),
            limits,
            repacked: 0,
        };
        store.index();
        store
    }

    pub fn len(&self) -> usize {
        self.words.len() / self.layout.stride
    }

    pub fn tokens(&self, state: usize, place: usize) -> Count {
        self.layout.fields[place].get(self.packed(state))
    }

    pub fn marking(&self, state: usize) -> Vec<Count> {
        self.layout.fields.iter().map(|field| field.get(self.packed(state))).collect()
    }

    pub fn marked(&self, state: usize) -> impl Iterator<Item = usize> {
        self.layout.marked(self.packed(state))
    }

    /// Adds the marking that differs from `state` by `changes`, and says whether it was new.
    pub fn insert(&mut self, state: usize, changes: &[(usize, Count)]) -> Result<bool, Stop> {
        let fields = &self.layout.fields;
        if changes.iter().any(|&(place, tokens)| width_for(tokens) > fields[place].width) {
            self.widen(changes)?;
        }

        let stride = self.layout.stride;
        self.scratch.clear();
        self.scratch.extend_from_slice(&self.words[state * stride..][..stride]);
        for &(place, tokens) in changes {
            self.layout.fields[place].set(&mut self.scratch, tokens);
        }

        let hash = self.hasher.hash_one(self.scratch.as_slice());
        if self.table.find(hash, |&known| self.packed(known as usize) == self.scratch).is_some() {
            return Ok(false);
        }

        self.make_room(stride)?;
        let states = self.len();
        if self.words.capacity() < self.words.len() + stride {
            // Doubling could reserve twice the memory bound.
            self.words.reserve_exact((states / 8 + 1) * stride);
        }
        self.words.extend_from_slice(&self.scratch);
        self.enter(states, hash);
        Ok(true)
    }

    fn packed(&self, state: usize) -> &[u64] {
        &self.words[state * self.layout.stride..][..self.layout.stride]
    }

    /// Fails unless there may be one more marking, with each taking `stride` words.
    fn make_room(&self, stride: usize) -> Result<(), Stop> {
        let states = self.table.len() + 1;
        let bytes = states.saturating_mul(stride * size_of::<u64>() + Self::OVERHEAD);
        if states > self.limits.states.min(u32::MAX as usize) {
            Err(Stop::States)
        } else if bytes > self.limits.bytes {
            Err(Stop::Memory)
        } else {
            Ok(())
        }
    }

    /// Changes the layout so that `changes` fit, and packs every marking anew.
    fn widen(&mut self, changes: &[(usize, Count)]) -> Result<(), Stop> {
        let mut widths: Vec<_> = self.layout.fields.iter().map(|field| field.width).collect();
        let mut narrowest = u8::MAX;
        for &(place, tokens) in changes {
            if width_for(tokens) > widths[place] {
                narrowest = narrowest.min(widths[place]);
                widths[place] = width_for(tokens);
            }
        }

        // Places that outgrow their fields one by one would make the repacking quadratic. Once it
        // costs more than the search, all places as narrow as these are widened with them.
        let states = self.len();
        self.repacked += states + 64;
        if self.repacked > 16 * states + 4096 {
            for width in widths.iter_mut().filter(|width| **width <= narrowest) {
                *width *= 2;
            }
        }

        let layout = MarkingLayout::new(widths.into_iter());
        self.make_room(layout.stride)?;
        self.repack(layout);
        Ok(())
    }

    fn repack(&mut self, layout: MarkingLayout) {
        let states = self.len();
        let old = std::mem::replace(&mut self.layout, layout);
        let stride = self.layout.stride;
        self.words.reserve_exact(states * stride - self.words.len());
        self.words.resize(states * stride, 0);

        // Markings only get longer, so they can move in place, from the last to the first.
        for state in (0..states).rev() {
            self.scratch.clear();
            self.scratch.extend_from_slice(&self.words[state * old.stride..][..old.stride]);
            let marking = &mut self.words[state * stride..][..stride];
            marking.fill(0);
            for place in old.marked(&self.scratch) {
                self.layout.fields[place].set(marking, old.fields[place].get(&self.scratch));
            }
        }

        self.index();
    }

    /// Builds the table anew, as the hashes depend on the layout.
    fn index(&mut self) {
        self.table.clear();
        for state in 0..self.len() {
            self.enter(state, self.hasher.hash_one(self.packed(state)));
        }
    }

    fn enter(&mut self, state: usize, hash: u64) {
        let Self { table, words, hasher, layout: MarkingLayout { stride, .. }, .. } = self;
        let rehash = |known: &u32| hasher.hash_one(&words[*known as usize * *stride..][..*stride]);
        table.insert_unique(hash, state as u32, rehash);
    }
}
