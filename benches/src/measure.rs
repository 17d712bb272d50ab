//! One measurement in one fresh process, so that its peak memory is its own.

use std::fmt;
use std::process::{Command, Output};
use std::str::FromStr;
use std::time::Instant;

use crate::Outcome;

/// How often each case is run. The fastest run counts, as noise only ever adds time.
const RUNS: usize = 3;

/// What to measure: `subject` doing `load` at `size`, in the terms of its group.
#[derive(Clone, Debug)]
pub struct Case {
    pub group: String,
    pub subject: String,
    pub load: String,
    pub size: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub seconds: f64,
    pub peak_mib: f64,
}

impl Case {
    pub fn new(group: &str, subject: &str, load: &str, size: usize) -> Self {
        Self { group: group.to_owned(), subject: subject.to_owned(), load: load.to_owned(), size }
    }

    pub fn parse(arguments: &[String]) -> Option<Self> {
        let [flag, group, subject, load, size] = arguments else { return None };
        (flag == "--case").then_some(Self::new(group, subject, load, size.parse().ok()?))
    }

    fn command(&self) -> Outcome<Command> {
        let mut command = Command::new(std::env::current_exe()?);
        command.args(["--case", &self.group, &self.subject, &self.load, &self.size.to_string()]);
        Ok(command)
    }
}

/// Runs the cases in turn, several times over, so that a busy spell hits them alike.
pub fn compare<const N: usize>(cases: [Case; N]) -> Outcome<[Sample; N]> {
    let mut best = [Sample { seconds: f64::INFINITY, peak_mib: 0.0 }; N];
    for _ in 0..RUNS {
        for (case, best) in cases.iter().zip(&mut best) {
            let sample: Sample = output_of(&mut case.command()?)?.parse()?;
            if sample.seconds < best.seconds {
                *best = sample;
            }
        }
    }
    Ok(best)
}

pub fn output_of(command: &mut Command) -> Outcome<String> {
    let Output { status, stdout, stderr } = command.output()?;
    if status.success() {
        Ok(String::from_utf8(stdout)?)
    } else {
        Err(format!("{command:?}: {}", String::from_utf8_lossy(&stderr)).into())
    }
}

/// The time that `work` takes, and the peak memory of the process. Its result is not dropped in
/// that time.
pub fn timed<T>(work: impl FnOnce() -> Outcome<T>) -> Outcome<Sample> {
    let start = Instant::now();
    let result = std::hint::black_box(work()?);
    let seconds = start.elapsed().as_secs_f64();
    drop(result);
    Ok(Sample { seconds, peak_mib: peak_mib().unwrap_or(f64::NAN) })
}

/// Known on Linux only.
fn peak_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kib / 1024.0)
}

impl Sample {
    /// The sample for one of `count` equal pieces of the work.
    pub fn per(self, count: f64) -> Self {
        Self { seconds: self.seconds / count, ..self }
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.seconds, self.peak_mib)
    }
}

impl FromStr for Sample {
    type Err = Box<dyn std::error::Error>;

    fn from_str(text: &str) -> Outcome<Self> {
        let (seconds, peak_mib) = text.trim().split_once(' ').ok_or("no sample")?;
        Ok(Self { seconds: seconds.parse()?, peak_mib: peak_mib.parse()? })
    }
}

/// Starts a Markdown table.
pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
