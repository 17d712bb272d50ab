//! Object Oriented Petri Nets, in and out.

use std::collections::HashSet;
use std::sync::Arc;

use heck::ToSnakeCase;

use super::convert::single;
use super::load::Loading;
use super::{Format, Model};
use crate::diagnostic::codes::general::WRONG_KIND;
use crate::diagnostic::codes::oopn::{MAIN_CLASS, MALFORMED_CLASS};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source, Span};
use crate::model::devs::{Body, Component};
use crate::model::oopn::{ANNOTATION, Class, Oopn, ROOT_CLASS};
use crate::model::{Definition, Document, Name};
use crate::read::pntalk;
use crate::runtime::oopn::primitive::CLASSES;
use crate::transform::oopn::from_net;
use crate::write::{self, File};

pub(super) use crate::read::pntalk::recognise;

/// Reads a file, those of `--with`, and the files beside it that are named after missing classes.
pub(super) fn read(
    loading: &mut Loading<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let pntalk::File { mut mains, mut classes } = pntalk::read(source, report)?;
    for path in loading.options.further_files.clone() {
        let further = loading.source(&path, &Span::default(), report)?;
        let file = pntalk::read(&further, report)?;
        mains.extend(file.mains);
        // The same file may be given twice.
        let new: Vec<Class> =
            file.classes.into_iter().filter(|class| !classes.contains(class)).collect();
        classes.extend(new);
    }
    let chosen = loading.options.main.as_deref().map(Name::from);
    add_siblings(
        loading,
        &mut classes,
        chosen.iter().chain(&mains).map(Name::to_string).collect(),
        report,
    )?;
    let Some(first) = classes.first() else { return Ok(Document::default()) };
    let mut oopn = Oopn { name: first.name.clone(), main: None, classes };
    oopn.main = main_class(&oopn, chosen, &mains, report).map(|class| class.name.clone());
    oopn.name = oopn.main.clone().unwrap_or(oopn.name);
    Ok(Document {
        main: Some(oopn.name.clone()),
        definitions: vec![Definition::Oopn(oopn)],
        ..Document::default()
    })
}

/// Looks for a missing class `BankModel` in `BankModel.pntalk`, then in `bank_model.pntalk`.
fn add_siblings(
    loading: &mut Loading<'_>,
    classes: &mut Vec<Class>,
    mut wanted: Vec<String>,
    report: &mut Report,
) -> Outcome<()> {
    let mut known: HashSet<String> = classes.iter().map(|class| class.name.to_string()).collect();
    let mut tried: HashSet<String> =
        CLASSES.iter().chain(&[ROOT_CLASS]).map(|&name| name.to_owned()).collect();
    wanted.retain(|name| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_'));
    wanted.extend(classes.iter().flat_map(Class::mentions).map(Name::to_string));
    while let Some(name) = wanted.pop() {
        if known.contains(&name) || !tried.insert(name.clone()) {
            continue;
        }
        let found = [name.clone(), name.to_snake_case()].iter().find_map(|stem| {
            let path = loading.resolve(&format!("{stem}.pntalk"));
            Report::collect(|quiet| loading.source(&path, &Span::default(), quiet))
                .ok()
                .map(|(source, _)| source)
        });
        let Some(source) = found else { continue };
        let theirs = pntalk::read(&source, report)?.classes;
        if theirs.iter().any(|class| class.name.text == name) {
            for class in theirs.into_iter().filter(|class| known.insert(class.name.to_string())) {
                wanted.extend(class.mentions().into_iter().map(Name::to_string));
                classes.push(class);
            }
        }
    }
    Ok(())
}

/// That of `--main`, else that of the first `main`, else the only class that no other uses.
fn main_class<'a>(
    oopn: &'a Oopn,
    chosen: Option<Name>,
    mains: &[Name],
    report: &mut Report,
) -> Option<&'a Class> {
    let mut named = chosen.iter().chain(mains).filter_map(|name| oopn.class(name.as_str()));
    let named = named.next();
    if named.is_some_and(|class| Some(&class.name) == chosen.as_ref()) {
        return named;
    }
    let unused = oopn.unused_classes();
    let main = named.or(if let [only] = unused[..] { Some(only) } else { None });
    let outcome = main.map_or("the model cannot run without one".to_owned(), |class| {
        format!("`{}` is taken", class.name)
    });
    let names: Vec<&str> = oopn.classes.iter().take(10).map(|class| class.name.as_str()).collect();
    let mut warn = |fault: String, span: &Span| {
        let warning = Diagnostic::new(MAIN_CLASS, format!("{fault}; {outcome}")).at(span);
        report.warn(warning.help(format!("--main chooses among {}", names.join(", "))));
    };
    for name in mains.iter().filter(|&name| main.is_none_or(|class| class.name != *name)) {
        let fault =
            if oopn.class(name.as_str()).is_some() { "a second main class" } else { "no class" };
        warn(format!("`main {name}` names {fault}"), &name.span);
    }
    if mains.is_empty() {
        warn("the model names no main class".to_owned(), &oopn.name.span);
    }
    main
}

pub(super) fn write(model: &Model, report: &mut Report) -> Outcome<Vec<File>> {
    let document = &model.document;
    let text = match document.main_definition() {
        Some(Definition::Oopn(oopn)) => write::pntalk::write(oopn),
        Some(Definition::Net(net)) => write::pntalk::write(&from_net(net, report)),
        other => {
            let message = format!(
                "the format `pntalk` needs an OOPN or a Petri net, and the main model of {} is neither",
                model.path.display()
            );
            let span = other.map(|main| main.name().span.clone()).unwrap_or_default();
            return Err(report.error(Diagnostic::new(WRONG_KIND, message).at(&span)));
        }
    };
    let kept: HashSet<&str> = document.main.iter().map(Name::as_str).collect();
    model.warn_of_other_definitions(Format::PnTalk, &kept, report);
    Ok(single(Format::PnTalk, text))
}

/// The size of an Object Oriented Petri Net.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct OopnInfo {
    /// The model's name: that of its main class, unless an import gave it another.
    pub name: String,
    /// The number of classes, not counting `PN`.
    pub classes: usize,
}

impl OopnInfo {
    pub(super) fn of(oopn: &Oopn) -> Self {
        Self { name: oopn.name.to_string(), classes: oopn.classes.len() }
    }
}

/// The component and its text, if a definition is the stored form of an OOPN.
fn as_stored(definition: &Definition) -> Option<(&Component, &str)> {
    let Definition::Component(component @ Component { body: Body::Extern, .. }) = definition else {
        return None;
    };
    Some((component, component.annotations.get(ANNOTATION)?))
}

/// Undoes stored throughout a document.
pub(crate) fn restore(document: &mut Document, report: &mut Report) -> Outcome<()> {
    for definition in &mut document.definitions {
        let Some((component, text)) = as_stored(definition) else { continue };
        let name = format!("<the annotation of {}>", component.name);
        let pntalk::File { mut mains, classes } = pntalk::read(&Source::new(name, text), report)?;
        let oopn = Oopn { name: component.name.clone(), main: mains.pop(), classes };
        let expected = oopn.interface();
        if expected.ports != component.ports || !component.parameters.is_empty() {
            let names: Vec<&str> = expected.ports.iter().map(|port| port.name.as_str()).collect();
            let message = format!("`{}` does not have the interface of the OOPN in it", oopn.name);
            let hint = format!(
                "it needs no parameters, and these ports with no types: {}",
                names.join(", ")
            );
            return Err(report
                .error(Diagnostic::new(MALFORMED_CLASS, message).at(&oopn.name.span).help(hint)));
        }
        *definition = Definition::Oopn(oopn);
    }
    Ok(())
}
