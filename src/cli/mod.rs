//! The command line: results go to standard output, and all else to standard error.

mod accepted;
mod args;
mod check;
mod console;
mod convert;
mod diff;
mod inputs;
mod inspect;
mod markings;
mod naming;
mod orphans;
mod roundtrip;
mod simulate;
mod template;
mod verify;

use std::io::{self, Read};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use devsmith::{Error, Limit, Model, Options};

use self::args::{Cli, Command};
use self::console::Console;

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let mut console = Console::new(cli.message_format, cli.deny_warnings);

    let done = match &cli.command {
        Command::Convert(args) => convert::run(args, &mut console),
        Command::Simulate(args) => simulate::run(args, &mut console),
        Command::Info(args) => inspect::info(args, &mut console),
        Command::Check(args) => check::run(args, &mut console),
        Command::Verify(args) => verify::run(args, &mut console),
        Command::Roundtrip(args) => roundtrip::run(args, &mut console),
        Command::Diff(args) => diff::run(args, &mut console),
        Command::Markings(args) => markings::run(args, &mut console),
        Command::Template(args) => template::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "devsmith", &mut script);
            console::print(&String::from_utf8_lossy(&script))
        }
    };

    console.report(done);
    console.finish()
}

/// Whether a path is `-`, for standard input or output.
fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read_standard_input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    io::stdin()
        .take(Limit::FileSize.default_value() as u64 + 1)
        .read_to_end(&mut bytes)
        .map(|_| bytes)
}

fn read(path: &Path, options: &Options) -> Result<Model, Error> {
    if is_standard(path) { options.load_from("<stdin>", io::stdin()) } else { options.load(path) }
}

/// Reads a model and shows its warnings.
fn load(path: &Path, options: &Options, console: &mut Console) -> Result<Model, Error> {
    let model = read(path, options)?;
    console.show(model.warnings());
    Ok(model)
}
