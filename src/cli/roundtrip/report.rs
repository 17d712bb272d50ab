//! The report of a batch of round trips: as text, JSON or JUnit.

use clap::ValueEnum;
use devsmith::{Error, Format, RoundTrip, Verdict};
use serde::Serialize;
use serde_json::json;

use crate::cli::console::{printable, to_json};
use crate::cli::inputs::Input;

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Form {
    #[default]
    Text,
    Json,
    Junit,
}

pub struct Report {
    pub trips: Vec<Trip>,
    pub skipped: Vec<String>,
    pub is_strict: bool,
    /// The entries of the accepted list that no longer apply, if there is a list.
    pub obsolete: Option<Vec<String>>,
}

/// One input through one format.
#[derive(Serialize)]
pub struct Trip {
    pub input: String,
    pub via: &'static str,
    /// None if the input itself is bad.
    #[serde(serialize_with = "verdict_or_error")]
    pub verdict: Option<Verdict>,
    pub detail: String,
    pub losses: Vec<String>,
    pub warnings: Vec<String>,
    /// Those of its losses that the accepted list has, or its verdict if the list has that.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub accepted: Vec<String>,
    /// Whether its verdict fails the run.
    #[serde(skip)]
    pub fails: bool,
}

fn verdict_or_error<S: serde::Serializer>(it: &Option<Verdict>, to: S) -> Result<S::Ok, S::Error> {
    match it {
        Some(verdict) => verdict.serialize(to),
        None => to.serialize_str("error"),
    }
}

impl Report {
    pub fn render(&self, form: Form) -> Result<String, Error> {
        match form {
            Form::Text => Ok(self.text()),
            Form::Json => self.json(),
            Form::Junit => Ok(self.junit()),
        }
    }

    fn count(&self, verdict: Option<Verdict>) -> usize {
        self.trips.iter().filter(|trip| trip.verdict == verdict).count()
    }

    fn text(&self) -> String {
        let mut lines: Vec<_> = self.trips.iter().flat_map(Trip::lines).collect();
        lines.extend(self.skipped.iter().map(|name| format!("{:14}  {name}", "skipped")));

        let verdicts = [
            Verdict::Identical,
            Verdict::Equivalent,
            Verdict::Lossy,
            Verdict::Inconclusive,
            Verdict::NotApplicable,
        ];
        let counts: String = (verdicts.into_iter())
            .map(|verdict| (self.count(Some(verdict)), verdict))
            .filter(|&(count, verdict)| count > 0 || verdict != Verdict::Inconclusive)
            .map(|(count, verdict)| format!("{count} {verdict}, "))
            .collect();
        let (errors, skipped) = (self.count(None), self.skipped.len());
        lines.extend([String::new(), format!("{counts}{errors} errors; {skipped} files skipped")]);

        lines.iter().map(|line| printable(line) + "\n").collect()
    }

    fn json(&self) -> Result<String, Error> {
        let count = |verdict| self.count(Some(verdict));
        let mut report = json!({
            "identical": count(Verdict::Identical),
            "equivalent": count(Verdict::Equivalent),
            "lossy": count(Verdict::Lossy),
            "inconclusive": count(Verdict::Inconclusive),
            "not_applicable": count(Verdict::NotApplicable),
            "errors": self.count(None),
            "skipped": self.skipped.len(),
            "skipped_files": self.skipped,
            "trips": self.trips,
        });
        if let Some(obsolete) = &self.obsolete {
            report["obsolete"] = json!(obsolete);
        }
        to_json(&report)
    }

    fn junit(&self) -> String {
        let trips =
            self.trips.iter().map(|trip| (format!("via {}", trip.via), &trip.input, trip.case()));
        let skipped = self.skipped.iter().map(|name| {
            let tag = if self.is_strict { "failure" } else { "skipped" };
            ("inputs".to_owned(), name, Case::empty(tag, "it is no model"))
        });
        let cases: Vec<_> = trips.chain(skipped).collect();

        let count = |tag| cases.iter().filter(|(.., case)| case.tag == tag).count();
        let [failures, errors, skipped] = ["failure", "error", "skipped"].map(count);
        let tests = cases.len();
        let counts = format!(
            r#"tests="{tests}" failures="{failures}" errors="{errors}" skipped="{skipped}""#
        );

        let mut xml = format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  <testsuite name=\"devsmith roundtrip\" {counts}>\n"
        );
        for (class, name, Case { element, .. }) in &cases {
            let name = escape(name);
            xml += &format!(
                "    <testcase classname=\"{class}\" name=\"{name}\">{element}</testcase>\n"
            );
        }
        xml + "  </testsuite>\n</testsuites>\n"
    }
}

impl Trip {
    pub fn new(input: &Input, via: Format, trip: RoundTrip) -> Self {
        let RoundTrip { verdict, detail, losses, warnings, .. } = trip;
        Self { verdict: Some(verdict), losses, warnings, ..Self::bare(input, via, detail) }
    }

    pub fn of_error(input: &Input, via: Format, error: &Error) -> Self {
        let detail = error.diagnostics().last().map_or("", |last| last.message());
        Self::bare(input, via, detail.to_owned())
    }

    fn bare(input: &Input, via: Format, detail: String) -> Self {
        Self {
            input: input.path.display().to_string(),
            via: via.name(),
            verdict: None,
            detail,
            losses: Vec::new(),
            warnings: Vec::new(),
            accepted: Vec::new(),
            fails: false,
        }
    }

    fn lines(&self) -> Vec<String> {
        let Self { input, via, detail, .. } = self;
        let mut lines = vec![match self.verdict {
            Some(verdict @ Verdict::Identical) => format!("{verdict:14}  {input} via {via}"),
            Some(verdict) => format!("{verdict:14}  {input} via {via}: {detail}"),
            None => format!("{:14}  {input} via {via}: {detail}", "error"),
        }];

        lines.extend(self.new_losses().map(|loss| format!("{:16}lost: {loss}", "")));
        lines.extend(self.accepted.iter().map(|loss| format!("{:16}accepted: {loss}", "")));
        lines
    }

    fn new_losses(&self) -> impl Iterator<Item = &String> {
        self.losses.iter().filter(|loss| !self.accepted.contains(loss))
    }

    fn case(&self) -> Case {
        let detail = escape(&self.detail);
        match self.verdict {
            None => Case::empty("error", &self.detail),
            Some(verdict) if self.fails => {
                let losses: Vec<_> = self.new_losses().map(|loss| escape(loss)).collect();
                let text = if losses.is_empty() { detail } else { losses.join("\n") };
                let element = format!("<failure message=\"{verdict}\">{text}</failure>");
                Case { tag: "failure", element }
            }
            Some(Verdict::NotApplicable | Verdict::Inconclusive) => {
                Case::empty("skipped", &self.detail)
            }
            Some(verdict) => {
                let element = format!("<system-out>{verdict}: {detail}</system-out>");
                Case { tag: "system-out", element }
            }
        }
    }
}

/// What is inside a JUnit test case.
struct Case {
    tag: &'static str,
    element: String,
}

impl Case {
    fn empty(tag: &'static str, message: &str) -> Self {
        Self { tag, element: format!("<{tag} message=\"{}\"/>", escape(message)) }
    }
}

/// XML has no way to write the characters that are replaced.
fn escape(text: &str) -> String {
    quick_xml::escape::escape(printable(text).replace(['\u{fffe}', '\u{ffff}'], " ")).into_owned()
}
