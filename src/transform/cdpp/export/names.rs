//! What each instance is called. Names are global in CD++, since each is a section's heading.

use indexmap::IndexSet;

use super::classes::{Classes, Implementation, ModelClass};
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::{Remarks, Span};
use crate::model::cdpp::project::Symbol;
use crate::model::cdpp::{SECTIONS, TOP, legal};
use crate::model::unique::Namespace;
use crate::program::Program;
use crate::simulate::{Instance, InstanceTree};

/// Instances that are equal in this get one name, and so one section.
#[derive(PartialEq, Eq, Hash)]
struct Claim {
    wanted: String,
    component: usize,
    identity: Identity,
}

#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Instance(usize),
    /// As text, since reals have no hash.
    Arguments(String),
}

/// The name of each instance, by its number. The main model is `top` only if it is coupled.
pub(super) fn of_instances(
    program: &Program,
    tree: &InstanceTree,
    classes: &Classes,
    remarks: &mut Remarks,
) -> Vec<Symbol> {
    let main = tree[InstanceTree::TOP].component;
    let is_main_coupled = classes[&main].implementation == Implementation::Coupled;

    // Instances that were read from one section share it again. Those with C++ of ours cannot,
    // as the section of each holds its own random seed.
    let was_read_from_ma = program.components[main].annotations.contains_key(SECTIONS);
    let may_share = was_read_from_ma && !classes.values().any(ModelClass::needs_code);

    let mut claims = IndexSet::new();
    let mut claim_of = vec![None; tree.len()];
    for (number, instance) in tree.breadth_first() {
        let wanted = match number {
            InstanceTree::TOP if is_main_coupled => continue,
            InstanceTree::TOP => program.components[main].name.clone(),
            _ => part_name(instance),
        };
        let identity = if may_share {
            Identity::Arguments(format!("{:?}", instance.arguments))
        } else {
            Identity::Instance(number)
        };
        let (claim, _) =
            claims.insert_full(Claim { wanted, component: instance.component, identity });
        claim_of[number] = Some(claim);
    }

    let wanted: Vec<_> = claims.iter().map(|claim| claim.wanted.as_str()).collect();
    let granted = taken_names(program).claim_all(&wanted, legal);
    for (wanted, granted) in wanted.iter().zip(&granted) {
        if wanted != granted {
            let cause = "CD++ needs names in lower case and unique in the whole model, so these are changed";
            remarks.add(RENAMED, cause, &format!("{wanted} -> {granted}"), &Span::default());
        }
    }

    let granted: Vec<_> = granted.into_iter().map(Symbol::from).collect();
    let name = |claim: Option<usize>| match claim {
        Some(at) => granted[at].clone(),
        None => TOP.to_owned().into(),
    };
    claim_of.into_iter().map(name).collect()
}

fn part_name(Instance { name, index, .. }: &Instance) -> String {
    match index {
        Some(index) => format!("{name}_{index}"),
        None => name.clone(),
    }
}

/// `top`, and the headings of the sections that are carried over as text.
fn taken_names(program: &Program) -> Namespace {
    let mut names = Namespace::default();
    names.reserve(TOP);

    let carried = program.components.iter().filter_map(|own| own.annotations.get(SECTIONS));
    for line in carried.flat_map(|text| text.lines()) {
        if let Some(heading) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            names.reserve(&heading.to_ascii_lowercase());
        }
    }
    names
}
