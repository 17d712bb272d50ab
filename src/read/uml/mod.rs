//! UML 2 in XMI, as Eclipse UML2 and the commercial tools write it. No link is ever followed.

mod class;
mod code;
mod connector;
mod foreign;
mod kinds;
mod machine;
mod types;
mod xmi;

use std::collections::HashMap;
use std::sync::Arc;

use self::xmi::{Xmi, annotation, has, kind, name_or};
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
    let setting = |key: &str| xmi.of_kind(&["Model"]).find_map(|model| annotation(model, key));
    if let Some(version) = setting("version")
        && !version.text.parse::<u32>().is_ok_and(|number| number <= ANNOTATION_VERSION)
    {
        let message = format!(
            "the annotations are of version {version}, and this release reads up to {ANNOTATION_VERSION}"
        );
        return Err(report.error(Diagnostic::new(VERSION, message).at(&version.span)));
    }
    let mut model = Reader::new(&xmi).model();
    model.main =
        setting("main").filter(|main| model.classes.iter().any(|class| class.name == *main));
    if setting("semantics").is_some_and(|word| word.text == "classic") {
        model.semantics = Semantics::Classic;
    }
    xmi.report(report);
    report.checkpoint().map(|()| model)
}

/// The maps are from an element's index.
struct Reader<'a> {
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

impl<'a> Reader<'a> {
    fn new(xmi: &'a Xmi<'a>) -> Self {
        let group = |kinds: &[&str], feature: &str| {
            let mut groups: HashMap<usize, Vec<Element<'a>>> = HashMap::new();
            for element in xmi.of_kind(kinds) {
                let owner = xmi.parent(element).filter(|_| !has(element, feature));
                for subject in xmi.known_targets(element, feature).into_iter().chain(owner) {
                    groups.entry(subject.index()).or_default().push(element);
                }
            }
            groups
        };
        let mut names = Namespace::default();
        ["bool", "int", "real", "string"].into_iter().for_each(|name| names.reserve(name));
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
        let xmi = self.xmi;
        let (hidden, classes): (Vec<Element<'a>>, Vec<Element<'a>>) =
            xmi.of_kind(&CLASSES).partition(|class| self.is_implementation(*class));
        for class in hidden {
            xmi.remark(DROPPED, "the classes inside an extern component are not read", class);
        }
        let mut owners: Vec<(Element<'a>, Option<Element<'a>>)> =
            classes.into_iter().map(|class| (class, self.behaviour_of(class))).collect();
        // A machine that is no class's behaviour is a model by itself.
        let owned: std::collections::HashSet<usize> =
            owners.iter().filter_map(|owner| Some(owner.1?.index())).collect();
        owners.extend(
            xmi.of_kind(&MACHINES)
                .filter(|machine| !owned.contains(&machine.index()))
                .map(|machine| (machine, Some(machine))),
        );
        self.classes = owners.iter().enumerate().map(|(at, owner)| (owner.0.index(), at)).collect();
        let names: Vec<Name> = owners.iter().map(|owner| self.claim(owner.0)).collect();
        self.types();
        for (name, &(element, _)) in names.into_iter().zip(&owners) {
            self.declare_class(element, name);
        }
        for (at, &(_, machine)) in owners.iter().enumerate() {
            self.model.classes[at].machine = machine.map(|machine| self.machine(at, machine));
        }
        for (at, &(element, _)) in owners.iter().enumerate() {
            self.structure(at, element);
        }
        let is_whole = |behaviour: &Element<'a>| {
            !matches!(behaviour.name(), "entry" | "exit" | "effect" | "doActivity")
        };
        for behaviour in xmi.of_kind(&["Activity", "Interaction"]).filter(is_whole) {
            xmi.remark(DROPPED, "activities and interactions are not read", behaviour);
        }
        self.model
    }

    /// Whether a class only describes the inside of an extern component, as an OOPN's classes do.
    fn is_implementation(&self, class: Element<'a>) -> bool {
        let owner = self.xmi.parent(class).and_then(|owner| annotation(owner, "kind"));
        owner.is_some_and(|kind| kind.text == "extern")
    }

    /// The classifier behaviour, or if the class names none, its first machine that is no submachine.
    fn behaviour_of(&self, class: Element<'a>) -> Option<Element<'a>> {
        let is_machine = |element: &Element<'a>| MACHINES.contains(&kind(*element));
        self.lineage(class).into_iter().find_map(|class| {
            let machines: Vec<Element<'a>> = class.children().filter(is_machine).collect();
            let inner: Vec<usize> = (machines.iter().flat_map(|machine| machine.descendants()))
                .flat_map(|state| self.xmi.known_targets(state, "submachine"))
                .map(Element::index)
                .collect();
            let named = self.xmi.target(class, "classifierBehavior").filter(is_machine);
            named.or_else(|| machines.into_iter().find(|machine| !inner.contains(&machine.index())))
        })
    }

    /// A classifier and those that it specialises, the nearest first.
    fn lineage(&self, classifier: Element<'a>) -> Vec<Element<'a>> {
        const MOST_ANCESTORS: usize = 100;
        let mut lineage = vec![classifier];
        let mut next = 0;
        while let Some(&heir) = lineage.get(next).filter(|_| next < MOST_ANCESTORS) {
            for general in heir
                .children_named("generalization")
                .flat_map(|link| self.xmi.targets(link, "general"))
            {
                if lineage.iter().all(|known| known.index() != general.index()) {
                    lineage.push(general);
                }
            }
            next += 1;
        }
        lineage
    }

    /// The members of one metaclass, own and inherited, without those that are redefined.
    fn members(&self, classifier: Element<'a>, metaclass: &str) -> Vec<Element<'a>> {
        let all = self.lineage(classifier).into_iter().flat_map(Element::children);
        let mut members: Vec<Element<'a>> =
            all.filter(|member| kind(*member) == metaclass).collect();
        let redefined: std::collections::HashSet<usize> = (members.iter())
            .flat_map(|member| {
                ["redefinedProperty", "redefinedPort", "redefinedConnector"]
                    .map(|feature| self.xmi.known_targets(*member, feature))
            })
            .flatten()
            .map(Element::index)
            .collect();
        members.retain(|member| !redefined.contains(&member.index()));
        members
    }

    /// A name for a definition. Packages can hold namesakes, which DEVS must tell apart.
    fn claim(&mut self, element: Element<'a>) -> Name {
        let name = name_or(element, kind(element));
        Name::new(self.names.claim(name.as_str()), name.span)
    }
}
