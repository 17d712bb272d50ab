//! Independent runs with successive seeds, and the statistics of their summaries.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};

use super::ranks::{Ranks, agree, garbled};
use super::statistics::estimate;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::nets::traces::NetSummary;
use crate::runtime::nets::view::NetView;
use crate::runtime::run::{Ending, Options, run_with};
use crate::runtime::traces::{Trace, TraceBuffer, TraceKind, totals};
use crate::runtime::values::data::Data;
use crate::runtime::values::json;

/// The runs to make.
#[derive(Clone, Copy, Debug)]
pub struct Replications<'a> {
    /// How many.
    pub count: u64,
    /// The seed of the first. Each next one has the next seed.
    pub seed: u64,
    /// The net behind the model, if it is a mapped one.
    pub net: Option<&'a NetView>,
    /// The bounds of each, and the threads to share them among; by default, one for each core.
    pub options: &'a Options,
}

/// The summary of one run.
struct Replication {
    /// Only the first run keeps its whole summary, which says what the figures are.
    shape: Option<Data>,
    /// NaN where the summary has null.
    figures: Vec<f64>,
    ending: Ending,
}

impl Replications<'_> {
    /// Makes the runs, or with `ranks` this process's share of them, on what `create` gives for a
    /// seed. Gives their statistics, the same however they were shared out, and how they ended:
    /// cut, if any was. Only rank 0 gets the statistics.
    pub fn run<A: Atomic>(
        self,
        ranks: Option<Box<dyn Ranks>>,
        create: impl FnMut(u64) -> Result<Simulation<A>, Error>,
    ) -> Result<(Data, Ending), Error> {
        if self.count == 0 || self.options.trace.is_some_and(|kind| kind != TraceKind::Summary) {
            return Err(Error::new(
                ErrorKind::Usage,
                "--replications takes 1 or more, and no trace but summary",
            ));
        }
        let (rank, size) = ranks.as_ref().map_or((0, 1), |ranks| (ranks.rank(), ranks.size()));
        let own = self.share((u64::from(rank)..self.count).step_by(size as usize), create);
        let outcomes = match ranks {
            Some(mut ranks) => gather(ranks.as_mut(), own)?,
            None => own?,
        };
        let mut fields = vec![("replications".to_owned(), Data::Int(self.count as i64))];
        if let Some(Data::Record(shape)) = outcomes.get(&0).and_then(|first| first.shape.as_ref()) {
            let sample = |at: usize| -> Vec<f64> {
                outcomes
                    .values()
                    .map(|run| run.figures[at])
                    .filter(|value| !value.is_nan())
                    .collect()
            };
            fields.extend(fill(shape, &mut (0..).map(|at| estimate(&sample(at)))));
        }
        let cut =
            outcomes.values().map(|run| run.ending).find(|ending| matches!(ending, Ending::Cut(_)));
        Ok((Data::Record(fields), cut.unwrap_or(Ending::AtBound)))
    }

    /// This thread builds the simulations, since `create` may be bound to it, and others run them.
    fn share<A: Atomic>(
        self,
        numbers: impl Iterator<Item = u64>,
        mut create: impl FnMut(u64) -> Result<Simulation<A>, Error>,
    ) -> Result<BTreeMap<u64, Replication>, Error> {
        type Job<A> = (u64, Result<Simulation<A>, Error>);
        type Results = Vec<(u64, Result<Replication, Error>)>;
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.count.min(self.options.checked_threads()?.unwrap_or(cores) as u64);
        let (sender, receiver) = mpsc::sync_channel::<Job<A>>(1);
        let has_failed = AtomicBool::new(false);
        let work = |queue: &Mutex<Receiver<Job<A>>>| -> Results {
            let mut results = Vec::new();
            for (number, simulation) in std::iter::from_fn(|| queue.lock().ok()?.recv().ok()) {
                let result =
                    simulation.and_then(|mut simulation| self.one(number, &mut simulation));
                has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
                results.push((number, result));
            }
            results
        };
        let mut results: Results = std::thread::scope(|scope| {
            // The workers own the queue, so that sending fails and does not block if all have panicked.
            let queue = std::sync::Arc::new(Mutex::new(receiver));
            let workers: Vec<_> = std::iter::repeat_n(queue, threads as usize)
                .map(|queue| scope.spawn(move || work(&queue)))
                .collect();
            for number in numbers.take_while(|_| !has_failed.load(Ordering::Relaxed)) {
                if sender.send((number, create(self.seed.wrapping_add(number)))).is_err() {
                    break;
                }
            }
            drop(sender);
            workers
                .into_iter()
                .flat_map(|worker| {
                    worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                })
                .collect()
        });
        results.sort_by_key(|&(number, _)| number);
        let blame = |number: u64, error: Error| {
            if error.kind == ErrorKind::Usage {
                return error;
            }
            Error {
                message: format!("with seed {}: {}", self.seed.wrapping_add(number), error.message),
                ..error
            }
        };
        results
            .into_iter()
            .map(|(number, result)| Ok((number, result.map_err(|error| blame(number, error))?)))
            .collect()
    }

    fn one<A: Atomic>(
        self,
        number: u64,
        simulation: &mut Simulation<A>,
    ) -> Result<Replication, Error> {
        let trace: Box<dyn Trace<A> + '_> = match self.net {
            Some(net) => Box::new(NetSummary::new(net)),
            None => Box::new(OutputSummary::default()),
        };
        let mut text = Vec::new();
        let options = Options { threads: None, ..self.options.clone() };
        let ending = run_with(simulation, self.net, &options, None, trace, &mut text)?;
        let summary = json::parse(&String::from_utf8_lossy(&text)).unwrap_or(Data::Unit);
        let mut figures = Vec::new();
        collect_figures(&summary, &mut figures);
        Ok(Replication { shape: (number == 0).then_some(summary), figures, ending })
    }
}

fn collect_figures(summary: &Data, figures: &mut Vec<f64>) {
    match summary {
        Data::Record(fields) => {
            fields.iter().for_each(|(_, value)| collect_figures(value, figures))
        }
        figure => figures.push(figure.to_real().unwrap_or(f64::NAN)),
    }
}

/// The fields of a summary, with the next of `values` in place of each figure.
fn fill(shape: &[(String, Data)], values: &mut impl Iterator<Item = Data>) -> Vec<(String, Data)> {
    let field = |(name, value): &(String, Data)| match value {
        Data::Record(inner) => (name.clone(), Data::Record(fill(inner, values))),
        _ => (name.clone(), values.next().unwrap_or(Data::Unit)),
    };
    shape.iter().map(field).collect()
}

/// Adds the runs of the other processes to this one's.
fn gather(
    ranks: &mut dyn Ranks,
    own: Result<BTreeMap<u64, Replication>, Error>,
) -> Result<BTreeMap<u64, Replication>, Error> {
    let row = |(&number, run): (&u64, &Replication)| {
        let cut = if let Ending::Cut(time) = run.ending { Data::Real(time) } else { Data::Unit };
        Data::List(
            [Data::Int(number as i64), cut]
                .into_iter()
                .chain(run.figures.iter().copied().map(Data::Real))
                .collect(),
        )
    };
    let rows = agree(
        ranks,
        own.as_ref().map(|runs| runs.iter().map(row).collect()).map_err(Error::clone),
    )?;
    let mut outcomes = own?;
    for row in rows.iter().flatten() {
        let [Data::Int(number), cut, figures @ ..] = &*row.to_list().map_err(garbled)? else {
            return Err(garbled(()));
        };
        let figures =
            figures.iter().map(Data::to_real).collect::<Result<_, _>>().map_err(garbled)?;
        let ending = cut.to_real().map_or(Ending::AtBound, Ending::Cut);
        outcomes.entry(*number as u64).or_insert(Replication { shape: None, figures, ending });
    }
    Ok(outcomes)
}

/// The summary of a model that is no net, with how many values each output gave, and their mean
/// if they are numbers or booleans.
#[derive(Default)]
struct OutputSummary(BTreeMap<Port, (i64, f64)>);

impl<A: Atomic> Trace<A> for OutputSummary {
    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], _: &mut TraceBuffer) {
        for (port, message) in simulation.kernel().outputs() {
            let (count, sum) = self.0.entry(port).or_default();
            *count += 1;
            *sum += match simulation.encode(TOP, port, message) {
                Data::Bool(value) => f64::from(u8::from(value)),
                Data::Int(value) => value as f64,
                Data::Real(value) => value,
                _ => f64::NAN,
            };
        }
    }

    fn finish(&mut self, simulation: &Simulation<A>, time: f64, buffer: &mut TraceBuffer) {
        let structure = simulation.kernel().structure();
        let output = |port: Port| {
            let (count, sum) = self.0.get(&port).copied().unwrap_or_default();
            (
                structure.port_name(TOP, port),
                Data::record([
                    ("count", Data::Int(count)),
                    ("value", Data::Real(sum / count as f64)),
                ]),
            )
        };
        let outputs = Data::Record(structure.ports(TOP, false).map(output).collect());
        buffer.line(Data::record(
            totals(simulation.kernel(), time).into_iter().chain([("outputs", outputs)]),
        ));
    }
}
