//! `devsmith markings`.

use std::path::PathBuf;

use clap::Args;
use devsmith::Error;

use super::args::ModelArgs;
use super::console::{self, Console};
use super::load;

#[derive(Args)]
pub struct Markings {
    /// The net that was run; - is standard input
    #[arg(value_name = "MODEL")]
    input: PathBuf,

    /// A classic log, or the index of the logs of version 4
    #[arg(value_name = "LOG")]
    log: PathBuf,

    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Markings, console: &mut Console) -> Result<(), Error> {
    let model = load(&args.input, &args.model.options()?, console)?;
    console::print(&model.markings(&args.log)?)
}
