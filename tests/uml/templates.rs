//! XMI from templates that users replace.

use devsmith::{Format, Model, Options};

use crate::common::{codes, converted, fixture};
use crate::{load, xmi};

/// The fixture `desks.devs`, with one template replaced.
fn desks_with(template: &str, text: &str) -> Model {
    let options = Options::new().template(&format!("uml/{template}.xmi.j2"), text).unwrap();
    options.load(fixture("uml/desks.devs")).unwrap()
}

#[test]
fn a_replacement_adds_to_the_built_in_template_and_is_indented_with_it() {
    let replacement = r#"{% include "built-in/uml/machine.xmi.j2" %}
        <!-- ours --><ownedComment xmi:type="uml:Comment" name=""
            xmi:id='{{ class.id }}.note'><body>{{ class.name }} &amp; &lt;</body></ownedComment>"#;
    let added = r#"    </ownedBehavior>
    <!-- ours -->
    <ownedComment xmi:type="uml:Comment" xmi:id="type.Desk.note">
      <body>Desk &amp; &lt;</body>
    </ownedComment>
"#;

    let plain = xmi(&load("uml/desks.devs"));
    let changed = xmi(&desks_with("machine", replacement));
    assert_ne!(changed, plain);
    assert_eq!(changed, plain.replace("    </ownedBehavior>\n", added));
}

#[test]
fn the_stable_variables_are_there() {
    let template = "\
        {% set desk = model.classes | selectattr('machine') | first %}
        {% set top = model.classes | rejectattr('machine') | first %}
        {% set port = desk.ports[0] %}
        {% set part = top.parts[0] %}
        {% set link = top.connectors[0] %}
        {% set vertex = desk.machine.vertices[0] %}
        {% set transition = desk.machine.transitions[0] %}
        {{ model.id }} {{ model.name }} {{ model.signals[0].id }} {{ model.signals[0].name }}
        {{ desk.id }} {{ desk.name }} {{ port.id }} {{ port.name }} {{ port.type }}
        {{ part.id }} {{ part.name }} {{ part.type }} {{ top.connectors | length }}
        {{ link.id[:5] }} {{ link.ends[0].role }} ({{ link.ends[0].part }}) {{ link.ends[1].part }}
        {{ desk.machine.id }} {{ vertex.id }} {{ vertex.name }} {{ vertex.kind }}
        {{ transition.id }} {{ transition.source }} {{ transition.target }}";

    let text = xmi(&desks_with("model", template));
    assert_eq!(
        text.lines().map(str::trim).collect::<Vec<_>>(),
        [
            "model Office signal.arrive arrive",
            "type.Desk Desk type.Desk.in.arrive arrive interface.arrive",
            "type.Office.part.reception reception type.Desk 4",
            "link. type.Office.in.enter () type.Office.part.reception",
            "type.Desk.machine type.Desk.state.initial initial initial",
            "type.Desk.transition.initial..idle type.Desk.state.initial type.Desk.state.idle",
        ]
    );
}

#[test]
fn malformed_xml_is_an_error_in_the_replaced_template() {
    for (template, text, shown) in [
        ("structure", "<mine>\n</other>", "</other>"),
        ("model", "<mine>", "never closed"),
        ("machine", "<mine\nkey=value/>", "<mine"),
    ] {
        let error = desks_with(template, text).convert(Format::Uml).unwrap_err();
        assert_eq!(codes(error.diagnostics()), ["E0008"]);
        let message = error.to_string();
        assert!(message.contains(&format!("`uml/{template}.xmi.j2`")), "{message}");
        assert!(message.contains(shown), "{message}");
    }
}

#[test]
fn indenting_leaves_the_text_of_a_comment_alone() {
    let comment = |doc: &str| {
        let json = converted(&crate::common::devs("/// DOC\natomic A { }"), Format::Json);
        xmi(&Model::parse("a.json", json.replace("DOC", doc)).unwrap())
    };
    assert!(comment("").contains("<body></body>"));
    assert!(comment(r"\n  \n").contains("<body>\n  \n</body>"));

    let nested = comment(r#"a=\"\"\n  <b>\n"#);
    assert!(nested.contains("<body>a=\"\"\n  &lt;b&gt;\n</body>"), "{nested}");
}
