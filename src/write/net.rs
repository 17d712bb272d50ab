//! What the writers of the textual net formats have in common.

use crate::diagnostic::codes::general::{DROPPED, RENAMED};
use crate::diagnostic::codes::net::{ENCODED, INEXPRESSIBLE};
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report};
use crate::model::Name;
use crate::model::net::{Arc, Feature, Net};
use crate::model::unique::Namespace;

/// How a net written in one format differs from the net.
pub(super) struct NetLosses {
    format: &'static str,
    remarks: Remarks,
}

impl NetLosses {
    /// Starts with what none of the textual formats can hold.
    pub fn new(format: &'static str, net: &Net) -> Self {
        let mut losses = Self { format, remarks: Remarks::default() };

        let drawn = net.places.iter().any(|place| place.position.is_some())
            || net.transitions.iter().any(|transition| transition.position.is_some())
            || net.arcs.iter().any(|arc| !arc.bends.is_empty());
        losses.dropped_if(drawn, "the layout", &net.name);
        losses.dropped_if(net.doc.is_some(), "the description", &net.name);
        losses.dropped_if(net.label.is_some(), "the display name", &net.name);
        losses.dropped_if(!net.final_markings.is_empty(), "the final markings", &net.name);

        for transition in &net.transitions {
            losses.dropped_if(transition.silent, "the silent mark", &transition.id);
            losses.dropped_if(transition.weight.is_some(), "the choice weight", &transition.id);
        }
        losses
    }

    pub fn dropped_if(&mut self, present: bool, what: &str, owner: &Name) {
        if present {
            let cause = format!("{} has no place for {what} of", self.format);
            self.remarks.add(DROPPED, &cause, owner.as_str(), &owner.span);
        }
    }

    /// Notes the features of a net that are not among those `kept`.
    pub fn dropped_features(&mut self, features: &[(Feature, &Name)], kept: &[Feature]) {
        for (feature, owner) in features.iter().filter(|(feature, _)| !kept.contains(feature)) {
            let cause = format!("{} has no place for {}, as in", self.format, feature.title());
            self.remarks.add(DROPPED, &cause, owner.as_str(), &owner.span);
        }
    }

    /// Notes that a feature of `owner` is written in another form, which `how` describes.
    pub fn encoded(&mut self, how: &str, owner: &Name) {
        self.remarks.add(ENCODED, how, owner.as_str(), &owner.span);
    }

    pub fn renamed_if(&mut self, changed: bool, owner: &Name) {
        if changed {
            let cause = format!("names that {} cannot spell are changed", self.format);
            self.remarks.add(RENAMED, &cause, owner.as_str(), &owner.span);
        }
    }

    /// Distinct ids that `repair` has made legal: those of the places, and of the transitions.
    pub fn ids(
        &mut self,
        net: &Net,
        namespace: &mut Namespace,
        repair: fn(&str) -> String,
    ) -> (Vec<String>, Vec<String>) {
        let nodes =
            net.places.iter().map(|place| &place.id).chain(net.transitions.iter().map(|t| &t.id));
        let wanted: Vec<_> = nodes.clone().map(Name::as_str).collect();
        let mut ids = namespace.claim_all(&wanted, repair);
        for (node, id) in nodes.zip(&ids) {
            self.renamed_if(node.text != *id, node);
        }

        let transitions = ids.split_off(net.places.len());
        (ids, transitions)
    }

    pub fn report(self, report: &mut Report) {
        self.remarks.report(report);
    }
}

/// Refuses the net if there are any of `arcs`, which `format` lacks and `what` describes.
pub(super) fn refuse_arcs<'a>(
    mut arcs: impl Iterator<Item = &'a Arc>,
    format: &str,
    what: &str,
    report: &mut Report,
) -> Outcome<()> {
    let Some(Arc { place, transition, .. }) = arcs.next() else { return Ok(()) };
    let others = match arcs.count() {
        0 => String::new(),
        more => format!(", and {more} more"),
    };

    let message = format!("{format} cannot express {what}: `{place} -> {transition}`{others}");
    let diagnostic = Diagnostic::new(INEXPRESSIBLE, message).at(&place.span);
    Err(report.error(diagnostic.help("PNML keeps every kind of arc")))
}
