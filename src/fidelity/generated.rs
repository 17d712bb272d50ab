//! Generated Rust, compiled and run beside the interpreter.

use std::collections::HashSet;
use std::sync::Arc;

use super::round_trip::Finding;
use super::{Candidate, Observed, Plan, RoundTrip, Verdict, Witness, search};
use crate::analysis::{FiringRule, Limits, explore};
use crate::diagnostic::{Outcome, Report};
use crate::files::{Executable, Transcript};
use crate::model::net::Net;
use crate::program::{Body, Program};
use crate::runtime::values::data::Real;
use crate::write::File;

/// A net is run with at least the first so many seeds, and with more while a transition is unseen.
const SEEDS: [u64; 2] = [3, 12];
const FIRINGS: u64 = 300;
/// So many runs of a DEVS model go on past their inputs, for as long as a run with no bound may.
const LONG_RUNS: usize = 3;
/// The steps at one instant that count as a loop. The default would fill the memory with their trace.
pub(crate) const MAX_STEPS: u64 = 10_000;

/// One run, which the interpreter and the program each make.
#[derive(Clone, Default)]
pub(crate) struct Trial {
    pub seed: u64,
    pub events: String,
    pub until: Option<f64>,
    pub firings: Option<u64>,
    pub trace: &'static str,
}

/// A model in its two forms.
pub(crate) struct Generated<'a> {
    pub program: &'a Arc<Program>,
    /// The net that its main model was mapped from.
    pub net: Option<&'a Net>,
    pub interpret: &'a dyn Fn(&Trial) -> Transcript,
    pub package: &'a [File],
}

impl Generated<'_> {
    pub fn compare(&self, plan: &Plan<'_>, report: &mut Report) -> Outcome<RoundTrip> {
        let executable = match Executable::build(self.package) {
            Ok(Ok(executable)) => executable,
            Ok(Err(objection)) => {
                let loss = format!("the code does not compile: {objection}");
                return Ok(RoundTrip::of(Finding::differs(loss)));
            }
            Err(error) => return Ok(RoundTrip::of(Finding::doubts(error.to_string()))),
        };
        if let Some(obstacle) = self.why_not_run() {
            let detail = format!("the code compiles, but {obstacle}");
            return Ok(RoundTrip::of(Finding::doubts(detail)));
        }

        let compared = match self.net {
            Some(net) => self.compare_net(net, &executable, plan).map(RoundTrip::of),
            None => {
                // Against itself, a model is searched on past its faults.
                let twins = [Candidate::new("the model", self.program); 2];
                let mut found = search(&twins, Observed::Everything, plan, report)?;
                let unreached = &mut found.verification.unreached;
                unreached.truncate(unreached.len() / 2);

                let coverage = RoundTrip::by_verification(&found.verification, &[]);
                self.compare_devs(found.suite, coverage, &executable, plan)
            }
        };
        Ok(compared.unwrap_or_else(RoundTrip::of))
    }

    fn why_not_run(&self) -> Option<String> {
        let Program { components, main, .. } = &**self.program;
        if let Some(part) = components.iter().find(|it| matches!(it.body, Body::Extern)) {
            return Some(format!("the extern atomic `{}` has no behaviour to run", part.name));
        }

        let open = components[(*main)?].parameters.iter().find(|it| it.default.is_none())?;
        Some(format!("the parameter `{}` has no value to run with", open.name))
    }

    /// Replays the runs that the search found. `coverage` says whether those are enough.
    fn compare_devs(
        &self,
        suite: Vec<Witness>,
        coverage: RoundTrip,
        executable: &Executable,
        plan: &Plan<'_>,
    ) -> Result<RoundTrip, Finding> {
        let runs = runs_of(suite, plan);
        let mut values = 0;
        for run in &runs {
            // This trace has every value and state, but not which values leave the model.
            let lines = self.both(&Trial { trace: "jsonl", ..run.clone() }, executable)?;
            values += lines.matches(r#""event":"output""#).count();

            let last = lines.lines().last().and_then(|line| json(line)["time"].as_f64());
            self.both(
                &Trial { trace: "outputs", until: run.until.or(last), ..run.clone() },
                executable,
            )?;
        }

        let agreed =
            format!("the compiled code sends the same {values} values in {} runs", runs.len());
        Ok(RoundTrip::of(match coverage.verdict {
            Verdict::Equivalent if values > 0 => Finding::agrees(agreed),
            Verdict::Equivalent => Finding::doubts(agreed),
            _ => Finding::doubts(format!("{agreed}; {}", coverage.detail)),
        }))
    }

    fn compare_net(
        &self,
        net: &Net,
        executable: &Executable,
        plan: &Plan<'_>,
    ) -> Result<Finding, Finding> {
        let mut unseen = live_transitions(net, plan.max_states);
        let (mut seeds, mut firings) = (0, 0);
        while seeds < SEEDS[usize::from(!unseen.is_empty())] {
            let run = Trial {
                seed: plan.seed.wrapping_add(seeds),
                events: plan.events.as_ref().map(|it| it.text.to_string()).unwrap_or_default(),
                until: plan.until,
                firings: Some(FIRINGS),
                trace: "firings",
            };
            self.both(&run, executable)?;
            self.both(&Trial { trace: "markings", ..run.clone() }, executable)?;
            let summary = json(&self.both(&Trial { trace: "summary", ..run }, executable)?);

            seeds += 1;
            firings += summary["firings"].as_u64().unwrap_or(0);
            unseen.retain(|id| summary["transitions"][id]["firings"].as_u64().unwrap_or(0) == 0);
        }

        let agreed =
            format!("the compiled code makes the same {firings} firings with {seeds} seeds");
        Ok(match unseen[..] {
            [] if firings > 0 => Finding::agrees(agreed),
            [] => Finding::doubts(agreed),
            [id] => Finding::doubts(format!("{agreed}; `{id}` never fired")),
            [id, ref rest @ ..] => {
                Finding::doubts(format!("{agreed}; `{id}` and {} more never fired", rest.len()))
            }
        })
    }

    /// What both print in a trial, or else the finding that ends the comparison.
    fn both(&self, trial: &Trial, executable: &Executable) -> Result<String, Finding> {
        let expected = (self.interpret)(trial);
        let found = executable
            .run(&trial.arguments(), trial.events.as_bytes(), expected.output.len() + 1000)
            .map_err(|error| {
                Finding::doubts(format!("the compiled code cannot be run: {error}"))
            })?;

        let [ours, theirs] = [&expected, &found].map(|it| String::from_utf8_lossy(&it.output));
        if expected == found {
            return Ok(ours.into_owned());
        }

        let shared = ours.lines().zip(theirs.lines()).take_while(|(a, b)| a == b).count();
        let [ours, theirs] = [(&ours, &expected), (&theirs, &found)].map(|(text, run)| match text
            .lines()
            .nth(shared)
        {
            Some(line) => format!("prints {line}"),
            None if run.is_success => "ends".to_owned(),
            None => "fails".to_owned(),
        });
        let Trial { seed, events, .. } = trial;
        let events = Vec::from_iter(events.lines().filter(|&row| row != "time,port,value"));
        Err(Finding::differs(format!(
            "with seed {seed} and the events [{}], the model {ours} where the code {theirs}",
            events.join("; ")
        )))
    }
}

impl Trial {
    fn arguments(&self) -> Vec<String> {
        let mut arguments = vec![
            "--events=-".to_owned(),
            format!("--seed={}", self.seed),
            format!("--trace={}", self.trace),
            format!("--max-steps={MAX_STEPS}"),
        ];
        arguments.extend(self.until.map(|until| format!("--until={}", Real(until))));
        arguments.extend(self.firings.map(|firings| format!("--firings={firings}")));
        arguments
    }
}

/// The runs of the search's `suite`, each as far as it goes there, and then some long ones.
fn runs_of(suite: Vec<Witness>, plan: &Plan<'_>) -> Vec<Trial> {
    let mut runs: Vec<Trial> = Vec::new();
    for Witness { events, seed, until, .. } in suite {
        runs.retain(|run| run.seed != seed || run.events != events || run.until > Some(until));
        runs.push(Trial { seed, events, until: Some(until), ..Trial::default() });
    }

    // A run of the suite ends where it reaches new code, and what that does may show only later.
    let mut long = runs.clone();
    long.sort_by_key(|run| std::cmp::Reverse(run.events.len()));
    long.truncate(LONG_RUNS);
    let given = plan.events.as_ref().map(|it| it.text.to_string()).unwrap_or_default();
    long.push(Trial { seed: plan.seed, events: given, ..Trial::default() });

    let mut seen = HashSet::new();
    long.retain(|run| seen.insert((run.seed, run.events.clone())));
    runs.extend(long.into_iter().map(|run| Trial { until: plan.until, ..run }));
    runs
}

/// The ids of the transitions, less those that are known never to be enabled.
fn live_transitions(net: &Net, states: usize) -> Vec<&str> {
    let ids = net.transitions.iter().map(|transition| transition.id.as_str());
    let Ok(bound) = net.bound() else { return ids.collect() };
    let space = explore(&bound, Limits { states, ..Limits::default() });
    if space.stop.is_some() {
        return ids.collect();
    }

    let rule = FiringRule::new(&bound);
    let mut dead = Vec::from_iter(0..net.transitions.len());
    for (_, marking) in space.markings() {
        dead.retain(|&transition| !rule.is_enabled(transition, &marking));
    }
    ids.enumerate().filter(|(at, _)| dead.binary_search(at).is_err()).map(|(_, id)| id).collect()
}

/// A run that failed may have left no JSON, and then every field is missing.
fn json(text: &str) -> serde_json::Value {
    serde_json::from_str(text).unwrap_or_default()
}
