//! Whether two nets allow the same firings, with the same markings.

use std::collections::{BTreeMap, HashMap};

use super::Pairing;
use crate::analysis::{Firing, FiringRule, Limits, explore};
use crate::fidelity::round_trip::Finding;
use crate::model::Name;
use crate::model::net::{Arc, Count, Link, Net};

/// The most markings in which two nets are compared.
const MOST_STATES: usize = 100_000;
/// Fewer for a large net, so that markings times nodes stays within this.
const MOST_WORK: usize = 50_000_000;

/// `bound` has the parameters at their defaults, if all have one. `general` may still have them.
pub(super) fn compare(bound: Option<&Pairing<'_>>, general: &Pairing<'_>) -> Finding {
    let walked = match bound.map(walk).transpose() {
        Ok(walked) => walked,
        Err(loss) => return Finding::differs(loss),
    };

    // What the walk has left out, only the arcs themselves can vouch for.
    let has_parameters = !general.ours.parameters.is_empty();
    let (walk, rest) = match walked {
        Some(Walk { markings, is_complete: true }) => {
            let walk = format!("the same reachability graph, with all its {markings} markings");
            if !has_parameters {
                return Finding::agrees(walk);
            }
            (walk, "for other values of the parameters")
        }
        Some(Walk { markings, is_complete: false }) => {
            (format!("the same reachability graph, in its first {markings} markings"), "past those")
        }
        None => ("a parameter has no value to walk the graph with".to_owned(), "for any value"),
    };

    match rewritten_node(general) {
        None => Finding::agrees(format!("{walk}; the arcs are alike, so it is the same {rest}")),
        Some(id) => Finding::doubts(format!(
            "{walk}; `{id}` comes back in another form, so nothing is known {rest}"
        )),
    }
}

struct Walk {
    markings: usize,
    is_complete: bool,
}

/// Walks our reachability graph with the copy in step. The error is where the two part.
fn walk(pairing: &Pairing<'_>) -> Result<Walk, String> {
    let Pairing { ours, theirs, transitions, .. } = pairing;
    let nodes = ours.places.len() + theirs.places.len() + transitions.len();
    let states = MOST_STATES.min(MOST_WORK / nodes.max(1)).max(1);
    let space = explore(ours, Limits { states, ..Limits::default() });
    let (our_rule, their_rule) = (FiringRule::new(ours), FiringRule::new(theirs));

    // For each of our markings, that of the copy.
    let numbers: HashMap<_, _> = space.markings().map(|(state, it)| (it, state)).collect();
    let mut twins: Vec<Option<Vec<Count>>> = vec![None; space.states()];
    twins[0] = Some(theirs.places.iter().map(|place| place.tokens).collect());

    for (state, marking) in space.markings() {
        let Some(twin) = twins[state].clone() else { continue };
        for (transition, &partner) in transitions.iter().enumerate() {
            let firings = (our_rule.fire(transition, &marking), their_rule.fire(partner, &twin));
            let change = match firings {
                (Firing::Disabled, Firing::Disabled) => continue,
                (Firing::Disabled, _) => "becomes enabled".to_owned(),
                (_, Firing::Disabled) => "is no longer enabled".to_owned(),
                (Firing::Gives(next), Firing::Gives(next_twin)) => {
                    let known = numbers.get(&next).map(|&next| &mut twins[next]);
                    match (miscount(pairing, &next, &next_twin), known) {
                        (Some(miscount), _) => miscount,
                        (None, Some(known)) if known.is_none() => {
                            *known = Some(next_twin);
                            continue;
                        }
                        // Then they differ in a place that only the copy has.
                        (None, Some(known)) if known.as_ref() != Some(&next_twin) => {
                            "leads to another marking".to_owned()
                        }
                        (None, _) => continue,
                    }
                }
                (Firing::Gives(_), _) => "becomes a fault".to_owned(),
                (_, Firing::Gives(_)) => "is no longer a fault".to_owned(),
                _ => continue,
            };

            let id = |at: usize| ours.transitions[at].id.as_str();
            let path = Vec::from_iter(space.path_to(state).into_iter().map(id)).join(", ");
            return Err(format!("after the firings [{path}], `{}` {change}", id(transition)));
        }
    }
    Ok(Walk { markings: space.states(), is_complete: space.stop.is_none() })
}

/// The first place that holds another number of tokens in the copy, in words.
fn miscount(pairing: &Pairing<'_>, marking: &[Count], twin: &[Count]) -> Option<String> {
    let mut places = pairing.ours.places.iter().zip(marking).zip(&pairing.places);
    places.find_map(|((place, &ours), &partner)| {
        let theirs = twin[partner?];
        (ours != theirs).then(|| format!("leaves {theirs} in `{}`, and not {ours}", place.id))
    })
}

/// A node that is not plainly alike in both nets. With none, they fire alike in every marking.
fn rewritten_node<'a>(pairing: &Pairing<'a>) -> Option<&'a Name> {
    let Pairing { ours, theirs, .. } = pairing;
    let mut places = pairing.places();
    let place = places.find(|(ours, theirs)| {
        theirs.is_none_or(|theirs| {
            ours.capacity != theirs.capacity
                || !pairing.same_formula(ours.capacity_formula(), theirs.capacity_formula())
        })
    });
    if let Some((place, _)) = place {
        return Some(&place.id);
    }

    let (our_links, their_links) = (ours.links(), theirs.links());
    let (our_arcs, their_arcs) = (arcs_with_formulas(ours), arcs_with_formulas(theirs));
    let same_arc = |(ours, theirs): (&&Arc, &&Arc)| {
        (pairing.place_ids[ours.place.as_str()], ours.kind) == (&theirs.place, theirs.kind)
            && pairing.same_formula(ours.formula.as_deref(), theirs.formula.as_deref())
    };

    let mut transitions = pairing.transitions().zip(our_links.iter().zip(&pairing.transitions));
    let transition = transitions.find(|&((ours, theirs), (links, &partner))| {
        let our_arcs = our_arcs.get(ours.id.as_str()).map_or(&[][..], Vec::as_slice);
        let their_arcs = their_arcs.get(theirs.id.as_str()).map_or(&[][..], Vec::as_slice);

        let is_plain = our_arcs.is_empty();
        effects(links, is_plain, |at| pairing.places[at])
            != effects(&their_links[partner], is_plain, Some)
            || !pairing.same_formula(ours.guard(), theirs.guard())
            || our_arcs.len() != their_arcs.len()
            || !our_arcs.iter().zip(their_arcs).all(same_arc)
    });
    transition.map(|((ours, _), _)| &ours.id)
}

/// A transition's links by the copy's numbers for the places. If no arc with a formula adds to
/// them, a read arc is made the loop that it fires like.
fn effects(
    links: &[Link],
    is_plain: bool,
    number: impl Fn(usize) -> Option<usize>,
) -> BTreeMap<Option<usize>, Link> {
    let effect = |link: &Link| {
        let lent = (link.read - link.take).max(0);
        match link.give.checked_add(lent) {
            Some(give) if is_plain && !link.reset => {
                Link { place: 0, take: link.take + lent, give, read: 0, ..*link }
            }
            _ => Link { place: 0, ..*link },
        }
    };
    links.iter().map(|link| (number(link.place), effect(link))).collect()
}

/// By the id of their transition, and in an order that does not depend on the listing.
fn arcs_with_formulas(net: &Net) -> HashMap<&str, Vec<&Arc>> {
    let mut sorted: Vec<_> = net.arcs.iter().filter(|arc| arc.formula.is_some()).collect();
    sorted.sort_by_key(|arc| (arc.place.as_str(), arc.kind as u8));

    let mut arcs: HashMap<_, Vec<_>> = HashMap::new();
    for arc in sorted {
        arcs.entry(arc.transition.as_str()).or_default().push(arc);
    }
    arcs
}
