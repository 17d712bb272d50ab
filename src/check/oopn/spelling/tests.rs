//! The check of the tree against its definition: print the tree, read the text, and compare.

use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use super::is_writable;
use crate::diagnostic::{Report, Source};
use crate::model::oopn::{DEEPEST_NESTING, Oopn};
use crate::test_nets::generate::seeded;
use crate::{read, write};

/// Legal names, many of which are keywords somewhere.
const WORDS: &[&str] = &["p", "x1", "_", "é", "日²", "e", "place", "class", "init", "cond", "self"];
const SELECTORS: &[(&str, usize)] =
    &[("size", 0), ("trans", 0), ("+", 1), ("-", 1), ("->", 1), ("|", 1), (",", 1), ("=", 1)];
const KEYWORDS: &[(&str, usize)] = &[("at:", 1), ("at:put:", 2)];
/// What damage puts in the place of a string. Each is right in some places and wrong in others.
const TEXTS: &[&str] = &[
    "", "p", "P", "nil", "true", "a b", "p ", "1p", "²", "a-b", "a:", "a:b", "a:b:", "a::", ":",
    "a :", "+", "+-", "--", "+:", ":=", "'", "\"", "p\"q\"", "\n", "p()", "#p", "a.",
];

fn survives_reading(oopn: &Oopn) -> bool {
    let source = Source::new("", write::pntalk::write(oopn));
    let Ok((file, _)) = Report::collect(|report| read::pntalk::read(&source, report)) else {
        return false;
    };
    !file.classes.is_empty() && file.classes == oopn.classes && file.mains == oopn.main.as_slice()
}

fn literal() -> BoxedStrategy<Value> {
    let simple = prop_oneof![
        select(vec![json!("nil"), json!({"bool": true}), json!({"int": i64::MIN})]),
        (-2..3).prop_map(|value| json!({"int": value})),
        select(vec![0.5, -0.0, 1e21, -1.5e-7]).prop_map(|value| json!({"real": value})),
        select(vec!['a', ' ', '\'', '"', ')']).prop_map(|letter| json!({"char": letter})),
        select(TEXTS).prop_map(|text| json!({"string": text})),
        select(TEXTS).prop_map(|text| json!({"symbol": text})),
    ];
    simple.prop_recursive(2, 4, 2, tuple).boxed()
}

fn tuple(item: BoxedStrategy<Value>) -> impl Strategy<Value = Value> {
    vec(item, 0..3).prop_map(|items| json!({"tuple": items}))
}

fn named() -> BoxedStrategy<Value> {
    let variable = select(WORDS).prop_map(|name| json!({"variable": name}));
    prop_oneof![3 => variable, 1 => Just(json!({"class": "Édge"}))].boxed()
}

/// A selector, with as many of `item` as it takes.
fn applied(item: BoxedStrategy<Value>) -> impl Strategy<Value = (&'static str, Vec<Value>)> {
    prop_oneof![select(SELECTORS), select(KEYWORDS)]
        .prop_flat_map(move |(selector, arity)| (Just(selector), vec(item.clone(), arity)))
}

fn code() -> BoxedStrategy<Vec<Value>> {
    let term = prop_oneof![literal(), named()].prop_map(|term| json!({"term": term}));
    let expr = term.prop_recursive(3, 8, 2, |expr| {
        let message = applied(expr.clone()).prop_map(
            |(selector, arguments)| json!({"selector": selector, "arguments": arguments}),
        );
        let send = (expr.clone(), vec(message, 1..3))
            .prop_map(|(to, messages)| json!({"send": {"receiver": to, "messages": messages}}));
        let assign = (select(WORDS), expr.clone())
            .prop_map(|(name, value)| json!({"assign": {"variable": name, "value": value}}));
        let block = (vec(select(WORDS), 0..2), vec(expr, 0..3))
            .prop_map(|(names, body)| json!({"block": {"parameters": names, "body": body}}));
        prop_oneof![3 => send, 1 => assign, 1 => block]
    });
    vec(expr, 0..3).boxed()
}

fn multiset() -> BoxedStrategy<Vec<Value>> {
    let count = weighted(0.4, prop_oneof![named(), Just(json!({"int": 2}))]);
    let token = prop_oneof![literal(), named(), tuple(named())];
    let item = (count, token).prop_map(|(count, token)| json!({"count": count, "token": token}));
    vec(item, 0..3).boxed()
}

/// A model that PNtalk can write, as IR JSON.
fn model() -> impl Strategy<Value = Value> {
    let arc = (select(WORDS), multiset())
        .prop_map(|(place, items)| json!({"place": place, "items": items}));
    let clause = (select(&["cond", "precond", "postcond"][..]), vec(arc, 0..3));
    let clauses = (clause, select(&["guard", "action"][..]), code())
        .prop_map(|((side, arcs), part, code)| json!({side: arcs, part: code}))
        .boxed();
    let net = (select(WORDS), multiset(), code(), clauses.clone()).prop_map(
        |(name, marking, init, clauses)| {
            json!({
                "places": [{"name": name, "marking": marking, "init": init}],
                "transitions": [{"name": name, "clauses": clauses}],
            })
        },
    );
    let pattern = || applied(select(WORDS).prop_map(Value::from).boxed());

    (net, any::<bool>(), pattern(), pattern(), clauses).prop_map(
        |(net, in_method, method, port, clauses)| {
            let (object, net) = if in_method { (json!({}), net) } else { (net, json!({})) };
            json!({"name": "M", "main": "C", "classes": [{
                "name": "C",
                "superclass": "PN",
                "object": object,
                "methods": [{"selector": method.0, "parameters": method.1, "net": net}],
                "ports": [{"selector": port.0, "parameters": port.1, "clauses": clauses}],
            }]})
        },
    )
}

/// The JSON pointers of `value` and of all that is in it.
fn pointers(value: &Value, own: String, found: &mut Vec<String>) {
    for (at, item) in value.as_array().into_iter().flatten().enumerate() {
        pointers(item, format!("{own}/{at}"), found);
    }
    for (key, item) in value.as_object().into_iter().flatten() {
        pointers(item, format!("{own}/{key}"), found);
    }
    found.push(own);
}

/// Respells a string, drops or repeats an item of a list, or puts one term in the place of another.
fn damage(value: &mut Value, choice: Index) {
    let terms = [
        json!({"variable": "v"}),
        json!({"symbol": "s"}),
        json!({"real": 0.5}),
        json!({"tuple": [{"tuple": [{"class": "C"}]}]}),
    ];
    match value {
        Value::String(text) => *text = (*choice.get(TEXTS)).to_owned(),
        Value::Array(items) if choice.index(2) == 0 => drop(items.pop()),
        Value::Array(items) => items.extend(items.last().cloned()),
        _ => *value = choice.get(&terms).clone(),
    }
}

/// Generated models, each followed by damaged copies, with the verdicts of reading them back.
fn cases() -> Vec<(Oopn, bool)> {
    let mut runner = TestRunner::new(seeded());
    let strategy = (model(), vec(any::<(Index, Index)>(), 16));
    let mut cases = Vec::new();
    for _ in 0..150 {
        let (sound, damages) = strategy.new_tree(&mut runner).unwrap().current();
        let oopn = serde_json::from_value(sound.clone()).unwrap();
        assert!(survives_reading(&oopn), "{sound}");
        cases.push((oopn, true));

        let mut sites = Vec::new();
        pointers(&sound, String::new(), &mut sites);
        for (site, choice) in damages {
            let mut damaged = sound.clone();
            damage(damaged.pointer_mut(site.get::<String>(&sites)).unwrap(), choice);
            // What is not IR JSON at all never reaches the check.
            if let Ok(oopn) = serde_json::from_value(damaged) {
                let survives = survives_reading(&oopn);
                cases.push((oopn, survives));
            }
        }
    }
    cases
}

#[test]
fn a_tree_is_writable_exactly_if_its_text_reads_back() {
    let cases = cases();
    for (oopn, survives) in &cases {
        assert_eq!(is_writable(oopn), *survives, "{}", write::pntalk::write(oopn));
    }

    // A check that always gave one answer would have failed hundreds of times.
    let refused = cases.iter().filter(|(_, survives)| !survives).count();
    assert!(refused > 300 && cases.len() - refused > 300, "{refused} of {}", cases.len());
}

#[test]
fn the_limit_on_nesting_is_the_readers_to_the_level() {
    fn send(receiver: Value, selector: &str, arguments: &[Value]) -> Value {
        let messages = [json!({"selector": selector, "arguments": arguments})];
        json!({"send": {"receiver": receiver, "messages": messages}})
    }
    fn one() -> Value {
        json!({"term": {"int": 1}})
    }
    let in_code: [fn(Value) -> Value; 7] = [
        |inner| send(inner, "size", &[]),
        |inner| send(inner, "at:", &[one()]),
        |inner| send(one(), "+", &[inner]),
        |inner| send(send(one(), "+", &[one()]), "at:", &[send(inner, "size", &[])]),
        |inner| json!({"assign": {"variable": "x", "value": inner}}),
        |inner| json!({"block": {"body": [inner]}}),
        |inner| json!({"term": {"tuple": [inner["term"]]}}),
    ];

    // A test's thread has less stack than the library gives its passes.
    stacker::grow(64 << 20, || {
        for wrap in in_code {
            assert_same_limit(wrap, |expr| json!({"name": "p", "init": [expr]}));
        }
        let marking = |expr: &Value| json!({"name": "p", "marking": [{"token": expr["term"]}]});
        assert_same_limit(in_code[6], marking);
    });
}

/// Finds the least nesting that the check refuses, and has the reader confirm both sides of it.
fn assert_same_limit(wrap: fn(Value) -> Value, place: fn(&Value) -> Value) {
    let nested = |levels: usize| -> Oopn {
        let expr = (0..levels).fold(json!({"term": {"int": 1}}), |inner, _| wrap(inner));
        let class = json!({"name": "C", "superclass": "PN", "object": {"places": [place(&expr)]}});
        serde_json::from_value(json!({"name": "M", "classes": [class]})).unwrap()
    };

    let levels: Vec<_> = (0..=DEEPEST_NESTING + 1).collect();
    let refused = levels.partition_point(|&levels| is_writable(&nested(levels)));
    assert!(survives_reading(&nested(refused - 1)), "{refused}");
    assert!(!survives_reading(&nested(refused)), "{refused}");
}
