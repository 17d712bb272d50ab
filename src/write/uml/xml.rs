//! Indented XMI, with ids made from names.

use std::fmt::Write;

use crate::model::unique::Namespace;
use crate::write::xml::is_xml_char;

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

#[derive(Default)]
pub(super) struct Xml {
    text: String,
    open: Vec<&'static str>,
    /// Whether the last start tag still lacks its `>`.
    is_in_tag: bool,
    /// The first name that held a character which XML cannot.
    pub unwritable: Option<String>,
}

impl Xml {
    /// Starts an element. Attributes with no value are left out.
    pub fn start(&mut self, tag: &'static str, attributes: Attributes<'_>) {
        self.new_line();
        self.text.extend(["<", tag]);
        self.attributes(attributes);
        self.open.push(tag);
        self.is_in_tag = true;
    }

    /// Starts the element of a UML metaclass.
    pub fn element(
        &mut self,
        tag: &'static str,
        metaclass: &str,
        id: &str,
        attributes: Attributes<'_>,
    ) {
        self.start(tag, &[("xmi:type", &format!("uml:{metaclass}")), ("xmi:id", id)]);
        self.attributes(attributes);
    }

    /// An element of a UML metaclass with nothing inside.
    pub fn leaf(
        &mut self,
        tag: &'static str,
        metaclass: &str,
        id: &str,
        attributes: Attributes<'_>,
    ) {
        self.element(tag, metaclass, id, attributes);
        self.end();
    }

    pub fn attributes(&mut self, attributes: Attributes<'_>) {
        for (name, value) in attributes.iter().filter(|(_, value)| !value.is_empty()) {
            if !value.chars().all(is_xml_char) {
                self.unwritable.get_or_insert_with(|| (*value).to_owned());
            }
            self.text.extend([" ", name, "=\""]);
            self.escape(value, true);
            self.text.push('"');
        }
    }

    pub fn text(&mut self, tag: &str, text: &str) {
        self.new_line();
        self.text.extend(["<", tag, ">"]);
        self.escape(text, false);
        self.text.extend(["</", tag, ">\n"]);
    }

    pub fn end(&mut self) {
        let tag = self.open.pop().unwrap_or_default();
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str("/>\n");
        } else {
            self.new_line();
            self.text.extend(["</", tag, ">\n"]);
        }
    }

    pub fn finish(self) -> String {
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", self.text)
    }

    fn new_line(&mut self) {
        if std::mem::take(&mut self.is_in_tag) {
            self.text.push_str(">\n");
        }
        self.text.extend(std::iter::repeat_n("  ", self.open.len()));
    }

    fn escape(&mut self, text: &str, is_attribute: bool) {
        for c in text.chars() {
            match c {
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '&' => self.text.push_str("&amp;"),
                '"' if is_attribute => self.text.push_str("&quot;"),
                '\t' | '\n' | '\r' if is_attribute || c == '\r' => {
                    self.text.push_str(&format!("&#{};", u32::from(c)))
                }
                _ => self.text.push(if is_xml_char(c) { c } else { char::REPLACEMENT_CHARACTER }),
            }
        }
    }
}

/// The id of an element of this sort and name. Different names give different ids, and nothing
/// else in the model has a say.
pub(super) fn id(owner: &str, sort: &str, name: &str) -> String {
    let mut id = if owner.is_empty() { format!("{sort}.") } else { format!("{owner}.{sort}.") };
    for c in name.chars() {
        if c.is_ascii_alphanumeric() || c == '_' {
            id.push(c);
        } else {
            let _ = write!(id, "-{:x}-", u32::from(c));
        }
    }
    id
}

/// Ids for the elements of one owner that can be alike, such as two transitions between two states.
#[derive(Default)]
pub(super) struct Ids(Namespace);

impl Ids {
    /// As [`Self::claim`], with a digest (FNV-1a) for the names: a large net has 100,000 connectors.
    pub fn claim_short(&mut self, owner: &str, sort: &str, words: &[&str]) -> String {
        let bytes =
            std::iter::once(&owner).chain(words).flat_map(|word| word.bytes().chain([0xff]));
        let digest = bytes.fold(0xcbf2_9ce4_8422_2325, |digest, byte| {
            (digest ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3)
        });
        self.0.claim(&format!("{sort}.{digest:016x}"))
    }

    pub fn claim(&mut self, owner: &str, sort: &str, words: &[&str]) -> String {
        let words: Vec<String> = words.iter().map(|word| id("", "", word)).collect();
        self.0.claim(&format!("{owner}.{sort}{}", words.concat()))
    }
}
