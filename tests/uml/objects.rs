//! Object Petri nets as UML and as pictures.

use devsmith::{Format, Model, Options, Verdict};

use crate::common::{codes, converted, devs, files_in, shared};
use crate::{load, uml, xmi};

/// The start tag of the element with this id.
#[track_caller]
fn tag<'a>(xmi: &'a str, id: &str) -> &'a str {
    xmi.lines().find(|line| line.contains(&format!("xmi:id=\"{id}\""))).unwrap()
}

#[test]
fn classes_have_their_places_and_operations() {
    let text = xmi(&load("oopn/laundry.pntalk"));
    assert_eq!(text.matches("xmi:type=\"uml:Class\"").count(), 4);
    assert_eq!(text.matches("<ownedOperation").count(), 6);
    for (id, expected) in [
        ("main", "supplier=\"type.Laundry.class.Laundry\""),
        ("in.order", "uml:Port"),
        ("out.done", "isConjugated=\"true\""),
        ("class.Express.general", "general=\"type.Laundry.class.Machine\""),
        (
            "class.Express.place.limit",
            "redefinedProperty=\"type.Laundry.class.Machine.place.limit\"",
        ),
        ("class.Express.method.wash-3a-", "redefinedOperation=\"type.Laundry.class.Machine."),
        ("class.Machine.method.wash-3a-.parameter0", "name=\"kilos\""),
        ("class.Load.constructor.weighing-3a-.result", "type=\"type.Laundry.class.Load\""),
        ("class.Load.sync.kilos-3a-.parameter0", "direction=\"inout\""),
        ("class.Load.inhibitor.isDry", "isQuery=\"true\""),
    ] {
        assert!(tag(&text, &format!("type.Laundry.{id}")).contains(expected), "{id}");
    }
    assert!(text.contains("<body>10</body>") && !text.contains("hold:"));
}

#[test]
fn the_loss_of_the_nets_is_warned_of_and_a_part_comes_back_as_an_extern() {
    let model = load("oopn/pair.devs");
    let output = model.convert(Format::Uml).unwrap();
    assert_eq!(codes(output.warnings()), ["W0002"]);
    let back = converted(&uml(output.text()), Format::Devs);
    assert!(back.contains("extern atomic D1 {\n    in inp: int\n    out outp: int\n}"), "{back}");
    assert!(back.contains("d1.outp -> d2.inp"), "{back}");
    let trip = model.round_trip(Format::Uml).unwrap();
    assert_eq!(trip.verdict, Verdict::Lossy);
    assert!(trip.losses[0].contains("the nets of an OOPN"));
}

#[test]
fn a_mapped_place_has_the_type_of_what_it_is_coupled_to() {
    let net = "main M class M is_a PN object inputPlace a() inputPlace b() inputPlace c() \
               inputPlace d() outputPlace e()";
    let top = "import \"m.pntalk\" as M\nrecord R { x: int }\ncoupled Top {\n in a: [R]\n \
               in b: enum { up, down }\n in c\n part m: M\n a -> m.a\n b -> m.b\n c -> m.c\n}";
    let text = |path: &std::path::Path| if path.ends_with("top.devs") { top } else { net };
    let model = Options::new().load_with("top.devs", |path| Ok(text(path).into())).unwrap();
    let back = converted(&uml(&xmi(&model)), Format::Devs);
    let ports = "in a: [R]\n    in b: MB\n    in c\n    in d: string\n    out e: string\n";
    assert!(back.contains(&format!("extern atomic M {{\n    {ports}")), "{back}");
}

#[test]
fn an_oopn_kept_in_devs_text_is_written_as_the_oopn() {
    let model = load("oopn/laundry.pntalk");
    let stored = devs(&converted(&model, Format::Devs));
    for format in [Format::Uml, Format::Svg] {
        assert_eq!(converted(&stored, format), converted(&model, format));
    }
}

#[test]
fn pictures_show_every_net_with_its_inscriptions() {
    let model = load("oopn/laundry.pntalk");
    let (dot, svg) = (converted(&model, Format::Dot), converted(&model, Format::Svg));
    // Four object nets and three methods; three test arcs among sixteen.
    assert_eq!(dot.matches("subgraph cluster_d").count(), 7);
    assert_eq!(converted(&model, Format::PlantUml).matches("frame \"").count(), 7);
    assert_eq!((dot.matches("arrowhead=none").count(), dot.matches(" -> ").count()), (3, 16));
    for text in [
        "class Express is_a Machine",
        "constructor weighing: k",
        "inhibitor isDry",
        "[kilos &lt;= most]",
        "super wash: k / 2",
        "(kilos, #clean)",
        "«input»",
        "«object»",
        "10",
    ] {
        assert!(svg.contains(&format!(">{text}<")), "{text}");
    }
}

#[test]
fn empty_inherited_and_large_nets_are_drawn() {
    let chain: String = (0..100)
        .map(|at| format!("place q{at}() trans t{at} precond p(x) postcond q{at}(x)\n"))
        .collect();
    let text = format!(
        "main C class A is_a PN class B is_a A object place p(2`#e) method m place return()\n\
         class C is_a B object {chain}"
    );
    let output = Model::parse("m.pntalk", text).unwrap().convert(Format::Svg).unwrap();
    assert_eq!(codes(output.warnings()), ["W0507"]);
    assert_eq!(output.text().matches("«inherited»").count(), 1);
    assert_eq!(output.text().matches("r=\"2.8\"").count(), 2);
    assert!(output.text().contains(">class A<") && !output.text().contains("NaN"));
}

#[test]
#[ignore = "needs ../shared"]
fn every_pntalk_file_converts_and_reads_back() {
    let files = files_in(&shared("corpus/pntalk"), &["pntalk", "txt"]);
    assert_eq!(files.len(), 21);
    for path in files {
        let model = Options::new().from(Format::PnTalk).load(&path).unwrap();
        let classes = converted(&model, Format::PnTalk).matches(" is_a ").count();
        let (text, svg) = (xmi(&model), model.convert(Format::Svg).unwrap());
        assert_eq!(text.matches("xmi:type=\"uml:Class\"").count(), classes);
        assert_eq!(svg.text().matches("\">class ").count(), classes);
        assert!(svg.warnings().is_empty(), "{}", path.display());
        assert!(converted(&uml(&text), Format::Devs).contains("extern atomic"));
    }
}
