//! The order in which definitions are checked.

use std::collections::HashMap;

use petgraph::algo::{kosaraju_scc, toposort};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::diagnostic::codes::general::LIMIT;
use crate::diagnostic::codes::language::CYCLE;
use crate::diagnostic::{Diagnostic, Failed, Outcome, Report};
use crate::model::{Definition, Document};

/// The longest chain of records within records and of functions that call functions.
const LONGEST_CHAIN: usize = 100;

/// Enums; then records and functions, each after those that it uses; then models, as listed.
/// Models may be parts of themselves, as they are built only to a depth that their parameters give.
pub(super) fn dependencies_first<'d>(
    document: &'d Document,
    report: &mut Report,
) -> Outcome<Vec<&'d Definition>> {
    let is_enum = |definition: &&Definition| matches!(definition, Definition::Enum(_));
    let mut graph = DiGraph::new();
    // The sort gives independent nodes in reverse.
    let helpers =
        document.definitions.iter().rev().filter(|item| !item.is_model() && !is_enum(item));
    let nodes: HashMap<&str, NodeIndex> =
        helpers.map(|item| (item.name().as_str(), graph.add_node(item))).collect();
    for user in graph.node_indices() {
        let names = graph[user].references();
        let mut used: Vec<NodeIndex> =
            names.iter().filter_map(|name| nodes.get(name).copied()).collect();
        used.sort_unstable();
        for used in used {
            graph.add_edge(used, user, ());
        }
    }
    let sorted =
        toposort(&graph, None).map_err(|cycle| circular(&graph, cycle.node_id(), report))?;
    let mut depths = vec![0; sorted.len()];
    for &used in &sorted {
        let depth = depths[used.index()] + 1;
        if depth > LONGEST_CHAIN {
            let name = graph[used].name();
            let message =
                format!("`{name}` rests on a chain of more than {LONGEST_CHAIN} definitions");
            return Err(report.error(Diagnostic::new(LIMIT, message).at(&name.span)));
        }
        graph
            .neighbors(used)
            .for_each(|user| depths[user.index()] = depths[user.index()].max(depth));
    }
    let enums = document.definitions.iter().filter(is_enum);
    let models = document.definitions.iter().filter(|item| item.is_model());
    Ok(enums.chain(sorted.into_iter().map(|node| graph[node])).chain(models).collect())
}

fn circular(graph: &DiGraph<&Definition, ()>, member: NodeIndex, report: &mut Report) -> Failed {
    let name = graph[member].name();
    let cycle = kosaraju_scc(graph).into_iter().filter(|cycle| cycle.contains(&member)).flatten();
    let start = Diagnostic::new(CYCLE, format!("`{name}` depends on itself")).at(&name.span).help(
        "records cannot contain themselves and functions cannot recurse; use a list or a loop",
    );
    let others = cycle.filter(|&node| node != member).take(5);
    report.error(
        others.fold(start, |all, node| all.related(&graph[node].name().span, "by way of this")),
    )
}
