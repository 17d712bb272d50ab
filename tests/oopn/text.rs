//! Reading, printing and converting.

use devsmith::{Format, Info, Model, Run};
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::common::{codes, converted, seeded};
use crate::{end_state, fixture, model};

/// Through every format that holds an OOPN, the model comes back the same.
#[track_caller]
pub fn assert_round_trips(model: &Model) {
    let json = converted(model, Format::Json);
    for (format, name) in
        [(Format::PnTalk, "m.pntalk"), (Format::Json, "m.json"), (Format::Devs, "m.devs")]
    {
        let text = converted(model, format);
        let back = Model::parse(name, &text).unwrap();
        assert_eq!(converted(&back, format), text);

        let restored = Model::parse("m.pntalk", converted(&back, Format::PnTalk)).unwrap();
        assert_eq!(converted(&restored, Format::Json), json);
    }
}

#[test]
fn fixtures_have_no_warnings_and_round_trip() {
    for name in ["delay.pntalk", "maths.pntalk", "laundry.pntalk"] {
        assert_eq!(codes(fixture(name).warnings()), [""; 0]);
        assert_round_trips(&fixture(name));
    }
    assert!(
        matches!(fixture("laundry.pntalk").info().unwrap(), Info::Oopn(info) if info.classes == 4)
    );
}

/// Smalltalk expressions, with the literals and the nestings that are hard to print.
fn code() -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    const LEAVES: &[&str] = &[
        "x", "self", "nil", "-1", "2.5e-9", "$ ", "$'", "'a''\n\"}'", "#a:b:", "#'x y'",
        "#(1 (b $)) #())", "Array",
    ];
    /// `A` and `B` stand for smaller expressions.
    const FORMS: &[&str] = &[
        "(A) size",
        "(A) + (B)",
        "(A) - (B) , (B)",
        "(A) at: (B) put: (A)",
        "(y := A)",
        "((A) abs; - (B); at: (A))",
        "[:a | A. B]",
        "[A]",
    ];

    select(LEAVES).prop_map(String::from).prop_recursive(4, 24, 3, |inner| {
        (select(FORMS), inner.clone(), inner).prop_map(|(form, a, b)| {
            let fill = |letter| match letter {
                'A' => a.clone(),
                'B' => b.clone(),
                _ => letter.to_string(),
            };
            form.chars().map(fill).collect()
        })
    })
}

/// A net whose one transition burns one of 5 tokens of `fuel`, and has an arc to the place `p` for
/// each kind whose weight is not 0.
fn fuelled_net(tokens: i64, capacity: i64, weights: &[(&str, i64)]) -> Model {
    let arc = |place, kind, weight| json!({"place": place, "transition": "t", "kind": kind, "weight": weight});
    let present = weights.iter().filter(|(_, weight)| *weight > 0);
    let mut arcs: Vec<_> = present.map(|&(kind, weight)| arc("p", kind, weight)).collect();
    arcs.push(arc("fuel", "input", 1));

    let frame = converted(&Model::parse("m.net", "net m\npl p").unwrap(), Format::Json);
    let mut document: Value = serde_json::from_str(&frame).unwrap();
    let net = &mut document["model"]["definitions"][0]["net"];
    net["places"] =
        json!([{"id": "p", "tokens": tokens, "capacity": capacity}, {"id": "fuel", "tokens": 5}]);
    net["transitions"] = json!([{"id": "t"}]);
    net["arcs"] = arcs.into();
    Model::parse("m.json", document.to_string()).unwrap()
}

/// So many plain tokens, as a state shows them.
fn marking(count: i64) -> String {
    match count {
        0 => String::new(),
        1 => "#e".to_owned(),
        _ => format!("{count}`#e"),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_code_survives_printing(code in code()) {
        assert_round_trips(&model(&format!("object place p(1) trans t precond p(x) action {{ {code} }}")));
    }

    /// Against the firing rule written out: one transition fires until it no longer can.
    #[test]
    fn a_converted_net_fires_as_the_net_does(
        (tokens, take, give, read, bar, capacity) in (0..6_i64, 0..3_i64, 0..4_i64, 0..4_i64, 0..9_i64, 6..12_i64),
        reset: bool,
    ) {
        let weights = [("input", take), ("output", give), ("read", read), ("inhibitor", bar), ("reset", i64::from(reset))];
        let oopn = converted(&fuelled_net(tokens, capacity, &weights), Format::PnTalk);
        let end = end_state(&Model::parse("m.pntalk", oopn).unwrap(), &Run::new());

        let mut p = tokens;
        let mut fuel = 5;
        let after = |p: i64| if reset { give } else { p - take + give };
        while fuel > 0 && p >= take.max(read) && (bar == 0 || p < bar) && after(p) <= capacity {
            p = after(p);
            fuel -= 1;
        }
        prop_assert_eq!([&end["p"], &end["fuel"]], [&marking(p), &marking(fuel)]);
    }
}

#[test]
fn a_build_script_watches_every_file_of_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let top = folder.path().join("top.pntalk");
    let base = folder.path().join("Base.pntalk");
    std::fs::write(&top, "main Top class Top is_a Base").unwrap();
    std::fs::write(&base, "class Base is_a PN method get place return(7)").unwrap();

    let generated = devsmith::build_script::Config::new().generate(&top).unwrap();
    assert!(generated.code.contains("pub fn call("));
    assert!(generated.inputs.len() == 2 && generated.inputs.iter().all(|path| path.exists()));
}
