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

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().filter(|word| *word != "/").collect()
}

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
    for row in text("MANIFEST.tsv")
        .lines()
        .map(|line| Vec::from_iter(line.split('\t')))
        .filter(|row| row[7].starts_with("ma:"))
    {
        let model = Model::load(file(row[0])).unwrap();
        let info = serde_json::to_value(model.info().unwrap()).unwrap();
        assert_eq!(info["components"].to_string(), row[5], "{}", row[0]);
        assert!(
            converted(&through_ma(&model), Format::Json) == converted(&model, Format::Json),
            "{}",
            row[0]
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn recorded_delays_give_the_published_runs() {
    for name in "elevator elevator_hpx mutual_exclusion pipeline pnTest1 pnTest1_hpx pnTest3 pnTest3_hpx pnTest4".split(' ') {
        let log = text(&format!("PETRI-NETS/{name}.log"));
        let lines = Vec::from_iter(log.lines().map(words).filter(|words| words.len() > 4));
        let replay = |line: &str| {
            let Some((part, _)) = line.trim().strip_prefix("part ").and_then(|rest| rest.split_once(": pnTrans")) else {
                return format!("{line}\n");
            };
            let own = lines.iter().filter(|words| words[1] == "D" && words[3].starts_with(&format!("{part}(")) && words[4] != "...");
            let delays = Vec::from_iter(own.map(|words| seconds(words[4])));
            format!("part {part}: pnTrans(recorded = {delays:?})\n")
        };
        let devs = converted(&Model::load(file(&format!("PETRI-NETS/{name}.ma"))).unwrap(), Format::Devs);
        let model = Model::parse("replay.devs", devs.lines().map(replay).collect::<String>()).unwrap();
        let ours = trace(&model, &Run::new().until(seconds(lines.last().unwrap()[2])).trace(TraceKind::Cdpp));
        assert!(outputs(&ours) == outputs(&log), "{name}");
        assert_eq!(markings(&model, &ours).unwrap(), markings(&model, &log).unwrap());
    }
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
