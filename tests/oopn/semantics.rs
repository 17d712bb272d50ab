//! Calls through a session, and what must hold on every seed or at every step.

use std::collections::BTreeSet;

use devsmith::Run;

use crate::{end_state, fixture, model, outputs, state};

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
    // A child that holds itself is a cycle, which may linger for a while.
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
