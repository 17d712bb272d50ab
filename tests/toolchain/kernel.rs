//! The kernel against two independent simulators.

use devsmith::Run;
use proptest::prelude::*;

use crate::cells::{events, observe, spec};
use crate::common::{codes, devs, seeded};
use crate::{abstract_simulator, xdevs_oracle};

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn parallel_runs_agree_with_the_abstract_simulator(spec in spec(true), events in events()) {
        prop_assert_eq!(observe(&spec.to_devs(), &events), abstract_simulator::simulate(&spec, &events, false));
    }

    #[test]
    fn classic_runs_agree_with_the_abstract_simulator(spec in spec(false), events in events()) {
        let text = spec.to_devs() + "semantics classic";
        prop_assert_eq!(observe(&text, &events), abstract_simulator::simulate(&spec, &events, true));
    }

    #[test]
    fn parallel_runs_agree_with_xdevs(spec in spec(true)) {
        prop_assert_eq!(observe(&spec.to_devs(), &[]).cells, xdevs_oracle::simulate(&spec).cells);
    }
}

#[test]
fn an_endless_run_on_a_terminal_is_cut_after_100_rows() {
    let clock = devs("atomic Clock { out tick\n after 1.0 { emit tick; } }");
    let mut out = Vec::new();
    let warnings = clock.simulate(&Run::new().on_terminal(true), &mut out).unwrap();

    assert_eq!(codes(&warnings), ["W0201"]);
    assert_eq!(String::from_utf8(out).unwrap().lines().skip(1).count(), 100);
}
