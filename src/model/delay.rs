//! How long a transition must stay enabled before it fires.

use serde::{Deserialize, Serialize};

/// A constant delay, or the law that it is drawn from each time the transition becomes enabled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(crate) enum Delay {
    /// Zero makes an immediate transition.
    Constant(f64),
    /// The firing interval of a time Petri net, which says when but not how likely. A run draws
    /// uniformly from it, or adds `exponential(1)` to `earliest` if there is no `latest`.
    Interval {
        earliest: f64,
        latest: Option<f64>,
        open_start: bool,
        open_end: bool,
    },
    Uniform {
        low: f64,
        high: f64,
    },
    Exponential {
        rate: f64,
    },
    /// A negative draw counts as zero.
    Normal {
        mean: f64,
        deviation: f64,
    },
    /// `mu` and `sigma` are those of the logarithm.
    Lognormal {
        mu: f64,
        sigma: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
    },
    Weibull {
        shape: f64,
        scale: f64,
    },
    Triangular {
        low: f64,
        mode: f64,
        high: f64,
    },
}

impl Delay {
    /// The delay that a law of this name gives with these parameters, in their usual order.
    pub fn of_law(law: &str, parameters: &[f64]) -> Option<Self> {
        Some(match (law, parameters) {
            ("constant", &[time]) => Self::Constant(time),
            ("uniform", &[low, high]) => Self::Uniform { low, high },
            ("exponential", &[rate]) => Self::Exponential { rate },
            ("normal", &[mean, deviation]) => Self::Normal { mean, deviation },
            ("lognormal", &[mu, sigma]) => Self::Lognormal { mu, sigma },
            ("gamma", &[shape, scale]) => Self::Gamma { shape, scale },
            ("weibull", &[shape, scale]) => Self::Weibull { shape, scale },
            ("triangular", &[low, mode, high]) => Self::Triangular { low, mode, high },
            _ => return None,
        })
    }

    /// The name of its law, and the parameters. An interval gives its two ends.
    pub fn law(&self) -> (&'static str, Vec<f64>) {
        match *self {
            Self::Constant(time) => ("constant", vec![time]),
            Self::Interval { earliest, latest, .. } => {
                ("interval", vec![earliest, latest.unwrap_or(f64::INFINITY)])
            }
            Self::Uniform { low, high } => ("uniform", vec![low, high]),
            Self::Exponential { rate } => ("exponential", vec![rate]),
            Self::Normal { mean, deviation } => ("normal", vec![mean, deviation]),
            Self::Lognormal { mu, sigma } => ("lognormal", vec![mu, sigma]),
            Self::Gamma { shape, scale } => ("gamma", vec![shape, scale]),
            Self::Weibull { shape, scale } => ("weibull", vec![shape, scale]),
            Self::Triangular { low, mode, high } => ("triangular", vec![low, mode, high]),
        }
    }
}
