//! Generated nets through TINA's format.

use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::net::Net;
use crate::test_nets::generate::{self, ALL_BUT_RESET};
use crate::test_nets::{figures, read_all};

fn through_tina(net: &Net) -> Net {
    let (text, _) = Report::collect(|report| write(net, report)).unwrap();
    read_all(text).unwrap().0.remove(0)
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn a_net_keeps_its_firings(net in generate::net(ALL_BUT_RESET)) {
        let back = through_tina(&net);
        prop_assert_eq!(figures(&back, 300), figures(&net, 300));

        // TINA holds the order of the priorities, and not their numbers.
        let order = |net: &Net| -> Vec<_> {
            net.transitions.windows(2).map(|pair| pair[0].priority.cmp(&pair[1].priority)).collect()
        };
        prop_assert_eq!(order(&back), order(&net));

        // Whatever is lost is lost on the first trip.
        prop_assert_eq!(through_tina(&back), back);
    }
}
