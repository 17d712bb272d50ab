//! `devsmith diff` and `devsmith roundtrip`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use devsmith::{Error, Format, Model, RoundTrip, Verdict};
use serde::Serialize;
use serde_json::json;

use super::args::{ModelArgs, formats, refuse};
use super::console::{Console, print, printable, to_json};
use super::inputs::{Batch, Found, Input};
use super::{is_standard, load, read};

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

pub fn diff(args: &Diff, console: &mut Console) -> Result<(), Error> {
    if is_standard(&args.old) && is_standard(&args.new) {
        refuse("only one of the models can be standard input");
    }
    let options = args.model.options()?;
    let (old, new) = (load(&args.old, &options, console)?, load(&args.new, &options, console)?);
    let Some(diff) = old.diff(&new)? else { return Ok(()) };
    console.fail();
    print(&diff)
}

#[derive(Args)]
pub struct Roundtrip {
    #[command(flatten)]
    batch: Batch,

    /// The formats to go through, each on its own, with commas between them
    #[arg(long, required = true, value_name = "FORMAT", value_delimiter = ',', value_parser = formats(|_| true))]
    via: Vec<Format>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    report: ReportForm,

    /// The same as --report json
    #[arg(long, conflicts_with = "report")]
    json: bool,

    /// For devs, go through a net block and not through the model that a net maps to
    #[arg(long)]
    keep_net: bool,

    #[command(flatten)]
    model: ModelArgs,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum ReportForm {
    #[default]
    Text,
    Json,
    Junit,
}

/// One input through one format.
#[derive(Serialize)]
struct Trip {
    input: String,
    via: &'static str,
    #[serde(flatten)]
    result: TripResult,
}

#[derive(Serialize)]
#[serde(untagged)]
enum TripResult {
    Made(RoundTrip),
    /// The input itself is bad. Its verdict is `error`.
    Failed {
        verdict: &'static str,
        detail: String,
        losses: [String; 0],
        warnings: [String; 0],
    },
}

impl Trip {
    fn verdict(&self) -> Option<Verdict> {
        if let TripResult::Made(trip) = &self.result { Some(trip.verdict) } else { None }
    }
}

pub fn roundtrip(args: &Roundtrip, console: &mut Console) -> Result<(), Error> {
    let Found { models, skipped } = args.batch.find(None, args.model.names_format(), console)?;
    let options = args.model.options()?.keep_net(args.keep_net);
    let travel = |input: &Input| -> Result<(Model, Vec<RoundTrip>), Error> {
        let model = read(&input.path, &options)?;
        let trips = args.via.iter().map(|&via| model.round_trip(via)).collect::<Result<_, _>>()?;
        Ok((model, trips))
    };

    let mut trips = Vec::new();
    args.batch.process(&models, console, travel, |input, travelled, console| {
        let results: Vec<TripResult> = match travelled {
            Ok((model, trips)) => {
                console.show(model.warnings());
                trips.into_iter().map(TripResult::Made).collect()
            }
            Err(error) => {
                console.show(error.diagnostics());
                let detail = error.diagnostics().last().map_or("", |last| last.message());
                args.via
                    .iter()
                    .map(|_| TripResult::Failed {
                        verdict: "error",
                        detail: detail.to_owned(),
                        losses: [],
                        warnings: [],
                    })
                    .collect()
            }
        };

        let input = input.path.display().to_string();
        trips.extend(args.via.iter().zip(results).map(|(via, result)| Trip {
            input: input.clone(),
            via: via.name(),
            result,
        }));
    })?;

    let count =
        |verdict: Option<Verdict>| trips.iter().filter(|trip| trip.verdict() == verdict).count();
    let [identical, equivalent, lossy, not_applicable] =
        [Verdict::Identical, Verdict::Equivalent, Verdict::Lossy, Verdict::NotApplicable]
            .map(Some)
            .map(count);
    let (errors, skipped) = (count(None), skipped.len());
    if lossy > 0 {
        console.fail();
    }

    print(&match if args.json { ReportForm::Json } else { args.report } {
        ReportForm::Text => {
            let trips: String = trips.iter().map(text).collect();
            format!(
                "{trips}\n{identical} identical, {equivalent} equivalent, {lossy} lossy, {not_applicable} not applicable, {errors} errors; {skipped} files skipped\n"
            )
        }
        ReportForm::Json => to_json(&json!({
            "identical": identical, "equivalent": equivalent, "lossy": lossy, "not_applicable": not_applicable,
            "errors": errors, "skipped": skipped, "trips": trips,
        }))?,
        ReportForm::Junit => {
            let cases: String = trips.iter().map(test_case).collect();
            let counts = format!(
                r#"tests="{}" failures="{lossy}" errors="{errors}" skipped="{not_applicable}""#,
                trips.len()
            );
            format!(
                "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"devsmith roundtrip\" {counts}>\n{cases}  </testsuite>\n</testsuites>\n"
            )
        }
    })
}

fn text(Trip { input, via, result }: &Trip) -> String {
    let lines = match result {
        TripResult::Failed { verdict, detail, .. } => {
            vec![format!("{verdict:14}  {input} via {via}: {detail}")]
        }
        TripResult::Made(RoundTrip { verdict: verdict @ Verdict::Identical, .. }) => {
            vec![format!("{verdict:14}  {input} via {via}")]
        }
        TripResult::Made(RoundTrip { verdict, detail, losses, .. }) => {
            let losses = losses.iter().map(|loss| format!("{:16}lost: {loss}", ""));
            [format!("{verdict:14}  {input} via {via}: {detail}")]
                .into_iter()
                .chain(losses)
                .collect()
        }
    };
    lines.iter().map(|line| printable(line) + "\n").collect()
}

fn test_case(Trip { input, via, result }: &Trip) -> String {
    let escape = |text: &str| {
        quick_xml::escape::escape(printable(text).replace(['\u{fffe}', '\u{ffff}'], " "))
            .into_owned()
    };
    let content = match result {
        TripResult::Failed { detail, .. } => format!("<error message=\"{}\"/>", escape(detail)),
        TripResult::Made(RoundTrip { verdict: Verdict::NotApplicable, detail, .. }) => {
            format!("<skipped message=\"{}\"/>", escape(detail))
        }
        TripResult::Made(RoundTrip { verdict: Verdict::Lossy, losses, .. }) => {
            let losses: Vec<String> = losses.iter().map(|loss| escape(loss)).collect();
            format!("<failure message=\"lossy\">{}</failure>", losses.join("\n"))
        }
        TripResult::Made(RoundTrip { verdict, detail, .. }) => {
            format!("<system-out>{verdict}: {}</system-out>", escape(detail))
        }
    };
    format!(
        "    <testcase classname=\"via {via}\" name=\"{}\">{content}</testcase>\n",
        escape(input)
    )
}
