//! What each target format takes from a model.

use std::collections::HashSet;

use super::lower::Lowered;
use super::{Format, Model, Output};
use crate::diagnostic::codes::general::{DROPPED, UNUSED_OPTION};
use crate::diagnostic::codes::net::ENCODED;
use crate::diagnostic::{Diagnostic, Error, Outcome, Remarks, Report};
use crate::model::net::Net;
use crate::model::{Definition, Delay, Document, Name};
use crate::simulate;
use crate::write::rust::MainModel;
use crate::write::{self, File};

impl Model {
    /// The model in another format. It keeps its meaning, or the warnings say what was dropped, or
    /// the conversion is refused.
    pub fn convert(&self, format: Format) -> Result<Output, Error> {
        self.work(|report| (format.row().write)(self, report)).map(Output::new)
    }

    /// A Cargo package with one binary, which takes the options of `devsmith simulate`.
    pub fn rust_package(&self) -> Result<Output, Error> {
        self.work(|report| generate(self, report, write::rust::package)).map(Output::new)
    }

    /// The document for a target that holds nets as nets.
    pub(crate) fn as_written(&self, report: &mut Report) -> Outcome<Document> {
        let mut document = self.document.clone();
        if document.main_net().is_some() {
            self.warn_of_unused_options(report)?;
        } else {
            self.warn_of_unused_delay(report)?;
            self.apply_settings(&mut document, report)?;
        }
        Ok(document)
    }

    /// Names the models of the input file itself that are not in `written`. What an import brings
    /// along and nothing uses is no loss.
    pub(super) fn warn_of_other_models(&self, written: &Document, report: &mut Report) {
        // The definitions behind a recognised net are that net.
        if self.recognised().is_ok() {
            return;
        }
        let kept: HashSet<&str> =
            written.definitions.iter().map(|item| item.name().as_str()).collect();
        let (file, mut remarks) = (self.name(), Remarks::default());
        for definition in self.document.definitions.iter().filter(|item| item.is_model()) {
            let Name { text, span } = definition.name();
            if !kept.contains(text.as_str())
                && span.source().is_some_and(|source| source.name == file)
            {
                remarks.add(
                    DROPPED,
                    "the main model does not use these, which are left out",
                    text,
                    span,
                );
            }
        }
        remarks.report(report);
    }

    fn warn_of_unused_options(&self, report: &mut Report) -> Outcome<()> {
        if !self.options.settings.is_empty() {
            report.warn(Diagnostic::new(
                UNUSED_OPTION,
                "--set has no effect on a net that stays a net",
            ));
        }
        self.warn_of_unused_delay(report)
    }

    fn warn_of_unused_delay(&self, report: &mut Report) -> Outcome<()> {
        if self.delay(report)?.is_some() {
            report.warn(Diagnostic::new(
                UNUSED_OPTION,
                "--delay has no effect where no net is mapped to DEVS",
            ));
        }
        Ok(())
    }

    /// The nets for a format that holds nothing else, the main one first.
    fn nets_for(
        &self,
        format: Format,
        holds_several: bool,
        report: &mut Report,
    ) -> Outcome<Vec<&Net>> {
        let main = self.net(&format!("the format `{format}`"), report)?;
        self.warn_of_unused_options(report)?;
        let others = self.document.nets().filter(|net| holds_several && net.name != main.name);
        let nets: Vec<&Net> = [main].into_iter().chain(others).collect();
        let kept: HashSet<&str> = nets.iter().map(|net| net.name.as_str()).collect();
        self.warn_of_other_definitions(format, &kept, report);
        Ok(nets)
    }

    /// Names every definition but those `kept`, for a format that can hold no more.
    pub(super) fn warn_of_other_definitions(
        &self,
        format: Format,
        kept: &HashSet<&str>,
        report: &mut Report,
    ) {
        // The definitions behind a recognised net are that net.
        if self.recognised().is_ok() {
            return;
        }
        let cause = format!("the format `{format}` has no place for these other definitions");
        let mut remarks = Remarks::default();
        for Name { text, span } in self.document.definitions.iter().map(Definition::name) {
            if !kept.contains(text.as_str()) {
                remarks.add(DROPPED, &cause, text, span);
            }
        }
        remarks.report(report);
    }
}

pub(super) fn single(format: Format, text: String) -> Vec<File> {
    vec![File::new(format!("model.{}", format.extension()), text)]
}

pub(super) fn devs(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let document = if model.options.keep_net && model.recognised().is_ok() {
        Document::of_nets(vec![model.net("--keep-net", report)?.clone()])
    } else if model.options.keep_net {
        model.as_written(report)?
    } else {
        model.document.nets().for_each(|net| warn_of_mapping(net, report));
        model.to_devs(model.to_map(), report)?
    };
    Ok(single(Format::Devs, write::devs::write(&document)))
}

/// Says what a net has, besides its layout, that its mapped model has not.
pub(super) fn warn_of_mapping(net: &Net, report: &mut Report) {
    let mut remarks = Remarks::default();
    if !net.final_markings.is_empty() {
        remarks.add(
            DROPPED,
            "a mapped model has no place for the final markings of",
            net.name.as_str(),
            &net.name.span,
        );
    }
    for transition in &net.transitions {
        let Name { text, span } = &transition.id;
        if transition.silent {
            remarks.add(DROPPED, "a mapped model has no place for the silent mark of", text, span);
        }
        if matches!(transition.delay, Some(Delay::Interval { earliest, latest, .. }) if latest != Some(earliest))
        {
            remarks.add(ENCODED, "a firing interval becomes a random delay within it", text, span);
        }
    }
    remarks.report(report);
}

pub(super) fn json(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::Json, write::json::write(&model.as_written(report)?)))
}

pub(super) fn pnml(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let nets = model.nets_for(Format::Pnml, true, report)?;
    Ok(single(Format::Pnml, write::pnml::write(&nets, report)?))
}

pub(super) fn tina(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let nets = model.nets_for(Format::Tina, false, report)?;
    Ok(single(Format::Tina, write::tina::write(nets[0], report)?))
}

pub(super) fn lola(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let nets = model.nets_for(Format::Lola, false, report)?;
    Ok(single(Format::Lola, write::lola::write(nets[0], report)?))
}

pub(super) fn rust(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    Ok(single(Format::Rust, generate(model, report, write::rust::module)?))
}

fn generate<T>(
    model: &Model,
    report: &mut Report,
    write: fn(MainModel<'_>, &mut Report) -> Outcome<T>,
) -> Outcome<T> {
    let Lowered { program, net } = model.lower_and_try(report)?;
    let source = model.path.file_name().unwrap_or_default().to_string_lossy();
    write(
        MainModel {
            program: &program,
            main: simulate::main_of(&program, report)?,
            net: net.as_ref(),
            limits: simulate::limits(report),
            source: &source,
        },
        report,
    )
}
