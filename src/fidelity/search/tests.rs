//! The proving search by itself, against a search by brute force. Through `verify`, the guided one
//! would find these failures first.

use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;

use super::coverage::Coverage;
use super::dictionary::{Dice, Dictionary};
use super::exhaustive::{Exploration, explore};
use super::system::{Candidate, System};
use super::{Budget, Observed};
use crate::diagnostic::{Report, Source};
use crate::runtime::values::data::Data;
use crate::{Model, Run, check, read};

/// Whether the model is proved; if not, its witness must make `simulate` fail.
fn is_proved(text: &str) -> bool {
    with_system(text, |system| {
        let work = u64::MAX / 2;
        let budget = Budget {
            states: 200_000,
            work,
            whole: work,
            progress: None,
            percent_told: Cell::new(0),
        };

        match explore(system, &mut Coverage::new(Dictionary::new([]), 1), 0, &budget) {
            Exploration::Complete(_) => true,
            Exploration::Abandoned(reason) => panic!("{reason}\n{text}"),
            Exploration::Found((scenario, _)) => {
                let witness = scenario.to_witness(&system.inputs);
                let run = Run::new().events("w.csv", witness.events.clone()).until(witness.until);
                let replayed = Model::parse("m.devs", text).unwrap().simulate(&run, Vec::new());
                assert!(replayed.is_err(), "{witness:?}\n{text}");
                false
            }
        }
    })
}

fn with_system<T>(text: &str, work: impl FnOnce(&mut System<'_>) -> T) -> T {
    let (program, _) = Report::collect(|report| {
        let (document, _) = read::devs::read(&Source::new("m.devs", text), report)?;
        check::check(&document, report).map(Arc::new)
    })
    .unwrap_or_else(|error| panic!("{error}\n{text}"));

    let candidates = [Candidate::new("m.devs", &program)];
    let started = System::start(&candidates, Observed::Nothing, 0, &mut Report::default());
    work(&mut started.unwrap().unwrap())
}

/// Whether any run fails whose inputs come at quarters of a unit, in bags of up to two. It knows
/// nothing of regions, and takes two states for one only if their clocks are equal.
fn fails_by_brute_force(system: &mut System<'_>) -> bool {
    let single: Vec<_> = (0..system.inputs.len()).map(|input| (input, Data::Unit)).collect();
    let pairs = single.iter().flat_map(|a| single.iter().map(move |b| vec![a.clone(), b.clone()]));
    let bags: Vec<_> =
        single.iter().map(|it| vec![it.clone()]).chain(pairs).chain([vec![]]).collect();

    let mut seen = HashSet::new();
    let mut pending = vec![(0.0, system.save().unwrap())];
    while let Some((time, checkpoint)) = pending.pop() {
        for bag in &bags {
            system.restore(&checkpoint);
            if system.instant(time, bag).is_err() {
                return true;
            }

            let after = system.save().unwrap();
            let snapshot = &after.snapshots[0];
            let values: Vec<_> = snapshot.atomics.iter().flat_map(|it| it.values()).collect();
            let clocks =
                snapshot.clocks.iter().map(|it| (it.next - time, (time - it.last).min(2.25)));
            if seen.insert(format!("{values:?} {:?}", clocks.collect::<Vec<_>>())) {
                pending.push((time + 0.25, after));
            }
        }
    }
    false
}

/// Two atomics of three states with timers, which hear the inputs and each other.
fn generated(seed: u64) -> String {
    let dice = Dice::new(seed);
    let pick = |choices: &[&'static str]| *dice.pick(choices);
    let state = || pick(&["a", "b", "c"]);

    let atomic = |name: &str, is_watchful: bool| {
        let mut rules = pick(&["", "", "confluent external first\n"]).to_owned();
        for _ in 0..3 {
            let timing = pick(&["", "", "&& elapsed > 1", "&& elapsed <= 1", "&& elapsed == 2"]);
            let (port, resume) = (pick(&["x", "y"]), pick(&["", "resume;"]));
            rules += &format!(
                "on {port} when s == {} {timing} {{ s = {}; {resume} }}\n",
                state(),
                state()
            );
        }
        for from in ["a", "b"] {
            let (delay, sends) = (pick(&["1", "2"]), pick(&["", "emit z;"]));
            rules += &format!("after {delay} when s == {from} {{ {sends} s = {}; }}\n", state());
        }

        let timing = pick(&["elapsed > 1", "elapsed == 1", "elapsed == 0", "elapsed >= 2"]);
        let check = format!("on y when s == {} && {timing} {{ assert false; }}", state());
        let check = if is_watchful { &check } else { "" };
        format!(
            "atomic {name} {{ in x\n in y\n out z\n state s: enum {{ a, b, c }} = a\n {check}\n {rules} }}\n"
        )
    };

    let (first, second) = (atomic("P", false), atomic("Q", true));
    let semantics = pick(&["parallel", "parallel", "classic"]);
    format!(
        "{first}{second}coupled Top {{ in u\n in v\n part p: P\n part q: Q
             u -> p.x\n v -> q.x\n p.z -> q.y\n q.z -> p.y }}
         semantics {semantics}\n main Top"
    )
}

#[test]
fn what_is_proved_does_not_fail_by_brute_force() {
    let mut counts = [0; 2];
    for text in (0..150).map(generated) {
        let fails = with_system(&text, fails_by_brute_force);
        assert!(!(is_proved(&text) && fails), "{text}");
        counts[usize::from(fails)] += 1;
    }
    assert!(counts.iter().all(|&count| count >= 10), "one outcome is hardly tested: {counts:?}");
}

#[test]
fn a_bag_of_any_size_is_tried() {
    let counter = |fourth: &str| {
        format!(
            "atomic A {{ in x\n state n: int = 0
                 on x when n < 3 {{ n += 1; }}
                 on x {{ {fourth} }}
                 after 0 when n > 0 {{ n = 0; }} }}
             main A"
        )
    };
    assert!(is_proved(&counter("")));
    assert!(!is_proved(&counter("assert false;")));
}

/// Three inputs must come at different times within one unit, so no grid of halves would do.
#[test]
fn times_between_any_two_others_are_tried() {
    let hurry = |window: &str| {
        format!(
            "atomic A {{ in x\n state n: int = 0
                 on x when n == 0 {{ n = 1; }}
                 on x when n < 4 && elapsed > 0 {{ n += 1; resume; }}
                 after {window} when n > 0 {{ assert n < 4; n = 0; }} }}
             main A"
        )
    };
    assert!(!is_proved(&hurry("1")));
    assert!(!is_proved(&hurry("0.1")));
    assert!(is_proved(&hurry("0")));
}
