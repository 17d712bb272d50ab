//! Pacing a run against the wall clock, with events that arrive while it runs.

use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use super::inputs::Inputs;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::values::csv;
use crate::runtime::values::data::Data;

/// The wall clock of a run, and its source of live events.
#[derive(Debug)]
pub struct Pacer {
    /// Units of model time in a second.
    speed: f64,
    /// The moment and the model time at which pacing began.
    start: Option<(Instant, f64)>,
    /// None once the input has ended.
    lines: Option<Receiver<std::io::Result<Vec<u8>>>>,
    lines_read: usize,
}

impl Pacer {
    /// Each line of `input` is `port,value`, for the moment it arrives, or `time,port,value`.
    /// A thread reads it until it ends, or until the first line after the run.
    pub fn new(speed: f64, input: impl Read + Send + 'static) -> Result<Self, Error> {
        if !(speed > 0.0 && speed.is_finite()) {
            return Err(Error::new(ErrorKind::Usage, "--speed takes a number above 0"));
        }

        // Reading blocks, and a channel can be waited on with a time limit.
        let (sender, lines) = sync_channel(1024);
        std::thread::spawn(move || {
            BufReader::new(input).split(b'\n').all(|line| sender.send(line).is_ok())
        });
        Ok(Self { speed, start: None, lines: Some(lines), lines_read: 0 })
    }

    /// Waits until the next step or `until` is due, and queues the events that arrive meanwhile.
    /// A model at rest waits for as long as the input is open.
    pub fn wait<A: Atomic>(
        &mut self,
        simulation: &mut Simulation<A>,
        until: f64,
    ) -> Result<(), Error> {
        const LONGEST_NAP: f64 = 3600.0;

        let (began, origin) =
            *self.start.get_or_insert((Instant::now(), simulation.kernel().now()));
        let speed = self.speed;
        let clock = || origin + began.elapsed().as_secs_f64() * speed;

        loop {
            let next = simulation.next_time();
            let seconds = (next.min(until) - clock()) / speed;
            if seconds.is_nan() || seconds <= 0.0 {
                return Ok(());
            }

            let nap = Duration::from_secs_f64(seconds.min(LONGEST_NAP));
            match self.lines.as_ref().map(|lines| lines.recv_timeout(nap)) {
                Some(Ok(line)) => {
                    self.lines_read += 1;
                    let queued = match line {
                        Ok(line) => queue(simulation, &String::from_utf8_lossy(&line), clock()),
                        Err(error) => Err(Error::new(ErrorKind::Io, error.to_string())),
                    };
                    queued.map_err(|error| Error {
                        message: format!("live input, line {}: {}", self.lines_read, error.message),
                        ..error
                    })?;
                }
                Some(Err(RecvTimeoutError::Timeout)) => {}
                Some(Err(RecvTimeoutError::Disconnected)) => self.lines = None,
                None if next == f64::INFINITY => return Ok(()),
                None => std::thread::sleep(nap),
            }
        }
    }
}

/// An event whose time has passed happens on arrival.
fn queue<A: Atomic>(simulation: &mut Simulation<A>, line: &str, arrival: f64) -> Result<(), Error> {
    let bad = |cause: String| Error::new(ErrorKind::Event, cause);
    let line = line.trim_start_matches('\u{feff}').trim();
    if line.is_empty() || line.eq_ignore_ascii_case("time,port,value") {
        return Ok(());
    }

    let rows = csv::rows(line, ',').map_err(|_| bad("a quote is never closed".to_owned()))?;
    let fields: &[String] = rows.first().map_or(&[], |row| &row.fields);
    let time: Option<f64> = fields.first().and_then(|first| first.parse().ok());
    let (name, value) = match &fields[usize::from(time.is_some())..] {
        [name] => (name, ""),
        [name, value] => (name, value.as_str()),
        _ => {
            return Err(bad(
                "write `port,value` or `time,port,value`, and quote a value with a comma"
                    .to_owned(),
            ));
        }
    };

    let port = Inputs::of(simulation.kernel().structure()).find(csv::unguarded(name))?;
    let message = simulation
        .decode(port, &Data::text(csv::unguarded(value)))
        .map_err(|cause| bad(format!("bad value for port `{name}`: {cause}")))?;

    let time = time.unwrap_or(arrival).max(arrival).max(simulation.kernel().now());
    simulation.send(time, port, message)
}
