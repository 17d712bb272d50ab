//! Calls from host code. They enter by the top model's port `call` and come back by `answer`.

use super::literal;
use super::token::Token;
use super::wrapper::to_token;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::kernel::atomic::{Atomic, Port};
use crate::runtime::kernel::simulation::Simulation;
use crate::runtime::kernel::structure::{Structure, TOP};
use crate::runtime::values::data::{Data, Real};

/// Sends `message` now, and steps until it is answered. `observe` sees each step's outputs.
/// Gives the result in PNtalk's notation.
pub fn call<A: Atomic>(
    simulation: &mut Simulation<A>,
    message: &str,
    until: f64,
    mut observe: impl FnMut(f64, Port, &A::Message, &Data),
) -> Result<String, Error> {
    let structure = simulation.kernel().structure();
    let (entrance, exit) = (port(structure, "call", true)?, port(structure, "answer", false)?);
    // Every call makes a step, so no two get the same tag.
    let counts = simulation.kernel().counts();
    let tag = format!("host{} := ", counts.internal + counts.external);
    let request =
        simulation.decode(entrance, &Data::Text(format!("{tag}{message}"))).map_err(refusal)?;
    if literal::call(message).filter(|call| call.tag.is_none()).is_none()
        || until < simulation.kernel().now()
    {
        return Err(refusal(format!("`{message}` is not a message, or its time limit has passed")));
    }
    simulation.send(simulation.kernel().now(), entrance, request)?;
    while simulation.next_time() <= until.min(f64::MAX) {
        simulation.step()?;
        let mut answer = None;
        for (port, value) in simulation.kernel().outputs() {
            let data = simulation.encode(TOP, port, value);
            match data
                .to_text()
                .ok()
                .filter(|_| port == exit)
                .and_then(|text| text.strip_prefix(&tag))
            {
                Some(result) => answer = Some(result.to_owned()),
                None => observe(simulation.kernel().now(), port, value, &data),
            }
        }
        if let Some(answer) = answer {
            return Ok(answer);
        }
    }
    Err(refusal(if simulation.next_time() == f64::INFINITY {
        format!("the model came to rest without answering `{message}`")
    } else {
        format!("`{message}` was not answered by time {}", Real(until))
    }))
}

/// The text of a message, from a selector such as `x:y:` and its arguments.
pub fn message(selector: &str, arguments: &[Data]) -> Result<String, Error> {
    let parts: Vec<&str> = selector.split_inclusive(':').collect();
    let is_unary = selector.chars().all(literal::in_word);
    if arguments.len() != if is_unary { 0 } else { parts.len() } {
        return Err(refusal(format!("`{selector}` does not take {} arguments", arguments.len())));
    }
    let part = |(keyword, argument): (&&str, &Data)| -> Result<String, Error> {
        Ok(format!("{keyword} {}", to_token(argument, &Data::text("literal")).map_err(refusal)?))
    };
    let written: Vec<String> = parts.iter().zip(arguments).map(part).collect::<Result<_, _>>()?;
    Ok(if is_unary { selector.to_owned() } else { written.join(" ") })
}

/// A result as data. What is no number, truth value or tuple stays in PNtalk's notation.
pub fn result(answer: String) -> Data {
    literal::parse(&answer).map_or(Data::Text(answer), |token| data(&token))
}

fn data(token: &Token) -> Data {
    match token {
        Token::Bool(value) => Data::Bool(*value),
        Token::Int(value) => Data::Int(*value),
        Token::Tuple(tuple) => Data::List(tuple.items.iter().map(data).collect()),
        _ => token.real().map_or_else(|| Data::Text(token.to_string()), Data::Real),
    }
}

/// An OOPN adds underscores to the name while one of its places has it, and lists the port last.
fn port(structure: &Structure, name: &str, is_input: bool) -> Result<Port, Error> {
    let fits = |port: &Port| structure.port_name(TOP, *port).trim_end_matches('_') == name;
    structure.ports(TOP, is_input).filter(fits).last().ok_or_else(|| {
        refusal(format!("the main model has no port `{name}`"))
            .help("it must be an OOPN with a method, or be coupled to one's `call` and `answer`")
    })
}

fn refusal(cause: String) -> Error {
    Error::new(ErrorKind::Event, cause)
}
