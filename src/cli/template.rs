//! `devsmith template`.

use clap::Args;
use clap::builder::PossibleValuesParser;
use devsmith::Error;

use super::console::print;

#[derive(Args)]
pub struct Template {
    /// The template to print; without it, all are listed
    #[arg(value_parser = PossibleValuesParser::new(devsmith::templates().map(|(name, _)| name)))]
    name: Option<String>,
}

pub fn run(args: &Template) -> Result<(), Error> {
    match devsmith::templates().find(|&(name, _)| Some(name) == args.name.as_deref()) {
        Some((_, text)) => print(text),
        None => {
            print(&devsmith::templates().map(|(name, _)| format!("{name}\n")).collect::<String>())
        }
    }
}
