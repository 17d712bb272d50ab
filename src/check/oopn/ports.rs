//! The types of an OOPN's ports. A mapped place takes the type of what it is coupled to; if that
//! is nothing, or only other such places, it carries text in PNtalk's notation.

use std::collections::{HashMap, HashSet};

use super::table::{number, row};
use crate::check::Checker;
use crate::diagnostic::Span;
use crate::model::devs::Direction;
use crate::model::expr;
use crate::model::oopn::{GateKind, Oopn};
use crate::program::{Body, Type};
use crate::runtime::values::data::Data;

/// A component and one of its ports.
type PortId = (usize, usize);

#[derive(Default)]
pub(in crate::check) struct OpenPorts {
    /// The mapped places whose type no coupling has settled.
    untyped: HashSet<PortId>,
    /// The couplings that had such a place at an end when they were met, with the ends' positions.
    couplings: Vec<[(PortId, Span); 2]>,
}

impl Checker<'_> {
    /// Adds the wrapping component. Every port carries text until a coupling says otherwise.
    pub(in crate::check) fn declare_oopn(&mut self, oopn: &Oopn) {
        let mut component = oopn.interface();
        for port in &mut component.ports {
            port.ty = Some(expr::Type::named("string"));
        }

        let id = self.program.components.len();
        for (at, gate) in oopn.gates().into_iter().enumerate() {
            if matches!(gate.kind, GateKind::Place(_)) {
                self.open.untyped.insert((id, at));
            }
        }
        self.declare_component(&component);
    }

    /// Checks that a coupling's ends have one type, now or once the open ones have theirs.
    pub(in crate::check) fn join(&mut self, ends: [(PortId, Span); 2]) {
        if ends.iter().any(|(port, _)| self.open.untyped.contains(port)) {
            self.open.couplings.push(ends);
        } else {
            let [(source, from), (target, to)] = ends;
            self.expect_same(&self.type_of(source), &self.type_of(target), &from, &to);
        }
    }

    /// Spreads types along the couplings.
    pub(in crate::check) fn settle_ports(&mut self) {
        let couplings = std::mem::take(&mut self.open.couplings);
        let mut neighbours: HashMap<PortId, Vec<PortId>> = HashMap::new();
        for &[(a, _), (b, _)] in &couplings {
            neighbours.entry(a).or_default().push(b);
            neighbours.entry(b).or_default().push(a);
        }

        let ends = couplings.iter().flatten().map(|&(port, _)| port);
        let mut typed: Vec<_> =
            ends.filter(|port| !self.open.untyped.contains(port)).rev().collect();
        while let Some(port @ (component, at)) = typed.pop() {
            let message_type = self.program.components[component].ports[at].message_type;
            for other @ (component, at) in neighbours.remove(&port).unwrap_or_default() {
                if self.open.untyped.remove(&other) {
                    self.program.components[component].ports[at].message_type = message_type;
                    typed.push(other);
                }
            }
        }

        // A place that is coupled to ports of two types took the first, and now differs from the other.
        for [(source, from), (target, to)] in couplings {
            self.expect_same(&self.type_of(source), &self.type_of(target), &from, &to);
        }
    }

    /// Completes the table of component `id` with its ports.
    pub(in crate::check) fn finish_oopn(&mut self, id: usize, oopn: &Oopn, mut table: Vec<Data>) {
        for (at, gate) in oopn.gates().into_iter().enumerate() {
            let (role, place) = match gate.kind {
                GateKind::Place(place) if gate.direction == Direction::In => ("in", place),
                GateKind::Place(place) => ("out", place),
                GateKind::Call => ("call", 0),
                GateKind::Answer => ("answer", 0),
                GateKind::Transcript => ("transcript", 0),
            };

            let is_untyped = self.open.untyped.contains(&(id, at));
            let form =
                if is_untyped { Data::text("literal") } else { self.form(&self.type_of((id, at))) };
            table.push(row(role, [form, number(place)]));
        }

        self.program.components[id].body = Body::Oopn(table);
    }

    fn type_of(&self, (component, port): PortId) -> Type {
        self.program.port_type(&self.program.components[component].ports[port]).clone()
    }

    /// How tokens cross a port of this type: see `runtime::oopn::form`.
    fn form(&self, ty: &Type) -> Data {
        match ty {
            Type::Unit | Type::Unknown => Data::text("signal"),
            Type::Bool => Data::text("bool"),
            Type::Int | Type::Real => Data::text("number"),
            Type::String => Data::text("string"),
            Type::Enum(_) => Data::text("symbol"),
            Type::List(item) => Data::List(vec![self.form(item)]),
            Type::Record(id) => {
                let fields = self.program.records[*id].fields.iter();
                Data::record(fields.map(|field| (field.name.as_str(), self.form(&field.ty))))
            }
        }
    }
}
