//! The command line of a generated simulator: the options of `devsmith simulate`.

use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;
use std::str::FromStr;

use super::atomic::Atomic;
use super::data::Data;
use super::error::{Error, ErrorKind};
use super::kernel::Semantics;
use super::net::NetView;
use super::realtime::Pacer;
use super::run::{Ending, Options, run_paced};
use super::simulation::Simulation;
use super::value::Value;
use super::{delay, events};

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
    "  --realtime         Keep pace with the wall clock, and take events from standard input",
    "  --speed F          With --realtime, the units of model time in a second [default: 1]",
    "  --deny-warnings    Exit with status 1 after a warning",
    "  -h, --help         Print this help",
];

/// What the command line asks for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// The seed of all random streams.
    pub seed: u64,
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
        let mut request: Self = Self::default();
        while let Some(argument) = arguments.next() {
            let (option, attached) = match argument.split_once('=') {
                Some((option, value)) => (option, Some(value.to_owned())),
                None => (argument.as_str(), None),
            };
            let value = || -> Result<String, String> {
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
            "--seed" => self.seed = parsed(&value()?, COUNT)?,
            "--events" => self.events = Some(value()?),
            "--delay" => self.delay = Some(delay::to_data(&value()?)?),
            "--semantics" => {
                let chosen: usize = Data::Text(value()?).to_variant(&["parallel", "classic"])?;
                self.semantics = Some([Semantics::Parallel, Semantics::Classic][chosen]);
            }
            "--set" => {
                let setting: String = value()?;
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

/// Does what the process's arguments ask, with the simulation that `create` makes for them.
///
/// `takes_delay` is for a net with no timing, whose parameter `delay` is what `--delay` sets.
pub fn main<A: Atomic>(
    takes_delay: bool,
    create: impl FnOnce(&Request) -> Result<Started<A>, Error>,
) -> ExitCode {
    let arguments = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    match Request::parse(arguments).and_then(|request| serve(request, takes_delay, create)) {
        Ok(code) => code,
        Err(error) => {
            say("error", &error);
            ExitCode::from(if error.kind == ErrorKind::Usage { 2 } else { 1 })
        }
    }
}

fn say(severity: &str, message: impl std::fmt::Display) {
    // With standard error closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{severity}: {message}");
}

fn serve<A: Atomic>(
    mut request: Request,
    takes_delay: bool,
    create: impl FnOnce(&Request) -> Result<Started<A>, Error>,
) -> Result<ExitCode, Error> {
    if request.help {
        let _ = writeln!(io::stdout(), "{}", HELP.join("\n"));
        return Ok(ExitCode::SUCCESS);
    }
    if request.speed.is_some() && !request.realtime {
        return Err(usage("--speed needs --realtime"));
    } else if request.realtime && request.events.as_deref() == Some("-") {
        return Err(usage("--realtime reads standard input, so the events cannot come from there"));
    }
    let mut warnings: Vec<String> = Vec::new();
    match request.delay.take() {
        Some(delay) if takes_delay => request.settings.push(("delay".to_owned(), delay)),
        Some(_) => warnings.push("--delay has no effect: it is for nets with no timing".to_owned()),
        None => {}
    }
    let (mut simulation, net): Started<A> = create(&request)?;
    if let Some(path) = &request.events {
        events::load(&mut simulation, &read_text(path)?).map_err(|error| {
            let message: String =
                format!("{path}:{}: {}", error.origin.unwrap_or(1), error.message);
            Error { message, ..error }
        })?;
    }
    let options: Options = Options { terminal: io::stdout().is_terminal(), ..request.options };
    let pacer: Option<Pacer> = request
        .realtime
        .then(|| Pacer::new(request.speed.unwrap_or(1.0), io::stdin()))
        .transpose()?;
    let ending: Ending =
        run_paced(&mut simulation, net.as_ref(), &options, pacer, &mut io::stdout().lock())?;
    warnings.extend(ending.warning().map(|(message, hint)| format!("{message}\n  = help: {hint}")));
    warnings.iter().for_each(|warning| say("warning", warning));
    Ok(ExitCode::from(u8::from(request.deny_warnings && !warnings.is_empty())))
}

/// Reads UTF-8, or UTF-16 with a byte-order mark.
fn read_text(path: &str) -> Result<String, Error> {
    let mut bytes: Vec<u8> = Vec::new();
    let read: io::Result<usize> = match path {
        "-" => io::Read::read_to_end(&mut io::stdin(), &mut bytes),
        _ => std::fs::File::open(path)
            .and_then(|mut file| io::Read::read_to_end(&mut file, &mut bytes)),
    };
    let failed = |cause: &dyn std::fmt::Display| -> Error {
        Error::new(ErrorKind::Io, format!("cannot read {path}: {cause}"))
    };
    read.map_err(|error| failed(&error))?;
    let utf16 = |unit: fn([u8; 2]) -> u16| -> Option<String> {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        String::from_utf16(&units).ok()
    };
    let text: Option<String> = match bytes.as_slice() {
        [0xff, 0xfe, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] => utf16(u16::from_be_bytes),
        _ => std::str::from_utf8(&bytes).ok().map(str::to_owned),
    };
    let text: String = text.ok_or_else(|| failed(&"it is not UTF-8 or UTF-16 text"))?;
    let text: &str = text.trim_start_matches('\u{feff}');
    Ok(if text.contains('\n') { text.to_owned() } else { text.replace('\r', "\n") })
}
