//! Files that are broken, too old or too much.

use devsmith::{Diagnostic, Model, Options};

use crate::common::codes;
use crate::sketch::{class, file, machine, pseudo, region, state, states, ways};
use crate::{load, react, uml, xmi};

fn refusal(text: &str) -> Vec<Diagnostic> {
    Model::parse("test.uml", text).unwrap_err().diagnostics().to_vec()
}

/// The line and the message of each diagnostic with this code.
fn found<'a>(diagnostics: &'a [Diagnostic], code: &str) -> Vec<(usize, &'a str)> {
    let wanted = diagnostics.iter().filter(|diagnostic| diagnostic.code() == code);
    wanted.map(|diagnostic| (diagnostic.location().unwrap().line, diagnostic.message())).collect()
}

#[test]
fn xmi_1_is_refused_by_name() {
    let errors = refusal("<XMI xmi.version='1.2' xmlns:UML='org.omg.xmi.namespace.UML'/>");
    assert_eq!(
        found(&errors, "E0501"),
        [(1, "this is XMI 1.2, which holds UML 1; devsmith reads UML 2 in XMI 2")]
    );
}

#[test]
fn loose_ends_are_reported_and_the_rest_runs() {
    let loose = "\n<transition name='lost' source='A' target='gone'/>\n<transition xmi:id='t9' target='B'/>\n".to_owned();
    let model = uml(&file(&machine("M", &region("A", &[states("A B"), loose, ways("A B on go")]))));
    assert_eq!(
        found(model.warnings(), "W0501"),
        [
            (3, "transition `lost` has the target `gone`, which is not in the file"),
            (4, "transition `t9` has no source")
        ]
    );
    assert_eq!(react(&model, "go"), "inA|outA inB");
}

#[test]
fn a_lost_guard_or_trigger_does_not_let_its_transition_loose() {
    let lost = "<transition source='A' target='B' guard='gone'/><transition source='A' target='B' trigger='gone'/>".to_owned();
    assert_eq!(
        react(&uml(&file(&machine("M", &region("A", &[states("A B"), lost])))), "-"),
        "inA|"
    );
}

#[test]
fn in_a_file_with_devs_code_a_loose_end_is_an_error() {
    let text = xmi(&load("uml/light.devs")).replace("event=\"event.button\"", "event=\"gone\"");
    assert_eq!(codes(&refusal(&text)), ["E0502"]);
}

#[test]
fn a_link_is_reported_and_never_followed() {
    let text =
        file(&machine("M", &region("A", &[state("A", "\n<submachine href='other.uml#sub'/>")])));
    let mut asked = Vec::new();
    let read = |path: &std::path::Path| {
        asked.push(path.to_owned());
        Ok(text.clone().into_bytes())
    };
    let model = Options::new().load_with("test.uml", read).unwrap();
    assert_eq!(
        found(model.warnings(), "W0502"),
        [(3, "state `A` has its submachine in `other.uml`, which is not opened")]
    );
    assert_eq!(asked, [std::path::Path::new("test.uml")]);
}

#[test]
fn faults_in_devs_code_point_at_its_line() {
    let text = xmi(&load("uml/light.devs"));
    let line = text.lines().position(|line| line.contains("<body>crossing</body>")).unwrap() + 1;
    for code in ["crossing +", "crosing"] {
        let errors = refusal(&text.replace("<body>crossing<", &format!("<body>{code}<")));
        assert_eq!(errors[0].location().unwrap().line, line, "{}", errors[0]);
    }
}

#[test]
fn annotations_of_a_later_version_are_refused() {
    let text = xmi(&load("uml/light.devs"))
        .replace("key=\"version\" value=\"1\"", "key=\"version\" value=\"2\"");
    assert_eq!(codes(&refusal(&text)), ["E0007"]);
}

#[test]
fn what_never_ends_is_refused() {
    let own = machine("M", &region("A", &[state("A", "<submachine xmi:idref='M'/>")]));
    assert_eq!(codes(&refusal(&file(&own))), ["E0503"]);
    for (kind, guard) in [("choice", "$n < 3"), ("junction", "$n < 3"), ("junction", "x")] {
        let text = class(
            "A",
            &[
                states("A"),
                pseudo(kind, "X"),
                ways(&format!("A X on go\nX X if {guard}\nX A if else")),
            ],
        );
        assert!(codes(&refusal(&text)).contains(&"E0503"));
    }
}

#[test]
fn submachines_cannot_multiply_without_bound() {
    let level = |at: usize| {
        let user = |name: &str| {
            state(&format!("{name}{at}"), &format!("<submachine xmi:idref='M{}'/>", at + 1))
        };
        machine(&format!("M{at}"), &region(&format!("A{at}"), &[user("A"), user("B")]))
    };
    let text = file(
        &((0..25).map(level).collect::<String>() + &machine("M25", &region("Z", &[states("Z")]))),
    );
    assert!(codes(&refusal(&text)).contains(&"E0005"));
}
