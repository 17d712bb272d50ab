//! Every diagnostic code of the manual is shown by a case.

use std::collections::BTreeSet;
use std::fs;

use libtest_mimic::Failed;

use crate::case::{Case, Step};
use crate::{case_files, root};

/// The codes that no command can give, and why.
const OUT_OF_REACH: [(&str, &str); 1] =
    [("E0009", "only a build script gives it; `--deny-warnings` fails with no code")];

pub fn every_code_has_a_case() -> Result<(), Failed> {
    let manual = fs::read_to_string(root().join("docs/diagnostics.md"))?;
    let listed: BTreeSet<_> = manual.lines().filter_map(code_of_row).collect();

    let mut shown = BTreeSet::new();
    for path in case_files() {
        for step in Case::parse(&fs::read_to_string(path)?)?.steps {
            if let Step::Command { transcript, .. } = step {
                shown.extend(transcript.lines().filter_map(code_of_message).map(str::to_owned));
            }
        }
    }

    for (code, reason) in OUT_OF_REACH {
        let is_new = shown.insert(code.to_owned());
        assert!(is_new, "{code} has a case, so it is no longer true that {reason}");
    }

    let missing: Vec<_> = listed.iter().filter(|code| !shown.contains(**code)).collect();
    assert!(missing.is_empty(), "no case shows {missing:?}");
    let unlisted: Vec<_> = shown.iter().filter(|code| !listed.contains(code.as_str())).collect();
    assert!(unlisted.is_empty(), "the manual lacks {unlisted:?}");
    Ok(())
}

/// The code in `| E0001 | A file cannot be read. |`.
fn code_of_row(row: &str) -> Option<&str> {
    let (code, _) = row.strip_prefix("| ")?.split_once(" |")?;
    code.strip_prefix(['E', 'W'])?.parse::<u16>().ok()?;
    Some(code)
}

/// The code in `! error[E0001]: cannot read`.
fn code_of_message(line: &str) -> Option<&str> {
    let rest = line.strip_prefix("! error[").or(line.strip_prefix("! warning["))?;
    Some(rest.split_once(']')?.0)
}
