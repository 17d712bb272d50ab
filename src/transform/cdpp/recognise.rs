//! From a model of pnPlace and pnTrans back to its net.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::stock::{PLACE, TRANSITION};
use super::tree::{Instance, Pin, leaves};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};
use crate::model::unique::Namespace;
use crate::model::{Delay, Name};
use crate::program::{Program, Value};

/// The most steps spent on following links through coupled models.
const MOST_STEPS: usize = 20_000_000;

/// A net, with what its model has besides.
#[derive(Clone, Debug)]
pub(crate) struct Recognised {
    pub net: Net,
    /// The parts of the top model.
    pub components: usize,
    /// Whether the top model has ports.
    pub is_open: bool,
    /// Whether every node is a part of the top model, under its own name.
    pub is_flat: bool,
    pub has_places_first: bool,
}

/// All the links between one transition and one place.
#[derive(Default)]
struct Wiring {
    /// The weight of each input of the transition that the place reports to.
    inputs: Vec<Count>,
    fired: usize,
    give: Count,
}

/// The net that `tree` stands for, or why there is none. `classes` names the stock components.
pub(crate) fn recognise(
    program: &Program,
    tree: &[Instance],
    classes: &HashMap<String, String>,
    name: Name,
) -> Result<Recognised, String> {
    let mut net = Net { name, ..Net::default() };
    let mut names = Namespace::default();
    let mut nodes = IndexMap::new();
    let mut place_ids = HashSet::new();
    for at in leaves(tree, program) {
        let Instance { name, component, arguments, .. } = &tree[at];
        let id = Name::new(names.claim(name), net.name.span.clone());
        let class = classes.get(&program.components[*component].name).map(String::as_str);
        match class {
            Some(PLACE)
                if arguments[0].int() < 1
                    || arguments[1].int() < 0
                    || !place_ids.insert(arguments[0].int()) =>
            {
                return Err(format!(
                    "the place `{name}` has no id of its own, or a negative marking"
                ));
            }
            Some(PLACE) => net.places.push(Place {
                id: id.clone(),
                tokens: arguments[1].int(),
                ..Place::default()
            }),
            Some(TRANSITION) => net.transitions.push(Transition {
                id: id.clone(),
                delay: delay(arguments),
                ..Transition::default()
            }),
            _ => return Err(format!("`{name}` is neither a pnPlace nor a pnTrans")),
        }
        nodes.insert(at, (id, class == Some(PLACE)));
    }
    for ((transition, place), Wiring { inputs, fired, give }) in wirings(program, tree, &nodes)? {
        let (transition, place) = (&nodes[&transition].0, &nodes[&place].0);
        let mut add = |kind: ArcKind, weight: Count| {
            net.arcs.push(Arc {
                place: place.clone(),
                transition: transition.clone(),
                kind,
                weight,
                bends: Vec::new(),
            });
        };
        match (inputs.as_slice(), fired) {
            ([], _) => {}
            ([0], _) => add(ArcKind::Inhibitor, 1),
            (&[weight], 1) => add(ArcKind::Input, weight),
            ([_], _) => {
                return Err(format!(
                    "`{transition}` takes from `{place}`, and needs exactly one link from `fired` to it"
                ));
            }
            _ => {
                return Err(format!(
                    "`{place}` is linked to more than one input of `{transition}`"
                ));
            }
        }
        if give > 0 {
            add(ArcKind::Output, give);
        }
    }
    Ok(Recognised {
        net,
        components: tree[0].parts.len(),
        is_open: tree[0].sizes.iter().any(|size| *size != Some(0)),
        is_flat: tree.len() == nodes.len() + 1
            && nodes
                .iter()
                .all(|(at, (id, _))| tree[*at].index.is_none() && tree[*at].name == id.text),
        has_places_first: nodes.values().is_sorted_by_key(|(_, is_place)| !is_place),
    })
}

/// The delay that a pnTrans has in place of the stock one.
fn delay(arguments: &[Value]) -> Option<Delay> {
    let parameters: Vec<f64> = arguments[2..5].iter().map(Value::real).collect();
    match arguments[1].text() {
        "exponential" if parameters[1] != 0.0 => Some(Delay::Interval {
            earliest: parameters[1],
            latest: None,
            open_start: false,
            open_end: true,
        }),
        law => (1..=3).find_map(|count| Delay::of_law(law, &parameters[..count])),
    }
}

/// The links between the nodes, by transition and place, whatever levels they cross.
fn wirings(
    program: &Program,
    tree: &[Instance],
    nodes: &IndexMap<usize, (Name, bool)>,
) -> Result<IndexMap<(usize, usize), Wiring>, String> {
    let mut onward: IndexMap<Pin, Vec<Pin>> = IndexMap::new();
    let links = || tree.iter().flat_map(|instance| &instance.links);
    links().for_each(|&[from, to]| onward.entry(from).or_default().push(to));
    let port = |pin: Pin| &program.components[tree[pin.instance].component].ports[pin.port].name;
    let weight = |pin: Pin| port(pin).trim_start_matches(char::is_alphabetic).parse().ok();
    let mut wirings: IndexMap<(usize, usize), Wiring> = IndexMap::new();
    let mut steps = 0;
    for &[from, first] in
        links().filter(|[from, _]| from.instance == 0 || nodes.contains_key(&from.instance))
    {
        let mut pending = vec![first];
        while let Some(to) = pending.pop() {
            steps += 1;
            match (nodes.get(&from.instance), nodes.get(&to.instance)) {
                _ if steps > MOST_STEPS => return Err("it has too many links".to_owned()),
                (_, None) => pending.extend(onward.get(&to).into_iter().flatten()),
                (None, Some((_, true))) => {}
                (None, Some((transition, false))) => {
                    return Err(format!("`{transition}` has input places outside the model"));
                }
                (Some((_, true)), Some((_, false))) => wirings
                    .entry((to.instance, from.instance))
                    .or_default()
                    .inputs
                    .extend(weight(to)),
                (Some((_, false)), Some((_, true))) => {
                    let wiring = wirings.entry((from.instance, to.instance)).or_default();
                    wiring.give += weight(from).unwrap_or(0);
                    wiring.fired += usize::from(weight(from).is_none());
                }
                (Some((a, _)), Some((b, _))) => {
                    return Err(format!("`{a}` is linked to `{b}`, a node of the same sort"));
                }
            }
        }
    }
    Ok(wirings)
}
