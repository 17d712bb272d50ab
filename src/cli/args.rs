//! The commands and their options.

use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use devsmith::{Dialect, Error, Format, Limit, Mapping, Options, Semantics};

use super::check::Check;
use super::convert::Convert;
use super::diff::Diff;
use super::inspect::InfoArgs;
use super::markings::Markings;
use super::roundtrip::Roundtrip;
use super::simulate::Simulate;
use super::template::Template;
use super::verify::Verify;

/// Converts, checks and simulates Petri nets and DEVS models, and generates Rust from them
#[derive(Parser)]
#[command(
    name = "devsmith",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  devsmith simulate net.pnml --firings 20
  devsmith convert net.pnml --to rust -o simulator
  devsmith info net.pnml --states

Exit status: 0 if all is well; 1 for a bad input or a check that failed; 2 for bad usage."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,

    /// Fail if there is any warning
    #[arg(long, global = true, help_heading = "Messages")]
    pub deny_warnings: bool,

    /// How to write errors and warnings
    #[arg(
        long,
        global = true,
        value_enum,
        default_value_t,
        value_name = "FORMAT",
        help_heading = "Messages"
    )]
    pub message_format: MessageFormat,
}

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}

#[derive(Subcommand)]
pub enum Command {
    /// Convert models to other formats, or generate code from them
    #[command(after_help = "\
Examples:
  devsmith convert net.pnml --to devs -o net.devs       the coupled model that the net maps to
  devsmith convert shop.devs --to rust -o src/shop.rs   one module
  devsmith convert shop.devs --to rust -o shop          a Cargo package
  devsmith convert models --to devs,svg --out-dir out   every model in a folder
  devsmith convert models --to devs,svg --out-dir out --check")]
    Convert(Convert),

    /// Run a model and print its trace
    #[command(after_help = "\
Examples:
  devsmith simulate shop.devs --events orders.csv --set stages=3
  devsmith simulate net.pnml --firings 20 --seed 7
  devsmith simulate net.pnml --delay 'uniform(1, 3)' --until 1000 --trace summary")]
    Simulate(Simulate),

    /// Print the size of a model, and the state space of a net
    #[command(after_help = "\
Examples:
  devsmith info shop.devs
  devsmith info net.pnml --states --json")]
    Info(InfoArgs),

    /// Look for errors in models
    #[command(after_help = "\
Examples:
  devsmith check shop.devs net.pnml
  devsmith check *.devs --deny-warnings --message-format json")]
    Check(Check),

    /// Search a model for a failure, or two models for a difference
    #[command(after_help = "\
Examples:
  devsmith verify lift.devs --witness failure.csv     a failed assert, a fault or a zero-time loop
  devsmith verify lift.devs --against edited.uml      an input on which the two differ
  devsmith verify net.pnml                            the net's DEVS model against the firing rule")]
    Verify(Verify),

    /// Convert models to another format and back, and report what is lost
    #[command(after_help = "\
Examples:
  devsmith roundtrip net.pnml --via net,lola
  devsmith roundtrip models --via uml,rust --strict --exclude '*.md' --accept losses.tsv
  devsmith roundtrip models --via uml --report junit > roundtrip.xml")]
    Roundtrip(Roundtrip),

    /// Compare two models by meaning, whatever their formats
    #[command(after_help = "\
Examples:
  devsmith diff old.pnml new.net
  git show HEAD:shop.devs | devsmith diff - shop.devs")]
    Diff(Diff),

    /// Print the markings of a net from a CD++ message log
    #[command(after_help = "\
Examples:
  devsmith markings net.ma run.log
  devsmith simulate net.ma --until 600 --trace cdpp > run.log")]
    Markings(Markings),

    /// List the built-in templates, or print one
    #[command(after_help = "\
Examples:
  devsmith template rust/main.rs.j2 > main.j2
  devsmith convert shop.devs --to rust -o shop --template rust/main.rs.j2=main.j2")]
    Template(Template),

    /// Print a completion script for a shell
    #[command(after_help = "\
Examples:
  devsmith completions bash > ~/.local/share/bash-completion/completions/devsmith
  devsmith completions fish > ~/.config/fish/completions/devsmith.fish")]
    Completions {
        /// The shell to complete for
        shell: Shell,
    },
}

/// What every command lets the user say about its input.
#[derive(Args)]
#[command(next_help_heading = "Model")]
pub struct ModelArgs {
    /// Read the input as this format, and do not judge by its content
    #[arg(long, value_name = "FORMAT", value_parser = formats(|format| format.is_readable()))]
    from: Option<Format>,

    /// The main model, where a file has several
    #[arg(long, value_name = "NAME")]
    main: Option<String>,

    /// Another file of the same model, for a model that is spread over several
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,

    /// Give a parameter of the main model a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = setting)]
    set: Vec<(String, String)>,

    /// Start a place of the main net with this many tokens
    #[arg(long, value_name = "PLACE=N", value_parser = marking)]
    marking: Vec<(String, u64)>,

    /// The delay of every transition of a net with no timing [default: exponential(1)]
    #[arg(long, value_name = "EXPR", allow_negative_numbers = true)]
    delay: Option<String>,

    /// Whose rules a net follows, where two tools run its file differently [default: as the file suggests]
    #[arg(long, value_name = "TOOL", value_parser = choice(&[("prom", Dialect::Prom), ("pm4py", Dialect::Pm4py), ("greatspn", Dialect::GreatSpn), ("storm", Dialect::Storm)]))]
    dialect: Option<Dialect>,

    /// How a net becomes a DEVS model [default: reservation; library to and from CD++]
    #[arg(long, value_parser = choice(&[("reservation", Mapping::Reservation), ("library", Mapping::Library)]))]
    mapping: Option<Mapping>,

    /// How simultaneous events are ordered [default: as the model says, or else parallel]
    #[arg(long, value_name = "KIND", value_parser = choice(&[("parallel", Semantics::Parallel), ("classic", Semantics::Classic)]))]
    semantics: Option<Semantics>,

    /// Refuse a model that imports or includes a file outside this folder
    #[arg(long, value_name = "DIR")]
    confine: Option<PathBuf>,

    /// Raise or lower a limit: file-size, nesting, instances, levels, unfolding, expansion, imports
    #[arg(long, value_name = "NAME=N", value_parser = limit)]
    limit: Vec<(Limit, usize)>,

    /// Use a file in place of a built-in template
    #[arg(long, value_name = "NAME=FILE", value_parser = setting)]
    template: Vec<(String, String)>,
}

impl ModelArgs {
    pub fn names_format(&self) -> bool {
        self.from.is_some()
    }

    pub fn options(&self) -> Result<Options, Error> {
        let mut options = self.bare_options();
        if let Some(format) = self.from {
            options = options.from(format);
        }
        if let Some(name) = &self.main {
            options = options.main(name);
        }
        if let Some(delay) = &self.delay {
            options = options.delay(delay);
        }
        if let Some(dialect) = self.dialect {
            options = options.dialect(dialect);
        }
        if let Some(mapping) = self.mapping {
            options = options.mapping(mapping);
        }
        if let Some(semantics) = self.semantics {
            options = options.semantics(semantics);
        }

        for (name, path) in &self.template {
            options = options.template_file(name, path)?;
        }
        for path in &self.with {
            options = options.with_file(path);
        }
        for (name, value) in &self.set {
            options = options.set(name, value);
        }
        for (place, tokens) in &self.marking {
            options = options.marking(place, *tokens);
        }
        Ok(options)
    }

    /// The options that set a model's behaviour, for a second model that must be set alike.
    pub fn shared_options(&self) -> Options {
        let mut options = self.bare_options();
        if let Some(semantics) = self.semantics {
            options = options.semantics(semantics);
        }
        for (name, value) in &self.set {
            options = options.set(name, value);
        }
        options
    }

    /// Only the options that guard against bad input, for a second model that is taken as it is.
    pub fn bare_options(&self) -> Options {
        let mut options = Options::new();
        if let Some(folder) = &self.confine {
            options = options.confine(folder);
        }
        for &(limit, value) in &self.limit {
            options = options.limit(limit, value);
        }
        options
    }
}

pub fn formats(offered: fn(&Format) -> bool) -> impl TypedValueParser<Value = Format> {
    let values = Format::all()
        .filter(offered)
        .map(|format| PossibleValue::new(format.name()).help(format.summary()));
    PossibleValuesParser::new(values).try_map(|name| Format::from_str(&name))
}

pub fn choice<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(|name| {
        choices
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, value)| value)
            .ok_or("no such value")
    })
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .ok_or("write NAME=VALUE")
}

fn marking(text: &str) -> Result<(String, u64), &'static str> {
    let (place, tokens) = text.rsplit_once('=').ok_or("write PLACE=N")?;
    Ok((place.to_owned(), tokens.parse().map_err(|_| "tokens are a whole number, 0 or more")?))
}

fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) = setting(text)?;
    let names: Vec<&str> = Limit::ALL.iter().map(|&(name, _)| name).collect();
    let at = names
        .iter()
        .position(|known| *known == name)
        .ok_or_else(|| format!("the limits are {}", names.join(", ")))?;
    Ok((Limit::ALL[at].1, value.parse().map_err(|_| "a limit is a whole number")?))
}

/// Ends the process for options that are each valid but do not go together.
pub fn refuse(message: &str) -> ! {
    Cli::command().error(ErrorKind::ArgumentConflict, message).exit()
}
