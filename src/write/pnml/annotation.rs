//! The entries of devsmith's own `toolspecific` block, as `docs/net-formats.md` defines it.

use std::fmt::Display;

use super::text::escape;
use crate::model::Delay;
use crate::write::xml::is_xml_char;

/// The content of one block. Each method adds nothing when given `None`.
#[derive(Default)]
pub(super) struct Annotation {
    pub xml: String,
}

impl Annotation {
    pub fn text(&mut self, tag: &str, text: Option<&str>) {
        let encode = |text: &str| {
            let mut encoded = String::with_capacity(text.len());
            for (at, c) in text.char_indices() {
                if is_xml_char(c) && !text[at..].starts_with("\\u{") {
                    encoded.push(c);
                } else {
                    encoded.extend(c.escape_unicode());
                }
            }
            escape(&encoded)
        };
        self.value(tag, text.map(encode));
    }

    pub fn value(&mut self, tag: &str, value: Option<impl Display>) {
        self.xml.extend(value.map(|value| format!("<{tag} value=\"{value}\"/>")));
    }

    pub fn delay(&mut self, delay: Option<Delay>) {
        let Some(delay) = delay else { return };
        let mut flags = String::new();
        let (law, parameters) = match delay {
            Delay::Constant(time) => ("constant", vec![("time", time)]),
            Delay::Interval { earliest, latest, open_start, open_end } => {
                flags.extend(open_start.then_some(" openStart=\"true\""));
                flags.extend(open_end.then_some(" openEnd=\"true\""));
                let latest = latest.map(|time| ("latest", time));
                ("interval", std::iter::once(("earliest", earliest)).chain(latest).collect())
            }
            Delay::Uniform { low, high } => ("uniform", vec![("low", low), ("high", high)]),
            Delay::Exponential { rate } => ("exponential", vec![("rate", rate)]),
            Delay::Normal { mean, deviation } => {
                ("normal", vec![("mean", mean), ("deviation", deviation)])
            }
            Delay::Lognormal { mu, sigma } => ("lognormal", vec![("mu", mu), ("sigma", sigma)]),
            Delay::Gamma { shape, scale } => ("gamma", vec![("shape", shape), ("scale", scale)]),
            Delay::Weibull { shape, scale } => {
                ("weibull", vec![("shape", shape), ("scale", scale)])
            }
            Delay::Triangular { low, mode, high } => {
                ("triangular", vec![("low", low), ("mode", mode), ("high", high)])
            }
        };
        let parameters: String =
            parameters.iter().map(|(name, value)| format!(" {name}=\"{value}\"")).collect();
        self.xml.push_str(&format!("<delay law=\"{law}\"{parameters}{flags}/>"));
    }
}
