//! Character and entity references. No file is opened, and expansion is bounded.

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use quick_xml::escape::resolve_xml_entity;

use super::lexical::{ill_formed, is_legal, is_plain_name, syntax};
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::{Diagnostic, Limit};

const MOST_NESTING: usize = 16;

/// The entities that a document declares.
///
/// Each is known by its reference as written, such as `&name;` or `%name;`, which keeps general and
/// parameter entities apart.
pub(super) struct Entities {
    /// The replacement text of each, or `None` if it names a file.
    declared: HashMap<String, Option<Rc<str>>>,
    /// Those being expanded, the outermost first.
    open: Vec<String>,
    /// The bytes that the DTD has added to the document, and the most that it may add.
    spent: usize,
    budget: usize,
    /// XML 1.1 lets a reference stand for a control character.
    pub allows_controls: bool,
}

impl Entities {
    pub fn new(budget: usize) -> Self {
        Self {
            declared: HashMap::new(),
            open: Vec::new(),
            spent: 0,
            budget,
            allows_controls: false,
        }
    }

    /// Declares an entity with a literal value, or with none if it names a file.
    pub fn declare(&mut self, reference: String, literal: Option<&str>) -> Result<(), Diagnostic> {
        let text = literal.map(|literal| self.replacement_text(literal)).transpose()?;
        // The first declaration of a name is the one that binds.
        self.declared.entry(reference).or_insert(text);
        Ok(())
    }

    /// Character references are replaced when an entity is declared, and entities when it is used.
    fn replacement_text(&self, literal: &str) -> Result<Rc<str>, Diagnostic> {
        if literal.contains('%') {
            let cause = "the value of an entity holds `%`";
            return Err(ill_formed(cause).help("write it as `&#37;`"));
        }

        let mut text = String::new();
        let mut rest = literal;
        while let Some((before, reference, after)) = split_at_reference(rest)? {
            text.push_str(before);
            match self.character(reference)? {
                Some(c) if reference.starts_with("&#") => text.push(c),
                _ => text.push_str(reference),
            }
            rest = after;
        }
        text.push_str(rest);
        Ok(text.into())
    }

    /// The character that a reference stands for, or `None` if it names an entity of the document.
    pub fn character(&self, reference: &str) -> Result<Option<char>, Diagnostic> {
        let name = &reference[1..reference.len() - 1];
        let Some(number) = name.strip_prefix('#') else {
            if !is_plain_name(name) {
                return Err(stray_ampersand());
            }
            return Ok(resolve_xml_entity(name).and_then(|text| text.chars().next()));
        };

        let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |hex| (hex, 16));
        let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'));
        match code.and_then(char::from_u32) {
            Some(c) if is_legal(c) => Ok(Some(c)),
            Some(c @ '\u{1}'..' ') if self.allows_controls => Ok(Some(c)),
            _ => Err(syntax(format!("`{reference}` stands for no character that XML allows"))),
        }
    }

    /// Gives the replacement text of an entity, which counts as open until [`Self::leave`].
    pub fn enter(&mut self, reference: &str) -> Result<Rc<str>, Diagnostic> {
        let text = match self.declared.get(reference) {
            Some(Some(text)) => Rc::clone(text),
            Some(None) => {
                return Err(syntax(format!("`{reference}` names a file, which is never opened")));
            }
            None => return Err(ill_formed(&format!("the entity `{reference}` is not declared"))),
        };

        if self.open.iter().any(|open| open == reference) {
            return Err(ill_formed(&format!("the entity `{reference}` refers to itself")));
        }
        if self.open.len() == MOST_NESTING {
            let message = format!("entities nest more than {MOST_NESTING} deep");
            return Err(Diagnostic::new(LIMIT, message));
        }

        self.spend(text.len())?;
        self.open.push(reference.to_owned());
        Ok(text)
    }

    pub fn leave(&mut self) {
        self.open.pop();
    }

    /// The reference to the entity that is being expanded.
    pub fn innermost(&self) -> Option<&str> {
        self.open.last().map(String::as_str)
    }

    /// Counts bytes that the DTD adds to the document.
    pub fn spend(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.spent += bytes;
        if self.spent <= self.budget {
            return Ok(());
        }
        let message = format!("entities expand to more than {} bytes", self.budget);
        Err(Diagnostic::new(LIMIT, message).help(Limit::Expansion.hint()))
    }

    /// The value of an attribute: references are replaced, and tabs and line ends become spaces.
    #[inline]
    pub fn attribute_value<'t>(&mut self, written: &'t str) -> Result<Cow<'t, str>, Diagnostic> {
        if !written.bytes().any(|byte| matches!(byte, b'&' | b'<' | ..b' ')) {
            return Ok(Cow::Borrowed(written));
        }
        let mut value = String::new();
        self.normalise(written, &mut value)?;
        Ok(Cow::Owned(value))
    }

    fn normalise(&mut self, written: &str, value: &mut String) -> Result<(), Diagnostic> {
        if written.contains('<') {
            let hint = "write it as `&lt;`, or look for a missing quote";
            return Err(ill_formed("the value of an attribute holds `<`").help(hint));
        }

        // White space that is written as a character reference stays what it is.
        let spaced = |c: char| if matches!(c, '\t' | '\n' | '\r') { ' ' } else { c };
        let mut rest = written;
        while let Some((before, reference, after)) = split_at_reference(rest)? {
            value.extend(before.chars().map(spaced));
            if let Some(c) = self.character(reference)? {
                value.push(c);
            } else {
                let text = self.enter(reference)?;
                self.normalise(&text, value)?;
                self.leave();
            }
            rest = after;
        }
        value.extend(rest.chars().map(spaced));
        Ok(())
    }
}

/// The text before the first reference, the reference from `&` to `;`, and the text after it.
fn split_at_reference(text: &str) -> Result<Option<(&str, &str, &str)>, Diagnostic> {
    let Some(start) = text.find('&') else { return Ok(None) };
    let (before, rest) = text.split_at(start);
    let end = rest.find(';').ok_or_else(stray_ampersand)?;
    let (reference, after) = rest.split_at(end + 1);
    Ok(Some((before, reference, after)))
}

fn stray_ampersand() -> Diagnostic {
    syntax("this `&` starts no reference").help("write it as `&amp;`")
}
