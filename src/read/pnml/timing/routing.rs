//! WoPeD's branch probabilities, as choice weights.

use hashbrown::HashMap;

use super::TimingReader;
use crate::diagnostic::Outcome;
use crate::model::net::Transition;
use crate::read::pnml::PnmlFile;
use crate::read::pnml::drawing::{Drawing, Edge};
use crate::read::pnml::label::{Label, tool_child};

/// The probability on one arc.
struct Branch {
    transition: usize,
    /// Equal for the arcs among which WoPeD chooses.
    fork: (bool, usize),
    chance: f64,
}

/// Gives each transition the product of the probabilities on its arcs, and says if any is set.
pub(super) fn read<'a>(
    drawing: &Drawing<'a>,
    transitions: &mut [Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<bool> {
    let branches = branches(drawing, transitions, file)?;

    // Old files have 0 on every arc where none is set. It is meant where a rival has more.
    let mut open: HashMap<_, Vec<usize>> = HashMap::new();
    for branch in branches.iter().filter(|branch| branch.chance > 0.0) {
        open.entry(branch.fork).or_default().push(branch.transition);
    }
    let is_set = |branch: &&Branch| match branch.chance {
        0.0 => {
            open.get(&branch.fork).is_some_and(|it| it.iter().any(|&at| at != branch.transition))
        }
        chance => chance != 1.0,
    };

    let mut is_any_set = false;
    for branch in branches.iter().filter(is_set) {
        *transitions[branch.transition].weight.get_or_insert(1.0) *= branch.chance;
        is_any_set = true;
    }
    if is_any_set {
        note_bad_sums(drawing, transitions, file);
    }
    Ok(is_any_set)
}

fn branches<'a>(
    drawing: &Drawing<'a>,
    transitions: &mut [Transition],
    file: &mut PnmlFile<'a, '_>,
) -> Outcome<Vec<Branch>> {
    let stated = |edge: &Edge<'a>| Label::of(tool_child(edge.element, "WoPeD", "probability")?);
    if !drawing.edges.iter().any(|edge| stated(edge).is_some()) {
        return Ok(Vec::new());
    }

    // An XOR split is saved as transitions with one input place, and has its odds on their outputs.
    let inputs = drawing.edges.iter().filter(|edge| edge.from_place);
    let source: HashMap<_, _> = inputs.map(|edge| (edge.transition, edge.place)).collect();

    let mut branches = Vec::new();
    for edge in &drawing.edges {
        let Some(label) = stated(edge) else { continue };
        let node = &drawing.transitions[edge.transition];
        let transition = &mut transitions[edge.transition];
        let chance = TimingReader { node, transition, file }.number(label)?;

        let place =
            source.get(&edge.transition).filter(|_| !edge.from_place).unwrap_or(&edge.place);
        branches.push(Branch {
            transition: edge.transition,
            fork: (edge.from_place, *place),
            chance,
        });
    }
    Ok(branches)
}

fn note_bad_sums<'a>(
    drawing: &Drawing<'a>,
    transitions: &[Transition],
    file: &mut PnmlFile<'a, '_>,
) {
    let mut takers = vec![Vec::new(); drawing.places.len()];
    for edge in drawing.edges.iter().filter(|edge| edge.from_place) {
        takers[edge.place].push(transitions[edge.transition].weight);
    }

    for (place, weights) in drawing.places.iter().zip(takers) {
        let sum: f64 = weights.iter().map(|weight| weight.unwrap_or(1.0)).sum();
        if weights.len() > 1 && weights.iter().any(Option::is_some) && (sum - 1.0).abs() > 0.015 {
            let cause = "branch probabilities do not add up to 1, and count in proportion, after";
            file.unmodelled(cause, place.id.as_str(), place.element);
        }
    }
}
