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

/// The paper's two-unit asynchronous pipeline, with its numbering of the places.
#[test]
fn the_pipeline_keeps_its_invariants_on_every_seed() {
    let model =
        Options::new().mapping(Mapping::Library).load(fixture("cdpp/pipeline.net")).unwrap();
    let path = [1, 2, 3, 4, 8, 7, 9, 10, 12];
    for seed in 0..20 {
        let history = history(&model, seed);
        assert_eq!(history[0], [0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 1, 0]);
        for marking in &history {
            let sum = |places: &[usize]| places.iter().map(|p| marking[p - 1]).sum::<i64>();
            assert!(marking.iter().all(|tokens| (0..=1).contains(tokens)), "{seed}: {marking:?}");
            // Each register is empty, full or in use, and never two of these.
            let registers = [sum(&[5, 2, 3, 4]), sum(&[6, 4, 8, 7]), sum(&[11, 7, 9, 10])];
            assert_eq!(registers, [1; 3], "{seed}: {marking:?}");
        }
        // A job enters a place of the path only as it leaves the one before.
        let mut finished = 0;
        for pair in history.windows(2) {
            let change = |place: usize| pair[1][place - 1] - pair[0][place - 1];
            assert!(path.windows(2).all(|leg| (change(leg[1]) == 1) == (change(leg[0]) == -1)));
            finished += i32::from(change(12) == -1);
        }
        assert!(finished >= 5, "{seed}: {finished}");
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
