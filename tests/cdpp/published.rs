//! Published models and logs.

use std::fs;

use devsmith::{Format, Model, Run, TraceKind};

use crate::common::{converted, shared, trace};
use crate::{markings, through_ma};

fn file(name: &str) -> std::path::PathBuf {
    shared(&format!("corpus/cdpp/{name}"))
}

fn text(name: &str) -> String {
    String::from_utf8_lossy(&fs::read(file(name)).unwrap()).into_owned()
}

/// The fields of a line of a log.
fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().filter(|word| *word != "/").collect()
}

/// The time `h:m:s:ms`.
fn seconds(time: &str) -> f64 {
    time.split(':')
        .zip([3600.0, 60.0, 1.0, 0.001])
        .map(|(field, unit)| field.parse::<f64>().unwrap() * unit)
        .sum()
}

/// The time, sender, port and value of every output.
fn outputs(log: &str) -> Vec<(String, f64)> {
    let lines = log.lines().map(words).filter(|words| words.len() > 6 && words[1] == "Y");
    lines.map(|words| (words[2..5].join(" "), words[5].parse().unwrap())).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn every_model_is_counted_and_rewritten() {
    let manifest = text("MANIFEST.tsv");
    let rows = manifest.lines().map(|line| Vec::from_iter(line.split('\t')));
    for row in rows.filter(|row| row[7].starts_with("ma:")) {
        let name = row[0];
        let model = Model::load(file(name)).unwrap();
        let info = serde_json::to_value(model.info().unwrap()).unwrap();
        assert_eq!(info["components"].to_string(), row[5], "{name}");

        let back = through_ma(&model);
        assert!(converted(&back, Format::Json) == converted(&model, Format::Json), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn recorded_delays_give_the_published_runs() {
    let names = "elevator elevator_hpx mutual_exclusion pipeline \
                 pnTest1 pnTest1_hpx pnTest3 pnTest3_hpx pnTest4";
    for name in names.split(' ') {
        let log = text(&format!("PETRI-NETS/{name}.log"));
        let messages = Vec::from_iter(log.lines().map(words).filter(|words| words.len() > 4));
        let end = seconds(messages.last().unwrap()[2]);

        let published = Model::load(file(&format!("PETRI-NETS/{name}.ma"))).unwrap();
        let model = with_recorded_delays(&published, &messages);
        let ours = trace(&model, &Run::new().until(end).trace(TraceKind::Cdpp));
        assert!(outputs(&ours) == outputs(&log), "{name}");
        assert_eq!(markings(&model, &ours).unwrap(), markings(&model, &log).unwrap());
    }
}

/// The model with each transition waiting as long as it did in a log, in place of a random time.
fn with_recorded_delays(model: &Model, messages: &[Vec<&str>]) -> Model {
    let mut text = String::new();
    for line in converted(model, Format::Devs).lines() {
        let part = line.trim().strip_prefix("part ").and_then(|rest| rest.split_once(": pnTrans"));
        let Some((part, _)) = part else {
            text += &format!("{line}\n");
            continue;
        };

        // A `D` message has its sender's time advance, which is `...` if it is infinite.
        let sender = format!("{part}(");
        let waits = messages
            .iter()
            .filter(|words| words[1] == "D" && words[3].starts_with(&sender) && words[4] != "...");
        let delays = Vec::from_iter(waits.map(|words| seconds(words[4])));
        text += &format!("part {part}: pnTrans(recorded = {delays:?})\n");
    }
    Model::parse("replay.devs", text).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn graphs_give_the_published_outputs() {
    for name in ["PMP", "FactoryWarehouse"] {
        let stem = format!("CDPP-SUPPLY-CHAIN-MANAGMENT/FSCM-DEVSGraphs/FSCM-GGAD/{name}");
        let log = text(&format!("{stem}LOG.log"));
        let end = seconds(words(log.trim_end().lines().last().unwrap())[2]);
        let run = Run::new().events_file(file(&format!("{stem}.ev")));
        let run = run.until(end + 0.0005).trace(TraceKind::Cdpp);
        let ours = trace(&Model::load(file(&format!("{stem}.ma"))).unwrap(), &run);
        assert_eq!(outputs(&ours), outputs(&log));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn markings_are_those_of_pnmark() {
    let listed = |name: &str, log: &str| {
        let model = Model::load(file(&format!("PETRI-NETS/{name}.ma"))).unwrap();
        model.markings(file(&format!("PETRI-NETS/{log}"))).unwrap()
    };
    assert_eq!(listed("pnTest4", "pnTest4.log"), text("PETRI-NETS/generated/pnTest4.pn"));
    assert_eq!(listed("pnTest3", "generated/pnTest3.v4.log"), listed("pnTest3", "pnTest3.log"));
    assert_eq!(listed("pipeline", "pipeline.log").matches("\tV\n").count(), 456);
}
