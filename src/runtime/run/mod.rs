//! A whole run: step to a bound, and write a trace on the way.

pub mod events;
pub mod inputs;
pub mod realtime;

use std::io::{self, Write};

use self::realtime::Pacer;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::{DEFAULT_MAX_STEPS, Simulation};
use crate::runtime::parallel::workers::Sharing;
use crate::runtime::traces::{self, MappedNet, Trace, TraceBuffer, TraceKind};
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
    /// `threads`, unless it is out of range.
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
    net: Option<&impl MappedNet>,
    options: &Options,
    out: &mut dyn Write,
) -> Result<Ending, Error> {
    run_paced(simulation, net, options, None, out)
}

/// As [`run`]. With a pacer, each step waits for its time, its trace is written at once, and a run
/// with no bound is not cut.
pub fn run_paced<A: Atomic>(
    simulation: &mut Simulation<A>,
    net: Option<&impl MappedNet>,
    options: &Options,
    pacer: Option<Pacer>,
    out: &mut dyn Write,
) -> Result<Ending, Error> {
    run_with(simulation, net, options, pacer, traces::choose(options.trace, net)?, out)
}

/// As [`run_paced`], with a trace of the caller's own.
pub(crate) fn run_with<'a, A: Atomic>(
    simulation: &'a mut Simulation<A>,
    net: Option<&'a impl MappedNet>,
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

    let buffer = TraceBuffer::default();
    let mut runner = Runner { simulation, net, options, pacer, trace, buffer, out };
    runner.trace.start(runner.simulation, &mut runner.buffer);
    let ending = runner.advance();
    if let Ok(ending) = ending {
        runner.finish(ending);
    }

    // What was traced before a failure is written too, and the failure is the error to tell.
    let has_reader = runner.flush();
    let ending = ending?;
    Ok(if has_reader? { ending } else { Ending::ReaderGone })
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

/// A run under way.
struct Runner<'a, A: Atomic, N> {
    simulation: &'a mut Simulation<A>,
    net: Option<&'a N>,
    options: &'a Options,
    pacer: Option<Pacer>,
    trace: Box<dyn Trace<A> + 'a>,
    buffer: TraceBuffer,
    out: &'a mut dyn Write,
}

impl<A: Atomic, N: MappedNet> Runner<'_, A, N> {
    /// Steps and traces until something ends the run.
    fn advance(&mut self) -> Result<Ending, Error> {
        const BUFFER_SIZE: usize = 1 << 15;
        let Options { until, firings, terminal, .. } = *self.options;
        let is_unbounded = until.is_none() && firings.is_none() && self.pacer.is_none();
        let mut budget = is_unbounded.then(|| Budget::new(terminal));
        let mut firings_left = firings.unwrap_or(u64::MAX);
        let mut fired = Vec::new();

        loop {
            // A paced run shows each step before it waits for the next.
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

            let is_out_of_events = !self.simulation.awaits_events();
            let internal_before = self.simulation.kernel().counts().internal;
            let written_before = self.buffer.0.len();
            let count = self.step(&mut fired, firings_left)?;
            firings_left = firings_left.saturating_sub(count);
            self.trace.step(self.simulation, &fired, &mut self.buffer);

            if let Some(budget) = budget.as_mut().filter(|_| is_out_of_events) {
                budget.spend_text(&self.buffer.0[written_before..]);
                // However much happens at time 0, the guard against loops sees that it ends.
                if next > 0.0 {
                    let made = self.simulation.kernel().counts().internal - internal_before;
                    budget.transitions -= made as i64;
                }
            }

            if self.buffer.0.len() >= BUFFER_SIZE && !self.flush()? {
                return Ok(Ending::ReaderGone);
            }
        }
    }

    /// Makes a step, and gives how many firings it had. Those of a mapped net are put in `fired`,
    /// up to the `most` that the run still wants.
    #[inline]
    fn step(&mut self, fired: &mut Vec<usize>, most: u64) -> Result<u64, Error> {
        let is_counted = self.options.firings.is_some();
        let oopn_before = if is_counted { self.simulation.firings() } else { None };
        self.simulation.step()?;

        if let Some(net) = self.net {
            let outputs = self.simulation.kernel().outputs();
            fired.clear();
            fired.extend(outputs.filter_map(|(port, _)| net.transition_of(port)));
            fired.truncate(usize::try_from(most).unwrap_or(usize::MAX));
        }
        let count = match oopn_before {
            Some(before) => self.simulation.firings().unwrap_or(before) - before,
            None => fired.len() as u64,
        };

        // A run to a number of firings will end, even if they all happen at one instant.
        if is_counted && count > 0 {
            self.simulation.note_progress();
        }
        Ok(count)
    }

    /// Ends the trace: at `until` if the run has got that far, and otherwise at its latest step.
    fn finish(&mut self, ending: Ending) {
        let time = match self.options.until {
            Some(until) if ending == Ending::AtBound && self.simulation.next_time() > until => {
                until
            }
            _ => self.simulation.kernel().now(),
        };
        self.trace.finish(self.simulation, time, &mut self.buffer);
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
        let delivered = deliver(&self.buffer.0, self.out);
        self.buffer.0.clear();
        delivered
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
