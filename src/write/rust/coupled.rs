//! The code that builds a coupled model.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::expr::Translator;
use super::tables::{self, Table};
use crate::model::expr::Precedence;
use crate::program::{Coupled, Endpoint, Expr, IndexedId, Member, MemberKind, Part};
use crate::write::lines::{Lines, commas};

/// A model with more members than this becomes a table, if its structure is constant.
const MOST_MEMBERS_AS_CODE: usize = 100;

/// Writes the members of a coupled model as calls to the builder.
struct Assembly<'t, 'a> {
    code: &'t mut Translator<'a>,
    parts: &'t [Part],
    idents: Vec<String>,
    out: &'t mut Lines,
}

impl Translator<'_> {
    /// Writes the body of the closure that fills the model in, and gives the table that it reads.
    pub fn coupled(&mut self, coupled: &Coupled, out: &mut Lines) -> Option<Table> {
        let (program, component) = (self.catalogue.program, self.component);
        let mut computed = IndexSet::new();
        let mut compute = |argument: &Expr| {
            let (ty, value) =
                (self.catalogue.ty(&argument.ty), self.operand(argument, Precedence::Prefix));
            let (at, _) = computed.insert_full(format!("<{ty}>::to_data(&{value})"));
            program.components[component].parameters.len() + at
        };

        let is_large = coupled.members.len() > MOST_MEMBERS_AS_CODE;
        if is_large && let Some(table) = tables::parts(program, component, coupled, &mut compute) {
            self.fill_from(&table, coupled, computed, out);
            return Some(table);
        }

        let idents = coupled.parts.iter().map(|part| self.free.claim(&part.name)).collect();
        Assembly { code: self, parts: &coupled.parts, idents, out }.members(&coupled.members);
        out.line("Ok(())");
        None
    }

    /// Writes the call that reads `table`, with an arm that builds each type of part. The
    /// table's parameters are the model's, and then the arguments that are `computed` from them.
    fn fill_from(
        &mut self,
        table: &Table,
        coupled: &Coupled,
        computed: IndexSet<String>,
        out: &mut Lines,
    ) {
        let components = &self.catalogue.program.components;
        let slots = 0..components[self.component].parameters.len();
        let parameters =
            commas(slots.map(|slot| format!("{}.to_data()", self.variable(slot))).chain(computed));

        let has_arguments = coupled.parts.iter().any(|part| !part.arguments.is_empty());
        let mark = if has_arguments { "" } else { "_" };
        out.open(format!(
            "runtime::kernel::parts::fill({}, {}, {}, &[{parameters}], \
             |builder, site, kind, {mark}arguments| match kind {{",
            self.using("builder"),
            self.using("this"),
            table.name
        ));

        let used: BTreeSet<_> = coupled.parts.iter().map(|part| part.component).collect();
        for &id in &used {
            let positions = 0..components[id].parameters.len();
            let arguments = positions.map(|at| format!("table::cell(arguments, {at})?")).collect();
            let call = self.build_call(id, "site", arguments);
            let pattern = if used.last() == Some(&id) { "_".to_owned() } else { id.to_string() };
            out.line(format!("{pattern} => {call},"));
        }
        out.close("})");
    }

    /// The call that builds an instance of `component` at `site`.
    pub fn build_call(&mut self, component: usize, site: &str, arguments: Vec<String>) -> String {
        let mut all = vec![self.using("builder").to_owned(), site.to_owned()];
        if self.catalogue.takes_externs(component) {
            all.push(self.using("externs").to_owned());
        }
        all.extend(arguments);
        format!("{}::build({})", self.catalogue.components[component].name, commas(all))
    }
}

impl Assembly<'_, '_> {
    fn members(&mut self, members: &[Member]) {
        for member in members {
            match &member.kind {
                MemberKind::Part(id) => self.part(*id),
                MemberKind::Coupling(from, to) => {
                    let from = self.endpoint(from);
                    let to = self.endpoint(to);
                    let builder = self.code.using("builder");
                    self.out.line(format!("{builder}.connect({from}, {to})?;"));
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

                // The builder runs the model's own branches and loops, as its parameters decide them.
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
        let arguments = arguments.iter().map(|argument| self.code.value(argument)).collect();
        let this = self.code.using("this");

        let call = match size {
            None => self.code.build_call(*component, &format!("{this}.part({name:?})"), arguments),
            Some(size) => {
                let index = index.map_or_else(|| "_".to_owned(), |slot| self.code.binding(slot));
                let size = self.code.value(size);
                let build = self.code.build_call(*component, "site", arguments);
                format!("{this}.parts({name:?}, {size}, |site, {index}| {build})")
            }
        };

        if *is_used {
            self.out.line(format!("let {} = {call}?;", self.idents[id]));
        } else {
            self.out.line(format!("{call}?;"));
        }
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
