//! The entries of devsmith's own `toolspecific` block, as `docs/net-formats.md` defines it.

use std::fmt::Display;

use crate::model::Delay;
use crate::model::devs::Variable;
use crate::model::expr::Expr;
use crate::model::net::{Choice, DelayFormula, Loops, Policy, Priority, Servers};
use crate::write::xml::{Within, escape, is_xml_char};

/// The content of one block. Each method adds nothing when given `None`.
#[derive(Default)]
pub(super) struct Annotation {
    pub xml: String,
    /// Whether it has an entry that version 1 lacks.
    is_extended: bool,
}

impl Annotation {
    /// The lowest version that has all of its entries, so that older releases open what they can.
    pub fn version(&self) -> u8 {
        1 + u8::from(self.is_extended)
    }

    pub fn text(&mut self, tag: &str, text: Option<&str>) {
        self.value(tag, text.map(|text| escape(&encode(text), Within::Attribute)));
    }

    pub fn value(&mut self, tag: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.xml += &format!("<{tag} value=\"{value}\"/>");
        }
    }

    pub fn delay(&mut self, delay: Option<Delay>) {
        let Some(delay) = delay else { return };
        let (law, parameters) = law_and_parameters(delay);

        self.xml += &format!("<delay law=\"{law}\"");
        for (name, value) in parameters {
            self.xml += &format!(" {name}=\"{value}\"");
        }
        if let Delay::Interval { open_start: true, .. } = delay {
            self.xml += " openStart=\"true\"";
        }
        if let Delay::Interval { open_end: true, .. } = delay {
            self.xml += " openEnd=\"true\"";
        }
        self.xml += "/>";
    }

    pub fn formula(&mut self, tag: &str, formula: Option<&Expr>) {
        if let Some(formula) = formula {
            self.extension(tag, &[("formula", Some(&formula.to_string()))]);
        }
    }

    /// The weight of the arc whose XML id is `arc`.
    pub fn inscription(&mut self, arc: &str, formula: &Expr) {
        self.extension(
            "inscription",
            &[("arc", Some(arc)), ("formula", Some(&formula.to_string()))],
        );
    }

    pub fn servers(&mut self, servers: Servers) {
        let value = match servers {
            Servers::ONE => return,
            Servers::Finite(count) => count.to_string(),
            Servers::Infinite => "infinite".to_owned(),
        };
        self.extension("servers", &[("value", Some(&value))]);
    }

    /// `chance` is the weight that the delay has in a mixture.
    pub fn delay_formula(&mut self, delay: &DelayFormula, chance: Option<&Expr>) {
        match delay {
            DelayFormula::Law { law, parameters } => {
                let chance = chance.map(Expr::to_string);
                self.start("law", &[("name", Some(law.name())), ("chance", chance.as_deref())]);
                self.xml += ">";
                for parameter in parameters {
                    self.formula("argument", Some(parameter));
                }
                self.xml += "</law>";
            }
            DelayFormula::Mixture(parts) => {
                self.xml += "<mixture>";
                for (chance, part) in parts {
                    self.delay_formula(part, Some(chance));
                }
                self.xml += "</mixture>";
            }
        }
    }

    pub fn parameter(&mut self, Variable { name, doc, ty, value }: &Variable) {
        let (ty, default) = (ty.to_string(), value.as_ref().map(Expr::to_string));
        let attributes = [
            ("name", Some(name.as_str())),
            ("type", Some(&ty)),
            ("formula", default.as_deref()),
            ("doc", doc.as_deref()),
        ];
        self.extension("parameter", &attributes);
    }

    pub fn policy(&mut self, policy: &Policy) {
        if *policy == Policy::default() {
            return;
        }

        let priority = match policy.priority {
            Priority::Rivals => None,
            Priority::Global => Some("global"),
            Priority::Order(_) => Some("order"),
        };
        let choice = match policy.choice {
            Choice::Race => None,
            Choice::Weight => Some("weight"),
            Choice::Routing => Some("routing"),
        };
        let loops = (policy.loops == Loops::Restart).then_some("restart");
        self.start("policy", &[("priority", priority), ("choice", choice), ("loops", loops)]);

        let Priority::Order(pairs) = &policy.priority else { return self.xml += "/>" };
        self.xml += ">";
        for (higher, lower) in pairs {
            let ends = [("higher", Some(higher.as_str())), ("lower", Some(lower.as_str()))];
            self.extension("pair", &ends);
        }
        self.xml += "</policy>";
    }

    /// An empty element of version 2.
    fn extension(&mut self, tag: &str, attributes: &[(&str, Option<&str>)]) {
        self.start(tag, attributes);
        self.xml += "/>";
    }

    /// A tag of version 2, up to the end of its attributes.
    fn start(&mut self, tag: &str, attributes: &[(&str, Option<&str>)]) {
        self.is_extended = true;
        self.xml += &format!("<{tag}");
        for (name, text) in attributes {
            if let Some(text) = text {
                self.xml += &format!(" {name}=\"{}\"", escape(&encode(text), Within::Attribute));
            }
        }
    }
}

/// Writes a character that XML cannot hold as `\u{…}`. So that this can be undone, a backslash
/// that would start such an escape is written as one too.
fn encode(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        if is_xml_char(c) && !text[at..].starts_with("\\u{") {
            encoded.push(c);
        } else {
            encoded.extend(c.escape_unicode());
        }
    }
    encoded
}

fn law_and_parameters(delay: Delay) -> (&'static str, Vec<(&'static str, f64)>) {
    match delay {
        Delay::Constant(time) => ("constant", vec![("time", time)]),
        Delay::Interval { earliest, latest: None, .. } => {
            ("interval", vec![("earliest", earliest)])
        }
        Delay::Interval { earliest, latest: Some(latest), .. } => {
            ("interval", vec![("earliest", earliest), ("latest", latest)])
        }
        Delay::Uniform { low, high } => ("uniform", vec![("low", low), ("high", high)]),
        Delay::Exponential { rate } => ("exponential", vec![("rate", rate)]),
        Delay::Normal { mean, deviation } => {
            ("normal", vec![("mean", mean), ("deviation", deviation)])
        }
        Delay::Lognormal { mu, sigma } => ("lognormal", vec![("mu", mu), ("sigma", sigma)]),
        Delay::Gamma { shape, scale } => ("gamma", vec![("shape", shape), ("scale", scale)]),
        Delay::Weibull { shape, scale } => ("weibull", vec![("shape", shape), ("scale", scale)]),
        Delay::Triangular { low, mode, high } => {
            ("triangular", vec![("low", low), ("mode", mode), ("high", high)])
        }
    }
}
