//! Terms and Smalltalk expressions.

use super::{ClassReader, Rule, SyntaxNode, child, children};
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Failed, Outcome};
use crate::model::oopn::{DEEPEST_NESTING, Expr, MessageSend, Term};

/// The children of a node, without its brackets and separators.
fn parts<'a>(node: &SyntaxNode<'a>) -> impl Iterator<Item = SyntaxNode<'a>> + use<'a> {
    node.clone().into_inner().filter(|part| {
        !matches!(part.as_rule(), Rule::open | Rule::close | Rule::comma | Rule::times)
    })
}

/// The text between the quotes.
fn unquoted(text: &str) -> String {
    text[1..text.len() - 1].replace("''", "'")
}

impl ClassReader<'_> {
    /// Goes one level down. Later passes recurse, so the depth is bounded here.
    fn descend(&mut self, node: &SyntaxNode<'_>) -> Outcome<()> {
        self.depth += 1;
        if self.depth > DEEPEST_NESTING {
            let message =
                format!("brackets and messages are nested more than {DEEPEST_NESTING} deep");
            return Err(self.report.error(Diagnostic::new(LIMIT, message).at(&self.span(node))));
        }
        Ok(())
    }

    /// The terms of a tuple or an array, or the count and the token of an item.
    pub(super) fn terms(&mut self, node: &SyntaxNode<'_>) -> Outcome<Vec<Term>> {
        self.descend(node)?;
        let in_array = matches!(node.as_rule(), Rule::array | Rule::nested);

        let mut terms = Vec::new();
        for part in parts(node) {
            terms.push(match self.term(&part)? {
                // As in Smalltalk, a bare word in a literal array is a symbol.
                Term::Variable(word) | Term::Class(word) if in_array => Term::Symbol(word.text),
                term => term,
            });
        }

        self.depth -= 1;
        Ok(terms)
    }

    fn term(&mut self, node: &SyntaxNode<'_>) -> Outcome<Term> {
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

    fn number(&mut self, node: &SyntaxNode<'_>) -> Outcome<Term> {
        let text = node.as_str();
        let number = if text.contains(['.', 'e']) {
            text.parse().ok().filter(|value: &f64| value.is_finite()).map(Term::Real)
        } else {
            text.parse().ok().map(Term::Int)
        };

        number.ok_or_else(|| self.syntax_error(node, "this number does not fit in 64 bits"))
    }

    fn syntax_error(&mut self, node: &SyntaxNode<'_>, message: &str) -> Failed {
        self.report.error(Diagnostic::new(SYNTAX, message).at(&self.span(node)))
    }

    /// The statements between the braces of `owner`, if it has any.
    pub(super) fn code(&mut self, owner: &SyntaxNode<'_>) -> Outcome<Vec<Expr>> {
        children(owner, Rule::code).next().map_or(Ok(Vec::new()), |code| self.statements(&code))
    }

    fn statements(&mut self, node: &SyntaxNode<'_>) -> Outcome<Vec<Expr>> {
        children(node, Rule::expression).map(|statement| self.expression(&statement)).collect()
    }

    /// A value with the messages after it, and the assignments before it.
    fn expression(&mut self, node: &SyntaxNode<'_>) -> Outcome<Expr> {
        let depth = self.depth;

        // Each assignment is two parts: its variable and its `:=`.
        let parts: Vec<_> = parts(node).collect();
        let (assignments, chain) = parts.split_at(2 * children(node, Rule::assign).count());
        let variables = assignments.iter().step_by(2);
        for variable in variables.clone() {
            self.descend(variable)?;
        }

        let mut value = self.chain(&chain[0], &chain[1..])?;
        for variable in variables.rev() {
            value = Expr::Assign { variable: self.name(variable), value: Box::new(value) };
        }

        self.depth = depth;
        Ok(value)
    }

    /// Sends each message to the result of the one before, or after a `;` to its receiver.
    fn chain(&mut self, receiver: &SyntaxNode<'_>, messages: &[SyntaxNode<'_>]) -> Outcome<Expr> {
        let mut value = self.primary(receiver)?;
        for (at, part) in messages.iter().enumerate() {
            if part.as_rule() != Rule::cascade {
                self.descend(part)?;
                let MessageSend { selector, arguments } = self.message(part)?;
                value = value.send(selector, arguments);
                continue;
            }

            // A receiver in brackets may be a send, but a `;` does not reach into it.
            match &mut value {
                Expr::Send { messages: cascade, .. } if at > 0 => {
                    for message in part.clone().into_inner() {
                        cascade.push(self.message(&message)?);
                    }
                }
                _ => return Err(self.syntax_error(part, "a `;` must follow a message")),
            }
        }
        Ok(value)
    }

    fn primary(&mut self, node: &SyntaxNode<'_>) -> Outcome<Expr> {
        self.descend(node)?;
        let value = match node.as_rule() {
            Rule::expression => self.expression(node),
            Rule::block => self.block(node),
            _ => self.term(node).map(Expr::Term),
        };
        self.depth -= 1;
        value
    }

    fn block(&mut self, node: &SyntaxNode<'_>) -> Outcome<Expr> {
        // Names that no colon precedes declare temporaries, which need no declaring.
        let is_parameter = |name: &SyntaxNode<'_>| {
            self.source.text[..name.as_span().start()].trim_end().ends_with(':')
        };
        let names = children(node, Rule::name).filter(is_parameter);
        let parameters = names.map(|name| self.name(&name)).collect();
        Ok(Expr::Block { parameters, body: self.statements(node)? })
    }

    fn message(&mut self, node: &SyntaxNode<'_>) -> Outcome<MessageSend> {
        let arguments = match node.as_rule() {
            Rule::binary => vec![self.expression(&child(node, Rule::operand))?],
            _ => children(node, Rule::argument)
                .map(|argument| self.expression(&argument))
                .collect::<Outcome<_>>()?,
        };

        // A unary message has no keywords and no operator: it is its own selector.
        let selector = self.selector(node).unwrap_or_else(|| self.name(node));
        Ok(MessageSend { selector, arguments })
    }
}
