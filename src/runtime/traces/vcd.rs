//! The `vcd` trace: a value change dump, with one unit of model time shown as a second.
//!
//! Each atomic is a scope with an event `transition`, its state variables, and its output ports
//! as `name.out`. Values other than numbers and booleans use the `string` type of GTKWave.

use super::{Activity, Trace, TraceBuffer, activities};
use crate::runtime::kernel::Kernel;
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::messages::NONE;
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::values::data::{Data, Real};

/// The `vcd` trace.
#[derive(Debug, Default)]
pub(super) struct Vcd {
    scopes: Vec<Signals>,
    /// How many have been declared.
    signals: usize,
    /// The latest time written, in nanoseconds.
    tick: u128,
}

/// The signals of one atomic, numbered in a row from `first`: transition, variables, outputs.
#[derive(Debug)]
struct Signals {
    first: usize,
    variables: Vec<(String, Data)>,
    outputs: Vec<Port>,
}

fn variables<A: Atomic>(kernel: &Kernel<A>, atomic: u32) -> Vec<(String, Data)> {
    match kernel.state(atomic) {
        Data::Record(fields) => fields,
        _ => Vec::new(),
    }
}

/// A signal's identifier: its number, written in printable characters that start no keyword.
fn code(signal: usize) -> String {
    const BASE: usize = (b'~' - b'%' + 1) as usize;
    std::iter::successors(Some(signal), |&rest| (rest >= BASE).then_some(rest / BASE))
        .map(|rest| char::from(b'%' + (rest % BASE) as u8))
        .collect()
}

/// Text as one word, with octal escapes.
fn word(text: &str) -> String {
    let spell = |byte: u8| {
        let is_plain = byte.is_ascii_graphic() && byte != b'\\' && byte != b'$';
        if is_plain { char::from(byte).to_string() } else { format!("\\{byte:03o}") }
    };
    text.bytes().map(spell).collect()
}

/// Square brackets in a name would mean a range of bits.
fn identifier(name: &str) -> String {
    if name.is_empty() { "_".to_owned() } else { word(&name.replace('[', "(").replace(']', ")")) }
}

/// Writes a signal's new value. One with no value is an event.
fn change(signal: usize, value: &Data, buffer: &mut TraceBuffer) {
    let code = code(signal);
    match value {
        Data::Unit => buffer.line(format_args!("1{code}")),
        Data::Bool(value) => buffer.line(format_args!("{}{code}", u8::from(*value))),
        Data::Int(value) => buffer.line(format_args!("b{value:b} {code}")),
        Data::Real(value) => buffer.line(format_args!("r{} {code}", Real(*value))),
        _ => buffer.line(format_args!("s{} {code}", word(&value.to_string()))),
    }
}

impl Vcd {
    fn declare(&mut self, type_name: &str, name: &str, buffer: &mut TraceBuffer) {
        let sort = match type_name {
            "" => "event 1",
            "bool" => "wire 1",
            "int" => "integer 64",
            "real" => "real 64",
            _ => "string 1",
        };
        buffer.line(format_args!("$var {sort} {} {} $end", code(self.signals), identifier(name)));
        self.signals += 1;
    }

    fn declare_atomic<A: Atomic>(
        &mut self,
        kernel: &Kernel<A>,
        atomic: u32,
        buffer: &mut TraceBuffer,
    ) {
        let structure = kernel.structure();
        let node = structure.node_of(atomic);
        let outputs = structure.ports(node, false).collect();
        let scope = Signals { first: self.signals, variables: variables(kernel, atomic), outputs };

        self.declare("", "transition", buffer);
        for (name, value) in &scope.variables {
            let type_name = match value {
                Data::Bool(_) => "bool",
                Data::Int(_) => "int",
                Data::Real(_) => "real",
                _ => "string",
            };
            self.declare(type_name, name, buffer);
        }
        for &port in &scope.outputs {
            let name = format!("{}.out", structure.port_name(node, port));
            self.declare(&structure.port_spec(node, port).type_name, &name, buffer);
        }

        self.scopes.push(scope);
    }
}

impl<A: Atomic> Trace<A> for Vcd {
    fn start(&mut self, simulation: &Simulation<A>, buffer: &mut TraceBuffer) {
        let structure = simulation.kernel().structure();
        buffer.line("$timescale 1 ns $end");

        // Nodes are numbered depth first, so a scope ends when a node is not within it.
        let mut open = Vec::new();
        for (number, node) in (0..).zip(&structure.nodes) {
            while open.last().is_some_and(|&scope| scope != node.parent) {
                open.pop();
                buffer.line("$upscope $end");
            }

            open.push(number);
            buffer.line(format_args!("$scope module {} $end", identifier(&structure.name(number))));
            if node.atomic != NONE {
                self.declare_atomic(simulation.kernel(), node.atomic, buffer);
            }
        }
        for _ in open {
            buffer.line("$upscope $end");
        }

        buffer.line("$enddefinitions $end\n#0\n$dumpvars");
        for scope in &self.scopes {
            for (signal, (_, value)) in (scope.first + 1..).zip(&scope.variables) {
                change(signal, value, buffer);
            }
        }
        buffer.line("$end");
    }

    fn step(&mut self, simulation: &Simulation<A>, _: &[usize], buffer: &mut TraceBuffer) {
        let tick = (simulation.kernel().now() * 1e9).round() as u128;
        if std::mem::replace(&mut self.tick, tick) != tick {
            buffer.line(format_args!("#{tick}"));
        }

        for Activity { atomic, outputs, .. } in activities(simulation) {
            let scope = &mut self.scopes[atomic as usize];
            for (port, value) in outputs {
                let output = scope.outputs.partition_point(|&known| known < port);
                change(scope.first + 1 + scope.variables.len() + output, &value, buffer);
            }
            change(scope.first, &Data::Unit, buffer);

            let current = variables(simulation.kernel(), atomic);
            let pairs = scope.variables.iter_mut().zip(current);
            for (signal, (old, new)) in (scope.first + 1..).zip(pairs) {
                if *old != new {
                    change(signal, &new.1, buffer);
                    *old = new;
                }
            }
        }
    }
}
