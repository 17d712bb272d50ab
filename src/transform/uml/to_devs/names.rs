//! Names for what the pass makes up, and the names that those must keep clear of.

use std::collections::HashSet;

use crate::model::Name;
use crate::model::uml::{Class, Event, Guard, Model, Opaque};
use crate::model::unique::Namespace;
use crate::model::visit::Visitor;
use crate::transform::uml::uses::Uses;

/// The variants of the model's enumerations that its code mentions.
pub(super) fn mentioned_variants(model: &Model) -> HashSet<String> {
    let mut uses = Uses::default();
    for function in &model.functions {
        uses.visit_block(&function.body);
    }
    for class in &model.classes {
        add_uses(class, &mut uses);
    }
    variants(model).filter(|name| uses.mentioned.contains(*name)).map(str::to_owned).collect()
}

/// The names that a variable made up for `class` must not have.
pub(super) fn variable_names(class: &Class, model: &Model) -> Namespace {
    let mut uses = Uses::default();
    add_uses(class, &mut uses);
    let in_code = uses.mentioned.iter().chain(&uses.declared).map(String::as_str);
    let built_in = ["now", "elapsed", "inf", "pi", "index", "value"];

    let mut names = class.variable_namespace();
    for name in variants(model).chain(in_code).chain(built_in) {
        names.reserve(name);
    }
    names
}

fn variants(model: &Model) -> impl Iterator<Item = &str> {
    model.enumerations.iter().flat_map(|known| &known.variants).map(Name::as_str)
}

/// Adds what the `devs` code of a class does with names.
fn add_uses(class: &Class, uses: &mut Uses) {
    uses.walk_variables(&class.attributes);
    let Some(machine) = &class.machine else { return };

    let of_states = machine.vertices.iter().flat_map(|state| state.entry.iter().chain(&state.exit));
    let of_transitions = machine.transitions.iter().flat_map(|transition| &transition.effect);
    for effect in of_states.chain(of_transitions) {
        if let Opaque::Devs(block) = effect {
            uses.visit_block(block);
        }
    }

    for transition in &machine.transitions {
        if let Guard::When(Opaque::Devs(guard)) = &transition.guard {
            uses.visit_expr(guard);
        }
        for event in &transition.triggers {
            if let Event::Time { when: Opaque::Devs(when), .. } = event {
                uses.visit_expr(when);
            }
        }
    }
}

/// A text as a name that needs no quoting: its words, with operators spelled out.
pub(super) fn identifier(text: &str) -> String {
    // An operator comes before those that are part of it.
    const OPERATORS: [(&str, &str); 10] = [
        ("->", " "),
        ("==", " eq "),
        ("!=", " ne "),
        ("<=", " le "),
        (">=", " ge "),
        ("<", " lt "),
        (">", " gt "),
        ("&&", " and "),
        ("||", " or "),
        ("!", " not "),
    ];
    let mut text = text.to_owned();
    for (operator, word) in OPERATORS {
        text = text.replace(operator, word);
    }

    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    match name.chars().next() {
        None => "unnamed".to_owned(),
        Some(first) if first.is_numeric() => format!("_{name}"),
        Some(_) => name,
    }
}
