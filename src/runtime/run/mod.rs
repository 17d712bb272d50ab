//! A whole run: step to a bound, and write a trace on the way.

pub mod events;
pub mod realtime;

use std::io::{self, Write};

use self::realtime::Pacer;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::{DEFAULT_MAX_STEPS, Simulation};
use crate::runtime::nets::view::{NetView, Reporter};
use crate::runtime::parallel::workers::Sharing;
use crate::runtime::traces::{self, Trace, TraceBuffer, TraceKind};
use crate::runtime::values::data::Real;

/// How far to run and what to print.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Run the events up to and at this time.
    pub until: Option<f64>,
    /// For a net or an OOPN, stop after this many firings.
    pub firings: Option<u64>,
    /// By default, `markings` for a net and `outputs` for the rest.
    pub trace: Option<TraceKind>,
    /// How many steps at one instant count as a zero-time loop.
    pub max_steps: Option<u64>,
    /// The threads to share steps among, or replications.
    pub threads: Option<usize>,
    /// Whether the trace goes to a terminal, where a run with no bound is cut sooner.
    pub terminal: bool,
}

impl Options {
    pub(crate) fn checked_threads(&self) -> Result<Option<usize>, Error> {
        const MOST_THREADS: usize = 1024;
        if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(Error::new(
                ErrorKind::Usage,
                format!("--threads takes a number from 1 to {MOST_THREADS}"),
            ));
        }
        Ok(self.threads)
    }
}

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Ending {
    /// Nothing more can happen.
    AtRest,
    /// It reached `until` or `firings`.
    AtBound,
    /// It had no bound and was still going, so it was cut at this time.
    Cut(f64),
    /// Nobody reads the trace any more.
    ReaderGone,
}

impl Ending {
    /// What to tell the user about a run that was cut: a warning and a hint.
    pub fn warning(self) -> Option<(String, &'static str)> {
        let Self::Cut(time) = self else { return None };
        let message = format!(
            "stopped at time {}: the model is still active and the run has no bound",
            Real(time)
        );
        Some((message, "give --until T, or --firings N for a net; --until inf lifts the limit"))
    }
}

/// What a run with no bound may still spend once its input events are used up.
#[derive(Debug)]
struct Budget {
    lines: i64,
    bytes: i64,
    transitions: i64,
}

impl Budget {
    fn new(terminal: bool) -> Self {
        let (lines, bytes) = if terminal { (100, 20_000) } else { (10_000, 1_000_000) };
        Self { lines, bytes, transitions: 2_000_000 }
    }

    fn spend_text(&mut self, text: &str) {
        self.lines -= text.matches('\n').count() as i64;
        self.bytes -= text.len() as i64;
    }

    fn is_spent(&self) -> bool {
        self.lines <= 0 || self.bytes <= 0 || self.transitions <= 0
    }
}

/// Runs `simulation` and writes its trace to `out`. `net` is given for a mapped net.
///
/// If the model fails, the trace up to the failure is written all the same.
pub fn run<A: Atomic>(
    simulation: &mut Simulation<A>,
    net: Option<&NetView>,
    options: &Options,
    out: &mut dyn Write,
) -> Result<Ending, Error> {
    run_paced(simulation, net, options, None, out)
}

/// As [`run`]. With a pacer, each step waits for its time, its trace is written at once, and a run
/// with no bound is not cut.
pub fn run_paced<A: Atomic>(
    simulation: &mut Simulation<A>,
    net: Option<&NetView>,
    options: &Options,
    pacer: Option<Pacer>,
    out: &mut dyn Write,
) -> Result<Ending, Error> {
    run_with(simulation, net, options, pacer, traces::choose(options.trace, net)?, out)
}

/// As [`run_paced`], with a trace of the caller's own.
pub(crate) fn run_with<'a, A: Atomic>(
    simulation: &'a mut Simulation<A>,
    net: Option<&'a NetView>,
    options: &'a Options,
    pacer: Option<Pacer>,
    trace: Box<dyn Trace<A> + 'a>,
    out: &'a mut dyn Write,
) -> Result<Ending, Error> {
    check(options, net.is_some() || simulation.firings().is_some())?;
    simulation.set_max_steps(options.max_steps.unwrap_or(DEFAULT_MAX_STEPS));
    if let Some(threads) = options.checked_threads()? {
        simulation.set_threads(threads, Sharing::WhenWorthwhile);
    }
    let mut run =
        Run { simulation, net, options, pacer, trace, buffer: TraceBuffer::default(), out };
    run.trace.start(run.simulation, &mut run.buffer);
    let ending = run.advance();
    if let Ok(ending) = ending {
        let (now, next) = (run.simulation.kernel().now(), run.simulation.next_time());
        let reached = |until: &f64| ending == Ending::AtBound && next > *until;
        let time = options.until.filter(reached).unwrap_or(now);
        run.trace.finish(run.simulation, time, &mut run.buffer);
    }
    let written = run.flush();
    ending.and_then(|ending| Ok(if written? { ending } else { Ending::ReaderGone }))
}

fn check(options: &Options, is_net: bool) -> Result<(), Error> {
    if options.until.is_some_and(|until| until.is_nan() || until < 0.0) {
        Err(Error::new(ErrorKind::Usage, "--until takes a time of 0 or more"))
    } else if options.firings.is_some() && !is_net {
        Err(Error::new(ErrorKind::Usage, "--firings is for Petri nets").help("use --until"))
    } else {
        Ok(())
    }
}

struct Run<'a, A: Atomic> {
    simulation: &'a mut Simulation<A>,
    net: Option<&'a NetView>,
    options: &'a Options,
    pacer: Option<Pacer>,
    trace: Box<dyn Trace<A> + 'a>,
    buffer: TraceBuffer,
    out: &'a mut dyn Write,
}

impl<A: Atomic> Run<'_, A> {
    fn advance(&mut self) -> Result<Ending, Error> {
        const BUFFER_SIZE: usize = 1 << 15;
        let Options { until, firings, terminal, .. } = *self.options;
        let mut budget = (until.is_none() && firings.is_none() && self.pacer.is_none())
            .then(|| Budget::new(terminal));
        let mut firings_left = firings.unwrap_or(u64::MAX);
        let mut fired = Vec::new();
        loop {
            if self.pacer.is_some() && !self.flush()? {
                return Ok(Ending::ReaderGone);
            } else if let Some(pacer) = self.pacer.as_mut().filter(|_| firings_left > 0) {
                pacer.wait(self.simulation, until.unwrap_or(f64::INFINITY))?;
            }
            let next = self.simulation.next_time();
            if next == f64::INFINITY {
                return Ok(Ending::AtRest);
            } else if firings_left == 0 || until.is_some_and(|until| next > until) {
                return Ok(Ending::AtBound);
            } else if budget.as_ref().is_some_and(Budget::is_spent) {
                return self.cut();
            }
            let on_its_own = !self.simulation.awaits_events();
            let (made, written) = (self.simulation.kernel().counts().internal, self.buffer.0.len());
            let started = firings.and_then(|_| self.simulation.firings());
            self.simulation.step()?;
            self.find_firings(&mut fired, firings_left);
            let since = |before: u64| -> Option<u64> { Some(self.simulation.firings()? - before) };
            let count = started.and_then(since).unwrap_or(fired.len() as u64);
            firings_left = firings_left.saturating_sub(count);
            if firings.is_some() && count > 0 {
                self.simulation.note_progress();
            }
            self.trace.step(self.simulation, &fired, &mut self.buffer);
            if let Some(budget) = budget.as_mut().filter(|_| on_its_own) {
                budget.spend_text(&self.buffer.0[written..]);
                // However much happens at time 0, the guard against loops sees that it ends.
                if next > 0.0 {
                    budget.transitions -=
                        (self.simulation.kernel().counts().internal - made) as i64;
                }
            }
            if self.buffer.0.len() >= BUFFER_SIZE && !self.flush()? {
                return Ok(Ending::ReaderGone);
            }
        }
    }

    fn find_firings(&self, fired: &mut Vec<usize>, most: u64) {
        let Some(net) = self.net else { return };
        let reporters = self.simulation.kernel().outputs().map(|(port, _)| net.reporter(port));
        fired.clear();
        fired.extend(reporters.filter_map(|reporter| match reporter {
            Reporter::Transition(transition) => Some(transition),
            Reporter::Place(_) => None,
        }));
        fired.truncate(usize::try_from(most).unwrap_or(usize::MAX));
    }

    /// Ends a run whose budget is spent. The instant is run out unseen, so that a zero-time
    /// loop is reported as one.
    fn cut(&mut self) -> Result<Ending, Error> {
        let now = self.simulation.kernel().now();
        self.flush()?;
        while self.simulation.next_time() == now {
            self.simulation.step()?;
        }
        Ok(Ending::Cut(now))
    }

    /// Writes the buffer out, and gives whether anyone is still reading.
    fn flush(&mut self) -> Result<bool, Error> {
        let routed = deliver(&self.buffer.0, self.out);
        self.buffer.0.clear();
        routed
    }
}

/// Writes `text`, and gives whether anyone is still reading.
pub fn deliver(text: &str, out: &mut dyn Write) -> Result<bool, Error> {
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(error) => Err(Error::new(ErrorKind::Io, format!("cannot write the trace: {error}"))),
    }
}
