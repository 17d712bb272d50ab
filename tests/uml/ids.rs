//! The ids in written XMI, to which a UML tool's diagrams refer.

use std::collections::BTreeSet;

use crate::common::{devs, fixture};
use crate::xmi;

fn ids(source: &str) -> BTreeSet<String> {
    let text = xmi(&devs(source));
    let values = text.split(" xmi:id=\"").skip(1);
    values.map(|rest| rest.split_once('"').unwrap().0.to_owned()).collect()
}

#[test]
fn ids_stand_when_something_else_changes() {
    let source = std::fs::read_to_string(fixture("uml/desks.devs")).unwrap();
    let bell = "in bell\nstate rung: int = 0\non bell { rung += 1; }";
    let edited = source
        .replace("in arrive: int", &format!("{bell}\nin arrive: int"))
        .replace("part reception", "part spare: Desk\nenter -> spare.arrive\npart reception");

    let before = ids(&source);
    let after = ids(&format!("enum Unrelated {{ a }}\n{edited}"));
    let lost: Vec<_> = before.difference(&after).collect();
    assert!(lost.is_empty(), "{lost:?}");
    assert!(after.len() > before.len());
}
