//! Stochastic Petri nets in GreatSPN's projects. Coloured ones are unfolded on the way in.

use std::sync::Arc;

use super::load::Loader;
use super::{Format, Prepared};
use crate::diagnostic::codes::net::SKIPPED_NET;
use crate::diagnostic::{Diagnostic, Limit, Outcome, Remarks, Report, Source};
use crate::model::Document;
use crate::model::coloured::AnyNet;
use crate::model::net::Net;
use crate::transform::gspn::recast;
use crate::transform::unfold::unfold;
use crate::write::File;
use crate::{check, read, write};

pub(super) fn read(
    loader: &mut Loader<'_>,
    source: &Arc<Source>,
    report: &mut Report,
) -> Outcome<Document> {
    // The options are about the input, and not about what that imports.
    let choices = Some(loader.choices).filter(|_| !loader.is_importing());
    let main = choices.and_then(|choices| choices.main.as_deref());
    let given = choices.map_or(&[][..], |choices| &choices.parameters);

    let project = read::xml::parse(source, report)?;
    let pages = read::pnpro::pages(project.root(), source, main, loader.choices.dialect, report)?;
    let drawn = pages[0].read(given, report).map_err(|error| {
        report.error(match pages.len() {
            1 => *error,
            count => {
                let label = format!("the first of {count} nets; --main chooses another");
                error.related(&pages[0].name.span, label)
            }
        })
    })?;
    let first = plain_net(drawn, report)?;

    // A project often holds unfinished drafts, which should not keep its main net from being read.
    let mut nets = vec![first];
    for page in &pages[1..] {
        let net = report.or_error(|report| {
            let drawn = page.read(&[], report).map_err(|error| report.error(*error))?;
            let net = plain_net(drawn, report)?;
            check::net::check(&net, report).map(|()| net)
        });
        match net {
            Ok(net) => nets.push(Net { fixed_parameters: Vec::new(), ..net }),
            Err(cause) => {
                let message =
                    format!("the net `{}` is left out: {}", page.name, cause.first_message());
                report.warn(Diagnostic::new(SKIPPED_NET, message).at(&page.name.span));
            }
        }
    }
    Ok(Document::of_nets(nets))
}

fn plain_net((drawn, remarks): (AnyNet, Remarks), report: &mut Report) -> Outcome<Net> {
    remarks.report(report);
    unfold(drawn, report.limit(Limit::Unfolding), report)
}

pub(super) fn write(prepared: Prepared<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let nets = prepared.document.nets().map(|net| recast(net, report));
    let text = write::pnpro::write(&nets.collect::<Outcome<Vec<_>>>()?, report)?;
    Ok(Format::Pnpro.one_file(text))
}
