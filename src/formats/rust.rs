//! Generated Rust: one module, or a package around it.

use super::{Format, Loaded, Lowered, Prepared, prepare_run};
use crate::diagnostic::{Outcome, Report};
use crate::simulate;
use crate::write::rust::{Layout, MainModel, Module};
use crate::write::{self, File};

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let write =
        |model: MainModel<'_>, report: &mut _| write::rust::module(model, Layout::WHOLE, report);
    Ok(Format::Rust.one_file(generate(prepared, write, report)?.code))
}

/// A module as a build script asks for it.
pub(crate) fn module(loaded: &Loaded, layout: Layout, report: &mut Report) -> Outcome<Module> {
    let write = |model: MainModel<'_>, report: &mut _| write::rust::module(model, layout, report);
    generate(prepare_run(loaded, report)?, write, report)
}

/// A Cargo package with one binary.
pub(crate) fn package(loaded: &Loaded, report: &mut Report) -> Outcome<Vec<File>> {
    generate(prepare_run(loaded, report)?, write::rust::package, report)
}

fn generate<T>(
    prepared: Prepared<'_>,
    write: impl FnOnce(MainModel<'_>, &mut Report) -> Outcome<T>,
    report: &mut Report,
) -> Outcome<T> {
    let source = prepared.path.file_name().unwrap_or_default().to_string_lossy();
    let is_marked_by_parameters = prepared.is_marked_by_parameters();

    // A fault in building the model is better told now than by the generated program.
    let lowered = prepared.lower(report)?;
    lowered.try_build(report)?;

    let Lowered { program, net } = lowered;
    let model = MainModel {
        program: &program,
        main: simulate::main_of(&program, report)?,
        net: net.as_ref(),
        is_marked_by_parameters,
        limits: simulate::limits(report),
        source: &source,
    };
    write(model, report)
}
