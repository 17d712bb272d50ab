//! The numbers and words that a model cares about, and inputs made of them.

use indexmap::IndexSet;

use crate::program::{Program, Type, Value};
use crate::runtime::values::data::Data;
use crate::runtime::values::random::Random;
use crate::runtime::values::time;

/// The most entries of each sort that are learnt from runs.
const MOST_LEARNT: usize = 96;

/// How far "just before" and "just after" are.
pub(super) const NUDGE: f64 = 0.001;

/// A seeded source of choices.
pub(super) struct Dice(Random);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Random::new(seed))
    }

    /// From 0 up to `bound`, which is not 0.
    pub fn below(&self, bound: usize) -> usize {
        (self.0.bits() % bound as u64) as usize
    }

    pub fn one_in(&self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<'a, T>(&self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

/// It starts with the constants of the models, and learns what their comparisons see.
pub(super) struct Dictionary {
    ints: Vocabulary<i64>,
    /// As bits.
    reals: Vocabulary<u64>,
    words: Vocabulary<String>,
}

struct Vocabulary<T> {
    entries: IndexSet<T>,
    /// The first so many are written in a model.
    written: usize,
}

impl<T: std::hash::Hash + Eq> Vocabulary<T> {
    fn add(&mut self, entry: T, is_written: bool) {
        if is_written || self.entries.len() < self.written + MOST_LEARNT {
            self.written += usize::from(self.entries.insert(entry) && is_written);
        }
    }

    /// What is written is likelier, however much has been learnt.
    fn pick(&self, dice: &Dice) -> &T {
        &self.entries[dice.below(if dice.one_in(3) { self.entries.len() } else { self.written })]
    }
}

impl Dictionary {
    /// `constants` are those of the models' rules and the parameters of their instances.
    pub fn new<'a>(constants: impl IntoIterator<Item = &'a Value>) -> Self {
        let mut dictionary = Self {
            ints: Vocabulary { entries: [0, 1, 2].into(), written: 3 },
            reals: Vocabulary { entries: [0.0, 1.0].map(f64::to_bits).into(), written: 2 },
            words: Vocabulary { entries: ["", "a", "b"].map(str::to_owned).into(), written: 3 },
        };
        constants.into_iter().for_each(|constant| dictionary.add(constant, true));
        dictionary
    }

    pub fn learn(&mut self, value: &Value) {
        self.add(value, false);
    }

    fn add(&mut self, value: &Value, is_written: bool) {
        match value {
            Value::Int(number) => {
                self.ints.add(*number, is_written);
                if is_written {
                    self.reals.add((*number as f64).to_bits(), true);
                }
            }
            Value::Real(number) if number.is_finite() => {
                self.reals.add(number.to_bits(), is_written);
                if is_written && number.abs() < 1e15 {
                    self.ints.add(*number as i64, true);
                }
            }
            Value::String(text) if text.len() <= 100 => {
                self.words.add(text.to_string(), is_written)
            }
            Value::Items(items) => {
                items.iter().take(32).for_each(|item| self.add(item, is_written))
            }
            _ => {}
        }
    }

    /// A constant or a neighbour of one, and now and then two of them combined or any small number.
    pub fn int(&self, dice: &Dice) -> i64 {
        let constant = *self.ints.pick(dice);
        let other = *self.ints.pick(dice);
        match dice.below(16) {
            0..=6 => constant,
            7 | 8 => constant.saturating_add(1),
            9 | 10 => constant.saturating_sub(1),
            11 | 12 => dice.below(12) as i64,
            13 => dice.below(200) as i64 - 50,
            _ => *dice.pick(&[
                constant.saturating_add(other),
                constant.saturating_sub(other),
                constant.checked_div(other).unwrap_or(constant),
                constant.saturating_neg(),
            ]),
        }
    }

    pub fn real(&self, dice: &Dice) -> f64 {
        let constant = f64::from_bits(*self.reals.pick(dice));
        let real = match dice.below(12) {
            0..=4 => constant,
            5 | 6 => time::add(constant, NUDGE),
            7 | 8 => time::subtract(constant, NUDGE),
            9 => dice.below(40) as f64 / 4.0,
            10 => time::add(constant, f64::from_bits(*self.reals.pick(dice))),
            _ => self.int(dice) as f64,
        };
        if real.is_finite() { real } else { constant }
    }

    /// A value of this type.
    pub fn sample(&self, program: &Program, ty: &Type, dice: &Dice) -> Data {
        match ty {
            Type::Unit | Type::Unknown => Data::Unit,
            Type::Bool => Data::Bool(dice.one_in(2)),
            Type::Int => Data::Int(self.int(dice)),
            Type::Real => Data::Real(self.real(dice)),
            Type::String => Data::text(self.words.pick(dice)),
            Type::Enum(id) => Data::text(dice.pick(&program.enums[*id].variants)),
            Type::Record(id) => {
                let fields = program.records[*id].fields.iter();
                Data::record(
                    fields.map(|it| (it.name.as_str(), self.sample(program, &it.ty, dice))),
                )
            }
            Type::List(item) => {
                // Lists within lists must not multiply.
                let is_long = dice.one_in(4) && !matches!(**item, Type::List(_) | Type::Record(_));
                let length =
                    if is_long { self.int(dice).clamp(0, 24) as usize } else { dice.below(4) };
                Data::List((0..length).map(|_| self.sample(program, item, dice)).collect())
            }
        }
    }
}

/// Every value of a type, unless there are more than `most`.
pub(super) fn all_values(program: &Program, ty: &Type, most: usize) -> Option<Vec<Data>> {
    let values = match ty {
        Type::Unit | Type::Unknown => vec![Data::Unit],
        Type::Bool => vec![Data::Bool(false), Data::Bool(true)],
        Type::Enum(id) => program.enums[*id].variants.iter().map(Data::text).collect(),
        Type::Record(id) => {
            let mut records = vec![Vec::new()];
            for field in &program.records[*id].fields {
                let values = all_values(program, &field.ty, most / records.len())?;
                let extend = |record: &Vec<_>, value: &Data| {
                    [&record[..], &[(field.name.clone(), value.clone())]].concat()
                };
                let pairs =
                    records.iter().flat_map(|it| values.iter().map(move |value| (it, value)));
                records = pairs.map(|(record, value)| extend(record, value)).collect();
            }
            records.into_iter().map(Data::Record).collect()
        }
        Type::Int | Type::Real | Type::String | Type::List(_) => return None,
    };
    (values.len() <= most).then_some(values)
}

/// The numbers in a value, from the left.
pub(super) fn numbers_in(value: &mut Data) -> Vec<&mut Data> {
    match value {
        Data::Int(_) | Data::Real(_) => vec![value],
        Data::List(items) => items.iter_mut().flat_map(numbers_in).collect(),
        Data::Record(fields) => {
            fields.iter_mut().flat_map(|(_, field)| numbers_in(field)).collect()
        }
        Data::Unit | Data::Bool(_) | Data::Text(_) => Vec::new(),
    }
}
