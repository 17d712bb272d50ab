//! Means and confidence intervals.

use crate::runtime::values::data::Data;

/// The 97.5 % quantile of Student's t: from the table up to 10 degrees of freedom, and beyond them
/// by Fisher's expansion, which is then good to four places.
fn student(degrees: usize) -> f64 {
    const TABLE: [f64; 10] =
        [12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469, 2.3646, 2.3060, 2.2622, 2.2281];
    const TERMS: [f64; 5] = [1.959_964, 2.372_271, 2.822_499, 2.555_850, 1.589_534];

    let expansion = || TERMS.iter().rev().fold(0.0, |rest, term| term + rest / degrees as f64);
    TABLE.get(degrees - 1).copied().unwrap_or_else(expansion)
}

/// `mean`, and `ci95` as its low and high end. What the sample is too small for is null.
pub(super) fn estimate(sample: &[f64]) -> Data {
    let count = sample.len() as f64;
    let mean = sample.iter().sum::<f64>() / count;

    let interval = || {
        let variance =
            sample.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (count - 1.0);
        let reach = student(sample.len() - 1) * (variance / count).sqrt();
        Data::List(vec![Data::Real(mean - reach), Data::Real(mean + reach)])
    };

    Data::record([
        ("mean", if sample.is_empty() { Data::Unit } else { Data::Real(mean) }),
        ("ci95", if sample.len() < 2 { Data::Unit } else { interval() }),
    ])
}
