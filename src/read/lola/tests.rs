use super::recognise;
use crate::test_nets::{arcs, assert_refused, figures, marking, read, read_warned};

#[test]
fn the_fixture_reads_in_full() {
    let net = read(include_str!("../../../fixtures/nets/lock.lola"));
    assert_eq!((net.places.len(), net.arcs.len()), (5, 12));
    assert_eq!(figures(&net, 99), Some((3, 4, 0)));
}

#[test]
fn groups_defaults_and_fairness() {
    let (net, warnings) = read_warned(
        "/* c */ PLACE SAFE 2: a; SAFE: b; c[1];\nMARKING a, a: 1;\nTRANSITION t WEAK FAIR CONSUME ; PRODUCE b, c[1]:3;",
    );
    assert_eq!(marking(&net), ["a=2", "b=0", "c[1]=0"]);
    assert_eq!(arcs(&net), ["t -> b*1", "t -> c[1]*3"]);
    assert!(net.places.iter().all(|place| place.capacity.is_none()));
    assert_eq!(warnings, ["W0301 fairness is ignored: `t`"]);
}

#[test]
fn bad_input_is_refused_with_its_line() {
    for (line, code, cause) in [
        ("MARKING p: 1", "E0004", "expected `,` or `;`"),
        ("MARKING; TRANSITION t PRODUCE;", "E0004", "expected `CONSUME`"),
        ("MARKING p: 0.5;", "E0303", "not a whole number"),
        ("MARKING q: 1;", "E0302", "no place `q`"),
        ("MARKING; TRANSITION t CONSUME q; PRODUCE;", "E0302", "no place `q`"),
        ("p; MARKING;", "E0301", "two nodes"),
    ] {
        assert_refused(&format!("PLACE p;\n{line}"), code, 2, cause);
    }
    assert_refused("PLACE ; MARKING ;", "E0305", 1, "no net");
}

#[test]
fn other_formats_are_not_recognised() {
    assert!(!recognise("{ \"PLACE\": 1 }") && !recognise("PLACES") && !recognise(""));
}
