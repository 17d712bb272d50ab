//! Calls from host code. They enter by the top model's port `call` and come back by `answer`.

use super::form::to_token;
use super::literal;
use super::token::Token;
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
    let call_port = port(structure, "call", true)?;
    let answer_port = port(structure, "answer", false)?;

    // Every call makes a step, so no two get the same tag.
    let counts = simulation.kernel().counts();
    let tag = format!("host{} := ", counts.internal + counts.external);
    let request = Data::Text(format!("{tag}{message}"));
    let request = simulation.decode(call_port, &request).map_err(refusal)?;

    let now = simulation.kernel().now();
    let is_message = literal::call(message).is_some_and(|call| call.tag.is_none());
    if !is_message || until < now {
        return Err(refusal(format!("`{message}` is not a message, or its time limit has passed")));
    }
    simulation.send(now, call_port, request)?;

    // A model at rest has its next step at infinity, which is past any `until`.
    while simulation.next_time() <= until.min(f64::MAX) {
        simulation.step()?;
        let mut answer = None;
        for (port, value) in simulation.kernel().outputs() {
            let data = simulation.encode(TOP, port, value);
            let text = data.to_text().ok().filter(|_| port == answer_port);
            match text.and_then(|text| text.strip_prefix(&tag)) {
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
    let is_unary = selector.chars().all(literal::in_word);
    let keywords: Vec<_> = selector.split_inclusive(':').collect();
    let arity = if is_unary { 0 } else { keywords.len() };
    if arguments.len() != arity {
        return Err(refusal(format!("`{selector}` does not take {} arguments", arguments.len())));
    } else if is_unary {
        return Ok(selector.to_owned());
    }

    let mut parts = Vec::new();
    for (keyword, argument) in keywords.iter().zip(arguments) {
        let token = to_token(argument, &Data::text("literal")).map_err(refusal)?;
        parts.push(format!("{keyword} {token}"));
    }
    Ok(parts.join(" "))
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
