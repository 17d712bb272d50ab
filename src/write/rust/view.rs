//! What the templates are given. Every string in it is Rust already.

use serde::Serialize;

use super::atomic::{AtomicView, MethodView};
use super::catalogue::{Catalogue, Members, comment};
use super::expr::Translator;
use super::names::{Case, Idents};
use super::tables::Table;
use crate::program::{Body, Parameter, Role, Stmt, StmtKind, Type, TypedPort, Variable};
use crate::write::lines::{Lines, commas};

/// A field, a parameter or a variant.
#[derive(Serialize)]
pub(super) struct MemberView {
    ident: String,
    /// The model's own name, as a string literal.
    name: String,
    doc: Vec<String>,
    ty: String,
    default: Option<String>,
}

impl MemberView {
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

/// The author's doc comment, or one made up, so that `missing_docs` finds nothing.
fn documented(doc: &Option<String>, name: &str) -> Vec<String> {
    comment(Some(&doc.clone().unwrap_or_else(|| format!("The model's `{name}`."))))
}

/// An enum or a record.
#[derive(Serialize)]
pub(super) struct TypeView {
    ident: String,
    doc: Vec<String>,
    members: Vec<MemberView>,
    is_copy: bool,
    has_default: bool,
}

impl TypeView {
    pub fn of_enum(catalogue: &Catalogue<'_>, id: usize) -> Self {
        let item = &catalogue.program.enums[id];
        let Members { name, members } = &catalogue.enums[id];
        let variant = |(ident, name): (&String, &String)| MemberView {
            doc: documented(&None, name),
            ..MemberView::new(catalogue, ident, name, None, &Type::Unit)
        };

        Self {
            ident: name.clone(),
            doc: documented(&item.doc, &item.name),
            members: members.iter().zip(&item.variants).map(variant).collect(),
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
                .map(|(ident, field)| MemberView::public(catalogue, ident, field))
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

        // What is not `Copy` is passed by reference.
        let mut parameters = Vec::new();
        for (slot, Parameter { ty, .. }) in function.parameters.iter().enumerate() {
            let mut passed = catalogue.ty(ty);
            if !catalogue.is_copy(ty) {
                code.borrowed.insert(slot);
                passed.insert(0, '&');
            }
            parameters.push(format!("{}: {passed}", code.binding(slot)));
        }

        // A last `return` becomes the value of the block.
        let mut body = Lines::at_depth(1);
        if let [first @ .., Stmt { kind: StmtKind::Return(result), .. }] = &function.body[..] {
            code.block(first, &mut body);
            body.line(format!("Ok({})", code.value(result)));
        } else {
            code.block(&function.body, &mut body);
        }

        Self {
            ident: catalogue.functions[id].clone(),
            doc: comment(function.doc.as_deref()),
            parameters: commas(parameters),
            result: catalogue.ty(&function.result),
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

/// A model type. One of `atomic`, `coupled`, `oopn` and `extern` is given.
#[derive(Default, Serialize)]
pub(super) struct ModelView {
    id: usize,
    ident: String,
    name: String,
    doc: Vec<String>,
    lints: &'static str,
    /// The constants of the ports that some code names, each with its number.
    ports: Vec<(String, usize)>,
    /// The parameters of `build` after `builder` and `site`.
    parameters: Vec<String>,
    parameter_idents: Vec<String>,
    sizes: String,
    atomic: Option<AtomicView>,
    coupled: Option<MethodView>,
    /// For an OOPN, the message types of its ports.
    oopn: Option<String>,
    #[serde(rename = "extern")]
    external: Option<ExternView>,
}

impl ModelView {
    /// Every model type of the program. OOPNs and large coupled models add to `tables`.
    pub fn all(catalogue: &Catalogue<'_>, tables: &mut Vec<Table>) -> Vec<Self> {
        let mut factories = Idents::new(Case::Snake, []);
        let ids = 0..catalogue.program.components.len();
        let mut models: Vec<_> =
            ids.map(|id| Self::new(catalogue, id, &mut factories, tables)).collect();

        // A constant that nothing names would draw a warning, and only now are all uses known.
        for &(component, port) in catalogue.used_ports.borrow().iter() {
            let constant = catalogue.components[component].members[port].clone();
            models[component].ports.push((constant, port));
        }
        models
    }

    /// `factories` holds the methods of `Externs`.
    fn new(
        catalogue: &Catalogue<'_>,
        id: usize,
        factories: &mut Idents,
        tables: &mut Vec<Table>,
    ) -> Self {
        let component = &catalogue.program.components[id];
        let mut code = Translator::new(catalogue, &component.variables, id);
        let mut view = Self {
            id,
            ident: catalogue.components[id].name.clone(),
            name: format!("{:?}", component.name),
            doc: documented(&component.doc, &component.name),
            lints: lints(&component.variables),
            ..Self::default()
        };

        match &component.body {
            Body::Atomic(body) => view.atomic = Some(code.atomic(body)),
            Body::Coupled(body) => {
                view.coupled = Some(code.method(3, None, &["builder", "this"], |code, out| {
                    tables.extend(code.coupled(body, out))
                }));
            }
            Body::Oopn(rows) => {
                tables.push(Table::new(&format!("OOPN_{id}"), rows.iter().cloned()));
                let types = component.ports.iter().map(|port| port.message_type);
                view.oopn = Some(format!("&[{}]", commas(types)));
            }
            Body::Extern => {
                code.using("externs");
                code.used_variables.extend(0..component.parameters.len());
                let factory = factories.claim(&component.name);
                view.external = Some(ExternView::new(catalogue, id, factory));
            }
        }
        let sizes = component.ports.iter().filter_map(|port| port.size.as_ref());
        view.sizes = commas(sizes.map(|size| code.value(size)));

        // The parameters come last, since those that no code has used are marked as unused.
        if catalogue.takes_externs(id) {
            view.parameters.push(format!("{}: &mut dyn Externs", code.argument("externs")));
        }
        for (slot, parameter) in component.parameters.iter().enumerate() {
            let mark = if code.used_variables.contains(&slot) { "" } else { "_" };
            let ident = code.ident(slot);
            view.parameters.push(format!("{mark}{ident}: {}", catalogue.ty(&parameter.ty)));
            view.parameter_idents.push(ident.to_owned());
        }
        view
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
