//! Names that GreatSPN can spell. Nodes and parameters share one namespace there.

use hashbrown::{HashMap, HashSet};

use super::formulas::Speller;
use crate::diagnostic::Remarks;
use crate::diagnostic::codes::general::RENAMED;
use crate::model::Name;
use crate::model::expr::ExprKind;
use crate::model::net::{DelayFormula, Net, Scope, Transition};
use crate::model::unique::Namespace;
use crate::model::visit::{EachExpr, Visitor};

/// The words that are never a name in an expression.
const KEYWORDS: &str = "Abs Acos Act All Asin Atan Binomial CN Call Card Ceil Cos Exp FBA Factorial \
    False Floor Fract FromList FromTable FromTimeTable If Infinite Log Max Min Mod PROB_TA Pow \
    Round Sin Single Sqrt Subclass Tan True agent circular clock enum ever in is ordered unordered when";

/// The words that a density adds. Nets often have places `I` and `R`, so these are avoided only
/// if a density reads them.
const DENSITY_KEYWORDS: &str = "x I R Uniform Triangular Erlang TruncatedExp Pareto";

/// The names of a page, in the order of the net's own lists.
pub(super) struct Names {
    pub places: Vec<String>,
    pub transitions: Vec<String>,
    pub parameters: Vec<String>,
}

impl Names {
    pub fn of(net: &Net, remarks: &mut Remarks) -> Self {
        let mut keywords: Vec<_> = KEYWORDS.split(' ').collect();
        let in_densities = read_by_densities(net);
        keywords.extend(DENSITY_KEYWORDS.split(' ').filter(|word| in_densities.contains(word)));

        let own: Vec<_> = (net.places.iter().map(|place| &place.id))
            .chain(net.transitions.iter().map(|transition| &transition.id))
            .chain(net.parameters.iter().map(|parameter| &parameter.name))
            .collect();
        let wanted: Vec<_> = own.iter().map(|name| name.as_str()).collect();
        let mut places = Namespace::default().claim_all(&wanted, |name| repair(name, &keywords));

        for (name, _) in own.iter().zip(&places).filter(|(name, legal)| name.text != **legal) {
            let cause = "names that GreatSPN cannot spell are changed";
            remarks.add(RENAMED, cause, name.as_str(), &name.span);
        }
        let mut transitions = places.split_off(net.places.len());
        let parameters = transitions.split_off(net.transitions.len());
        Self { places, transitions, parameters }
    }

    pub fn speller<'a>(&'a self, net: &'a Net, scope: &'a Scope<'a>) -> Speller<'a> {
        let places = by_id(net.places.iter().map(|place| &place.id), &self.places);
        let parameters = by_id(net.parameters.iter().map(|it| &it.name), &self.parameters);
        Speller { scope, places, parameters }
    }
}

pub(super) fn by_id<'a>(
    ids: impl Iterator<Item = &'a Name>,
    names: &'a [String],
) -> HashMap<&'a str, &'a str> {
    ids.map(Name::as_str).zip(names.iter().map(String::as_str)).collect()
}

/// The places and parameters that the general delays of a net read.
fn read_by_densities(net: &Net) -> HashSet<&str> {
    let general = net.transitions.iter().filter(|transition| transition.rate().is_none());
    let mut read = HashSet::new();
    for formula in general.filter_map(Transition::delay_formula).flat_map(DelayFormula::formulas) {
        EachExpr(&mut |part| {
            if let ExprKind::Name(name) = &part.kind {
                read.insert(name.as_str());
            }
        })
        .visit_expr(formula);
    }
    read
}

fn repair(name: &str, keywords: &[&str]) -> String {
    let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if keywords.contains(&name.as_str()) {
        name + "_"
    } else if name.starts_with(|c: char| !c.is_ascii_digit()) {
        name
    } else {
        format!("_{name}")
    }
}
