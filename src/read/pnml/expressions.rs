//! PIPE's expressions as formulas, and its named rates as parameters.

use std::cell::OnceCell;

use hashbrown::HashMap;
use pest::Parser;

use self::grammar::{Grammar, Rule};
use super::drawing::Drawing;
use crate::diagnostic::Span;
use crate::model::Name;
use crate::model::devs::Variable;
use crate::model::expr::{BinaryOp, Expr, Type};
use crate::model::net::Place;
use crate::model::net::formula::{apply, binary, number, reads_marking, tokens};
use crate::model::unique::OrderedMap;
use crate::read::xml::Element;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammars/pipe.pest"]
    pub(super) struct Grammar;
}

type Pair<'a> = pest::iterators::Pair<'a, Rule>;

/// What is wrong with an expression, to follow its text and a comma.
type Parsed<T> = Result<T, String>;

const NO_NUMBER: &str = "not a number";

/// The most operators in one expression. It bounds the depth of the formula that is made of it.
const MOST_OPERATORS: usize = 200;
/// The longest chain of named rates that are defined by one another.
const MOST_DEFINITIONS: usize = 16;

/// A formula and its type. PIPE computes in reals, but an arc's weight must be an int.
pub(super) struct Value {
    pub formula: Expr,
    pub is_int: bool,
}

impl Value {
    fn literal(value: f64) -> Self {
        let is_int = value.fract() == 0.0 && value.abs() < 1e15;
        Self { formula: if is_int { Expr::int(value as i64) } else { Expr::real(value) }, is_int }
    }

    /// Its value, if it reads neither the marking nor a parameter.
    pub fn number(&self) -> Option<f64> {
        number(&self.formula)
    }

    /// Cut to a whole number, as PIPE does with a weight.
    pub fn into_int(self) -> Expr {
        if self.is_int { self.formula } else { apply("int", [self.formula]) }
    }

    fn into_real(self) -> Expr {
        match self.number() {
            Some(value) => Expr::real(value),
            None if self.is_int => apply("real", [self.formula]),
            None => self.formula,
        }
    }
}

/// Translates the expressions of one net.
pub(super) struct Expressions<'a, 'n> {
    definitions: HashMap<&'a str, Element<'a>>,
    places: &'n [Place],
    /// The places by id, or else by display name.
    index: OnceCell<HashMap<&'n str, &'n Place>>,
    /// The token colours in use. With two or more, each place is unfolded into one for each.
    palette: &'n [String],
    parameters: OrderedMap<&'a str, Variable>,
    /// How many definitions are being read, each for the one before.
    depth: usize,
}

impl<'a, 'n> Expressions<'a, 'n> {
    pub fn new(drawing: &Drawing<'a>, places: &'n [Place], palette: &'n [String]) -> Self {
        let mut definitions = HashMap::new();
        for &definition in drawing.labels.iter().filter(|label| label.is("definition")) {
            // A rate called `1` would otherwise stand in for every 1 in the file.
            let names = ["name", "id"].into_iter().filter_map(|key| definition.attribute(key));
            definitions.extend(names.filter(|it| it.parse::<f64>().is_err()).zip([definition; 2]));
        }

        let parameters = OrderedMap::default();
        Self { definitions, places, index: OnceCell::new(), palette, parameters, depth: 0 }
    }

    pub fn defines(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
    }

    /// The named rates that were used, each after those that it reads.
    pub fn into_parameters(self) -> Vec<Variable> {
        self.parameters.into_values().collect()
    }

    pub fn read(&mut self, text: &str, at: &Span) -> Parsed<Value> {
        let mut value = self.expression(text.trim())?;
        value.formula.span = at.clone();
        Ok(value)
    }

    fn expression(&mut self, text: &str) -> Parsed<Value> {
        if self.defines(text) {
            return self.named(text);
        }
        if text.replace("#(", "").matches(['+', '-', '*', '/', '(']).count() > MOST_OPERATORS {
            return Err(format!("which has over {MOST_OPERATORS} operators"));
        }

        let sum = Grammar::parse(Rule::formula, text).ok().and_then(|mut pairs| pairs.next());
        self.value(sum.ok_or(NO_NUMBER)?)
    }

    fn value(&mut self, pair: Pair<'_>) -> Parsed<Value> {
        let (rule, text) = (pair.as_rule(), pair.as_str());
        let parts: Vec<_> = pair.into_inner().collect();
        match (rule, &parts[..]) {
            (Rule::sum | Rule::product, [first, rest @ ..]) => {
                let mut left = self.value(first.clone())?;
                for step in rest.chunks_exact(2) {
                    left = combine(step[0].as_rule(), left, self.value(step[1].clone())?)?;
                }
                Ok(left)
            }
            (Rule::rounding, [direction, operand]) => {
                Ok(round(direction.as_str(), self.value(operand.clone())?))
            }
            (Rule::capacity, [place]) => {
                // To PIPE, no capacity is the capacity 0.
                Ok(Value::literal(self.place(place.as_str())?.capacity.unwrap_or(0) as f64))
            }
            (Rule::tokens, [place, colour @ ..]) => {
                self.tokens(place.as_str(), colour.first().map(|colour| colour.as_str().trim()))
            }
            (Rule::number, _) => finite(text.parse().map_err(|_| NO_NUMBER)?),
            _ => self.named(text),
        }
    }

    fn place(&self, id: &str) -> Parsed<&'n Place> {
        let index = self.index.get_or_init(|| {
            let labelled = self.places.iter().filter_map(|it| Some((it.label.as_deref()?, it)));
            labelled.chain(self.places.iter().map(|place| (place.id.as_str(), place))).collect()
        });
        index.get(id.trim()).copied().ok_or_else(|| format!("but the net has no place `{id}`"))
    }

    /// The tokens of one colour in a place, or of all.
    fn tokens(&self, id: &str, colour: Option<&str>) -> Parsed<Value> {
        let mut place = self.place(id)?.id.clone();
        match colour {
            // Plain numbers count tokens of the one colour that there is.
            _ if self.palette.is_empty() => {}
            Some(colour) if self.palette.iter().all(|used| used != colour) => {
                return Ok(Value::literal(0.0));
            }
            // This is the id that the unfolding gives to the place of that colour.
            Some(colour) if self.palette.len() > 1 => {
                place.text = format!("{place}_{colour}");
                if self.place(place.as_str()).is_ok_and(|other| other.id == place) {
                    return Err(format!("which cannot be told from the place `{place}`"));
                }
            }
            _ => {}
        }
        Ok(Value { formula: tokens(place), is_int: true })
    }

    /// A named rate. It becomes a parameter, unless it reads the marking or its name is not free.
    fn named(&mut self, written: &str) -> Parsed<Value> {
        let definition = *self.definitions.get(written).ok_or(NO_NUMBER)?;
        let key = if definition.attribute("name").is_some() { "name" } else { "id" };
        let name = definition.attribute(key).unwrap_or_default();
        let parameter = Value { formula: Expr::name(name), is_int: false };
        if self.parameters.contains_key(name) {
            return Ok(parameter);
        }
        if self.depth == MOST_DEFINITIONS {
            return Err(format!("but `{name}` is defined in terms of itself"));
        }

        let text = definition.attribute("expression").unwrap_or_default();
        self.depth += 1;
        let value = self.read(text, &definition.attribute_span("expression"));
        self.depth -= 1;
        let value = value?;

        if reads_marking(&value.formula) || matches!(name, "" | "inf" | "pi") {
            // Were these to nest, a short file could make a formula of any size.
            let is_nested = self.depth > 0;
            return if is_nested {
                Err(format!("but another rate reads `{name}`"))
            } else {
                Ok(value)
            };
        }

        let variable = Variable {
            name: Name::new(name, definition.attribute_span(key)),
            doc: None,
            ty: Type::named("real"),
            value: Some(value.into_real()),
        };
        self.parameters.insert(name, variable);
        Ok(parameter)
    }
}

fn finite(value: f64) -> Parsed<Value> {
    if value.is_finite() { Ok(Value::literal(value)) } else { Err(NO_NUMBER.to_owned()) }
}

fn combine(operator: Rule, left: Value, right: Value) -> Parsed<Value> {
    let (op, compute): (_, fn(f64, f64) -> f64) = match operator {
        Rule::add => (BinaryOp::Add, |a, b| a + b),
        Rule::subtract => (BinaryOp::Subtract, |a, b| a - b),
        Rule::multiply => (BinaryOp::Multiply, |a, b| a * b),
        _ => (BinaryOp::Divide, |a, b| a / b),
    };
    if let (Some(left), Some(right)) = (left.number(), right.number()) {
        return finite(compute(left, right));
    }

    // In a formula, `/` on two ints would cut.
    let are_ints = left.is_int && right.is_int;
    let would_cut = are_ints && op == BinaryOp::Divide;
    let right = if would_cut { right.into_real() } else { right.formula };
    Ok(Value { formula: binary(op, left.formula, right), is_int: are_ints && !would_cut })
}

fn round(direction: &str, operand: Value) -> Value {
    match operand.number() {
        _ if operand.is_int => operand,
        Some(value) if direction == "ceil" => Value::literal(value.ceil()),
        Some(value) => Value::literal(value.floor()),
        None => {
            Value { formula: apply("int", [apply(direction, [operand.formula])]), is_int: true }
        }
    }
}
