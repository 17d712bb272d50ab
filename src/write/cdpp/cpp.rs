//! The C++ files that go with a `.ma`: the variables of their templates.

use serde::Serialize;

use super::code::{CppPrinter, function_name, numbered, quoted, type_name};
use crate::diagnostic::{Outcome, Report};
use crate::model::cdpp::project::CppClass;
use crate::program::{AfterRule, Body, Expr, OnRule, Program, Slot, Type};
use crate::write::File;
use crate::write::template::Template;

const RUNTIME: &str = include_str!("../../../templates/cdpp/devsmith_cdpp.h");

#[derive(Serialize)]
struct TranslationUnit<'a> {
    stem: &'a str,
    enums: Vec<TypeView>,
    records: Vec<TypeView>,
    functions: Vec<FunctionView>,
    atomics: Vec<AtomicView>,
    outlines: Vec<AtomicView>,
}

#[derive(Serialize)]
struct TypeView {
    name: String,
    members: Vec<MemberView>,
}

/// A variant, a field or a parameter.
#[derive(Serialize)]
struct MemberView {
    name: String,
    ty: String,
    /// The literal of what it is called outside C++.
    label: String,
}

#[derive(Serialize)]
struct FunctionView {
    signature: String,
    body: String,
}

#[derive(Default, Serialize)]
struct AtomicView {
    class: String,
    collision: String,
    parameters: Vec<MemberView>,
    ports: Vec<PortView>,
    state: Vec<StateView>,
    /// The ports that have a rule which reads `remaining`.
    looks_ahead: Vec<usize>,
    on: Vec<RuleView>,
    after: Vec<RuleView>,
}

#[derive(Serialize)]
struct PortView {
    label: String,
    is_input: bool,
    size: Option<String>,
}

#[derive(Serialize)]
struct StateView {
    declaration: String,
    name: String,
    initial: String,
}

#[derive(Default, Serialize)]
struct RuleView {
    /// What selects an `on` rule, or the time advance of an `after` rule.
    head: String,
    bindings: Vec<String>,
    guard: String,
    body: String,
    resume: bool,
}

pub(super) fn files(
    stem: &str,
    classes: &[CppClass],
    program: &Program,
    report: &mut Report,
) -> Outcome<Vec<File>> {
    let views = |is_outline: bool| {
        let chosen = classes.iter().filter(|class| class.is_outline == is_outline);
        chosen.map(|class| atomic(program, class)).collect()
    };
    let unit = TranslationUnit {
        stem,
        enums: (0..program.enums.len()).map(|id| enumeration(program, id)).collect(),
        records: (0..program.records.len()).map(|id| record(program, id)).collect(),
        functions: (0..program.functions.len()).map(|id| function(program, id)).collect(),
        atomics: views(false),
        outlines: views(true),
    };

    let atomics = Template("cdpp/atomics.cpp.j2").render(&unit, report)?;
    let mut files = vec![
        File::new(format!("{stem}_atomics.cpp"), atomics),
        File::new("devsmith_cdpp.h", RUNTIME.to_owned()),
    ];
    for outline in &unit.outlines {
        let text = Template("cdpp/extern.h.j2").render(outline, report)?;
        files.push(File::new(format!("{}_extern.h", outline.class), text).for_editing());
    }
    Ok(files)
}

fn member(program: &Program, position: usize, name: &str, ty: &Type) -> MemberView {
    MemberView { name: numbered(name, position), ty: type_name(program, ty), label: quoted(name) }
}

fn enumeration(program: &Program, id: usize) -> TypeView {
    let variants = program.enums[id].variants.iter().enumerate();
    TypeView {
        name: type_name(program, &Type::Enum(id)),
        members: variants.map(|(at, name)| member(program, at, name, &Type::Unit)).collect(),
    }
}

fn record(program: &Program, id: usize) -> TypeView {
    let fields = program.records[id].fields.iter().enumerate();
    TypeView {
        name: type_name(program, &Type::Record(id)),
        members: fields.map(|(at, field)| member(program, at, &field.name, &field.ty)).collect(),
    }
}

fn function(program: &Program, id: usize) -> FunctionView {
    let function = &program.functions[id];
    let cpp = CppPrinter { program, variables: &function.variables };

    let result = type_name(program, &function.result);
    let parameters: Vec<_> =
        (0..function.parameters.len()).map(|slot| cpp.declaration(slot)).collect();
    let signature = format!("{result} {}({})", function_name(program, id), parameters.join(", "));
    FunctionView { signature, body: cpp.block(&function.body, 1) }
}

fn atomic(program: &Program, class: &CppClass) -> AtomicView {
    let component = &program.components[class.component];
    let cpp = CppPrinter { program, variables: &component.variables };

    let parameters = class.keys.iter().enumerate().map(|(slot, key)| MemberView {
        name: cpp.variable(slot),
        ty: type_name(program, &component.parameters[slot].ty),
        label: quoted(key),
    });
    let ports = component.ports.iter().zip(&class.ports).map(|(port, name)| PortView {
        label: quoted(name),
        is_input: port.is_input,
        size: port.size.as_ref().map(|size| cpp.expr(size)),
    });
    let interface = AtomicView {
        class: class.name.to_string(),
        parameters: parameters.collect(),
        ports: ports.collect(),
        ..AtomicView::default()
    };

    let Body::Atomic(rules) = &component.body else { return interface };
    AtomicView {
        // The variants of `Collision` have the same names in `devsmith_cdpp.h`.
        collision: format!("{:?}", rules.collision),
        state: rules.state.iter().map(|(slot, initial)| state(&cpp, *slot, initial)).collect(),
        looks_ahead: rules.looks_ahead.clone(),
        on: rules.on.iter().map(|rule| on_rule(&cpp, rule)).collect(),
        after: rules.after.iter().map(|rule| after_rule(&cpp, rule)).collect(),
        ..interface
    }
}

fn state(cpp: &CppPrinter<'_>, slot: Slot, initial: &Expr) -> StateView {
    StateView {
        declaration: cpp.declaration(slot),
        name: cpp.variable(slot),
        initial: cpp.expr(initial),
    }
}

fn on_rule(cpp: &CppPrinter<'_>, rule: &OnRule) -> RuleView {
    let mut head = format!("input.port == {}", rule.port);
    if rule.is_confluent {
        head += " && timer.collided";
    }

    let mut bindings = Vec::new();
    if let Some(slot) = rule.index {
        bindings.push(format!("{} = input.index;", cpp.declaration(slot)));
    }
    if let Some(slot) = rule.value {
        let ty = type_name(cpp.program, &cpp.variables[slot].ty);
        bindings.push(format!("{} = input.as<{ty}>();", cpp.declaration(slot)));
    }

    let guard = guard(cpp, rule.guard.as_ref());
    RuleView { head, bindings, guard, body: cpp.block(&rule.body, 4), resume: rule.resume }
}

fn after_rule(cpp: &CppPrinter<'_>, rule: &AfterRule) -> RuleView {
    let time = cpp.expr(&rule.time);
    RuleView {
        head: if rule.is_date { format!("wait_until({time}, now)") } else { time },
        guard: guard(cpp, rule.guard.as_ref()),
        body: cpp.block(&rule.body, 3),
        ..RuleView::default()
    }
}

fn guard(cpp: &CppPrinter<'_>, guard: Option<&Expr>) -> String {
    guard.map_or("true".to_owned(), |guard| cpp.expr(guard))
}
