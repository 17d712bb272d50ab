use super::recognise;
use crate::model::Delay;
use crate::read::net::ANY_TIME;
use crate::test_nets::{arcs, assert_refused, figures, marking, read, read_warned};

#[test]
fn the_fixture_reads_in_full() {
    let net = read(include_str!("../../../fixtures/nets/oven.net"));
    assert_eq!(net.name.text, "oven");
    assert_eq!(marking(&net), ["dough=4", "hot=1", "bread=0", "cold=0"]);
    assert_eq!(arcs(&net)[..3], ["dough*2 -> bake", "hot?1 -> bake", "bake -> bread*2"]);
    assert_eq!(net.transitions[0].label.as_deref(), Some("bake two"));
    assert_eq!(net.transitions[1].delay, Some(Delay::Constant(5.0)));
    assert_eq!(figures(&net, 99), Some((4, 3, 1)));
}

#[test]
fn places_may_list_the_arcs_and_names_may_be_quoted() {
    let net = read("lb u {say \\{hi\\}}\nnt n 1 {a note}\npl {p #1} (2K) t*3 -> u?-2M\n  u");
    assert_eq!(marking(&net), ["p #1=2000"]);
    assert_eq!(arcs(&net), ["t -> p #1*3", "p #1?-2000000 -> u", "p #1*1 -> u"]);
    assert_eq!(
        (net.name.as_str(), net.transitions[1].label.as_deref()),
        ("model", Some("say {hi}"))
    );
}

#[test]
fn a_missing_interval_means_any_time_unless_all_are_missing() {
    let delays = |text| read(text).transitions.iter().map(|t| t.delay).collect::<Vec<_>>();
    assert_eq!(delays("tr a [0,w[\ntr b"), [None, None]);
    let open =
        Delay::Interval { earliest: 1.0, latest: Some(2.0), open_start: true, open_end: true };
    assert_eq!(delays("tr a ]1,2[\ntr b"), [Some(open), Some(ANY_TIME)]);
}

#[test]
fn the_order_of_priority_becomes_levels() {
    let (net, warnings) = read_warned("tr a\ntr b\ntr c\ntr d\npr a > b c\npr c < b");
    assert_eq!(net.transitions.iter().map(|t| t.priority).collect::<Vec<_>>(), [2, 1, 0, 0]);
    assert!(warnings[0].starts_with("W0301 priority") && warnings[0].ends_with("`a`, `b`"));
}

#[test]
fn stopwatches_and_shared_names_are_warned_of() {
    let (net, warnings) = read_warned("tr x x p!1 ->");
    assert_eq!(arcs(&net), ["x*1 -> x_2"]);
    assert_eq!(warnings[0], "W0301 stopwatch arcs are ignored: `p -> x`");
    assert!(warnings[1].starts_with("W0003"));
}

#[test]
fn bad_input_is_refused_with_its_line() {
    for (line, code, cause) in [
        ("tr t p q", "E0004", "expected a name or `->`"),
        ("tr t [1 2]", "E0004", "expected `,`"),
        ("pl p (x)", "E0004", "expected a number"),
        ("tr t p*1.5 ->", "E0303", "not a whole number"),
        ("tr t p*-1 ->", "E0303", "negative"),
        ("tr t p*0 ->", "E0303", "1 or more"),
        ("pl p (10E)", "E0303", "above"),
        ("tr t -> p?1", "E0302", "output arc"),
        ("tr t [3,1]", "E0304", "not empty"),
        ("tr t [1,2] tr t [1,3]", "E0304", "second interval"),
        ("pl p (1) pl p (2)", "E0301", "second marking"),
        ("tr t pr t > t", "E0304", "cycle"),
        ("tr t pr t > u", "E0304", "no transition `u`"),
    ] {
        assert_refused(&format!("net n\n{line}"), code, 2, cause);
    }
}

#[test]
fn other_formats_are_not_recognised() {
    assert!(recognise("# note\n\nnet {a b}\ntr{t} ->"));
    assert!(!recognise("net Shop {\n  place p\n}") && !recognise("plain text") && !recognise(""));
}
