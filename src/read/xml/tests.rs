use super::*;
use crate::diagnostic::Report;

fn with_root(text: &str, inspect: impl FnOnce(Element<'_>)) {
    let source = Source::new("f", text);
    inspect(Report::collect(|report| parse(&source, report)).unwrap().0.root());
}

#[track_caller]
fn assert_refused(text: &str, code: &str, line: usize, cause: &str) {
    let source = Source::new("f", text);
    let error = Report::collect(|report| parse(&source, report).map(drop)).unwrap_err();
    let first = &error.diagnostics()[0];
    assert_eq!((first.code(), first.location().unwrap().line), (code, line), "{error}");
    assert!(first.message().contains(cause), "{error}");
}

#[test]
fn names_attributes_and_children() {
    with_root("<x:a x:id='1' id=\"2\">\n <b><c/></b>\n <y:b k=''> hi </y:b></x:a>", |root| {
        assert_eq!((root.name(), root.qualified_name()), ("a", "x:a"));
        assert_eq!(root.attributes().collect::<Vec<_>>(), [("x:id", "1"), ("id", "2")]);
        assert_eq!(root.descendants().map(Element::name).collect::<Vec<_>>(), ["b", "c", "b"]);
        let last = root.children_named("b").last().unwrap();
        assert_eq!(
            (last.text(), last.attribute("k"), last.attribute("id")),
            ("hi", Some(""), None)
        );
        assert_eq!(last.text_span().location().unwrap().to_string(), "f:3:13");
    });
}

#[test]
fn references_and_sections_join_into_one_text() {
    let text = "<!DOCTYPE a [<!ENTITY e 'x&amp;y'>]><a k='&e;&#10;\n&#x41;'>1 &lt; &gt;<![CDATA[&]]>&e;</a>";
    with_root(text, |root| {
        assert_eq!(root.text(), "1 < >&x&y");
        assert_eq!(root.attribute("k"), Some("x&y\n A"));
    });
}

#[test]
fn tags_may_hold_spaces_quotes_and_any_letters() {
    with_root(
        "\u{feff}<é\tk = '\">' \n l=\"ü'/>\"><?pi <b>?>x<!-- <c> --> y<b\n/></é\n>",
        |root| {
            assert_eq!(root.attributes().collect::<Vec<_>>(), [("k", "\">"), ("l", "ü'/>")]);
            assert_eq!((root.name(), root.text(), root.descendants().count()), ("é", "x y", 1));
        },
    );
}

#[test]
fn every_truncation_is_refused() {
    let text = "<!DOCTYPE é><é k='&lt;ü' x:l=\"\"><!--c--><b/>&amp;<![CDATA[ü]]></é >";
    for (end, _) in text.char_indices() {
        let source = Source::new("f", &text[..end]);
        assert!(Report::collect(|report| parse(&source, report).map(drop)).is_err(), "{end}");
    }
    with_root(text, |root| assert_eq!(root.text(), "&ü"));
}

#[test]
fn ill_formed_xml_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("<a>\n<b>\n</a>", 3, "expected `</b>`"),
        ("<a>\n<b>", 2, "ends inside `<b>`"),
        ("<a/>\n<b/>", 2, "second root"),
        ("<a/>\nx", 2, "outside its root"),
        ("<a>\n<!-- x -- y --></a>", 2, "`--`"),
        ("<a>\n<b k=1/></a>", 2, "name=\"value\""),
        ("<a k='1'\nk='2'/>", 2, "given twice"),
        ("<a>\nx & y</a>", 2, "starts no reference"),
        ("<a>\n&#0;</a>", 2, "stands for no character"),
        ("<a>\n<></a>", 2, "no name"),
        ("<a>\n</ab>", 2, "but `</ab>` was found"),
        ("<ab>\n</a>", 2, "expected `</ab>`"),
        ("<a/>\n</a>", 2, "closes no element"),
        ("<a>\n</a k='1'>", 2, "not a name and `>`"),
        ("<a>\n</a", 2, "not a name and `>`"),
        ("<a>\n<b k='1", 2, "ends inside this tag"),
        ("<a>\n<b k='1'", 2, "ends inside this tag"),
        ("<a>\n<b ='1'/></a>", 2, "name=\"value\""),
        ("<a>\n<b/ ></a>", 2, "name=\"value\""),
        ("<a>\n<![CDATA[x</a>", 2, "CDATA"),
        ("", 1, "no XML element"),
    ] {
        assert_refused(text, "E0004", line, cause);
    }
}

#[test]
fn an_entity_never_opens_a_file() {
    assert_refused("<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><a>&e;</a>", "E0004", 1, "`&e;`");
}

#[test]
fn expansion_and_nesting_are_bounded() {
    let levels: String = (1..12)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    let text = format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{levels}]><a>&e11;</a>", "x".repeat(99));
    assert_refused(&text, "E0005", 1, "expand to more");
    assert_refused("<!DOCTYPE a [<!ENTITY e '&e;'>]><a k='&e;'/>", "E0005", 1, "nest more");
    assert_refused(&"<a>".repeat(100_000), "E0005", 1, "nest more");
}

#[test]
fn the_root_is_found_past_the_prolog() {
    assert_eq!(root_name("<?xml version='1.0'?>\n<!-- <b> --><p:a>").as_deref(), Some("a"));
    assert_eq!(root_name("tr t <a>"), None);
}
