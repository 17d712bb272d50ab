//! `devsmith verify`.

use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;
use devsmith::{Conclusion, Error, Info, Model, Search, Verification, Witness};
use indicatif::{ProgressBar, ProgressStyle};

use super::args::{ModelArgs, refuse};
use super::console::{Console, print, printable, to_json};
use super::{is_standard, load};

/// The most rules or events that the report lists. `--json` and `--witness` have them all.
const MOST_LISTED: usize = 20;

#[derive(Args)]
pub struct Verify {
    /// The model; - is standard input
    #[arg(value_name = "MODEL")]
    input: PathBuf,

    /// Compare it with this model, which has the same ports; for a net, with this translation
    #[arg(long, value_name = "OTHER")]
    against: Option<PathBuf>,

    /// After a failure, write the events that show it to this file
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    search: SearchArgs,

    #[command(flatten)]
    model: ModelArgs,
}

/// What `verify` and `roundtrip` let the user say about their search.
#[derive(Args)]
#[command(next_help_heading = "Search")]
pub struct SearchArgs {
    /// Run these events first, and search on from where they lead
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,

    /// Let no run go past this time
    #[arg(long, value_name = "T")]
    until: Option<f64>,

    /// The seed of the search, and of the models' first run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// The budget, in states or markings [default: 100000 for verify, 10000 for roundtrip]
    #[arg(long, value_name = "N")]
    max_states: Option<usize>,
}

impl SearchArgs {
    pub fn search(&self) -> Search {
        let mut search = Search::new().seed(self.seed);
        if let Some(path) = &self.events {
            search = search.events_file(path);
        }
        if let Some(time) = self.until {
            search = search.until(time);
        }
        if let Some(states) = self.max_states {
            search = search.max_states(states);
        }
        search
    }
}

pub fn run(args: &Verify, console: &mut Console) -> Result<(), Error> {
    args.refuse_conflicts();
    let model = load(&args.input, &args.model.options()?, console)?;
    let is_net = |model: &Model| matches!(model.info(), Ok(Info::Net(_)));
    let is_first_net = is_net(&model);

    // A net's translation has had the options applied. Two DEVS models must be set alike.
    let options =
        if is_first_net { args.model.bare_options() } else { args.model.shared_options() };
    let other = args.against.as_ref().map(|path| load(path, &options, console)).transpose()?;
    let result = search(&model, other.as_ref(), args, console)?;

    match result.verdict {
        Conclusion::Failed => console.fail(),
        Conclusion::Inconclusive => console.count_warning(),
        _ => {}
    }
    if let (Some(path), Some(witness)) = (&args.witness, &result.witness) {
        witness.save(path)?;
    }

    let is_net = is_first_net || other.as_ref().is_some_and(is_net);
    print(&if args.json { to_json(&result)? } else { args.describe(&result, is_net) })
}

/// Verifies, with a bar on a terminal.
fn search(
    model: &Model,
    other: Option<&Model>,
    args: &Verify,
    console: &Console,
) -> Result<Verification, Error> {
    let bar = if console.is_for_programs() { ProgressBar::hidden() } else { ProgressBar::new(100) };
    if let Ok(style) = ProgressStyle::with_template("searching {wide_bar} {pos} % of the budget") {
        bar.set_style(style);
    }

    let shown = bar.clone();
    let search =
        args.search.search().on_progress(move |share| shown.set_position((share * 100.0) as u64));
    let result = model.verify_with(other, &search);
    bar.finish_and_clear();
    result
}

impl Verify {
    fn refuse_conflicts(&self) {
        if is_standard(&self.input) && self.against.as_deref().is_some_and(is_standard) {
            refuse("only one of the models can be standard input");
        }

        let Some(witness) = &self.witness else { return };
        let real = |path: &Path| -> io::Result<PathBuf> { fs::canonicalize(path) };
        let is_witness =
            |path: &PathBuf| real(path).is_ok_and(|it| real(witness).is_ok_and(|w| w == it));
        if is_standard(witness) {
            refuse("--witness takes a file; the report and --json show the events too");
        } else if self
            .against
            .iter()
            .chain(&self.search.events)
            .chain([&self.input])
            .any(is_witness)
        {
            refuse("--witness names an input, which is not overwritten");
        }
    }

    /// The result, for people.
    fn describe(&self, result: &Verification, is_net: bool) -> String {
        let mut lines = if is_net { headline_of_net(result) } else { self.headline(result) };
        list(&mut lines, "Both models fail:", &result.faults);
        list(&mut lines, "Not checked:", &result.unchecked);

        // A search that has failed stopped early, so it says nothing of the rules.
        if result.verdict != Conclusion::Failed {
            let rules = if is_net { "Transitions" } else { "Rules" };
            list(&mut lines, &format!("{rules} that no input ran:"), &result.unreached);
            list(&mut lines, &format!("{rules} that can never run:"), &result.unreachable);
        }
        if let Some(witness) = &result.witness {
            self.show_witness(&mut lines, witness);
        }
        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    fn headline(&self, result: &Verification) -> Vec<String> {
        let Verification { states, edges, values, rules, rules_reached, .. } = result;
        let claim = match self.against {
            Some(_) => "no difference in outputs or their times",
            None => "no failed assert, fault or zero-time loop",
        };

        let mut lines = vec![match (&result.failure, result.verdict) {
            (Some(failure), _) => return vec![format!("FAILED: {failure}")],
            (None, Conclusion::Proved) => {
                format!("Proved: {claim}, for all inputs, in {states} states.")
            }
            (None, Conclusion::Tested) => format!("Tested: {claim} on the inputs that were tried."),
            (None, _) => format!("INCONCLUSIVE: {claim}, on too little evidence."),
        }];
        lines.push(format!(
            "{rules_reached} of {rules} rules ran, in {edges} instants that sent {values} values."
        ));
        lines.extend(result.limit.iter().map(|limit| format!("There is no proof, since {limit}.")));
        if !result.unreached.is_empty() {
            lines.push("The search ended at its budget; --max-states raises that, and --events can lead it.".to_owned());
        }
        lines
    }

    fn show_witness(&self, lines: &mut Vec<String>, Witness { events, seed, until, .. }: &Witness) {
        let rows: Vec<_> = events.lines().skip(1).map(str::to_owned).collect();
        list(lines, "On these events (time, port, value):", &rows);

        let mut options = format!("--until {until}");
        if *seed != 0 {
            options += &format!(" --seed {seed}");
        }
        lines.push(match &self.witness {
            Some(path) => {
                format!("`simulate` replays it with --events {} {options}", path.display())
            }
            None if rows.is_empty() => format!("`simulate` replays it with {options}"),
            None => format!(
                "`simulate` replays it with {options} and the events, which --witness saves"
            ),
        });
    }
}

fn headline_of_net(result: &Verification) -> Vec<String> {
    let covered = format!("{} markings and {} firings", result.states, result.edges);
    match (&result.failure, &result.limit) {
        (Some(failure), _) => vec![
            format!("NOT FAITHFUL {failure}"),
            format!("Before that, {covered} agreed with the firing rule."),
        ],
        (None, Some(limit)) => vec![
            format!("CUT SHORT: {limit}."),
            format!("The {covered} that were tried agree with the firing rule."),
        ],
        (None, None) => {
            let basis = match result.verdict {
                Conclusion::Proved => "Proved, with delays, priorities and weights.",
                Conclusion::Tested => {
                    "Tested, with delays, priorities and weights; some of that rests on chosen runs."
                }
                _ => "INCONCLUSIVE, as not all that the model does was checked.",
            };
            vec![format!("Faithful: all {covered} agree with the firing rule."), basis.to_owned()]
        }
    }
}

/// Adds a titled list, if it has any items.
fn list(lines: &mut Vec<String>, title: &str, items: &[String]) {
    if items.is_empty() {
        return;
    }

    lines.push(title.to_owned());
    lines.extend(items.iter().take(MOST_LISTED).map(|item| format!("  {item}")));
    if items.len() > MOST_LISTED {
        lines.push(format!("  and {} more", items.len() - MOST_LISTED));
    }
}
