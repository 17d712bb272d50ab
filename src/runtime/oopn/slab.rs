//! Storage whose cells are used again, with ids that never come to mean something else.

use std::ops::{Index, IndexMut};

/// A cell, and which of its occupants is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id {
    cell: u32,
    generation: u32,
}

pub(super) struct Slab<T> {
    cells: Vec<(u32, Option<T>)>,
    free: Vec<u32>,
    len: usize,
}

impl<T> Slab<T> {
    pub fn new() -> Self {
        Self { cells: Vec::new(), free: Vec::new(), len: 0 }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// Stores what `make` gives for the new id.
    pub fn insert(&mut self, make: impl FnOnce(Id) -> T) -> Id {
        let cell = self.free.pop().unwrap_or_else(|| {
            self.cells.push((0, None));
            self.cells.len() as u32 - 1
        });
        let (generation, value) = &mut self.cells[cell as usize];
        let id = Id { cell, generation: *generation };
        *value = Some(make(id));
        self.len += 1;
        id
    }

    pub fn remove(&mut self, id: Id) -> Option<T> {
        self.get(id)?;
        let (generation, value) = &mut self.cells[id.cell as usize];

        // A cell whose generations are used up is retired.
        if *generation < u32::MAX {
            *generation += 1;
            self.free.push(id.cell);
        }
        self.len -= 1;
        value.take()
    }

    pub fn get(&self, id: Id) -> Option<&T> {
        let (generation, value) = &self.cells[id.cell as usize];
        value.as_ref().filter(|_| *generation == id.generation)
    }

    pub fn get_mut(&mut self, id: Id) -> Option<&mut T> {
        let (generation, value) = &mut self.cells[id.cell as usize];
        value.as_mut().filter(|_| *generation == id.generation)
    }

    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        let filled = (0..).zip(&self.cells).filter(|(_, (_, value))| value.is_some());
        filled.map(|(cell, &(generation, _))| Id { cell, generation })
    }
}

impl<T> Index<Id> for Slab<T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        self.get(id).expect("only what is alive is indexed")
    }
}

impl<T> IndexMut<Id> for Slab<T> {
    fn index_mut(&mut self, id: Id) -> &mut T {
        self.get_mut(id).expect("only what is alive is indexed")
    }
}
