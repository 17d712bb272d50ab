//! One model, partitioned over several processes.
//!
//! Every process builds the whole model and runs its own atomics. In each step they exchange twice:
//! the values that cross the partition, and then their counts and next events. All thus keep the same
//! clock and see the same outputs, and the run is that of a single process.

use std::collections::BTreeSet;

use super::ranks::{Ranks, agree, garbled};
use crate::runtime::error::Error;
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::flatten::Route;
use crate::runtime::kernel::messages::{NONE, Sent};
use crate::runtime::kernel::simulation::Codec;
use crate::runtime::kernel::structure::Structure;
use crate::runtime::kernel::{Counts, Kernel, Transition};
use crate::runtime::values::data::Data;

/// This process's part in a partitioned run.
pub struct Cluster {
    ranks: Box<dyn Ranks>,
    /// The ports of its atomics from which a value reaches another process, or leaves the model.
    exported: BTreeSet<(u32, Port)>,
    /// Whether every value and state is exchanged, for a trace that shows them.
    pub(crate) shares_all: bool,
}

/// How a model was divided.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    /// The number of atomics of each rank.
    pub sizes: Vec<usize>,
    /// The routes from one atomic to another.
    pub routes: usize,
    /// Those of them that go from one rank to another.
    pub cut: usize,
}

const TRANSITIONS: [Transition; 3] =
    [Transition::Internal, Transition::External, Transition::Confluent];

fn number(data: &Data) -> Result<u32, Error> {
    data.to_int().map(|number| number as u32).map_err(garbled)
}

/// Every route that starts at an atomic: sender, port and receiver.
fn all_routes<A: Atomic>(kernel: &Kernel<A>) -> Vec<(u32, Port, u32)> {
    let structure = kernel.structure();
    let mut all = Vec::new();
    for (sender, processor) in (0..).zip(&kernel.processors) {
        for port in structure.ports(structure.node_of(sender), false) {
            for route in kernel.routes.from(processor.routes, port).unwrap_or_default() {
                if let Route::To(receiver, _) = *route {
                    all.push((sender, port, receiver));
                }
            }
        }
    }
    all
}

impl Cluster {
    /// Leaves a kernel that has not been stepped with this process's share of the atomics.
    pub(crate) fn join<A: Atomic>(
        kernel: &mut Kernel<A>,
        ranks: Box<dyn Ranks>,
        shares_all: bool,
    ) -> Result<(Self, Partition), Error> {
        let routes = all_routes(kernel);
        let inner: Vec<(u32, u32)> =
            routes.iter().filter(|route| route.2 != NONE).map(|route| (route.0, route.2)).collect();
        let owners = ranks.partition(kernel.structure().atomics(), &inner);
        let partition = Partition {
            sizes: (0..ranks.size())
                .map(|rank| owners.iter().filter(|&&owner| owner == rank).count())
                .collect(),
            routes: inner.len(),
            cut: inner
                .iter()
                .filter(|&&(from, to)| owners[from as usize] != owners[to as usize])
                .count(),
        };
        let rank = ranks.rank();
        let is_own = |atomic: u32| owners.get(atomic as usize) == Some(&rank);
        let exported = routes
            .iter()
            .filter(|route| is_own(route.0) && !is_own(route.2))
            .map(|route| (route.0, route.1));
        let mut cluster = Self { ranks, exported: exported.collect(), shares_all };
        kernel.routes.retain(is_own);
        kernel.agenda.retain(&mut kernel.processors, is_own);
        cluster.exchange_results(kernel, Counts::default(), Ok(()))?;
        Ok((cluster, partition))
    }

    /// [`Kernel::step`], together with the other processes.
    pub(crate) fn step<A: Atomic>(
        &mut self,
        kernel: &mut Kernel<A>,
        codec: &dyn Codec<A::Message>,
        time: f64,
        inputs: &mut dyn Iterator<Item = (Port, A::Message)>,
    ) -> Result<(), Error> {
        let before = kernel.counts;
        kernel.foreign_transitions.clear();
        let begun = kernel.begin_step(time, inputs);
        self.exchange_values(kernel, codec, begun)?;
        let ended = kernel.end_step();
        self.exchange_results(kernel, before, ended)
    }

    /// What the other processes have to tell, in return for `own`.
    fn exchange(&mut self, own: Result<Vec<Data>, Error>) -> Result<Vec<Vec<Data>>, Error> {
        let mut all = agree(self.ranks.as_mut(), own)?;
        all.remove(self.ranks.rank() as usize);
        Ok(all)
    }

    fn exchange_values<A: Atomic>(
        &mut self,
        kernel: &mut Kernel<A>,
        codec: &dyn Codec<A::Message>,
        begun: Result<(), Error>,
    ) -> Result<(), Error> {
        let type_of = |structure: &Structure, sender: u32, port: Port| {
            structure.port_spec(structure.node_of(sender), port).type_id
        };
        let cells = |&Sent { sender, port, ref value }: &Sent<A::Message>| {
            let [sender_cell, id, index] =
                [sender, port.id, port.index].map(|number| Data::Int(i64::from(number)));
            [sender_cell, id, index, codec.encode(type_of(kernel.structure(), sender, port), value)]
        };
        let is_wanted = |sent: &&Sent<A::Message>| {
            sent.sender != NONE
                && (self.shares_all || self.exported.contains(&(sent.sender, sent.port)))
        };
        let own = begun.map(|()| kernel.sent().iter().filter(is_wanted).flat_map(cells).collect());
        for cells in self.exchange(own)?.iter().flat_map(|cells| cells.chunks_exact(4)) {
            let (sender, port) =
                (number(&cells[0])?, Port { id: number(&cells[1])?, index: number(&cells[2])? });
            let value = codec
                .decode(type_of(kernel.structure(), sender, port), &cells[3])
                .map_err(garbled)?;
            kernel.outbox.sent.push(Sent { sender, port, value });
        }
        // The model's inputs first, and then by sender, as one process would have them.
        kernel.outbox.sent.sort_by_key(|sent| sent.sender.wrapping_add(1));
        Ok(())
    }

    fn exchange_results<A: Atomic>(
        &mut self,
        kernel: &mut Kernel<A>,
        before: Counts,
        ended: Result<(), Error>,
    ) -> Result<(), Error> {
        let own = ended.map(|()| {
            let (time, rank) = kernel.agenda.first_own(kernel.now());
            let made = [
                kernel.counts.internal - before.internal,
                kernel.counts.external - before.external,
            ];
            let mut cells = vec![
                Data::Real(time),
                Data::Int(i64::from(rank)),
                Data::Int(made[0] as i64),
                Data::Int(made[1] as i64),
            ];
            for (atomic, transition) in
                if self.shares_all { kernel.transitions() } else { Vec::new() }
            {
                cells.extend([
                    Data::Int(i64::from(atomic)),
                    Data::Int(transition as i64),
                    Data::Real(kernel.deadline(atomic)),
                    kernel.state(atomic),
                ]);
            }
            cells
        });
        kernel.agenda.elsewhere = (f64::INFINITY, NONE);
        for cells in self.exchange(own)? {
            let [Data::Real(time), rank, internal, external, transitions @ ..] = cells.as_slice()
            else {
                return Err(garbled(()));
            };
            let turn = (*time, number(rank)?);
            if turn < kernel.agenda.elsewhere {
                kernel.agenda.elsewhere = turn;
            }
            kernel.counts.internal += u64::from(number(internal)?);
            kernel.counts.external += u64::from(number(external)?);
            for cells in transitions.chunks_exact(4) {
                let atomic = number(&cells[0])?;
                kernel.foreign_transitions.push((atomic, TRANSITIONS[number(&cells[1])? as usize]));
                kernel.processors[atomic as usize].next = cells[2].to_real().map_err(garbled)?;
                kernel.foreign_states.insert(atomic, cells[3].clone());
            }
        }
        Ok(())
    }
}
