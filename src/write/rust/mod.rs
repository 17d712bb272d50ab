//! Rust simulators, as one module or as a package. `docs/rust.md` describes what is generated.

mod atomic;
mod catalogue;
mod coupled;
mod expr;
mod names;
mod runtime;
mod stmt;
mod tables;
mod view;

use serde::Serialize;

use self::catalogue::{Catalogue, comment};
use self::expr::Translator;
use self::names::{Case, Idents};
use self::tables::Table;
use self::view::{FunctionView, ModelView, PortEnum, TypeView};
use super::File;
use super::template::Template;
use crate::diagnostic::{Outcome, Report};
use crate::model::Semantics;
use crate::program::{Body, Program};
use crate::runtime::kernel::builder::Limits;
use crate::runtime::nets::view::NetView;

const MODULE: Template = Template("rust/module.rs.j2");
const MANIFEST: Template = Template("rust/Cargo.toml.j2");
const MAIN: Template = Template("rust/main.rs.j2");
const MPI: Template = Template("rust/mpi.rs.j2");
const EXTERNS: Template = Template("rust/externs.rs.j2");

/// What to generate code for.
#[derive(Clone, Copy)]
pub(crate) struct MainModel<'a> {
    pub program: &'a Program,
    pub main: usize,
    /// The net that the main model was mapped from.
    pub net: Option<&'a NetView>,
    pub limits: Limits,
    /// The name of the input file, without its folder.
    pub source: &'a str,
}

pub(crate) fn module(subject: MainModel<'_>, report: &mut Report) -> Outcome<String> {
    MODULE.render(&ModuleView::new(subject), report)
}

pub(crate) fn package(subject: MainModel<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let view = ModuleView::new(subject);
    let mut files = vec![
        File::new("src/model.rs", MODULE.render(&view, report)?),
        File::new("src/main.rs", MAIN.render(&view, report)?),
        File::new("src/mpi.rs", MPI.render(&view, report)?),
        File::new("Cargo.toml", MANIFEST.render(&view, report)?),
    ];
    if view.has_externs {
        files.push(File::new("src/externs.rs", EXTERNS.render(&view, report)?).for_editing());
    }
    Ok(files)
}

#[derive(Serialize)]
struct ModuleView {
    source: String,
    package: String,
    enums: Vec<TypeView>,
    records: Vec<TypeView>,
    functions: Vec<FunctionView>,
    models: Vec<ModelView>,
    /// The variants of `Message`, each with its type.
    messages: Vec<(String, String)>,
    parameters: TypeView,
    inputs: PortEnum,
    /// None for a net, whose outputs are numbered and not named.
    outputs: Option<PortEnum>,
    /// The call that builds the main model.
    build: String,
    most_instances: usize,
    most_levels: usize,
    is_classic: bool,
    has_externs: bool,
    has_oopn: bool,
    /// The one variant of `Part`, if the main model is an OOPN.
    main_oopn: Option<String>,
    tables: Vec<Table>,
    runtime: String,
}

impl ModuleView {
    fn new(MainModel { program, main, net, limits, source }: MainModel<'_>) -> Self {
        let catalogue = Catalogue::new(program);
        let mut tables: Vec<Table> =
            [tables::kinds(program)].into_iter().chain(net.map(tables::net)).collect();
        let mut factories = Idents::new(Case::Snake, []);
        let mut models: Vec<ModelView> = (0..program.components.len())
            .map(|id| ModelView::new(&catalogue, id, &mut factories, &mut tables))
            .collect();
        for &(component, port) in catalogue.used_ports.borrow().iter() {
            models[component]
                .ports
                .push((catalogue.components[component].members[port].clone(), port));
        }
        let top = &program.components[main];
        let fields = Idents::all(
            Case::Snake,
            top.parameters.iter().map(|parameter| parameter.name.as_str()),
        );
        let arguments: Vec<String> =
            fields.iter().map(|field| format!("parameters.{field}")).collect();
        let doc = comment(Some(&format!("The parameters of `{}`, the main model.", top.name)));
        let has_oopn = program.components.iter().any(|item| matches!(item.body, Body::Oopn(_)));
        Self {
            source: comment(Some(source)).join(" "),
            package: package_name(&top.name),
            enums: (0..program.enums.len()).map(|id| TypeView::of_enum(&catalogue, id)).collect(),
            records: (0..program.records.len())
                .map(|id| TypeView::of_record(&catalogue, id))
                .collect(),
            functions: (0..program.functions.len())
                .map(|id| FunctionView::new(&catalogue, id))
                .collect(),
            models,
            messages: message_variants(&catalogue),
            parameters: TypeView::of_fields(&catalogue, "Parameters", doc, &top.parameters),
            inputs: PortEnum::new(&catalogue, "Input".to_owned(), main, true),
            outputs: net
                .is_none()
                .then(|| PortEnum::new(&catalogue, "Output".to_owned(), main, false)),
            build: Translator::new(&catalogue, &[], main).build_call(
                main,
                "Site::top(seed)",
                arguments,
            ),
            most_instances: limits.instances,
            most_levels: limits.levels,
            is_classic: program.semantics == Semantics::Classic,
            has_externs: catalogue.has_externs,
            tables,
            has_oopn,
            main_oopn: matches!(top.body, Body::Oopn(_))
                .then(|| catalogue.components[main].name.clone()),
            runtime: runtime::source(has_oopn),
        }
    }
}

/// A model with no ports still gets a variant, as code that handles an empty enum is unreachable.
fn message_variants(catalogue: &Catalogue<'_>) -> Vec<(String, String)> {
    let types = catalogue.program.message_types.iter().map(|ty| catalogue.ty(ty));
    let variants: Vec<(String, String)> = catalogue.messages.iter().cloned().zip(types).collect();
    if variants.is_empty() { vec![("Signal".to_owned(), "()".to_owned())] } else { variants }
}

fn package_name(model: &str) -> String {
    const LONGEST: usize = 60;
    let refused =
        ["alloc", "build", "core", "deps", "examples", "incremental", "proc_macro", "std", "test"];
    let short: String = Idents::new(Case::Snake, []).claim(model).chars().take(LONGEST).collect();
    let name = Idents::new(Case::Snake, refused).claim(&short);
    name.strip_suffix('_')
        .map_or(name.clone(), |keyword| format!("{keyword}_model"))
        .replace('_', "-")
}
