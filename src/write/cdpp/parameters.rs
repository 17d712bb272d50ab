//! The section of an atomic instance.

use super::class::{Class, Origin, ROUNDED, SEED, is_whole_milliseconds};
use super::list;
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::cdpp::COARSE_TIME;
use crate::diagnostic::codes::general::RENAMED;
use crate::model::cdpp::legal;
use crate::program::{Program, Type, Value};
use crate::runtime::traces::cdpp::clock;
use crate::runtime::values::data::Real;
use crate::transform::cdpp::stock::{self, Spelling, UNREAD};
use crate::transform::cdpp::tree::Instance;

/// How many numbers of a generated atomic's parameter go under one key.
const NUMBERS_A_LINE: usize = 32;

pub(super) fn lines(
    program: &Program,
    instance: &Instance,
    class: &Class,
    remarks: &mut Remarks,
) -> Vec<String> {
    let component = &program.components[instance.component];
    let span = &program.origins[component.origin];
    let mut lines = Vec::new();
    let distribution =
        if let Some(Value::String(text)) = instance.arguments.first() { text } else { "" };
    for ((parameter, key), value) in
        component.parameters.iter().zip(&class.keys).zip(&instance.arguments)
    {
        let shown = || program.encode(&parameter.ty, value).to_string();
        match class.origin {
            Origin::Stock if key == UNREAD => {
                lines.extend(value.text().lines().map(|line| line.trim_end().to_owned()))
            }
            Origin::Stock => {
                let Some((_, spelling)) =
                    stock::keys(&class.name).into_iter().find(|(known, _)| known == key)
                else {
                    continue;
                };
                let is_required = key == "inputplaces"
                    || stock::required(&class.name, distribution)
                        .is_some_and(|keys| keys.contains(&key.as_str()));
                if spelling == Spelling::Time && !is_whole_milliseconds(value.real()) {
                    remarks.add(COARSE_TIME, ROUNDED, &instance.name, span);
                }
                if is_required || parameter.default.as_ref() != Some(value) {
                    lines.push(format!(
                        "{key} : {}",
                        if spelling == Spelling::Time {
                            clock(value.real().min(NEVER))
                        } else {
                            shown()
                        }
                    ));
                }
            }
            Origin::Own => {
                let is_safe = |word: &str| !word.contains(['%', '#']) && !word.starts_with('[');
                let text = shown();
                if !text.split_whitespace().all(is_safe) {
                    remarks.add(
                        RENAMED,
                        "values that CD++ cannot spell are changed in",
                        &instance.name,
                        span,
                    );
                }
                let words = text
                    .split_whitespace()
                    .map(|word| if is_safe(word) { word.to_owned() } else { legal(word) });
                lines.extend(list(key, &words.collect::<Vec<String>>()));
            }
            _ => {
                let mut flat = Vec::new();
                numbers(program, &parameter.ty, value, &mut flat);
                // CD++ hands over only the first word of a key.
                for (at, chunk) in flat.chunks(NUMBERS_A_LINE).enumerate() {
                    let suffix = if at == 0 { String::new() } else { format!(".{at}") };
                    lines.push(format!("{key}{suffix} : {}", chunk.join(",")));
                }
            }
        }
    }
    match &class.origin {
        Origin::Graph(file) => lines.push(format!("source : {file}")),
        Origin::Generated => lines.push(format!("{SEED} : {}", instance.seed)),
        _ => {}
    }
    lines
}

/// CD++'s infinity, in seconds.
const NEVER: f64 = 32_768.0 * 3600.0 - 0.001;

/// A value as the numbers that `get` in `devsmith_cdpp.h` reads back.
fn numbers(program: &Program, ty: &Type, value: &Value, out: &mut Vec<String>) {
    match (ty, value) {
        (Type::Record(id), _) => {
            let fields = program.records[*id].fields.iter().zip(value.items());
            fields.for_each(|(field, value)| numbers(program, &field.ty, value, out));
        }
        (Type::List(ty), _) => {
            out.push(value.items().len().to_string());
            value.items().iter().for_each(|item| numbers(program, ty, item, out));
        }
        (_, Value::String(text)) => {
            out.push(text.len().to_string());
            out.extend(text.bytes().map(|byte| byte.to_string()));
        }
        (_, Value::Bool(value)) => out.push(u8::from(*value).to_string()),
        (_, Value::Int(value)) => out.push(value.to_string()),
        (_, Value::Real(value)) => out.push(Real(*value).to_string()),
        (_, Value::Variant(at)) => out.push(at.to_string()),
        (_, Value::Unit | Value::Items(_)) => {}
    }
}
