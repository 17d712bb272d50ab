//! The templates, and the one way in which they are rendered.

use std::fmt;
use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::{Enumerator, Object, ObjectRepr, Serde, Value};
use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::{Serialize, Serializer};

use crate::diagnostic::codes::general::TEMPLATE;
use crate::diagnostic::{Diagnostic, Outcome, Report, Settings};

macro_rules! built_in {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../templates/", $name)))),*]
    };
}

const BUILT_IN: &[(&str, &str)] = built_in![
    "cdpp/atomics.cpp.j2",
    "cdpp/extern.h.j2",
    "cdpp/model.ma.j2",
    "pnml/nets.pnml.j2",
    "pnpro/project.pnpro.j2",
    "rust/Cargo.toml.j2",
    "rust/externs.rs.j2",
    "rust/macros.rs.j2",
    "rust/main.rs.j2",
    "rust/model.rs.j2",
    "rust/module.rs.j2",
    "rust/mpi.rs.j2",
    "rust/mpi/Cargo.toml.j2",
    "rust/mpi/build.rs.j2",
    "rust/mpi/calls.c.j2",
    "rust/mpi/lib.rs.j2",
    "rust/simulator.rs.j2",
    "uml/class.xmi.j2",
    "uml/machine.xmi.j2",
    "uml/macros.xmi.j2",
    "uml/model.xmi.j2",
    "uml/objects.xmi.j2",
    "uml/signals.xmi.j2",
    "uml/structure.xmi.j2",
    "uml/types.xmi.j2",
];

/// The built-in templates, each as its name and its text. [`Options::template`](crate::Options::template)
/// replaces one.
pub fn templates() -> impl Iterator<Item = (&'static str, &'static str)> {
    BUILT_IN.iter().copied()
}

/// The template with this path below `templates/`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Template(pub &'static str);

impl Template {
    /// Fills in the template, or the user's replacement for it. Nothing is escaped here: `context`
    /// holds text fit for the target.
    pub fn render(self, context: &impl Serialize, report: &mut Report) -> Outcome<String> {
        self.render_value(Serde(context).into(), &report.settings)
            .map_err(|error| report.error(self.diagnose(&error, &report.settings)))
    }

    fn render_value(
        self,
        context: Value,
        settings: &Arc<Settings>,
    ) -> Result<String, minijinja::Error> {
        let syntax = SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true)
            .build()?;

        let mut environment = Environment::new();
        environment.set_syntax(syntax);
        environment.set_debug(true);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        // minijinja would choose an escaping by the template's extension.
        environment.set_auto_escape_callback(|_| AutoEscape::None);

        let settings = Arc::clone(settings);
        environment.set_loader(move |name| Ok(load(name, &settings)));
        environment.get_template(self.0)?.render(context)
    }

    fn diagnose(self, error: &minijinja::Error, settings: &Settings) -> Diagnostic {
        // A fault in an included template is wrapped in an error of each that includes it.
        let mut cause = error;
        while let Some(inner) =
            std::error::Error::source(cause).and_then(|inner| inner.downcast_ref())
        {
            cause = inner;
        }

        let name = cause.name().unwrap_or(self.0);
        let span = settings.templates.get(name).map(|own| own.line(cause.line().unwrap_or(1)));
        let detail = cause.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
        let message = format!("template `{name}` failed: {}{detail}", cause.kind());
        Diagnostic::new(TEMPLATE, message).at(&span.unwrap_or_default())
    }
}

/// The user's template of this name, or else ours. `built-in/NAME` is always ours.
fn load(name: &str, settings: &Settings) -> Option<String> {
    if let Some(own) = settings.templates.get(name) {
        return Some(own.text.clone());
    }
    let name = name.strip_prefix("built-in/").unwrap_or(name);
    templates().find(|&(known, _)| known == name).map(|(_, text)| text.to_owned())
}

/// A list in a context, whose items become template values one at a time as they are used. For a
/// long list that saves a second copy of it.
pub(crate) struct LazyList<T>(Arc<LazyItems<T>>);

struct LazyItems<T>(Vec<T>);

impl<T> LazyList<T> {
    pub fn new(items: Vec<T>) -> Self {
        Self(Arc::new(LazyItems(items)))
    }
}

impl<T: Serialize + Send + Sync + 'static> Serialize for LazyList<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // minijinja's serialiser passes one of its own values through as it is.
        Value::from_dyn_object(Arc::clone(&self.0)).serialize(serializer)
    }
}

impl<T: Serialize + Send + Sync> Object for LazyItems<T> {
    fn repr(self: &Arc<Self>) -> ObjectRepr {
        ObjectRepr::Seq
    }

    fn get_value(self: &Arc<Self>, index: &Value) -> Option<Value> {
        Some(Serde(self.0.get(index.as_usize()?)?).into())
    }

    fn enumerate(self: &Arc<Self>) -> Enumerator {
        Enumerator::Seq(self.0.len())
    }
}

impl<T> fmt::Debug for LazyItems<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{} items]", self.0.len())
    }
}
