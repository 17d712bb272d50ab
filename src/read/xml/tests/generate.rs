//! Generated documents, well-formed and damaged.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

/// Declarations that every parser reads.
const COMMON_DTD: &[&str] = &[
    "<!-- <!ENTITY plain 'commented out'> -->",
    "<?note <!ENTITY plain 'instruction'?>",
    "<!ENTITY plain 'an earlier value'>",
    "<!ENTITY markup \"<c/>\">",
    "<!ENTITY unused '<!ENTITY plain \"quoted\">'>",
    "<!ELEMENT a (b|(c,b?)+)*>",
    "<!ELEMENT b (#PCDATA|c)*>",
    "\n",
];

/// Declarations that roxmltree skips or reads in its own way.
const FURTHER_DTD: &[&str] = &[
    "<!ATTLIST a k CDATA 'default' l NMTOKENS #IMPLIED>",
    "<!ATTLIST a k (x|y) #FIXED ' x ' m CDATA ' a\n&#10;>'>",
    "<!ATTLIST b xmlns CDATA 'urn:two' p:k CDATA \"&lt;\">",
    "<!ATTLIST p:c xmlns:p CDATA 'urn:three' k ID #REQUIRED>",
    "<!ENTITY plain 'a&#38;#38;b&#10;&#13;'>",
    "<!ENTITY markup '&#60;b k=\"&#38;#9;\">&#38;lt;</b>'>",
    "<!ENTITY % more '<!ENTITY plain \"included\">'>%more;",
    "<!NOTATION n PUBLIC 'id'>",
    "<!ENTITY picture SYSTEM 'picture.png' NDATA n>",
];

const ENTITIES: &str = "<!ENTITY plain 'one\ttwo'><!ENTITY nested \"(&plain;&amp;)\">\
                        <!ENTITY markup 'x<b k=\"&plain;\">&nested;</b> y'>";

const ROOT: &str = "<a xmlns:p='urn:one' xmlns:q='urn:two'>";

/// What damage inserts.
#[rustfmt::skip]
const SPLINTERS: &[&str] = &[
    "<", ">", "&", ";", "\"", "'", "=", "/", ":", " ", "-", "--", "]]>", "!", "?", "#", "%", "1", "x",
    "×", "\u{1}", "\u{ffff}", "&#0;", "&#x1;", "&#xFFFE;", "&#+65;", "&#X41;", "&none;", "&markup;",
    "<a>", "</a>", "<a/>", " k='1'", " q:k='1'", " r:k='1'", "<r:a/>", " xmlns:p=''", "<![CDATA[]]>",
    " xmlns:xml='urn:one'", "<?xml version='1.0'?>", "<?XML?>", "<!DOCTYPE a>",
];

/// How much of XML the documents put to the test.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    /// Only the common declarations, and no damage before the root element.
    Elements,
    Everything,
}

/// `count` well-formed documents, each with three damaged copies. Always the same ones.
pub fn documents(count: usize, coverage: Coverage) -> Vec<(String, [String; 3])> {
    let declarations = match coverage {
        Coverage::Elements => COMMON_DTD.to_vec(),
        Coverage::Everything => [COMMON_DTD, FURTHER_DTD].concat(),
    };
    let strategy = (document(declarations), [damage(), damage(), damage()]);
    let mut runner = TestRunner::deterministic();

    let mut next = || {
        let (text, damage) = strategy.new_tree(&mut runner).unwrap().current();
        let spared = if coverage == Coverage::Elements { text.find(ROOT).unwrap() } else { 0 };
        let (prolog, rest) = text.split_at(spared);
        let copies = damage.map(|damage| format!("{prolog}{}", apply(rest, damage)));
        (text, copies)
    };
    (0..count).map(|_| next()).collect()
}

#[derive(Clone, Debug)]
enum Damage {
    /// Where, how many characters are removed, and what takes their place.
    Splice(Index, usize, Option<&'static str>),
    /// Two more attributes in one tag, which may clash with each other or with those that it has.
    Attributes(Index, [&'static str; 2]),
}

fn damage() -> impl Strategy<Value = Damage> {
    let removed = select(&[0, 0, 0, 1, 1, 4][..]);
    let splice = (any::<Index>(), removed, proptest::option::weighted(0.8, select(SPLINTERS)));
    let name = || select(&["k", "p:k", "q:k", "r:k"][..]);
    prop_oneof![
        6 => splice.prop_map(|(place, removed, inserted)| Damage::Splice(place, removed, inserted)),
        1 => (any::<Index>(), [name(), name()]).prop_map(|(tag, names)| Damage::Attributes(tag, names)),
    ]
}

fn apply(text: &str, damage: Damage) -> String {
    match damage {
        Damage::Splice(place, removed, inserted) => {
            let start = place.index(text.chars().count() + 1);
            let before = text.chars().take(start);
            let after = text.chars().skip(start + removed);
            before.chain(inserted.unwrap_or_default().chars()).chain(after).collect()
        }
        Damage::Attributes(tag, [one, other]) => {
            let tags = text.match_indices("<a ").chain(text.match_indices(":b "));
            let places: Vec<_> = tags.map(|(at, found)| at + found.len()).collect();
            let (before, after) = text.split_at(*tag.get(&places));
            format!("{before}{one}='1' {other}='2' {after}")
        }
    }
}

fn document(declarations: Vec<&'static str>) -> impl Strategy<Value = String> {
    let declaration =
        select(&["", "<?xml version='1.0'?>", "<?xml version=\"1.0\" standalone='no' ?>"][..]);
    let misc = || joined(&["\n", " ", "<!-- - -->", "<?pi <a>?>"], 2);
    let with_dtd = (vec(select(declarations), 0..4), root(true))
        .prop_map(|(own, root)| format!("<!DOCTYPE a [{}{ENTITIES}]>\n{root}", own.concat()));
    let body = prop_oneof![1 => with_dtd, 2 => root(false)];
    (declaration, misc(), body, misc()).prop_map(|(declaration, before, body, after)| {
        format!("{declaration}{before}{body}{after}")
    })
}

fn root(has_entities: bool) -> impl Strategy<Value = String> {
    #[rustfmt::skip]
    let mut pieces = vec![
        "word", " ", "\n  ", "\r\n", "\r", "é日😀", "&lt;", "&#32;", "&#x1F600;", "]]", "] >", "'\"",
        "\u{feff}", "<![CDATA[ <&]] ]]>", "<![CDATA[ ]]>", "<!--<a>-->", "<?pi?>",
    ];
    if has_entities {
        pieces.extend(["&plain;", "&nested;", "&markup;"]);
    }

    let content = joined(&pieces, 3).prop_recursive(3, 12, 3, move |inner| {
        let name = select(&["a", "b", "p:c", "q:b", "_é.1-"][..]);
        let child = (name, attributes(has_entities), proptest::option::of(inner.clone()));
        let child = child.prop_map(|(name, attributes, content)| match content {
            Some(content) => format!("<{name}{attributes}>{content}</{name} >"),
            None => format!("<{name}{attributes}/>"),
        });
        vec(prop_oneof![child, inner], 1..4).prop_map(|parts| parts.concat())
    });
    content.prop_map(|content| format!("{ROOT}{content}</a>"))
}

fn attributes(has_entities: bool) -> impl Strategy<Value = String> {
    let mut pieces = vec!["v", " ", "\t", "\r\n", "&#10;", "&amp;", "&quot;", ">", "/", "]]>", "ü"];
    if has_entities {
        pieces.extend(["&plain;", "&nested;"]);
    }

    let names = proptest::sample::subsequence(&["k", "l", "p:k", "q:l", "xml:lang"][..], 0..3);
    let bindings =
        select(&["", "", " xmlns='urn:one'", " xmlns=''", "\nxmlns:p = \"urn:&#116;wo\""][..]);
    (names, joined(&pieces, 3), select(&['"', '\''][..]), bindings).prop_map(
        |(names, value, quote, bindings)| {
            let written = names.iter().map(|name| format!(" {name}={quote}{value}{quote}"));
            written.collect::<String>() + bindings
        },
    )
}

fn joined(pieces: &[&'static str], most: usize) -> impl Strategy<Value = String> + use<> {
    vec(select(pieces.to_vec()), 0..=most).prop_map(|pieces| pieces.concat())
}
