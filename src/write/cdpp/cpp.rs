//! The C++ files that go with a `.ma`.

use indexmap::IndexMap;
use serde::Serialize;

use super::class::{Class, Origin};
use super::code::{Code, function_name, numbered, quoted, type_name};
use crate::diagnostic::{Outcome, Report};
use crate::program::{Body, Component, Expr, OnRule, Program, Type};
use crate::write::File;
use crate::write::template::Template;

const RUNTIME: &str = include_str!("../../../templates/cdpp/devsmith_cdpp.h");

#[derive(Serialize)]
struct Unit<'a> {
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
    members: Vec<Named>,
}

/// A variant, a field or a parameter.
#[derive(Serialize)]
struct Named {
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
    parameters: Vec<Named>,
    ports: Vec<PortView>,
    state: Vec<StateView>,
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
    /// What selects an `on` rule, or the time of an `after` rule.
    head: String,
    bindings: Vec<String>,
    guard: String,
    body: String,
    resume: bool,
}

pub(super) fn files(
    program: &Program,
    classes: &IndexMap<usize, Class>,
    stem: &str,
    report: &mut Report,
) -> Outcome<Vec<File>> {
    let views = |origin: Origin| {
        let chosen = classes.iter().filter(|(_, class)| class.origin == origin);
        chosen.map(|(&id, class)| atomic(program, &program.components[id], class)).collect()
    };
    let named = |at: usize, name: &str, ty: &Type| Named {
        name: numbered(name, at),
        ty: type_name(program, ty),
        label: quoted(name),
    };
    let enums = program.enums.iter().enumerate().map(|(id, item)| TypeView {
        name: type_name(program, &Type::Enum(id)),
        members: item
            .variants
            .iter()
            .enumerate()
            .map(|(at, variant)| named(at, variant, &Type::Unit))
            .collect(),
    });
    let records = program.records.iter().enumerate().map(|(id, item)| TypeView {
        name: type_name(program, &Type::Record(id)),
        members: item
            .fields
            .iter()
            .enumerate()
            .map(|(at, field)| named(at, &field.name, &field.ty))
            .collect(),
    });
    let unit = Unit {
        stem,
        enums: enums.collect(),
        records: records.collect(),
        functions: (0..program.functions.len()).map(|id| function(program, id)).collect(),
        atomics: views(Origin::Generated),
        outlines: views(Origin::Outline),
    };
    let mut files = vec![
        File::new(
            format!("{stem}_atomics.cpp"),
            Template("cdpp/atomics.cpp.j2").render(&unit, report)?,
        ),
        File::new("devsmith_cdpp.h", RUNTIME.to_owned()),
    ];
    for outline in &unit.outlines {
        let text = Template("cdpp/extern.h.j2").render(outline, report)?;
        files.push(File::new(format!("{}_extern.h", outline.class), text).for_editing());
    }
    Ok(files)
}

fn function(program: &Program, id: usize) -> FunctionView {
    let function = &program.functions[id];
    let code = Code { program, variables: &function.variables };
    let parameters: Vec<String> =
        (0..function.parameters.len()).map(|slot| code.declaration(slot)).collect();
    FunctionView {
        signature: format!(
            "{} {}({})",
            type_name(program, &function.result),
            function_name(program, id),
            parameters.join(", ")
        ),
        body: code.block(&function.body, 1),
    }
}

fn atomic(program: &Program, component: &Component, class: &Class) -> AtomicView {
    let code = Code { program, variables: &component.variables };
    let parameters =
        component.parameters.iter().zip(&class.keys).enumerate().map(|(slot, (parameter, key))| {
            Named {
                name: code.variable(slot),
                ty: type_name(program, &parameter.ty),
                label: quoted(key),
            }
        });
    let ports = component.ports.iter().zip(&class.ports).map(|(port, name)| PortView {
        label: quoted(name),
        is_input: port.is_input,
        size: port.size.as_ref().map(|size| code.expr(size)),
    });
    let mut view = AtomicView {
        class: class.name.clone(),
        parameters: parameters.collect(),
        ports: ports.collect(),
        ..AtomicView::default()
    };
    let Body::Atomic(rules) = &component.body else { return view };
    let guard =
        |guard: &Option<Expr>| guard.as_ref().map_or("true".to_owned(), |guard| code.expr(guard));
    let on = |rule: &OnRule| {
        let index = rule.index.map(|slot| format!("{} = input.index;", code.declaration(slot)));
        let value = rule.value.map(|slot| {
            format!(
                "{} = input.as<{}>();",
                code.declaration(slot),
                type_name(program, &component.variables[slot].ty)
            )
        });
        RuleView {
            head: format!(
                "input.port == {}{}",
                rule.port,
                if rule.is_confluent { " && timer.collided" } else { "" }
            ),
            bindings: index.into_iter().chain(value).collect(),
            guard: guard(&rule.guard),
            body: code.block(&rule.body, 4),
            resume: rule.resume,
        }
    };
    view.collision = format!("{:?}", rules.collision);
    view.on = rules.on.iter().map(on).collect();
    view.state.extend(rules.state.iter().map(|(slot, initial)| StateView {
        declaration: code.declaration(*slot),
        name: code.variable(*slot),
        initial: code.expr(initial),
    }));
    view.after.extend(rules.after.iter().map(|rule| RuleView {
        head: code.expr(&rule.time),
        guard: guard(&rule.guard),
        body: code.block(&rule.body, 3),
        ..RuleView::default()
    }));
    view
}
