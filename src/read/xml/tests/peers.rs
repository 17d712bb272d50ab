//! The reader beside independent parsers: the same verdict on each document, and the same tree.

use std::process::Command;

use serde_json::{Value, json};

use super::generate::{Coverage, documents};
use crate::diagnostic::Report;
use crate::read::decode::decode;
use crate::read::xml::{Element, parse};

/// A tree as `[namespace, name, [[namespace, name, value]…], text, [child…]]`, or why it is refused.
type Verdict = Result<Value, String>;

fn ours(text: &str) -> Verdict {
    fn tree(element: Element<'_>) -> Value {
        let attributes: Vec<_> =
            element.attributes().map(|a| json!([a.namespace(), a.name(), a.value()])).collect();
        let children: Vec<_> = element.children().map(tree).collect();
        json!([element.namespace(), element.name(), attributes, element.text(), children])
    }

    let read = Report::collect(|report| {
        let source = decode("f", text.as_bytes(), report)?;
        Ok(tree(parse(&source, report)?.root()))
    });
    read.map(|(tree, _)| tree).map_err(|error| {
        let first = &error.diagnostics()[0];
        assert!(first.location().is_some(), "{error} has no position in {text:?}");
        first.message().to_owned()
    })
}

fn roxmltree(text: &str) -> Verdict {
    fn tree(node: roxmltree::Node<'_, '_>) -> Value {
        let attributes: Vec<_> =
            node.attributes().map(|a| json!([a.namespace(), a.name(), a.value()])).collect();
        let text: String =
            node.children().filter(|c| c.is_text()).filter_map(|c| c.text()).collect();
        let children: Vec<_> = node.children().filter(|c| c.is_element()).map(tree).collect();
        let namespace = node.tag_name().namespace().filter(|uri| !uri.is_empty());
        json!([namespace, node.tag_name().name(), attributes, text.trim_ascii(), children])
    }

    // roxmltree lets a lone CR through after a reference.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&text, options);
    document.map(|document| tree(document.root_element())).map_err(|error| error.to_string())
}

#[derive(PartialEq, Debug)]
enum Agreement {
    SameTree,
    BothRefuse,
    /// We refuse what breaks a rule that the peer is known not to check.
    PeerIsLenient,
}

#[track_caller]
fn compare(text: &str, theirs: Verdict, is_unchecked: fn(&str, &str) -> bool) -> Agreement {
    match (ours(text), theirs) {
        (Ok(ours), Ok(theirs)) if ours == theirs => Agreement::SameTree,
        (Err(_), Err(_)) => Agreement::BothRefuse,
        (Err(message), Ok(_)) if is_unchecked(text, &message) => Agreement::PeerIsLenient,
        (ours, theirs) => panic!("{text:?}\n  ours: {ours:?}\ntheirs: {theirs:?}"),
    }
}

/// Damage must lead to both verdicts often, and seldom to the peer's gaps.
#[track_caller]
fn assert_balanced(agreements: &[Agreement]) {
    let percent = |kind| 100 * agreements.iter().filter(|a| **a == kind).count() / agreements.len();
    assert!(percent(Agreement::SameTree) > 10 && percent(Agreement::BothRefuse) > 50);
    assert!(percent(Agreement::PeerIsLenient) < 2);
}

#[test]
fn roxmltree_agrees_on_generated_documents() {
    // It allows a name to start with a colon, an instruction to have no space after its target,
    // and an entity to bring `<` into an attribute.
    let is_unchecked = |text: &str, message: &str| {
        let quoted = message.split('`').nth(1).unwrap_or_default();
        let is_target = message.contains("is not a name") && text.contains(&format!("<?{quoted}"));
        is_target
            || quoted.starts_with(':')
            || message.contains("`</:")
            || (message.ends_with("holds `<`") && text.contains("&markup;"))
    };

    let mut agreements = Vec::new();
    for (sound, damaged) in documents(600, Coverage::Elements) {
        assert_eq!(compare(&sound, roxmltree(&sound), is_unchecked), Agreement::SameTree);
        for text in &damaged {
            agreements.push(compare(text, roxmltree(text), is_unchecked));
        }
    }
    assert_balanced(&agreements);
}

const EXPAT: &str = r#"
import json, sys
from xml.parsers import expat

def split(name):
    namespace, _, local = name.rpartition("\x01")
    return [namespace or None, local]

def read(text):
    stack = [[None, None, [], "", []]]
    def start(name, flat):
        attributes = [split(key) + [value] for key, value in zip(flat[::2], flat[1::2])]
        stack.append(split(name) + [attributes, "", []])
    def end(name):
        element = stack.pop()
        element[3] = element[3].strip(" \t\r\n")
        stack[-1][4].append(element)
    def characters(piece):
        stack[-1][3] += piece
    parser = expat.ParserCreate(namespace_separator="\x01")
    parser.ordered_attributes = True
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = characters
    try:
        parser.Parse(text.encode(), True)
        return {"Ok": stack[0][4][0]}
    except expat.ExpatError as error:
        return {"Err": str(error)}

json.dump([read(text) for text in json.load(open(sys.argv[1], encoding="utf-8"))], sys.stdout)
"#;

fn expat(texts: &[String]) -> Vec<Verdict> {
    let input = tempfile::NamedTempFile::new().unwrap();
    // The one listed slip that damage can make is space before the declaration.
    let texts: Vec<_> = texts.iter().map(|text| text.trim_ascii_start()).collect();
    serde_json::to_writer(&mut std::io::BufWriter::new(&input), &texts).unwrap();

    let output = Command::new("python3").args(["-c", EXPAT]).arg(input.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[test]
#[ignore = "needs python3"]
fn expat_agrees_on_generated_documents() {
    // It takes any version. After a parameter entity it skips an undeclared entity, as XML allows.
    let is_unchecked = |text: &str, message: &str| {
        let usual = ["version='1.0'", "version=\"1.0\""];
        (message.ends_with("declaration is malformed") && !usual.iter().any(|v| text.contains(v)))
            || (message.ends_with(";` is not declared") && text.contains("%more;"))
    };

    let (sound, damaged): (Vec<_>, Vec<_>) =
        documents(3000, Coverage::Everything).into_iter().unzip();
    let compare_all = |texts: &[String]| -> Vec<_> {
        let verdicts = texts.iter().zip(expat(texts));
        verdicts.map(|(text, theirs)| compare(text, theirs, is_unchecked)).collect()
    };
    assert!(compare_all(&sound).iter().all(|agreement| *agreement == Agreement::SameTree));
    assert_balanced(&compare_all(damaged.as_flattened()));
}
