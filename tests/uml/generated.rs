//! Generated models, rich in what the mapping has to take apart.

use devsmith::Run;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{devs, seeded, trace};
use crate::{uml, xmi};

/// `v` is the input's value in an `on` rule, and a state variable elsewhere.
fn condition() -> impl Strategy<Value = String> {
    let atom = select(
        &[
            "mode == a",
            "mode != b",
            "c == mode",
            "up",
            "armed",
            "n % 2 == 0",
            "n > v",
            "v == 1",
            "other == mode",
            "true",
        ][..],
    );
    atom.prop_map(str::to_owned).prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|inner| format!("!({inner})")),
            (inner.clone(), select(&["&&", "||", "=="][..]), inner)
                .prop_map(|(left, op, right)| format!("({left}) {op} ({right})")),
        ]
    })
}

/// The body of a rule. Only that of an `after` rule, which `is_timed`, may emit.
fn block(is_timed: bool) -> impl Strategy<Value = String> {
    let plain = select(
        &[
            "mode = a;",
            "mode = b;",
            "mode = Mode::c;",
            "mode = other;",
            "other = mode;",
            "up = !up;",
            "armed = false;",
            "n += 1;",
            "n = (n + v) % 5;",
            "armed = uniform(0.0, 1.0) < 0.5;",
            "armed = elapsed > 1.0;",
            "let value = n + v; n = value % 7;",
            "let k = n; n += 1; if k > 2 { up = true; }",
            "for i in 0..2 { n += i; }",
            "other = [a, b, c][n % 3];",
        ][..],
    );

    let statement = prop_oneof![
        6 => plain.prop_map(str::to_owned),
        1 => condition().prop_map(|condition| format!("up = {condition};")),
        1 => condition().prop_map(|condition| format!("mode = if {condition} {{ b }} else {{ c }};")),
        2 => Just(if is_timed { "emit y(string(mode) + string(up) + string(n));" } else { "n += v;" }.to_owned()),
    ];

    let joined = |statements: Vec<String>| statements.join(" ");
    prop::collection::vec(statement, 0..3).prop_map(joined).prop_recursive(2, 4, 2, |inner| {
        (inner.clone(), condition(), inner.clone(), inner.clone(), inner).prop_map(
            |(before, condition, then, otherwise, after)| {
                format!("{before} if {condition} {{ {then} }} else {{ {otherwise} }} {after}")
            },
        )
    })
}

fn on_rules(most: usize) -> impl Strategy<Value = String> {
    let rule = (select(&["p", "q"][..]), condition(), block(false), prop::bool::weighted(0.25))
        .prop_map(|(port, guard, body, resumes)| {
            format!(
                "on {port}(v) when {guard} {{ {body} {} }}\n",
                if resumes { "resume;" } else { "" }
            )
        });
    prop::collection::vec(rule, 1..most).prop_map(|rules| rules.concat())
}

/// Two instances of a random atomic, which feed each other.
fn model() -> impl Strategy<Value = String> {
    let time = select(
        &[
            "1.0",
            "2",
            "inf",
            "if up { 1.0 } else { 3.0 }",
            "0.5 + exponential(1.0)",
            "(if armed { 3 } else { 1.0 }) / 2",
        ][..],
    );

    let after = (time, condition(), block(true)).prop_map(|(time, guard, body)| {
        format!("after {time} when {guard} {{ {body} emit y(string(other) + string(armed)); emit z(n % 3); }}\n")
    });
    let confluent = prop_oneof![
        Just(String::new()),
        Just("confluent external first".to_owned()),
        on_rules(2).prop_map(|rules| format!("confluent {{ {rules} }}")),
    ];

    (
        on_rules(4),
        prop::collection::vec(after, 1..4),
        confluent,
        select(&["parallel", "classic"][..]),
    )
        .prop_map(|(on, after, confluent, semantics)| {
            format!(
                "enum Mode {{ a, b, c }}
             atomic A(v: int = 1) {{
                 in p: int in q: int out y: string out z: int
                 state mode: Mode = a state up: bool = false state n: int = 0
                 state armed: bool = !up state other: Mode = b
                 {on} {} {confluent}
             }}
             coupled Top {{
                 in x: int out y[2]: string
                 part unit[i in 0..2]: A(v = i)
                 for i in 0..2 {{ x -> unit[i].p  unit[i].y -> y[i]  unit[i].z -> unit[1 - i].q }}
                 select unit[1], unit[0]
             }}
             semantics {semantics}",
                after.concat()
            )
        })
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn a_model_keeps_its_trace(text in model(), inputs in prop::collection::vec((0..3, 0..3), 12)) {
        let mut time = 0;
        let rows = inputs.iter().map(|(gap, value)| {
            time += gap;
            format!("{time},x,{value}\n")
        });
        let run = Run::new().until(25.0).events("events.csv", format!("time,port,value\n{}", rows.collect::<String>()));

        let model = devs(&text);
        prop_assert_eq!(trace(&uml(&xmi(&model)), &run), trace(&model, &run));
    }
}
