//! The command line of a generated simulator.

pub mod console;
pub mod request;
pub mod text_file;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use self::console::Console;
use self::request::{HELP, Request};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::parallel::cluster::Partition;
use crate::runtime::parallel::ranks::{Ranks, agree};
use crate::runtime::parallel::replicate::Replications;
use crate::runtime::run::realtime::Pacer;
use crate::runtime::run::{Ending, Options, events, run, run_paced};
use crate::runtime::traces::{MappedNet, TraceKind};
use crate::runtime::values::data::Data;

/// A model at time 0, with the net behind it if it is a mapped one.
pub type Started<A, N> = (Simulation<A>, Option<N>);

/// Does what the process's arguments ask, with the simulations that `create` makes for a seed.
///
/// `takes_delay` is for a net with no timing, whose parameter `delay` is what `--delay` sets. With
/// `ranks`, every process of the job does the same, and only the first one prints.
pub fn main<A: Atomic, N: MappedNet>(
    takes_delay: bool,
    ranks: Option<Box<dyn Ranks>>,
    create: impl FnMut(&Request, u64) -> Result<Started<A, N>, Error>,
) -> ExitCode {
    let is_first = ranks.as_ref().is_none_or(|ranks| ranks.rank() == 0);
    let mut console = Console { is_first, is_json: false, has_warned: false };
    let ranks = ranks.filter(|ranks| ranks.size() > 1);

    match try_main(takes_delay, ranks, create, &mut console) {
        Ok(status) => status,
        Err(Error { kind, message, hint, .. }) => {
            console.say("error", &message, hint.as_deref());
            ExitCode::from(if kind == ErrorKind::Usage { 2 } else { 1 })
        }
    }
}

fn try_main<A: Atomic, N: MappedNet>(
    takes_delay: bool,
    ranks: Option<Box<dyn Ranks>>,
    create: impl FnMut(&Request, u64) -> Result<Started<A, N>, Error>,
    console: &mut Console,
) -> Result<ExitCode, Error> {
    let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut request = Request::parse(arguments)?;
    console.is_json = request.has_json_messages;
    if request.help {
        console.print(&(HELP.join("\n") + "\n"))?;
        return Ok(ExitCode::SUCCESS);
    }

    match request.delay.take() {
        Some(delay) if takes_delay => request.settings.push(("delay".to_owned(), delay)),
        Some(_) => console.warn("--delay has no effect: it is for nets with no timing", None),
        None => {}
    }
    request.check(ranks.is_some())?;

    let ending = simulate(&request, ranks, create, console)?;
    if let Some((message, hint)) = ending.warning() {
        console.warn(&message, Some(hint));
    }
    Ok(ExitCode::from(u8::from(request.deny_warnings && console.has_warned)))
}

/// Makes the run, or the replications, and prints the result.
fn simulate<A: Atomic, N: MappedNet>(
    request: &Request,
    mut ranks: Option<Box<dyn Ranks>>,
    mut create: impl FnMut(&Request, u64) -> Result<Started<A, N>, Error>,
    console: &Console,
) -> Result<Ending, Error> {
    let text = event_text(request, &mut ranks)?;
    let mut start = |seed: u64| -> Result<Started<A, N>, Error> {
        let (mut simulation, net) = create(request, seed)?;
        events::load(&mut simulation, &text).map_err(|error| {
            let path = request.events.as_deref().unwrap_or("");
            let line = error.origin.unwrap_or(1);
            Error { message: format!("{path}:{line}: {}", error.message), ..error }
        })?;
        Ok((simulation, net))
    };

    let started = start(request.seed);
    if let Some(ranks) = &mut ranks {
        // An extern atomic may fail to start on some ranks and not on others.
        agree(ranks.as_mut(), started.as_ref().map(|_| Vec::new()).map_err(Error::clone))?;
    }
    let (mut simulation, net) = started?;
    let net = net.as_ref();
    let terminal = ranks.is_none() && io::stdout().is_terminal();
    let options = Options { terminal, ..request.options.clone() };

    if let Some(count) = request.replications {
        // Each replication builds its own model.
        drop(simulation);
        let runs = Replications { count, seed: request.seed, net, options: &options };
        let (statistics, ending) = runs.run(ranks, |seed| Ok(start(seed)?.0))?;
        console.print(&format!("{statistics}\n"))?;
        Ok(ending)
    } else if let Some(ranks) = ranks {
        run_partitioned(simulation, net, &options, ranks, console)
    } else {
        let speed = request.speed.unwrap_or(1.0);
        let pacer = request.realtime.then(|| Pacer::new(speed, io::stdin())).transpose()?;
        run_paced(&mut simulation, net, &options, pacer, &mut io::stdout().lock())
    }
}

/// The contents of the event file, if there is one. The first rank reads it for all.
fn event_text(request: &Request, ranks: &mut Option<Box<dyn Ranks>>) -> Result<String, Error> {
    let Some(path) = &request.events else { return Ok(String::new()) };
    let Some(ranks) = ranks else { return text_file::read(path) };

    let own = if ranks.rank() == 0 { text_file::read(path) } else { Ok(String::new()) };
    let all = agree(ranks.as_mut(), own.map(|text| vec![Data::Text(text)]))?;
    Ok(all[0][0].to_string())
}

/// One run, with the model divided among the ranks.
fn run_partitioned<A: Atomic>(
    mut simulation: Simulation<A>,
    net: Option<&impl MappedNet>,
    options: &Options,
    ranks: Box<dyn Ranks>,
    console: &Console,
) -> Result<Ending, Error> {
    if simulation.kernel().structure().atomics() > 1 {
        let shares_all = options.trace.is_some_and(TraceKind::shows_atomics);
        let Partition { sizes, routes, cut } = simulation.join(ranks, shares_all)?;
        let note = format!("the ranks have {sizes:?} atomics; {cut} of {routes} routes are cut");
        console.say("note", &note, None);
    }

    // A job that fails must leave no partial result.
    let mut trace = Vec::new();
    let ending = run(&mut simulation, net, options, &mut trace)?;
    console.print(&String::from_utf8_lossy(&trace))?;
    Ok(ending)
}
