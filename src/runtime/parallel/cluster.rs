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
use crate::runtime::kernel::simulation::{Codec, Coordinator, Simulation};
use crate::runtime::kernel::structure::Structure;
use crate::runtime::kernel::{Counts, Kernel, Transition};
use crate::runtime::values::data::Data;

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

impl Partition {
    fn new(owners: &[u32], routes: &[(u32, u32)], ranks: u32) -> Self {
        let size = |rank| owners.iter().filter(|&&owner| owner == rank).count();
        let is_cut = |&&(from, to): &&(u32, u32)| owners[from as usize] != owners[to as usize];
        Self {
            sizes: (0..ranks).map(size).collect(),
            routes: routes.len(),
            cut: routes.iter().filter(is_cut).count(),
        }
    }
}

impl<A: Atomic> Simulation<A> {
    /// Before the first step, divides the model among `ranks`, each of which must do the same.
    /// `shares_all` is for a trace that shows the values and states of all atomics.
    pub fn join(&mut self, ranks: Box<dyn Ranks>, shares_all: bool) -> Result<Partition, Error> {
        let kernel = &mut self.kernel;
        let routes = all_routes(kernel);
        let between_atomics: Vec<_> = routes
            .iter()
            .map(|&(sender, _, receiver)| (sender, receiver))
            .filter(|&(_, receiver)| receiver != NONE)
            .collect();
        let owners = ranks.partition(kernel.structure().atomics(), &between_atomics);
        let partition = Partition::new(&owners, &between_atomics, ranks.size());

        // No process owns `NONE`, so every process learns the outputs of the whole model.
        let rank = ranks.rank();
        let is_own = |atomic: u32| owners.get(atomic as usize) == Some(&rank);
        let exported = routes
            .iter()
            .filter(|&&(sender, _, receiver)| is_own(sender) && !is_own(receiver))
            .map(|&(sender, port, _)| (sender, port))
            .collect();
        kernel.routes.retain(is_own);
        kernel.agenda.retain(&mut kernel.processors, is_own);

        // The first step needs the others' first events.
        let mut cluster = Cluster { ranks, exported, shares_all };
        cluster.exchange_results(kernel, Counts::default(), Ok(()))?;
        self.coordinator = Some(Box::new(cluster));
        Ok(partition)
    }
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

/// This process's part in a partitioned run.
struct Cluster {
    ranks: Box<dyn Ranks>,
    /// The ports of its atomics from which a value reaches another process, or leaves the model.
    exported: BTreeSet<(u32, Port)>,
    /// Whether every value and state is exchanged, for a trace that shows them.
    shares_all: bool,
}

impl<A: Atomic> Coordinator<A> for Cluster {
    /// A process whose half of the step fails still exchanges, or the others would wait for ever.
    fn step(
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

    fn share_all(&mut self) {
        self.shares_all = true;
    }
}

impl Cluster {
    /// What the other processes have to tell, in return for `own`.
    fn exchange(&mut self, own: Result<Vec<Data>, Error>) -> Result<Vec<Vec<Data>>, Error> {
        let mut all = agree(self.ranks.as_mut(), own)?;
        all.remove(self.ranks.rank() as usize);
        Ok(all)
    }

    /// Adds what the others' atomics have sent to the outbox. A value is four cells: sender, port,
    /// index and data.
    fn exchange_values<A: Atomic>(
        &mut self,
        kernel: &mut Kernel<A>,
        codec: &dyn Codec<A::Message>,
        begun: Result<(), Error>,
    ) -> Result<(), Error> {
        let cells = |&Sent { sender, port, ref value }: &Sent<A::Message>| {
            let data = codec.encode(type_of(kernel.structure(), sender, port), value);
            [cell(sender), cell(port.id), cell(port.index), data]
        };
        // Every process has the model's inputs already.
        let is_wanted = |sent: &&Sent<A::Message>| {
            sent.sender != NONE
                && (self.shares_all || self.exported.contains(&(sent.sender, sent.port)))
        };
        let own = begun.map(|()| kernel.sent().iter().filter(is_wanted).flat_map(cells).collect());

        for cells in self.exchange(own)?.iter().flat_map(|cells| cells.chunks_exact(4)) {
            let sender = number(&cells[0])?;
            let port = Port { id: number(&cells[1])?, index: number(&cells[2])? };
            let type_id = type_of(kernel.structure(), sender, port);
            let value = codec.decode(type_id, &cells[3]).map_err(garbled)?;
            kernel.outbox.sent.push(Sent { sender, port, value });
        }

        // The model's inputs first, and then by sender, as one process would have them.
        kernel.outbox.sent.sort_by_key(|sent| sent.sender.wrapping_add(1));
        Ok(())
    }

    /// Takes in the others' [`results`](Self::results).
    fn exchange_results<A: Atomic>(
        &mut self,
        kernel: &mut Kernel<A>,
        before: Counts,
        ended: Result<(), Error>,
    ) -> Result<(), Error> {
        const TRANSITIONS: [Transition; 3] =
            [Transition::Internal, Transition::External, Transition::Confluent];
        let own = ended.map(|()| self.results(kernel, before));

        kernel.agenda.elsewhere = (f64::INFINITY, NONE);
        for cells in self.exchange(own)? {
            let [Data::Real(time), rank, internal, external, transitions @ ..] = cells.as_slice()
            else {
                return Err(garbled(()));
            };

            let first = (*time, number(rank)?);
            if first < kernel.agenda.elsewhere {
                kernel.agenda.elsewhere = first;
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

    /// This process's first event, and the transitions that it has made since `before`. If all is
    /// shared, four cells follow for each of them: atomic, function, deadline and state.
    fn results<A: Atomic>(&self, kernel: &Kernel<A>, before: Counts) -> Vec<Data> {
        let (time, rank) = kernel.agenda.first_own(kernel.now());
        let mut cells = vec![
            Data::Real(time),
            cell(rank),
            Data::Int((kernel.counts.internal - before.internal) as i64),
            Data::Int((kernel.counts.external - before.external) as i64),
        ];

        if self.shares_all {
            for (atomic, transition) in kernel.transitions() {
                let deadline = Data::Real(kernel.deadline(atomic));
                cells.extend([
                    cell(atomic),
                    cell(transition as u32),
                    deadline,
                    kernel.state(atomic),
                ]);
            }
        }
        cells
    }
}

fn type_of(structure: &Structure, sender: u32, port: Port) -> usize {
    structure.port_spec(structure.node_of(sender), port).type_id
}

fn cell(number: u32) -> Data {
    Data::Int(i64::from(number))
}

fn number(cell: &Data) -> Result<u32, Error> {
    cell.to_int().map(|number| number as u32).map_err(garbled)
}
