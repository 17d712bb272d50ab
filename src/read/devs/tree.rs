//! The parse tree without its punctuation, with spans, names and depth.

use std::iter::Peekable;
use std::sync::Arc;

use pest::iterators::{Pair, Pairs};

use super::Rule;
use crate::diagnostic::codes::general::{LIMIT, SYNTAX};
use crate::diagnostic::{Diagnostic, Limit, Source, Span};
use crate::model::Name;

/// The first fault in a definition ends the reading of that definition.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// The part of a source that was handed to the parser.
#[derive(Clone, Copy)]
pub(super) struct Excerpt<'a> {
    pub source: &'a Arc<Source>,
    pub offset: usize,
    /// The limit on nesting.
    pub deepest: usize,
}

/// A pair of pest that knows where in its source it stands.
#[derive(Clone)]
pub(super) struct SyntaxNode<'a> {
    pub pair: Pair<'a, Rule>,
    excerpt: Excerpt<'a>,
    /// How many levels of the IR will stand above what this node becomes, at most.
    depth: usize,
}

impl<'a> SyntaxNode<'a> {
    pub fn new(pair: Pair<'a, Rule>, excerpt: Excerpt<'a>) -> Self {
        Self { pair, excerpt, depth: 0 }
    }

    /// The node of another pair of the same text, at the same depth.
    pub fn with(&self, pair: Pair<'a, Rule>) -> Self {
        Self { pair, ..*self }
    }

    /// This node, `levels` further down. Later passes recurse, so the depth is bounded here.
    pub fn nested(&self, levels: usize) -> Parsed<Self> {
        let depth = self.depth + levels;
        let deepest = self.excerpt.deepest;
        if depth > deepest {
            let message = format!("blocks and operators are nested more than {deepest} deep here");
            let error = Diagnostic::new(LIMIT, message).at(&self.span());
            return Err(error.help(Limit::Nesting.hint()).into());
        }
        Ok(Self { depth, ..self.clone() })
    }

    pub fn rule(&self) -> Rule {
        self.pair.as_rule()
    }

    pub fn text(&self) -> &'a str {
        self.pair.as_str()
    }

    fn start(&self) -> usize {
        self.excerpt.offset + self.pair.as_span().start()
    }

    /// Without the blanks that pest takes in while it looks for an optional last part.
    pub fn span(&self) -> Span {
        self.excerpt.source.span(self.start()..self.start() + self.text().trim_end().len())
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(SYNTAX, message).at(&self.span())
    }

    pub fn children(&self) -> Children<'a> {
        Children { parent: self.clone(), pairs: self.pair.clone().into_inner().peekable() }
    }

    /// The one child of a node that only wraps it.
    pub fn inner(&self) -> SyntaxNode<'a> {
        self.children().required()
    }

    pub fn name(&self) -> Parsed<Name> {
        let text =
            if self.text().starts_with('`') { self.unquoted()? } else { self.text().to_owned() };
        Ok(Name::new(text, self.span()))
    }

    /// The text between the quotes or backticks of this node, with its escapes undone.
    pub fn unquoted(&self) -> Parsed<String> {
        let mut rest = &self.text()[1..self.text().len() - 1];
        let mut text = String::with_capacity(rest.len());
        while let Some((plain, escape)) = rest.split_once('\\') {
            let (c, after) = unescape(escape).ok_or_else(|| {
                self.error("this has an escape that the language lacks")
                    .help("the escapes are \\n \\r \\t \\\\ \\\" \\` and \\u{…}")
            })?;
            text.push_str(plain);
            text.push(c);
            rest = after;
        }
        Ok(text + rest)
    }

    /// The `///` lines right above a node that starts its line.
    pub fn doc(&self) -> Option<String> {
        let before = self.excerpt.source.text[..self.start()].trim_end_matches([' ', '\t']);
        let lines = before.strip_suffix('\n')?.rsplit('\n');

        // As in Rust, four slashes make a plain comment.
        let mut doc: Vec<_> = lines
            .map_while(|line| line.trim().strip_prefix("///").filter(|rest| !rest.starts_with('/')))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        doc.reverse();
        (!doc.is_empty()).then(|| doc.join("\n"))
    }
}

/// The character that an escape stands for, and the text after it. `text` follows the backslash.
fn unescape(text: &str) -> Option<(char, &str)> {
    if let Some(code) = text.strip_prefix("u{") {
        let (digits, rest) = code.split_once('}')?;
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, rest));
    }

    let c = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        same @ ('\\' | '"' | '`') => same,
        _ => return None,
    };
    Some((c, &text[1..]))
}

/// The children of a node that carry meaning, to be taken in the order of the grammar.
pub(super) struct Children<'a> {
    parent: SyntaxNode<'a>,
    pairs: Peekable<Pairs<'a, Rule>>,
}

impl<'a> Children<'a> {
    /// The next child, if it is of this rule.
    pub fn optional(&mut self, rule: Rule) -> Option<SyntaxNode<'a>> {
        self.skip_punctuation();
        self.pairs.next_if(|pair| pair.as_rule() == rule).map(|pair| self.parent.with(pair))
    }

    /// What `read` makes of the next child, if that is of this rule.
    pub fn read<T>(
        &mut self,
        rule: Rule,
        read: impl FnOnce(&SyntaxNode<'a>) -> Parsed<T>,
    ) -> Parsed<Option<T>> {
        self.optional(rule).as_ref().map(read).transpose()
    }

    /// The next child, which the grammar guarantees.
    pub fn required(&mut self) -> SyntaxNode<'a> {
        self.next().unwrap_or_else(|| unreachable!("{:?} lacks a child", self.parent.rule()))
    }

    pub fn name(&mut self) -> Parsed<Name> {
        self.required().name()
    }

    pub fn map_all<T>(self, mut read: impl FnMut(&SyntaxNode<'a>) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.map(|child| read(&child)).collect()
    }

    fn skip_punctuation(&mut self) {
        while self.pairs.next_if(|pair| is_punctuation(pair.as_rule())).is_some() {}
    }
}

impl<'a> Iterator for Children<'a> {
    type Item = SyntaxNode<'a>;

    fn next(&mut self) -> Option<SyntaxNode<'a>> {
        self.skip_punctuation();
        self.pairs.next().map(|pair| self.parent.with(pair))
    }
}

#[rustfmt::skip]
fn is_punctuation(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        open_brace | close_brace | open_paren | close_paren | open_bracket | close_bracket | arrow
            | colon | colons | comma | semicolon | dots | dot | equals | zero
            | kw_after | kw_annotation | kw_as | kw_assert | kw_atomic | kw_confluent | kw_coupled | kw_else
            | kw_emit | kw_enum | kw_extern | kw_final | kw_fn | kw_for | kw_if | kw_import | kw_in
            | kw_let | kw_main | kw_net | kw_on | kw_part | kw_place | kw_record | kw_resume
            | kw_return | kw_select | kw_semantics | kw_state | kw_transition | kw_when
    )
}
