//! Terms and Smalltalk expressions.

use super::{Node, Reader, Rule, child, children};
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Outcome};
use crate::model::Name;
use crate::model::oopn::{Expr, MessageSend, Term};

/// The deepest that brackets and messages may nest. Each message of a chain is a level.
const DEEPEST: usize = 150;

fn is_punctuation(node: &Node<'_>) -> bool {
    matches!(node.as_rule(), Rule::open | Rule::close | Rule::comma | Rule::times)
}

/// The text between the quotes.
fn unquoted(text: &str) -> String {
    text[1..text.len() - 1].replace("''", "'")
}

impl Reader<'_> {
    fn descend(&mut self, node: &Node<'_>) -> Outcome<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            let message = format!("brackets and messages are nested more than {DEEPEST} deep");
            return Err(self.report.error(Diagnostic::new(LIMIT, message).at(&self.span(node))));
        }
        Ok(())
    }

    pub(super) fn terms(&mut self, node: &Node<'_>) -> Outcome<Vec<Term>> {
        self.descend(node)?;
        let in_array = matches!(node.as_rule(), Rule::array | Rule::nested);
        let term = |node: Node<'_>| -> Outcome<Term> {
            Ok(match self.term(&node)? {
                Term::Variable(word) | Term::Class(word) if in_array => Term::Symbol(word.text),
                term => term,
            })
        };
        let terms: Outcome<Vec<Term>> =
            node.clone().into_inner().filter(|node| !is_punctuation(node)).map(term).collect();
        self.depth -= 1;
        terms
    }

    fn term(&mut self, node: &Node<'_>) -> Outcome<Term> {
        let text = node.as_str();
        Ok(match node.as_rule() {
            Rule::name => Term::of_word(self.name(node)),
            Rule::number => self.number(node)?,
            Rule::string => Term::String(unquoted(text)),
            Rule::symbol if text.ends_with('\'') => Term::Symbol(unquoted(&text[1..])),
            Rule::symbol => Term::Symbol(text[1..].to_owned()),
            Rule::character => Term::Char(text.chars().nth(1).unwrap_or('$')),
            _ => Term::Tuple(self.terms(node)?),
        })
    }

    fn number(&mut self, node: &Node<'_>) -> Outcome<Term> {
        let text = node.as_str();
        let number = if text.contains(['.', 'e']) {
            text.parse().ok().filter(|value: &f64| value.is_finite()).map(Term::Real)
        } else {
            text.parse().ok().map(Term::Int)
        };
        let span = self.span(node);
        number.ok_or_else(|| {
            self.report
                .error(Diagnostic::new(SYNTAX, "this number does not fit in 64 bits").at(&span))
        })
    }

    /// The statements between the braces of `owner`, if it has any.
    pub(super) fn code(&mut self, owner: &Node<'_>) -> Outcome<Vec<Expr>> {
        children(owner, Rule::code).next().map_or(Ok(Vec::new()), |code| self.statements(&code))
    }

    fn statements(&mut self, node: &Node<'_>) -> Outcome<Vec<Expr>> {
        children(node, Rule::expression).map(|statement| self.expression(&statement)).collect()
    }

    /// A value with the messages after it, and the assignments before it.
    fn expression(&mut self, node: &Node<'_>) -> Outcome<Expr> {
        let depth = self.depth;
        let parts: Vec<Node<'_>> =
            node.clone().into_inner().filter(|node| !is_punctuation(node)).collect();
        let (targets, rest) = parts.split_at(2 * children(node, Rule::assign).count());
        targets.iter().step_by(2).try_for_each(|target| self.descend(target))?;
        let mut value = self.primary(&rest[0])?;
        for part in &rest[1..] {
            if part.as_rule() != Rule::cascade {
                self.descend(part)?;
                let MessageSend { selector, arguments } = self.message(part)?;
                value = value.send(selector, arguments);
            } else if let (Expr::Send { messages, .. }, false) =
                (&mut value, rest[1].as_rule() == Rule::cascade)
            {
                for message in part.clone().into_inner() {
                    messages.push(self.message(&message)?);
                }
            } else {
                let error =
                    Diagnostic::new(SYNTAX, "a `;` must follow a message").at(&self.span(part));
                return Err(self.report.error(error));
            }
        }
        self.depth = depth;
        let assign = |value: Expr, target: &Node<'_>| Expr::Assign {
            variable: self.name(target),
            value: Box::new(value),
        };
        Ok(targets.iter().step_by(2).rev().fold(value, assign))
    }

    fn primary(&mut self, node: &Node<'_>) -> Outcome<Expr> {
        self.descend(node)?;
        let value = match node.as_rule() {
            Rule::expression => self.expression(node),
            Rule::block => {
                // Names that no colon precedes declare temporaries, which need no declaring.
                let is_parameter = |name: &Node<'_>| {
                    self.source.text[..name.as_span().start()].trim_end().ends_with(':')
                };
                let parameters: Vec<Name> = children(node, Rule::name)
                    .filter(is_parameter)
                    .map(|name| self.name(&name))
                    .collect();
                self.statements(node).map(|body| Expr::Block { parameters, body })
            }
            _ => self.term(node).map(Expr::Term),
        };
        self.depth -= 1;
        value
    }

    fn message(&mut self, node: &Node<'_>) -> Outcome<MessageSend> {
        let arguments = match node.as_rule() {
            Rule::binary => vec![self.expression(&child(node, Rule::operand))?],
            _ => children(node, Rule::argument)
                .map(|argument| self.expression(&argument))
                .collect::<Outcome<_>>()?,
        };
        Ok(MessageSend {
            selector: self.selector(node).unwrap_or_else(|| self.name(node)),
            arguments,
        })
    }
}
