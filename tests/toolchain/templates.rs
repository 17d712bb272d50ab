//! Templates that users replace.

use devsmith::build_script::Config;
use devsmith::{Format, Model, Options};

use crate::cli::command;
use crate::common::{converted, fixture};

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
fn only_a_template_that_exists_can_be_replaced() {
    assert!(Options::new().template("rust/module.rs.j2", "").is_ok());
    assert!(Options::new().template("rust/modul.rs.j2", "").is_err());
}
