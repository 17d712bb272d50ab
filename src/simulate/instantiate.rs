//! From a program to its instances: the one walk over the members of coupled models.

use std::cell::RefCell;
use std::sync::{Arc, Mutex};

use super::interpreter::{Behaviour, Interpreted, RuleAtomic};
use super::tree::{CouplingEnd, PartId, Recorder};
use crate::program::eval::Eval;
use crate::program::watch::{Journal, Watch};
use crate::program::{
    Atomic, Body, Coupled, Endpoint, IndexedId, Member, MemberKind, Part, Program, Value,
};
use crate::runtime::error::Fault;
use crate::runtime::kernel::builder::{self, Builder, Instance, Instances, Limits, Site};
use crate::runtime::kernel::rules::Collision;
use crate::runtime::oopn::code::CompiledOopn;
use crate::runtime::oopn::wrapper::Oopn;
use crate::runtime::values::random::Random;

/// Builds `main` with these arguments, and tells `recorder` of each step. The atomics will write to
/// `journal`.
pub(super) fn instantiate(
    program: &Arc<Program>,
    main: usize,
    arguments: Vec<Value>,
    seed: u64,
    limits: Limits,
    recorder: Option<&mut Recorder>,
    journal: Option<&Arc<Mutex<Journal>>>,
) -> Result<Builder<Interpreted>, Fault> {
    let blueprints = (0..program.components.len()).map(|id| Blueprint::of(program, id));

    // The checker allows no draw in a model's structure, so this stream is never read.
    let random = Random::new(0);
    let factory = Factory {
        program,
        blueprints: blueprints.collect::<Result<_, _>>()?,
        eval: Eval::new(program, &random),
        recorder: recorder.map(RefCell::new),
        journal,
    };

    let mut builder = Builder::new(program.kinds(), limits);
    factory.build(&mut builder, Site::top(seed), main, arguments)?;
    Ok(builder)
}

/// What the instances of one component are made from.
enum Blueprint<'a> {
    Rules(Arc<Behaviour>),
    Oopn(Arc<CompiledOopn>),
    Coupled(&'a Coupled),
}

impl<'a> Blueprint<'a> {
    fn of(program: &'a Arc<Program>, component: usize) -> Result<Self, Fault> {
        let rules = match &program.components[component].body {
            Body::Coupled(coupled) => return Ok(Self::Coupled(coupled)),
            Body::Oopn(table) => {
                return CompiledOopn::of_rows(table.iter().map(Some)).map(Self::Oopn);
            }
            Body::Atomic(rules) => Arc::clone(rules),
            // It gets no rules, so that a model that has one can still be counted and checked.
            Body::Extern => Arc::new(Atomic {
                looks_ahead: Vec::new(),
                state: Vec::new(),
                on: Vec::new(),
                after: Vec::new(),
                collision: Collision::InternalFirst,
            }),
        };
        Ok(Self::Rules(Arc::new(Behaviour { program: Arc::clone(program), component, rules })))
    }
}

struct Factory<'a> {
    program: &'a Arc<Program>,
    /// One for each component.
    blueprints: Vec<Blueprint<'a>>,
    eval: Eval<'a>,
    recorder: Option<RefCell<&'a mut Recorder>>,
    journal: Option<&'a Arc<Mutex<Journal>>>,
}

/// A coupled model under construction.
struct Assembly<'a> {
    builder: &'a mut Builder<Interpreted>,
    this: Instance,
    declared: &'a [Part],
    /// For each declared part, what has been built of it.
    built: Vec<Option<BuiltPart>>,
}

#[derive(Clone)]
enum BuiltPart {
    One(Instance),
    Array(Instances),
}

impl Factory<'_> {
    fn record(&self, step: impl FnOnce(&mut Recorder)) {
        if let Some(recorder) = &self.recorder {
            step(&mut recorder.borrow_mut());
        }
    }

    /// Builds an instance of the component `id`. `variables` starts as its arguments.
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
        let sizes: Vec<_> =
            sizes.map(|size| self.eval.int(size, &variables)).collect::<Result<_, _>>()?;
        self.record(|recorder| recorder.size_ports(component, &sizes));

        let kind = id as u32;
        match &self.blueprints[id] {
            Blueprint::Rules(behaviour) => {
                let atomic = builder.structure().atomics();
                let watch =
                    self.journal.map(|it| Arc::new(Watch { journal: Arc::clone(it), atomic }));
                builder.atomic(site, kind, &sizes, |random| {
                    RuleAtomic::new(behaviour, variables, random, watch).map(Interpreted::Rules)
                })
            }
            Blueprint::Oopn(code) => builder.atomic(site, kind, &sizes, |random| {
                let types: Vec<_> = component.ports.iter().map(|port| port.message_type).collect();
                let oopn = Oopn::new(Arc::clone(code), random, Arc::clone(self.program), &types);
                Ok(Interpreted::Oopn(Box::new(oopn)))
            }),
            Blueprint::Coupled(Coupled { parts, members }) => {
                builder.coupled(site, kind, &sizes, |builder, this| {
                    let built = vec![None; parts.len()];
                    let mut assembly = Assembly { builder, this, declared: parts, built };
                    self.members(members, &mut assembly, &mut variables)
                })
            }
        }
    }

    fn members(
        &self,
        members: &[Member],
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<(), Fault> {
        for Member { kind, origin } in members {
            self.member(kind, assembly, variables).map_err(|fault| fault.with_origin(*origin))?;
        }
        Ok(())
    }

    fn member(
        &self,
        member: &MemberKind,
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<(), Fault> {
        match member {
            MemberKind::Part(id) => {
                assembly.built[*id] = Some(self.part(*id, assembly, variables)?);
                Ok(())
            }
            MemberKind::Coupling(from, to) => self.couple(from, to, assembly, variables),
            MemberKind::Select(part) => self.select(part, assembly, variables),
            MemberKind::If(condition, then, otherwise) => {
                let holds = self.eval.holds(Some(condition), variables)?;
                self.members(if holds { then } else { otherwise }, assembly, variables)
            }
            MemberKind::For(slot, over, body) => {
                self.eval.repeat::<()>(*slot, over, variables, |variables| {
                    self.members(body, assembly, variables).map(|()| None)
                })?;
                Ok(())
            }
        }
    }

    /// Builds a declared part, or every element of a part array.
    fn part(
        &self,
        declaration: usize,
        assembly: &mut Assembly<'_>,
        variables: &mut [Value],
    ) -> Result<BuiltPart, Fault> {
        let part = &assembly.declared[declaration];
        let size = part.size.as_ref().map(|size| self.eval.int(size, variables)).transpose()?;

        let mut build = |site: Site<'_>, index: Option<i64>| {
            if let (Some(slot), Some(index)) = (part.index, index) {
                variables[slot] = Value::Int(index);
            }
            let arguments: Vec<_> = self.eval.values(&part.arguments, variables)?;

            self.record(|recorder| recorder.enter(PartId { declaration, index }, part, &arguments));
            let instance = self.build(assembly.builder, site, part.component, arguments)?;
            self.record(Recorder::leave);
            Ok(instance)
        };

        let this = assembly.this;
        match size {
            None => build(this.part(&part.name), None).map(BuiltPart::One),
            Some(size) => this
                .parts(&part.name, size, |site, index| build(site, Some(index)))
                .map(BuiltPart::Array),
        }
    }

    fn couple(
        &self,
        from: &Endpoint,
        to: &Endpoint,
        assembly: &mut Assembly<'_>,
        variables: &[Value],
    ) -> Result<(), Fault> {
        let (source, source_end) = self.endpoint(from, assembly, variables)?;
        let (target, target_end) = self.endpoint(to, assembly, variables)?;
        assembly.builder.connect(source, target)?;
        self.record(|recorder| recorder.couple([source_end, target_end]));
        Ok(())
    }

    fn select(
        &self,
        part: &IndexedId,
        assembly: &mut Assembly<'_>,
        variables: &[Value],
    ) -> Result<(), Fault> {
        let part = self.part_id(part, variables)?;
        match (&assembly.built[part.declaration], part.index) {
            (Some(BuiltPart::Array(array)), None) => assembly.builder.select(array.all()),
            _ => assembly.builder.select(&[assembly.instance(part)?]),
        }
        self.record(|recorder| recorder.select(part));
        Ok(())
    }

    /// One end of a coupling, for the builder and for the recorder.
    fn endpoint(
        &self,
        end: &Endpoint,
        assembly: &Assembly<'_>,
        variables: &[Value],
    ) -> Result<(builder::Endpoint, CouplingEnd), Fault> {
        let part = end.part.as_ref().map(|part| self.part_id(part, variables)).transpose()?;
        let owner = part.map_or(Ok(assembly.this), |part| assembly.instance(part))?;

        let port = self.eval.port(&end.port, variables)?;
        let endpoint = owner.port_at(port.id, i64::from(port.index))?;
        Ok((endpoint, CouplingEnd { part, port: port.id, index: port.index }))
    }

    fn part_id(&self, part: &IndexedId, variables: &[Value]) -> Result<PartId, Fault> {
        let index = part.index.as_ref().map(|index| self.eval.int(index, variables)).transpose()?;
        Ok(PartId { declaration: part.id, index })
    }
}

impl Assembly<'_> {
    fn instance(&self, part: PartId) -> Result<Instance, Fault> {
        match (&self.built[part.declaration], part.index) {
            (Some(BuiltPart::One(instance)), None) => Ok(*instance),
            (Some(BuiltPart::Array(array)), Some(index)) => array.at(index),
            _ => unreachable!(
                "a checked part is built before its use, and indexed if it is an array"
            ),
        }
    }
}
