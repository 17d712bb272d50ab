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

/// Records and functions, with an edge from each to those that use it.
type Dependencies<'d> = DiGraph<&'d Definition, ()>;

/// Enums; then records and functions, each after those that it uses; then models, as listed.
/// Models may be parts of themselves, as they are built only to a depth that their parameters give.
pub(super) fn dependencies_first<'d>(
    document: &'d Document,
    report: &mut Report,
) -> Outcome<Vec<&'d Definition>> {
    let graph = dependencies(document);
    let sorted =
        toposort(&graph, None).map_err(|cycle| circular(&graph, cycle.node_id(), report))?;
    check_chains(&graph, &sorted, report)?;

    let enums = document.definitions.iter().filter(|item| is_enum(item));
    let helpers = sorted.into_iter().map(|node| graph[node]);
    Ok(enums.chain(helpers).chain(document.models()).collect())
}

fn is_enum(definition: &Definition) -> bool {
    matches!(definition, Definition::Enum(_))
}

fn dependencies(document: &Document) -> Dependencies<'_> {
    let mut graph = Dependencies::new();
    let mut nodes = HashMap::new();
    // The sort gives independent nodes in reverse.
    for item in document.definitions.iter().rev() {
        if !item.is_model() && !is_enum(item) {
            nodes.insert(item.name().as_str(), graph.add_node(item));
        }
    }

    for user in graph.node_indices() {
        let names = graph[user].references();
        let mut used: Vec<_> = names.iter().filter_map(|name| nodes.get(name).copied()).collect();
        // The names come in hash order, which must not reach the sort.
        used.sort_unstable();
        for used in used {
            graph.add_edge(used, user, ());
        }
    }
    graph
}

fn check_chains(
    graph: &Dependencies<'_>,
    sorted: &[NodeIndex],
    report: &mut Report,
) -> Outcome<()> {
    let mut depths = vec![0; sorted.len()];
    for &used in sorted {
        let depth = depths[used.index()] + 1;
        if depth > LONGEST_CHAIN {
            let name = graph[used].name();
            let message =
                format!("`{name}` rests on a chain of more than {LONGEST_CHAIN} definitions");
            return Err(report.error(Diagnostic::new(LIMIT, message).at(&name.span)));
        }

        for user in graph.neighbors(used) {
            depths[user.index()] = depths[user.index()].max(depth);
        }
    }
    Ok(())
}

/// Reports the cycle that `member` is in, and points at a few of the others in it.
fn circular(graph: &Dependencies<'_>, member: NodeIndex, report: &mut Report) -> Failed {
    let name = graph[member].name();
    let hint =
        "records cannot contain themselves and functions cannot recurse; use a list or a loop";
    let mut error =
        Diagnostic::new(CYCLE, format!("`{name}` depends on itself")).at(&name.span).help(hint);

    let cycle = kosaraju_scc(graph).into_iter().filter(|cycle| cycle.contains(&member)).flatten();
    for other in cycle.filter(|&node| node != member).take(5) {
        error = error.related(&graph[other].name().span, "by way of this");
    }
    report.error(error)
}
