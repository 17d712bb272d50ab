//! The Petri net library: the paper's cases, and nets through `.ma`.

use devsmith::{Format, Mapping, Model, Options, Run, TraceKind};

use crate::common::{codes, converted, fixture, trace};
use crate::{markings, through_ma};

fn net(text: &str) -> Model {
    Options::new().mapping(Mapping::Library).parse("n.net", text).unwrap()
}

/// The markings of a run, as the places report them.
fn history(model: &Model, seed: u64) -> Vec<Vec<i64>> {
    let log = trace(model, &Run::new().seed(seed).until(3000.0).trace(TraceKind::Cdpp));
    let text = markings(model, &log).unwrap();
    let rows = text.lines().filter_map(|line| line.strip_prefix('(')?.strip_suffix(')'));
    rows.map(|row| row.split(',').map(|count| count.parse().unwrap()).collect()).collect()
}

#[test]
fn weights_are_taken_and_given() {
    let model = Model::load(fixture("cdpp/mixer.ma")).unwrap();
    assert_eq!(history(&model, 0), [[5, 3, 0], [2, 1, 4]]);
    assert_eq!(model.state_space(100).unwrap().states, 2);
    assert!(trace(&model, &Run::new()).ends_with("{flour: 2, milk: 1, pancakes: 4}\n"));
}

#[test]
fn firings_go_on_until_the_inputs_are_spent() {
    let model = net("pl a\npl b (10)\npl c (5)\npl d\ntr t b*2 -> a\ntr u a c -> d*2\n");
    for seed in 0..10 {
        let history = history(&model, seed);
        assert_eq!((history.len(), &history[10]), (11, &vec![0, 0, 0, 10]));
    }
}

#[test]
fn a_self_loop_keeps_its_token() {
    let history = history(&net("pl a (1)\npl b\ntr t a -> a b\n"), 1);
    assert!(history.len() > 50);
    assert!((0..).zip(history).all(|(firings, marking)| marking == [1, firings]));
}

#[test]
fn mutual_exclusion_holds_on_every_seed() {
    let model = net(
        "pl lock (1)\npl a\npl b\ntr ea lock -> a\ntr eb lock -> b\ntr xa a -> lock\ntr xb b -> lock\n",
    );
    for seed in 0..20 {
        let history = history(&model, seed);
        assert!(
            history.len() > 50 && history.iter().all(|marking| marking.iter().sum::<i64>() == 1)
        );
    }
}

#[test]
fn a_net_comes_back_from_ma() {
    let model = net("net n\npl a (7)\npl b\npl c\ntr t a*4 c?-1 -> b*9\ntr u b -> b c\n");
    assert_eq!(codes(model.convert(Format::Ma).unwrap().warnings()), ["W0403"]);
    assert_eq!(converted(&through_ma(&model), Format::Tina), converted(&model, Format::Tina));
}

#[test]
fn own_delays_run_but_are_not_written() {
    let model = net("pl a (1)\ntr t [2,2] a -> a\n");
    let run = Run::new().firings(2).trace(TraceKind::Firings);
    assert_eq!(trace(&model, &run), "time,transition\n2,t\n4,t\n");
    for model in [model, net("pl a\ntr t a*5 ->\n")] {
        let error = model.convert(Format::Ma).unwrap_err();
        assert!(
            codes(error.diagnostics()).contains(&"E0406")
                && error.to_string().contains("--mapping reservation")
        );
    }
}

#[test]
fn other_logs_and_verification_are_refused() {
    let model = net("pl a (1)\ntr t a ->\n");
    assert_eq!(codes(markings(&model, "time,port,value\n").unwrap_err().diagnostics()), ["E0408"]);
    assert_eq!(codes(model.verify(10).unwrap_err().diagnostics()), ["E0006"]);
}
