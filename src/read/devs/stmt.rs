//! Statements.

use super::Rule;
use super::expr::{expr, indexed, operator, sequence, ty};
use super::tree::{Parsed, SyntaxNode};
use crate::model::expr::{Expr, ExprKind, Stmt};

/// The statements of a block, or the one `if` that follows an `else`.
pub(super) fn block(node: &SyntaxNode<'_>) -> Parsed<Vec<Stmt>> {
    let node = node.nested(1)?;
    match node.rule() {
        Rule::block => node.children().map_all(statement),
        _ => Ok(vec![statement(&node)?]),
    }
}

/// The statements of an `on` rule, and whether it ends with `resume`.
pub(super) fn rule_body(node: &SyntaxNode<'_>) -> Parsed<(Vec<Stmt>, bool)> {
    let mut statements: Vec<_> = node.children().collect();
    let resumes = statements.pop_if(|last| last.rule() == Rule::resume).is_some();
    Ok((statements.iter().map(statement).collect::<Parsed<_>>()?, resumes))
}

pub(super) fn statement(node: &SyntaxNode<'_>) -> Parsed<Stmt> {
    let mut children = node.children();
    Ok(match node.rule() {
        Rule::let_stmt => Stmt::Let {
            name: children.name()?,
            ty: children.read(Rule::ty, ty)?,
            value: expr(&children.required())?,
        },
        Rule::if_stmt => Stmt::If {
            condition: expr(&children.required())?,
            then: block(&children.required())?,
            otherwise: children.next().map_or(Ok(Vec::new()), |rest| block(&rest))?,
        },
        Rule::for_stmt => Stmt::For {
            variable: children.name()?,
            over: sequence(&children.required())?,
            body: block(&children.required())?,
        },
        Rule::emit => Stmt::Emit {
            port: indexed(&children.required())?,
            value: children.read(Rule::expr, expr)?,
        },
        Rule::assert => Stmt::Assert {
            condition: expr(&children.required())?,
            message: children.read(Rule::expr, expr)?,
        },
        Rule::return_stmt => Stmt::Return(expr(&children.required())?),
        Rule::resume => {
            let error = node.error("`resume` can only be the last statement of an `on` rule");
            let hint = "to resume in some cases only, write two rules with `when`";
            return Err(error.help(hint).into());
        }
        _ => change(node)?,
    })
}

/// An assignment, or a call of a method for its effect.
fn change(node: &SyntaxNode<'_>) -> Parsed<Stmt> {
    let mut children = node.children();
    let target = expr(&children.required())?;
    let op = children.optional(Rule::compound).map(|op| operator(&op.text()[..1]));

    match (children.read(Rule::expr, expr)?, target) {
        (Some(value), target) => Ok(Stmt::Assign { target, op, value }),
        (None, Expr { kind: ExprKind::Method { receiver, method, arguments }, .. }) => {
            Ok(Stmt::Update { list: *receiver, method, arguments })
        }
        (None, _) => Err(node.error("this statement does nothing").into()),
    }
}
