//! The text of `--delay`: a number, or a law with its parameters.

use crate::runtime::values::data::Data;

/// The laws of a mapped net's `NetDelay`, each with the parameters that it takes.
pub const LAWS: [(&str, &[&str]); 7] = [
    ("uniform", &["low", "high"]),
    ("exponential", &["rate"]),
    ("normal", &["mean", "deviation"]),
    ("lognormal", &["mu", "sigma"]),
    ("gamma", &["shape", "scale"]),
    ("weibull", &["shape", "scale"]),
    ("triangular", &["low", "mode", "high"]),
];

/// Splits `2.5` or `uniform(1, 3)` into a law and its parameters. A number is the law `constant`.
pub fn parse(text: &str) -> Result<(&'static str, Vec<f64>), String> {
    let number = |text: &str| Data::text(text.trim()).to_real();
    let Some((name, arguments)) =
        text.trim().strip_suffix(')').and_then(|call| call.split_once('('))
    else {
        let wanted =
            |_: String| Data::text(text).mismatch("a number or a law such as exponential(2)");
        return Ok(("constant", vec![number(text).map_err(wanted)?]));
    };

    let (law, parameters) = LAWS[Data::text(name.trim()).to_variant(&LAWS.map(|(law, _)| law))?];
    let values: Vec<_> = arguments.split(',').map(number).collect::<Result<_, _>>()?;
    if values.len() == parameters.len() {
        Ok((law, values))
    } else {
        Err(format!("write {law}({})", parameters.join(", ")))
    }
}

/// The fields of a `NetDelay` that hold a law's parameters.
pub const FIELDS: [&str; 3] = ["a", "b", "c"];

/// The `NetDelay` record that `text` spells.
pub fn to_data(text: &str) -> Result<Data, String> {
    let (law, values) = parse(text)?;
    let parameters = FIELDS.into_iter().zip(values.into_iter().map(Data::Real));
    Ok(Data::record(std::iter::once(("law", Data::text(law))).chain(parameters)))
}
