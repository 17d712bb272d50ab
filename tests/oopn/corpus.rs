//! Models that other people wrote.

use devsmith::{Format, Model, Options, Run};

use crate::common::{files_in, shared};
use crate::state;
use crate::text::assert_round_trips;

fn load(name: &str, main: &str) -> Model {
    Options::new().main(main).load(shared("corpus/pntalk/pharo-extracted").join(name)).unwrap()
}

#[test]
#[ignore = "needs ../shared"]
fn every_file_reads_round_trips_and_runs_unless_it_has_a_known_fault() {
    let files = files_in(&shared("corpus/pntalk"), &["pntalk", "txt"]);
    assert_eq!(files.len(), 21);
    for path in files {
        let model = Options::new().from(Format::PnTalk).load(&path).unwrap();
        assert_round_trips(&model);

        let is_faulty = model
            .warnings()
            .iter()
            .any(|warning| warning.code() == "W0605" || warning.message().contains("cannot run"));
        // Several of these models have no time in them, and never come to rest.
        if let Err(error) = model.simulate(&Run::new().until(50.0).max_steps(2000), Vec::new()) {
            assert!(
                is_faulty || error.to_string().contains("zero-time loop"),
                "{}: {error}",
                path.display()
            );
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn published_models_give_their_answers() {
    let call =
        |name, main, message| load(name, main).start(&Run::new()).unwrap().call(message).unwrap();
    assert_eq!(call("ackermann.pntalk", "Ackermann", "x: 2 y: 3"), "9");
    assert_eq!(call("conference.pntalk", "Conference", "addAuthorNamed: 'Ada'"), "Author@1");
    let wait = call("bank_model.pntalk", "BankModel", "makeExperimentForPeriod: 1 clerks: 5");
    assert!((5.0..9.0).contains(&wait.parse::<f64>().unwrap()), "{wait}");

    let mut case = load("dutch_justice.pntalk", "Structure").start(&Run::new()).unwrap();
    while case.step().unwrap() {}
    assert_eq!(state(case.state("Structure"))["p4"], "Case@1");
}
