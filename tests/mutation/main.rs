//! The checks are checked: `verify`, `diff` and `roundtrip` against models with one thing changed.
//!
//! Whether a mutant behaves differently is settled by `simulate` alone: on random event files, or
//! on the witness that `verify` gives.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod mutants;
mod orders;
mod subjects;

use std::collections::BTreeMap;

use devsmith::{Conclusion, Format, Model, Options, Run, Search, Verdict};

use self::common::{converted, devs};
use self::mutants::{Kind, Mutant};
use self::subjects::{Dice, Subject};

/// The budget where no difference is known. Such a search can only show a false alarm or a witness.
const SMALL_BUDGET: usize = 300;

#[derive(Default, Debug)]
struct Counts {
    mutants: usize,
    different: usize,
    caught: usize,
}

#[derive(Default)]
struct Experiment {
    counts: BTreeMap<Kind, Counts>,
    equal_pairs: usize,
}

/// What a run shows from outside.
#[derive(Clone, Debug, PartialEq)]
struct Behaviour {
    rows: Vec<String>,
    /// The time at which it failed.
    fault: Option<String>,
}

impl Behaviour {
    fn of(model: &Model, run: &Run) -> Self {
        let mut out = Vec::new();
        let fault = model.simulate(&run.clone().max_steps(1000), &mut out).err().map(|error| {
            let message = error.diagnostics().last().unwrap().message();
            let time = message.split_once("at time ").map_or("0", |(_, rest)| rest);
            time.split([' ', ':', ',']).next().unwrap().to_owned()
        });
        Self { rows: String::from_utf8(out).unwrap().lines().map(str::to_owned).collect(), fault }
    }

    /// `diff` answers for every byte, and `verify` for the values of each port at each instant.
    fn by_port(mut self) -> Self {
        let time_and_port = |row: &String| Vec::from_iter(row.split(',').take(2)).join(",");
        self.rows.sort_by_cached_key(time_and_port);
        self
    }
}

impl Experiment {
    /// Tries up to `most` valid mutants of a subject, against so many random `runs`.
    fn mutate(&mut self, subject: &Subject, most: usize, runs: u64) {
        let model = devs(&subject.text);
        let dice = &mut Dice::new(subject.text.len() as u64);
        let record = |seed| {
            let (events, end) = subject.script(dice);
            let run = Run::new().seed(seed).events("script", events).until(end + subject.tail);
            (Behaviour::of(&model, &run), run)
        };
        let records: Vec<_> = (0..runs).map(record).collect();

        let mut mutants = mutants::all(&subject.text);
        let draws = std::iter::from_fn(|| {
            (!mutants.is_empty()).then(|| mutants.swap_remove(dice.below(mutants.len())))
        });
        let valid = draws.filter_map(|mutant| {
            let changed = Model::parse("mutant.devs", &mutant.text).ok()?;
            changed.check().is_ok().then_some((mutant, changed))
        });
        for (mutant, changed) in valid.take(most) {
            let mut prints_otherwise = false;
            let differs = records.iter().any(|(expected, run)| {
                let found = Behaviour::of(&changed, run);
                prints_otherwise |= found != *expected;
                found != *expected && found.by_port() != expected.clone().by_port()
            });

            if prints_otherwise {
                assert!(model.diff(&changed).unwrap().is_some(), "diff passes {}", mutant.change);
            }
            self.judge(subject, &model, &mutant, &changed, differs);
        }
    }

    fn judge(
        &mut self,
        subject: &Subject,
        model: &Model,
        mutant: &Mutant,
        changed: &Model,
        differs: bool,
    ) {
        let what = format!("{}: {}", subject.name, mutant.change);
        let search = if differs { Search::new() } else { Search::new().max_states(SMALL_BUDGET) };
        let result = model.verify_with(Some(changed), &search).unwrap();

        // A change of the ports is seen with no run.
        let is_caught = result.verdict == Conclusion::Failed;
        if is_caught && !result.failure.as_ref().unwrap().contains(" has the ") {
            let witness = result.witness.as_ref().unwrap();
            let run = Run::new().seed(witness.seed).events("witness", &*witness.events);
            let run = run.until(witness.until);
            let [ours, theirs] = [model, changed].map(|it| Behaviour::of(it, &run).by_port());
            assert_ne!(ours, theirs, "{what}: {result:?}");
        }

        let counts = self.counts.entry(mutant.kind).or_default();
        counts.mutants += 1;
        if !differs && !is_caught {
            return;
        }
        counts.different += 1;
        counts.caught += usize::from(is_caught);
        if !is_caught {
            println!("missed: {what} is {}", result.verdict);
        }

        assert_ne!(result.verdict, Conclusion::Proved, "{what}");
        assert!(model.diff(changed).unwrap().is_some(), "diff passes {what}");
    }

    /// Holds a subject against the same model in other words.
    fn reword(&mut self, subject: &Subject) {
        let model = devs(&subject.text);
        let through = |format: Format| {
            Options::new().from(format).parse("copy", converted(&model, format)).unwrap()
        };

        // The names of parts stay, as they choose the random streams.
        let renames = [("phase", "mode"), ("count", "tally"), ("stage", "rung"), ("Top", "Whole")];
        let renamed =
            renames.iter().fold(subject.text.clone(), |text, (old, new)| text.replace(old, new));
        let mut lines: Vec<_> = subject.text.lines().collect();
        let is_coupling = |line: &str| line.contains(" -> ") && !line.ends_with('{');
        lines.chunk_by_mut(|a, b| is_coupling(a) && is_coupling(b)).for_each(<[_]>::reverse);
        let reordered = devs(&lines.join("\n"));
        assert_eq!(model.diff(&reordered).unwrap(), None, "{}", subject.name);

        let search = Search::new().max_states(SMALL_BUDGET);
        for copy in [devs(&renamed), reordered, through(Format::Json), through(Format::Uml)] {
            let result = model.verify_with(Some(&copy), &search).unwrap();
            assert_ne!(result.verdict, Conclusion::Failed, "{}: {result:?}", subject.name);
            self.equal_pairs += 1;
        }
    }

    fn conclude(self) {
        let sum = |count: fn(&Counts) -> usize| self.counts.values().map(count).sum();
        let all = Counts {
            mutants: sum(|it| it.mutants),
            different: sum(|it| it.different),
            caught: sum(|it| it.caught),
        };

        self.counts.iter().for_each(|(kind, counts)| println!("{kind:?}: {counts:?}"));
        println!("In all: {all:?}; {} equal pairs, none failed", self.equal_pairs);
        assert!(all.different * 2 > all.mutants && all.caught * 100 >= all.different * 98);
    }
}

#[test]
fn a_few_mutants_are_caught() {
    let mut experiment = Experiment::default();
    let fixtures = subjects::fixtures().into_iter().take(2);
    for subject in fixtures.chain((0..6).map(subjects::generated)) {
        experiment.mutate(&subject, 4, 20);
        experiment.reword(&subject);
    }
    experiment.conclude();
}

#[test]
#[ignore = "takes minutes in a debug build"]
fn many_mutants_are_caught() {
    let mut experiment = Experiment::default();
    for subject in subjects::fixtures() {
        experiment.mutate(&subject, 60, if subject.name.starts_with("cross") { 6 } else { 100 });
        experiment.reword(&subject);
    }
    for subject in (0..30).map(subjects::generated) {
        experiment.mutate(&subject, 20, 200);
        experiment.reword(&subject);
    }
    experiment.conclude();
}

/// A template that writes the mutant of a net, in place of the net, stands for a faulty writer.
#[test]
fn a_round_trip_through_a_mutant_is_lossy() {
    let text = std::fs::read_to_string(common::fixture("nets/kiln.devs")).unwrap();
    let model = devs(&text);
    let run = |model: &Model, seed| Behaviour::of(model, &Run::new().seed(seed).firings(40));

    let mut different = 0;
    for mutant in mutants::all(&text) {
        let Ok(changed) = Model::parse("kiln.devs", &mutant.text) else { continue };
        if (0..2).all(|seed| run(&model, seed) == run(&changed, seed)) {
            continue;
        }

        let template = format!("{{% raw %}}{}{{% endraw %}}", converted(&changed, Format::Pnml));
        let options = Options::new().template("pnml/nets.pnml.j2", template).unwrap();
        let trip = options.parse("kiln.devs", &text).unwrap().round_trip(Format::Pnml).unwrap();
        assert_eq!(trip.verdict, Verdict::Lossy, "{}: {trip:?}", mutant.change);
        assert!(model.diff(&changed).unwrap().is_some(), "{}", mutant.change);
        different += 1;
    }
    println!("{different} mutants of a net run differently, and each is lossy");
    assert!(different > 20);
}
