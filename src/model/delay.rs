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
