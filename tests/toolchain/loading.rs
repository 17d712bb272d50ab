//! Which files the library opens, when its caller hands it the text or a way to read.

use std::path::{Path, PathBuf};

use devsmith::{Model, Options};

use crate::common::{codes, fixture};

/// Loads the first of `files`, and also gives the paths that were asked for.
fn load(files: &[(&str, &str)]) -> (Model, Vec<PathBuf>) {
    let mut asked = Vec::new();
    let read = |path: &Path| {
        asked.push(path.to_owned());
        let (_, text) = files.iter().find(|(name, _)| path == Path::new(name)).unwrap();
        Ok(text.as_bytes().to_vec())
    };
    let model = Options::new().load_with(files[0].0, read).unwrap();
    (model, asked)
}

#[test]
fn a_model_in_memory_opens_no_file() {
    let text = format!("import {:?} as Shop", fixture("shop.devs"));
    assert_eq!(codes(Model::parse("top.devs", text).unwrap_err().diagnostics()), ["E0001"]);
}

#[test]
fn imports_and_graphs_are_read_through_the_caller() {
    let top = "import \"nets/mill.net\" as Mill\ncoupled Top { part mill: Mill }";
    let (_, asked) = load(&[("top.devs", top), ("nets/mill.net", "pl grain (2)")]);
    assert_eq!(asked, ["top.devs", "nets/mill.net"].map(Path::new));

    let top = "[top]\ncomponents : g@ggad\n[g]\nsource : g.cdd";
    let (_, asked) = load(&[("m.ma", top), ("g.cdd", "state: a")]);
    assert_eq!(asked, ["m.ma", "g.cdd"].map(Path::new));
}

#[test]
fn a_link_in_xmi_is_never_followed() {
    let xmi = r#"
        <uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
                   xmlns:uml="http://www.omg.org/spec/UML/20131001">
          <packagedElement xmi:type="uml:StateMachine" xmi:id="M" name="M"><region>
            <subvertex xmi:type="uml:State" xmi:id="A" name="A">
              <submachine href="other.uml#sub"/>
            </subvertex>
          </region></packagedElement>
        </uml:Model>"#;

    let (model, asked) = load(&[("test.uml", xmi)]);
    assert!(codes(model.warnings()).contains(&"W0502"));
    assert_eq!(asked, [Path::new("test.uml")]);
}
