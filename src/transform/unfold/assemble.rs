//! Gives the nodes of an unfolding their names, and joins them.

use hashbrown::HashMap;

use super::evaluate::{Atom, colour};
use super::{Mode, ModeArc, Unfolding, Varying};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::net::{BAD_COLOUR, BAD_COUNT};
use crate::model::Name;
use crate::model::coloured::{Colours, Sort, SortId};
use crate::model::expr::{BinaryOp, Expr};
use crate::model::net::formula::{as_tokens, binary, places_read, tokens};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};
use crate::model::unique::Namespace;
use crate::model::visit::VisitorMut;

/// The bytes of names allowed for each node or arc of the limit.
const TEXT_PER_ELEMENT: usize = 128;

pub(super) fn assemble(
    coloured: &Net,
    colours: &Colours,
    unfolding: &Unfolding,
    limit: usize,
) -> Result<Net, Diagnostic> {
    let net = Net {
        name: coloured.name.clone(),
        doc: coloured.doc.clone(),
        label: coloured.label.clone(),
        parameters: coloured.parameters.clone(),
        fixed_parameters: coloured.fixed_parameters.clone(),
        policy: coloured.policy.clone(),
        unfolded_from: Some(coloured.size()),
        ..Net::default()
    };
    let mut builder = NetBuilder {
        colours,
        net,
        ids: Namespace::default(),
        groups: Vec::new(),
        indices: coloured.places.iter().map(|place| place.id.as_str()).zip(0..).collect(),
        text_left: limit.saturating_mul(TEXT_PER_ELEMENT).max(1 << 20),
    };

    for (at, place) in coloured.places.iter().enumerate() {
        let counted = place.capacity.is_some() || unfolding.counted.contains(&at);
        builder.add_places(place, &colours.domains[at], &unfolding.markings[at], counted)?;
    }

    builder.net.transitions.reserve_exact(unfolding.modes.len());
    let arcs = unfolding.modes.iter().flat_map(|mode| &mode.arcs);
    builder.net.arcs.reserve_exact(arcs.map(|arc| arc.tokens.len().max(1)).sum());
    for mode in &unfolding.modes {
        let transition = &coloured.transitions[mode.transition];
        builder.add_mode(transition, &unfolding.variables[mode.transition], mode)?;
    }

    if let Some((place, _)) = coloured.final_markings.iter().flatten().next() {
        let message = "a final marking of a coloured net does not say which colours it means";
        return Err(Diagnostic::new(BAD_COLOUR, message).at(&place.span));
    }
    if builder.net.places.is_empty() && builder.net.transitions.is_empty() {
        let message = "the unfolding has no place, and no transition whose guard holds";
        return Err(Diagnostic::new(BAD_COLOUR, message).at(&coloured.name.span));
    }
    Ok(builder.net)
}

struct NetBuilder<'a> {
    colours: &'a Colours,
    net: Net,
    ids: Namespace,
    /// One for each coloured place.
    groups: Vec<PlaceGroup>,
    /// The index of each coloured place.
    indices: HashMap<&'a str, usize>,
    /// How many more bytes of names there may be.
    text_left: usize,
}

/// The places that one coloured place has become.
struct PlaceGroup {
    first: usize,
    size: usize,
    /// A further place that counts all colours together, for a capacity or an arc that needs it.
    total: Option<usize>,
}

impl NetBuilder<'_> {
    fn add_places(
        &mut self,
        place: &Place,
        domain: &[SortId],
        marking: &[(usize, Count)],
        counted: bool,
    ) -> Result<(), Diagnostic> {
        let first = self.net.places.len();
        let size = self.colours.size(domain);
        for index in 0..size {
            let (id, label) = self.names(&place.id, &place.label, &self.suffix(domain, index))?;
            // Only a place that stays one keeps its capacity and its position.
            let whole = if size == 1 { place.clone() } else { Place::default() };
            self.net.places.push(Place { id, label, tokens: 0, ..whole });
        }
        for &(index, count) in marking {
            self.net.places[first + index].tokens = count;
        }

        let total = (size > 1 && counted).then_some(first + size);
        if total.is_some() {
            let (id, label) = self.names(&place.id, &place.label, "_total")?;
            let tokens = sum(marking, &place.id)?;
            self.net.places.push(Place { id, label, tokens, ..place.clone() });
        }
        self.groups.push(PlaceGroup { first, size, total });
        Ok(())
    }

    fn add_mode(
        &mut self,
        transition: &Transition,
        variables: &[usize],
        mode: &Mode,
    ) -> Result<(), Diagnostic> {
        let values = variables.iter().zip(&mode.binding);
        let suffix: String = values
            .map(|(&variable, &index)| self.suffix(&self.colours.variables[variable].domain, index))
            .collect();

        let (id, label) = self.names(&transition.id, &transition.label, &suffix)?;
        for arc in &mode.arcs {
            self.add_arcs(arc, &id, &transition.id)?;
        }

        // Several modes would all be drawn in one spot.
        let position = transition.position.filter(|_| suffix.is_empty());
        let mut formulas = mode.formulas.clone();
        for formula in formulas.iter_mut().flat_map(|formulas| formulas.varying()) {
            self.count_colours(formula, &transition.id)?;
        }

        let mut unfolded = Transition { id, label, position, formulas, ..transition.clone() };
        unfolded.settle_literals();
        self.net.transitions.push(unfolded);
        Ok(())
    }

    /// Makes each marking in a formula of `node` the sum of those of its colours.
    fn count_colours(&mut self, formula: &mut Expr, node: &Name) -> Result<(), Diagnostic> {
        for place in places_read(formula) {
            let size = self.places_of(place).map_or(0, <[Place]>::len);
            self.spend(size.saturating_mul(TEXT_PER_ELEMENT), node)?;
        }
        self.visit_expr(formula);
        Ok(())
    }

    fn places_of(&self, coloured: &Name) -> Option<&[Place]> {
        let PlaceGroup { first, size, .. } = self.groups[*self.indices.get(coloured.as_str())?];
        Some(&self.net.places[first..first + size])
    }

    /// Adds an arc for each colour to the mode `id` of the transition `coloured`.
    fn add_arcs(&mut self, arc: &ModeArc, id: &Name, coloured: &Name) -> Result<(), Diagnostic> {
        let PlaceGroup { first, total, .. } = self.groups[arc.place];
        let kind = arc.kind;

        // The place that counts all colours follows each change, and takes the tests of the total.
        // A place of one colour is its own total.
        let to_total = match (kind, total) {
            (ArcKind::Input | ArcKind::Output, Some(total)) => Some((total, sum(&arc.tokens, id)?)),
            (ArcKind::Reset, _) => total.map(|total| (total, 1)),
            _ => arc.total.map(|weight| (total.unwrap_or(first), weight)),
        };

        let by_colour = arc.tokens.iter().map(|&(index, count)| (first + index, count));
        for (place, weight) in by_colour.chain(to_total) {
            let formula = match arc.varying.as_deref() {
                Some(Varying::Formula(formula)) => {
                    let mut formula = formula.clone();
                    self.count_colours(&mut formula, coloured)?;
                    Some(formula)
                }
                Some(&Varying::Marking(source)) => Some(marking_of(
                    &self.net.places[self.groups[source].first + place - first..][..1],
                )),
                None => None,
            };

            let place = self.net.places[place].id.clone();
            self.spend(place.text.len() + id.text.len(), coloured)?;
            let transition = id.clone();
            self.net.arcs.push(Arc {
                place,
                transition,
                kind,
                weight,
                formula: formula.map(Box::new),
                bends: Vec::new(),
            });
        }
        Ok(())
    }

    /// The id and the label of a node that is made from a coloured one.
    fn names(
        &mut self,
        id: &Name,
        label: &Option<String>,
        suffix: &str,
    ) -> Result<(Name, Option<String>), Diagnostic> {
        let text = self.ids.claim(&format!("{id}{suffix}"));
        let label = label.as_ref().map(|label| format!("{label}{suffix}"));
        self.spend(text.len() + label.as_ref().map_or(0, String::len), id)?;
        Ok((Name::new(text, id.span.clone()), label))
    }

    fn spend(&mut self, bytes: usize, node: &Name) -> Result<(), Diagnostic> {
        self.text_left = self.text_left.checked_sub(bytes).ok_or_else(|| {
            let message = "the names made for this node are longer than the unfolding limit allows";
            Diagnostic::new(LIMIT, message).at(&node.span)
        })?;
        Ok(())
    }

    /// A colour as it appears in a name, such as `_red_3`. A plain token adds nothing.
    fn suffix(&self, domain: &[SortId], index: usize) -> String {
        let word = |atom: Atom| match atom {
            Atom::Dot => None,
            Atom::Bool(truth) => Some(format!("_{truth}")),
            Atom::Integer(value) => Some(format!("_{value}")),
            Atom::Member { sort, index } => match &self.colours.sorts[sort] {
                Sort::Enumeration(names) => Some(format!("_{}", names[index])),
                _ => None,
            },
        };
        colour(self.colours, domain, index).into_iter().filter_map(word).collect()
    }
}

impl VisitorMut for NetBuilder<'_> {
    fn visit_expr(&mut self, formula: &mut Expr) {
        match as_tokens(formula).and_then(|place| self.places_of(place)) {
            Some(places) => formula.kind = marking_of(places).kind,
            None => self.walk_expr(formula),
        }
    }
}

/// The tokens of one place or more, added in halves so that the formula stays shallow.
fn marking_of(places: &[Place]) -> Expr {
    match places.split_at(places.len() / 2) {
        ([], [place]) => tokens(place.id.clone()),
        (left, right) => binary(BinaryOp::Add, marking_of(left), marking_of(right)),
    }
}

fn sum(tokens: &[(usize, Count)], node: &Name) -> Result<Count, Diagnostic> {
    tokens.iter().try_fold(0, |sum: Count, (_, count)| sum.checked_add(*count)).ok_or_else(|| {
        let message = format!("`{node}` counts more than {} tokens", Count::MAX);
        Diagnostic::new(BAD_COUNT, message).at(&node.span)
    })
}
