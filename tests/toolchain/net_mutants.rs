//! Faults planted in mapped nets, one at a time, and what `verify` says of each.

use devsmith::{Conclusion, Format, Mapping, Model, Options, Run};

use crate::common::{converted, devs};

/// Every sort of arc, a tie, a race, a choice by weight and a priority.
const PLAIN: &str = "net Plain {
    place ready(tokens = 2)  place busy(capacity = 2)  place scrap  place open(tokens = 1)
    transition quick(delay = 1, weight = 3)
    transition careful(delay = 1)
    transition finish(delay = uniform(1, 3))
    transition reject(delay = exponential(0.5))
    transition sweep(priority = 2)
    transition idle(priority = 1)
    ready -> quick  quick -> busy  ready -> careful  careful -> busy  open -> careful (kind = read)
    busy -> finish  finish -> ready  busy -> reject  reject -> scrap
    scrap -> sweep  sweep -> ready  busy -> sweep (kind = inhibitor)
    scrap -> idle  idle -> ready
}";

/// The same for a net that needs the arbiter.
const ARBITRATED: &str = "net Arbitrated(priority = global, loops = restart) {
    place ready(tokens = 3)  place queue  place busy  place tool(tokens = 1)
    transition arrive(delay = exponential(0.5 * tokens(ready)))
    transition accept(weight = 1 + tokens(busy))
    transition refuse(weight = 2)
    transition overflow(priority = 2, guard = tokens(busy) > 1)
    transition serve(delay = 2, servers = 2)
    transition oil(delay = 3)
    ready -> arrive  arrive -> queue  queue -> accept  accept -> busy  queue -> refuse
    refuse -> ready  queue -> overflow  overflow -> ready  busy -> serve  serve -> ready
    tool -> serve (kind = read)  tool -> oil  oil -> tool
}";

/// What is replaced, and by what.
const EDITS: [(&str, &str); 16] = [
    (" 0", " 1"),
    (" 1", " 2"),
    (" 2", " 3"),
    (" 3", " 1"),
    (".5", ".51"),
    ("[0]", "[1]"),
    (" < ", " <= "),
    (" > ", " < "),
    (" >= ", " > "),
    (" == ", " != "),
    (" += ", " -= "),
    (" && ", " || "),
    (" / ", " * "),
    ("true", "false"),
    ("false", "true"),
    ("exponential,", "constant,"),
];

/// The text with one edit, or less one statement or coupling, and the line that this makes.
fn mutants(text: &str) -> Vec<(String, String)> {
    let lines: Vec<_> = text.lines().collect();
    let mut mutants = Vec::new();
    for (at, line) in lines.iter().enumerate().filter(|(_, it)| !it.trim().starts_with("//")) {
        let edits = EDITS.iter().filter(|(old, _)| line.contains(old));
        let mut changes: Vec<_> = edits.map(|(old, new)| line.replacen(old, new, 1)).collect();
        if line.ends_with(';') || line.contains(" -> ") {
            changes.push(format!("// {line}"));
        }

        for change in changes {
            let text = [&lines[..at], &[change.as_str()], &lines[at + 1..]].concat().join("\n");
            mutants.push((text, format!("line {}: {}", at + 1, change.trim())));
        }
    }
    mutants
}

/// What a model puts out, with the orders of `events`, or that it fails.
fn outputs(model: &Model, events: &str, seed: u64, until: f64) -> Option<Vec<String>> {
    let run = Run::new().events("orders.csv", events).seed(seed).until(until).max_steps(20_000);
    let mut out = Vec::new();
    model.simulate(&run, &mut out).ok()?;

    // The order of the ports within an instant means nothing.
    let mut rows: Vec<_> = String::from_utf8(out).unwrap().lines().map(str::to_owned).collect();
    rows.sort();
    Some(rows)
}

/// Verifies every `stride`th mutant of the mapped net. Gives how many there were, how many failed,
/// how many of those have a witness that shows it, and those that passed though a plain run differs.
fn try_mutants(net: &str, stride: usize) -> ([usize; 3], Vec<String>) {
    let net = devs(net);
    let text = converted(&net, Format::Devs);
    let mapped = devs(&text);
    assert_eq!(net.verify_against(&mapped, 1_000).unwrap().verdict, Conclusion::Proved);

    let [mut tried, mut failed, mut shown] = [0; 3];
    let mut missed = Vec::new();
    for (text, change) in mutants(&text).into_iter().step_by(stride) {
        let Ok(mutant) = Model::parse("mutant.devs", text) else { continue };
        let Ok(result) = net.verify_against(&mutant, 1_000) else { continue };
        let differs = |events: &str, seed, until| {
            outputs(&mapped, events, seed, until) != outputs(&mutant, events, seed, until)
        };

        tried += 1;
        assert_ne!(result.verdict, Conclusion::Proved, "{change}");
        if let Some(witness) = result.witness {
            failed += 1;
            shown += usize::from(differs(&witness.events, witness.seed, witness.until));
        } else if differs("", 7, 500.0) {
            missed.push(change);
        }
    }
    ([tried, failed, shown], missed)
}

fn assert_caught(net: &str, stride: usize) {
    let ([tried, failed, shown], missed) = try_mutants(net, stride);
    println!("{tried} mutants, {failed} failed, {shown} with a witness that shows it");
    assert_eq!(missed, [""; 0]);
    assert!(4 * failed > tried && 4 * shown >= 3 * failed, "{tried}, {failed}, {shown}");
}

#[test]
fn some_mutants_of_a_plain_net_are_caught() {
    assert_caught(PLAIN, 31);
}

#[test]
#[ignore = "long"]
fn all_mutants_of_a_plain_net_are_caught() {
    assert_caught(PLAIN, 1);
}

#[test]
#[ignore = "long"]
fn mutants_of_an_arbitrated_net_are_caught() {
    assert_caught(ARBITRATED, 5);
}

#[test]
fn no_mutant_of_the_library_mapping_is_proved() {
    let text = "net Pair { place a(tokens = 2)  place b  transition t  transition u
        a -> t (weight = 2)  t -> b  b -> u  u -> a (weight = 2) }";
    let net = Options::new().mapping(Mapping::Library).parse("pair.devs", text).unwrap();
    let text = converted(&net, Format::Devs);
    assert_eq!(net.verify_against(&devs(&text), 100).unwrap().verdict, Conclusion::Proved);

    let mut failed = 0;
    for (text, change) in mutants(&text).into_iter().step_by(5) {
        let Ok(mutant) = Model::parse("mutant.devs", text) else { continue };
        let Ok(result) = net.verify_against(&mutant, 100) else { continue };
        assert_ne!(result.verdict, Conclusion::Proved, "{change}");
        failed += usize::from(result.verdict == Conclusion::Failed);
    }
    assert!(failed > 0);
}
