//! From a program to its instance tree.

use std::sync::Arc;

use super::interpreter::{Behaviour, Interpreted, Ruled};
use crate::program::eval::Eval;
use crate::program::{
    Atomic, Body, Component, Coupled, Endpoint, IndexedId, Member, MemberKind, Part, Program, Value,
};
use crate::runtime::error::Fault;
use crate::runtime::kernel::builder::{self, Builder, Instance, Instances, Limits, Site};
use crate::runtime::kernel::rules::Collision;
use crate::runtime::oopn::code::CompiledOopn;
use crate::runtime::oopn::wrapper::Oopn;
use crate::runtime::values::random::Random;

/// Builds `main` with these arguments. An `extern atomic` gets no rules, so that a model that has
/// one can still be counted and checked.
pub(super) fn instantiate(
    program: &Arc<Program>,
    main: usize,
    arguments: Vec<Value>,
    seed: u64,
    limits: Limits,
) -> Result<Builder<Interpreted>, Fault> {
    let idle = Arc::new(Atomic {
        state: Vec::new(),
        on: Vec::new(),
        after: Vec::new(),
        collision: Collision::InternalFirst,
    });
    let behaviour = |(component, item): (usize, &Component)| {
        let rules = if let Body::Atomic(rules) = &item.body { rules } else { &idle };
        Arc::new(Behaviour { program: Arc::clone(program), component, rules: Arc::clone(rules) })
    };
    let code = |item: &Component| {
        let Body::Oopn(table) = &item.body else { return Ok(None) };
        CompiledOopn::of_rows(table.iter().map(Some)).map(Some)
    };
    let random = Random::new(0);
    let factory = Factory {
        program,
        behaviours: program.components.iter().enumerate().map(behaviour).collect(),
        oopns: program.components.iter().map(code).collect::<Result<_, _>>()?,
        eval: Eval::new(program, &random, 0.0, 0.0),
    };
    let mut builder = Builder::new(program.kinds(), limits);
    factory.build(&mut builder, Site::top(seed), main, arguments)?;
    Ok(builder)
}

struct Factory<'a> {
    program: &'a Arc<Program>,
    /// For each component that is an OOPN, its classes.
    oopns: Vec<Option<Arc<CompiledOopn>>>,
    behaviours: Vec<Arc<Behaviour>>,
    eval: Eval<'a>,
}

/// A coupled model under construction.
struct Assembly<'a> {
    builder: &'a mut Builder<Interpreted>,
    this: Instance,
    declared: &'a [Part],
    built: Vec<Option<Built>>,
}

#[derive(Clone)]
enum Built {
    One(Instance),
    Array(Instances),
}

impl Factory<'_> {
    fn build(
        &self,
        builder: &mut Builder<Interpreted>,
        site: Site<'_>,
        id: usize,
        mut variables: Vec<Value>,
    ) -> Result<Instance, Fault> {
        let component = &self.program.components[id];
        variables.resize(component.variables.len(), Value::Unit);
        let sizes = component.ports.iter().filter_map(|port| port.size.as_ref());
        let sizes: Vec<i64> =
            sizes.map(|size| self.eval.int(size, &variables)).collect::<Result<_, _>>()?;
        let Body::Coupled(Coupled { parts, members }) = &component.body else {
            let create = |random: Random| {
                let Some(code) = &self.oopns[id] else {
                    return Ruled::new(&self.behaviours[id], variables, random)
                        .map(Interpreted::Ruled);
                };
                let types: Vec<usize> =
                    component.ports.iter().map(|port| port.message_type).collect();
                Ok(Interpreted::Oopn(Box::new(Oopn::new(
                    Arc::clone(code),
                    random,
                    Arc::clone(self.program),
                    &types,
                ))))
            };
            return builder.atomic(site, id as u32, &sizes, create);
        };
        builder.coupled(site, id as u32, &sizes, |builder, this| {
            let mut assembly =
                Assembly { builder, this, declared: parts, built: vec![None; parts.len()] };
            self.members(members, &mut assembly, &mut variables)
        })
    }

    fn members(
        &self,
        members: &[Member],
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<(), Fault> {
        members.iter().try_for_each(|Member { kind, origin }| {
            self.member(kind, assembly, variables).map_err(|fault| fault.with_origin(*origin))
        })
    }

    fn member(
        &self,
        member: &MemberKind,
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<(), Fault> {
        match member {
            MemberKind::Part(id) => {
                assembly.built[*id] = Some(self.part(*id, assembly, variables)?)
            }
            MemberKind::Coupling(from, to) => {
                let (from, to) = (
                    self.endpoint(from, assembly, variables)?,
                    self.endpoint(to, assembly, variables)?,
                );
                assembly.builder.connect(from, to)?;
            }
            MemberKind::Select(part) => match &assembly.built[part.id] {
                Some(Built::Array(all)) if part.index.is_none() => {
                    assembly.builder.select(all.all())
                }
                _ => assembly.builder.select(&[self.instance(part, assembly, variables)?]),
            },
            MemberKind::If(condition, then, otherwise) => {
                self.members(
                    if self.eval.holds(Some(condition), variables)? { then } else { otherwise },
                    assembly,
                    variables,
                )?;
            }
            MemberKind::For(slot, over, body) => {
                self.eval.repeat::<()>(*slot, over, variables, |variables| {
                    self.members(body, assembly, variables).map(|()| None)
                })?;
            }
        }
        Ok(())
    }

    fn part(
        &self,
        id: usize,
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<Built, Fault> {
        let Part { name, component, size, index, arguments, .. } = &assembly.declared[id];
        let Some(size) = size else {
            let arguments = self.eval.values(arguments, variables)?;
            return self
                .build(assembly.builder, assembly.this.part(name), *component, arguments)
                .map(Built::One);
        };
        let size = self.eval.int(size, variables)?;
        let element = |site: Site<'_>, at: i64| -> Result<Instance, Fault> {
            index.iter().for_each(|&slot| variables[slot] = Value::Int(at));
            self.build(assembly.builder, site, *component, self.eval.values(arguments, variables)?)
        };
        assembly.this.parts(name, size, element).map(Built::Array)
    }

    fn instance(
        &self,
        part: &IndexedId,
        assembly: &Assembly<'_>,
        variables: &[Value],
    ) -> Result<Instance, Fault> {
        match (&assembly.built[part.id], &part.index) {
            (Some(Built::One(instance)), None) => Ok(*instance),
            (Some(Built::Array(all)), Some(index)) => all.at(self.eval.int(index, variables)?),
            _ => unreachable!(
                "a checked part is built before its use, and indexed if it is an array"
            ),
        }
    }

    fn endpoint(
        &self,
        end: &Endpoint,
        assembly: &Assembly<'_>,
        variables: &[Value],
    ) -> Result<builder::Endpoint, Fault> {
        let owner = end
            .part
            .as_ref()
            .map_or(Ok(assembly.this), |part| self.instance(part, assembly, variables))?;
        let port = self.eval.port(&end.port, variables)?;
        owner.port_at(port.id, i64::from(port.index))
    }
}
