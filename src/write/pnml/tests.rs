use std::process::Command;

use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::net::{ArcKind, Net};
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{corpus, read, read_all};

fn written(nets: &[&Net]) -> String {
    Report::collect(|report| write(nets, report)).unwrap().0
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn nets_come_back_equal(first in generate::net(ALL_KINDS), mut second in generate::net(ALL_KINDS)) {
        second.name.text.push('2');
        let (back, warnings) = read_all(written(&[&first, &second])).unwrap();
        prop_assert_eq!((back, warnings.len()), (vec![first, second], 0));
    }
}

#[test]
fn a_plain_net_needs_nothing_beyond_the_standard() {
    let expected = r#"<?xml version="1.0" encoding="UTF-8"?>
<pnml xmlns="http://www.pnml.org/version-2009/grammar/pnml">
  <net id="n" type="http://www.pnml.org/version-2009/grammar/ptnet">
    <name><text>n</text></name>
    <page id="page">
      <place id="p">
        <name><text>a &lt; b</text></name>
        <initialMarking><text>9000000000</text></initialMarking>
      </place>
      <transition id="t">
        <name><text>t</text></name>
      </transition>
      <arc id="arc1" source="p" target="t">
        <inscription><text>2</text></inscription>
      </arc>
      <arc id="arc2" source="t" target="p"/>
    </page>
  </net>
</pnml>
"#;
    assert_eq!(written(&[&read("net n\npl p : {a < b} (9G)\ntr t p*2 -> p")]), expected);
}

#[test]
fn the_annotation_keeps_its_stored_form() {
    let text = written(&[&read("tr {1 t} ]1,2.5]")]);
    let block = r#"<toolspecific tool="devsmith" version="1"><id value="1 t"/><delay law="interval" earliest="1" latest="2.5" openStart="true"/></toolspecific>"#;
    assert!(text.contains("<transition id=\"_1_t\">") && text.contains(block), "{text}");
}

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
