//! `devsmith info`.

use std::path::PathBuf;

use clap::Args;
use devsmith::{Error, GspnMarkings, Info, StateSpace};
use serde::Serialize;
use serde_json::Value;

use super::args::ModelArgs;
use super::console::{Console, print, printable, to_json};
use super::load;

#[derive(Args)]
pub struct InfoArgs {
    /// The model; - is standard input
    #[arg(value_name = "MODEL")]
    input: PathBuf,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Explore a net's reachability graph, with delays and priorities left out; for a GSPN, also
    /// count its tangible and vanishing markings
    #[arg(long)]
    states: bool,

    /// The most markings to explore
    #[arg(long, value_name = "N", default_value_t = 10_000_000)]
    max_states: usize,

    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Serialize)]
struct Figures {
    #[serde(flatten)]
    size: Info,
    #[serde(flatten)]
    space: Option<StateSpace>,
    #[serde(flatten)]
    gspn: Option<GspnMarkings>,
    /// Why a GSPN has only those figures.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<String>,
}

pub fn info(args: &InfoArgs, console: &mut Console) -> Result<(), Error> {
    let model = load(&args.input, &args.model.options()?, console)?;
    let mut figures = Figures { size: model.info()?, space: None, gspn: None, limit: None };
    if args.states {
        match model.state_space(args.max_states) {
            Ok(space) => figures.space = Some(space),
            // Time and priorities may keep a GSPN to far fewer markings.
            Err(error) => {
                figures.limit = error.diagnostics().last().map(|it| it.message().to_owned());
                figures.gspn = Some(model.gspn_markings(args.max_states)?.ok_or(error)?);
            }
        }
    }

    let json = to_json(&figures)?;
    if args.json {
        return print(&json);
    }

    let fields: serde_json::Map<String, Value> =
        serde_json::from_str(&json).map_err(std::io::Error::from)?;
    let mut table = String::new();
    for (name, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
        table.push_str(&format!("{:14}{}\n", name.replace('_', " "), plain(value)));
    }
    print(&table)
}

/// A field of `info`, for people.
fn plain(value: &Value) -> String {
    let words: Vec<String> = match value {
        Value::String(text) => return printable(text),
        Value::Array(items) if items.is_empty() => return "(none)".to_owned(),
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(fields) => fields
            .iter()
            .filter(|(_, count)| count.is_number())
            .map(|(name, count)| format!("{count} {name}"))
            .collect(),
        _ => return value.to_string(),
    };
    words.join(", ")
}
