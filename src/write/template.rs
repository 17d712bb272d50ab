//! The templates, and the one way in which they are rendered.

use std::sync::Arc;

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::Serialize;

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
    "pnml/nets.pnml.j2",
    "rust/Cargo.toml.j2",
    "rust/externs.rs.j2",
    "rust/macros.rs.j2",
    "rust/main.rs.j2",
    "rust/model.rs.j2",
    "rust/module.rs.j2",
    "rust/mpi.rs.j2",
    "rust/simulator.rs.j2",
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
        self.try_render(context, &report.settings).map_err(|error| {
            let mut cause = &error;
            while let Some(inner) =
                std::error::Error::source(cause).and_then(|inner| inner.downcast_ref())
            {
                cause = inner;
            }
            let name = cause.name().unwrap_or(self.0);
            let span = report
                .settings
                .templates
                .get(name)
                .map(|source| source.line(cause.line().unwrap_or(1)));
            let detail = cause.detail().map(|detail| format!(": {detail}")).unwrap_or_default();
            let message = format!("template `{name}` failed: {}{detail}", cause.kind());
            report.error(Diagnostic::new(TEMPLATE, message).at(&span.unwrap_or_default()))
        })
    }

    fn try_render(
        self,
        context: &impl Serialize,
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
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        let settings = Arc::clone(settings);
        environment.set_loader(move |name| {
            let own = settings.templates.get(name).map(|source| source.text.clone());
            let name = name.strip_prefix("built-in/").unwrap_or(name);
            Ok(own.or_else(|| {
                templates().find(|&(known, _)| known == name).map(|(_, text)| text.to_owned())
            }))
        });
        environment.get_template(self.0)?.render(Serde(context))
    }
}
