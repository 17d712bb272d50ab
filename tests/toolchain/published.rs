//! Models whose results are known from elsewhere.

use devsmith::{Info, Model, Options, Run, TraceKind};

use crate::common::{fixture, shared, trace};

/// Atomics, EIC, IC, EOC and transitions of either kind, by the benchmark's closed forms.
fn devstone_counts(name: &str, w: u64, d: u64) -> [u64; 5] {
    // `w` is the width and `d` the depth; the other letters are terms that recur.
    let a = w - 1;
    let b = d - 1;
    let t = w * (w - 1) / 2;
    let s = b + a * b * b.saturating_sub(1) / 2;

    match name {
        "li" => [a * b + 1, w * b + 1, 0, d, a * b + 1],
        "hi" => [a * b + 1, w * b + 1, w.saturating_sub(2) * b, d, t * b + 1],
        "ho" => [a * b + 1, (w + 1) * b + 1, w.saturating_sub(2) * b, w * b + 1, t * b + 1],
        _ => {
            [(a + t) * b + 1, (2 * a + 1) * b + 1, (a * a + t) * b, d, 1 + s * (t + a) + a * a * b]
        }
    }
}

/// The summary of a DEVStone run, in which the seeder makes one more internal transition.
fn summary_with_seeder(transitions: u64) -> String {
    format!("{{\"time\":0,\"internal\":{},\"external\":{transitions}}}\n", transitions + 1)
}

#[test]
fn devstone_gives_the_published_counts() {
    for (name, inputs) in [("li", 1), ("hi", 1), ("ho", 2), ("homod", 2)] {
        let model = Model::load(fixture(&format!("devstone/{name}.devs"))).unwrap();
        for (width, depth) in
            [1, 2, 3, 4, 7].into_iter().flat_map(|width| [1, 2, 3, 6].map(|depth| (width, depth)))
        {
            let sized =
                Options::new().set("width", width.to_string()).set("depth", depth.to_string());
            let model = model.clone().with_options(&sized).unwrap();
            let [atomics, eic, ic, eoc, transitions] = devstone_counts(name, width, depth);
            let Info::Devs(info) = model.info().unwrap() else { panic!() };

            // The published counts leave out the seeder and its couplings.
            assert_eq!(
                [info.atomics as u64 - 1, info.eic, info.ic - inputs, info.eoc],
                [atomics, eic, ic, eoc],
                "{name} {width} {depth}"
            );
            assert_eq!(
                trace(&model, &Run::new().trace(TraceKind::Summary)),
                summary_with_seeder(transitions),
                "{name} {width} {depth}"
            );
        }
    }
}

#[test]
fn the_crossroad_loses_no_car() {
    let model = Model::load(fixture("crossroad.devs")).unwrap();
    for seed in 0..5 {
        let out = trace(&model, &Run::new().seed(seed).until(1000.0));
        for origin in ["north", "east"] {
            let cars = |port: &str| -> Vec<String> {
                out.lines()
                    .filter(|row| row.contains(origin))
                    .filter_map(|row| Some(row.split_once(port)?.1.to_owned()))
                    .collect()
            };
            assert_eq!(cars(",made,").len(), 40);
            assert_eq!(cars(",gone,"), cars(",made,"));
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_reference_examples_give_their_results() {
    let shop = Model::load(shared("examples/shop.devs")).unwrap();
    let run = Run::new().events_file(shared("examples/shop.events.csv"));
    let expected = std::fs::read_to_string(shared("examples/shop.outputs.csv")).unwrap();
    assert_eq!(trace(&shop, &run), expected);

    let hi = Options::new()
        .set("width", "200")
        .set("depth", "200")
        .load(shared("examples/devstone-hi.devs"))
        .unwrap();
    assert_eq!(trace(&hi, &Run::new().trace(TraceKind::Summary)), summary_with_seeder(3_960_101));
}
