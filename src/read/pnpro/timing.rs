//! The three kinds of transition: exponential, immediate and general.

use super::builder::NetBuilder;
use super::names::Names;
use super::page::Page;
use super::stated;
use crate::diagnostic::codes::net::{ASSUMED_DIALECT, UNMODELLED};
use crate::model::coloured::Slot;
use crate::model::expr::{Expr, ExprKind};
use crate::model::net::formula::{number, reads_marking};
use crate::model::net::{Checked, DelayFormula, Dialect, Servers, Sort, Transition};
use crate::model::{Delay, Name, gspn};
use crate::read::xml::Element;

/// The editor draws a net without time as a GSPN whose timing is hidden and left at its defaults.
pub(super) fn is_timed(page: &Page<'_>) -> bool {
    let has_timing = |transition: Element<'_>| {
        stated(transition, "type") != Some("EXP")
            || stated(transition, "delay").is_some()
            || stated(transition, "nservers").is_some_and(|servers| servers != "1")
    };
    stated(page.element, "show-timed-cmd") != Some("false")
        || page.nodes_named("transition").any(has_timing)
}

impl<'a> NetBuilder<'a, '_> {
    pub fn exponential(
        &mut self,
        element: Element<'a>,
        transition: &mut Transition,
    ) -> Checked<()> {
        let rate = self.formula(element, "delay", "the rate", Sort::Real)?.unwrap_or(Expr::int(1));
        let stated_servers = stated(element, "nservers");
        let servers = match stated_servers {
            None | Some("Infinite") => None,
            Some("Single") => Some(Expr::int(1)),
            Some(_) => self.count(element, "nservers", "the number of servers")?,
        };

        // Without an input arc the enabling degree is 1.
        let has_several =
            servers != Some(Expr::int(1)) && self.takers.contains(transition.id.as_str());
        if has_several && self.keeps_servers(&rate, stated_servers.is_some(), &transition.id) {
            match servers {
                None => transition.servers = Servers::Infinite,
                Some(Expr { kind: ExprKind::Int(count), .. }) => {
                    transition.servers = Servers::Finite(count)
                }
                formula => transition.formulas_mut().servers = formula,
            }
        }

        // A rate of 0 switches a transition off, which only a formula can say.
        if number(&rate) == Some(0.0) {
            transition.formulas_mut().delay = Some(DelayFormula::exponential(rate));
        } else {
            transition.set_delay(DelayFormula::exponential(rate));
        }
        Ok(())
    }

    /// GreatSPN's solvers take any rate but a number or a name for that of all servers together.
    /// Storm does not, but it reads no rate that depends on the marking.
    fn keeps_servers(&mut self, rate: &Expr, are_stated: bool, id: &Name) -> bool {
        if reads_marking(rate) {
            if are_stated {
                let cause = "as in GreatSPN, a rate that reads the marking is not multiplied by the servers of";
                self.remarks.add(UNMODELLED, cause, id.as_str(), &id.span);
            }
            return false;
        }

        // The editor's unfolding works out a rate that colours decide, and keeps its servers.
        if !gspn::is_compound(rate) || !Slot::variables(rate).is_empty() {
            return true;
        }
        if !matches!(self.dialect, Some(Dialect::GreatSpn | Dialect::Storm)) {
            let cause = "a rate with arithmetic keeps its servers, as with --dialect storm; \
                --dialect greatspn gives one server to";
            self.remarks.add(ASSUMED_DIALECT, cause, id.as_str(), &id.span);
        }
        self.dialect != Some(Dialect::GreatSpn)
    }

    pub fn immediate(&mut self, element: Element<'a>, transition: &mut Transition) -> Checked<()> {
        transition.delay = Some(Delay::Constant(0.0));
        let subject = ("the priority", transition.id.as_str());
        let read = |names: &mut Names<'a>, text| names.fixed_int(&names.syntax.formula(text)?);
        let priority = self.names.attribute(element, "priority", subject, read)?;
        transition.priority = priority.unwrap_or(1).saturating_sub(self.priority_shift);

        if let Some(weight) = self.formula(element, "weight", "the weight", Sort::Real)? {
            transition.weight = number(&weight);
            if transition.weight.is_none() {
                transition.formulas_mut().weight = Some(weight);
            }
        }
        if let Some(test) = gspn::weight_guard(transition, self.names.scope) {
            transition.add_guard(test);
        }
        Ok(())
    }

    pub fn general(&mut self, element: Element<'a>, transition: &mut Transition) -> Checked<()> {
        let subject = ("the delay", transition.id.as_str());
        let read = |names: &mut Names<'a>, text| names.read_density(text);
        let (delay, assumption) = match self.names.attribute(element, "delay", subject, read)? {
            Some(stated) => stated,
            None => self.names.read_density("1.0")?,
        };

        if let Some(assumption) = assumption {
            self.remarks.add(UNMODELLED, assumption, transition.id.as_str(), &transition.id.span);
        }
        transition.set_delay(delay);
        Ok(())
    }
}
