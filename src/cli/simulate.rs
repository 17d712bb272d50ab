//! `devsmith simulate`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use clap::Args;
use devsmith::{Error, Run, TraceKind};

use super::args::{ModelArgs, choice, refuse};
use super::console::Console;
use super::{is_standard, load, read_standard_input};

#[derive(Args)]
pub struct Simulate {
    /// The model; - is standard input
    #[arg(value_name = "MODEL")]
    input: PathBuf,

    /// Run the events up to and at this time
    #[arg(long, value_name = "T")]
    until: Option<f64>,

    /// Stop a net or an OOPN after this many firings
    #[arg(long, value_name = "N")]
    firings: Option<u64>,

    /// The seed of all random streams
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// Input events: CSV time,port,value or a CD++ .ev file; - is standard input
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,

    /// What to print [default: markings for a net, otherwise outputs]
    #[arg(long, value_name = "KIND", value_parser = choice(TraceKind::ALL))]
    trace: Option<TraceKind>,

    /// The steps at one instant that count as a zero-time loop [default: 1000000]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Share heavy steps, or replications, among this many threads
    #[arg(long, value_name = "N")]
    threads: Option<usize>,

    /// Make this many runs with successive seeds, and print means and confidence intervals
    #[arg(long, value_name = "N", conflicts_with = "realtime")]
    replications: Option<u64>,

    /// Keep pace with the wall clock, and take events from standard input: port,value or time,port,value
    #[arg(long)]
    realtime: bool,

    /// With --realtime, the units of model time in a second
    #[arg(long, value_name = "F", default_value_t = 1.0, requires = "realtime")]
    speed: f64,

    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Simulate, console: &mut Console) -> Result<(), Error> {
    let run = args.run()?;
    let model = load(&args.input, &args.model.options()?, console)?;
    if console.denies_warnings() && !model.warnings().is_empty() {
        return Ok(());
    }

    let out = io::stdout().lock();
    let warnings = if args.realtime {
        model.simulate_realtime(&run, args.speed, io::stdin(), out)?
    } else {
        model.simulate(&run, out)?
    };
    console.show(&warnings);
    Ok(())
}

impl Simulate {
    fn run(&self) -> Result<Run, Error> {
        let are_events_piped = self.events.as_deref().is_some_and(is_standard);
        let is_model_piped = is_standard(&self.input);
        if self.realtime && (are_events_piped || is_model_piped) {
            refuse(
                "--realtime reads standard input, so the model and the events cannot come from there",
            );
        }
        if are_events_piped && is_model_piped {
            refuse("the model and the events cannot both be standard input");
        }

        let mut run = Run::new().seed(self.seed).on_terminal(io::stdout().is_terminal());
        if let Some(time) = self.until {
            run = run.until(time);
        }
        if let Some(firings) = self.firings {
            run = run.firings(firings);
        }
        if let Some(kind) = self.trace {
            run = run.trace(kind);
        }
        if let Some(steps) = self.max_steps {
            run = run.max_steps(steps);
        }
        if let Some(threads) = self.threads {
            run = run.threads(threads);
        }
        if let Some(count) = self.replications {
            run = run.replications(count);
        }

        Ok(match &self.events {
            Some(_) if are_events_piped => run.events("<stdin>", read_standard_input()?),
            Some(path) => run.events_file(path),
            None => run,
        })
    }
}
