//! The named distributions of ProM, pm4py and TAPAAL.

use super::mining::Producer;
use super::{IMMEDIATE, TimingReader};
use crate::diagnostic::Outcome;
use crate::model::Delay;
use crate::model::net::Dialect;
use crate::read::pnml::label::{Label, property};

impl<'a> TimingReader<'a, '_, '_> {
    pub(super) fn prom(&mut self, law: Label<'a>, producer: Producer) -> Outcome<Option<Delay>> {
        let name = law.text.to_ascii_uppercase();
        if name == "IMMEDIATE" {
            return Ok(Some(IMMEDIATE));
        }

        let mut values = Vec::new();
        if let Some(label) = property(self.node.element, "distributionParameters") {
            for text in label.text.split(';').map(str::trim).filter(|text| !text.is_empty()) {
                values.push(self.evaluate(text, label)?);
            }
        }

        let (delay, exact) = match (name.as_str(), values.as_slice()) {
            ("DETERMINISTIC", &[time]) => (Delay::Constant(time), true),
            ("EXPONENTIAL", &[mean]) if producer == Producer::Known(Dialect::Prom) => {
                (Delay::Exponential { rate: 1.0 / mean }, true)
            }
            ("EXPONENTIAL", &[rate]) => {
                if producer == Producer::Unknown && rate != 1.0 {
                    let cause =
                        "an exponential's parameter is read as a rate, though ProM means the mean";
                    self.unmodelled(cause, law.element);
                }
                (Delay::Exponential { rate }, true)
            }
            ("UNIFORM", &[low, width]) if producer.is_pm4py() => {
                (Delay::Uniform { low, high: low + width }, true)
            }
            ("UNIFORM", &[low, high]) => (Delay::Uniform { low, high }, true),
            ("NORMAL", &[mean, deviation]) => (Delay::Normal { mean, deviation }, true),
            ("LOGNORMAL", &[mu, sigma]) => (Delay::Lognormal { mu, sigma }, true),
            ("LOGNORMAL", &[sigma, shift, scale]) => {
                (Delay::Lognormal { mu: scale.ln(), sigma }, shift == 0.0)
            }
            ("GAMMA", &[shape, scale]) => (Delay::Gamma { shape, scale }, true),
            ("GAMMA", &[shape, shift, scale]) => (Delay::Gamma { shape, scale }, shift == 0.0),
            ("WEIBULL", &[shape, scale]) => (Delay::Weibull { shape, scale }, true),
            (
                "DETERMINISTIC" | "EXPONENTIAL" | "UNIFORM" | "NORMAL" | "LOGNORMAL" | "GAMMA"
                | "WEIBULL",
                _,
            ) => {
                let cause = format!("has {} parameters, which {name} cannot", values.len());
                return Err(self.refuse(&cause, law.element));
            }
            ("BETA", &[alpha, beta]) => return Ok(self.by_mean(law, alpha / (alpha + beta))),
            ("HISTOGRAM" | "GAUSSIAN_KERNEL" | "LOGSPLINE", [_, ..]) => {
                return Ok(self.by_mean(law, values.iter().sum::<f64>() / values.len() as f64));
            }
            _ => return Ok(self.unknown(law)),
        };

        if !exact {
            self.unmodelled("the shift of a distribution is ignored", law.element);
        }
        Ok(Some(delay))
    }

    pub(super) fn tapaal(&mut self, law: Label<'a>) -> Outcome<Option<Delay>> {
        // TAPAAL writes a default distribution into nets that are not stochastic.
        if !self.file.stochastic {
            return Ok(None);
        }

        let element = self.node.element;
        match Label::attribute(element, "weight") {
            Some(label) if label.text.to_ascii_lowercase().starts_with("inf") => {
                // An infinite weight wins against every finite one, as a higher priority does.
                self.transition.priority = self.transition.priority.saturating_add(1);
            }
            Some(label) => self.set_weight(label)?,
            None => {}
        }

        if Label::attribute(element, "urgent").is_some_and(Label::is_true) {
            return Ok(Some(IMMEDIATE));
        }

        let mut get = |name: &'static str| match Label::attribute(element, name) {
            Some(label) => self.number(label),
            None => Err(self.refuse(&format!("lacks the parameter `{name}`"), element)),
        };
        Ok(Some(match law.text {
            "constant" => Delay::Constant(get("value")?),
            "uniform" => Delay::Uniform { low: get("a")?, high: get("b")? },
            "exponential" => Delay::Exponential { rate: get("rate")? },
            "normal" => Delay::Normal { mean: get("mean")?, deviation: get("stddev")? },
            "gamma" | "erlang" => Delay::Gamma { shape: get("shape")?, scale: get("scale")? },
            "triangular" => Delay::Triangular { low: get("a")?, mode: get("c")?, high: get("b")? },
            "log normal" | "lognormal" => {
                Delay::Lognormal { mu: get("logMean")?, sigma: get("logStddev")? }
            }
            "discrete uniform" => {
                let mean = f64::midpoint(get("a")?, get("b")?);
                return Ok(self.by_mean(law, mean));
            }
            "geometric" => {
                let mean = 1.0 / get("p")? - 1.0;
                return Ok(self.by_mean(law, mean));
            }
            _ => return Ok(self.unknown(law)),
        }))
    }

    fn by_mean(&mut self, law: Label<'a>, mean: f64) -> Option<Delay> {
        let cause = format!("the `{}` distribution is replaced by its mean", law.text);
        self.unmodelled(&cause, law.element);
        Some(Delay::Constant(mean))
    }

    fn unknown(&mut self, law: Label<'a>) -> Option<Delay> {
        let cause = format!("the `{}` distribution is ignored, leaving no delay", law.text);
        self.unmodelled(&cause, law.element);
        None
    }
}
