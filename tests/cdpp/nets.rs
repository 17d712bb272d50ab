//! The Petri net library: the paper's cases, on many seeds.

use devsmith::{Mapping, Model, Options, Run, TraceKind};

use crate::common::{fixture, trace};
use crate::markings;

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
