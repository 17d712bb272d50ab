//! Independent runs with successive seeds, and the statistics of their summaries.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};

use super::ranks::{Ranks, agree, garbled};
use super::statistics::estimate;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::TOP;
use crate::runtime::run::{Ending, Options, run_with};
use crate::runtime::traces::outputs::totals;
use crate::runtime::traces::{MappedNet, Trace, TraceBuffer, TraceKind};
use crate::runtime::values::data::Data;
use crate::runtime::values::json;

/// The runs to make.
pub struct Replications<'a, N> {
    /// How many.
    pub count: u64,
    /// The seed of the first. Each next one has the next seed.
    pub seed: u64,
    /// The net behind the model, if it is a mapped one.
    pub net: Option<&'a N>,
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

impl<N: MappedNet> Replications<'_, N> {
    /// Makes the runs, or with `ranks` this process's share of them, on what `create` gives for a
    /// seed. Gives their statistics, the same however they were shared out, and how they ended:
    /// cut, if any was. Only rank 0 gets the statistics.
    pub fn run<A: Atomic>(
        &self,
        ranks: Option<Box<dyn Ranks>>,
        create: impl FnMut(u64) -> Result<Simulation<A>, Error>,
    ) -> Result<(Data, Ending), Error> {
        if self.count == 0 || self.options.trace.is_some_and(|kind| kind != TraceKind::Summary) {
            let message = "--replications takes 1 or more, and no trace but summary";
            return Err(Error::new(ErrorKind::Usage, message));
        }

        let (rank, size) = ranks.as_ref().map_or((0, 1), |ranks| (ranks.rank(), ranks.size()));
        let own = self.share((u64::from(rank)..self.count).step_by(size as usize), create);
        let runs = match ranks {
            Some(mut ranks) => gather(ranks.as_mut(), own)?,
            None => own?,
        };

        // A sample is in the order of its seeds, so its sums are the same however it was made.
        let mut fields = vec![("replications".to_owned(), Data::Int(self.count as i64))];
        if let Some(Data::Record(shape)) = runs.get(&0).and_then(|first| first.shape.as_ref()) {
            let sample = |at: usize| -> Vec<f64> {
                runs.values().map(|run| run.figures[at]).filter(|value| !value.is_nan()).collect()
            };
            fields.extend(fill(shape, &mut (0..).map(|at| estimate(&sample(at)))));
        }

        let cut = runs.values().map(|run| run.ending).find(|end| matches!(end, Ending::Cut(_)));
        Ok((Data::Record(fields), cut.unwrap_or(Ending::AtBound)))
    }

    /// This thread builds the simulations, since `create` may be bound to it, and others run them.
    fn share<A: Atomic>(
        &self,
        numbers: impl Iterator<Item = u64>,
        mut create: impl FnMut(u64) -> Result<Simulation<A>, Error>,
    ) -> Result<BTreeMap<u64, Replication>, Error> {
        type Job<A> = (u64, Result<Simulation<A>, Error>);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = self.count.min(self.options.checked_threads()?.unwrap_or(cores) as u64);

        let has_failed = AtomicBool::new(false);
        let work = |queue: &Mutex<Receiver<Job<A>>>| {
            // The lock is held only while a job is taken.
            let take = || queue.lock().ok()?.recv().ok();
            let mut results = Vec::new();
            while let Some((number, simulation)) = take() {
                let result = simulation.and_then(|mut ready| self.one(number, &mut ready));
                has_failed.fetch_or(result.is_err(), Ordering::Relaxed);
                results.push((number, result));
            }
            results
        };

        let mut results = BTreeMap::new();
        std::thread::scope(|scope| {
            // The workers own the queue, so that sending fails and does not block if all have panicked.
            let (sender, receiver) = mpsc::sync_channel(1);
            let queues = std::iter::repeat_n(Arc::new(Mutex::new(receiver)), threads as usize);
            let workers: Vec<_> = queues.map(|queue| scope.spawn(move || work(&queue))).collect();

            for number in numbers.take_while(|_| !has_failed.load(Ordering::Relaxed)) {
                if sender.send((number, create(self.seed_of(number)))).is_err() {
                    break;
                }
            }
            drop(sender);

            for worker in workers {
                let done = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                results.extend(done);
            }
        });

        // Of several failures the first run's is told, whichever happened first.
        results
            .into_iter()
            .map(|(number, result)| {
                Ok((number, result.map_err(|error| self.blame(number, error))?))
            })
            .collect()
    }

    fn seed_of(&self, number: u64) -> u64 {
        self.seed.wrapping_add(number)
    }

    /// Names a run's seed in its error, unless any seed would have given that.
    fn blame(&self, number: u64, error: Error) -> Error {
        if error.kind == ErrorKind::Usage {
            return error;
        }
        Error { message: format!("with seed {}: {}", self.seed_of(number), error.message), ..error }
    }

    /// Makes one run, and reads the figures off its summary.
    fn one<A: Atomic>(
        &self,
        number: u64,
        simulation: &mut Simulation<A>,
    ) -> Result<Replication, Error> {
        let of_net = self.net.and_then(|net| net.trace(TraceKind::Summary));
        let trace = of_net.unwrap_or_else(|| Box::new(OutputSummary::default()));

        // The threads are busy with other runs.
        let options = Options { threads: None, ..self.options.clone() };
        let mut text = Vec::new();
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
            for (_, value) in fields {
                collect_figures(value, figures);
            }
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
    // A run is a row: its number, the time at which it was cut if it was, and its figures.
    let row = |(&number, run): (&u64, &Replication)| {
        let cut = if let Ending::Cut(time) = run.ending { Data::Real(time) } else { Data::Unit };
        let mut cells = vec![Data::Int(number as i64), cut];
        cells.extend(run.figures.iter().copied().map(Data::Real));
        Data::List(cells)
    };
    let own_rows = own.as_ref().map(|runs| runs.iter().map(row).collect());
    let rows = agree(ranks, own_rows.map_err(Error::clone))?;

    let mut runs = own?;
    for row in rows.iter().flatten() {
        let [Data::Int(number), cut, figures @ ..] = &*row.to_list().map_err(garbled)? else {
            return Err(garbled(()));
        };
        let figures =
            figures.iter().map(Data::to_real).collect::<Result<_, _>>().map_err(garbled)?;
        let ending = cut.to_real().map_or(Ending::AtBound, Ending::Cut);
        runs.entry(*number as u64).or_insert(Replication { shape: None, figures, ending });
    }
    Ok(runs)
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
        let output = |port| {
            let (count, sum) = self.0.get(&port).copied().unwrap_or_default();
            let figures = [("count", Data::Int(count)), ("value", Data::Real(sum / count as f64))];
            (structure.port_name(TOP, port), Data::record(figures))
        };

        let mut fields = totals(simulation.kernel(), time);
        fields.push(("outputs", Data::Record(structure.ports(TOP, false).map(output).collect())));
        buffer.line(Data::record(fields));
    }
}
