use proptest::prelude::*;

use super::write;
use crate::diagnostic::Report;
use crate::model::net::ArcKind;
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{figures, messages, read};

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn a_net_keeps_its_firings_or_is_refused(net in generate::net(ALL_KINDS)) {
        let unbounded = |id| net.places.iter().any(|place| place.id == id && place.capacity.is_none());
        let beyond = net.arcs.iter().any(|arc| {
            arc.kind == ArcKind::Reset || arc.kind == ArcKind::Inhibitor && unbounded(arc.place.clone())
        });
        let written = Report::collect(|report| write(&net, report));
        prop_assert_eq!(written.is_err(), beyond);
        if let Ok((text, _)) = written {
            prop_assert_eq!(figures(&read(&text), 300), figures(&net, 300));
        }
    }
}

#[test]
fn a_plain_net_comes_back_equal_without_a_warning() {
    let net = read("net {my net}\npl p (2)\ntr t p*2 -> q\ntr idle");
    let (text, warnings) = Report::collect(|report| write(&net, report)).unwrap();
    assert_eq!((read(&text), warnings.len()), (net, 0));
}

#[test]
fn each_loss_is_named() {
    let net = read("tr t : go [1,2] {a b}?1 ->");
    let (_, warnings) = Report::collect(|report| write(&net, report)).unwrap();
    assert_eq!(
        messages(&warnings),
        [
            "W0002 LoLA has no place for the display name of: `t`",
            "W0002 LoLA has no place for the delay of: `t`",
            "W0303 read and inhibitor arcs are written as loops, which allow the same firings: `t`",
            "W0003 names that LoLA cannot spell are changed: `a b`",
        ]
    );
}
