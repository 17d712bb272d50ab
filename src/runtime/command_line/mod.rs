//! The command line of a generated simulator: the options of `devsmith simulate`.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::str::FromStr;

use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::Semantics;
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::nets::delay;
use crate::runtime::nets::view::NetView;
use crate::runtime::parallel::cluster::Partition;
use crate::runtime::parallel::ranks::{Ranks, agree};
use crate::runtime::parallel::replicate::Replications;
use crate::runtime::run::events;
use crate::runtime::run::realtime::Pacer;
use crate::runtime::run::{Ending, Options, deliver, run_paced};
use crate::runtime::traces::TraceKind;
use crate::runtime::values::data::Data;
use crate::runtime::values::value::Value;

const HELP: &[&str] = &[
    "Runs the model and prints its trace.",
    "",
    "Options:",
    "  --until T          Run the events up to and at time T",
    "  --firings N        Stop a net or an OOPN after N firings",
    "  --seed N           Seed of all random streams [default: 0]",
    "  --events FILE      Input events: CSV time,port,value or a CD++ .ev file; - is standard input",
    "  --trace KIND       outputs, markings, firings, summary, jsonl, vcd, cadmium or cdpp",
    "  --set NAME=VALUE   Give a parameter of the main model a value",
    "  --delay EXPR       Delay of every transition of a net that has no timing",
    "  --semantics KIND   parallel or classic",
    "  --max-steps N      Steps at one instant that count as a zero-time loop [default: 1000000]",
    "  --threads N        Share heavy steps, or replications, among N threads",
    "  --replications N   Make N runs with successive seeds, and print means and intervals",
    "  --message-format F human or json",
    "  --realtime         Keep pace with the wall clock, and take events from standard input",
    "  --speed F          With --realtime, the units of model time in a second [default: 1]",
    "  --deny-warnings    Exit with status 1 after a warning",
    "  -h, --help         Print this help",
];

/// What the command line asks for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    seed: u64,
    replications: Option<u64>,
    has_json_messages: bool,
    settings: Vec<(String, Data)>,
    /// Semantics in place of the model's own.
    pub semantics: Option<Semantics>,
    delay: Option<Data>,
    events: Option<String>,
    options: Options,
    realtime: bool,
    speed: Option<f64>,
    deny_warnings: bool,
    help: bool,
}

fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message).help("--help lists the options")
}

fn parsed<T: FromStr>(text: &str, wanted: &str) -> Result<T, String> {
    text.parse().map_err(|_| Data::text(text).mismatch(wanted))
}

impl Request {
    /// The main model's parameters: those that are set, and the defaults of the rest.
    pub fn parameters<P: Value>(&self) -> Result<P, Error> {
        P::from_data(&Data::Record(self.settings.clone()))
            .map_err(|cause| usage(format!("--set: {cause}")))
    }

    fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, Error> {
        let mut request = Self::default();
        while let Some(argument) = arguments.next() {
            let (option, attached) = match argument.split_once('=') {
                Some((option, value)) => (option, Some(value.to_owned())),
                None => (argument.as_str(), None),
            };
            let value = || {
                attached.or_else(|| arguments.next()).ok_or_else(|| "it needs a value".to_owned())
            };
            request.apply(option, value).map_err(|cause| usage(format!("{option}: {cause}")))?;
        }
        Ok(request)
    }

    fn apply(
        &mut self,
        option: &str,
        value: impl FnOnce() -> Result<String, String>,
    ) -> Result<(), String> {
        const COUNT: &str = "a whole number, 0 or more";
        match option {
            "--until" => self.options.until = Some(parsed(&value()?, "a time")?),
            "--firings" => self.options.firings = Some(parsed(&value()?, COUNT)?),
            "--max-steps" => self.options.max_steps = Some(parsed(&value()?, COUNT)?),
            "--trace" => self.options.trace = Some(value()?.parse()?),
            "--threads" => self.options.threads = Some(parsed(&value()?, COUNT)?),
            "--replications" => self.replications = Some(parsed(&value()?, COUNT)?),
            "--message-format" => {
                self.has_json_messages = Data::Text(value()?).to_variant(&["human", "json"])? == 1
            }
            "--seed" => self.seed = parsed(&value()?, COUNT)?,
            "--events" => self.events = Some(value()?),
            "--delay" => self.delay = Some(delay::to_data(&value()?)?),
            "--semantics" => {
                let chosen = Data::Text(value()?).to_variant(&["parallel", "classic"])?;
                self.semantics = Some([Semantics::Parallel, Semantics::Classic][chosen]);
            }
            "--set" => {
                let setting = value()?;
                let (name, value) = setting.split_once('=').ok_or("write NAME=VALUE")?;
                self.settings.push((name.to_owned(), Data::text(value)));
            }
            "--realtime" => self.realtime = true,
            "--speed" => self.speed = Some(parsed(&value()?, "a number")?),
            "--deny-warnings" => self.deny_warnings = true,
            "-h" | "--help" => self.help = true,
            _ => return Err("there is no such option".to_owned()),
        }
        Ok(())
    }
}

/// A model at time 0, with the net behind it if it is a mapped one.
pub type Started<A> = (Simulation<A>, Option<NetView>);

/// Does what the process's arguments ask, with the simulations that `create` makes for a seed.
///
/// `takes_delay` is for a net with no timing, whose parameter `delay` is what `--delay` sets. With
/// `ranks`, every process of the job does the same, and only the first one prints.
pub fn main<A: Atomic>(
    takes_delay: bool,
    ranks: Option<Box<dyn Ranks>>,
    create: impl FnMut(&Request, u64) -> Result<Started<A>, Error>,
) -> ExitCode {
    let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let mut console = Console {
        is_first: ranks.as_ref().is_none_or(|ranks| ranks.rank() == 0),
        ..Console::default()
    };
    let served = Request::parse(arguments).and_then(|mut request| {
        console.is_json = request.has_json_messages;
        if request.help {
            return console.print(&(HELP.join("\n") + "\n")).map(|()| true);
        }
        match request.delay.take() {
            Some(delay) if takes_delay => request.settings.push(("delay".to_owned(), delay)),
            Some(_) => {
                console.say("warning", "--delay has no effect: it is for nets with no timing", None)
            }
            None => {}
        }
        let ending = serve(&request, ranks.filter(|ranks| ranks.size() > 1), create, &mut console)?;
        ending
            .warning()
            .into_iter()
            .for_each(|(message, hint)| console.say("warning", &message, Some(hint)));
        Ok(!(request.deny_warnings && console.has_warned))
    });
    match served {
        Ok(is_fine) => ExitCode::from(u8::from(!is_fine)),
        Err(Error { kind, message, hint, .. }) => {
            console.say("error", &message, hint.as_deref());
            ExitCode::from(if kind == ErrorKind::Usage { 2 } else { 1 })
        }
    }
}

#[derive(Default)]
struct Console {
    is_first: bool,
    is_json: bool,
    has_warned: bool,
}

impl Console {
    fn say(&mut self, severity: &str, message: &str, hint: Option<&str>) {
        self.has_warned |= severity == "warning";
        let line = if self.is_json {
            Data::record([
                ("severity", Data::text(severity)),
                ("message", Data::text(message)),
                ("hint", hint.map_or(Data::Unit, Data::text)),
            ])
            .to_string()
        } else {
            format!(
                "{severity}: {message}{}",
                hint.map(|hint| format!("\n  = help: {hint}")).unwrap_or_default()
            )
        };
        if self.is_first {
            // With standard error closed there is nobody left to tell.
            let _ = writeln!(io::stderr(), "{line}");
        }
    }

    fn print(&self, text: &str) -> Result<(), Error> {
        if self.is_first { deliver(text, &mut io::stdout()).map(drop) } else { Ok(()) }
    }
}

fn serve<A: Atomic>(
    request: &Request,
    mut ranks: Option<Box<dyn Ranks>>,
    mut create: impl FnMut(&Request, u64) -> Result<Started<A>, Error>,
    console: &mut Console,
) -> Result<Ending, Error> {
    let Request { realtime, speed, events, seed, replications, .. } = request;
    if speed.is_some() && !realtime {
        return Err(usage("--speed needs --realtime"));
    } else if *realtime && events.as_deref() == Some("-") {
        return Err(usage("--realtime reads standard input, so the events cannot come from there"));
    } else if *realtime && (replications.is_some() || ranks.is_some()) {
        return Err(usage("--realtime is for one run in one process"));
    }
    let text = match (events, &mut ranks) {
        (None, _) => String::new(),
        (Some(path), None) => read_text(path)?,
        (Some(path), Some(ranks)) => {
            let own = if console.is_first { read_text(path) } else { Ok(String::new()) };
            agree(ranks.as_mut(), own.map(|text| vec![Data::Text(text)]))?[0][0].to_string()
        }
    };
    let mut start = |seed: u64| -> Result<Started<A>, Error> {
        let (mut simulation, net) = create(request, seed)?;
        events::load(&mut simulation, &text).map_err(|error| {
            let (path, line) = (events.as_deref().unwrap_or(""), error.origin.unwrap_or(1));
            Error { message: format!("{path}:{line}: {}", error.message), ..error }
        })?;
        Ok((simulation, net))
    };
    let started = start(*seed);
    if let Some(ranks) = &mut ranks {
        // An extern atomic may fail to start on some ranks and not on others.
        agree(ranks.as_mut(), started.as_ref().map(|_| Vec::new()).map_err(Error::clone))?;
    }
    let (mut simulation, net) = started?;
    let options = Options {
        terminal: ranks.is_none() && io::stdout().is_terminal(),
        ..request.options.clone()
    };
    if let Some(count) = *replications {
        drop(simulation);
        let runs = Replications { count, seed: *seed, net: net.as_ref(), options: &options };
        let (statistics, ending) =
            runs.run(ranks, |seed| start(seed).map(|(simulation, _)| simulation))?;
        return console.print(&format!("{statistics}\n")).map(|()| ending);
    }
    let Some(ranks) = ranks else {
        let pacer = realtime.then(|| Pacer::new(speed.unwrap_or(1.0), io::stdin())).transpose()?;
        return run_paced(&mut simulation, net.as_ref(), &options, pacer, &mut io::stdout().lock());
    };
    if simulation.kernel().structure().atomics() > 1 {
        let Partition { sizes, routes, cut } =
            simulation.join(ranks, options.trace.is_some_and(TraceKind::shows_atomics))?;
        console.say(
            "note",
            &format!("the ranks have {sizes:?} atomics; {cut} of {routes} routes are cut"),
            None,
        );
    }
    // A job that fails must leave no partial result.
    let mut trace = Vec::new();
    let ending = run_paced(&mut simulation, net.as_ref(), &options, None, &mut trace)?;
    console.print(&String::from_utf8_lossy(&trace)).map(|()| ending)
}

/// Reads UTF-8, or UTF-16 with a byte-order mark.
fn read_text(path: &str) -> Result<String, Error> {
    let mut bytes = Vec::new();
    let read = match path {
        "-" => io::Read::read_to_end(&mut io::stdin(), &mut bytes),
        _ => std::fs::File::open(path)
            .and_then(|mut file| io::Read::read_to_end(&mut file, &mut bytes)),
    };
    let failed = |cause: &dyn std::fmt::Display| {
        Error::new(ErrorKind::Io, format!("cannot read {path}: {cause}"))
    };
    read.map_err(|error| failed(&error))?;
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        String::from_utf16(&units).ok()
    };
    let text = match bytes.as_slice() {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => std::str::from_utf8(&bytes).ok().map(str::to_owned),
    };
    let text = text.ok_or_else(|| failed(&"it is not UTF-8 or UTF-16 text"))?;
    let text = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\n') { text.to_owned() } else { text.replace('\r', "\n") })
}
