//! Atomic and coupled models.

use super::Rule;
use super::expr::{arguments, expr, indexed, sequence, ty, wrapped};
use super::stmt::{block, rule_body};
use super::tree::{Children, Parsed, SyntaxNode};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::codes::language::REPEATED;
use crate::model::Name;
use crate::model::devs::{
    AfterRule, Atomic, Body, Component, Confluent, Direction, Endpoint, Member, OnRule, Part, Port,
    Variable,
};

/// Reads the `children` that follow the name of `item`.
pub(super) fn component(
    item: &SyntaxNode<'_>,
    name: Name,
    mut children: Children<'_>,
) -> Parsed<Component> {
    let parameters = children.read(Rule::parameters, |list| list.children().map_all(variable))?;
    let (ports, rest): (Vec<_>, Vec<_>) = children.partition(|child| child.rule() == Rule::port);
    let (annotations, rest): (Vec<_>, Vec<_>) =
        rest.into_iter().partition(|child| child.rule() == Rule::annotation);

    Ok(Component {
        annotations: annotations.iter().map(annotation).collect::<Parsed<_>>()?,
        name,
        doc: item.doc(),
        parameters: parameters.unwrap_or_default(),
        ports: ports.iter().map(port).collect::<Parsed<_>>()?,
        body: match item.rule() {
            Rule::atomic => Body::Atomic(atomic(&rest)?),
            Rule::coupled => Body::Coupled(rest.iter().map(member).collect::<Parsed<_>>()?),
            _ => Body::Extern,
        },
    })
}

/// A parameter, a field or a state variable.
pub(super) fn variable(node: &SyntaxNode<'_>) -> Parsed<Variable> {
    let mut children = node.children();
    Ok(Variable {
        name: children.name()?,
        doc: node.doc(),
        ty: ty(&children.required())?,
        value: children.read(Rule::expr, expr)?,
    })
}

fn annotation(node: &SyntaxNode<'_>) -> Parsed<(String, String)> {
    let mut children = node.children();
    Ok((children.required().unquoted()?, children.required().unquoted()?))
}

fn port(node: &SyntaxNode<'_>) -> Parsed<Port> {
    let mut children = node.children();
    let is_input = children.required().rule() == Rule::kw_input;
    Ok(Port {
        direction: if is_input { Direction::In } else { Direction::Out },
        name: children.name()?,
        doc: node.doc(),
        size: children.read(Rule::index, wrapped)?,
        ty: children.read(Rule::ty, ty)?,
    })
}

fn atomic(members: &[SyntaxNode<'_>]) -> Parsed<Atomic> {
    let mut atomic = Atomic::default();
    let mut has_confluent = false;
    for node in members {
        match node.rule() {
            Rule::state => atomic.state.push(variable(node)?),
            Rule::on => atomic.on.push(on(node)?),
            Rule::after => atomic.after.push(after(node)?),
            _ if has_confluent => {
                let error = Diagnostic::new(REPEATED, "the model has a second `confluent`");
                return Err(error.at(&node.span()).into());
            }
            _ => {
                has_confluent = true;
                atomic.confluent = confluent(&node.inner())?;
            }
        }
    }
    Ok(atomic)
}

fn on(node: &SyntaxNode<'_>) -> Parsed<OnRule> {
    let mut children = node.children();
    let port = children.name()?;
    let index = binder(children.optional(Rule::index_binder))?;
    let value = binder(children.optional(Rule::value_binder))?;
    let guard = children.read(Rule::guard, wrapped)?;
    let (body, resume) = rule_body(&children.required())?;
    Ok(OnRule { doc: node.doc(), port, index, value, guard, body, resume })
}

/// The name in the brackets after the port of an `on` rule. `_` binds nothing.
fn binder(node: Option<SyntaxNode<'_>>) -> Parsed<Option<Name>> {
    match node.and_then(|binder| binder.children().next()) {
        Some(name) if name.text() != "_" => name.name().map(Some),
        _ => Ok(None),
    }
}

fn after(node: &SyntaxNode<'_>) -> Parsed<AfterRule> {
    let mut children = node.children();
    Ok(AfterRule {
        doc: node.doc(),
        is_date: children.optional(Rule::kw_at).is_some(),
        time: expr(&children.required())?,
        guard: children.read(Rule::guard, wrapped)?,
        body: block(&children.required())?,
    })
}

fn confluent(node: &SyntaxNode<'_>) -> Parsed<Confluent> {
    Ok(match node.rule() {
        Rule::internal_first => Confluent::InternalFirst,
        Rule::external_first => Confluent::ExternalFirst,
        _ => Confluent::Rules(node.children().map_all(on)?),
    })
}

/// The members of a block, or the one `if` that follows an `else`.
fn members(node: &SyntaxNode<'_>) -> Parsed<Vec<Member>> {
    let node = node.nested(1)?;
    match node.rule() {
        Rule::members => node.children().map_all(member),
        _ => Ok(vec![member(&node)?]),
    }
}

pub(super) fn member(node: &SyntaxNode<'_>) -> Parsed<Member> {
    let mut children = node.children();
    Ok(match node.rule() {
        Rule::part => Member::Part(part(node)?),
        Rule::select => Member::Select(children.map_all(indexed)?),
        Rule::if_member => Member::If {
            condition: expr(&children.required())?,
            then: members(&children.required())?,
            otherwise: children.next().map_or(Ok(Vec::new()), |rest| members(&rest))?,
        },
        Rule::for_member => Member::For {
            variable: children.name()?,
            over: sequence(&children.required())?,
            body: members(&children.required())?,
        },
        _ => Member::Coupling {
            from: endpoint(&children.required())?,
            to: endpoint(&children.required())?,
        },
    })
}

fn part(node: &SyntaxNode<'_>) -> Parsed<Part> {
    let mut children = node.children();
    let name = children.name()?;
    let (index, size) = match children.optional(Rule::numbered) {
        Some(numbered) => {
            let mut range = numbered.children();
            (Some(range.name()?), Some(expr(&range.required())?))
        }
        None => (None, children.read(Rule::index, wrapped)?),
    };

    Ok(Part {
        name,
        doc: node.doc(),
        size: size.map(Box::new),
        index,
        model: children.name()?,
        arguments: children.read(Rule::arguments, arguments)?.unwrap_or_default(),
    })
}

fn endpoint(node: &SyntaxNode<'_>) -> Parsed<Endpoint> {
    let mut children = node.children();
    let first = indexed(&children.required())?;
    Ok(match children.read(Rule::indexed, indexed)? {
        Some(port) => Endpoint { part: Some(first), port },
        None => Endpoint { part: None, port: first },
    })
}
