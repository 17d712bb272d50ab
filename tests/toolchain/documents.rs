//! The manual says what the product does.

use std::fs::read_to_string;
use std::path::PathBuf;

use devsmith::{Format, Limit, Model, Options, Verdict};

use crate::common::{files_in, root};

fn pages() -> Vec<(PathBuf, String)> {
    let paths =
        files_in(&root().join("docs"), &["md"]).into_iter().chain([root().join("README.md")]);
    paths.map(|path| (path.clone(), read_to_string(path).unwrap())).collect()
}

#[test]
fn every_devs_example_is_valid() {
    let mut examples = 0;
    for (path, text) in pages() {
        for block in text.split("```devs\n").skip(1) {
            let code = block.split_once("```\n").unwrap().0;
            Model::parse("example.devs", code).unwrap_or_else(|error| panic!("{path:?}: {error}"));
            examples += 1;
        }
    }
    assert!(examples > 3);
}

#[test]
fn every_link_leads_to_a_file_and_heading() {
    let anchor_of =
        |line: &str| line.replace(['#', '`'], "").trim().to_lowercase().replace(' ', "-");

    for (path, text) in pages() {
        // Between backticks, `](` is code.
        let prose: String = text.lines().flat_map(|line| line.split('`').step_by(2)).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split_once(')').unwrap().0) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{path:?}: {link}");

            if !anchor.is_empty() {
                let page = read_to_string(target).unwrap();
                assert!(page.lines().any(|line| anchor_of(line) == anchor), "{path:?}: {link}");
            }
        }
    }
}

#[test]
fn the_limits_are_as_listed() {
    let page = include_str!("../../docs/limits.md").replace(',', "");
    for (name, limit) in Limit::ALL {
        assert!(page.contains(&format!("| `{name}` | {} |", limit.default_value())), "{name}");
    }
}

/// Each feature of the table, in a net `a -> t -> b` with these attributes and further lines.
const NETS: &[(&str, [&str; 3])] = &[
    ("Net: places, transitions, weights, marking", ["", "", "a -> t (weight = 2)"]),
    ("Net: an input weight above 4", ["", "", "a -> t (weight = 5)"]),
    ("Net: read arcs", ["", "", "place c(tokens = 1) c -> t (kind = read)"]),
    ("Net: inhibitor arcs", ["", "", "b -> t (kind = inhibitor)"]),
    ("Net: reset arcs", ["", "", "b -> t (kind = reset)"]),
    ("Net: capacities", ["(capacity = 2)", "", ""]),
    ("Net: constant delays", ["", "(delay = 2.0)", ""]),
    ("Net: distributions", ["", "(delay = exponential(2.0))", ""]),
    ("Net: priorities", ["", "(priority = 1)", "transition u a -> u"]),
    ("Net: choice weights", ["", "(weight = 3.0)", "transition u a -> u"]),
    ("Net: display names", ["(label = \"Done\")", "", ""]),
    ("Net: final markings", ["", "", "final(b = 6)"]),
];

/// Features that need more: the header of the net, the attributes of `t`, and further lines.
#[rustfmt::skip]
const POLICIES_AND_FORMULAS: &[(&str, [&str; 3])] = &[
    ("Net: priority over the whole net",
        ["(priority = global)", "(delay = 0.0, priority = 1)", "transition u b -> u"]),
    ("Net: a partial order of priority",
        ["(priority = [t > u])", "(delay = 1.0)", "transition u(delay = 1.0) a -> u"]),
    ("Net: a choice before the delay",
        ["(choice = weight)", "(delay = 1.0)", "transition u(delay = 2.0) a -> u"]),
    ("Net: loops that restart clocks",
        ["(loops = restart)", "(delay = 3.0)", "transition u(delay = 2.0) a -> u u -> a"]),
    ("Net: loops that leave clocks running",
        ["", "(delay = 3.0)", "transition u(delay = 2.0) a -> u u -> a"]),
    ("Net: several servers", ["", "(delay = 2.0, servers = 3)", ""]),
    ("Net: parameters", ["(k: int = 2)", "", "place c t -> c (weight = k)"]),
    ("Net: guards", ["", "(guard = tokens(b) != 2)", ""]),
    ("Net: delays that read the marking", ["", "(delay = exponential(1.0 + tokens(a)))", ""]),
    ("Net: arc weights that read the marking", ["", "", "place c t -> c (weight = tokens(a))"]),
];

const OTHERS: &[(&str, &str)] = &[
    ("DEVS model with rules", "fixtures/shop.devs"),
    ("Object Oriented Petri Net", "fixtures/oopn/laundry.pntalk"),
];

/// What becomes of `model` in the format `target`, in the words of the table.
fn fate(model: &Model, target: Format) -> &'static str {
    let trip = model.round_trip(target).unwrap();
    match trip.verdict {
        Verdict::Identical => "kept",
        Verdict::Equivalent => "recast",
        Verdict::Lossy if trip.warnings.is_empty() => panic!("a silent loss in {target}: {trip:?}"),
        Verdict::Lossy => "dropped",
        _ if model.convert(target).is_ok() => "one way",
        _ => "refused",
    }
}

#[test]
fn the_table_of_conversions_is_true() {
    let plain = NETS.iter().map(|(feature, [place, t, more])| (feature, ["", place, t, more]));
    let extended =
        POLICIES_AND_FORMULAS.iter().map(|(feature, [net, t, more])| (feature, [net, "", t, more]));
    let nets = plain.chain(extended).map(|(feature, [header, place, transition, more])| {
        let text = format!(
            "net n{header} {{ place a(tokens = 6) place b{place} transition t{transition} a -> t  t -> b  {more} }}"
        );
        (feature, Options::new().keep_net(true).parse("n.devs", text).unwrap())
    });
    let others = OTHERS.iter().map(|(kind, path)| (kind, Model::load(root().join(path)).unwrap()));

    let targets: Vec<Format> = Format::all().filter(|format| format.is_readable()).collect();
    let row = |cell: &dyn Fn(Format) -> String| -> String {
        targets.iter().map(|&target| format!(" {} |", cell(target))).collect()
    };
    let mut table = format!(
        "| |{}\n|{}\n",
        row(&|target| format!("`{target}`")),
        "---|".repeat(targets.len() + 1)
    );
    for (feature, model) in nets.chain(others) {
        table += &format!("| {feature} |{}\n", row(&|target| fate(&model, target).to_owned()));
    }

    assert!(
        include_str!("../../docs/conversion.md").contains(&table),
        "the table must be:\n{table}"
    );
}
