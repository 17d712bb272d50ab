//! What the templates are given. Every string in it is Rust already.

use serde::Serialize;

use super::atomic::{AtomicView, Method};
use super::catalogue::{Catalogue, Members, comment};
use super::expr::Translator;
use super::names::{Case, Idents};
use super::tables::Table;
use crate::program::{Body, Parameter, Role, Stmt, StmtKind, Type, TypedPort, Variable};
use crate::write::lines::{Lines, commas};

/// A field, a parameter or a variant.
#[derive(Serialize)]
pub(super) struct Field {
    ident: String,
    /// The model's own name, as a string literal.
    name: String,
    doc: Vec<String>,
    ty: String,
    default: Option<String>,
}

impl Field {
    pub fn new(
        catalogue: &Catalogue<'_>,
        ident: &str,
        name: &str,
        doc: Option<&str>,
        ty: &Type,
    ) -> Self {
        Self {
            ident: ident.to_owned(),
            name: format!("{name:?}"),
            doc: comment(doc),
            ty: catalogue.ty(ty),
            default: None,
        }
    }

    /// A field of a public type, which always has a doc comment.
    fn public(
        catalogue: &Catalogue<'_>,
        ident: &str,
        Parameter { name, doc, ty, default }: &Parameter,
    ) -> Self {
        let default = default.as_ref().map(|value| catalogue.literal(ty, value));
        Self { default, doc: documented(doc, name), ..Self::new(catalogue, ident, name, None, ty) }
    }
}

fn documented(doc: &Option<String>, name: &str) -> Vec<String> {
    comment(Some(&doc.clone().unwrap_or_else(|| format!("The model's `{name}`."))))
}

/// An enum or a record.
#[derive(Serialize)]
pub(super) struct TypeView {
    ident: String,
    doc: Vec<String>,
    members: Vec<Field>,
    is_copy: bool,
    has_default: bool,
}

impl TypeView {
    pub fn of_enum(catalogue: &Catalogue<'_>, id: usize) -> Self {
        let (item, Members { name, members }) =
            (&catalogue.program.enums[id], &catalogue.enums[id]);
        let variant = |(ident, name): (&String, &String)| Field {
            doc: documented(&None, name),
            ..Field::new(catalogue, ident, name, None, &Type::Unit)
        };
        let members: Vec<Field> = members.iter().zip(&item.variants).map(variant).collect();
        Self {
            ident: name.clone(),
            doc: documented(&item.doc, &item.name),
            members,
            is_copy: true,
            has_default: false,
        }
    }

    pub fn of_record(catalogue: &Catalogue<'_>, id: usize) -> Self {
        let item = &catalogue.program.records[id];
        Self::of_fields(
            catalogue,
            &catalogue.records[id].name,
            documented(&item.doc, &item.name),
            &item.fields,
        )
    }

    pub fn of_fields(
        catalogue: &Catalogue<'_>,
        ident: &str,
        doc: Vec<String>,
        fields: &[Parameter],
    ) -> Self {
        let idents = Idents::all(Case::Snake, fields.iter().map(|field| field.name.as_str()));
        Self {
            ident: ident.to_owned(),
            doc,
            members: idents
                .iter()
                .zip(fields)
                .map(|(ident, field)| Field::public(catalogue, ident, field))
                .collect(),
            is_copy: fields.iter().all(|field| catalogue.is_copy(&field.ty)),
            has_default: fields.iter().all(|field| field.default.is_some()),
        }
    }
}

#[derive(Serialize)]
pub(super) struct FunctionView {
    ident: String,
    doc: Vec<String>,
    parameters: String,
    result: String,
    body: String,
    lints: &'static str,
}

/// The lints that are off for code translated from the model, whose style is its author's.
fn lints(variables: &[Variable]) -> &'static str {
    if variables.iter().any(|variable| variable.role == Role::Local && variable.is_changed) {
        "clippy::all, unused_assignments, unused_variables"
    } else {
        "clippy::all"
    }
}

impl FunctionView {
    pub fn new(catalogue: &Catalogue<'_>, id: usize) -> Self {
        let function = &catalogue.program.functions[id];
        let mut code = Translator::new(catalogue, &function.variables, 0);
        let parameter = |(slot, Parameter { ty, .. }): (usize, &Parameter)| {
            let is_borrowed = !catalogue.is_copy(ty);
            code.borrowed.extend(is_borrowed.then_some(slot));
            format!(
                "{}: {}{}",
                code.binding(slot),
                if is_borrowed { "&" } else { "" },
                catalogue.ty(ty)
            )
        };
        let parameters = commas(function.parameters.iter().enumerate().map(parameter));
        let mut body = Lines::at_depth(1);
        if let [first @ .., Stmt { kind: StmtKind::Return(result), .. }] = function.body.as_slice()
        {
            code.block(first, &mut body);
            body.line(format!("Ok({})", code.value(result)));
        } else {
            code.block(&function.body, &mut body);
        }
        let (ident, doc, result) = (
            catalogue.functions[id].clone(),
            comment(function.doc.as_deref()),
            catalogue.ty(&function.result),
        );
        Self {
            ident,
            doc,
            parameters,
            result,
            body: body.finish(),
            lints: lints(&function.variables),
        }
    }
}

/// The inputs or the outputs of a model, as an enum for the user's own code.
#[derive(Serialize)]
pub(super) struct PortEnum {
    ident: String,
    is_input: bool,
    variants: Vec<PortVariant>,
}

#[derive(Serialize)]
struct PortVariant {
    ident: String,
    doc: Vec<String>,
    id: usize,
    is_array: bool,
    /// None for a port with no value.
    ty: Option<String>,
    message: String,
}

impl PortEnum {
    pub fn new(catalogue: &Catalogue<'_>, ident: String, component: usize, is_input: bool) -> Self {
        let mut idents = Idents::new(Case::Camel, []);
        let variant = |(id, port): (usize, &TypedPort)| {
            let ty = catalogue.program.port_type(port);
            PortVariant {
                ident: idents.claim(&port.name),
                doc: documented(&port.doc, &port.name),
                id,
                is_array: port.size.is_some(),
                ty: (*ty != Type::Unit).then(|| catalogue.ty(ty)),
                message: catalogue.message(component, id),
            }
        };
        let ports = catalogue.program.components[component].ports.iter().enumerate();
        Self {
            ident,
            is_input,
            variants: ports.filter(|(_, port)| port.is_input == is_input).map(variant).collect(),
        }
    }
}

#[derive(Serialize)]
pub(super) struct ExternView {
    /// The trait that the user implements.
    behaviour: String,
    /// The method of `Externs` that makes one.
    factory: String,
    parameters: TypeView,
    inputs: PortEnum,
    outputs: PortEnum,
}

#[derive(Serialize)]
pub(super) struct ModelView {
    id: usize,
    ident: String,
    name: String,
    doc: Vec<String>,
    lints: &'static str,
    /// The constants of the ports that some code names, each with its number.
    pub ports: Vec<(String, usize)>,
    /// The parameters of `build` after `builder` and `site`.
    parameters: Vec<String>,
    parameter_idents: Vec<String>,
    sizes: String,
    atomic: Option<AtomicView>,
    coupled: Option<Method>,
    /// For an OOPN, the message types of its ports.
    oopn: Option<String>,
    #[serde(rename = "extern")]
    external: Option<ExternView>,
}

impl ModelView {
    /// `factories` holds the methods of `Externs`. A large coupled model adds to `tables`.
    pub fn new(
        catalogue: &Catalogue<'_>,
        id: usize,
        factories: &mut Idents,
        tables: &mut Vec<Table>,
    ) -> Self {
        let component = &catalogue.program.components[id];
        let mut code = Translator::new(catalogue, &component.variables, id);
        let (mut atomic, mut coupled, mut external, mut oopn) = (None, None, None, None);
        match &component.body {
            Body::Atomic(body) => atomic = Some(code.atomic(body)),
            Body::Coupled(body) => {
                coupled = Some(code.method(3, None, &["builder", "this"], |code, out| {
                    tables.extend(code.coupled(body, out))
                }));
            }
            Body::Oopn(rows) => {
                tables.push(Table::new(&format!("OOPN_{id}"), rows.iter().cloned()));
                oopn = Some(format!(
                    "&[{}]",
                    commas(component.ports.iter().map(|port| port.message_type))
                ));
            }
            Body::Extern => {
                code.using("externs");
                code.used_variables.extend(0..component.parameters.len());
                external = Some(ExternView::new(catalogue, id, factories.claim(&component.name)));
            }
        }
        let sizes =
            commas(component.ports.iter().filter_map(|port| Some(code.value(port.size.as_ref()?))));
        let externs = (catalogue.has_externs && atomic.is_none() && oopn.is_none())
            .then(|| format!("{}: &mut dyn Externs", code.argument("externs")));
        let parameters = component.parameters.iter().enumerate().map(|(slot, parameter)| {
            let mark = if code.used_variables.contains(&slot) { "" } else { "_" };
            format!("{mark}{}: {}", code.ident(slot), catalogue.ty(&parameter.ty))
        });
        Self {
            id,
            ident: catalogue.components[id].name.clone(),
            name: format!("{:?}", component.name),
            doc: documented(&component.doc, &component.name),
            lints: lints(&component.variables),
            ports: Vec::new(),
            parameters: externs.into_iter().chain(parameters).collect(),
            parameter_idents: (0..component.parameters.len())
                .map(|slot| code.ident(slot).to_owned())
                .collect(),
            sizes,
            atomic,
            coupled,
            oopn,
            external,
        }
    }
}

impl ExternView {
    fn new(catalogue: &Catalogue<'_>, id: usize, factory: String) -> Self {
        let component = &catalogue.program.components[id];
        let claim = |suffix: &str| {
            catalogue.types.borrow_mut().claim(&format!("{} {suffix}", component.name))
        };
        let doc = comment(Some(&format!("The parameters of one `{}`.", component.name)));
        Self {
            behaviour: claim("behaviour"),
            factory,
            parameters: TypeView::of_fields(
                catalogue,
                &claim("parameters"),
                doc,
                &component.parameters,
            ),
            inputs: PortEnum::new(catalogue, claim("input"), id, true),
            outputs: PortEnum::new(catalogue, claim("output"), id, false),
        }
    }
}
