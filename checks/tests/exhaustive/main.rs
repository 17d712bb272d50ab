//! The kernel against a literal simulator, on all small models.

mod models;

use models::{all, reference, History, Model};

include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

#[derive(Clone, Copy, Debug)]
pub enum Mode {
    Alone,
    Threads,
    Ranks,
}

/// The first model of up to `most` atomics on which `run` fails or differs from the reference.
fn counterexample(run: fn(&Model, Mode) -> History, mode: Mode, most: usize) -> Option<Model> {
    (1..=most)
        .flat_map(all)
        .find(|model| std::panic::catch_unwind(|| run(model, mode)).ok() != Some(reference(model)))
}

mod sound_kernel {
    use crate::sound as runtime;

    include!("harness.rs");

    #[test]
    fn agrees_on_every_model() {
        assert_eq!(
            (1..=3).map(|size| crate::all(size).count()).collect::<Vec<_>>(),
            [48, 4608, 1_769_472]
        );
        for (mode, most) in [(Mode::Alone, 3), (Mode::Threads, 2), (Mode::Ranks, 2)] {
            let found = crate::counterexample(run, mode, most);
            assert!(found.is_none(), "{mode:?}: {found:?}");
        }
    }
}

macro_rules! planted {
    ($($variant:ident: $mode:ident, $most:literal;)*) => {
        mod planted_fault_that {$(
            mod $variant {
                use crate::$variant as runtime;

                include!("harness.rs");

                #[test]
                fn is_caught() {
                    assert!(crate::counterexample(run, Mode::$mode, $most).is_some());
                }
            }
        )*}
    };
}

planted! {
    loses_a_message: Alone, 3;
    doubles_a_message: Alone, 3;
    calls_the_wrong_function: Alone, 3;
    turns_time_back: Alone, 3;
    keeps_a_stale_deadline: Alone, 3;
    stalls: Alone, 3;
    reorders_threads: Threads, 2;
    reorders_ranks: Ranks, 2;
}
