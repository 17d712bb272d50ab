//! `absorb` against its definition: rename the first clash everywhere, and start again.

use std::collections::HashMap;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

use crate::model::devs::{Record, Variable};
use crate::model::expr::Type;
use crate::model::{Definition, Document};
use crate::test_nets::generate::seeded;

/// Some are what a renaming would first try for another.
const NAMES: &[&str] = &["A", "B", "C", "D", "lib_A", "lib_A_", "lib_B"];

fn record(name: &str, field_types: &[&str]) -> Definition {
    let field =
        |ty: &&str| Variable { name: "x".into(), doc: None, ty: Type::named(ty), value: None };
    let fields = field_types.iter().map(field).collect();
    Definition::Record(Record { name: name.into(), doc: None, fields })
}

fn document(definitions: Vec<Definition>) -> Document {
    Document { definitions, ..Document::default() }
}

/// Two documents that agree on many of their definitions.
fn documents() -> impl Strategy<Value = [Document; 2]> {
    let common = vec(vec(select(NAMES), 0..3), NAMES.len());
    let names = || subsequence(Vec::from_iter(0..NAMES.len()), 3..=NAMES.len()).prop_shuffle();

    (common, names(), names(), 0..NAMES.len()).prop_map(|(mut fields, own, theirs, odd)| {
        let own = own.iter().map(|&at| record(NAMES[at], &fields[at])).collect();
        fields[odd].push("int");
        let theirs = theirs.iter().map(|&at| record(NAMES[at], &fields[at])).collect();
        [document(own), document(theirs)]
    })
}

fn one_at_a_time(own: &mut Document, mut other: Document) -> HashMap<String, String> {
    let clashes = |it: &&Definition| own.find(it.name().as_str()).is_some_and(|own| own != *it);
    let mut renamed = HashMap::new();
    while let Some(clash) = other.definitions.iter().find(clashes) {
        let old = clash.name().to_string();
        let mut new = format!("lib_{old}");
        while own.find(&new).or(other.find(&new)).is_some() {
            new.push('_');
        }
        other.rename(&old, &new);
        renamed.insert(old, new);
    }

    other.definitions.retain(|theirs| own.find(theirs.name().as_str()).is_none());
    own.definitions.splice(0..0, other.definitions);
    renamed
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn absorbing_renames_as_one_clash_at_a_time_would([mut own, other] in documents()) {
        let mut expected = own.clone();
        let renamed = one_at_a_time(&mut expected, other.clone());
        prop_assert_eq!(own.absorb(other, "lib"), renamed);
        prop_assert_eq!(own, expected);
    }
}

/// One at a time, this would take hundreds of millions of steps.
#[test]
fn a_clash_spreads_along_a_long_chain() {
    const LENGTH: usize = 20_000;
    let chain = |end: &str| {
        let links = (1..LENGTH).map(|at| record(&format!("R{at}"), &[&format!("R{}", at + 1)]));
        document(links.chain([record(&format!("R{LENGTH}"), &[end])]).collect())
    };

    let mut own = chain("int");
    assert_eq!(own.absorb(chain("real"), "lib").len(), LENGTH);
    assert_eq!(own.definitions[0], record("lib_R1", &["lib_R2"]));
}
