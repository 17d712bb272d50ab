//! The `.devs` language: its errors, its meaning, and its two written forms.

use devsmith::{Format, Model, Options, Run};

use crate::common::{codes, converted, devs, files_in, fixture, trace};

#[test]
fn errors_are_those_marked_in_the_fixtures() {
    for path in files_in(&fixture("errors"), &["devs"]) {
        let text = std::fs::read_to_string(&path).unwrap();
        let error = Model::load(&path).unwrap_err();
        let mut found: Vec<_> = error.diagnostics().iter().collect();
        for (line, content) in (1..).zip(text.lines()) {
            for mark in content.split(" //~ ").skip(1) {
                let (code, words) = mark.split_once(' ').unwrap();
                let at = found.iter().position(|diagnostic| {
                    // The rendering quotes source lines, and with them the marks.
                    let shown = diagnostic.to_string();
                    let says =
                        shown.lines().any(|shown| shown.contains(words) && !shown.contains("//~"));
                    (diagnostic.code(), diagnostic.location().unwrap().line) == (code, line) && says
                });
                found.remove(
                    at.unwrap_or_else(|| panic!("{}:{line} lacks {mark}\n{error}", path.display())),
                );
            }
        }
        assert!(
            found.is_empty(),
            "not marked:\n{}",
            found.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
        );
    }
}

#[test]
fn an_error_looks_like_rustc() {
    let error =
        Model::parse("a.devs", "atomic A {\n    state count: int = 0\n    after cuont { }\n}\n")
            .unwrap_err();
    let expected = "\
error[E0101]: there is no variable or variant `cuont`
 --> a.devs:3:11
  |
3 |     after cuont { }
  |           ^^^^^
  |
  = help: did you mean `count`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn expressions_have_their_usual_values() {
    for (expression, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("10 - 3 - 2", "5"),
        ("-7 / 2", "-3"),
        ("-7 % 3", "-1"),
        ("7 / 2.0", "3.5"),
        ("1 == 1.0 && !(2 < 1) || 1 / 0 == 0", "true"),
        ("if 1 > 2 { 1 } else if 2 > 1 { 2.5 } else { 3 }", "2.5"),
        ("int(-2.9) + int(round(2.5))", "1"),
        ("pow(2, 10) + sqrt(9) + ln(exp(2))", "1029"),
        ("[[1, 2], [3]][0][1] + [7; 3].len()", "5"),
        ("\"größe\".len()", "5"),
        ("\"a\" + \"b\" < \"b\"", "true"),
        ("1e300 * 10", "1e301"),
        ("1_000 * -inf", "-inf"),
        ("inf - inf == inf - inf", "false"),
        ("Point(y = 2) == Point(0, 2.0)", "true"),
        ("Point(1).x", "1"),
    ] {
        let text = format!(
            "record Point {{ x: int = 0, y: real = 0 }}
             atomic A {{ out o: string\n after 1 {{ emit o(\"is \" + string({expression})); }} }}"
        );
        assert_eq!(
            trace(&devs(&text), &Run::new().until(1.0)),
            format!("time,port,value\n1,o,is {value}\n"),
            "{expression}"
        );
    }
}

#[test]
fn values_are_copied_and_never_shared() {
    let text = "atomic A {
        out o: [int]
        state items: [int] = [1, 2]
        after 1 {
            let copy = items;
            for item in items { items.push(item * 10); }
            copy[0] = 7;
            emit o(items);
            emit o(copy);
        }
    }";
    assert_eq!(
        trace(&devs(text), &Run::new().until(1.0)),
        "time,port,value\n1,o,\"[1,2,10,20]\"\n1,o,\"[7,2]\"\n"
    );
}

#[test]
fn printing_and_json_keep_every_fixture_whole() {
    let keep = Options::new().keep_net(true);
    let paths = files_in(&fixture(""), &["devs", "pnml", "net", "lola"]);
    for path in paths.iter().filter(|path| !path.starts_with(fixture("errors"))) {
        let model = keep.load(path).unwrap();
        let (text, json) = (converted(&model, Format::Devs), converted(&model, Format::Json));
        for again in
            [keep.parse("again.devs", &text).unwrap(), keep.parse("again.json", &json).unwrap()]
        {
            assert_eq!(converted(&again, Format::Devs), text, "{}", path.display());
            assert_eq!(converted(&again, Format::Json), json, "{}", path.display());
        }
        assert!(text.lines().all(|line| line == line.trim_end()), "{}", path.display());
    }
}

#[test]
fn the_shop_is_in_canonical_form() {
    let path = fixture("shop.devs");
    assert_eq!(
        converted(&Model::load(&path).unwrap(), Format::Devs),
        std::fs::read_to_string(path).unwrap()
    );
}

/// Files under `stored/N` were written by the release with format version N. They never change.
#[test]
fn stored_files_still_open_and_run_as_they_did() {
    let traces = files_in(&fixture("stored"), &["trace"]);
    assert!(traces.len() >= 2);
    for expected in traces {
        let models =
            ["devs", "json", "pnml", "uml"].map(|extension| expected.with_extension(extension));
        for path in models.iter().filter(|path| path.exists()) {
            let run = trace(&Model::load(path).unwrap(), &Run::new().until(50.0));
            assert_eq!(run, std::fs::read_to_string(&expected).unwrap(), "{}", path.display());
        }
    }
}

#[test]
fn bad_json_is_refused_with_its_line() {
    let json = converted(&Model::load(fixture("shop.devs")).unwrap(), Format::Json);
    for (old, new, code) in [
        ("\"devsmith\": 1", "\"devsmith\": 2", "E0007"),
        ("\"resume\"", "\"resumes\"", "E0004"),
        ("\"model\": \"Counter\"", "\"model\": \"Countr\"", "E0101"),
    ] {
        let error = Model::parse("shop.json", json.replacen(old, new, 1)).unwrap_err();
        let line = json.lines().position(|line| line.contains(old)).unwrap() + 1;
        assert_eq!(
            (error.diagnostics()[0].code(), error.diagnostics()[0].location().unwrap().line),
            (code, line),
            "{error}"
        );
    }
}

#[test]
fn nesting_is_limited_and_never_overflows_the_stack() {
    let function =
        |body: String| format!("fn f(x: int) -> int {{ {body} }} atomic A {{ after f(1) {{ }} }}");
    let shapes = [
        |n| format!("{}x{}", "(".repeat(n), ")".repeat(n)),
        |n| format!("x{}", " * x".repeat(n)),
        |n| format!("{}x", "- -".repeat(n)),
        |n| format!("{}return x;{} return 1;", "if true { ".repeat(n), "}".repeat(n)),
    ];
    for shape in shapes {
        let model = devs(&function(shape(120)));
        let json = Model::parse("deep.json", converted(&model, Format::Json)).unwrap();
        assert_eq!(trace(&json, &Run::new().until(1.0)), "time,port,value\n");
        let error = Model::parse("deep.devs", function(shape(20_000))).unwrap_err();
        assert_eq!(codes(error.diagnostics()), ["E0005"]);
    }
    let json = format!("{{\"devsmith\": 1, \"model\": {}", "[".repeat(100_000));
    assert_eq!(codes(Model::parse("deep.json", json).unwrap_err().diagnostics()), ["E0005"]);
}

#[test]
fn the_main_model_is_named_chosen_or_the_only_top_one() {
    let text = "atomic A { out a\n after 1 { emit a; } } atomic B { out b\n after 1 { emit b; } }";
    let run = Run::new().until(1.0);
    assert_eq!(codes(devs(text).simulate(&run, Vec::new()).unwrap_err().diagnostics()), ["E0109"]);
    assert!(
        trace(&Options::new().main("B").parse("two.devs", text).unwrap(), &run).ends_with("1,b,\n")
    );
    assert!(
        trace(
            &devs(&format!("{text} coupled C {{ out c\n part a: A\n part b: B\n a.a -> c }}")),
            &run
        )
        .ends_with("1,c,\n")
    );
}

#[test]
fn a_setting_reaches_the_main_model_and_no_part_of_its_type() {
    let text = "atomic Leaf {}
        coupled Tree(depth: int = 1, leaves: int = 1) {
            part own[leaves]: Leaf
            if depth > 0 { part sub: Tree(depth = depth - 1) }
        }";
    let model = Options::new().set("leaves", "5").parse("tree.devs", text).unwrap();
    for model in [devs(&converted(&model, Format::Devs)), model] {
        assert!(matches!(model.info().unwrap(), devsmith::Info::Devs(info) if info.atomics == 6));
    }
    for (name, value) in [("leafs", "5"), ("leaves", "many")] {
        let model = Options::new().set(name, value).parse("tree.devs", text).unwrap();
        assert_eq!(codes(model.info().unwrap_err().diagnostics()), ["E0204"]);
    }
}
