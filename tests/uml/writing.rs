//! What the XMI of a DEVS model holds.

use std::collections::BTreeSet;

use devsmith::{Format, Model};

use crate::common::{codes, converted, devs, fixture};
use crate::{load, react, uml, xmi};

/// An attribute of each element whose start tag holds `mark`.
fn values<'a>(text: &'a str, mark: &str, attribute: &str) -> Vec<&'a str> {
    let value = |line: &'a str| line.split(&format!(" {attribute}=\"")).nth(1)?.split('"').next();
    text.lines().filter(|line| line.contains(mark)).filter_map(value).collect()
}

fn states(model: &Model) -> Vec<String> {
    values(&xmi(model), "\"uml:State\"", "name").into_iter().map(str::to_owned).collect()
}

/// Each transition as `source > target`.
fn transitions(model: &Model) -> Vec<String> {
    let text = xmi(model);
    let name = |id: &str| values(&text, &format!("xmi:id=\"{id}\""), "name")[0];
    let ends = values(&text, "<transition", "source").into_iter().zip(values(
        &text,
        "<transition",
        "target",
    ));
    ends.map(|(source, target)| format!("{} > {}", name(source), name(target))).collect()
}

#[test]
fn a_traffic_light_has_its_reachable_states_only() {
    let light = load("uml/light.devs");
    assert_eq!(
        states(&light),
        ["green, not asked", "green, asked", "amber, asked", "red, not asked"]
    );
    assert_eq!(
        transitions(&light),
        [
            "initial > green, not asked",
            "green, not asked > green, asked",
            "green, asked > amber, asked",
            "amber, asked > red, not asked",
            "red, not asked > green, not asked",
        ]
    );
    let text = xmi(&light);
    assert_eq!(values(&text, "uml:TimeEvent", "isRelative"), ["true"; 3]);
    assert_eq!(values(&text, "<expr", "value"), ["10.0", "3.0"]);
    assert_eq!(values(&text, "uml:Signal\"", "name"), ["button", "shows"]);
    assert_eq!(values(&text, "uml:Property", "name"), ["crossing", "value"]);
}

#[test]
fn a_branch_becomes_guarded_transitions() {
    let model = devs(
        "atomic A { in x: int state high: bool = false on x(n) { if n > 3 { high = true; } else { high = false; } } }",
    );
    assert_eq!(transitions(&model)[1..3], ["not high > high", "not high > not high"]);
    let text = xmi(&model);
    assert!(
        text.contains("<body>value &gt; 3</body>") && text.contains("<body>!(value &gt; 3)</body>"),
        "{text}"
    );
}

#[test]
fn resume_is_an_internal_transition_and_a_late_branch_is_a_choice() {
    let text = xmi(&load("uml/desks.devs"));
    assert_eq!(values(&text, "kind=\"internal\"", "source"), ["type.Desk.state.busy"]);
    assert_eq!(values(&text, "uml:Pseudostate", "kind"), ["initial", "choice"]);
    assert_eq!(values(&text, "<details", "key"), ["version", "main"]);
    assert_eq!(values(&text, "<end ", "partWithPort").len(), 6);
}

#[test]
fn past_64_states_variables_stay_attributes() {
    let bits: String = (0..7)
        .map(|bit| {
            format!("in p{bit} state b{bit}: bool = false on p{bit} {{ b{bit} = !b{bit}; }}\n")
        })
        .collect();
    let model = devs(&format!("atomic A {{ {bits} }}"));
    let output = model.convert(Format::Uml).unwrap();
    assert_eq!((states(&model).len(), codes(output.warnings())), (64, vec!["W0506"]));
    assert_eq!(values(output.text(), "uml:Property", "name"), ["b6"]);
}

#[test]
fn a_variable_that_changes_under_resume_stays_an_attribute() {
    let model = devs(
        "atomic A { in x out y: bool state seen: bool = false on x { seen = true; resume; } after 2.0 { emit y(seen); } }",
    );
    assert_eq!(codes(model.convert(Format::Uml).unwrap().warnings()), ["W0506"]);
    assert_eq!(react(&uml(&xmi(&model)), "- - x -"), "||y=false||y=true");
}

#[test]
fn ids_stand_when_something_else_changes() {
    let source = std::fs::read_to_string(fixture("uml/desks.devs")).unwrap();
    let edited = (source.replace(
        "in arrive: int",
        "in bell\nstate rung: int = 0\non bell { rung += 1; }\nin arrive: int",
    ))
    .replace("part reception", "part spare: Desk\nenter -> spare.arrive\npart reception");
    let ids = |text: &str| {
        values(&xmi(&devs(text)), "xmi:id", "xmi:id")
            .into_iter()
            .map(str::to_owned)
            .collect::<BTreeSet<_>>()
    };
    let (before, after) = (ids(&source), ids(&format!("enum Unrelated {{ a }}\n{edited}")));
    assert_eq!(before.difference(&after).collect::<Vec<_>>(), Vec::<&String>::new());
    assert!(after.len() > before.len());
}

#[test]
fn annotations_externs_select_and_semantics_survive() {
    let model = devs(
        r#"extern atomic Cell(size: int = 2) { in a: [[real]] out b[size] annotation "cd++ \u{1}" = "rule: <1>\n\t" annotation "" = "" }
           coupled Empty { }
           coupled Top(wide: bool = true) {
               part x[i in 0..2]: Cell(size = i + 1)
               part e: Empty
               if wide { part y: Cell } else { part y: Empty }
               for i in 0..2 { select x[1 - i] }
           }
           semantics classic
           main Top"#,
    );
    assert_eq!(converted(&uml(&xmi(&model)), Format::Devs), converted(&model, Format::Devs));
}

#[test]
fn a_name_that_xml_cannot_hold_is_refused() {
    let error = devs("atomic `a\\u{1}` { }").convert(Format::Uml).unwrap_err();
    assert_eq!(codes(error.diagnostics()), ["E0504"]);
}
