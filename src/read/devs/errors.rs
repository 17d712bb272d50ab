//! Syntax errors of the `.devs` language, and where to read on after one.

use std::sync::Arc;

use pest::error::{Error, ErrorVariant};

use super::{ITEM_WORDS, Rule};
use crate::diagnostic::{Diagnostic, Source};
use crate::read::syntax::{position, syntax_error, word_at};

/// The diagnostic of an error in the text from `offset` on.
pub(super) fn explain(error: &Error<Rule>, source: &Arc<Source>, offset: usize) -> Diagnostic {
    let expected: &[Rule] = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => &[],
    };

    // What merely could have come next is left out when something is plainly missing.
    let has_need = expected.iter().any(|&rule| matches!(describe(rule), Some((_, Need::Required))));
    let wants_operand = expected.contains(&Rule::number);
    let diagnostic = syntax_error(error, source, offset, |rule| {
        let (words, need) = describe(rule)?;
        // "An expression" says these already.
        let is_implied = wants_operand && matches!(rule, Rule::string | Rule::name);
        (!is_implied && (need == Need::Required || !has_need)).then_some(words)
    });

    advise(diagnostic, expected, source, offset + position(error))
}

/// Adds what is likely to mend the error at the byte `at`.
fn advise(error: Diagnostic, expected: &[Rule], source: &Arc<Source>, at: usize) -> Diagnostic {
    let before = source.text[..at].trim_end();
    let after = &source.text[at..];
    let expects = |rule: Rule| expected.contains(&rule);

    if expects(Rule::semicolon) && source.text[before.len()..at].contains('\n') {
        error.related(&source.span(before.len()..before.len()), "a `;` is missing here")
    } else if after.starts_with(['"', '`']) && (expects(Rule::expr) || expects(Rule::name)) {
        error.help("a string or a quoted name must end on its line")
    } else if after.starts_with(';') && expects(Rule::close_brace) {
        error.help("statements end with `;`, declarations and couplings do not")
    } else if expects(Rule::arrow) {
        // A misspelt keyword is taken for the start of a coupling or an arc.
        let last_word = before.rsplit(char::is_whitespace).next().unwrap_or("");
        error.suggest(last_word, ["part", "select", "in", "out", "place", "transition"])
    } else {
        error.suggest(word_at(after), expected.iter().filter_map(|&rule| keyword(rule)))
    }
}

/// Where to read on after an error in the item at `offset`: the first line, from that of the error
/// on, that starts with the word of an item or follows the unindented brace that ends one.
pub(super) fn next_item(error: &Error<Rule>, text: &str, offset: usize) -> usize {
    let at = offset + position(error);
    // The item that failed must not be found again.
    let failed = text.len() - text[offset..].trim_start().len();
    let from = at.saturating_sub(1).max(failed);

    let starts_item = |&start: &usize| {
        ITEM_WORDS.contains(&word_at(&text[start..]))
            || (start > at && text[..start].ends_with("\n}\n"))
    };
    let breaks = (from..text.len()).filter(|&byte| text.as_bytes()[byte] == b'\n');
    breaks.map(|byte| byte + 1).find(starts_item).unwrap_or(text.len())
}

/// Whether a rule that is expected is missing, or only one of the ways to go on.
#[derive(Clone, Copy, PartialEq)]
enum Need {
    Required,
    Optional,
}

/// The word itself, if a rule is described as one in backticks.
fn keyword(rule: Rule) -> Option<&'static str> {
    let (words, _) = describe(rule)?;
    let word = words.strip_prefix('`')?.strip_suffix('`')?;
    word.starts_with(char::is_alphabetic).then_some(word)
}

/// What a syntax error calls a rule.
fn describe(rule: Rule) -> Option<(&'static str, Need)> {
    let required = match rule {
        Rule::expr | Rule::argument | Rule::sequence | Rule::number => "an expression",
        Rule::name | Rule::variable | Rule::indexed | Rule::endpoint => "a name",
        Rule::ty => "a type",
        Rule::string => "a string",
        Rule::kw_atomic => "`atomic`",
        Rule::kw_coupled => "`coupled`",
        Rule::kw_net => "`net`",
        Rule::kw_enum => "`enum`",
        Rule::kw_record => "`record`",
        Rule::kw_fn => "`fn`",
        Rule::kw_import => "`import`",
        Rule::kw_main => "`main`",
        Rule::port | Rule::kw_input => "a port",
        Rule::kw_state => "`state`",
        Rule::kw_on => "`on`",
        Rule::after => "`after`",
        Rule::kw_confluent => "`confluent`",
        Rule::kw_part => "`part`",
        Rule::kw_place => "`place`",
        Rule::kw_transition => "`transition`",
        Rule::kw_when => "`when`",
        Rule::kw_in => "`in`",
        Rule::kw_let | Rule::change | Rule::target => "a statement",
        Rule::parallel => "`parallel`",
        Rule::classic => "`classic`",
        Rule::internal_first => "`internal first`",
        Rule::external_first => "`external first`",
        Rule::zero => "`0`",
        Rule::open_brace => "`{`",
        Rule::close_brace => "`}`",
        Rule::close_paren => "`)`",
        Rule::close_bracket => "`]`",
        Rule::semicolon => "`;`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::arrow => "`->`",
        Rule::equals => "`=`",
        Rule::open_paren => return Some(("`(`", Need::Optional)),
        Rule::kw_else => return Some(("`else`", Need::Optional)),
        Rule::dots => return Some(("`..`", Need::Optional)),
        _ => return None,
    };
    Some((required, Need::Required))
}
