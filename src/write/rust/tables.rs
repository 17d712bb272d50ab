//! The tables of generated code. The functions of the runtime that read them describe their rows.

use serde::Serialize;

use crate::program::{
    Coupled, Endpoint, Expr, ExprKind, IndexedId, MemberKind, Part, Program, Value,
};
use crate::runtime::kernel::structure::{ModelType, PortSpec};
use crate::runtime::nets::view::{Effect, NetView};
use crate::runtime::traces::TraceBuffer;
use crate::runtime::values::data::Data;

/// How the name of a coupled model's table starts.
const PARTS: &str = "PARTS";

/// A constant that holds rows.
#[derive(Serialize)]
pub(super) struct Table {
    pub name: String,
    rows: String,
}

impl Table {
    pub fn new(name: &str, rows: impl IntoIterator<Item = Data>) -> Self {
        let mut text = TraceBuffer::default();
        for row in rows {
            text.line(row);
        }
        // With no `#` in it, nothing can end the raw string early.
        Self { name: name.to_owned(), rows: text.0.replace('#', "\\u0023") }
    }

    pub fn is_of_parts(&self) -> bool {
        self.name.starts_with(PARTS)
    }
}

fn row(word: &str, cells: impl IntoIterator<Item = Data>) -> Data {
    Data::List([Data::text(word)].into_iter().chain(cells).collect())
}

pub(super) fn model_types(program: &Program) -> Table {
    let port = |PortSpec { name, is_input, is_array, type_name, type_id }: PortSpec| {
        let cells = [
            Data::Text(name),
            Data::Text(type_name),
            Data::Int(type_id as i64),
            Data::Bool(is_array),
        ];
        row(if is_input { "in" } else { "out" }, cells)
    };

    let rows = |ModelType { name, ports }: ModelType| {
        [row("model", [Data::Text(name)])].into_iter().chain(ports.into_iter().map(port))
    };
    Table::new("MODEL_TYPES", program.kinds().into_iter().flat_map(rows))
}

pub(super) fn net(net: &NetView) -> Table {
    let effect = |&Effect { place, reset, change }: &Effect| {
        Data::List(vec![Data::Int(place as i64), Data::Bool(reset), Data::Int(change)])
    };

    let places = net.places.iter().map(|place| {
        row("place", [Data::text(&place.id), Data::text(&place.label), Data::Int(place.tokens)])
    });
    let transitions = net.transitions.iter().map(|transition| {
        let names = [Data::text(&transition.id), Data::text(&transition.label)];
        row("transition", names.into_iter().chain(transition.effects.iter().map(effect)))
    });

    Table::new("NET", places.chain(transitions))
}

/// The table of a coupled model, unless it has a loop, a branch, an array or a computed index.
/// `compute` says where an argument that is no constant will stand among the table's parameters.
pub(super) fn parts(
    program: &Program,
    component: usize,
    coupled: &Coupled,
    compute: &mut dyn FnMut(&Expr) -> usize,
) -> Option<Table> {
    let number = |number: usize| Data::Int(number as i64);
    let mut argument = |argument: &Expr| match &argument.kind {
        ExprKind::Constant(value) => unnamed(program.encode(&argument.ty, value)),
        ExprKind::Variable(slot) => Data::List(vec![Data::Unit, number(*slot)]),
        _ => Data::List(vec![Data::Unit, number(compute(argument))]),
    };

    let end = |Endpoint { part, port: IndexedId { id, index } }: &Endpoint| {
        let index = match index.as_deref().map(|index| &index.kind) {
            Some(ExprKind::Constant(Value::Int(index))) => *index,
            Some(_) => return None,
            None => 0,
        };
        Some([number(part.as_ref().map_or(0, |part| part.id + 1)), number(*id), Data::Int(index)])
    };

    let mut member = |member: &MemberKind| -> Option<Data> {
        match member {
            MemberKind::Part(id) => {
                let Part { name, component, arguments, size: None, .. } = &coupled.parts[*id]
                else {
                    return None;
                };
                let arguments = arguments.iter().map(&mut argument);
                Some(row(
                    "part",
                    [Data::text(name), number(*component)].into_iter().chain(arguments),
                ))
            }
            MemberKind::Coupling(from, to) => Some(row("", end(from)?.into_iter().chain(end(to)?))),
            MemberKind::Select(part) => Some(row("select", [number(part.id + 1)])),
            MemberKind::If(..) | MemberKind::For(..) => None,
        }
    };

    // The rows are printed as they are made, and stop at the first member that cannot be one.
    let mut rows = 0;
    let all = coupled.members.iter().map_while(|item| member(&item.kind)).inspect(|_| rows += 1);
    let table = Table::new(&format!("{PARTS}_{component}"), all);
    (rows == coupled.members.len()).then_some(table)
}

/// A value with each record as the list of its fields, which is far shorter.
fn unnamed(value: Data) -> Data {
    match value {
        Data::Record(fields) => {
            Data::List(fields.into_iter().map(|(_, field)| unnamed(field)).collect())
        }
        Data::List(items) => Data::List(items.into_iter().map(unnamed).collect()),
        scalar => scalar,
    }
}
