//! A model that has been read and checked.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::lower::{Lowered, map_by_reservation};
use super::{Options, work};
use crate::diagnostic::codes::general::{DROPPED, WRONG_KIND};
use crate::diagnostic::codes::language::NO_MAIN;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::net::Net;
use crate::model::{Definition, Document, Name};
use crate::transform::cdpp::recognise::Recognised;
use crate::{check, simulate};

/// A model of any kind, read and checked, with the [`Options`] that it was read under.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) document: Document,
    pub(super) options: Options,
    pub(super) path: PathBuf,
    warnings: Vec<Diagnostic>,
    /// Filled in when it is first asked for.
    pub(super) recognised: OnceLock<Result<Recognised, Option<String>>>,
}

impl Model {
    /// [`Options::load`] with the default options.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Options::new().load(path)
    }

    /// [`Options::parse`] with the default options.
    pub fn parse(name: &str, content: impl AsRef<[u8]>) -> Result<Self, Error> {
        Options::new().parse(name, content)
    }

    /// The same model under other options. Those that only affect reading come too late.
    pub fn with_options(self, options: &Options) -> Result<Self, Error> {
        let Self { document, path, warnings, .. } = self;
        Ok(Self { warnings, ..Self::checked(&path, options, |_| Ok(document))? })
    }

    /// What reading the model had to drop or assume, and what looks wrong in it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Builds every instance of the main model, to find what names and types cannot show: an index
    /// out of range, say. A model whose parameters lack values is not built. Gives any warnings.
    pub fn check(&self) -> Result<Vec<Diagnostic>, Error> {
        let is_plain_net = self.is_net() && self.options.settings.is_empty();
        let built = self.work(|report| match self.document.main {
            Some(_) if !is_plain_net => self.lower_and_try(report).map(drop),
            _ => self.delay(report).map(drop),
        });
        built.map(|((), warnings)| warnings)
    }

    /// The input, as messages call it.
    pub(crate) fn name(&self) -> String {
        self.path.display().to_string()
    }

    /// Lowers the model, and builds it if it can be built.
    pub(super) fn lower_and_try(&self, report: &mut Report) -> Outcome<Lowered> {
        let lowered = self.lower(report)?;
        let main = simulate::main_of(&lowered.program, report)?;
        if lowered.program.components[main]
            .parameters
            .iter()
            .all(|parameter| parameter.default.is_some())
        {
            simulate::build(&lowered.program, 0, report)?;
        }
        Ok(lowered)
    }

    /// Checks the document that `read` gives.
    pub(super) fn checked(
        path: &Path,
        options: &Options,
        read: impl FnOnce(&mut Report) -> Outcome<Document>,
    ) -> Result<Self, Error> {
        let (document, warnings) = work(&options.rules, |report| {
            let mut document = read(report)?;
            document.semantics = options.semantics.unwrap_or(document.semantics);
            document.main = options.main.as_deref().map(Name::from).or(document.main);
            check_document(&document, report).map(|()| document)
        })?;
        Ok(Self {
            document,
            options: options.clone(),
            path: path.to_owned(),
            warnings,
            recognised: OnceLock::new(),
        })
    }

    /// Whether the main model is written as a net.
    pub(crate) fn is_net(&self) -> bool {
        self.document.main_net().is_some()
    }

    /// The net that the main model is, or that its pnPlace and pnTrans parts stand for.
    pub(crate) fn as_net(&self) -> Option<&Net> {
        self.document.main_net().or_else(|| self.recognised().ok().map(|found| &found.net))
    }

    /// The main model, which must be a net for `purpose`.
    pub(crate) fn net(&self, purpose: &str, report: &mut Report) -> Outcome<&Net> {
        if let Ok(Recognised { net, is_open, .. }) = self.recognised() {
            if *is_open {
                let message = "a net has no place for the top model's ports and their links";
                report.warn(Diagnostic::new(DROPPED, message).at(&net.name.span));
            }
            return Ok(net);
        }
        self.document.main_net().ok_or_else(|| {
            let span = self
                .document
                .main_definition()
                .map(|main| main.name().span.clone())
                .unwrap_or_default();
            let message = format!(
                "{purpose} needs a Petri net, and the main model of {} is not one",
                self.path.display()
            );
            let diagnostic = Diagnostic::new(WRONG_KIND, message).at(&span);
            let hint = self
                .document
                .nets()
                .next()
                .map(|net| format!("--main {} chooses that net", net.name))
                .or_else(|| self.recognised().err().flatten().map(str::to_owned));
            report.error(hint.into_iter().fold(diagnostic, Diagnostic::help))
        })
    }
}

fn check_document(document: &Document, report: &mut Report) -> Outcome<()> {
    let checked: Vec<Outcome<()>> =
        document.nets().map(|net| check::net::check(net, report)).collect();
    checked.into_iter().collect::<Outcome<()>>()?;
    // What a valid net maps to is valid.
    if document.nets().count() < document.definitions.len() {
        let mut mapped = Document { main: None, ..document.clone() };
        map_by_reservation(&mut mapped, None, report)?;
        // Its errors are in the report, and one of the main model may join them.
        let _ = check::check(&mapped, report);
    }
    if let Some(main) = document
        .main
        .as_ref()
        .filter(|_| !document.main_definition().is_some_and(Definition::is_model))
    {
        let models = || {
            document
                .definitions
                .iter()
                .filter(|item| item.is_model())
                .map(|item| item.name().as_str())
        };
        let hint =
            format!("the models include {}", models().take(10).collect::<Vec<&str>>().join(", "));
        report.error(
            Diagnostic::new(NO_MAIN, format!("there is no model `{main}`"))
                .at(&main.span)
                .help(hint)
                .suggest(main.as_str(), models()),
        );
    }
    report.checkpoint()
}
