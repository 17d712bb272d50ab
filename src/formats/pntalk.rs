//! Object Oriented Petri Nets in PNtalk, whose classes may be spread over several files.

use std::collections::HashSet;
use std::sync::Arc;

use heck::ToSnakeCase;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::codes::oopn::{MAIN_CLASS, MALFORMED_CLASS};
use crate::diagnostic::{Diagnostic, Outcome, Report, Source, Span};
use crate::model::devs::{Body, Component};
use crate::model::oopn::{ANNOTATION, Class, Oopn, ROOT_CLASS};
use crate::model::{Definition, Document, Name};
use crate::read::pntalk;
use crate::runtime::oopn::primitive::CLASSES;
use crate::transform::oopn::from_net;
use crate::write::{self, File};

/// Reads a file, those of `--with`, and the files beside it that are named after missing classes.
pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    let pntalk::ParsedFile { mut mains, mut classes } = pntalk::read(source, report)?;
    for path in &loader.choices.further_files {
        let mut further = pntalk::read(&loader.open_given(path, report)?, report)?;
        // The same file may be given twice.
        further.classes.retain(|class| !classes.contains(class));
        classes.extend(further.classes);
        mains.extend(further.mains);
    }

    let chosen = loader.choices.main.as_deref().map(Name::from);
    let wanted = chosen.iter().chain(&mains).map(Name::to_string).collect();
    add_siblings(loader, &mut classes, wanted, report)?;

    let Some(first) = classes.first() else { return Ok(Document::default()) };
    let mut oopn = Oopn { name: first.name.clone(), main: None, classes };
    oopn.main = main_class(&oopn, chosen, &mains, report).map(|class| class.name.clone());
    oopn.name = oopn.main.clone().unwrap_or(oopn.name);

    let main = Some(oopn.name.clone());
    Ok(Document { main, definitions: vec![Definition::Oopn(oopn)], ..Document::default() })
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let text = match prepared.document.main_oopn() {
        Some(oopn) => write::pntalk::write(oopn),
        None => write::pntalk::write(&from_net(prepared.main_net(), report)),
    };
    Ok(Format::PnTalk.one_file(text))
}

/// Adds the classes that are `wanted` or mentioned and not defined, as far as files have them.
fn add_siblings(
    loader: &mut Loader<'_>,
    classes: &mut Vec<Class>,
    mut wanted: Vec<String>,
    report: &mut Report,
) -> Outcome<()> {
    let mut known: HashSet<_> = classes.iter().map(|class| class.name.to_string()).collect();
    let built_in = CLASSES.iter().chain(&[ROOT_CLASS]);
    let mut tried: HashSet<_> = built_in.map(|&name| name.to_owned()).collect();

    // The name of `--main` can be any text, and is about to become part of a path.
    wanted.retain(|name| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_'));
    wanted.extend(classes.iter().flat_map(Class::mentions).map(Name::to_string));

    while let Some(name) = wanted.pop() {
        if known.contains(&name) || !tried.insert(name.clone()) {
            continue;
        }
        let Some(source) = open_sibling(loader, &name, report) else { continue };

        let theirs = pntalk::read(&source, report)?.classes;
        if theirs.iter().all(|class| class.name.text != name) {
            continue;
        }
        for class in theirs.into_iter().filter(|class| known.insert(class.name.to_string())) {
            wanted.extend(class.mentions().into_iter().map(Name::to_string));
            classes.push(class);
        }
    }
    Ok(())
}

/// Looks for a class `BankModel` in `BankModel.pntalk`, then in `bank_model.pntalk`. These are
/// guesses, so a file that cannot be opened is no error.
fn open_sibling(loader: &mut Loader<'_>, class: &str, report: &Report) -> Option<Arc<Source>> {
    [class.to_owned(), class.to_snake_case()].iter().find_map(|stem| {
        let file = Name::from(format!("{stem}.pntalk").as_str());
        report.attempt(|report| loader.open(&file, report))
    })
}

/// That of `--main`, else that of the first `main`, else the only class that no other uses.
fn main_class<'a>(
    oopn: &'a Oopn,
    chosen: Option<Name>,
    mains: &[Name],
    report: &mut Report,
) -> Option<&'a Class> {
    if let Some(class) = chosen.and_then(|name| oopn.class(name.as_str())) {
        return Some(class);
    }

    let named = mains.iter().find_map(|name| oopn.class(name.as_str()));
    let main = named.or_else(|| match oopn.unused_classes()[..] {
        [only] => Some(only),
        _ => None,
    });

    let outcome = match main {
        Some(class) => format!("`{}` is taken", class.name),
        None => "the model cannot run without one".to_owned(),
    };
    let names: Vec<_> = oopn.classes.iter().take(10).map(|class| class.name.as_str()).collect();
    let mut warn = |fault: String, span: &Span| {
        let warning = Diagnostic::new(MAIN_CLASS, format!("{fault}; {outcome}")).at(span);
        report.warn(warning.help(format!("--main chooses among {}", names.join(", "))));
    };

    for name in mains.iter().filter(|&name| main.is_none_or(|class| class.name != *name)) {
        let exists = oopn.class(name.as_str()).is_some();
        let fault = if exists { "a second main class" } else { "no class" };
        warn(format!("`main {name}` names {fault}"), &name.span);
    }
    if mains.is_empty() {
        warn("the model names no main class".to_owned(), &oopn.name.span);
    }
    main
}

/// Turns each `extern atomic` that carries the text of an OOPN back into that OOPN.
pub(super) fn restore(document: &mut Document, report: &mut Report) -> Outcome<()> {
    for definition in &mut document.definitions {
        if let Definition::Component(wrapper @ Component { body: Body::Extern, .. }) = definition
            && let Some(text) = wrapper.annotations.get(ANNOTATION)
        {
            *definition = Definition::Oopn(unwrap(wrapper, text, report)?);
        }
    }
    Ok(())
}

fn unwrap(wrapper: &Component, text: &str, report: &mut Report) -> Outcome<Oopn> {
    let source = Source::new(format!("<the annotation of {}>", wrapper.name), text);
    let pntalk::ParsedFile { mut mains, classes } = pntalk::read(&source, report)?;
    let oopn = Oopn { name: wrapper.name.clone(), main: mains.pop(), classes };

    // The wrapper is about to be dropped, and an edit to it must not go with it in silence.
    let expected = oopn.interface();
    if expected.ports == wrapper.ports && wrapper.parameters.is_empty() {
        return Ok(oopn);
    }

    let ports: Vec<_> = expected.ports.iter().map(|port| port.name.as_str()).collect();
    let message = format!("`{}` does not have the interface of the OOPN in it", oopn.name);
    let hint =
        format!("it needs no parameters, and these ports with no types: {}", ports.join(", "));
    Err(report.error(Diagnostic::new(MALFORMED_CLASS, message).at(&oopn.name.span).help(hint)))
}
