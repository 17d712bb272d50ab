//! Every policy, server count and sort of formula, in random combinations, through `verify`.

use std::fmt::Write;

use devsmith::Conclusion;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::{devs, seeded};

const PLACES: usize = 3;

/// In all of these, `#` stands for the tokens of some place.
const DELAYS: &[&str] = &[
    "0",
    "1",
    "1",
    "0.3",
    "1 + #",
    "exponential(2)",
    "exponential(#)",
    "uniform(1, 2)",
    "interval(1, 3)",
    "interval(0, inf)",
    "normal(0.5, 1)",
    "truncated_exponential(1, 2)",
    "mixture(1, 1, 2, pareto(1, 2))",
];
const WEIGHTS: &[&str] = &["1", "1", "0", "3", "#"];
const SERVERS: &[&str] = &["1", "1", "2", "inf"];
const GUARDS: &[&str] = &["true", "true", "true", "# < 2"];
const INPUTS: &[&str] = &["weight = 1", "weight = 1", "weight = 1", "weight = 2", "weight = #"];
const OTHER_ARCS: &[&str] = &["", "", "", "read", "inhibitor", "reset"];

/// A transition called `@`, with its arcs. `!` stands for its priority.
fn transition() -> impl Strategy<Value = String> {
    let attributes = [DELAYS, WEIGHTS, SERVERS, GUARDS, INPUTS, OTHER_ARCS].map(select);
    (attributes, [0..PLACES, 0..PLACES, 0..PLACES, 0..PLACES]).prop_map(
        |([delay, weight, servers, guard, input, kind], [from, to, other, read])| {
            let mut text = format!(
                "transition @(delay = {delay}, weight = {weight}, servers = {servers}, \
                guard = {guard}, priority = !)\np{from} -> @ ({input})\n@ -> p{to}\n"
            );
            if !kind.is_empty() {
                writeln!(text, "p{other} -> @ (kind = {kind})").unwrap();
            }
            text.replace('#', &format!("tokens(p{read})"))
        },
    )
}

fn net() -> impl Strategy<Value = String> {
    let policy = [
        select(&["rivals", "global", "[t0 > t1, t1 > t2]"][..]),
        select(&["race", "race", "weight", "routing"][..]),
        select(&["keep", "restart"][..]),
    ];
    let transitions = prop::collection::vec((transition(), 0..3), 3..5);

    (policy, [0..3, 0..3, 1..3], transitions).prop_map(|([order, choice, loops], tokens, all)| {
        let mut text =
            format!("net N(priority = {order}, choice = {choice}, loops = {loops}) {{\n");
        for (place, tokens) in tokens.iter().enumerate() {
            writeln!(text, "place p{place}(tokens = {tokens}, capacity = 3)").unwrap();
        }
        for (at, (transition, priority)) in all.into_iter().enumerate() {
            let priority = if order.starts_with('[') { 0 } else { priority };
            text += &transition.replace('@', &format!("t{at}")).replace('!', &priority.to_string());
        }
        text + "}"
    })
}

fn assert_proved(net: &str) {
    let result = devs(net).verify(100).unwrap();
    assert_eq!(result.verdict, Conclusion::Proved, "{net}\n{result:?}");
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn a_few_nets_with_any_policy_are_proved(net in net()) {
        assert_proved(&net);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    #[ignore = "long"]
    fn many_nets_with_any_policy_are_proved(net in net()) {
        assert_proved(&net);
    }
}
