//! The state and the rules of an atomic model.

use super::expr::{expr, name, optional};
use super::stmt::block;
use super::variables;
use crate::model::devs::{Atomic, Confluent, OnRule};
use crate::write::lines::Lines;

pub(super) fn body(Atomic { state, on, after, confluent, .. }: &Atomic, out: &mut Lines) {
    variables(state, "state ", "", out);
    on_rules(on, out);

    for rule in after {
        let guard = optional(" when ", rule.guard.as_ref(), expr, "");
        let word = if rule.is_date { "at" } else { "after" };
        out.gap();
        out.doc(rule.doc.as_deref());
        out.open(format_args!("{word} {}{guard} {{", expr(&rule.time)));
        block(&rule.body, out);
        out.close("}");
    }

    out.gap();
    match confluent {
        Confluent::InternalFirst => {}
        Confluent::ExternalFirst => out.line("confluent external first"),
        Confluent::Rules(rules) => {
            out.open("confluent {");
            on_rules(rules, out);
            out.close("}");
        }
    }
}

fn on_rules(rules: &[OnRule], out: &mut Lines) {
    for rule in rules {
        let index = optional("[", rule.index.as_ref(), name, "]");
        let value = optional("(", rule.value.as_ref(), name, ")");
        let guard = optional(" when ", rule.guard.as_ref(), expr, "");

        out.gap();
        out.doc(rule.doc.as_deref());
        out.open(format_args!("on {}{index}{value}{guard} {{", name(&rule.port)));
        block(&rule.body, out);
        if rule.resume {
            out.line("resume;");
        }
        out.close("}");
    }
}
