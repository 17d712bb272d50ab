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

use self::tree::{Node, Parsed, Text};
use crate::diagnostic::codes::language::REPEATED;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Source};
use crate::model::devs::{Enum, Function, Record};
use crate::model::expr::Stmt;
use crate::model::{Definition, Document, Import, Name, Semantics};

#[derive(pest_derive::Parser)]
#[grammar = "grammars/devs.pest"]
struct Grammar;

/// The words that start an item of a file.
const ITEM_WORDS: [&str; 10] =
    ["atomic", "extern", "coupled", "net", "enum", "record", "fn", "import", "semantics", "main"];

/// Whether `text` starts like a `.devs` file. `main X` tells nothing: PNtalk starts that way too.
pub(crate) fn recognise(text: &str) -> bool {
    // The first item may be most of the file, so parsing it is the last resort.
    text.lines().any(|line| line.starts_with("atomic ") || line.starts_with("coupled "))
        || Grammar::parse(Rule::item, text).is_ok_and(|mut items| {
            items.any(|item| !matches!(item.as_rule(), Rule::EOI | Rule::main))
        })
}

/// Reads a file's own definitions, and what it imports.
pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<(Document, Vec<Import>)> {
    let mut file = File::default();
    let mut offset = 0;
    while offset < source.text.len() {
        report.unless_full()?;
        let parsed =
            Grammar::parse(Rule::item, &source.text[offset..]).map(|mut items| items.next());
        match parsed {
            Ok(Some(item)) if item.as_rule() != Rule::EOI => {
                let text = Text { source, offset, deepest: report.limit(Limit::Nesting) };
                offset += item.as_span().end();
                if let Err(diagnostic) = file.add(Node::new(item, text)) {
                    report.error(*diagnostic);
                }
            }
            Ok(_) => break,
            Err(error) => {
                let (diagnostic, resume_at) = errors::explain(&error, source, offset);
                report.error(diagnostic);
                offset = resume_at;
            }
        }
    }
    report.checkpoint()?;
    Ok((file.document, file.imports))
}

#[derive(Default)]
struct File {
    document: Document,
    imports: Vec<Import>,
    has_semantics: bool,
}

impl File {
    fn add(&mut self, item: Node<'_>) -> Parsed<()> {
        let mut children = item.children();
        let is_repeated = match item.rule() {
            Rule::import => {
                let path = children.required();
                let path = Name::new(path.unquoted()?, path.span());
                self.imports.push(Import {
                    path,
                    name: children.next().map(|name| name.name()).transpose()?,
                });
                false
            }
            Rule::main => self.document.main.replace(children.name()?).is_some(),
            Rule::semantics => {
                let is_classic = children.required().rule() == Rule::classic;
                self.document.semantics =
                    if is_classic { Semantics::Classic } else { Semantics::Parallel };
                std::mem::replace(&mut self.has_semantics, true)
            }
            _ => {
                self.document.definitions.push(definition(&item)?);
                false
            }
        };
        if is_repeated {
            let message =
                format!("the file has a second `{}`", super::syntax::word_at(item.text()));
            return Err(Diagnostic::new(REPEATED, message).at(&item.span()).into());
        }
        Ok(())
    }
}

fn definition(item: &Node<'_>) -> Parsed<Definition> {
    let mut children = item.children();
    let (name, doc) = (children.name()?, item.doc());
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
                Rule::expr => expr::expr(child).map(Stmt::Return),
                _ => stmt::statement(child),
            })?,
        }),
        Rule::net => Definition::Net(net::net(name, doc, children)?),
        _ => Definition::Component(component::component(item, name, children)?),
    })
}
