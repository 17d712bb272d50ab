//! `devsmith diff`.

use std::path::PathBuf;

use clap::Args;
use devsmith::Error;

use super::args::{ModelArgs, refuse};
use super::console::{Console, print};
use super::{is_standard, load};

#[derive(Args)]
pub struct Diff {
    /// A model; - is standard input
    #[arg(value_name = "A")]
    old: PathBuf,

    /// The model to compare it with
    #[arg(value_name = "B")]
    new: PathBuf,

    #[command(flatten)]
    model: ModelArgs,
}

pub fn run(args: &Diff, console: &mut Console) -> Result<(), Error> {
    if is_standard(&args.old) && is_standard(&args.new) {
        refuse("only one of the models can be standard input");
    }

    let options = args.model.options()?;
    let (old, new) = (load(&args.old, &options, console)?, load(&args.new, &options, console)?);
    let Some(diff) = old.diff(&new)? else { return Ok(()) };

    console.fail();
    print(&diff)
}
