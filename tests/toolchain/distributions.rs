//! The distributions against their means and variances.

use std::f64::consts::{E, PI};

use devsmith::Run;

use crate::common::{devs, trace};

#[test]
fn draws_have_their_theoretical_mean_and_variance() {
    const DRAWS: f64 = 10_000.0;
    for (draw, mean, variance) in [
        ("uniform(2, 8)", 5.0, 3.0),
        ("uniform_int(1, 6)", 3.5, 35.0 / 12.0),
        ("if bernoulli(0.2) { 1 } else { 0 }", 0.2, 0.16),
        ("exponential(4)", 0.25, 0.0625),
        ("normal(-3, 2)", -3.0, 4.0),
        ("lognormal(0, 0.5)", E.powf(0.125), (E.powf(0.25) - 1.0) * E.powf(0.25)),
        ("gamma(0.5, 2)", 1.0, 2.0),
        ("gamma(9, 0.5)", 4.5, 2.25),
        ("weibull(2, 3)", 1.5 * PI.sqrt(), 9.0 * (1.0 - PI / 4.0)),
        ("triangular(0, 1, 5)", 2.0, 21.0 / 18.0),
        ("poisson(3)", 3.0, 3.0),
        ("poisson(100000)", 1e5, 1e5),
    ] {
        let model = devs(&format!("atomic A {{ out x: real\n after 1 {{ emit x({draw}); }} }}"));
        let out = trace(&model, &Run::new().until(DRAWS));
        let value = |row: &str| row.rsplit(',').next().unwrap().parse().unwrap();
        let sample: Vec<f64> = out.lines().skip(1).map(value).collect();

        let found = sample.iter().sum::<f64>() / DRAWS;
        let spread = sample.iter().map(|x| (x - found).powi(2)).sum::<f64>() / DRAWS;
        let standard_error = (variance / DRAWS).sqrt();
        assert!((found - mean).abs() < 4.0 * standard_error, "{draw}: mean {found}");
        assert!((spread / variance - 1.0).abs() < 0.12, "{draw}: variance {spread}");
    }
}
