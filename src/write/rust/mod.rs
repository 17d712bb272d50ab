//! Rust simulators, as one module or as a package. `docs/rust.md` describes what is generated.

mod atomic;
mod catalogue;
mod coupled;
mod expr;
mod include_file;
mod names;
mod runtime;
mod stmt;
mod tables;
mod view;

use std::collections::BTreeSet;

use serde::Serialize;

use self::catalogue::{Catalogue, comment};
use self::expr::Translator;
pub(crate) use self::include_file::{include_file, module_name};
use self::names::{Case, Idents};
use self::runtime::Feature;
use self::tables::Table;
use self::view::{FunctionView, ModelView, PortEnum, TypeView};
use super::File;
use super::template::Template;
use crate::diagnostic::{Outcome, Report};
use crate::model::Semantics;
use crate::program::{Body, Parameter, Program, Type};
use crate::runtime::kernel::builder::Limits;
use crate::runtime::nets::view::NetView;

const MODULE: Template = Template("rust/module.rs.j2");
const MANIFEST: Template = Template("rust/Cargo.toml.j2");
const MAIN: Template = Template("rust/main.rs.j2");
const MPI: Template = Template("rust/mpi.rs.j2");
/// The crate behind the feature `mpi`, by the paths of its files.
const MPI_CRATE: [(&str, Template); 4] = [
    ("mpi/Cargo.toml", Template("rust/mpi/Cargo.toml.j2")),
    ("mpi/build.rs", Template("rust/mpi/build.rs.j2")),
    ("mpi/calls.c", Template("rust/mpi/calls.c.j2")),
    ("mpi/lib.rs", Template("rust/mpi/lib.rs.j2")),
];
const EXTERNS: Template = Template("rust/externs.rs.j2");

/// What to generate code for.
#[derive(Clone, Copy)]
pub(crate) struct MainModel<'a> {
    pub program: &'a Program,
    pub main: usize,
    /// The net that the main model was mapped from.
    pub net: Option<&'a NetView>,
    /// Whether parameters decide that net's initial marking.
    pub is_marked_by_parameters: bool,
    pub limits: Limits,
    /// The name of the input file, without its folder.
    pub source: &'a str,
}

/// What a module has besides its model.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub has_command_line: bool,
    /// Whether it goes into an [`include_file`], and so has no runtime of its own.
    pub shares_runtime: bool,
}

impl Layout {
    /// A module that stands alone, and can be the whole of a program.
    pub const WHOLE: Self = Self { has_command_line: true, shares_runtime: false };
}

/// The code of one model.
pub(crate) struct Module {
    pub code: String,
    source: String,
    /// What it needs of the runtime.
    features: BTreeSet<Feature>,
}

pub(crate) fn module(model: MainModel<'_>, layout: Layout, report: &mut Report) -> Outcome<Module> {
    let view = ModuleView::new(model, layout);
    let code = MODULE.render(&view, report)?;
    Ok(Module { code, source: view.source, features: view.features })
}

pub(crate) fn package(model: MainModel<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let view = ModuleView::new(model, Layout::WHOLE);
    let mut files = vec![
        File::new("src/model.rs", MODULE.render(&view, report)?),
        File::new("src/main.rs", MAIN.render(&view, report)?),
        File::new("src/mpi.rs", MPI.render(&view, report)?),
        File::new("Cargo.toml", MANIFEST.render(&view, report)?),
    ];
    if view.has_externs {
        files.push(File::new("src/externs.rs", EXTERNS.render(&view, report)?).for_editing());
    }
    for (path, template) in MPI_CRATE {
        files.push(File::new(path, template.render(&view, report)?));
    }
    Ok(files)
}

/// What every template of Rust is given.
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
    is_marked_by_parameters: bool,
    /// Whether the main model is a net with no timing, whose delay is a parameter.
    takes_delay: bool,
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
    has_rules: bool,
    has_command_line: bool,
    exports: &'static str,
    /// The item `runtime`: a module, or the import of one.
    runtime: String,
    #[serde(skip)]
    features: BTreeSet<Feature>,
}

impl ModuleView {
    fn new(model: MainModel<'_>, layout: Layout) -> Self {
        let MainModel { program, main, net, is_marked_by_parameters, limits, source } = model;
        let catalogue = Catalogue::new(program);
        let top = &program.components[main];

        let mut tables = vec![tables::model_types(program)];
        if let Some(net) = net {
            tables.push(tables::net(net));
        }
        let models = ModelView::all(&catalogue, &mut tables);

        let features = features(model, layout, &tables);
        let runtime = if layout.shares_runtime {
            runtime::SHARED.to_owned()
        } else {
            runtime::module(&features)
        };

        let enums = (0..program.enums.len()).map(|id| TypeView::of_enum(&catalogue, id));
        let records = (0..program.records.len()).map(|id| TypeView::of_record(&catalogue, id));
        let functions = (0..program.functions.len()).map(|id| FunctionView::new(&catalogue, id));
        let ports =
            |name: &str, is_input| PortEnum::new(&catalogue, name.to_owned(), main, is_input);
        let doc = comment(Some(&format!("The parameters of `{}`, the main model.", top.name)));
        let is_delay = |it: &Parameter| it.name == "delay" && matches!(it.ty, Type::Record(_));

        Self {
            source: comment(Some(source)).join(" "),
            package: package_name(&top.name),
            enums: enums.collect(),
            records: records.collect(),
            functions: functions.collect(),
            models,
            messages: message_variants(&catalogue),
            parameters: TypeView::of_fields(&catalogue, "Parameters", doc, &top.parameters),
            inputs: ports("Input", true),
            outputs: net.is_none().then(|| ports("Output", false)),
            is_marked_by_parameters,
            takes_delay: net.is_some() && top.parameters.iter().any(is_delay),
            build: build_main(&catalogue, main),
            most_instances: limits.instances,
            most_levels: limits.levels,
            is_classic: program.semantics == Semantics::Classic,
            has_externs: catalogue.has_externs,
            has_oopn: features.contains(&Feature::Oopn),
            main_oopn: matches!(top.body, Body::Oopn(_))
                .then(|| catalogue.components[main].name.clone()),
            tables,
            has_rules: features.contains(&Feature::Rules),
            has_command_line: layout.has_command_line,
            exports: runtime::EXPORTS,
            runtime,
            features,
        }
    }
}

/// The parts of the runtime that the code for a model calls.
fn features(model: MainModel<'_>, layout: Layout, tables: &[Table]) -> BTreeSet<Feature> {
    let mut bodies = model.program.components.iter().map(|component| &component.body);
    let needs = [
        (Feature::Rules, bodies.clone().any(|body| matches!(body, Body::Atomic(_)))),
        (Feature::Oopn, bodies.any(|body| matches!(body, Body::Oopn(_)))),
        (Feature::PartTables, tables.iter().any(Table::is_of_parts)),
        (Feature::Net, model.net.is_some()),
        (Feature::CommandLine, layout.has_command_line),
    ];
    needs.into_iter().filter(|&(_, is_needed)| is_needed).map(|(feature, _)| feature).collect()
}

/// The call that builds the main model from the fields of its `Parameters`.
fn build_main(catalogue: &Catalogue<'_>, main: usize) -> String {
    let parameters = &catalogue.program.components[main].parameters;
    let fields = Idents::all(Case::Snake, parameters.iter().map(|field| field.name.as_str()));
    let arguments = fields.iter().map(|field| format!("parameters.{field}")).collect();
    Translator::new(catalogue, &[], main).build_call(main, "Site::top(seed)", arguments)
}

/// A model with no ports still gets a variant, as code that handles an empty enum is unreachable.
fn message_variants(catalogue: &Catalogue<'_>) -> Vec<(String, String)> {
    let types = catalogue.program.message_types.iter().map(|ty| catalogue.ty(ty));
    let variants: Vec<_> = catalogue.messages.iter().cloned().zip(types).collect();
    if variants.is_empty() { vec![("Signal".to_owned(), "()".to_owned())] } else { variants }
}

/// A name like the model's that Cargo accepts for a package and its binary.
fn package_name(model: &str) -> String {
    const LONGEST: usize = 60;
    const REFUSED: [&str; 9] =
        ["alloc", "build", "core", "deps", "examples", "incremental", "proc_macro", "std", "test"];

    let short: String = Idents::new(Case::Snake, []).claim(model).chars().take(LONGEST).collect();
    let name = match Idents::new(Case::Snake, REFUSED).claim(&short) {
        keyword if keyword.ends_with('_') => keyword + "model",
        name => name,
    };
    name.replace('_', "-")
}
