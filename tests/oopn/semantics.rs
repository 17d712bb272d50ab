//! Binding, firing, calls, ports, time and collection.

use std::collections::BTreeSet;

use devsmith::Run;

use crate::{end_state, fixture, model, outputs, state};

#[track_caller]
fn rest(members: &str) -> serde_json::Value {
    end_state(&model(members), &Run::new())
}

#[test]
fn ackermann_has_its_known_values() {
    let mut session = fixture("maths.pntalk").start(&Run::new()).unwrap();
    assert_eq!(session.call("ackermann: 2 with: 3").unwrap(), "9");
    assert_eq!(session.call("ackermann: 3 with: 3").unwrap(), "61");
}

#[test]
fn a_recursion_100_000_calls_deep_returns_on_a_small_stack() {
    let mut session = fixture("maths.pntalk").start(&Run::new()).unwrap();
    let thread = std::thread::Builder::new().stack_size(256 << 10);
    let sum = thread.spawn(move || session.call("sumTo: 100000").unwrap()).unwrap().join();
    assert_eq!(sum.unwrap(), "5000050000");
}

#[test]
fn ports_recurse_without_the_native_stack() {
    let end = rest(
        "object place go(#e) place r() trans t precond go(#e) guard { self from: 100000 count: n } postcond r(n)
         sync from: k count: n guard { k = 0 ifTrue: [n := 0. true] ifFalse: [(self from: k - 1 count: m) and: [n := m + 1. true]] }",
    );
    assert_eq!(end["r"], "100000");
}

#[test]
fn primitives_answer_as_smalltalk_does() {
    #[rustfmt::skip]
    let cases = [
        ("2 + 3 * 4", "20"), ("1 / 3 + (1 / 6)", "1/2"), ("6 / 3", "2"), ("-7 // 2", "-4"), ("-7 \\\\ 2", "1"),
        ("7 \\\\ -2", "-1"), ("-7 quo: 2", "-3"), ("-7 rem: 2", "-1"), ("2 raisedTo: -2", "1/4"),
        ("1 + 0.5", "1.5"), ("9 sqrt", "3.0"), ("(7 / 2) ceiling", "4"), ("-2.5 truncated", "-2"),
        ("2.5 rounded", "3"), ("-3 abs max: 2", "3"), ("-3 sign", "-1"), ("5 factorial", "120"),
        ("1 = 1.0", "true"), ("1 / 3 < 0.34", "true"), ("#a notEquals: 'a'", "true"), ("3 between: 1 and: 2", "false"),
        ("'it''s ', 4 printString", "'it''s 4'"), ("#(1 $a (x 2)) at: 3", "(#x, 2)"), ("(Array with: 1 with: nil) size", "2"),
        ("(OrderedCollection new add: 4; add: 5; yourself) last", "5"), ("false and: [1 / 0]", "false"),
        ("1 > 2 ifTrue: [#yes] ifFalse: [#no]", "#no"), ("3 - -1", "4"), ("1e3", "1000.0"),
    ];
    for (code, value) in cases {
        assert_eq!(
            rest(&format!("object place r(x) init {{ x := {code} }}"))["r"],
            value,
            "{code}"
        );
    }
}

#[test]
fn patterns_backtrack_and_count_tokens() {
    for seed in 0..8 {
        let net = model(
            "object place a(1, 2, 3) place b((3, #x), (4, #y), 3) place c(5`#k, #j) place twin(7, 2`8) place r() place s()
             trans join precond a(n), b((n, tag)) postcond r(n`tag)
             trans all precond c(n`#k) postcond s(n)
             trans pair cond twin(x) precond twin(x) postcond a(x)",
        );
        let end = end_state(&net, &Run::new().seed(seed));
        assert_eq!([&end["r"], &end["s"], &end["c"]], ["3`#x", "5", "#j"]);
        assert!(["7, 8", "8, 7"].contains(&end["twin"].as_str().unwrap()));
    }
}

#[test]
fn a_firing_holds_its_inputs_and_overlaps_with_others() {
    let net = model(
        "object place p(3, 1, 2) outputPlace o() trans t precond p(x) action { self hold: x } postcond o(x)",
    );
    assert_eq!(outputs(&net, &Run::new()), ["1,o,1", "2,o,2", "3,o,3"]);
    let middle = end_state(&net, &Run::new().until(2.5));
    assert_eq!([&middle["p"], &middle["@firings"]], ["", "@t(x = 3)"]);
}

#[test]
fn a_port_fires_with_its_caller_or_not_at_all() {
    let members = "object place stock(1, 5) place sold() place go(2`#e) place r()
        trans buy precond go(#e) guard { self sell: x. x > 3 } postcond r(x)
        sync sell: x precond stock(x) postcond sold(x)";
    let end = rest(members);
    assert_eq!([&end["stock"], &end["sold"], &end["go"], &end["r"]], ["1", "5", "#e", "5"]);
    let greedy = rest(&members.replace("x > 3", "self sell: y. self sell: z"));
    assert_eq!([&greedy["stock"], &greedy["sold"]], ["1, 5", ""]);
}

#[test]
fn a_guard_wakes_when_another_object_changes() {
    let net = model(
        "object place t(o) init { o := Timer new } outputPlace out()
           trans notice precond t(o) guard { o isEmpty } postcond out(#rang)
         class Timer is_a PN object place sand(#e) place go(#e) place due()
           trans wait precond go(#e) action { self hold: 4 } postcond due(#e)
           trans drain precond due(#e), sand(#e)
           inhibitor isEmpty cond sand(x)",
    );
    assert_eq!(outputs(&net, &Run::new()), ["4,out,#rang"]);
}

#[test]
fn a_return_ends_the_other_firings_of_its_method() {
    let net = model(
        "object outputPlace o() method race place a(#e) place b(#e) place return()
           trans fast precond a(#e) action { self hold: 1 } postcond return(#fast)
           trans slow precond b(#e) action { self hold: 9 } postcond o(#late)",
    );
    let mut session = net.start(&Run::new()).unwrap();
    assert_eq!(session.call("race").unwrap(), "#fast");
    assert_eq!((session.now(), session.next_time()), (1.0, f64::INFINITY));
}

#[test]
fn a_subclass_replaces_nodes_and_reaches_its_parent_by_super() {
    let net = devsmith::Model::parse(
        "m.pntalk",
        "main M class A is_a PN object place p(1) place r() trans t precond p(x) action { y := self f } postcond r(y)
           method f place return(10)
         class M is_a A object place p(2`1)
           method f place go(#e) place return() trans t precond go(#e) action { y := super f + 1 } postcond return(y)",
    );
    assert_eq!(end_state(&net.unwrap(), &Run::new())["r"], "2`11");
}

#[test]
fn the_seed_decides_among_transitions_and_tokens() {
    let net = model(
        "object place go(#e) place p(1, 2) outputPlace o()
         trans a precond go(#e), p(x) postcond o(x) trans b precond go(#e) postcond o(0)",
    );
    let result = |seed| outputs(&net, &Run::new().seed(seed)).concat();
    assert!((0..40).all(|seed| result(seed) == result(seed)));
    assert_eq!(
        (0..40).map(result).collect::<BTreeSet<_>>(),
        ["0,o,0", "0,o,1", "0,o,2"].map(String::from).into()
    );
}

#[test]
fn dropped_objects_are_collected_even_while_they_tick() {
    for (kept, most) in [("#e", 2), ("self", 400)] {
        let net = model(&format!(
            "object place p(nil) trans t precond p(old) action {{ self hold: 1. new := Child new }} postcond p(new)
             class Child is_a PN object place me({kept}) place c(#e) trans tick precond c(x) action {{ self hold: 50 }} postcond c(x)"
        ));
        let mut session = net.start(&Run::new().until(3000.0)).unwrap();
        while session.step().unwrap() {
            assert!(state(session.state("M"))["@objects"].as_i64().unwrap() <= most);
        }
        assert_eq!(session.now(), 3000.0);
    }
}

#[test]
fn an_object_lives_while_a_call_to_it_runs() {
    let net = model(
        "object outputPlace o(x) init { x := Slow new work }
         class Slow is_a PN method work place n(2000) place return()
           trans t precond n(n) guard { n > 0 } action { self hold: 1. m := n - 1 } postcond n(m)
           trans end precond n(0) postcond return(#done)",
    );
    assert_eq!(outputs(&net, &Run::new()), ["2000,o,#done"]);
}
