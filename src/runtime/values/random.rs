//! Random streams and the distributions drawn from them.

use std::cell::Cell;
use std::f64::consts::TAU;

use super::data::Real;
use crate::runtime::error::Fault;

/// One instance's stream: SplitMix64, by Steele, Lea and Flood.
///
/// Drawing takes `&self`, so that one draw can be an argument of another.
#[derive(Clone, Debug)]
pub struct Random(Cell<u64>);

const GOLDEN_GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// SplitMix64's output function.
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// The seed of the part `name`, or `name[index]`, of the instance whose seed is `parent`.
pub fn derive_seed(parent: u64, name: &str, index: Option<u32>) -> u64 {
    let absorb = |seed: u64, word: u64| mix(seed.wrapping_add(GOLDEN_GAMMA)) ^ word;
    let named = name.bytes().map(u64::from).fold(parent, absorb);
    mix(absorb(named, index.map_or(0, |index| u64::from(index) + 1)))
}

/// Refuses the arguments of a law unless they are finite and what it needs `holds`.
fn require(holds: bool, law: &str, arguments: &[f64], need: &str) -> Result<(), Fault> {
    if holds && arguments.iter().all(|argument| argument.is_finite()) {
        return Ok(());
    }
    let shown: Vec<_> = arguments.iter().map(|&value| Real(value).to_string()).collect();
    Err(Fault::new(format!("{law}({}) needs finite arguments with {need}", shown.join(", "))))
}

impl Random {
    /// The stream that starts at `seed`.
    pub fn new(seed: u64) -> Self {
        Self(Cell::new(seed))
    }

    /// 64 random bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.0.set(self.0.get().wrapping_add(GOLDEN_GAMMA));
        mix(self.0.get())
    }

    /// Uniform in [0, 1).
    #[inline]
    fn unit(&self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn standard_exponential(&self) -> f64 {
        // Negation would give a negative zero where the logarithm is zero.
        0.0 - (1.0 - self.unit()).ln()
    }

    /// By Box and Muller's method.
    fn standard_normal(&self) -> f64 {
        (2.0 * self.standard_exponential()).sqrt() * (TAU * self.unit()).cos()
    }

    /// By Marsaglia and Tsang's method.
    fn standard_gamma(&self, shape: f64) -> f64 {
        if shape < 1.0 {
            return self.standard_gamma(shape + 1.0) * self.unit().powf(1.0 / shape);
        }

        let d = shape - 1.0 / 3.0;
        loop {
            let x = self.standard_normal();
            let root = 1.0 + x / (9.0 * d).sqrt();
            let v = root * root * root;
            if v > 0.0 && self.unit().ln() < 0.5 * x * x + d * (1.0 - v + v.ln()) {
                return d * v;
            }
        }
    }

    /// A real from `low` up to `high`.
    #[inline]
    pub fn uniform(&self, low: f64, high: f64) -> Result<f64, Fault> {
        require(low <= high, "uniform", &[low, high], "low <= high")?;
        Ok(low + (high - low) * self.unit())
    }

    /// An int from `low` to `high`, both included.
    pub fn uniform_int(&self, low: i64, high: i64) -> Result<i64, Fault> {
        require(low <= high, "uniform_int", &[low as f64, high as f64], "low <= high")?;
        let choices = u128::from(high.abs_diff(low)) + 1;
        Ok(low.wrapping_add(((u128::from(self.bits()) * choices) >> 64) as i64))
    }

    /// True with this probability.
    pub fn bernoulli(&self, chance: f64) -> Result<bool, Fault> {
        require((0.0..=1.0).contains(&chance), "bernoulli", &[chance], "0 <= chance <= 1")?;
        Ok(self.unit() < chance)
    }

    /// Exponential, with mean `1 / rate`.
    #[inline]
    pub fn exponential(&self, rate: f64) -> Result<f64, Fault> {
        require(rate > 0.0, "exponential", &[rate], "rate > 0")?;
        Ok(self.standard_exponential() / rate)
    }

    /// Normal.
    pub fn normal(&self, mean: f64, deviation: f64) -> Result<f64, Fault> {
        require(deviation >= 0.0, "normal", &[mean, deviation], "deviation >= 0")?;
        Ok(mean + deviation * self.standard_normal())
    }

    /// A real whose logarithm is normal with mean `mu` and deviation `sigma`.
    pub fn lognormal(&self, mu: f64, sigma: f64) -> Result<f64, Fault> {
        require(sigma >= 0.0, "lognormal", &[mu, sigma], "sigma >= 0")?;
        Ok((mu + sigma * self.standard_normal()).exp())
    }

    /// Gamma, with mean `shape * scale`.
    pub fn gamma(&self, shape: f64, scale: f64) -> Result<f64, Fault> {
        require(shape > 0.0 && scale > 0.0, "gamma", &[shape, scale], "shape > 0, scale > 0")?;
        Ok(scale * self.standard_gamma(shape))
    }

    /// Weibull.
    pub fn weibull(&self, shape: f64, scale: f64) -> Result<f64, Fault> {
        require(shape > 0.0 && scale > 0.0, "weibull", &[shape, scale], "shape > 0, scale > 0")?;
        Ok(scale * self.standard_exponential().powf(1.0 / shape))
    }

    /// Triangular, most likely at `mode`.
    pub fn triangular(&self, low: f64, mode: f64, high: f64) -> Result<f64, Fault> {
        let ordered = low <= mode && mode <= high;
        require(ordered, "triangular", &[low, mode, high], "low <= mode <= high")?;

        // The inverse of the distribution function, on either side of the mode.
        let width = high - low;
        let share = self.unit();
        Ok(if share * width < mode - low {
            low + (share * width * (mode - low)).sqrt()
        } else {
            high - ((1.0 - share) * width * (high - mode)).sqrt()
        })
    }

    /// The number of arrivals of a unit-rate Poisson process in a time of `mean`.
    pub fn poisson(&self, mean: f64) -> Result<i64, Fault> {
        require((0.0..=1e15).contains(&mean), "poisson", &[mean], "0 <= mean <= 1e15")?;

        // Arrivals are skipped in batches, as the sum of n gaps is gamma(n). A batch stays ten
        // deviations short of the end, so the chance that it overshoots is negligible.
        let mut count = 0;
        let mut left = mean;
        while left > 400.0 {
            let batch = (left - 10.0 * left.sqrt()).floor();
            left -= self.standard_gamma(batch);
            count += batch as i64;
        }

        loop {
            left -= self.standard_exponential();
            if left <= 0.0 {
                return Ok(count);
            }
            count += 1;
        }
    }
}
