//! `devsmith roundtrip`.

mod report;

use clap::Args;
use devsmith::{Error, Format, Model, RoundTrip, Verdict};

use self::report::{Form, Report, Trip};
use super::accepted::{AcceptArgs, Accepted, Step};
use super::args::{ModelArgs, formats};
use super::console::{Console, print};
use super::inputs::{Batch, Input};
use super::read;
use super::verify::SearchArgs;

#[derive(Args)]
pub struct Roundtrip {
    #[command(flatten)]
    batch: Batch,

    /// The formats to go through, each on its own, with commas between them
    #[arg(long, required = true, value_name = "FORMAT", value_delimiter = ',', value_parser = formats(comes_back))]
    via: Vec<Format>,

    /// The form of the report
    #[arg(long, value_enum, default_value_t, value_name = "FORM")]
    report: Form,

    /// The same as --report json
    #[arg(long, conflicts_with = "report")]
    json: bool,

    /// For devs, go through a net block and not through the model that a net maps to
    #[arg(long)]
    keep_net: bool,

    #[command(flatten)]
    accept: AcceptArgs,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    model: ModelArgs,
}

/// Generated Rust is not read, but it is run.
fn comes_back(format: &Format) -> bool {
    format.is_readable() || *format == Format::Rust
}

pub fn run(args: &Roundtrip, console: &mut Console) -> Result<(), Error> {
    let mut accepted = args.accept.open()?;
    let found = args.batch.find(None, args.model.names_format(), console)?;
    let options = args.model.options()?.keep_net(args.keep_net);
    let search = args.search.search();

    let travel = |input: &Input| -> Result<(Model, Vec<RoundTrip>), Error> {
        let model = read(&input.path, &options)?;
        let trips = args
            .via
            .iter()
            .map(|&via| model.round_trip_with(via, &search))
            .collect::<Result<_, _>>()?;
        Ok((model, trips))
    };

    let mut trips = Vec::new();
    args.batch.process(
        &found.models,
        console,
        travel,
        |input, travelled, console| match travelled {
            Ok((model, results)) => {
                let is_denying = console.denies_warnings();
                console.show(&accepted.sift(&input.path, Step::Read, model.warnings(), is_denying));
                for (&via, result) in args.via.iter().zip(results) {
                    trips.push(args.judge(input, via, result, &mut accepted, console));
                }
            }
            Err(error) => {
                console.show(error.diagnostics());
                trips.extend(args.via.iter().map(|&via| Trip::of_error(input, via, &error)));
            }
        },
    )?;

    let obsolete = accepted.close(console)?;
    let report =
        Report { trips, skipped: found.skipped_names(), is_strict: args.batch.strict, obsolete };
    print(&report.render(if args.json { Form::Json } else { args.report })?)
}

impl Roundtrip {
    /// Settles whether a trip fails the run.
    fn judge(
        &self,
        input: &Input,
        via: Format,
        result: RoundTrip,
        accepted: &mut Accepted,
        console: &mut Console,
    ) -> Trip {
        // Where nothing was shown, the verdict is what gets accepted, as its reasons may be reworded.
        let is_warning = result.verdict == Verdict::Inconclusive;
        let (faults, would_fail) = match result.verdict {
            Verdict::Identical | Verdict::Equivalent => (Vec::new(), false),
            Verdict::Lossy => (result.losses.clone(), true),
            verdict => {
                let is_denied = is_warning && console.denies_warnings();
                (vec![verdict.to_string()], self.batch.strict || is_denied)
            }
        };

        let judged = accepted.judge(&input.path, Step::Via(via), &faults, would_fail);
        let is_new = judged.contains(&false);
        if is_new && is_warning {
            console.count_warning();
        }
        if is_new && would_fail {
            console.fail();
        }

        let listed = faults.into_iter().zip(judged).filter(|&(_, is_accepted)| is_accepted);
        Trip {
            accepted: listed.map(|(fault, _)| fault).collect(),
            fails: is_new && would_fail,
            ..Trip::new(input, via, result)
        }
    }
}
