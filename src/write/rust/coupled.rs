//! The code that builds a coupled model.

use std::collections::BTreeSet;

use super::expr::Translator;
use super::tables::{self, Table};
use crate::program::{Body, Coupled, Endpoint, IndexedId, Member, MemberKind, Part};
use crate::write::lines::{Lines, commas};

/// A model with more members than this becomes a table, if it is made of constants.
const MOST_MEMBERS_AS_CODE: usize = 100;

struct Assembly<'t, 'a> {
    code: &'t mut Translator<'a>,
    parts: &'t [Part],
    idents: Vec<String>,
    out: &'t mut Lines,
}

impl Translator<'_> {
    /// Writes the body of the closure that fills the model in, and gives the table that it reads.
    pub fn coupled(&mut self, coupled: &Coupled, out: &mut Lines) -> Option<Table> {
        let is_large = coupled.members.len() > MOST_MEMBERS_AS_CODE;
        if let Some(table) = is_large
            .then(|| tables::parts(self.catalogue.program, self.component, coupled))
            .flatten()
        {
            self.fill_from(&table, coupled, out);
            return Some(table);
        }
        let idents: Vec<String> =
            coupled.parts.iter().map(|part| self.free.claim(&part.name)).collect();
        Assembly { code: self, parts: &coupled.parts, idents, out }.members(&coupled.members);
        out.line("Ok(())");
        None
    }

    fn fill_from(&mut self, table: &Table, coupled: &Coupled, out: &mut Lines) {
        let count = self.catalogue.program.components[self.component].parameters.len();
        let parameters =
            commas((0..count).map(|slot| format!("{}.to_data()", self.variable(slot))));
        let kinds: BTreeSet<usize> = coupled.parts.iter().map(|part| part.component).collect();
        let has_arguments = coupled.parts.iter().any(|part| !part.arguments.is_empty());
        let (builder, this) = (self.using("builder"), self.using("this"));
        let closure =
            format!("|builder, site, kind, {}arguments|", if has_arguments { "" } else { "_" });
        out.open(format!(
            "table::fill({builder}, {this}, {}, &[{parameters}], {closure} match kind {{",
            table.name
        ));
        for &kind in &kinds {
            let count = self.catalogue.program.components[kind].parameters.len();
            let call = self.build_call(
                kind,
                "site",
                (0..count).map(|at| format!("table::cell(arguments, {at})?")).collect(),
            );
            out.line(if kinds.last() == Some(&kind) {
                format!("_ => {call},")
            } else {
                format!("{kind} => {call},")
            });
        }
        out.close("})");
    }

    pub fn build_call(&mut self, component: usize, site: &str, arguments: Vec<String>) -> String {
        let takes_externs = self.catalogue.has_externs
            && !matches!(
                self.catalogue.program.components[component].body,
                Body::Atomic(_) | Body::Oopn(_)
            );
        let externs = if takes_externs { self.using("externs") } else { "" };
        let fixed = [self.using("builder"), site, externs]
            .into_iter()
            .filter(|argument| !argument.is_empty());
        format!(
            "{}::build({})",
            self.catalogue.components[component].name,
            commas(fixed.map(str::to_owned).chain(arguments))
        )
    }
}

impl Assembly<'_, '_> {
    fn members(&mut self, members: &[Member]) {
        for member in members {
            match &member.kind {
                MemberKind::Part(id) => self.part(*id),
                MemberKind::Coupling(from, to) => {
                    let (from, to) = (self.endpoint(from), self.endpoint(to));
                    self.out
                        .line(format!("{}.connect({from}, {to})?;", self.code.using("builder")));
                }
                MemberKind::Select(part) => {
                    let is_whole_array = self.parts[part.id].size.is_some() && part.index.is_none();
                    let instance = self.instance(part);
                    let parts = if is_whole_array {
                        format!("{instance}.all()")
                    } else {
                        format!("&[{instance}]")
                    };
                    self.out.line(format!("builder.select({parts});"));
                }
                MemberKind::If(condition, then, otherwise) => {
                    self.out.open(format!("if {} {{", self.code.value(condition)));
                    self.members(then);
                    if !otherwise.is_empty() {
                        self.out.reopen("} else {");
                        self.members(otherwise);
                    }
                    self.out.close("}");
                }
                MemberKind::For(slot, over, body) => {
                    self.code.open_loop(*slot, over, |_| false, self.out);
                    self.members(body);
                    self.out.close("}");
                }
            }
        }
    }

    fn part(&mut self, id: usize) {
        let Part { name, component, size, index, arguments, is_used } = &self.parts[id];
        let arguments: Vec<String> =
            arguments.iter().map(|argument| self.code.value(argument)).collect();
        let this = self.code.using("this");
        let (ty, call) = match size {
            None => (
                "Instance",
                self.code.build_call(*component, &format!("{this}.part({name:?})"), arguments),
            ),
            Some(size) => {
                let index = index.map_or_else(|| "_".to_owned(), |slot| self.code.binding(slot));
                let (size, build) =
                    (self.code.value(size), self.code.build_call(*component, "site", arguments));
                ("Instances", format!("{this}.parts({name:?}, {size}, |site, {index}| {build})"))
            }
        };
        self.out.line(if *is_used {
            format!("let {}: {ty} = {call}?;", self.idents[id])
        } else {
            format!("{call}?;")
        });
    }

    fn instance(&mut self, part: &IndexedId) -> String {
        match &part.index {
            Some(index) => format!("{}.at({})?", self.idents[part.id], self.code.value(index)),
            None => self.idents[part.id].clone(),
        }
    }

    fn endpoint(&mut self, Endpoint { part, port }: &Endpoint) -> String {
        let (owner, component) = match part {
            Some(part) => (self.instance(part), self.parts[part.id].component),
            None => (self.code.using("this").to_owned(), self.code.component),
        };
        let id = self.code.catalogue.port(self.code.component, component, port.id);
        match &port.index {
            Some(index) => format!("{owner}.port_at({id}, {})?", self.code.value(index)),
            None => format!("{owner}.port({id})"),
        }
    }
}
