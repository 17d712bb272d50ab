//! `devsmith convert`.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use devsmith::{Error, File, Format, Model, Output};
use serde::Serialize;

use super::accepted::{AcceptArgs, Accepted, Step};
use super::args::{ModelArgs, formats, refuse};
use super::console::{Console, print, printable, to_json};
use super::inputs::{Batch, Found, Input};
use super::{is_standard, naming, orphans, read};

#[derive(Args)]
pub struct Convert {
    #[command(flatten)]
    batch: Batch,

    /// The formats to write, with commas between them
    #[arg(long, required = true, value_name = "FORMAT", value_delimiter = ',', value_parser = formats(|_| true))]
    to: Vec<Format>,

    /// The file to write; - is standard output. For rust, a path without .rs is a package's folder
    #[arg(short, long, value_name = "PATH", required_unless_present = "out_dir")]
    output: Option<PathBuf>,

    /// The folder to write to, which mirrors the folders given
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,

    /// Write nothing; show how the outputs are out of date, and fail if any is
    #[arg(long)]
    check: bool,

    /// With --check, also fail for an output whose model is gone; --strict implies it
    #[arg(long, requires = "check", conflicts_with = "output")]
    orphans: bool,

    /// Print the summary as one JSON object
    #[arg(long)]
    json: bool,

    /// For devs, write a net as a net block and not as the model that it maps to
    #[arg(long)]
    keep_net: bool,

    #[command(flatten)]
    accept: AcceptArgs,

    #[command(flatten)]
    model: ModelArgs,
}

/// How a batch went. Inputs are converted, failed or skipped; files are written, unchanged or stale.
#[derive(Default, Serialize)]
struct Summary {
    converted: usize,
    failed: usize,
    skipped: usize,
    written: usize,
    unchanged: usize,
    stale: usize,
    warnings: usize,
    failed_inputs: Vec<String>,
    stale_files: Vec<String>,
    skipped_files: Vec<String>,
    /// Those of the stale files whose models are gone.
    orphaned_files: Vec<String>,
    /// The entries of the accepted list that no longer apply.
    #[serde(skip_serializing_if = "Option::is_none")]
    obsolete: Option<Vec<String>>,
}

/// The outputs of one input, in the order of the formats.
type Converted = Result<(Model, Vec<Result<Output, Error>>), Error>;

pub fn run(args: &Convert, console: &mut Console) -> Result<(), Error> {
    args.refuse_conflicts();
    let accepted = args.accept.open()?;
    let found = args.batch.find(args.out_dir.as_deref(), args.model.names_format(), console)?;
    let Found { models, skipped, .. } = &found;
    let options = args.model.options()?.keep_net(args.keep_net);

    let convert = |(input, _): &(&Input, PathBuf)| {
        let model = read(&input.path, &options)?;
        let outputs = match args.package() {
            Some(_) => vec![model.rust_package()],
            None => args.to.iter().map(|&format| model.convert(format)).collect(),
        };
        Ok((model, outputs))
    };

    let mut delivery = Delivery {
        args,
        inputs: models.iter().filter_map(|input| fs::canonicalize(&input.path).ok()).collect(),
        claimed: HashMap::new(),
        failed_stems: Vec::new(),
        accepted,
        summary: Summary {
            skipped: skipped.len(),
            skipped_files: found.skipped_names(),
            ..Summary::default()
        },
    };
    let jobs: Vec<_> = models.iter().zip(naming::stems(models)).collect();
    args.batch.process(&jobs, console, convert, |(input, stem), converted, console| {
        delivery.receive(input, stem, converted, console)
    })?;

    delivery.report_orphans(&found, console);
    found.note_skipped(console);
    delivery.close(console)
}

impl Convert {
    fn refuse_conflicts(&self) {
        let inputs = &self.batch.inputs;
        if self.output.is_some() && (inputs.len() * self.to.len() > 1 || inputs[0].is_dir()) {
            refuse("-o takes one file and one format; use --out-dir for more");
        }
        if self.output.as_deref().is_some_and(is_standard) && (self.check || self.json) {
            refuse("--check and --json need standard output for themselves");
        }
        if self.check && self.accept.updates() {
            refuse("--check writes nothing, so it cannot go with --update-accepted");
        }
        if self.to.iter().collect::<HashSet<_>>().len() < self.to.len() {
            refuse("--to names a format twice");
        }
    }

    /// The folder of the Cargo package that is asked for, if one is.
    fn package(&self) -> Option<&Path> {
        let is_module = |path: &Path| {
            is_standard(path) || path.extension().is_some_and(|end| end.eq_ignore_ascii_case("rs"))
        };
        self.output.as_deref().filter(|path| self.to == [Format::Rust] && !is_module(path))
    }
}

/// Saves or checks the outputs, one input at a time, and keeps count.
struct Delivery<'a> {
    args: &'a Convert,
    inputs: HashSet<PathBuf>,
    /// The outputs so far, by their paths in lower case, each with its input.
    claimed: HashMap<String, PathBuf>,
    /// The stems of the inputs that failed, and so may not have claimed their outputs.
    failed_stems: Vec<PathBuf>,
    accepted: Accepted,
    summary: Summary,
}

impl Delivery<'_> {
    fn receive(&mut self, input: &Input, stem: &Path, converted: Converted, console: &mut Console) {
        let errors = console.errors();
        let is_allowed = match converted {
            Ok((model, outputs)) => self.deliver_all(&model, outputs, input, stem, console),
            Err(error) => {
                console.show(error.diagnostics());
                false
            }
        };

        if is_allowed && console.errors() == errors {
            self.summary.converted += 1;
        } else {
            self.failed_stems.push(stem.to_owned());
            self.summary.failed += 1;
            self.summary.failed_inputs.push(input.path.display().to_string());
        }
    }

    /// Gives false if a denied warning held an output back.
    fn deliver_all(
        &mut self,
        model: &Model,
        outputs: Vec<Result<Output, Error>>,
        input: &Input,
        stem: &Path,
        console: &mut Console,
    ) -> bool {
        let is_denying = console.denies_warnings() || self.accepted.is_given();
        let of_reading = self.accepted.sift(&input.path, Step::Read, model.warnings(), true);
        console.show(&of_reading);

        let mut is_allowed = true;
        let mut shown = HashSet::new();
        for (output, format) in outputs.into_iter().zip(&self.args.to) {
            let delivered = output.and_then(|output| {
                let step = Step::To(*format);
                let mut warnings = self.accepted.sift(&input.path, step, output.warnings(), true);
                let has_warned = !of_reading.is_empty() || !warnings.is_empty();

                // Several targets can lose the same thing.
                warnings.retain(|warning| shown.insert(warning.to_string()));
                console.show(&warnings);

                if is_denying && has_warned {
                    console.fail();
                    is_allowed = false;
                    return Ok(());
                }
                let name = naming::with_suffix(stem, format.extension());
                self.deliver(&output, &input.path, &name, console)
            });
            console.report(delivered);
        }
        is_allowed
    }

    fn deliver(
        &mut self,
        output: &Output,
        input: &Path,
        name: &Path,
        console: &mut Console,
    ) -> Result<(), Error> {
        let files: Vec<(PathBuf, &File)> =
            match (self.args.package(), &self.args.output, &self.args.out_dir) {
                (Some(folder), ..) => output.paths_in(folder).collect(),
                (_, Some(path), _) if !is_standard(path) => output.paths_as(path).collect(),
                (_, _, Some(folder)) => output.paths_as(&folder.join(name)).collect(),
                _ if output.files().len() > 1 => {
                    return Err(
                        io::Error::other("this model takes several files; give -o a path").into()
                    );
                }
                _ => return print(output.text()),
            };

        // All are claimed first, so that a model's files are written all or none.
        files.iter().try_for_each(|(path, file)| self.claim(path, file, input))?;
        for (path, file) in files {
            if file.is_saved_at(&path) {
                self.summary.unchanged += 1;
            } else if self.args.check {
                self.summary.stale += 1;
                self.summary.stale_files.push(path.display().to_string());
                console.fail();
                if !self.args.json {
                    console.suspended(|| print(&file.diff_from(&path)))?;
                }
            } else {
                file.save(&path)?;
                self.summary.written += 1;
            }
        }
        Ok(())
    }

    /// Refuses to put `file` where an input, another input's output or a user's own package is.
    fn claim(&mut self, path: &Path, file: &File, input: &Path) -> Result<(), Error> {
        let is_users =
            |text: String| !file.is_for_editing() && !text.contains("@generated by devsmith");
        let owner = self
            .claimed
            .entry(path.to_string_lossy().to_lowercase())
            .or_insert_with(|| input.to_owned());

        let obstacle = if fs::canonicalize(path).is_ok_and(|path| self.inputs.contains(&path)) {
            "is an input".to_owned()
        } else if owner != input && !file.is_saved_at(path) {
            format!("is the output of {} already", owner.display())
        } else if self.args.package().is_some() && fs::read_to_string(path).is_ok_and(is_users) {
            "was not generated by devsmith".to_owned()
        } else {
            return Ok(());
        };
        Err(io::Error::other(format!("{} {obstacle}, and is not overwritten", path.display()))
            .into())
    }

    /// Counts the outputs whose models are gone as stale, if that is asked for.
    fn report_orphans(&mut self, found: &Found, console: &mut Console) {
        let Convert { batch, to, out_dir, check, orphans, .. } = self.args;
        let is_asked = *orphans || *check && batch.strict;
        let Some(folder) = out_dir.as_deref().filter(|_| is_asked) else { return };

        let is_claimed =
            |path: &Path| self.claimed.contains_key(&path.to_string_lossy().to_lowercase());
        let mut paths = orphans::candidates(folder, to, batch, found, &self.failed_stems);
        paths.retain(|path| !is_claimed(path));

        for name in paths.iter().map(|path| path.display().to_string()) {
            console.note(&format!("stale, as its model is gone: {}", printable(&name)));
            console.fail();
            self.summary.stale += 1;
            self.summary.stale_files.push(name.clone());
            self.summary.orphaned_files.push(name);
        }
    }

    fn close(self, console: &mut Console) -> Result<(), Error> {
        let obsolete = self.accepted.close(console)?;
        let summary = Summary { warnings: console.warnings(), obsolete, ..self.summary };

        let Convert { json, out_dir, check, .. } = self.args;
        if *json || out_dir.is_some() && !check && console.is_for_programs() {
            return print(&to_json(&summary)?);
        }
        if out_dir.is_none() && !check {
            return Ok(());
        }

        for input in &summary.failed_inputs {
            console.note(&format!("failed: {}", printable(input)));
        }
        let Summary { converted, failed, skipped, written, unchanged, stale, warnings, .. } =
            summary;
        let files = if *check { format!("{stale} stale") } else { format!("{written} written") };
        console.note(&format!(
            "Inputs: {converted} converted, {failed} failed, {skipped} skipped. Files: {files}, {unchanged} unchanged. Warnings: {warnings}."
        ));
        Ok(())
    }
}
