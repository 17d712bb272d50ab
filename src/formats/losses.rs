//! What `prepare` has to tell of a model that does not fit its target.
//!
//! A loss that lies in one format's own spelling, such as a kind of arc, is its writer's to tell.

use std::collections::HashSet;

use super::table::{Models, Nets, Purpose, Row};
use super::{Loaded, Mapping};
use crate::diagnostic::codes::cdpp::{BEYOND_LIBRARY, UNSAFE_LIBRARY};
use crate::diagnostic::codes::general::DROPPED;
use crate::diagnostic::codes::language::MIXED_SEMANTICS;
use crate::diagnostic::codes::net::{ENCODED, INEXPRESSIBLE};
use crate::diagnostic::{Diagnostic, Remarks, Report};
use crate::model::devs::Variable;
use crate::model::net::{DelayFormula, Law, Net};
use crate::model::{Definition, Delay, Document, Name, Semantics};
use crate::transform::cdpp::library;
use crate::transform::reservation;

/// Names the definitions that are not among those `kept`.
pub(super) fn left_out(loaded: &Loaded, kept: &Document, row: &Row, report: &mut Report) {
    // The definitions behind a recognised net are that net.
    if row.holds.purpose != Purpose::Store || loaded.recognised().is_some() {
        return;
    }

    let is_hierarchy = row.holds.models == Models::Hierarchy;
    let cause = if is_hierarchy {
        "the main model does not use these, which are left out".to_owned()
    } else {
        format!("the format `{}` has no place for these other definitions", row.name)
    };

    // In a hierarchy, unused types are no loss, and nor is what an import brings along.
    let input = loaded.name();
    let is_own_model = |definition: &Definition| {
        definition.is_model() && definition.name().span.source().is_some_and(|it| it.name == input)
    };

    let kept: HashSet<_> = kept.definitions.iter().map(|it| it.name().as_str()).collect();
    let mut remarks = Remarks::default();
    for definition in &loaded.document.definitions {
        let Name { text, span } = definition.name();
        if !kept.contains(text.as_str()) && (!is_hierarchy || is_own_model(definition)) {
            remarks.add(DROPPED, &cause, text, span);
        }
    }
    remarks.report(report);
}

/// Names the nets that were drawn with colours and are stored without.
pub(super) fn colours(document: &Document, row: &Row, report: &mut Report) {
    if row.holds.colours || row.holds.purpose != Purpose::Store {
        return;
    }

    let cause = "colours are unfolded, so these are written as place/transition nets";
    let mut remarks = Remarks::default();
    for net in document.nets().filter(|net| net.unfolded_from.is_some()) {
        remarks.add(ENCODED, cause, net.name.as_str(), &net.name.span);
    }
    remarks.report(report);
}

/// Names the parameters of a net that is stored with their values in their place.
pub(super) fn parameters(net: &Net, row: &Row, report: &mut Report) {
    if row.holds.purpose != Purpose::Store {
        return;
    }

    let cause = format!("{} has no parameters, so it gets the values of", row.title);
    let mut remarks = Remarks::default();
    for Variable { name, .. } in &net.parameters {
        remarks.add(ENCODED, &cause, name.as_str(), &name.span);
    }
    remarks.report(report);
}

/// Refuses each feature of a net that the format lacks, at its first use.
pub(super) fn features(net: &Net, row: &Row, report: &mut Report) {
    let mut refused = Vec::new();
    for (feature, name) in net.features() {
        if !(row.holds.features)(feature) && !refused.contains(&feature) {
            refused.push(feature);
            let message =
                format!("{} has no place for {}, which `{name}` has", row.title, feature.title());
            let error = Diagnostic::new(INEXPRESSIBLE, message).at(&name.span);
            // A format in which nets are mapped lacks a feature only under the library mapping.
            let is_mapped = row.holds.nets != Nets::Kept;
            report.error(if is_mapped { error.help(library::USE_RESERVATION) } else { error });
        }
    }
}

/// Warns if the model has classic semantics and the format cannot say so.
pub(super) fn semantics(document: &Document, row: &Row, report: &mut Report) {
    if row.holds.semantics || document.semantics != Semantics::Classic {
        return;
    }

    let message = format!("{} has no place for the model's classic semantics", row.title);
    let mut warning = Diagnostic::new(DROPPED, message);
    if let Some(main) = document.main_definition() {
        warning = warning.at(&main.name().span);
    }
    if row.holds.purpose == Purpose::Store {
        warning = warning.help("give --semantics classic when reading it back");
    }
    report.warn(warning);
}

/// Says what a net has that its mapped model has not. `delay` is that of `--delay`.
pub(super) fn in_mapping(
    net: &Net,
    row: &Row,
    mapping: Mapping,
    delay: Option<Delay>,
    report: &mut Report,
) {
    if row.holds.purpose == Purpose::Store {
        annotations(net, report);
    }
    if row.holds.nets == Nets::MappedToStock {
        drawing(net, row, report);
        if mapping == Mapping::Library {
            refuse_delays(net, delay, report);
        }
    }
}

fn annotations(net: &Net, report: &mut Report) {
    let mut remarks = Remarks::default();
    if !net.final_markings.is_empty() {
        let cause = "a mapped model has no place for the final markings of";
        remarks.add(DROPPED, cause, net.name.as_str(), &net.name.span);
    }

    for transition in &net.transitions {
        let Name { text, span } = &transition.id;
        if transition.silent {
            remarks.add(DROPPED, "a mapped model has no place for the silent mark of", text, span);
        }
        let is_interval = match transition.delay {
            Some(Delay::Interval { earliest, latest, .. }) => latest != Some(earliest),
            _ => matches!(
                transition.delay_formula(),
                Some(DelayFormula::Law { law: Law::Interval, .. })
            ),
        };
        if is_interval {
            remarks.add(ENCODED, "a firing interval becomes a random delay within it", text, span);
        }
    }
    remarks.report(report);
}

fn drawing(net: &Net, row: &Row, report: &mut Report) {
    let no_label = format!("{} has no place for the display name of", row.title);
    let no_layout = format!("{} has no place for the layout of", row.title);
    let places = net.places.iter().map(|it| (&it.id, &it.label, it.position));
    let transitions = net.transitions.iter().map(|it| (&it.id, &it.label, it.position));

    let mut remarks = Remarks::default();
    for (id, label, position) in places.chain(transitions) {
        if label.is_some() {
            remarks.add(DROPPED, &no_label, id.as_str(), &id.span);
        }
        if position.is_some() {
            remarks.add(DROPPED, &no_layout, net.name.as_str(), &net.name.span);
        }
    }
    remarks.report(report);
}

/// Our pnTrans takes any delay, but that of CD++ has no key for one.
fn refuse_delays(net: &Net, delay: Option<Delay>, report: &mut Report) {
    let name = match net.transitions.iter().find(|transition| transition.has_delay()) {
        Some(timed) => &timed.id,
        None if delay.is_some() => &net.name,
        None => return,
    };

    let message = format!(
        "the stock pnTrans always waits 1 to 60 s, and cannot express the delay of `{name}`"
    );
    report.error(
        Diagnostic::new(BEYOND_LIBRARY, message).at(&name.span).help(library::USE_RESERVATION),
    );
}

/// Warns if the reservation protocol will run one atomic at a time, so that rivals never meet.
pub(super) fn conflict_resolution(document: &Document, delay: Option<Delay>, report: &mut Report) {
    let delay = delay.unwrap_or(reservation::DEFAULT_DELAY);
    if document.semantics == Semantics::Classic
        && let Some(net) = document.nets().find(|net| !reservation::needs_arbiter(net, delay))
    {
        let message = "under classic semantics, listing order settles a net's conflicts, and not priority or weight";
        report.warn(Diagnostic::new(MIXED_SEMANTICS, message).at(&net.name.span));
    }
}

/// Says what would make pnPlace and pnTrans misfire on a tie, in a run of `document`.
pub(super) fn stock_ties(loaded: &Loaded, document: &Document, report: &mut Report) {
    let is_misordered = loaded.choices.mapping.is_none()
        && loaded.recognised().is_some_and(|found| !found.has_places_first);

    if document.semantics == Semantics::Parallel {
        let message = "under parallel semantics, pnTrans fires tied rivals together";
        report.warn(Diagnostic::new(UNSAFE_LIBRARY, message));
    } else if is_misordered {
        let message =
            "a transition is listed before a place, so tied transitions can act on stale markings";
        let hint = "--mapping library lists the places first";
        report.warn(Diagnostic::new(UNSAFE_LIBRARY, message).help(hint));
    }
}
