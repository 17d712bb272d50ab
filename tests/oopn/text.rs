//! Reading, printing and converting.

use devsmith::{Format, Info, Model, Options, Run};
use proptest::prelude::*;

use crate::common::{self, codes, converted, seeded, trace};
use crate::{end_state, fixture, model, outputs};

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

#[test]
fn a_coupled_model_keeps_its_oopn_in_devs_and_json() {
    for (format, name) in [(Format::Devs, "m.devs"), (Format::Json, "m.json")] {
        let back = Model::parse(name, converted(&fixture("pair.devs"), format)).unwrap();
        assert_eq!(outputs(&back, &Run::new()), ["20,seen,10", "20,seen,11"]);
    }
}

#[test]
fn the_stored_json_stays_as_it_is() {
    let json = converted(
        &model("object outputPlace p(2`#e) trans t precond p(x) guard { x isNil }"),
        Format::Json,
    );
    let expected = serde_json::json!({"oopn": {"name": "M", "main": "M", "classes": [{
        "name": "M", "superclass": "PN", "object": {
            "places": [{"name": "p", "direction": "out", "marking": [{"count": {"int": 2}, "token": {"symbol": "e"}}]}],
            "transitions": [{"name": "t", "clauses": {
                "precond": [{"place": "p", "items": [{"token": {"variable": "x"}}]}],
                "guard": [{"send": {"receiver": {"term": {"variable": "x"}}, "messages": [{"selector": "isNil"}]}}]}}]}}]}});
    let compact: String = json.split_whitespace().collect();
    assert!(compact.contains(&expected.to_string()), "{json}");
}

fn code() -> impl Strategy<Value = String> {
    let leaves = [
        "x",
        "self",
        "nil",
        "-1",
        "2.5e-9",
        "$ ",
        "$'",
        "'a''\n\"}'",
        "#a:b:",
        "#'x y'",
        "#(1 (b $)) #())",
        "Array",
    ];
    prop::sample::select(leaves.to_vec()).prop_map(String::from).prop_recursive(4, 24, 3, |inner| {
        let forms = [
            "A size",
            "(A) + (B)",
            "(A) - (B) , (B)",
            "(A) at: (B) put: (A)",
            "(y := A)",
            "((A) abs; - (B); at: (A))",
            "[:a | A. B]",
            "[A]",
        ];
        (prop::sample::select(forms.to_vec()), inner.clone(), inner).prop_map(|(form, a, b)| {
            let filled = form.replace("A size", "(A) size");
            filled
                .chars()
                .map(|c| match c {
                    'A' => a.clone(),
                    'B' => b.clone(),
                    _ => c.to_string(),
                })
                .collect()
        })
    })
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
        let kinds = [("input", take), ("output", give), ("read", read), ("inhibitor", bar), ("reset", i64::from(reset))];
        let arc = |place, kind, weight| serde_json::json!({"place": place, "transition": "t", "kind": kind, "weight": weight});
        let mut arcs: Vec<_> = kinds.iter().filter(|kind| kind.1 > 0).map(|&(kind, weight)| arc("p", kind, weight)).collect();
        arcs.push(arc("fuel", "input", 1));
        let mut json: serde_json::Value = serde_json::from_str(&converted(&Model::parse("m.net", "net m\npl p").unwrap(), Format::Json)).unwrap();
        let net = &mut json["model"]["definitions"][0]["net"];
        net["places"] = serde_json::json!([{"id": "p", "tokens": tokens, "capacity": capacity}, {"id": "fuel", "tokens": 5}]);
        (net["transitions"], net["arcs"]) = (serde_json::json!([{"id": "t"}]), arcs.into());
        let oopn = converted(&Model::parse("m.json", json.to_string()).unwrap(), Format::PnTalk);
        let end = end_state(&Model::parse("m.pntalk", oopn).unwrap(), &Run::new());

        let (mut p, mut fuel) = (tokens, 5);
        let after = |p: i64| if reset { give } else { p - take + give };
        while fuel > 0 && p >= take.max(read) && (bar == 0 || p < bar) && after(p) <= capacity {
            (p, fuel) = (after(p), fuel - 1);
        }
        let marking = |count: i64| match count { 0 => String::new(), 1 => "#e".to_owned(), _ => format!("{count}`#e") };
        prop_assert_eq!([&end["p"], &end["fuel"]], [&marking(p), &marking(fuel)]);
    }
}

#[test]
fn a_net_says_what_it_loses_and_keeps_its_names_apart() {
    let net =
        Model::parse("n.net", "net {1 n}\npl {a b} (1)\npl a_b\ntr t [1,2] {a b} -> a_b").unwrap();
    let output = net.convert(Format::PnTalk).unwrap();
    assert_eq!(codes(output.warnings()), ["W0002", "W0003"]);
    assert!(
        output.text().contains("precond a_b_2(#e)\n      postcond a_b(#e)"),
        "{}",
        output.text()
    );
}

#[test]
fn targets_that_cannot_hold_a_model_say_so() {
    for format in [Format::Pnml, Format::Tina, Format::Lola, Format::Ma] {
        assert_eq!(
            codes(fixture("delay.pntalk").convert(format).unwrap_err().diagnostics()),
            ["E0006"]
        );
    }
    assert_eq!(
        codes(fixture("pair.devs").convert(Format::PnTalk).unwrap_err().diagnostics()),
        ["E0006"]
    );
}

#[test]
fn a_model_may_be_spread_over_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let top = file(
        "top.pntalk",
        "class Top is_a BaseNet object outputPlace o(x) init { x := Helper new get }",
    );
    file("base_net.pntalk", "class BaseNet is_a PN object outputPlace base(1)");
    let other = file("other.pntalk", "class Helper is_a PN method get place return(7)");
    let run =
        |main| trace(&Options::new().with_file(&other).main(main).load(&top).unwrap(), &Run::new());
    assert_eq!(run("Top"), "time,port,value\n0,base,1\n0,o,7\n");
    assert_eq!(run("BaseNet"), "time,port,value\n0,base,1\n");
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let text = std::fs::read_to_string(common::fixture("oopn/laundry.pntalk")).unwrap();
    let wide = format!("\u{feff}{}", text.trim_end().replace('\n', "\r\n"));
    let bytes: Vec<u8> = wide.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = converted(&fixture("laundry.pntalk"), Format::Json);
    assert_eq!(converted(&Model::parse("L.PNTALK", bytes).unwrap(), Format::Json), expected);
}

#[test]
fn a_build_script_watches_every_file_of_a_model() {
    let folder = tempfile::tempdir().unwrap();
    let (top, base) = (folder.path().join("top.pntalk"), folder.path().join("Base.pntalk"));
    std::fs::write(&top, "main Top class Top is_a Base").unwrap();
    std::fs::write(&base, "class Base is_a PN method get place return(7)").unwrap();
    let generated = devsmith::build_script::Config::new().generate(&top).unwrap();
    assert!(generated.code.contains("pub fn call("));
    assert!(generated.inputs.len() == 2 && generated.inputs.iter().all(|path| path.exists()));
}
