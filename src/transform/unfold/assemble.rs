//! Gives the nodes of an unfolding their names, and joins them.

use super::evaluate::{Atom, colour};
use super::{Flow, Mode, Plan};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::net::{BAD_COLOUR, BAD_COUNT};
use crate::model::Name;
use crate::model::coloured::{Colours, Sort, SortId};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};
use crate::model::unique::Namespace;

/// The bytes of names allowed for each node or arc of the limit.
const TEXT_PER_ELEMENT: usize = 128;

pub(super) fn assemble(
    coloured: &Net,
    colours: &Colours,
    plan: &Plan,
    limit: usize,
) -> Result<Net, Diagnostic> {
    let net = Net {
        name: coloured.name.clone(),
        doc: coloured.doc.clone(),
        label: coloured.label.clone(),
        unfolded_from: Some(coloured.size()),
        ..Net::default()
    };
    let mut assembly = Assembly {
        colours,
        net,
        ids: Namespace::default(),
        groups: Vec::new(),
        text_left: limit.saturating_mul(TEXT_PER_ELEMENT).max(1 << 20),
    };
    for (at, place) in coloured.places.iter().enumerate() {
        let counted = place.capacity.is_some() || plan.counted.contains(&at);
        assembly.add_places(place, &colours.domains[at], &plan.markings[at], counted)?;
    }
    assembly.net.transitions.reserve_exact(plan.modes.len());
    let flows = plan.modes.iter().flat_map(|mode| &mode.flows);
    assembly.net.arcs.reserve_exact(flows.map(|flow| flow.tokens.len().max(1)).sum());
    for mode in &plan.modes {
        assembly.add_mode(
            &coloured.transitions[mode.transition],
            &plan.variables[mode.transition],
            mode,
        )?;
    }
    if let Some((place, _)) = coloured.final_markings.iter().flatten().next() {
        let message = "a final marking of a coloured net does not say which colours it means";
        return Err(Diagnostic::new(BAD_COLOUR, message).at(&place.span));
    }
    if assembly.net.places.is_empty() && assembly.net.transitions.is_empty() {
        let message = "the unfolding has no place, and no transition whose guard holds";
        return Err(Diagnostic::new(BAD_COLOUR, message).at(&coloured.name.span));
    }
    Ok(assembly.net)
}

struct Assembly<'a> {
    colours: &'a Colours,
    net: Net,
    ids: Namespace,
    groups: Vec<Group>,
    text_left: usize,
}

/// The places that one coloured place has become.
struct Group {
    first: usize,
    /// A further place that counts all colours together, for a capacity or an arc that needs it.
    total: Option<usize>,
}

impl Assembly<'_> {
    fn add_places(
        &mut self,
        place: &Place,
        domain: &[SortId],
        marking: &[(usize, Count)],
        counted: bool,
    ) -> Result<(), Diagnostic> {
        let (first, size) = (self.net.places.len(), self.colours.size(domain));
        for index in 0..size {
            let (id, label) = self.names(&place.id, &place.label, &self.suffix(domain, index))?;
            let whole = if size == 1 { place.clone() } else { Place::default() };
            self.net.places.push(Place { id, label, tokens: 0, ..whole });
        }
        for &(index, count) in marking {
            self.net.places[first + index].tokens = count;
        }
        let total = (size > 1 && counted).then_some(first + size);
        if total.is_some() {
            let (id, label) = self.names(&place.id, &place.label, "_total")?;
            self.net.places.push(Place {
                id,
                label,
                tokens: sum(marking, &place.id)?,
                ..place.clone()
            });
        }
        self.groups.push(Group { first, total });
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
        for &Flow { place, kind, ref tokens, total: weight } in &mode.flows {
            let Group { first, total } = self.groups[place];
            let counted = match kind {
                ArcKind::Input | ArcKind::Output if total.is_some() => {
                    total.zip(Some(sum(tokens, &id)?))
                }
                ArcKind::Reset => total.zip(Some(1)),
                _ => Some(total.unwrap_or(first)).zip(weight),
            };
            for (place, weight) in
                tokens.iter().map(|&(index, count)| (first + index, count)).chain(counted)
            {
                let place = self.net.places[place].id.clone();
                self.spend(place.text.len() + id.text.len(), &transition.id)?;
                self.net.arcs.push(Arc {
                    place,
                    transition: id.clone(),
                    kind,
                    weight,
                    bends: Vec::new(),
                });
            }
        }
        let position = transition.position.filter(|_| suffix.is_empty());
        self.net.transitions.push(Transition { id, label, position, ..transition.clone() });
        Ok(())
    }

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

fn sum(tokens: &[(usize, Count)], node: &Name) -> Result<Count, Diagnostic> {
    tokens.iter().try_fold(0, |sum: Count, (_, count)| sum.checked_add(*count)).ok_or_else(|| {
        let message = format!("`{node}` counts more than {} tokens", Count::MAX);
        Diagnostic::new(BAD_COUNT, message).at(&node.span)
    })
}
