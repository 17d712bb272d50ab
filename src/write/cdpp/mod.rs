//! CD++ models: a `.ma` file, with C++ for the atomics that CD++ does not have.

mod class;
mod code;
mod cpp;
pub(crate) mod markings;
mod parameters;

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use self::class::{Class, Origin};
use super::File;
use crate::diagnostic::codes::general::RENAMED;
use crate::diagnostic::codes::language::MIXED_SEMANTICS;
use crate::diagnostic::{Diagnostic, Outcome, Remarks, Report, Span};
use crate::model::Semantics;
use crate::model::cdpp::{CELL, GRAPH, SECTIONS, legal};
use crate::model::unique::Namespace;
use crate::program::Program;
use crate::transform::cdpp::tree::{Instance, Pin};

/// Where a list goes on under a repeated key.
const WIDTH: usize = 100;

/// What is to be written.
pub(crate) struct Subject<'a> {
    pub program: &'a Program,
    pub tree: &'a [Instance],
    /// The stock class of each component that is one.
    pub stock: &'a HashMap<String, String>,
    /// The components that still do what their DEVS graph says.
    pub graphs: &'a HashSet<String>,
    /// What the files are named after.
    pub stem: &'a str,
}

pub(crate) fn write(subject: &Subject<'_>, report: &mut Report) -> Outcome<Vec<File>> {
    let mut remarks = Remarks::default();
    let stem = class::identifier(subject.stem);
    let classes = class::classify(subject, &stem, &mut remarks);
    let names = instance_names(subject, &classes, &mut remarks);
    let mut writer =
        Writer { subject, classes: &classes, names: &names, text: String::new(), remarks };
    writer.model();
    writer.remarks.report(report);

    let mut files = vec![File::new(format!("{stem}.ma"), writer.text)];
    for (&id, class) in &classes {
        if let Origin::Graph(file) = &class.origin {
            files.push(File::new(file, subject.program.components[id].annotations[GRAPH].clone()));
        }
    }
    if classes.values().any(Class::needs_code) {
        if subject.program.semantics == Semantics::Classic {
            let message =
                "the model has classic semantics, and CD++ 4 runs simultaneous events in parallel";
            report.warn(Diagnostic::new(MIXED_SEMANTICS, message));
        }
        files.extend(cpp::files(subject.program, &classes, &stem, report)?);
    }
    Ok(files)
}

fn other_sections<'a>(subject: &Subject<'a>) -> impl Iterator<Item = &'a String> {
    subject.program.components.iter().filter_map(|component| component.annotations.get(SECTIONS))
}

/// Names are global in CD++. Instances that were read from one section share it again.
fn instance_names(
    subject: &Subject<'_>,
    classes: &IndexMap<usize, Class>,
    remarks: &mut Remarks,
) -> Vec<String> {
    let Subject { program, tree, .. } = subject;
    let may_share = program.components[tree[0].component].annotations.contains_key(SECTIONS)
        && !classes.values().any(Class::needs_code);
    let mut namespace = Namespace::default();
    namespace.reserve("top");
    let headings = other_sections(subject).flat_map(|text| text.lines());
    for heading in headings.filter_map(|line| line.strip_prefix('[')?.strip_suffix(']')) {
        namespace.reserve(&heading.to_ascii_lowercase());
    }
    let is_wrapped = classes[&tree[0].component].origin != Origin::Coupled;
    let mut distinct = IndexMap::new();
    let mut positions = Vec::new();
    for (at, instance) in tree.iter().enumerate().skip(usize::from(!is_wrapped)) {
        let name =
            if at == 0 { &program.components[instance.component].name } else { &instance.name };
        let wanted = instance.index.map_or(name.clone(), |index| format!("{name}_{index}"));
        let identity = if may_share { format!("{:?}", instance.arguments) } else { at.to_string() };
        positions.push(distinct.insert_full((wanted, instance.component, identity), instance).0);
    }
    let wanted: Vec<&str> = distinct.keys().map(|(name, ..)| name.as_str()).collect();
    let claimed = namespace.claim_all(&wanted, legal);
    for (wanted, claimed) in
        wanted.iter().zip(&claimed).filter(|(wanted, claimed)| wanted != claimed)
    {
        let cause =
            "CD++ needs names in lower case and unique in the whole model, so these are changed";
        remarks.add(RENAMED, cause, &format!("{wanted} -> {claimed}"), &Span::default());
    }
    let top = (!is_wrapped).then(|| "top".to_owned());
    top.into_iter().chain(positions.into_iter().map(|at| claimed[at].clone())).collect()
}

struct Writer<'a> {
    subject: &'a Subject<'a>,
    classes: &'a IndexMap<usize, Class>,
    names: &'a [String],
    text: String,
    remarks: Remarks,
}

impl Writer<'_> {
    fn model(&mut self) {
        let Subject { program, tree, .. } = self.subject;
        if self.names[0] != "top" {
            self.wrap_atomic();
        }
        let mut written = HashSet::new();
        for (at, instance) in tree.iter().enumerate() {
            if !written.insert(&self.names[at]) {
                continue;
            }
            let (component, class) =
                (&program.components[instance.component], &self.classes[&instance.component]);
            let lines = match &class.origin {
                Origin::Coupled => self.coupled(at),
                Origin::Cell => vec![component.annotations[CELL].clone()],
                _ => parameters::lines(program, instance, class, &mut self.remarks),
            };
            if !lines.is_empty() || class.origin == Origin::Coupled {
                self.section(&self.names[at], &lines);
            }
        }
        other_sections(self.subject).for_each(|text| self.text.push_str(text));
    }

    fn section(&mut self, name: &str, lines: &[String]) {
        let gap = if self.text.is_empty() { "" } else { "\n" };
        self.text.push_str(&format!("{gap}[{name}]\n"));
        self.text.extend(lines.iter().flat_map(|line| [line.as_str(), "\n"]));
    }

    /// The top model of CD++ is coupled, so an atomic gets one with the same ports.
    fn wrap_atomic(&mut self) {
        let (inputs, outputs) = (self.ports(0, true), self.ports(0, false));
        let name = &self.names[0];
        let mut lines =
            [list("components", &[self.component(0)]), list("in", &inputs), list("out", &outputs)]
                .concat();
        lines.extend(inputs.iter().map(|port| format!("link : {port} {port}@{name}")));
        lines.extend(outputs.iter().map(|port| format!("link : {port}@{name} {port}")));
        self.section("top", &lines);
    }

    fn coupled(&self, at: usize) -> Vec<String> {
        let instance = &self.subject.tree[at];
        let parts: Vec<String> = instance.parts.iter().map(|&part| self.component(part)).collect();
        let end = |pin: Pin| {
            if pin.instance == at {
                self.port(pin)
            } else {
                format!("{}@{}", self.port(pin), self.names[pin.instance])
            }
        };
        let mut lines = [
            list("components", &parts),
            list("in", &self.ports(at, true)),
            list("out", &self.ports(at, false)),
        ]
        .concat();
        lines.extend(
            instance.links.iter().map(|&[from, to]| format!("link : {} {}", end(from), end(to))),
        );
        lines
    }

    fn component(&self, at: usize) -> String {
        let class = &self.classes[&self.subject.tree[at].component];
        match class.origin {
            Origin::Coupled | Origin::Cell => self.names[at].clone(),
            _ => format!("{}@{}", self.names[at], class.name),
        }
    }

    fn port(&self, Pin { instance, port, index }: Pin) -> String {
        let instance = &self.subject.tree[instance];
        let name = &self.classes[&instance.component].ports[port];
        if instance.sizes[port].is_some() { format!("{name}.{index}") } else { name.to_owned() }
    }

    fn ports(&self, instance: usize, inputs: bool) -> Vec<String> {
        let Instance { component, sizes, .. } = &self.subject.tree[instance];
        let ports = self.subject.program.components[*component].ports.iter().enumerate();
        (ports.filter(|(_, port)| port.is_input == inputs))
            .flat_map(|(port, _)| {
                (0..sizes[port].unwrap_or(1))
                    .map(move |index| self.port(Pin { instance, port, index }))
            })
            .collect()
    }
}

/// The words under one key, which is repeated to keep the lines short.
fn list(key: &str, words: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut().filter(|line| line.len() + word.len() < WIDTH) {
            Some(line) => line.push_str(&format!(" {word}")),
            None => lines.push(format!("{key} : {word}")),
        }
    }
    lines
}
