//! PNtalk text, in one layout.

use crate::model::Name;
use crate::model::devs::Direction;
use crate::model::oopn::{
    Arc, Class, Clauses, CountedToken, Expr, MessageSend, Net, Oopn, Precedence, Term,
};
use crate::write::lines::{commas, joined};

/// The longest code that stays on one line.
const WIDTH: usize = 72;

pub(crate) fn write(oopn: &Oopn) -> String {
    let main = oopn.main.iter().map(|main| format!("main {main}\n"));
    joined(main.chain(oopn.classes.iter().map(class)), "\n")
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

/// Each keyword of a selector, or its operator, followed by its argument.
fn interleaved(selector: &Name, arguments: Vec<String>) -> String {
    if arguments.is_empty() {
        return selector.to_string();
    }
    let parts = selector.text.split_inclusive(':').zip(arguments);
    joined(parts.map(|(part, argument)| format!("{part} {argument}")), " ")
}

pub(crate) fn multiset(items: &[CountedToken]) -> String {
    commas(items.iter().map(|CountedToken { count, token }| match count {
        Some(count) => format!("{count}`{token}"),
        None => token.to_string(),
    }))
}

/// In code a comma is a message, so a tuple is a literal array.
fn term_in_code(term: &Term) -> String {
    let Term::Tuple(items) = term else { return term.to_string() };
    format!("#({})", joined(items.iter().map(term_in_code), " "))
}

/// Statements in braces, or nothing if there are none.
fn code(body: &[Expr], indent: &str) -> String {
    match statements(body, ". ") {
        line if line.is_empty() => line,
        line if line.len() <= WIDTH => format!("{{ {line} }}"),
        _ => {
            let lines = statements(body, &format!(".\n{indent}  "));
            format!("{{\n{indent}  {lines}\n{indent}}}")
        }
    }
}

pub(crate) fn statements(body: &[Expr], separator: &str) -> String {
    joined(body.iter().map(|statement| expr(statement, Precedence::Statement)), separator)
}

/// In brackets if it binds more loosely than `allowed`.
fn expr(written: &Expr, allowed: Precedence) -> String {
    let text = match written {
        Expr::Term(term) => term_in_code(term),
        Expr::Assign { variable, value } => {
            format!("{variable} := {}", expr(value, Precedence::Statement))
        }
        Expr::Send { receiver, messages } => {
            let loosest =
                messages.first().map_or(Precedence::Unary, MessageSend::receiver_precedence);
            format!("{} {}", expr(receiver, loosest), joined(messages.iter().map(message), "; "))
        }
        Expr::Block { parameters, body } => {
            let parameters: String = parameters.iter().map(|name| format!(":{name} ")).collect();
            let bar = if parameters.is_empty() { "" } else { "| " };
            format!("[{parameters}{bar}{}]", statements(body, ". "))
        }
    };

    if written.precedence() > allowed { format!("({text})") } else { text }
}

fn message(message: &MessageSend) -> String {
    let allowed = message.argument_precedence();
    let arguments = message.arguments.iter().map(|argument| expr(argument, allowed));
    interleaved(&message.selector, arguments.collect())
}
