//! What is wrong with a model, when it is read and when it runs.

use devsmith::{Format, Model, Run};

use crate::common::converted;
use crate::{fixture, model};

#[test]
fn each_fault_in_the_text_has_its_own_message() {
    let m = |members: &str| format!("main M class M is_a PN {members}");
    let t = |clauses: &str| m(&format!("object place p() trans t {clauses}"));
    let cases = [
        ("main X class M is_a PN".to_owned(), "W0601", "`main X` names no class; `M` is taken"),
        (
            "class M is_a PN class N is_a PN".to_owned(),
            "W0601",
            "names no main class; the model cannot run",
        ),
        (m("object place p(2\u{2018}#e)"), "W0602", "was read as a backtick"),
        (t("action { #(1) at : 1 }"), "W0602", "space before this colon"),
        (m("object place p() place p(1)"), "W0603", "the place `p` is declared twice"),
        (m("method f: x place return()"), "W0604", "no place `x` for its parameter"),
        (m("method f"), "W0604", "no place `return`"),
        (t("postcond p(l)"), "W0605", "the variable `l` is unbound"),
        (t("action { Dialog new }"), "W0605", "there is no class `Dialog`"),
        (t("action { self freeze }"), "W0605", "nothing understands the message `freeze`"),
        (t("action { b := [1] }"), "W0605", "a block can only"),
        (m("sync s action { 1 }"), "W0606", "never run"),
        ("main M class M is_a Q".to_owned(), "E0601", "there is no class `Q`"),
        ("main M class M is_a M".to_owned(), "E0601", "inherits from itself"),
        (t("precond q(x)"), "E0602", "there is no place `q`"),
        (t("action { self := 1 }"), "E0603", "cannot be assigned"),
        (t("precond p(-1`#e)"), "E0603", "a count of tokens"),
        (m("method f outputPlace return()"), "E0603", "only a place of an object net"),
        (t("precond p(x"), "E0004", "found the end of the file"),
        (t("action { 99999999999999999999 }"), "E0004", "does not fit"),
        (t(&format!("action {{ 1{} }}", " + 1".repeat(5000))), "E0005", "nested"),
        (
            t(&format!("action {{ {}1{} }}", "(".repeat(100_000), ")".repeat(100_000))),
            "E0005",
            "nested",
        ),
    ];
    for (text, code, words) in cases {
        let found = Model::parse("m.pntalk", &text)
            .map_or_else(|error| error.diagnostics().to_vec(), |model| model.warnings().to_vec());
        assert!(
            matches!(&found[..], [only] if only.code() == code && only.message().contains(words) && only.location().is_some()),
            "{words}: {found:?}"
        );
    }
}

#[test]
fn a_fault_at_run_time_names_class_transition_line_and_time() {
    let cases = [
        ("self dance", "M@0 does not understand `dance`"),
        ("1 / 0", "`/` sent to 1 failed: division by zero"),
        ("9223372036854775807 + 1", "does not fit in 64 bits"),
        ("#(1) at: 2", "there is no item 2 among 1"),
        ("y + 1", "the variable `y` is unbound"),
        ("Dialog open", "there is no class `Dialog`"),
        ("self hold: -1", "takes a time of 0 or more"),
        ("self ready", "only a guard can call"),
    ];
    for (code, cause) in cases {
        let net = model(&format!(
            "sync ready object place p(#e) trans t precond p(#e) action {{ self hold: 7.\n{code} }}"
        ));
        let error = net.simulate(&Run::new(), Vec::new()).unwrap_err();
        let fault = &error.diagnostics()[0];
        assert!(
            fault.message().starts_with("in `M` at time 7: class `M`, transition `t`, line 4: "),
            "{error}"
        );
        assert!(fault.message().contains(cause), "{error}");
        assert_eq!(fault.location().unwrap().line, 4);
    }
}

#[test]
fn runs_that_cannot_go_on_end_with_a_message() {
    let cases = [
        ("object place p(0) trans t precond p(x) guard { x }", "not true or false"),
        ("object trans t guard { self f } method f place return(1)", "a guard cannot call"),
        ("object trans t guard { (Uniform from: 0 to: 1) next < 1 }", "a guard cannot send `next`"),
        ("object place p(0) trans t precond p(x) postcond p((x))", "nested more than 200 deep"),
        ("object place p() trans t action { o := M new } postcond p(o)", "zero-time loop"),
    ];
    for (members, cause) in cases {
        let error = model(members).simulate(&Run::new().max_steps(500), Vec::new()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let headless = Model::parse("m.pntalk", "class M is_a PN class N is_a PN").unwrap();
    assert!(headless.simulate(&Run::new(), Vec::new()).unwrap_err().to_string().contains("--main"));
}

#[test]
fn a_stored_model_that_was_edited_into_nonsense_is_refused() {
    let edits = [
        (Format::Json, "m.json", "\"hold:\"", "\"hold:for:\""),
        (Format::Devs, "m.devs", "in inp", "in other"),
    ];
    for (format, name, old, new) in edits {
        let text = converted(&fixture("delay.pntalk"), format).replace(old, new);
        assert_eq!(Model::parse(name, text).unwrap_err().diagnostics()[0].code(), "E0603");
    }
}
