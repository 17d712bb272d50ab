//! The runner's own tests: above all, that it can fail.

use std::fs;

use libtest_mimic::Trial;
use tempfile::NamedTempFile;

use crate::run::{OnMismatch, UPDATE, check};

pub fn all() -> Vec<Trial> {
    let tests: [(&str, fn()); 3] = [
        ("any_difference_fails_with_a_diff", any_difference_fails_with_a_diff),
        ("an_update_rewrites_only_expectations", an_update_rewrites_only_expectations),
        ("a_broken_case_is_never_updated", a_broken_case_is_never_updated),
    ];
    let trial = |(name, test): (&str, fn())| {
        Trial::test(format!("runner::{name}"), move || {
            test();
            Ok(())
        })
    };
    tests.map(trial).into()
}

const RIGHT: &str = r"# Every kind of line.

-- deep/in.txt --
one

$two

$ cat deep/in.txt; pwd; \
  printf oops >&2; exit 3
> one
>
> $two
> $PWD
! oops
\ no newline at the end
? 3

# The end.
";

/// A piece of [`RIGHT`], and something wrong in its place.
const MISTAKES: [(&str, &str); 7] = [
    ("> one\n", "> once\n"),
    ("> one\n", "> one \n"),
    (">\n", ""),
    ("! oops", "> oops"),
    ("\\ no newline at the end\n", ""),
    ("? 3", "? 1"),
    ("? 3\n", ""),
];

/// The runner's complaint about a case, if it has one, and the case's text afterwards.
fn checked(text: &str, on_mismatch: OnMismatch) -> (Option<String>, String) {
    let file = NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    let failure = check(file.path(), on_mismatch).err();
    let complaint = failure.map(|failure| failure.message().unwrap().to_owned());
    (complaint, fs::read_to_string(&file).unwrap())
}

fn any_difference_fails_with_a_diff() {
    assert_eq!(checked(RIGHT, OnMismatch::Fail).0, None);

    for (right, wrong) in MISTAKES {
        let text = RIGHT.replace(right, wrong);
        let (complaint, afterwards) = checked(&text, OnMismatch::Fail);
        let complaint = complaint.expect(right);
        assert!(complaint.contains(&format!("\n+{right}")), "{complaint}");
        assert!(complaint.contains(UPDATE), "{complaint}");
        assert_eq!(afterwards, text);
    }
}

fn an_update_rewrites_only_expectations() {
    for (right, wrong) in MISTAKES {
        let text = RIGHT.replace(right, wrong);
        assert_eq!(checked(&text, OnMismatch::Update), (None, RIGHT.to_owned()));
    }
}

fn a_broken_case_is_never_updated() {
    for (text, cause) in [
        ("$ true\n", "says what it shows"),
        ("# Nothing is run.\n", "needs a `$ ` command"),
        ("# A stray line.\n$ true\nfalse\n", "line 3"),
        ("# A file elsewhere.\n-- ../x --\n$ true\n", "inside the case's folder"),
        ("# A mistyped command.\n$ devsmiht\n", "127"),
        ("# A panic in a pipe.\n$ echo 'panicked at x.rs' >&2 | cat\n", "panicked"),
    ] {
        let (complaint, afterwards) = checked(text, OnMismatch::Update);
        assert!(complaint.expect(text).contains(cause), "{text}");
        assert_eq!(afterwards, text);
    }
}
