//! The `.devs` language: its two written forms, and the depth of its nesting.

use devsmith::{Format, Model, Options, Run};

use crate::common::{codes, converted, devs, files_in, fixture, trace};

#[test]
fn the_librarys_error_prints_as_the_command_line_does() {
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
fn printing_and_json_keep_every_fixture_whole() {
    let keep = Options::new().keep_net(true);
    let paths = files_in(&fixture(""), &["devs", "pnml", "net", "lola"]);
    for path in paths.iter().filter(|path| !path.starts_with(fixture("errors"))) {
        let model = keep.load(path).unwrap();
        let text = converted(&model, Format::Devs);
        let json = converted(&model, Format::Json);

        for (name, saved) in [("again.devs", &text), ("again.json", &json)] {
            let again = keep.parse(name, saved).unwrap();
            assert_eq!(converted(&again, Format::Devs), text, "{}", path.display());
            assert_eq!(converted(&again, Format::Json), json, "{}", path.display());
        }
        assert!(text.lines().all(|line| line == line.trim_end()), "{}", path.display());
    }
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
