//! Templates that users replace.

use devsmith::build_script::Config;
use devsmith::{Format, Model, Options, Verdict};

use crate::cli::command;
use crate::common::{codes, converted, fixture};

fn built_in(name: &str) -> &'static str {
    devsmith::templates().find(|template| template.0 == name).unwrap().1
}

#[test]
fn a_template_is_printed_and_replaced_from_the_command_line_and_a_build_script() {
    assert_eq!(command("template rust/module.rs.j2").ok(), built_in("rust/module.rs.j2"));
    let folder = tempfile::tempdir().unwrap();
    let own = folder.path().join("own.j2");
    std::fs::write(&own, "// {{ package }}, ours\n{% include \"built-in/rust/module.rs.j2\" %}")
        .unwrap();
    let shop = Model::load(fixture("shop.devs")).unwrap();
    let expected = format!("// shop, ours\n{}", converted(&shop, Format::Rust));

    let generated =
        Config::new().template("rust/module.rs.j2", &own).generate(fixture("shop.devs")).unwrap();
    assert_eq!(generated.code, expected);
    assert!(generated.inputs.contains(&own));
    let line = format!(
        "convert fixtures/shop.devs --to rust -o - --template rust/module.rs.j2={}",
        own.display()
    );
    assert_eq!(command(&line).ok(), expected);
}

#[test]
fn a_broken_template_is_an_error_at_its_line() {
    let options = Options::new().template("rust/module.rs.j2", "fine\n{{ missing }}\n").unwrap();
    let error = options.load(fixture("shop.devs")).unwrap().convert(Format::Rust).unwrap_err();
    assert_eq!(codes(error.diagnostics()), ["E0008"]);
    assert!(error.to_string().contains(":2:"), "{error}");
    assert!(Options::new().template("rust/modul.rs.j2", "").is_err());
}

#[test]
fn the_stable_variables_are_there() {
    let render = |name, text, model, format| {
        converted(
            &Options::new().template(name, text).unwrap().load(fixture(model)).unwrap(),
            format,
        )
    };
    let rust = "{{ source }} {{ package }} {{ is_classic }} {{ has_externs }}";
    assert_eq!(
        render("rust/module.rs.j2", rust, "shop.devs", Format::Rust).to_lowercase(),
        "shop.devs shop false false"
    );
    let pnml = "{% set net = nets[0] %}{{ net.id }} {{ net.name }}: \
        {% for node in net.nodes[:1] %}{{ [node.tag, node.id, node.name, node.tokens] | join(',') }}{% endfor %} \
        {% for arc in net.arcs[:1] %}{{ [arc.source, arc.target, arc.weight, arc.id is string] | join(',') }}{% endfor %}";
    let text = render("pnml/nets.pnml.j2", pnml, "nets/mutex.pnml", Format::Pnml).to_lowercase();
    assert!(text.contains("place,a_idle,") && text.contains("a_idle,a_takes,1,true"), "{text}");
}

#[test]
fn a_planted_loss_fails_roundtrip_and_diff() {
    let lossy = built_in("pnml/nets.pnml.j2").replace("net.arcs", "net.arcs[1:]");
    let options = Options::new().template("pnml/nets.pnml.j2", lossy).unwrap();
    let net = options.load(fixture("nets/mutex.pnml")).unwrap();
    let trip = net.round_trip(Format::Pnml).unwrap();
    assert_eq!(trip.verdict, Verdict::Lossy);
    assert!(trip.losses[0].contains("a_"), "{trip:?}");
    let back = Model::parse("back.pnml", converted(&net, Format::Pnml)).unwrap();
    assert!(net.diff(&back).unwrap().unwrap().contains("a_idle"));
}
