//! Syntax errors of the `.devs` language, and where to read on after one.

use std::sync::Arc;

use pest::error::{Error, ErrorVariant, InputLocation};

use super::{ITEM_WORDS, Rule};
use crate::diagnostic::{Diagnostic, Source};
use crate::read::syntax::{syntax_error, word_at};

/// The diagnostic of an error in the text from `offset` on, and the start of the next item.
pub(super) fn explain(
    error: &Error<Rule>,
    source: &Arc<Source>,
    offset: usize,
) -> (Diagnostic, usize) {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let at = offset + at;
    let expected: &[Rule] = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives,
        ErrorVariant::CustomError { .. } => &[],
    };
    // What merely could have come next is left out when something is plainly missing.
    let has_need = expected.iter().any(|&rule| matches!(describe(rule), Some((_, Need::Required))));
    let wants_operand = expected.contains(&Rule::number);
    let mut diagnostic = syntax_error(error, source, offset, |rule| {
        describe(rule)
            .filter(|_| !(wants_operand && matches!(rule, Rule::string | Rule::name)))
            .filter(|&(_, need)| need == Need::Required || !has_need)
            .map(|(words, _)| words)
    });
    let (before, after) = (source.text[..at].trim_end(), &source.text[at..]);
    let last_word = before.rsplit(char::is_whitespace).next().unwrap_or("");
    let keywords = || expected.iter().filter_map(|&rule| keyword(rule));
    if expected.contains(&Rule::semicolon) && source.text[before.len()..at].contains('\n') {
        diagnostic =
            diagnostic.related(&source.span(before.len()..before.len()), "a `;` is missing here");
    } else if after.starts_with(['"', '`'])
        && expected.iter().any(|&rule| rule == Rule::expr || rule == Rule::name)
    {
        diagnostic = diagnostic.help("a string or a quoted name must end on its line");
    } else if after.starts_with(';') && expected.contains(&Rule::close_brace) {
        diagnostic = diagnostic.help("statements end with `;`, declarations and couplings do not");
    } else if expected.contains(&Rule::arrow) {
        let words = ["part", "select", "in", "out", "place", "transition"];
        diagnostic = diagnostic.suggest(last_word, words);
    } else {
        diagnostic = diagnostic.suggest(word_at(after), keywords());
    }
    let item_start = source.text.len() - source.text[offset..].trim_start().len();
    (diagnostic, next_item(&source.text, at, item_start))
}

/// The first line from that of `at` on, and after `failed`, that starts with the word of an item
/// or follows the unindented brace that ends one.
fn next_item(text: &str, at: usize, failed: usize) -> usize {
    let from = at.saturating_sub(1).max(failed);
    let breaks = (from..text.len()).filter(|&byte| text.as_bytes()[byte] == b'\n');
    let mut starts = breaks.map(|byte| byte + 1);
    starts
        .find(|&start| {
            ITEM_WORDS.contains(&word_at(&text[start..]))
                || start > at && text[..start].ends_with("\n}\n")
        })
        .unwrap_or(text.len())
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    Required,
    Optional,
}

fn keyword(rule: Rule) -> Option<&'static str> {
    describe(rule)?
        .0
        .strip_prefix('`')?
        .strip_suffix('`')
        .filter(|word| word.starts_with(char::is_alphabetic))
}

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
        Rule::kw_after => "`after`",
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
        _ => {
            let optional = match rule {
                Rule::open_paren => "`(`",
                Rule::kw_else => "`else`",
                Rule::dots => "`..`",
                _ => return None,
            };
            return Some((optional, Need::Optional));
        }
    };
    Some((required, Need::Required))
}
