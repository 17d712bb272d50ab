//! The section of an atomic instance: its arguments, spelled as its class reads them.

use super::classes::{Implementation, ModelClass};
use crate::diagnostic::codes::cdpp::COARSE_TIME;
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::{Code, Remarks};
use crate::model::cdpp::legal;
use crate::model::cdpp::project::{ParameterClause, SectionBody};
use crate::program::{Parameter, Program, Type, Value};
use crate::runtime::traces::cdpp::clock;
use crate::runtime::values::data::Real;
use crate::simulate::Instance;
use crate::transform::cdpp::stock::{self, GRAPH_SOURCE, Spelling, UNREAD};

/// The key that holds the start of a generated atomic's random stream.
pub(super) const SEED: &str = "random_seed";

pub(super) const ROUNDED: &str =
    "CD++ counts milliseconds, and times that may be finer are rounded in";

/// How many numbers of a generated atomic's parameter go under one key.
const NUMBERS_A_KEY: usize = 32;

/// CD++'s infinity, in seconds.
const NEVER: f64 = 32_768.0 * 3600.0 - 0.001;

/// The section of `instance`, unless it would be empty.
pub(super) fn section(
    program: &Program,
    instance: &Instance,
    class: &ModelClass,
    remarks: &mut Remarks,
) -> Option<SectionBody> {
    let mut section =
        AtomicSection { program, instance, remarks, parameters: Vec::new(), unread: Vec::new() };

    let declared = program.components[instance.component].parameters.iter().zip(&class.keys);
    for ((parameter, key), value) in declared.zip(&instance.arguments) {
        match class.implementation {
            Implementation::Stock if key == UNREAD => section.add_unread(value.text()),
            Implementation::Stock => section.add_stock(&class.name, key, parameter, value),
            Implementation::Own => section.add_words(key, &parameter.ty, value),
            _ => section.add_numbers(key, &parameter.ty, value),
        }
    }

    match &class.implementation {
        Implementation::Graph(file) => section.add(GRAPH_SOURCE, file.path.clone()),
        Implementation::Generated => section.add(SEED, instance.seed.to_string()),
        _ => {}
    }

    let AtomicSection { parameters, unread, .. } = section;
    let is_empty = parameters.is_empty() && unread.is_empty();
    (!is_empty).then_some(SectionBody::Atomic { parameters, unread })
}

pub(super) fn is_whole_milliseconds(seconds: f64) -> bool {
    !seconds.is_finite() || (seconds * 1000.0).round() / 1000.0 == seconds
}

struct AtomicSection<'a> {
    program: &'a Program,
    instance: &'a Instance,
    remarks: &'a mut Remarks,
    parameters: Vec<ParameterClause>,
    unread: Vec<String>,
}

impl AtomicSection<'_> {
    fn add(&mut self, key: &str, word: String) {
        self.parameters.push(ParameterClause { key: key.to_owned(), words: vec![word] });
    }

    fn remark(&mut self, code: Code, cause: &str) {
        let origin = self.program.components[self.instance.component].origin;
        self.remarks.add(code, cause, &self.instance.name, &self.program.origins[origin]);
    }

    fn add_unread(&mut self, text: &str) {
        self.unread.extend(text.lines().map(|line| line.trim_end().to_owned()));
    }

    /// A parameter of a stock class, unless CD++ has no key for it or can do without.
    fn add_stock(&mut self, class: &str, key: &str, parameter: &Parameter, value: &Value) {
        let Some(&(_, spelling)) = stock::keys(class).iter().find(|(known, _)| *known == key)
        else {
            return;
        };
        if spelling == Spelling::Time && !is_whole_milliseconds(value.real()) {
            self.remark(COARSE_TIME, ROUNDED);
        }

        let required = stock::required(class, stock::distribution(&self.instance.arguments));
        let is_required = key == stock::INPUT_PLACES || required.unwrap_or(&[]).contains(&key);
        if !is_required && parameter.default.as_ref() == Some(value) {
            return;
        }

        let word = match spelling {
            Spelling::Time => clock(value.real().min(NEVER)),
            _ => self.program.encode(&parameter.ty, value).to_string(),
        };
        self.add(key, word);
    }

    /// A parameter of the user's own class, as text.
    fn add_words(&mut self, key: &str, ty: &Type, value: &Value) {
        let text = self.program.encode(ty, value).to_string();

        let mut words = Vec::new();
        for word in text.split_whitespace() {
            // These would start a comment, a directive or a section.
            if word.contains(['%', '#']) || word.starts_with('[') {
                self.remark(RENAMED, "values that CD++ cannot spell are changed in");
                words.push(legal(word));
            } else {
                words.push(word.to_owned());
            }
        }

        if !words.is_empty() {
            self.parameters.push(ParameterClause { key: key.to_owned(), words });
        }
    }

    /// A parameter of a class that we generate, as numbers.
    fn add_numbers(&mut self, key: &str, ty: &Type, value: &Value) {
        let mut numbers = Vec::new();
        flatten(self.program, ty, value, &mut numbers);

        // CD++ hands over only the first word of a key, so a long value goes on under new keys.
        for (at, chunk) in numbers.chunks(NUMBERS_A_KEY).enumerate() {
            match at {
                0 => self.add(key, chunk.join(",")),
                _ => self.add(&format!("{key}.{at}"), chunk.join(",")),
            }
        }
    }
}

/// Adds a value as the numbers that `get` in `devsmith_cdpp.h` reads back.
fn flatten(program: &Program, ty: &Type, value: &Value, numbers: &mut Vec<String>) {
    match (ty, value) {
        (Type::Record(id), _) => {
            for (field, value) in program.records[*id].fields.iter().zip(value.items()) {
                flatten(program, &field.ty, value, numbers);
            }
        }
        (Type::List(ty), _) => {
            numbers.push(value.items().len().to_string());
            for item in value.items() {
                flatten(program, ty, item, numbers);
            }
        }
        (_, Value::String(text)) => {
            numbers.push(text.len().to_string());
            numbers.extend(text.bytes().map(|byte| byte.to_string()));
        }
        (_, Value::Bool(value)) => numbers.push(u8::from(*value).to_string()),
        (_, Value::Int(value)) => numbers.push(value.to_string()),
        (_, Value::Real(value)) => numbers.push(Real(*value).to_string()),
        (_, Value::Variant(at)) => numbers.push(at.to_string()),
        (_, Value::Unit | Value::Items(_)) => {}
    }
}
