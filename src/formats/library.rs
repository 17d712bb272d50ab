//! The atomics that are built in. They are written in `.devs`, and a transform reads no text, so
//! it is handed them from here.

use crate::diagnostic::{Outcome, Report, Source};
use crate::model::{Delay, Document};
use crate::read;
use crate::transform::cdpp::stock;
use crate::transform::reservation;

/// What the reservation mapping needs for the nets of `document`.
pub(super) fn reservation(
    document: &Document,
    delay: Delay,
    report: &mut Report,
) -> Outcome<Document> {
    let mut library = parse("<devsmith>/reservation.devs", reservation::LIBRARY, report)?;
    if document.nets().any(|net| reservation::needs_arbitration(net, delay)) {
        let more = parse("<devsmith>/arbitration.devs", reservation::ARBITRATION, report)?;
        library.definitions.extend(more.definitions);
    }
    Ok(library)
}

/// The stock classes of CD++.
pub(super) fn stock(report: &mut Report) -> Outcome<Document> {
    parse("<devsmith>/cdpp.devs", stock::LIBRARY, report)
}

fn parse(name: &str, text: &str, report: &mut Report) -> Outcome<Document> {
    let (library, _imports) = read::devs::read(&Source::new(name, text), report)?;
    Ok(library)
}
