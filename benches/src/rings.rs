//! Sparse models: rings in which one atomic of many is imminent at a time.

use xdevs::modeling::{Atomic, Component, Coupled, OutPort};

use crate::Outcome;
use crate::devstone::run_xdevs;
use crate::measure::{Case, Sample, compare, header, timed};
use crate::models::{timers, token};

const OUR_STEPS: usize = 5_000_000;
const THEIR_STEPS: usize = 5_000;

pub fn report() -> Outcome<()> {
    header(&["Ring of 10,000", "devsmith, ns a step", "xdevs, ns a step", "Ratio"]);
    for load in ["token", "timers"] {
        let [ours, theirs] = compare(
            ["generated", "xdevs"].map(|subject| Case::new("rings", subject, load, 10_000)),
        )?;
        println!(
            "| {load} | {:.0} | {:.0} | {:.0} |",
            ours.seconds * 1e9,
            theirs.seconds * 1e9,
            theirs.seconds / ours.seconds
        );
    }
    Ok(())
}

pub fn case(Case { subject, load, size, .. }: &Case) -> Outcome<Sample> {
    macro_rules! run {
        ($model:ident) => {{
            let mut simulator =
                $model::Simulator::new($model::Parameters { size: *size as i64 }, 0)?;
            Ok(timed(|| Ok((0..OUR_STEPS).try_for_each(|_| simulator.step())?))?
                .per(OUR_STEPS as f64))
        }};
    }

    match (subject.as_str(), load.as_str()) {
        ("generated", "token") => run!(token),
        ("generated", _) => run!(timers),
        _ => {
            Ok(run_xdevs(xdevs_ring(*size, load == "timers"), THEIR_STEPS)?.per(THEIR_STEPS as f64))
        }
    }
}

/// The station of either ring, for xdevs.
struct Station {
    component: Component,
    output: OutPort<i64>,
    /// A timer's stream; a token's holder has none.
    random: Option<timers::Random>,
    sigma: f64,
}

fn xdevs_ring(size: usize, has_timers: bool) -> Coupled {
    let mut ring = Coupled::new("ring");
    for at in 0..size {
        let mut component = Component::new(&at.to_string());
        component.add_in_port::<i64>("input");
        let output = component.add_out_port("output");
        let mut station = Station {
            component,
            output,
            random: has_timers.then(|| timers::Random::new(at as u64)),
            sigma: 1.0,
        };

        // This draws a timer's first delay, and makes every station but the first passive.
        if has_timers || at > 0 {
            station.delta_int();
        }
        ring.add_component(Box::new(station));
    }

    for at in 0..size {
        ring.add_ic(&at.to_string(), "output", &((at + 1) % size).to_string(), "input");
    }
    ring
}

impl Atomic for Station {
    fn get_component(&self) -> &Component {
        &self.component
    }

    fn get_component_mut(&mut self) -> &mut Component {
        &mut self.component
    }

    fn lambda(&self) {
        // SAFETY: this is the model's own output function.
        unsafe { self.output.add_value(0) };
    }

    fn delta_int(&mut self) {
        self.sigma = self
            .random
            .as_ref()
            .and_then(|random| random.uniform(1.0, 2.0).ok())
            .unwrap_or(f64::INFINITY);
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.sigma = if self.random.is_some() { self.sigma - elapsed } else { 1.0 };
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}
