//! The atomics that are built in. They are written in `.devs`, and a transform reads no text, so
//! it is handed them from here.

use crate::diagnostic::{Outcome, Report, Source};
use crate::model::Document;
use crate::read;
use crate::transform::cdpp::stock;
use crate::transform::reservation;

/// The place and the transition of the reservation mapping.
pub(super) fn reservation(report: &mut Report) -> Outcome<Document> {
    parse("<devsmith>/reservation.devs", reservation::LIBRARY, report)
}

/// The stock classes of CD++.
pub(super) fn stock(report: &mut Report) -> Outcome<Document> {
    parse("<devsmith>/cdpp.devs", stock::LIBRARY, report)
}

fn parse(name: &str, text: &str, report: &mut Report) -> Outcome<Document> {
    let (library, _imports) = read::devs::read(&Source::new(name, text), report)?;
    Ok(library)
}
