//! The `.devs` language.

mod component;
mod errors;
mod expr;
pub(crate) mod fragment;
mod net;
mod stmt;
mod tree;

use std::sync::Arc;

use pest::Parser;

use self::tree::{Excerpt, Parsed, SyntaxNode};
use super::syntax::word_at;
use crate::diagnostic::codes::language::REPEATED;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::model::devs::{Enum, Function, Record};
use crate::model::expr::Stmt;
use crate::model::{Definition, Document, Import, Name, Semantics};

#[derive(pest_derive::Parser)]
#[grammar = "grammars/devs.pest"]
struct DevsParser;

/// The words that start an item of a file.
const ITEM_WORDS: [&str; 10] =
    ["atomic", "extern", "coupled", "net", "enum", "record", "fn", "import", "semantics", "main"];

/// Whether `text` starts like a `.devs` file. `main X` tells nothing: PNtalk starts that way too.
pub(crate) fn recognise(text: &str) -> bool {
    // The first item may be most of the file, so parsing it is the last resort.
    text.lines().any(|line| line.starts_with("atomic ") || line.starts_with("coupled "))
        || DevsParser::parse(Rule::item, text).is_ok_and(|mut items| {
            items.any(|item| !matches!(item.as_rule(), Rule::EOI | Rule::main))
        })
}

/// Reads a file's own definitions, and what it imports.
pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<(Document, Vec<Import>)> {
    let mut file = ParsedFile::default();

    // One item is parsed at a time, so that a syntax error costs one definition and not the rest.
    let mut offset = 0;
    while offset < source.text.len() {
        report.unless_full()?;
        let parsed = DevsParser::parse(Rule::item, &source.text[offset..]);
        match parsed.map(|mut items| items.next()) {
            Ok(Some(item)) if item.as_rule() != Rule::EOI => {
                let excerpt = Excerpt { source, offset, deepest: report.limit(Limit::Nesting) };
                offset += item.as_span().end();
                if let Err(diagnostic) = file.add(SyntaxNode::new(item, excerpt)) {
                    report.error(*diagnostic);
                }
            }
            Ok(_) => break,
            Err(error) => {
                report.error(errors::explain(&error, source, offset));
                offset = errors::next_item(&error, &source.text, offset);
            }
        }
    }

    report.checkpoint()?;
    Ok((file.document, file.imports))
}

#[derive(Default)]
struct ParsedFile {
    document: Document,
    imports: Vec<Import>,
    has_semantics: bool,
}

impl ParsedFile {
    fn add(&mut self, item: SyntaxNode<'_>) -> Parsed<()> {
        let mut children = item.children();
        match item.rule() {
            Rule::import => {
                let path = children.required();
                let path = Name::new(path.unquoted()?, path.span());
                let name = children.read(Rule::name, SyntaxNode::name)?;
                self.imports.push(Import { path, name });
            }
            Rule::main => {
                if self.document.main.replace(children.name()?).is_some() {
                    return Err(second(&item));
                }
            }
            Rule::semantics if self.has_semantics => return Err(second(&item)),
            Rule::semantics => {
                self.has_semantics = true;
                if children.required().rule() == Rule::classic {
                    self.document.semantics = Semantics::Classic;
                }
            }
            _ => self.document.definitions.push(definition(&item)?),
        }
        Ok(())
    }
}

/// The error of an item that a file may have only once.
fn second(item: &SyntaxNode<'_>) -> Box<Diagnostic> {
    let message = format!("the file has a second `{}`", word_at(item.text()));
    Diagnostic::new(REPEATED, message).at(&item.span()).into()
}

fn definition(item: &SyntaxNode<'_>) -> Parsed<Definition> {
    let mut children = item.children();
    let name = children.name()?;
    let doc = item.doc();

    Ok(match item.rule() {
        Rule::enumeration => {
            Definition::Enum(Enum { name, doc, variants: expr::variants(&children.required())? })
        }
        Rule::record => {
            Definition::Record(Record { name, doc, fields: children.map_all(component::variable)? })
        }
        Rule::function => Definition::Function(Function {
            name,
            doc,
            parameters: children.required().children().map_all(component::variable)?,
            result: expr::ty(&children.required())?,
            body: children.map_all(|child| match child.rule() {
                // A last expression with no `;` is the result.
                Rule::expr => expr::expr(child).map(Stmt::Return),
                _ => stmt::statement(child),
            })?,
        }),
        Rule::net => Definition::Net(net::net(name, doc, children)?),
        _ => Definition::Component(component::component(item, name, children)?),
    })
}
