//! The arguments of a generated simulator: the options of `devsmith simulate`.

use std::str::FromStr;

use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::Semantics;
use crate::runtime::nets::delay;
use crate::runtime::run::Options;
use crate::runtime::values::data::Data;
use crate::runtime::values::value::Value;

pub(super) const HELP: &[&str] = &[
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
pub struct Request {
    pub(super) seed: u64,
    pub(super) replications: Option<u64>,
    pub(super) has_json_messages: bool,
    pub(super) settings: Vec<(String, Data)>,
    /// Semantics in place of the model's own.
    pub semantics: Option<Semantics>,
    pub(super) delay: Option<Data>,
    pub(super) events: Option<String>,
    pub(super) options: Options,
    pub(super) realtime: bool,
    pub(super) speed: Option<f64>,
    pub(super) deny_warnings: bool,
    pub(super) help: bool,
}

pub(super) fn usage(message: impl Into<String>) -> Error {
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

    pub(super) fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, Error> {
        let mut request = Self::default();
        while let Some(argument) = arguments.next() {
            let (option, attached) = match argument.split_once('=') {
                Some((option, value)) => (option, Some(value.to_owned())),
                None => (argument.as_str(), None),
            };

            // Only an option that takes a value may take the next argument.
            let value = || {
                attached.or_else(|| arguments.next()).ok_or_else(|| "it needs a value".to_owned())
            };
            request.apply(option, value).map_err(|cause| usage(format!("{option}: {cause}")))?;
        }
        Ok(request)
    }

    /// Refuses options that cannot go together. `is_shared` is for a job of several processes.
    pub(super) fn check(&self, is_shared: bool) -> Result<(), Error> {
        if self.speed.is_some() && !self.realtime {
            Err(usage("--speed needs --realtime"))
        } else if self.realtime && self.events.as_deref() == Some("-") {
            Err(usage("--realtime reads standard input, so the events cannot come from there"))
        } else if self.realtime && (self.replications.is_some() || is_shared) {
            Err(usage("--realtime is for one run in one process"))
        } else {
            Ok(())
        }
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
