//! The places, transitions and arcs of a page.

use hashbrown::{HashMap, HashSet};

use super::formulas::without_variables;
use super::names::{Names, PLAIN, Symbol, bad_colour};
use super::page::Page;
use super::timing::is_timed;
use super::{name_of, stated};
use crate::diagnostic::codes::net::{BAD_ARC, BAD_TIMING, UNKNOWN_ARC_KIND};
use crate::diagnostic::{Diagnostic, Remarks};
use crate::model::Name;
use crate::model::coloured::{AnyNet, Inscription, Operator, Slot, Term};
use crate::model::expr::{BinaryOp, Expr, ExprKind};
use crate::model::gspn::{self, Figure};
use crate::model::net::formula::reads_marking;
use crate::model::net::{
    Arc, ArcKind, Checked, Dialect, Net, Place, Point, Priority, Sort, Transition,
};
use crate::read::xml::Element;

const ONE_TOKEN: Term = Term::Constant { sort: PLAIN, index: 0 };

pub(super) struct NetBuilder<'a, 'b> {
    pub names: &'b mut Names<'a>,
    pub remarks: &'b mut Remarks,
    net: Net,
    /// The transitions that have an input arc.
    pub takers: HashSet<&'a str>,
    /// What the arcs of each transition ask of its bindings.
    conditions: HashMap<&'a str, Vec<Expr>>,
    pub priority_shift: i64,
    pub dialect: Option<Dialect>,
}

impl<'a, 'b> NetBuilder<'a, 'b> {
    pub fn build(
        page: &Page<'a>,
        names: &'b mut Names<'a>,
        remarks: &'b mut Remarks,
    ) -> Checked<AnyNet> {
        let shift = stated(page.element, gspn::PRIORITY_SHIFT).and_then(|it| it.parse().ok());
        let mut builder = Self {
            names,
            remarks,
            net: Net { name: page.name.clone(), ..Net::default() },
            takers: HashSet::new(),
            conditions: HashMap::new(),
            priority_shift: shift.unwrap_or(0),
            dialect: page.dialect,
        };

        builder.declare_nodes(page)?;
        page.nodes_named("place").try_for_each(|place| builder.place(place))?;
        let edges = page.element.children_named("edges");
        edges.flat_map(|edges| edges.children_named("arc")).try_for_each(|arc| builder.arc(arc))?;

        let is_timed = is_timed(page);
        page.nodes_named("transition").try_for_each(|it| builder.transition(it, is_timed))?;

        let Self { mut net, names, .. } = builder;
        if is_timed {
            net.policy.priority = Priority::Global;
        }
        let has_colours = !names.colours.variables.is_empty()
            || names.colours.domains.iter().any(|domain| *domain != [PLAIN]);
        Ok(AnyNet { net, colours: has_colours.then(|| std::mem::take(&mut names.colours)) })
    }

    fn declare_nodes(&mut self, page: &Page<'a>) -> Checked<()> {
        for (index, place) in page.nodes_named("place").enumerate() {
            let name = name_of(place)?;
            let read = |names: &mut Names<'a>, text| names.domain(text);
            let domain = self.names.attribute(place, "domain", ("the domain", name), read)?;
            self.names.colours.domains.push(domain.unwrap_or(vec![PLAIN]));
            self.names.declare(name, Symbol::Place(index), &place.attribute_span("name"))?;
        }

        for transition in page.nodes_named("transition") {
            let span = transition.attribute_span("name");
            self.names.declare(name_of(transition)?, Symbol::Transition, &span)?;
        }
        Ok(())
    }

    fn place(&mut self, element: Element<'a>) -> Checked<()> {
        let id = Name::new(name_of(element)?, element.attribute_span("name"));
        let position = position(element, Figure::Place);
        let mut place = Place { id, label: label(element), position, ..Place::default() };

        let domain = self.names.colours.domains[self.net.places.len()].clone();
        let mut marking = None;
        if domain == [PLAIN] {
            match self.count(element, "marking", "the marking")? {
                Some(Expr { kind: ExprKind::Int(tokens), .. }) => place.tokens = tokens,
                Some(formula) => place.formulas_mut().tokens = Some(formula),
                None => {}
            }
        } else if stated(element, "marking") != Some("0") {
            let subject = ("the marking", place.id.as_str());
            marking = self.names.attribute(element, "marking", subject, |names, text| {
                let multiset = names.read_multiset(text, &domain)?;
                if !multiset.places.is_empty() {
                    return Err(bad_colour("it may not read another marking"));
                }
                Ok(multiset.into_term())
            })?;
        }

        self.names.colours.markings.push(marking.unwrap_or(ONE_TOKEN.times(place.tokens)));
        self.net.places.push(place);
        Ok(())
    }

    fn arc(&mut self, element: Element<'a>) -> Checked<()> {
        // Files from before GreatSPN had colours use the second name of each pair.
        let either = |new, old| if element.attribute(new).is_some() { new } else { old };
        let (kind, weight) =
            (arc_kind(element, either("kind", "type"))?, either("mult", "multiplicity"));
        let (place_end, transition_end) =
            if kind == ArcKind::Output { ("head", "tail") } else { ("tail", "head") };
        let (place, transition) =
            (self.end(element, place_end, true)?, self.end(element, transition_end, false)?);
        if kind == ArcKind::Input {
            self.takers.insert(transition);
        }

        let bends = element.children_named("point").filter_map(|it| position(it, Figure::Bend));
        let mut arc = Arc {
            place: Name::new(place, element.attribute_span(place_end)),
            transition: Name::new(transition, element.attribute_span(transition_end)),
            kind,
            weight: 1,
            formula: None,
            bends: bends.collect(),
        };

        let ends = ["tail", "head"].map(|end| element.attribute(end).unwrap_or_default().trim());
        let subject = ("the multiplicity", &*ends.join(" -> "));
        let domain = self.names.colours.domains[self.names.place(place)?].clone();
        if domain == [PLAIN] {
            let read = |names: &mut Names<'a>, text| names.read_formula(text, Sort::Int);
            match self.names.attribute(element, weight, subject, read)? {
                Some(Expr { kind: ExprKind::Int(0), .. }) => return Ok(()),
                Some(Expr { kind: ExprKind::Int(weight), .. }) => arc.weight = weight,
                formula => arc.formula = formula.map(Box::new),
            }
            self.add_arc(Inscription::Tokens(ONE_TOKEN.times(arc.weight)), arc);
            return Ok(());
        }

        let multiset = self.names.attribute(element, weight, subject, |names, text| {
            let multiset = names.read_multiset(text, &domain)?;
            if kind == ArcKind::Inhibitor
                && multiset.places.len() + usize::from(multiset.has_tuples()) > 1
            {
                return Err(bad_colour(
                    "an inhibitor arc cannot add the marking of a place to more",
                ));
            }
            Ok(multiset)
        })?;
        let mut multiset = multiset.ok_or_else(|| {
            bad_colour(format!("the arc `{}` does not say which colours it means", subject.1))
                .at(&element.span())
        })?;

        // Parallel arcs add up, so each marking that is added can have an arc of its own.
        self.conditions.entry(transition).or_default().append(&mut multiset.conditions);
        for &place in &multiset.places {
            self.add_arc(Inscription::Marking(place), arc.clone());
        }
        self.add_arc(Inscription::Tokens(multiset.into_term()), arc);
        Ok(())
    }

    fn add_arc(&mut self, inscription: Inscription, arc: Arc) {
        self.names.colours.inscriptions.push(inscription);
        self.net.arcs.push(arc);
    }

    /// The name at one end of an arc, which must be that of a place, or else of a transition.
    fn end(&self, arc: Element<'a>, end: &str, is_place: bool) -> Checked<&'a str> {
        let wanted = if is_place { "place" } else { "transition" };
        let name = stated(arc, end).unwrap_or_default();
        let error = match (self.names.symbols.get(name), is_place) {
            (Some(Symbol::Place(_)), true) | (Some(Symbol::Transition), false) => return Ok(name),
            _ if name.is_empty() => Diagnostic::new(BAD_ARC, format!("this arc has no {end}")),
            (Some(_), _) => Diagnostic::new(
                BAD_ARC,
                format!("the {end} of this arc must be a {wanted}, and `{name}` is none"),
            ),
            (None, _) => Diagnostic::new(BAD_ARC, format!("the net has no {wanted} `{name}`"))
                .suggest(name, self.names.symbols.keys().copied()),
        };
        Err(error.at(&arc.attribute_span(end)).into())
    }

    fn transition(&mut self, element: Element<'a>, is_timed: bool) -> Checked<()> {
        let name = name_of(element)?;
        let kind = stated(element, "type").unwrap_or_default();
        let mut transition = Transition {
            id: Name::new(name, element.attribute_span("name")),
            label: label(element),
            position: position(
                element,
                if kind == "IMM" { Figure::Immediate } else { Figure::Timed },
            ),
            ..Transition::default()
        };

        self.guard(element, &mut transition)?;
        match kind {
            "EXP" if !is_timed => {}
            "EXP" => self.exponential(element, &mut transition)?,
            "IMM" => self.immediate(element, &mut transition)?,
            "GEN" => self.general(element, &mut transition)?,
            _ => {
                let message = format!("the type of `{name}` is `{kind}`, and not EXP, IMM or GEN");
                return Err(Diagnostic::new(BAD_TIMING, message)
                    .at(&element.attribute_span("type"))
                    .into());
            }
        }
        self.net.transitions.push(transition);
        Ok(())
    }

    /// Gives to the unfolding the parts of a guard that colours decide, and the rest to the net.
    fn guard(&mut self, element: Element<'a>, transition: &mut Transition) -> Checked<()> {
        let guard = self.formula(element, "guard", "the guard", Sort::Bool)?;
        let mut on_colours = self.conditions.remove(transition.id.as_str()).unwrap_or_default();

        let mut pending = Vec::from_iter(guard);
        while let Some(test) = pending.pop() {
            match test.kind {
                ExprKind::Bool(true) => {}
                _ if Slot::variables(&test).is_empty() => transition.add_guard(test),
                ExprKind::Binary { op: BinaryOp::And, left, right } => {
                    pending.extend([*right, *left])
                }
                _ if reads_marking(&test) => transition.add_guard(test),
                _ => {
                    self.names.fix_parameters(&test);
                    on_colours.push(test);
                }
            }
        }

        if !on_colours.is_empty() {
            let tests = on_colours.into_iter().map(Term::of_formula).collect();
            self.names
                .colours
                .guards
                .insert(self.net.transitions.len(), Term::Apply(Operator::And, tests));
        }
        Ok(())
    }

    /// An int that is the same under every binding.
    pub fn count(
        &mut self,
        node: Element<'a>,
        attribute: &str,
        what: &str,
    ) -> Checked<Option<Expr>> {
        let read =
            |names: &mut Names<'a>, text| without_variables(names.read_formula(text, Sort::Int)?);
        self.names.attribute(node, attribute, (what, name_of(node)?), read)
    }

    pub fn formula(
        &mut self,
        node: Element<'a>,
        attribute: &str,
        what: &str,
        sort: Sort,
    ) -> Checked<Option<Expr>> {
        let subject = (what, name_of(node)?);
        self.names.attribute(node, attribute, subject, |names, text| names.read_formula(text, sort))
    }
}

fn arc_kind(arc: Element<'_>, attribute: &str) -> Checked<ArcKind> {
    match stated(arc, attribute).unwrap_or_default() {
        "INPUT" => Ok(ArcKind::Input),
        "OUTPUT" => Ok(ArcKind::Output),
        "INHIBITOR" => Ok(ArcKind::Inhibitor),
        other => {
            let message =
                format!("the kind of this arc is `{other}`, and not INPUT, OUTPUT or INHIBITOR");
            Err(Diagnostic::new(UNKNOWN_ARC_KIND, message)
                .at(&arc.attribute_span(attribute))
                .into())
        }
    }
}

fn position(element: Element<'_>, figure: Figure) -> Option<Point> {
    let coordinate = |axis| stated(element, axis)?.parse().ok().filter(|it: &f64| it.abs() < 1e15);
    Some(figure.centre(Point(coordinate("x")?, coordinate("y")?)))
}

/// The name for display, which stays LaTeX unless it is plain text.
fn label(node: Element<'_>) -> Option<String> {
    let is_shown = matches!(node.attribute("alt-name-fn"), Some("LATEX_TEXT" | "latex"));
    let latex = stated(node, "shown-as").filter(|_| is_shown)?;
    Some(gspn::from_latex(latex).unwrap_or_else(|| latex.to_owned()))
}
