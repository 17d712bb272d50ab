//! From a program to a CD++ project. CD++ has no arrays, loops or parameters of coupled models, so
//! every instance is spelled out.

mod classes;
mod names;
mod parameters;
mod sections;

use std::sync::Arc;

use self::classes::{Classes, Implementation};
use super::graphs::IntactGraphs;
use super::stock::{StockClasses, TRANSITION};
use crate::diagnostic::codes::cdpp::UNSAFE_LIBRARY;
use crate::diagnostic::codes::language::MIXED_SEMANTICS;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::Semantics;
use crate::model::cdpp::project::{CppClass, GraphFile, Project};
use crate::model::cdpp::{SECTIONS, identifier};
use crate::program::Program;
use crate::simulate;

/// The main model of `program` as a project that is named after `stem`.
///
/// An atomic with rules gets C++, unless it is one of `stock` or has one of `graphs`.
pub(crate) fn export(
    program: &Arc<Program>,
    stock: &StockClasses,
    graphs: &IntactGraphs,
    stem: &str,
    report: &mut Report,
) -> Outcome<Project> {
    let tree = simulate::instance_tree(program, report)?;
    let stem = identifier(stem);
    let other_sections: String = (program.components.iter())
        .filter_map(|component| component.annotations.get(SECTIONS).map(String::as_str))
        .collect();

    let mut remarks = Remarks::default();
    let classes = classes::classify(program, &tree, stock, graphs, &stem, &mut remarks);
    let names = names::of_instances(program, &tree, &classes, &mut remarks);
    let sections = sections::of_instances(program, &tree, &classes, &names, &mut remarks);

    warn_of_library(program, &classes, stock, report);
    remarks.report(report);
    let graphs = graph_files(&classes);
    let classes = cpp_classes(classes);
    if !classes.is_empty() && program.semantics == Semantics::Classic {
        let message =
            "the model has classic semantics, and CD++ 4 runs simultaneous events in parallel";
        report.warn(Diagnostic::new(MIXED_SEMANTICS, message));
    }

    Ok(Project { stem, sections, other_sections, graphs, classes })
}

fn warn_of_library(
    program: &Program,
    classes: &Classes,
    stock: &StockClasses,
    report: &mut Report,
) {
    let mut used = classes.keys().filter_map(|&id| stock.get(&program.components[id].name));
    if used.any(|class| class == TRANSITION) {
        let message = "pnPlace and pnTrans are safe only on classic CD++: \
            version 4 fires tied transitions together";
        let hint = "--mapping reservation gives a model for version 4";
        report.warn(Diagnostic::new(UNSAFE_LIBRARY, message).help(hint));
    }
}

fn graph_files(classes: &Classes) -> Vec<GraphFile> {
    let graphs = classes.values().filter_map(|class| match &class.implementation {
        Implementation::Graph(file) => Some(file.clone()),
        _ => None,
    });
    graphs.collect()
}

fn cpp_classes(classes: Classes) -> Vec<CppClass> {
    let classes = classes.into_iter().filter(|(_, class)| class.needs_code());
    classes
        .map(|(component, class)| CppClass {
            name: class.name,
            component,
            ports: class.ports,
            keys: class.keys,
            is_outline: class.implementation == Implementation::Outline,
        })
        .collect()
}
