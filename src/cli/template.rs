//! `devsmith template`.

use clap::Args;
use clap::builder::PossibleValuesParser;
use devsmith::{Error, templates};

use super::console::print;

#[derive(Args)]
pub struct Template {
    /// The template to print; without it, all are listed
    #[arg(value_parser = PossibleValuesParser::new(templates().map(|(name, _)| name)))]
    name: Option<String>,
}

pub fn run(args: &Template) -> Result<(), Error> {
    if let Some((_, text)) = templates().find(|&(name, _)| Some(name) == args.name.as_deref()) {
        return print(text);
    }
    print(&templates().map(|(name, _)| format!("{name}\n")).collect::<String>())
}
