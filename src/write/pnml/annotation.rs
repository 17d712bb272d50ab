//! The entries of devsmith's own `toolspecific` block, as `docs/net-formats.md` defines it.

use std::fmt::Display;

use crate::model::Delay;
use crate::write::xml::{Within, escape, is_xml_char};

/// The content of one block. Each method adds nothing when given `None`.
#[derive(Default)]
pub(super) struct Annotation {
    pub xml: String,
}

impl Annotation {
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
