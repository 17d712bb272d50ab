//! Generated nets through PNML, and what another tool makes of it.

use std::process::Command;

use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::net::{ArcKind, Net};
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{corpus, extended, read_all};

fn written(nets: &[&Net]) -> String {
    Report::collect(|report| write(nets, report)).unwrap().0
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn nets_come_back_equal(first in generate::net(ALL_KINDS), mut second in generate::net(ALL_KINDS)) {
        // The reader would rename the second of two nets with one name.
        second.name.text.push('2');
        let (back, warnings) = read_all(written(&[&first, &second])).unwrap();
        prop_assert_eq!((back, warnings.len()), (vec![first, second], 0));
    }

    #[test]
    fn policies_and_formulas_come_back_equal(net in extended::net(ALL_KINDS)) {
        let text = written(&[&net]);
        prop_assert_eq!(text.contains("tool=\"devsmith\" version=\"2\""), net.is_extended());

        let (back, warnings) = read_all(text).unwrap();
        prop_assert_eq!((back, warnings.len()), (vec![net], 0));
    }
}

/// Prints two lines for each file: the counts of its structure, and the tokens of its final marking.
const PM4PY: &str = r#"
import sys
from pm4py.objects.petri_net.importer.variants.pnml import import_net
for path in sys.argv[1:]:
    net, start, end = import_net(path)
    kinds = [arc.properties.get("arctype") for arc in net.arcs]
    print(len(net.places), len(net.transitions), len(net.arcs), sum(start.values()),
          sum(arc.weight for arc in net.arcs), kinds.count("inhibitor"), kinds.count("reset"),
          sum(t.label is None for t in net.transitions))
    print(sum((end or {}).values()))
"#;

#[test]
#[ignore = "needs ../shared/corpus, and pm4py in $DEVSMITH_PYTHON or python3"]
fn pm4py_sees_the_same_structure() {
    let folder = tempfile::tempdir().unwrap();
    let mut python = Command::new(std::env::var("DEVSMITH_PYTHON").unwrap_or("python3".into()));
    python.args(["-c", PM4PY]);

    let rows = corpus::rows();
    for (index, (_, nets)) in rows.iter().enumerate() {
        let path = folder.path().join(format!("{index}.pnml"));
        std::fs::write(&path, written(&[&nets[0]])).unwrap();
        python.arg(path);
    }

    let output = python.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    let lines: Vec<&str> = printed.lines().collect();
    assert_eq!(lines.len(), 2 * rows.len());

    for ((row, nets), lines) in rows.iter().zip(lines.chunks(2)) {
        let Net { places, transitions, arcs, final_markings, .. } = &nets[0];
        let count = |kind| arcs.iter().filter(|arc| arc.kind == kind).count() as i64;
        let expected = [
            places.len() as i64,
            transitions.len() as i64,
            arcs.len() as i64,
            places.iter().map(|place| place.tokens).sum(),
            arcs.iter().map(|arc| arc.weight).sum(),
            count(ArcKind::Inhibitor),
            count(ArcKind::Reset),
            transitions.iter().filter(|transition| transition.silent).count() as i64,
        ];
        assert_eq!(lines[0], expected.map(|n| n.to_string()).join(" "), "{}", row["file"]);

        // pm4py merges several final markings, and guesses one where there is none.
        if let [only] = final_markings.as_slice() {
            let tokens: i64 = only.iter().map(|(_, tokens)| tokens).sum();
            assert_eq!(lines[1], tokens.to_string(), "{}", row["file"]);
        }
    }
}
