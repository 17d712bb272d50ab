//! Runs a program on the runtime, with no Rust compiler.

mod instantiate;
mod interpreter;
mod tree;

use std::sync::{Arc, Mutex};

use self::instantiate::instantiate;
pub(crate) use self::interpreter::{Interpreted, RuleAtomic};
use self::tree::Recorder;
pub(crate) use self::tree::{Instance, InstanceTree, Pin};
use crate::diagnostic::codes::cdpp::CELL_DEVS;
use crate::diagnostic::codes::general::{IO, LIMIT};
use crate::diagnostic::codes::language::{
    ARGUMENTS, EVENT, EXTERN, FAULT, NO_MAIN, USAGE, ZERO_TIME_LOOP,
};
use crate::diagnostic::{Diagnostic, Limit, Outcome, Report};
use crate::model::Semantics;
use crate::model::cdpp::CELL;
use crate::program::watch::Journal;
use crate::program::{Body, Component, Parameter, Program, Value};
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::builder::{Builder, Limits};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::{self, Kernel};

/// The main model of a program, or the error that there is none.
pub(crate) fn main_of(program: &Program, report: &mut Report) -> Outcome<usize> {
    program.main.ok_or_else(|| {
        let last = program.components.last();
        let span = last.map(|last| program.origins[last.origin].clone()).unwrap_or_default();
        let message = "the file does not say which model is the main one";
        let hint = "end the file with `main NAME`, or give --main NAME";
        report.error(Diagnostic::new(NO_MAIN, message).at(&span).help(hint))
    })
}

/// Builds every instance of the main model, whose parameters must all have defaults.
pub(crate) fn build(
    program: &Arc<Program>,
    seed: u64,
    report: &mut Report,
) -> Outcome<Builder<Interpreted>> {
    build_main(program, seed, None, None, report)
}

/// The instances that [`build`] makes with the seed 0, as data. It fails where `build` does.
pub(crate) fn instance_tree(program: &Arc<Program>, report: &mut Report) -> Outcome<InstanceTree> {
    let main = main_of(program, report)?;
    let mut recorder = Recorder::new(main, default_arguments(program, main, report)?, 0);
    build_main(program, 0, Some(&mut recorder), None, report)?;
    Ok(recorder.finish())
}

fn build_main(
    program: &Arc<Program>,
    seed: u64,
    recorder: Option<&mut Recorder>,
    journal: Option<&Arc<Mutex<Journal>>>,
    report: &mut Report,
) -> Outcome<Builder<Interpreted>> {
    let main = main_of(program, report)?;
    let arguments = default_arguments(program, main, report)?;

    instantiate(program, main, arguments, seed, limits(report), recorder, journal).map_err(
        |fault| {
            let span = &program.origins[program.components[main].origin];
            report.error(explain(program, fault.at(None)).or_at(span))
        },
    )
}

fn default_arguments(program: &Program, main: usize, report: &mut Report) -> Outcome<Vec<Value>> {
    let main = &program.components[main];
    let default = |Parameter { name, default, .. }: &Parameter| {
        default.clone().ok_or_else(|| {
            let message = format!("the main model's parameter `{name}` has no value");
            let hint = format!("give it a default, or --set {name}=VALUE");
            let span = &program.origins[main.origin];
            report.error(Diagnostic::new(ARGUMENTS, message).at(span).help(hint))
        })
    };
    main.parameters.iter().map(default).collect()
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
    for component in &program.components {
        if matches!(component.body, Body::Extern) {
            report.error(refusal_of_extern(component).at(&program.origins[component.origin]));
        }
    }
    report.checkpoint()?;

    start_without_externs(program, seed, report)
}

fn refusal_of_extern(Component { name, annotations, .. }: &Component) -> Diagnostic {
    if annotations.contains_key(CELL) {
        let message = format!("`{name}` is a Cell-DEVS space, which devsmith does not simulate");
        return Diagnostic::new(CELL_DEVS, message);
    }

    let message = format!("`{name}` is an extern atomic, so only generated code can run it");
    let hint = "convert the model with `--to rust` and implement its trait";
    Diagnostic::new(EXTERN, message).help(hint)
}

/// The main model at time 0, in which any `extern atomic` does nothing.
pub(crate) fn start_without_externs(
    program: &Arc<Program>,
    seed: u64,
    report: &mut Report,
) -> Outcome<Simulation<Interpreted>> {
    let kernel = Kernel::new(build(program, seed, report)?, semantics(program));
    let kernel = kernel.map_err(|error| report.error(explain(program, error)))?;
    Ok(Simulation::new(kernel, Arc::clone(program)))
}

/// As [`start_without_externs`], with atomics that write to `journal`. A fault in the first time
/// advance is one of behaviour, and is given and not reported.
pub(crate) fn start_watched(
    program: &Arc<Program>,
    seed: u64,
    journal: &Arc<Mutex<Journal>>,
    report: &mut Report,
) -> Outcome<Result<Kernel<Interpreted>, Error>> {
    let built = build_main(program, seed, None, Some(journal), report)?;
    Ok(Kernel::new(built, semantics(program)))
}

fn semantics(program: &Program) -> kernel::Semantics {
    match program.semantics {
        Semantics::Parallel => kernel::Semantics::Parallel,
        Semantics::Classic => kernel::Semantics::Classic,
    }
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

    let mut diagnostic = Diagnostic::new(code, message);
    if let (Some(origin), ErrorKind::Fault | ErrorKind::Limit) = (origin, kind) {
        diagnostic = diagnostic.at(&program.origins[origin]);
    }
    if let Some(hint) = hint {
        diagnostic = diagnostic.help(hint);
    }
    diagnostic
}
