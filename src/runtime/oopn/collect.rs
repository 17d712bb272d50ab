//! Dropping the objects that the initial object cannot reach.
//!
//! One that no token refers to goes at the end of the event. Those that only refer to each other are
//! found by a walk, whose cost is spread over as many events as it has steps.

use std::collections::HashSet;

use super::slab::Id;
use super::world::{NetInstance, Object, World};

/// The fewest events between two walks.
pub(super) const SHORTEST_PERIOD: usize = 1_000;

impl World {
    /// To be called after each event.
    pub fn collect(&mut self) {
        self.until_collection -= 1;
        if self.until_collection == 0 {
            let (reached, work) = self.reachable();
            let lost: Vec<_> = self.objects.ids().filter(|id| !reached.contains(id)).collect();
            for id in lost {
                self.discard(id);
            }
            self.until_collection = work.max(SHORTEST_PERIOD);
        }
        self.drop_orphans();
    }

    /// Drops the objects that no token refers to. Dropping one may orphan more.
    pub fn drop_orphans(&mut self) {
        while let Some(orphan) = self.next_orphan() {
            self.discard(orphan);
        }
    }

    /// The lock must be free again before the orphan goes, as its tokens report orphans too.
    fn next_orphan(&self) -> Option<Id> {
        self.orphans.lock().ok()?.pop()
    }

    fn discard(&mut self, id: Id) {
        for net in self.objects.remove(id).into_iter().flat_map(|object| object.nets) {
            self.destroy(net);
        }
    }

    /// The objects within reach, and how many nets and tokens they have.
    fn reachable(&self) -> (HashSet<Id>, usize) {
        let mut reached = HashSet::new();
        let mut pending = vec![&self.initial];
        let mut work = 0;

        while let Some(token) = pending.pop() {
            work += 1;
            token.for_each_object(&mut |id| {
                if !reached.insert(id) {
                    return;
                }

                let Object { items, nets, .. } = &self.objects[id];
                pending.extend(items);
                for NetInstance { places, firings, .. } in nets.iter().map(|&net| &self.nets[net]) {
                    work += 1 + places.len() + firings.len();
                    let entries = places.iter().flat_map(|place| &place.entries);
                    pending.extend(entries.map(|entry| &entry.token));
                    pending
                        .extend(firings.iter().flat_map(|&id| &self.firings[id].slots).flatten());
                }
            });
        }

        (reached, work)
    }
}
