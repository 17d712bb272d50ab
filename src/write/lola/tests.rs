//! Generated nets through LoLA's format.

use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::net::ArcKind;
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{figures, read};

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn a_net_keeps_its_firings_or_is_refused(net in generate::net(ALL_KINDS)) {
        let has_capacity = |id| net.places.iter().any(|place| &place.id == id && place.capacity.is_some());
        let is_inexpressible = net.arcs.iter().any(|arc| {
            arc.kind == ArcKind::Reset || arc.kind == ArcKind::Inhibitor && !has_capacity(&arc.place)
        });

        let written = Report::collect(|report| write(&net, report));
        prop_assert_eq!(written.is_err(), is_inexpressible);
        if let Ok((text, _)) = written {
            prop_assert_eq!(figures(&read(&text), 300), figures(&net, 300));
        }
    }
}
