//! UML 2 in XMI, as Eclipse UML2 and the commercial tools write it. No link is ever followed.

mod class;
mod code;
mod connector;
mod foreign;
mod machine;
mod pseudostates;
mod types;
mod xmi;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use self::xmi::{Xmi, annotation, has, metaclass, name_or};
use super::xml::{self, Element};
use crate::diagnostic::codes::general::{DROPPED, VERSION};
use crate::diagnostic::codes::uml::OLD_XMI;
use crate::diagnostic::{Diagnostic, Outcome, Report, Source};
use crate::model::uml::{ANNOTATION_VERSION, Model};
use crate::model::unique::Namespace;
use crate::model::{Name, Semantics};

const CLASSES: [&str; 5] = ["Class", "Component", "Node", "Device", "ExecutionEnvironment"];
const MACHINES: [&str; 2] = ["StateMachine", "ProtocolStateMachine"];

pub(crate) fn recognise(text: &str) -> bool {
    xml::root_name(text).is_some_and(|root| matches!(root.as_str(), "XMI" | "Model" | "Package"))
        && (text.contains("/UML") || text.contains(".UML") || text.contains("<UML:"))
}

pub(crate) fn read(source: &Arc<Source>, report: &mut Report) -> Outcome<Model> {
    let mut document = xml::parse(source, report)?;
    let root = document.root();
    if let Some(version) = root.attribute("xmi.version") {
        let message =
            format!("this is XMI {version}, which holds UML 1; devsmith reads UML 2 in XMI 2");
        let hint = "export the model as XMI 2.1 or later; ArgoUML and Umbrello save XMI 1.x";
        return Err(report.error(Diagnostic::new(OLD_XMI, message).at(&root.span()).help(hint)));
    }

    foreign::hide(&mut document, report)?;
    let xmi = Xmi::new(document.root());
    let setting = |key: &str| xmi.of_metaclass(&["Model"]).find_map(|model| annotation(model, key));
    if let Some(version) = setting("version")
        && !version.text.parse::<u32>().is_ok_and(|number| number <= ANNOTATION_VERSION)
    {
        let message = format!(
            "the annotations are of version {version}, and this release reads up to {ANNOTATION_VERSION}"
        );
        return Err(report.error(Diagnostic::new(VERSION, message).at(&version.span)));
    }

    let mut model = UmlReader::new(&xmi).model();
    model.main =
        setting("main").filter(|main| model.classes.iter().any(|class| class.name == *main));
    if setting("semantics").is_some_and(|word| word.text == "classic") {
        model.semantics = Semantics::Classic;
    }

    xmi.report(report);
    report.checkpoint().map(|()| model)
}

/// Builds the model. A map with a `usize` key is from the index of an element.
struct UmlReader<'a> {
    xmi: &'a Xmi<'a>,
    model: Model,
    names: Namespace,
    types: HashMap<usize, Name>,
    classes: HashMap<usize, usize>,
    signals: HashMap<usize, usize>,
    /// The signals that the file only names.
    named_signals: HashMap<String, usize>,
    /// For each class, where its ports stand.
    ports: Vec<HashMap<usize, usize>>,
    /// The constraints on an element.
    constraints: HashMap<usize, Vec<Element<'a>>>,
    /// The realisations and usages of which an element is the client.
    dependencies: HashMap<usize, Vec<Element<'a>>>,
    /// How many more vertices and members may be copied from submachines and superclasses.
    budget: usize,
}

impl<'a> UmlReader<'a> {
    fn new(xmi: &'a Xmi<'a>) -> Self {
        // An element that names no subject in `feature` applies to its owner.
        let group = |metaclasses: &[&str], feature: &str| {
            let mut groups: HashMap<usize, Vec<Element<'a>>> = HashMap::new();
            for element in xmi.of_metaclass(metaclasses) {
                let owner = xmi.parent(element).filter(|_| !has(element, feature));
                for subject in xmi.known_targets(element, feature).into_iter().chain(owner) {
                    groups.entry(subject.index()).or_default().push(element);
                }
            }
            groups
        };

        let mut names = Namespace::default();
        for built_in in ["bool", "int", "real", "string"] {
            names.reserve(built_in);
        }

        Self {
            xmi,
            model: Model::default(),
            names,
            types: HashMap::new(),
            classes: HashMap::new(),
            signals: HashMap::new(),
            named_signals: HashMap::new(),
            ports: Vec::new(),
            constraints: group(&["Constraint"], "constrainedElement"),
            dependencies: group(&["InterfaceRealization", "Realization", "Usage"], "client"),
            budget: xmi.elements.len() + machine::MOST_COPIED,
        }
    }

    fn model(mut self) -> Model {
        let owners = self.owners();
        self.classes =
            owners.iter().enumerate().map(|(at, (owner, _))| (owner.index(), at)).collect();

        // Classes choose their names first, so a type of the same name is the one that is renamed.
        let names: Vec<_> = owners.iter().map(|&(owner, _)| self.claim(owner)).collect();
        self.types();

        // A connector names the ports of other classes, so all are declared before any is filled in.
        for (name, &(owner, _)) in names.into_iter().zip(&owners) {
            self.declare_class(owner, name);
        }
        for (at, &(_, machine)) in owners.iter().enumerate() {
            self.model.classes[at].machine = machine.map(|machine| self.machine(at, machine));
        }
        for (at, &(owner, _)) in owners.iter().enumerate() {
            self.structure(at, owner);
        }

        for behaviour in self.xmi.of_metaclass(&["Activity", "Interaction"]) {
            // The behaviours of states and transitions have been read as effects.
            if !matches!(behaviour.name(), "entry" | "exit" | "effect" | "doActivity") {
                self.xmi.remark(DROPPED, "activities and interactions are not read", behaviour);
            }
        }
        self.model
    }

    /// The elements that become classes of the model, each with its state machine.
    fn owners(&self) -> Vec<(Element<'a>, Option<Element<'a>>)> {
        let mut owners = Vec::new();
        let (implementations, classes): (Vec<_>, Vec<_>) =
            self.xmi.of_metaclass(&CLASSES).partition(|class| self.is_implementation(*class));
        for class in implementations {
            self.xmi.remark(DROPPED, "the classes inside an extern component are not read", class);
        }
        for class in classes {
            owners.push((class, self.behaviour_of(class)));
        }

        // A machine that is no class's behaviour is a model by itself.
        let owned: HashSet<_> =
            owners.iter().filter_map(|(_, machine)| machine.map(Element::index)).collect();
        for machine in self.xmi.of_metaclass(&MACHINES) {
            if !owned.contains(&machine.index()) {
                owners.push((machine, Some(machine)));
            }
        }
        owners
    }

    /// Whether a class only describes the inside of an extern component, as an OOPN's classes do.
    fn is_implementation(&self, class: Element<'a>) -> bool {
        let owner = self.xmi.parent(class).and_then(|owner| annotation(owner, "kind"));
        owner.is_some_and(|kind| kind.text == "extern")
    }

    /// The classifier behaviour, or if the class names none, its first machine that is no submachine.
    fn behaviour_of(&self, class: Element<'a>) -> Option<Element<'a>> {
        let is_machine = |element: &Element<'a>| MACHINES.contains(&metaclass(*element));
        self.lineage(class).into_iter().find_map(|class| {
            let machines: Vec<_> = class.children().filter(is_machine).collect();
            let submachines: Vec<_> = (machines.iter().flat_map(|machine| machine.descendants()))
                .flat_map(|state| self.xmi.known_targets(state, "submachine"))
                .map(Element::index)
                .collect();

            let named = self.xmi.target(class, "classifierBehavior").filter(is_machine);
            named.or_else(|| {
                machines.into_iter().find(|machine| !submachines.contains(&machine.index()))
            })
        })
    }

    /// A classifier and those that it specialises, the nearest first.
    fn lineage(&self, classifier: Element<'a>) -> Vec<Element<'a>> {
        const MOST_ANCESTORS: usize = 100;

        let mut lineage = vec![classifier];
        let mut next = 0;
        while let Some(&heir) = lineage.get(next).filter(|_| next < MOST_ANCESTORS) {
            let links = heir.children_named("generalization");
            for general in links.flat_map(|link| self.xmi.targets(link, "general")) {
                if lineage.iter().all(|known| known.index() != general.index()) {
                    lineage.push(general);
                }
            }
            next += 1;
        }
        lineage
    }

    /// The members of one metaclass, own and inherited, without those that are redefined.
    fn members(&self, classifier: Element<'a>, wanted: &str) -> Vec<Element<'a>> {
        let all = self.lineage(classifier).into_iter().flat_map(Element::children);
        let mut members: Vec<_> = all.filter(|member| metaclass(*member) == wanted).collect();

        let mut redefined = HashSet::new();
        for &member in &members {
            for feature in ["redefinedProperty", "redefinedPort", "redefinedConnector"] {
                let targets = self.xmi.known_targets(member, feature);
                redefined.extend(targets.into_iter().map(Element::index));
            }
        }

        members.retain(|member| !redefined.contains(&member.index()));
        members
    }

    /// A name for a definition. Packages can hold namesakes, which DEVS must tell apart.
    fn claim(&mut self, element: Element<'a>) -> Name {
        let name = name_or(element, metaclass(element));
        Name::new(self.names.claim(name.as_str()), name.span)
    }
}
