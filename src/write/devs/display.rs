//! A piece of a model displays as its `.devs` text, for the formats that embed it.

use std::fmt;

use super::{expr, member_text, stmt};
use crate::model::devs::Member;
use crate::model::expr::{Argument, Expr, Indexed, Sequence, Stmt, Type};
use crate::write::lines::Lines;

macro_rules! display {
    ($($piece:ty => $text:expr;)*) => {$(
        impl fmt::Display for $piece {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str($text(self).trim_end())
            }
        }
    )*};
}

display! {
    Expr => expr::expr;
    Type => expr::ty;
    Argument => expr::argument;
    Indexed => expr::indexed;
    Sequence => expr::sequence;
    Stmt => statement_text;
    Member => member_text;
}

fn statement_text(statement: &Stmt) -> String {
    let mut out = Lines::default();
    stmt::statement(statement, &mut out);
    out.finish()
}
