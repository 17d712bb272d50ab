//! A run that its caller drives.

use std::sync::Arc;

use super::Run;
use crate::diagnostic::codes::language::USAGE;
use crate::diagnostic::{Diagnostic, Error};
use crate::driver::{Model, work};
use crate::program::Program;
use crate::runtime::error::{self, ErrorKind};
use crate::runtime::kernel::atomic::Port;
use crate::runtime::kernel::simulation::{DEFAULT_MAX_STEPS, Simulation};
use crate::runtime::kernel::structure::TOP;
use crate::runtime::oopn::host;
use crate::runtime::parallel::workers::Sharing;
use crate::runtime::run::inputs::Inputs;
use crate::runtime::values::data::Data;
use crate::simulate::{self, Interpreted};

/// A running model, to be stepped, inspected, given input and called. Values are text, as in event
/// files and traces.
///
/// ```
/// use devsmith::{Model, Run};
///
/// let model = Model::parse(
///     "twice.pntalk",
///     "main Twice class Twice is_a PN
///        method of: x
///          place x() place return()
///          trans t precond x(x) action { self hold: 3. y := x * 2 } postcond return(y)",
/// )?;
/// let mut session = model.start(&Run::new())?;
/// assert_eq!(session.call("of: 21")?, "42");
/// assert_eq!(session.now(), 3.0);
/// # Ok::<(), devsmith::Error>(())
/// ```
pub struct Session {
    program: Arc<Program>,
    simulation: Simulation<Interpreted>,
    inputs: Inputs,
    until: f64,
    outputs: Vec<(f64, Port, String)>,
}

impl Model {
    /// The main model at time 0, with the seed, the events and the limits of `run`.
    pub fn start(&self, run: &Run) -> Result<Session, Error> {
        self.answer(|report| {
            let program = self.lower(report)?.program;
            let mut simulation =
                super::start(&program, run.seed, &run.event_source(report)?, report)?;
            simulation.set_max_steps(run.options.max_steps.unwrap_or(DEFAULT_MAX_STEPS));
            simulation.set_threads(run.options.threads.unwrap_or(1), Sharing::WhenWorthwhile);

            let inputs = Inputs::of(simulation.kernel().structure());
            let until = run.options.until.unwrap_or(f64::INFINITY);
            Ok(Session { program, simulation, inputs, until, outputs: Vec::new() })
        })
    }
}

impl Session {
    /// The time of the latest step.
    pub fn now(&self) -> f64 {
        self.simulation.kernel().now()
    }

    /// The time of the next step, or infinity if the model is at rest.
    pub fn next_time(&self) -> f64 {
        self.simulation.next_time()
    }

    /// Makes the next step. Gives false if the model is at rest or the run's `until` is reached.
    pub fn step(&mut self) -> Result<bool, Error> {
        if self.next_time() > self.until.min(f64::MAX) {
            return Ok(false);
        }

        self.drive(|Self { simulation, outputs, .. }| {
            simulation.step()?;
            let now = simulation.kernel().now();
            for (port, value) in simulation.kernel().outputs() {
                outputs.push((now, port, simulation.encode(TOP, port, value).to_string()));
            }
            Ok(true)
        })
    }

    /// Queues a value for an input port, at `time`, which is now or later.
    pub fn send(&mut self, time: f64, port: &str, value: &str) -> Result<(), Error> {
        self.drive(|Self { simulation, inputs, .. }| {
            let port = inputs.find(port)?;
            let value = simulation
                .decode(port, &Data::text(value))
                .map_err(|cause| error::Error::new(ErrorKind::Event, cause))?;
            simulation.send(time, port, value)
        })
    }

    /// Sends an OOPN's initial object a message such as `x: 2 y: 3`, and steps until it answers.
    /// The result is in PNtalk's notation. Coming to rest or to `until` first is an error.
    pub fn call(&mut self, message: &str) -> Result<String, Error> {
        self.drive(|Self { simulation, outputs, until, .. }| {
            host::call(simulation, message, *until, |time, port, _, value| {
                outputs.push((time, port, value.to_string()))
            })
        })
    }

    /// The time, port and value of each output since this was last called.
    pub fn take_outputs(&mut self) -> Vec<(f64, String, String)> {
        let structure = self.simulation.kernel().structure();
        let named = self
            .outputs
            .drain(..)
            .map(|(time, port, value)| (time, structure.port_name(TOP, port), value));
        named.collect()
    }

    /// The state of the atomic at `path`, as a JSON object. A main model that is itself an atomic or
    /// an OOPN goes by its name.
    pub fn state(&self, path: &str) -> Result<String, Error> {
        let (state, _) = work(&Arc::default(), |report| {
            let missing = || Diagnostic::new(USAGE, format!("there is no atomic `{path}`"));
            self.simulation.state(path).ok_or_else(|| report.error(missing()))
        })?;
        Ok(state.to_string())
    }

    /// Does `task`, and points an error at the model's source.
    fn drive<T>(
        &mut self,
        task: impl FnOnce(&mut Self) -> Result<T, error::Error>,
    ) -> Result<T, Error> {
        task(self).map_err(|error| simulate::explain(&self.program, error).into())
    }
}
