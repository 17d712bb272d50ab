//! Runs a program on the runtime, with no Rust compiler.

mod instantiate;
mod interpreter;

use std::sync::Arc;

pub(crate) use self::interpreter::Interpreted;
use crate::diagnostic::codes::cdpp::CELL_DEVS;
use crate::diagnostic::codes::general::{IO, LIMIT};
use crate::diagnostic::codes::language::{
    ARGUMENTS, EVENT, EXTERN, FAULT, NO_MAIN, USAGE, ZERO_TIME_LOOP,
};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report, Span};
use crate::model::Semantics;
use crate::model::cdpp::CELL;
use crate::program::{Body, Parameter, Program};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::builder::{Builder, Limits};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::{self, Kernel};

/// The main model of a program, or the error that there is none.
pub(crate) fn main_of(program: &Program, report: &mut Report) -> Outcome<usize> {
    program.main.ok_or_else(|| {
        let hint = "end the file with `main NAME`, or give --main NAME";
        let span = program
            .components
            .last()
            .map(|last| program.origins[last.origin].clone())
            .unwrap_or_default();
        report.error(
            Diagnostic::new(NO_MAIN, "the file does not say which model is the main one")
                .at(&span)
                .help(hint),
        )
    })
}

/// Builds every instance of the main model, whose parameters must all have defaults.
pub(crate) fn build(
    program: &Arc<Program>,
    seed: u64,
    report: &mut Report,
) -> Outcome<Builder<Interpreted>> {
    let id = main_of(program, report)?;
    let main = &program.components[id];
    let default = |Parameter { name, default, .. }: &Parameter| {
        default.clone().ok_or_else(|| {
            let message = format!("the main model's parameter `{name}` has no value");
            let hint = format!("give it a default, or --set {name}=VALUE");
            report.error(
                Diagnostic::new(ARGUMENTS, message).at(&program.origins[main.origin]).help(hint),
            )
        })
    };
    let arguments = main.parameters.iter().map(default).collect::<Outcome<_>>()?;
    instantiate::instantiate(program, id, arguments, seed, limits(report)).map_err(|fault| {
        report.error(explain(program, fault.at(None)).or_at(&program.origins[main.origin]))
    })
}

/// The limits that a model is built under.
pub(crate) fn limits(report: &Report) -> Limits {
    Limits { instances: report.limit(Limit::Instances), levels: report.limit(Limit::Levels) }
}

/// The main model at time 0.
pub(crate) fn start(
    program: &Arc<Program>,
    seed: u64,
    report: &mut Report,
) -> Outcome<Simulation<Interpreted>> {
    for component in
        program.components.iter().filter(|component| matches!(component.body, Body::Extern))
    {
        if component.annotations.contains_key(CELL) {
            let message = format!(
                "`{}` is a Cell-DEVS space, which devsmith does not simulate",
                component.name
            );
            report
                .error(Diagnostic::new(CELL_DEVS, message).at(&program.origins[component.origin]));
            continue;
        }
        let message =
            format!("`{}` is an extern atomic, so only generated code can run it", component.name);
        let hint = "convert the model with `--to rust` and implement its trait";
        report.error(
            Diagnostic::new(EXTERN, message).at(&program.origins[component.origin]).help(hint),
        );
    }
    report.checkpoint()?;
    start_without_externs(program, seed, report)
}

/// The main model at time 0, in which any `extern atomic` does nothing.
pub(crate) fn start_without_externs(
    program: &Arc<Program>,
    seed: u64,
    report: &mut Report,
) -> Outcome<Simulation<Interpreted>> {
    let semantics = match program.semantics {
        Semantics::Parallel => kernel::Semantics::Parallel,
        Semantics::Classic => kernel::Semantics::Classic,
    };
    let kernel = Kernel::new(build(program, seed, report)?, semantics);
    Ok(Simulation::new(
        kernel.map_err(|error| report.error(explain(program, error)))?,
        Arc::clone(program),
    ))
}

/// An error of the runtime as a diagnostic, which for a fault points at the source.
pub(crate) fn explain(
    program: &Program,
    Error { kind, message, hint, origin }: Error,
) -> Diagnostic {
    let code = match kind {
        ErrorKind::Fault => FAULT,
        ErrorKind::Limit => LIMIT,
        ErrorKind::ZeroTimeLoop => ZERO_TIME_LOOP,
        ErrorKind::Event => EVENT,
        ErrorKind::Usage => USAGE,
        ErrorKind::Io => IO,
    };
    let span = origin
        .filter(|_| matches!(kind, ErrorKind::Fault | ErrorKind::Limit))
        .map(|origin| &program.origins[origin]);
    let diagnostic = Diagnostic::new(code, message).at(span.unwrap_or(&Span::default()));
    hint.into_iter().fold(diagnostic, Diagnostic::help)
}
