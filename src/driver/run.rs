//! Running a model.

mod session;

use std::io::{Read, Write};
use std::path::PathBuf;
use std::sync::Arc;

pub use self::session::Session;
use super::Model;
use crate::diagnostic::codes::language::RUN_CUT;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report, Source};
use crate::files;
use crate::formats::Lowered;
use crate::program::Program;
use crate::runtime::error::{Error as RunError, ErrorKind};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::parallel::replicate::Replications;
use crate::runtime::run::events;
use crate::runtime::run::realtime::Pacer;
use crate::runtime::run::{self};
use crate::runtime::traces::TraceKind;
use crate::simulate::{self, Interpreted};

/// How far to run a model, with what input, and what to print.
///
/// A run with neither [`until`](Self::until) nor [`firings`](Self::firings) that does not come to
/// rest is cut short with a warning.
#[derive(Clone, Debug, Default)]
pub struct Run {
    seed: u64,
    events: Option<Events>,
    replications: Option<u64>,
    options: run::Options,
}

impl Run {
    /// A run with seed 0, no bound and no input.
    pub fn new() -> Self {
        Self::default()
    }

    /// The seed that every random stream derives from.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the events up to and at this time.
    pub fn until(mut self, time: f64) -> Self {
        self.options.until = Some(time);
        self
    }

    /// Stops a net after this many firings, or an OOPN after the step that makes them up.
    pub fn firings(mut self, firings: u64) -> Self {
        self.options.firings = Some(firings);
        self
    }

    /// What to print. The default is the markings of a net, and the outputs of any other model.
    pub fn trace(mut self, kind: TraceKind) -> Self {
        self.options.trace = Some(kind);
        self
    }

    /// Takes input events from a file: CSV with `time,port,value`, or a CD++ `.ev`.
    pub fn events_file(self, path: impl Into<PathBuf>) -> Self {
        Self { events: Some(Events::File(path.into())), ..self }
    }

    /// Takes input events from memory. `name` is for messages.
    pub fn events(self, name: &str, content: impl Into<Vec<u8>>) -> Self {
        Self { events: Some(Events::Memory(name.into(), content.into())), ..self }
    }

    /// How many steps at one instant count as a zero-time loop. The default is a million.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.options.max_steps = Some(steps);
        self
    }

    /// Shares the steps that are worth it, or the replications, among this many threads. The
    /// result is the same for any number.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Makes this many runs with successive seeds, and writes the means and confidence intervals
    /// of their summaries in place of a trace.
    pub fn replications(self, count: u64) -> Self {
        Self { replications: Some(count), ..self }
    }

    /// Whether the trace goes to a terminal, where a run with no bound is cut sooner.
    pub fn on_terminal(mut self, terminal: bool) -> Self {
        self.options.terminal = terminal;
        self
    }

    fn event_source(&self, report: &mut Report) -> Outcome<Arc<Source>> {
        match &self.events {
            Some(events) => events.source(report),
            None => Ok(Source::new("", "")),
        }
    }
}

/// Where input events come from.
#[derive(Clone, Debug)]
pub(super) enum Events {
    File(PathBuf),
    /// A name for messages, and the bytes.
    Memory(PathBuf, Vec<u8>),
}

impl Events {
    pub fn source(&self, report: &mut Report) -> Outcome<Arc<Source>> {
        match self {
            Self::File(path) => files::source(path, report),
            Self::Memory(name, content) => files::text(name, content.clone(), report),
        }
    }
}

/// The main model at time 0, with its input events queued.
fn start(
    program: &Arc<Program>,
    seed: u64,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Simulation<Interpreted>> {
    let mut simulation = simulate::start(program, seed, report)?;
    simulation.count_firings_by(Interpreted::firings);

    events::load(&mut simulation, &source.text).map_err(|error| {
        let line = source.line(error.origin.unwrap_or(1));
        report.error(simulate::explain(program, error).at(&line))
    })?;
    Ok(simulation)
}

impl Model {
    /// Runs the main model and writes its trace to `out`. A net is run as its mapped DEVS model.
    /// Gives any warnings. If the model fails, the trace up to the failure has been written.
    pub fn simulate(&self, run: &Run, mut out: impl Write) -> Result<Vec<Diagnostic>, Error> {
        self.simulate_paced(run, || Ok(None), &mut out)
    }

    /// As [`simulate`](Self::simulate), at `speed` units of model time to a second of the wall clock.
    ///
    /// Each line of `input` is an event: `port,value` for the moment that it arrives, or
    /// `time,port,value`. A model at rest waits for as long as `input` is open.
    pub fn simulate_realtime(
        &self,
        run: &Run,
        speed: f64,
        input: impl Read + Send + 'static,
        mut out: impl Write,
    ) -> Result<Vec<Diagnostic>, Error> {
        self.simulate_paced(run, || Pacer::new(speed, input).map(Some), &mut out)
    }

    fn simulate_paced(
        &self,
        run: &Run,
        pacer: impl FnOnce() -> Result<Option<Pacer>, RunError>,
        out: &mut dyn Write,
    ) -> Result<Vec<Diagnostic>, Error> {
        let ((), warnings) = self.work(|report| {
            let Lowered { program, net } = self.lower(report)?;
            let net = net.as_ref();
            let events = run.event_source(report)?;

            let ending = match (run.replications, pacer()) {
                (_, Err(error)) => Err(error),
                (Some(_), Ok(Some(_))) => {
                    Err(RunError::new(ErrorKind::Usage, "--realtime is for one run"))
                }
                (None, Ok(pacer)) => {
                    let mut simulation = start(&program, run.seed, &events, report)?;
                    run::run_paced(&mut simulation, net, &run.options, pacer, out)
                }
                (Some(count), Ok(None)) => {
                    let runs = Replications { count, seed: run.seed, net, options: &run.options };
                    let made = runs.run(None, |seed| {
                        // The runtime knows no report, so the checkpoint gives the real error.
                        start(&program, seed, &events, report)
                            .map_err(|_| RunError::new(ErrorKind::Fault, "the report says why"))
                    });
                    report.checkpoint()?;
                    made.and_then(|(statistics, ending)| {
                        run::deliver(&format!("{statistics}\n"), out).map(|_| ending)
                    })
                }
            };

            let ending =
                ending.map_err(|error| report.error(simulate::explain(&program, error)))?;
            if let Some((message, hint)) = ending.warning() {
                report.warn(Diagnostic::new(RUN_CUT, message).help(hint));
            }
            Ok(())
        })?;
        Ok(warnings)
    }
}
