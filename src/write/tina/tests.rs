use proptest::prelude::*;

use super::write;
use crate::diagnostic::{Error, Report};
use crate::model::Delay;
use crate::model::net::{ArcKind, Net};
use crate::test_nets::generate::{self, ALL_KINDS};
use crate::test_nets::{figures, messages, read, read_warned};

fn written(net: &Net) -> Result<(String, Vec<String>), Error> {
    Report::collect(|report| write(net, report)).map(|(text, found)| (text, messages(&found)))
}

proptest! {
    #![proptest_config(generate::seeded())]

    #[test]
    fn a_net_keeps_its_firings(net in generate::net(&ALL_KINDS[..4])) {
        let (back, _) = read_warned(&written(&net).unwrap().0);
        prop_assert_eq!(figures(&back, 300), figures(&net, 300));
        let order = |net: &Net| -> Vec<_> {
            net.transitions.windows(2).map(|pair| pair[0].priority.cmp(&pair[1].priority)).collect()
        };
        prop_assert_eq!(order(&back), order(&net));
        prop_assert_eq!(read_warned(&written(&back).unwrap().0).0, back);
    }
}

#[test]
fn what_tina_can_say_is_written_without_a_warning() {
    let text =
        "net {a b}\npl p : {\\{x\\}} (2)\npl {tr}\ntr t ]1,3] p*2 {tr}?-4 -> p\ntr u p?1 ->\n";
    assert_eq!(written(&read(text)).unwrap(), (text.to_owned(), vec![]));
}

#[test]
fn capacities_laws_and_fractions_are_warned_of() {
    let (text, warnings) =
        written(&read(include_str!("../../../fixtures/nets/queue-pipe.xml"))).unwrap();
    assert!(text.contains("tr arrive waiting?-4 -> waiting\n"));
    assert_eq!(warnings.iter().map(|w| &w[..5]).collect::<Vec<_>>(), ["W0002", "W0002", "W0303"]);
    let (text, warnings) = written(&read("tr a [0.07,1.5]\ntr b [2,w[")).unwrap();
    assert!(text.ends_with("tr a [7,150] ->\ntr b [200,w[ ->\n"));
    assert!(warnings[0].contains("multiplied by 100"));
}

#[test]
fn what_would_change_the_firings_is_refused() {
    let mut net = read("tr t p ->");
    net.transitions[0].delay = Some(Delay::Constant(1.0 / 3.0));
    assert!(written(&net).unwrap_err().to_string().contains("decimal places"));
    net.arcs[0].kind = ArcKind::Reset;
    let refusal = messages(written(&net).unwrap_err().diagnostics());
    assert_eq!(refusal, ["E0309 TINA cannot express reset arcs: `p -> t`"]);
}
