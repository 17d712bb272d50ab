//! PNtalk text, in one layout.

use crate::model::Name;
use crate::model::devs::Direction;
use crate::model::oopn::{Arc, Class, Clauses, CountedToken, Expr, MessageSend, Net, Oopn, Term};
use crate::write::lines::commas;

/// The longest code that stays on one line.
const WIDTH: usize = 72;

pub(crate) fn write(oopn: &Oopn) -> String {
    let main = oopn.main.iter().map(|main| format!("main {main}\n"));
    main.chain(oopn.classes.iter().map(class)).collect::<Vec<String>>().join("\n")
}

/// Lines are not indented after the fact, as a string may span several.
fn class(class: &Class) -> String {
    let mut out = format!("class {} is_a {}\n", class.name, class.superclass);
    if class.object != Net::default() {
        out += "  object\n";
        net(&class.object, &mut out);
    }
    for method in &class.methods {
        let keyword = if method.constructor { "constructor" } else { "method" };
        out += &format!("  {keyword} {}\n", pattern(&method.selector, &method.parameters));
        net(&method.net, &mut out);
    }
    for port in &class.ports {
        let keyword = if port.negative { "inhibitor" } else { "sync" };
        out += &format!("  {keyword} {}\n", pattern(&port.selector, &port.parameters));
        clauses(&port.clauses, "    ", &mut out);
    }
    out
}

fn net(net: &Net, out: &mut String) {
    for place in &net.places {
        let keyword = match place.direction {
            None => "place",
            Some(Direction::In) => "inputPlace",
            Some(Direction::Out) => "outputPlace",
        };
        *out += &format!("    {keyword} {}({})", place.name, multiset(&place.marking));
        if !place.init.is_empty() {
            *out += &format!(" init {}", code(&place.init, "    "));
        }
        out.push('\n');
    }
    for transition in &net.transitions {
        *out += &format!("    trans {}\n", transition.name);
        clauses(&transition.clauses, "      ", out);
    }
}

fn clauses(clauses: &Clauses, indent: &str, out: &mut String) {
    let arcs = |arcs: &[Arc]| {
        commas(arcs.iter().map(|arc| format!("{}({})", arc.place, multiset(&arc.items))))
    };
    let written = [
        ("cond", arcs(&clauses.cond)),
        ("precond", arcs(&clauses.precond)),
        ("guard", code(&clauses.guard, indent)),
        ("action", code(&clauses.action, indent)),
        ("postcond", arcs(&clauses.postcond)),
    ];
    for (keyword, text) in written.iter().filter(|(_, text)| !text.is_empty()) {
        *out += &format!("{indent}{keyword} {text}\n");
    }
}

/// A selector with its parameters, as in `x: a y: b`.
pub(crate) fn pattern(selector: &Name, parameters: &[Name]) -> String {
    interleaved(selector, parameters.iter().map(Name::to_string).collect())
}

fn interleaved(selector: &Name, arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        return selector.to_string();
    }
    let parts = selector.text.split_inclusive(':').zip(arguments);
    parts.map(|(part, argument)| format!("{part} {argument}")).collect::<Vec<String>>().join(" ")
}

pub(crate) fn multiset(items: &[CountedToken]) -> String {
    commas(items.iter().map(|CountedToken { count, token }| match count {
        Some(count) => format!("{}`{}", term(count), term(token)),
        None => term(token),
    }))
}

pub(crate) fn term(written: &Term) -> String {
    let quoted = |text: &str| format!("'{}'", text.replace('\'', "''"));
    let is_word = |text: &str| {
        !text.is_empty()
            && text.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
    };
    match written {
        Term::Nil => "nil".to_owned(),
        Term::Bool(value) => value.to_string(),
        Term::Int(value) => value.to_string(),
        Term::Real(value) => format!("{value:?}"),
        Term::Char(letter) => format!("${letter}"),
        Term::String(text) => quoted(text),
        Term::Symbol(text) if is_word(text) => format!("#{text}"),
        Term::Symbol(text) => format!("#{}", quoted(text)),
        Term::Variable(name) | Term::Class(name) => name.to_string(),
        Term::Tuple(items) => format!("({})", commas(items.iter().map(term))),
    }
}

/// In code a comma is a message, so a tuple is a literal array.
fn term_in_code(written: &Term) -> String {
    let Term::Tuple(items) = written else { return term(written) };
    format!("#({})", items.iter().map(term_in_code).collect::<Vec<String>>().join(" "))
}

fn code(body: &[Expr], indent: &str) -> String {
    match statements(body, ". ") {
        line if line.is_empty() => line,
        line if line.len() <= WIDTH => format!("{{ {line} }}"),
        _ => format!("{{\n{indent}  {}\n{indent}}}", statements(body, &format!(".\n{indent}  "))),
    }
}

pub(crate) fn statements(body: &[Expr], separator: &str) -> String {
    body.iter()
        .map(|statement| expr(statement, Level::Statement))
        .collect::<Vec<String>>()
        .join(separator)
}

/// How loosely an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Unary,
    Binary,
    Keyword,
    Statement,
}

fn level(message: &MessageSend) -> Level {
    match message.arguments.len() {
        0 => Level::Unary,
        _ if message.selector.text.ends_with(':') => Level::Keyword,
        _ => Level::Binary,
    }
}

/// In brackets if it binds more loosely than `allowed`.
fn expr(written: &Expr, allowed: Level) -> String {
    let (text, own) = match written {
        Expr::Term(term) => (term_in_code(term), Level::Unary),
        Expr::Assign { variable, value } => {
            (format!("{variable} := {}", expr(value, Level::Statement)), Level::Statement)
        }
        Expr::Send { receiver, messages } => {
            let first = messages.first().map_or(Level::Unary, level);
            let receiver =
                expr(receiver, if first == Level::Unary { first } else { Level::Binary });
            let sent: Vec<String> = messages.iter().map(message).collect();
            (
                format!("{receiver} {}", sent.join("; ")),
                if sent.len() > 1 { Level::Statement } else { first },
            )
        }
        Expr::Block { parameters, body } => {
            let parameters: String = parameters.iter().map(|name| format!(":{name} ")).collect();
            let bar = if parameters.is_empty() { "" } else { "| " };
            (format!("[{parameters}{bar}{}]", statements(body, ". ")), Level::Unary)
        }
    };
    if own > allowed { format!("({text})") } else { text }
}

fn message(message: &MessageSend) -> String {
    let allowed = if level(message) == Level::Keyword { Level::Binary } else { Level::Unary };
    interleaved(
        &message.selector,
        message.arguments.iter().map(|argument| expr(argument, allowed)).collect(),
    )
}
