//! `diff` ignores what means nothing, and only that.

use devsmith::{Format, Model};

use crate::common::{converted, devs, fixture};

const PARTS: &str = "
    atomic Source(n: int = 0, m: int = 0) { out a: int\n out b: int\n after 1 { emit a(n); emit b(m); } }
    coupled Pair { out x: int\n out y: int\n part l: Source\n part r: Source\n l.a -> x\n r.a -> y }";

#[test]
fn order_counts_exactly_where_it_can_change_behaviour() {
    let coupled =
        |body: &str| format!("{PARTS} coupled Top {{ out o: int\n out p: int\n {body} }} main Top");
    let atomic = |body: &str| format!("atomic A {{ {body} }}");
    type Frame<'a> = &'a dyn Fn(&str) -> String;
    let cases: [(Frame, &str, &str, &str, bool); 13] = [
        (&coupled, "part s: Source", "part t: Source", "s.a -> o\n t.a -> p", false),
        (&coupled, "part s: Source", "part t: Source", "s.a -> o\n t.a -> o", true),
        (
            &|body| coupled(body) + " semantics classic",
            "part s: Source",
            "part t: Source",
            "",
            true,
        ),
        (&coupled, "s.a -> o", "s.b -> p", "part s: Source", false),
        (&coupled, "select s", "select t", "part s: Source\n part t: Source", true),
        (&|body| coupled(&format!("part s: Source({body})")), "n = 1,", "m = 2,", "", false),
        (&atomic, "out a", "out b", "", false),
        (&atomic, "in a", "in b", "", true),
        (&atomic, "state a: int = 1", "state b: [int] = [2]", "", false),
        (&atomic, "state a: real = exponential(1)", "state b: real = exponential(1)", "", true),
        (&atomic, "on a {}", "on b { resume; }", "in a\n in b", false),
        (&atomic, "after 1 when true {}", "after 2 when true {}", "", true),
        (&|body| body.to_owned(), "enum E { x }", "fn f() -> int { 1 }", "atomic A {}", false),
    ];
    for (wrap, first, second, rest, differs) in cases {
        let (one, other) = (
            wrap(&format!("{first}\n{second}\n{rest}")),
            wrap(&format!("{second}\n/// Words.\n{first}\n{rest}")),
        );
        assert_eq!(
            devs(&one).diff(&devs(&other)).unwrap().is_some(),
            differs,
            "{first} and {second}"
        );
    }
}

#[test]
fn the_order_inside_a_part_counts_once_its_outputs_meet() {
    for (target, differs) in [("p", false), ("o", true)] {
        let one = format!(
            "{PARTS} coupled Top {{ out o: int\n out p: int\n part two: Pair\n two.x -> o\n two.y -> {target} }}"
        );
        let other =
            one.replace("part l: Source\n part r: Source", "part r: Source\n part l: Source");
        assert_eq!(devs(&one).diff(&devs(&other)).unwrap().is_some(), differs);
    }
}

#[test]
fn nets_are_compared_without_layout_name_or_order() {
    let net = devs(
        "net One { place p(tokens = 1, at = [1, 2]) place q transition t(weight = 1) p -> t p -> t t -> q }",
    );
    assert_eq!(
        net.diff(&Model::parse("two.net", "tr t p*2 -> q\npl p (1)\n").unwrap()).unwrap(),
        None
    );
    for changed in [
        "tr t p*3 -> q\npl p (1)\n",
        "tr t [1,1] p*2 -> q\npl p (1)\n",
        "tr t p?2 -> q\npl p (1)\n",
    ] {
        assert!(
            net.diff(&Model::parse("two.net", changed).unwrap()).unwrap().is_some(),
            "{changed}"
        );
    }
}

#[test]
fn a_net_is_compared_with_a_devs_model_through_its_mapping() {
    let net = Model::load(fixture("nets/mutex.pnml")).unwrap();
    let mapped = converted(&net, Format::Devs);
    assert_eq!(net.diff(&devs(&mapped)).unwrap(), None);
    assert!(
        devs(&mapped.replace("    InitP -> tool.init\n", ""))
            .diff(&net)
            .unwrap()
            .unwrap()
            .contains("\n+    InitP -> tool.init\n")
    );
}
