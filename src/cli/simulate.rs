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
    if args.realtime && args.events.iter().chain([&args.input]).any(|path| is_standard(path)) {
        refuse(
            "--realtime reads standard input, so the model and the events cannot come from there",
        )
    }
    let run = Run::new().seed(args.seed).on_terminal(io::stdout().is_terminal());
    let run = args.until.into_iter().fold(run, Run::until);
    let run = args.firings.into_iter().fold(run, Run::firings);
    let run = args.trace.into_iter().fold(run, Run::trace);
    let run = args.max_steps.into_iter().fold(run, Run::max_steps);
    let run = args.threads.into_iter().fold(run, Run::threads);
    let run = args.replications.into_iter().fold(run, Run::replications);
    let run = match &args.events {
        Some(path) if !is_standard(path) => run.events_file(path),
        Some(_) if is_standard(&args.input) => {
            refuse("the model and the events cannot both be standard input")
        }
        Some(_) => run.events("<stdin>", read_standard_input()?),
        None => run,
    };
    let model = load(&args.input, &args.model.options()?, console)?;
    if !console.denies(model.warnings()) {
        console.show(&if args.realtime {
            model.simulate_realtime(&run, args.speed, io::stdin(), io::stdout().lock())?
        } else {
            model.simulate(&run, io::stdout().lock())?
        });
    }
    Ok(())
}
