mod generate;
mod peers;

use super::*;
use crate::diagnostic::Report;

fn with_root(text: &str, inspect: impl FnOnce(Element<'_>)) {
    let source = Source::new("f", text);
    inspect(Report::collect(|report| parse(&source, report)).unwrap().0.root());
}

fn attributes(element: Element<'_>) -> Vec<(&str, &str)> {
    element.attributes().map(|attribute| (attribute.name(), attribute.value())).collect()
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
    with_root(
        "<x:a x:id='1' id=\"2\" xmlns:x='u'>\n <b><c/></b>\n <x:b k=''> hi </x:b></x:a>",
        |root| {
            assert_eq!((root.name(), root.qualified_name()), ("a", "x:a"));
            assert_eq!(attributes(root), [("id", "1"), ("id", "2")]);
            assert_eq!((root.namespace(), root.attribute("id")), (Some("u"), Some("2")));
            assert_eq!(root.descendants().map(Element::name).collect::<Vec<_>>(), ["b", "c", "b"]);
            assert!(root.attribute_is("id", "2") && !root.attribute_is("id", "1"));
            let last = root.children_named("b").last().unwrap();
            assert_eq!(
                (last.text(), last.attribute("k"), last.attribute("id")),
                ("hi", Some(""), None)
            );
            assert_eq!(last.text_span().location().unwrap().to_string(), "f:3:13");
        },
    );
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
            assert_eq!(attributes(root), [("k", "\">"), ("l", "ü'/>")]);
            assert_eq!((root.name(), root.text(), root.descendants().count()), ("é", "x y", 1));
        },
    );
}

#[test]
fn every_truncation_is_refused() {
    let text = "<!DOCTYPE é><é k='&lt;ü' xml:l=\"\"><!--c--><b/>&amp;<![CDATA[ü]]></é >";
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
        ("<a>\n<b/ ></a>", 2, "`b/` is not a name"),
        ("<a>\n<1/></a>", 2, "`1` is not a name"),
        ("<a\nb:c:d=''/>", 2, "`b:c:d` is not a name"),
        ("<a\nk='<'/>", 2, "holds `<`"),
        ("<a\nk='1'l='2'/>", 2, "no space before"),
        ("<a>\n\u{1}</a>", 2, "U+0001"),
        ("<a>\n<!--\u{ffff}--></a>", 2, "U+FFFF"),
        ("<a>\n&#x1;</a>", 2, "stands for no character"),
        ("<a>\n&#+65;</a>", 2, "stands for no character"),
        ("<a>\n]]></a>", 2, "`]]>`"),
        ("<a><!-- - -\n\n--->", 3, "`--`"),
        ("<a/>\n<![CDATA[ ]]>", 2, "outside its root"),
        ("<a/>\n&#32;", 2, "outside its root"),
        ("<a>\n&nbsp;</a>", 2, "`&nbsp;` is not declared"),
        ("<a><b xmlns:x='u'/>\n<x:b/></a>", 2, "prefix `x` is not declared"),
        ("<a\nx:k=''/>", 2, "prefix `x` is not declared"),
        ("<a\nxmlns:x=''/>", 2, "bound to nothing"),
        ("<a\nxmlns:xml='u'/>", 2, "prefix 'xml'"),
        ("<a\nxmlns='http://www.w3.org/2000/xmlns/'/>", 2, "cannot be the default"),
        ("<a>\n<xmlns:b/></a>", 2, "not a name"),
        ("<a xmlns='u'\nxmlns='u'/>", 2, "given twice"),
        ("<a xmlns:x='u' xmlns:y='u' x:k=''\ny:k=''/>", 2, "given twice"),
        ("<a b='' c='' d='' e='' f='' g='' h='' i='' j='' k='' l='' m=''\nb=''/>", 2, "twice"),
        ("<!-- -->\n<?xml version='1.0'?><a/>", 2, "not at the start"),
        ("<?xml encoding='UTF-8'?><a/>", 1, "declaration is malformed"),
        ("<a>\n<?XML?></a>", 2, "`XML` is not a name"),
        ("<a/>\n<!DOCTYPE a>", 2, "before the root"),
        ("<!doctype a><a/>", 1, "DOCTYPE is malformed"),
        ("<!DOCTYPE a [\n<!ENTITY e>\n]><a/>", 2, "DOCTYPE is malformed"),
        ("<!DOCTYPE a [\n<!ELEMENT a (b|c,d)>\n]><a/>", 2, "DOCTYPE is malformed"),
        ("<!DOCTYPE a [\n<!ENTITY e '%p;'>]><a/>", 2, "holds `%`"),
        ("<!DOCTYPE a [\n<!ATTLIST a k CDATA '&e;'><!ENTITY e ''>]><a/>", 2, "not declared"),
        ("<!DOCTYPE a [<!ENTITY e '&e;'>]>\n<a k='&e;'/>", 2, "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '&e;'>]>\n<a>&e;</a>", 2, "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY % e '&#37;e;'>\n%e;]><a/>", 2, "refers to itself"),
        ("<!DOCTYPE a [<!ENTITY e '<b/>'>]>\n<a k='&e;'/>", 2, "holds `<`"),
        ("<!DOCTYPE a [<!ENTITY e '<b>'>]>\n<a>&e;</b></a>", 2, "`&e;` ends inside `<b>`"),
        ("<!DOCTYPE a [<!ENTITY e '</a><a>'>]>\n<a>&e;</a>", 2, "closes no element"),
        ("<a>\n<![CDATA[x</a>", 2, "CDATA"),
        ("", 1, "no XML element"),
    ] {
        assert_refused(text, "E0004", line, cause);
    }
}

#[test]
fn names_that_differ_in_one_byte_are_told_apart() {
    let mut names = Vec::new();
    for length in 1..=20 {
        names.push("a".repeat(length));
        names.extend(
            (0..length).map(|at| format!("{}b{}", "a".repeat(at), "a".repeat(length - at - 1))),
        );
    }

    let children: String = names.iter().map(|name| format!("<{name}/>")).collect();
    with_root(&format!("<r>{children}</r>"), |root| {
        assert_eq!(root.children().map(Element::name).collect::<Vec<_>>(), names);
    });
}

#[test]
fn the_listed_slips_are_let_through() {
    for start in ["\u{feff}\u{feff}", "\n  "] {
        with_root(&format!("{start}<?xml version='1.0'?><a/>"), |root| assert!(root.is("a")));
    }
}

#[test]
fn xml_1_1_may_refer_to_control_characters() {
    with_root("<?xml version='1.1'?><a>&#1;</a>", |root| assert_eq!(root.text(), "\u{1}"));
}

#[test]
fn the_internal_subset_gives_entities_and_defaults() {
    let text = "<!DOCTYPE a [
        <!-- <!ENTITY e 'comment'> --> <?pi <!ENTITY e 'instruction'> ?>
        <!ENTITY % e '<!ENTITY e \"a&#38;#38;#38;b\">'> %e; <!ENTITY e 'second'>
        <!ATTLIST a k CDATA '&e;' l NMTOKENS 'unused' m CDATA #IMPLIED xmlns CDATA #FIXED 'u'>
        <!ATTLIST a k CDATA 'second' m CDATA 'second'>
    ]><a l=' x  y '>&e;</a>";
    with_root(text, |root| {
        assert_eq!((root.namespace(), root.text()), (Some("u"), "a&b"));
        assert_eq!(attributes(root), [("l", "x y"), ("k", "a&b")]);
    });
}

#[test]
fn markup_from_an_entity_is_located_at_the_reference() {
    let text = "<!DOCTYPE a [<!ENTITY e '<b k=\"1\">x</b>'><!ENTITY f '&e;'>]><a>\n&e;\n&f;</a>";
    with_root(text, |root| {
        let lines = |child: Element<'_>| {
            assert_eq!((child.name(), child.attribute("k"), child.text()), ("b", Some("1"), "x"));
            [child.span(), child.attribute_span("k"), child.text_span()]
                .map(|span| span.location().unwrap().line)
        };
        assert_eq!(root.children().map(lines).collect::<Vec<_>>(), [[2; 3], [3; 3]]);
    });
}

#[test]
fn nothing_opens_a_file() {
    assert_refused(
        "<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]><a>&e;</a>",
        "E0004",
        1,
        "`&e;` names a file",
    );
    assert_refused(
        "<!DOCTYPE a [<!ENTITY % e SYSTEM 'other.dtd'>%e;]><a/>",
        "E0004",
        1,
        "`%e;` names a file",
    );

    for (standalone, expected) in [("no", &["W0005"][..]), ("yes", &[])] {
        let text = format!(
            "<?xml version='1.0' standalone='{standalone}'?><!DOCTYPE a SYSTEM 'a.dtd'><a/>"
        );
        let source = Source::new("f", text);
        let ((), warnings) = Report::collect(|report| parse(&source, report).map(drop)).unwrap();
        assert_eq!(warnings.iter().map(|warning| warning.code()).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn expansion_and_nesting_are_bounded() {
    let levels: String = (1..12)
        .map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10)))
        .collect();
    let text = format!("<!DOCTYPE a [<!ENTITY e0 '{}'>{levels}]><a>&e11;</a>", "x".repeat(99));
    assert_refused(&text, "E0005", 1, "expand to more");

    let chain: String = (0..20).map(|n| format!("<!ENTITY e{n} '&e{};'>", n + 1)).collect();
    assert_refused(&format!("<!DOCTYPE a [{chain}]><a k='&e0;'/>"), "E0005", 1, "nest more");

    let default = format!("<!ATTLIST b k CDATA '{}'>", "x".repeat(10_000));
    let text = format!("<!DOCTYPE a [{default}]><a>{}</a>", "<b/>".repeat(1001));
    assert_refused(&text, "E0005", 1, "expand to more");

    let text = format!("<!DOCTYPE a [<!ELEMENT a {}>]><a/>", "(".repeat(100_000));
    assert_refused(&text, "E0005", 1, "nested too deeply");

    let siblings: String = (0..5000).map(|n| format!("<b xmlns='u{n}'/>")).collect();
    assert_refused(&format!("<a>{siblings}</a>"), "E0005", 1, "namespaces");
    assert_refused(&"<a>".repeat(100_000), "E0005", 1, "nest more");
}

#[test]
fn the_root_is_found_past_the_prolog() {
    assert_eq!(root_name("<?xml version='1.0'?>\n<!-- <b> --><p:a>").as_deref(), Some("a"));
    assert_eq!(root_name("tr t <a>"), None);
}
