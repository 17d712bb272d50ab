//! One `gspn` page of a project as a net.

use hashbrown::HashSet;

use super::builder::NetBuilder;
use super::names::{Names, Symbol};
use super::syntax::Syntax;
use super::{name_of, parameters, stated, unread};
use crate::diagnostic::codes::net::{BAD_COLOUR, FLUID};
use crate::diagnostic::{Diagnostic, Limit, Remarks, Report};
use crate::model::Name;
use crate::model::coloured::{AnyNet, Variable};
use crate::model::net::{Checked, Dialect, Net, Scope};
use crate::read::xml::Element;

/// A page that has a place or a transition.
pub(crate) struct Page<'a> {
    pub name: Name,
    pub(super) element: Element<'a>,
    pub(super) nodes: Vec<Element<'a>>,
    pub(super) dialect: Option<Dialect>,
}

impl<'a> Page<'a> {
    /// Reads the net, with the values of `--set` that are `given`.
    pub fn read(&self, given: &[(String, String)], report: &Report) -> Checked<(AnyNet, Remarks)> {
        self.refuse_fluids()?;
        let syntax = Syntax { levels: report.limit(Limit::Nesting) };
        let room = report.limit(Limit::Unfolding);

        // Constants come first, and need no values of each other until something is fixed.
        let no_values = Scope::default();
        let mut names = Names::new(&no_values, syntax, room);
        parameters::declare(&self.nodes, &mut names)?;
        let all = parameters::read(&self.nodes, given, &mut names, &mut Remarks::default())?;
        let values = Net { parameters: all.values().cloned().collect(), ..Net::default() };
        let scope = Scope::new(&values)?;

        // Which parameters shape the net is known only once it has been read. If any do, it is
        // read again with their values in their place everywhere.
        let mut fixed = HashSet::new();
        loop {
            let mut names = Names { fixed: fixed.clone(), ..Names::new(&scope, syntax, room) };
            let mut remarks = Remarks::default();
            parameters::declare(&self.nodes, &mut names)?;
            let kept = parameters::read(&self.nodes, given, &mut names, &mut remarks)?;
            self.declare_colours(&mut names)?;
            let mut any = NetBuilder::build(self, &mut names, &mut remarks)?;

            if names.fixed == fixed {
                for (name, parameter) in kept {
                    if fixed.contains(name) {
                        any.net.fixed_parameters.push(parameter.name.text);
                    } else {
                        any.net.parameters.push(parameter);
                    }
                }
                unread::note(self.element, &mut remarks);
                return Ok((any, remarks));
            }
            fixed = names.fixed;
            parameters::close(&mut fixed, &all);
        }
    }

    pub(super) fn nodes_named(&self, tag: &str) -> impl Iterator<Item = Element<'a>> {
        self.nodes.iter().copied().filter(move |node| node.is(tag))
    }

    fn refuse_fluids(&self) -> Checked<()> {
        let is_fluid =
            |node: &&Element<'_>| matches!(node.attribute("type"), Some("CONTINUOUS" | "CONT"));
        let Some(&node) = self.nodes.iter().find(is_fluid) else { return Ok(()) };

        let (name, kind) = (name_of(node)?, node.name());
        let message =
            format!("`{name}` is a continuous {kind}, and devsmith models only whole tokens");
        Err(Diagnostic::new(FLUID, message).at(&node.attribute_span("type")).into())
    }

    fn declare_colours<'n>(&self, names: &mut Names<'n>) -> Checked<()>
    where
        'a: 'n,
    {
        let missing = |element: Element<'_>, what: &str| {
            Diagnostic::new(BAD_COLOUR, format!("this has no {what}")).at(&element.span())
        };

        // A product may be drawn before its factors.
        let mut classes: Vec<_> = self.nodes_named("color-class").collect();
        classes
            .sort_by_key(|&class| stated(class, "definition").is_some_and(|it| !it.contains('{')));
        for class in classes {
            let name = name_of(class)?;
            let read = |names: &mut Names<'n>, text| names.class(name, text);
            let domain = names.attribute(class, "definition", ("the definition", name), read)?;
            let domain = domain.ok_or_else(|| missing(class, "definition"))?;
            names.declare(name, Symbol::Class(domain), &class.attribute_span("name"))?;
        }

        for (rank, variable) in self.nodes_named("color-var").enumerate() {
            let name = name_of(variable)?;
            let read = |names: &mut Names<'n>, text| names.simple_class(text);
            let sort = names.attribute(variable, "domain", ("the domain", name), read)?;
            let sort = sort.ok_or_else(|| missing(variable, "domain"))?;
            names.colours.variables.push(Variable { rank, domain: vec![sort] });
            names.declare(name, Symbol::Variable(rank), &variable.attribute_span("name"))?;
        }
        Ok(())
    }
}
