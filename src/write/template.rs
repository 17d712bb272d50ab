//! The one way in which templates are rendered.

use minijinja::syntax::SyntaxConfig;
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::Serialize;

use crate::diagnostic::codes::general::TEMPLATE;
use crate::diagnostic::{Diagnostic, Outcome, Report};

/// A file under `templates/`, built into the library.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Template {
    pub name: &'static str,
    pub text: &'static str,
    /// The templates that it includes or imports.
    pub parts: &'static [Template],
}

/// The [`Template`] at a path below `templates/`, `with` its parts if it has any.
macro_rules! template {
    ($name:literal $(, with $($part:literal),+)?) => {
        $crate::write::template::Template {
            name: $name,
            text: include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/templates/", $name)),
            parts: &[$($($crate::write::template::template!($part)),+)?],
        }
    };
}
pub(crate) use template;

impl Template {
    /// Fills the template in. Nothing is escaped here: `context` holds text fit for the target.
    pub fn render(self, context: &impl Serialize, report: &mut Report) -> Outcome<String> {
        self.try_render(context).map_err(|error| {
            let message: String = format!("template `{}` failed: {error}", self.name);
            report.error(Diagnostic::new(TEMPLATE, message))
        })
    }

    fn try_render(self, context: &impl Serialize) -> Result<String, minijinja::Error> {
        let syntax: SyntaxConfig = SyntaxConfig::builder()
            .trim_blocks(true)
            .lstrip_blocks(true)
            .keep_trailing_newline(true)
            .build()?;
        let mut environment: Environment<'_> = Environment::new();
        environment.set_syntax(syntax);
        environment.set_debug(true);
        environment.set_undefined_behavior(UndefinedBehavior::Strict);
        environment.set_auto_escape_callback(|_| AutoEscape::None);
        for part in self.parts {
            environment.add_template(part.name, part.text)?;
        }
        environment.render_named_str(self.name, self.text, Serde(context))
    }
}
