//! `devsmith check`.

use clap::Args;
use devsmith::{Diagnostic, Error};
use serde::Serialize;

use super::args::ModelArgs;
use super::console::{Console, print, to_json};
use super::inputs::{Batch, Input};
use super::read;

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    batch: Batch,

    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    model: ModelArgs,
}

/// How a batch went. Each input has passed, has failed or was skipped.
#[derive(Serialize)]
struct Summary {
    passed: usize,
    failed: usize,
    skipped: usize,
    warnings: usize,
    failed_inputs: Vec<String>,
    skipped_files: Vec<String>,
}

pub fn run(args: &Check, console: &mut Console) -> Result<(), Error> {
    let found = args.batch.find(None, true, console)?;
    let options = args.model.options()?;
    let check = |input: &Input| -> Result<Vec<Diagnostic>, Error> {
        let model = read(&input.path, &options)?;
        Ok([model.warnings(), &model.check()?].concat())
    };

    let mut failed_inputs = Vec::new();
    args.batch.process(&found.models, console, check, |input, checked, console| {
        console.show(checked.as_deref().unwrap_or_else(|error| error.diagnostics()));
        if checked.is_err() {
            failed_inputs.push(input.path.display().to_string());
        }
    })?;

    let (models, failed, skipped) = (found.models.len(), failed_inputs.len(), found.skipped.len());
    let passed = models - failed;

    // A program that reads the messages has no other way to learn what was skipped.
    if args.json || console.is_for_programs() && skipped > 0 {
        let (warnings, skipped_files) = (console.warnings(), found.skipped_names());
        let summary = Summary { passed, failed, skipped, warnings, failed_inputs, skipped_files };
        return print(&to_json(&summary)?);
    }

    found.note_skipped(console);
    console.note(&format!("{passed} of {models} models have no errors; {skipped} files skipped."));
    Ok(())
}
