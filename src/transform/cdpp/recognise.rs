//! From a model of pnPlace and pnTrans back to its net.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::stock::{self, PLACE, StockClasses, TRANSITION, TransitionArguments};
use crate::check;
use crate::diagnostic::{Outcome, Report};
use crate::model::cdpp::TOP;
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};
use crate::model::unique::Namespace;
use crate::model::{Document, Name};
use crate::program::Program;
use crate::simulate::{self, Instance, InstanceTree, Pin};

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

/// The places and transitions by their instances' numbers, in the order that breaks ties.
type NetNodes = IndexMap<usize, NetNode>;

struct NetNode {
    id: Name,
    is_place: bool,
}

/// All the links between one transition and one place.
#[derive(Default)]
struct Wiring {
    /// The weight of each input of the transition that the place reports to.
    inputs: Vec<Count>,
    /// The number of links from `fired`, by which the transition takes its tokens.
    fired: usize,
    give: Count,
}

/// A main model that has pnPlace or pnTrans parts, with what it uses.
pub(crate) struct PossibleNet {
    pub document: Document,
    classes: StockClasses,
}

/// The part of `document` that may stand for a net. `library` gives the stock classes.
pub(crate) fn candidate(
    document: &Document,
    library: fn(&mut Report) -> Outcome<Document>,
    report: &mut Report,
) -> Outcome<Option<PossibleNet>> {
    // Every model comes by here as it is loaded, so most must leave before the library is read.
    let net_classes = [PLACE, TRANSITION];
    let names_a_class = net_classes.iter().any(|class| document.find(class).is_some());
    if !names_a_class || document.main_net().is_some() {
        return Ok(None);
    }

    let mut document = document.clone();
    document.prune();
    let classes = stock::classes_in(&document, &library(report)?);
    let uses_a_class = classes.values().any(|class| net_classes.contains(&class.as_str()));
    Ok(uses_a_class.then_some(PossibleNet { document, classes }))
}

impl PossibleNet {
    /// The net that it stands for, or why there is none. It fails if the model cannot be built.
    pub fn recognise(
        &self,
        stem: &str,
        report: &mut Report,
    ) -> Outcome<Result<Recognised, String>> {
        let program =
            report.without_warnings(|report| check::check(&self.document, report))?.into();
        let tree = simulate::instance_tree(&program, report)?;

        // Every CD++ model is called `top`, so its file's name says more.
        let main = &program.components[tree[InstanceTree::TOP].component];
        let name = if main.name == TOP { stem } else { &main.name };
        let name = Name::new(name, program.origins[main.origin].clone());
        Ok(net_of(&program, &tree, &self.classes, name))
    }
}

fn net_of(
    program: &Program,
    tree: &InstanceTree,
    classes: &StockClasses,
    name: Name,
) -> Result<Recognised, String> {
    let mut net = Net { name, ..Net::default() };
    let nodes = add_nodes(&mut net, program, tree, classes)?;
    for ((transition, place), wiring) in wirings(program, tree, &nodes)? {
        add_arcs(&mut net, &nodes[&transition].id, &nodes[&place].id, &wiring)?;
    }

    let top = &tree[InstanceTree::TOP];
    let keeps_name = |(&number, node): (&usize, &NetNode)| {
        tree[number].index.is_none() && tree[number].name == node.id.text
    };
    Ok(Recognised {
        net,
        components: top.parts.len(),
        is_open: top.sizes.iter().any(|size| *size != Some(0)),
        is_flat: tree.len() == nodes.len() + 1 && nodes.iter().all(keeps_name),
        has_places_first: nodes.values().is_sorted_by_key(|node| !node.is_place),
    })
}

fn add_nodes(
    net: &mut Net,
    program: &Program,
    tree: &InstanceTree,
    classes: &StockClasses,
) -> Result<NetNodes, String> {
    let mut nodes = NetNodes::new();
    let mut names = Namespace::default();
    let mut place_ids = HashSet::new();
    for number in tree.leaves(program) {
        let Instance { name, component, arguments, .. } = &tree[number];
        let id = Name::new(names.claim(name), net.name.span.clone());
        let class = classes.get(&program.components[*component].name).map(String::as_str);
        nodes.insert(number, NetNode { id: id.clone(), is_place: class == Some(PLACE) });

        match class {
            Some(PLACE) => {
                // A transition tells its input places apart by the ids in their reports.
                let place_id = arguments[0].int();
                let tokens = arguments[1].int();
                if place_id < 1 || tokens < 0 || !place_ids.insert(place_id) {
                    return Err(format!(
                        "the place `{name}` has no id of its own, or a negative marking"
                    ));
                }
                net.places.push(Place { id, tokens, ..Place::default() });
            }
            Some(TRANSITION) => {
                let delay = TransitionArguments(arguments).delay();
                net.transitions.push(Transition { id, delay, ..Transition::default() });
            }
            _ => return Err(format!("`{name}` is neither a pnPlace nor a pnTrans")),
        }
    }
    Ok(nodes)
}

fn add_arcs(net: &mut Net, transition: &Name, place: &Name, wiring: &Wiring) -> Result<(), String> {
    let mut add = |kind: ArcKind, weight: Count| {
        net.arcs.push(Arc {
            formula: None,
            place: place.clone(),
            transition: transition.clone(),
            kind,
            weight,
            bends: Vec::new(),
        });
    };

    match (wiring.inputs.as_slice(), wiring.fired) {
        ([], _) => {}
        ([0], _) => add(ArcKind::Inhibitor, 1),
        (&[weight], 1) => add(ArcKind::Input, weight),
        ([_], _) => {
            return Err(format!(
                "`{transition}` takes from `{place}`, and needs exactly one link from `fired` to it"
            ));
        }
        _ => return Err(format!("`{place}` is linked to more than one input of `{transition}`")),
    }

    if wiring.give > 0 {
        add(ArcKind::Output, wiring.give);
    }
    Ok(())
}

/// The links between the nodes, by transition and place, whatever levels they cross.
fn wirings(
    program: &Program,
    tree: &InstanceTree,
    nodes: &NetNodes,
) -> Result<IndexMap<(usize, usize), Wiring>, String> {
    let instances = tree.breadth_first();
    let links = instances.iter().flat_map(|(_, instance)| &instance.couplings);
    let mut onward: HashMap<Pin, Vec<Pin>> = HashMap::new();
    for &[from, to] in links.clone() {
        onward.entry(from).or_default().push(to);
    }

    // A port of pnTrans has its weight in its name, as in `in2` or `out1`. `fired` has none.
    let weight = |pin: Pin| {
        let port = &program.components[tree[pin.instance].component].ports[pin.port];
        port.name.trim_start_matches(char::is_alphabetic).parse::<Count>().ok()
    };

    let mut wirings: IndexMap<_, Wiring> = IndexMap::new();
    let mut steps = 0;
    for &[from, first] in links {
        // A path starts at a node or at an input of the top model; other links only continue one.
        let sender = nodes.get(&from.instance);
        if sender.is_none() && from.instance != InstanceTree::TOP {
            continue;
        }

        let mut pending = vec![first];
        while let Some(to) = pending.pop() {
            steps += 1;
            if steps > MOST_STEPS {
                return Err("it has too many links".to_owned());
            }
            let Some(receiver) = nodes.get(&to.instance) else {
                pending.extend(onward.get(&to).into_iter().flatten());
                continue;
            };

            let target = &receiver.id;
            match sender {
                None if receiver.is_place => {}
                None => return Err(format!("`{target}` has input places outside the model")),
                Some(NetNode { id, is_place }) if *is_place == receiver.is_place => {
                    return Err(format!("`{id}` is linked to `{target}`, a node of the same sort"));
                }
                Some(NetNode { is_place: true, .. }) => {
                    let wiring = wirings.entry((to.instance, from.instance)).or_default();
                    wiring.inputs.extend(weight(to));
                }
                Some(_) => {
                    let wiring = wirings.entry((from.instance, to.instance)).or_default();
                    match weight(from) {
                        Some(weight) => wiring.give += weight,
                        None => wiring.fired += 1,
                    }
                }
            }
        }
    }
    Ok(wirings)
}
