//! A round trip through Rust, which is not read back but compiled and run.

use super::compare::USUAL_STATES;
use super::{Model, Run, Search};
use crate::diagnostic::Error;
use crate::fidelity::{Generated, MAX_STEPS, RoundTrip, Trial};
use crate::files::Transcript;
use crate::formats::Lowered;

impl Model {
    pub(super) fn round_trip_by_compiling(&self, search: &Search) -> Result<RoundTrip, Error> {
        self.check()?;
        let package = match self.rust_package() {
            Ok(package) => package,
            Err(refusal) => return Ok(RoundTrip::not_applicable(refusal.first_message())),
        };

        let trip = self.answer(|report| {
            let Lowered { program, net } = self.lower(report)?;
            let generated = Generated {
                program: &program,
                net: net.and(self.loaded.as_net()),
                interpret: &|trial| self.interpret(trial),
                package: package.files(),
            };
            generated.compare(&search.plan(USUAL_STATES, report)?, report)
        })?;
        Ok(trip.with_warnings(package.warnings()))
    }

    fn interpret(&self, Trial { seed, events, until, firings, trace }: &Trial) -> Transcript {
        let mut run = Run::new().seed(*seed).events("events", &**events).max_steps(MAX_STEPS);
        if let Some(time) = *until {
            run = run.until(time);
        }
        if let Some(firings) = *firings {
            run = run.firings(firings);
        }
        if let Ok(kind) = trace.parse() {
            run = run.trace(kind);
        }

        let mut output = Vec::new();
        let is_success = self.simulate(&run, &mut output).is_ok();
        Transcript { output, is_success }
    }
}
