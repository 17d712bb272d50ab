//! Expressions and types.

use std::sync::LazyLock;

use pest::pratt_parser::{Assoc, Op, PrattParser};

use super::Rule;
use super::tree::{Children, Parsed, SyntaxNode};
use crate::model::Name;
use crate::model::expr::{Argument, BinaryOp, Expr, ExprKind, Indexed, Sequence, Type};

/// The loosest come first.
static OPERATORS: LazyLock<PrattParser<Rule>> = LazyLock::new(|| {
    PrattParser::new()
        .op(Op::infix(Rule::or, Assoc::Left))
        .op(Op::infix(Rule::and, Assoc::Left))
        .op(Op::infix(Rule::comparison, Assoc::Left))
        .op(Op::infix(Rule::sum, Assoc::Left))
        .op(Op::infix(Rule::product, Assoc::Left))
        .op(Op::prefix(Rule::not) | Op::prefix(Rule::negate))
        .op(Op::postfix(Rule::selector) | Op::postfix(Rule::index))
});

/// Reads an `expr`, or the `target` of a statement.
pub(super) fn expr(node: &SyntaxNode<'_>) -> Parsed<Expr> {
    // A chain is flat here, but becomes a tree with a level for each operator and its operand.
    let levels = node.pair.clone().into_inner().len().div_ceil(2);
    let node = node.nested(levels)?;

    OPERATORS
        .map_primary(|pair| primary(&node.with(pair)))
        .map_prefix(|op, operand| Ok(prefixed(&node.with(op), operand?)))
        .map_postfix(|operand, op| postfixed(operand?, &node.with(op)))
        .map_infix(|left, op, right| {
            let (left, right) = (left?, right?);
            let span = left.span.to(&right.span);
            let op = operator(op.as_str());
            Ok(Expr { kind: ExprKind::Binary { op, left: left.into(), right: right.into() }, span })
        })
        .parse(node.pair.clone().into_inner())
}

pub(super) fn operator(symbol: &str) -> BinaryOp {
    let found = BinaryOp::ALL.into_iter().find(|op| op.symbol() == symbol);
    found.unwrap_or_else(|| unreachable!("the grammar has no operator {symbol}"))
}

fn primary(node: &SyntaxNode<'_>) -> Parsed<Expr> {
    let mut children = node.children();
    let kind = match node.rule() {
        Rule::number => number(node)?,
        Rule::string => ExprKind::String(node.unquoted()?),
        Rule::boolean => ExprKind::Bool(node.text() == "true"),
        Rule::name => ExprKind::Name(node.name()?),
        Rule::group => expr(&children.required())?.kind,
        Rule::conditional => ExprKind::If {
            condition: expr(&children.required())?.into(),
            then: expr(&children.required())?.into(),
            otherwise: primary(&children.required().nested(1)?)?.into(),
        },
        Rule::list => list(children)?,
        Rule::reference => reference(children)?,
        // The last branch of a conditional is a whole expression.
        _ => return expr(node),
    };
    Ok(Expr { kind, span: node.span() })
}

fn number(node: &SyntaxNode<'_>) -> Parsed<ExprKind> {
    let digits = node.text().replace('_', "");
    if digits.contains(['.', 'e', 'E']) {
        let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
        Ok(ExprKind::Real(value.ok_or_else(|| node.error("this number is too large for a real"))?))
    } else {
        let too_large =
            |_| node.error("this number is too large for an int").help("an int has 64 bits");
        Ok(ExprKind::Int(digits.parse().map_err(too_large)?))
    }
}

fn list(mut children: Children<'_>) -> Parsed<ExprKind> {
    let Some(first) = children.read(Rule::expr, expr)? else {
        return Ok(ExprKind::List(Vec::new()));
    };
    if let Some(count) = children.read(Rule::repeat, wrapped)? {
        return Ok(ExprKind::Repeat { item: first.into(), count: count.into() });
    }
    Ok(ExprKind::List(std::iter::once(first).chain(children.map_all(expr)?).collect()))
}

/// A name, a qualified variant or a call.
fn reference(mut children: Children<'_>) -> Parsed<ExprKind> {
    let name = children.name()?;
    Ok(match children.next() {
        None => ExprKind::Name(name),
        Some(variant) if variant.rule() == Rule::name => {
            ExprKind::Variant { of: name, variant: variant.name()? }
        }
        Some(list) => ExprKind::Call { function: name, arguments: arguments(&list)? },
    })
}

/// A minus sign before a number is part of the number.
fn prefixed(op: &SyntaxNode<'_>, operand: Expr) -> Expr {
    let span = op.span().to(&operand.span);
    let kind = match (op.rule(), &operand.kind) {
        (Rule::not, _) => ExprKind::Not(operand.into()),
        (_, ExprKind::Int(value)) => ExprKind::Int(-value),
        (_, ExprKind::Real(value)) => ExprKind::Real(-value),
        _ => ExprKind::Negate(operand.into()),
    };
    Expr { kind, span }
}

/// An index, a field or a call of a method.
fn postfixed(operand: Expr, op: &SyntaxNode<'_>) -> Parsed<Expr> {
    let span = operand.span.to(&op.span());
    if op.rule() == Rule::index {
        let kind = ExprKind::Index { list: operand.into(), index: wrapped(op)?.into() };
        return Ok(Expr { kind, span });
    }

    let mut children = op.children();
    let name = children.name()?;
    let kind = match children.read(Rule::arguments, arguments)? {
        None => ExprKind::Field { record: operand.into(), field: name },
        Some(given) if given.iter().any(|argument| argument.name.is_some()) => {
            return Err(op.error("the arguments of a method have no names").into());
        }
        Some(given) => {
            let arguments = given.into_iter().map(|argument| argument.value).collect();
            ExprKind::Method { receiver: operand.into(), method: name, arguments }
        }
    };
    Ok(Expr { kind, span })
}

/// The expression inside an index, a guard or the like.
pub(super) fn wrapped(node: &SyntaxNode<'_>) -> Parsed<Expr> {
    expr(&node.inner())
}

pub(super) fn arguments(node: &SyntaxNode<'_>) -> Parsed<Vec<Argument>> {
    node.children().map_all(argument)
}

pub(super) fn argument(node: &SyntaxNode<'_>) -> Parsed<Argument> {
    let mut children = node.children();
    Ok(Argument {
        name: children.read(Rule::name, SyntaxNode::name)?,
        value: expr(&children.required())?,
    })
}

pub(super) fn indexed(node: &SyntaxNode<'_>) -> Parsed<Indexed> {
    let mut children = node.children();
    Ok(Indexed {
        name: children.name()?,
        index: children.read(Rule::index, wrapped)?.map(Box::new),
    })
}

pub(super) fn sequence(node: &SyntaxNode<'_>) -> Parsed<Sequence> {
    let mut children = node.children();
    let first = expr(&children.required())?;
    Ok(match children.read(Rule::expr, expr)? {
        Some(end) => Sequence::Range(first, end),
        None => Sequence::List(first),
    })
}

pub(super) fn ty(node: &SyntaxNode<'_>) -> Parsed<Type> {
    let inner = node.nested(1)?.inner();
    Ok(match inner.rule() {
        Rule::list_type => Type::List(ty(&inner.inner())?.into()),
        Rule::inline_enum => Type::Enum(variants(&inner.inner())?),
        _ => Type::Named(inner.name()?),
    })
}

pub(super) fn variants(node: &SyntaxNode<'_>) -> Parsed<Vec<Name>> {
    node.children().map_all(SyntaxNode::name)
}
