//! Dense time made finite, by the regions of Alur and Dill ("A Theory of Timed Automata").
//!
//! Let every delay, and every bound on `elapsed`, be a whole number of one *unit*. Two states then
//! have the same futures if their clocks have the same whole parts, and their fractions are in the
//! same order. One state of each such region stands for them all.

/// The ticks in a unit. A replay halves a fraction at each turn, so there are many.
const TICKS: i128 = 1_000_000_000_000;
/// The most units in a delay. With more, the regions would pass any budget.
const MOST_UNITS: i128 = 10_000_000;

/// A positive decimal: `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Unit {
    digits: i128,
    exponent: i32,
}

impl Unit {
    pub const ONE: Self = Self { digits: 1, exponent: 0 };

    /// The shortest decimal that reads back as `duration`, which is positive and finite.
    pub fn of(duration: f64) -> Option<Self> {
        let text = format!("{duration:e}");
        let (mantissa, exponent) = text.split_once('e')?;
        let digits = mantissa.replace('.', "");
        let exponent = exponent.parse::<i32>().ok()? + 1 - digits.len() as i32;
        Some(Self { digits: digits.parse().ok()?, exponent })
    }

    /// Both as whole numbers of the same power of ten, with its exponent.
    fn align(self, other: Self) -> Option<(i128, i128, i32)> {
        let exponent = self.exponent.min(other.exponent);
        let scaled = |unit: Self| {
            unit.digits.checked_mul(10_i128.checked_pow((unit.exponent - exponent) as u32)?)
        };
        Some((scaled(self)?, scaled(other)?, exponent))
    }

    /// The largest unit that both are whole numbers of.
    pub fn common(self, other: Self) -> Option<Self> {
        let (mut a, mut b, exponent) = self.align(other)?;
        while b != 0 {
            (a, b) = (b, a % b);
        }
        Some(Self { digits: a, exponent })
    }

    /// `duration` in ticks, if it is a whole and modest number of units.
    pub fn ticks(self, duration: f64) -> Option<i128> {
        if duration == 0.0 {
            return Some(0);
        }
        let (unit, duration, _) = self.align(Self::of(duration)?)?;
        (duration % unit == 0 && duration / unit <= MOST_UNITS).then(|| duration / unit * TICKS)
    }

    /// The double nearest to so many ticks.
    pub fn duration(self, ticks: i128) -> f64 {
        let exponent = self.exponent - TICKS.ilog10() as i32;
        match ticks.checked_mul(self.digits) {
            Some(0) => 0.0,
            Some(digits) => format!("{digits}e{exponent}").parse().unwrap_or(f64::NAN),
            None => f64::NAN,
        }
    }
}

/// The two clocks of an atomic, in ticks from now.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Dates {
    /// Its deadline, if it has one.
    pub next: Option<i128>,
    /// When it last acted, unless that is longer ago than any bound that it compares `elapsed` with.
    pub last: Option<i128>,
}

/// The clocks of all atomics.
#[derive(Clone, Debug)]
pub(super) struct Region(pub Vec<Dates>);

impl Region {
    fn dates(&mut self) -> impl Iterator<Item = &mut i128> {
        self.0.iter_mut().flat_map(|Dates { next, last }| [next, last]).flatten()
    }

    /// The ticks to the first deadline.
    pub fn deadline(&self) -> Option<i128> {
        self.0.iter().filter_map(|dates| dates.next).min()
    }

    /// The ticks that lead into the next region. If `must_leave_instant`, that may be this region
    /// still, a little later. `None` if there is no tick left between now and the next whole unit.
    pub fn step(&mut self, must_leave_instant: bool) -> Option<i128> {
        let fractions: Vec<_> = self.dates().map(|date| date.rem_euclid(TICKS)).collect();
        let to_whole = fractions.iter().copied().filter(|&it| it > 0).min().unwrap_or(TICKS);
        if !must_leave_instant && !fractions.is_empty() && !fractions.contains(&0) {
            return Some(to_whole);
        }

        // Any point before that will do, and a round one makes a witness easier to read.
        let half = to_whole / 2;
        (half > 0).then(|| half - half % 10_i128.pow(half.ilog10()))
    }

    /// Lets time pass. `horizons` has, for each atomic, its largest bound on `elapsed`.
    pub fn pass(&mut self, ticks: i128, horizons: &[Option<i128>]) {
        self.dates().for_each(|date| *date -= ticks);
        for (Dates { last, .. }, horizon) in self.0.iter_mut().zip(horizons) {
            *last = last.filter(|last| horizon.is_some_and(|horizon| -last <= horizon));
        }
    }

    /// Moves to the one state that stands for this region: that with evenly spread fractions.
    pub fn normalise(&mut self) {
        let mut fractions: Vec<_> = self.dates().map(|date| date.rem_euclid(TICKS)).collect();
        fractions.push(0);
        fractions.sort_unstable();
        fractions.dedup();

        let spacing = TICKS / fractions.len() as i128;
        for date in self.dates() {
            let fraction = date.rem_euclid(TICKS);
            *date += fractions.partition_point(|&it| it < fraction) as i128 * spacing - fraction;
        }
    }

    pub fn pack(&self, bytes: &mut Vec<u8>) {
        for date in self.0.iter().flat_map(|dates| [dates.next, dates.last]) {
            bytes.push(u8::from(date.is_some()));
            bytes.extend(date.iter().flat_map(|date| date.to_le_bytes()));
        }
    }
}
