use super::unfold;
use crate::diagnostic::{Report, Source};
use crate::model::net::Size;
use crate::read::pnml;
use crate::test_nets::{arcs, assert_refused, marking, pnml_net, read};

const RELAY: &str = include_str!("../../../fixtures/nets/relay-symmetric.pnml");
const X: &str = "<variable refvariable='x'/>";
const C: &str = "<usersort declaration='C'/>";

fn apply(operator: &str, operands: &[&str]) -> String {
    let subterms: String =
        operands.iter().map(|term| format!("<subterm>{term}</subterm>")).collect();
    format!("<{operator}>{subterms}</{}>", operator.split(' ').next().unwrap())
}

fn named(id: &str) -> String {
    format!("<useroperator declaration='{id}'/>")
}

fn number(value: i64) -> String {
    format!("<numberconstant value='{value}'><natural/></numberconstant>")
}

fn all(sort: &str) -> String {
    format!("<all>{sort}</all>")
}

fn range(end: u64) -> String {
    format!("<finiteintrange start='1' end='{end}'/>")
}

/// Declares `x` and `C`, whose colours `a`, `b` and `c` fall into the parts `low` and `high`.
fn net(declarations: &str, nodes: &str) -> String {
    let (a, b, c) = (named("a"), named("b"), named("c"));
    pnml_net(&format!(
        "<declaration><structure><declarations>{declarations}<variabledecl id='x'>{C}</variabledecl>\
         <namedsort id='C'><finiteenumeration><feconstant id='a'/><feconstant id='b'/><feconstant id='c'/></finiteenumeration></namedsort>\
         <partition id='P'>{C}<partitionelement id='low'>{a}{b}</partitionelement><partitionelement id='high'>{c}</partitionelement></partition>\
         </declarations></structure></declaration>{nodes}"
    ))
}

fn place(sort: &str, tokens: &str) -> String {
    format!(
        "<place id='p'><type><structure>{sort}</structure></type>\
         <hlinitialMarking><structure>{tokens}</structure></hlinitialMarking></place>"
    )
}

fn guarded(guard: &str) -> String {
    format!("<transition id='t'><condition><structure>{guard}</structure></condition></transition>")
}

#[test]
fn nodes_are_named_after_their_colours() {
    let net = read(RELAY);
    assert_eq!(marking(&net), ["baton_first=1", "baton_second=0", "baton_third=0"]);
    assert_eq!(arcs(&net)[4..], ["baton_third*1 -> pass_third", "pass_third -> baton_first*1"]);
    assert_eq!(net.unfolded_from, Some(Size { places: 1, transitions: 1, arcs: 2 }));
}

#[test]
fn multisets() {
    let twice_all = apply("numberof", &[&number(2), &all(C)]);
    let size = apply("cardinality", &[&twice_all]);
    for (term, tokens) in [
        (
            apply(
                "subtract",
                &[&twice_all, &named("a"), &apply("scalarproduct", &[&number(5), &named("b")])],
            ),
            [1, 0, 2],
        ),
        (apply("add", &[&named("a"), &named("low"), &format!("<empty>{C}</empty>")]), [2, 1, 0]),
        (apply("predecessor", &[&named("a")]), [0, 0, 1]),
        (
            apply(
                "numberof",
                &[
                    &apply("mod", &[&apply("addition", &[&size, &number(1)]), &number(4)]),
                    &named("b"),
                ],
            ),
            [0, 3, 0],
        ),
    ] {
        let net = read(&net("", &place(C, &term)));
        assert_eq!(
            net.places.iter().map(|place| place.tokens).collect::<Vec<_>>(),
            tokens,
            "{term}"
        );
    }
    let sort = format!("<productsort><bool/>{}</productsort>", range(2));
    let pairs = apply("tuple", &["<booleanconstant value='true'/>", &all(&range(2))]);
    let net = read(&net("", &place(&sort, &pairs)));
    assert_eq!(marking(&net), ["p_false_1=0", "p_false_2=0", "p_true_1=1", "p_true_2=1"]);
}

#[test]
fn guards() {
    let is = |id| apply("equality", &[X, &named(id)]);
    let after = format!(
        "<namedoperator id='after'><parameter><variabledecl id='v'>{C}</variabledecl></parameter><def>{}</def></namedoperator>",
        apply("successor", &["<variable refvariable='v'/>"])
    );
    let part = apply("partitionelementof refpartition='P'", &[X]);
    for (guard, expected) in [
        (apply("not", &[&is("b")]), "t_a t_c"),
        (apply("imply", &[&is("a"), &is("b")]), "t_b t_c"),
        (apply("and", &[&is("low"), &apply("greaterthan", &[X, &named("a")])]), "t_b"),
        (apply("contains", &[&named("high"), X]), "t_c"),
        (apply("lt", &[&apply("cardinalityof", &[&named("low"), X]), &number(1)]), "t_c"),
        (apply("ltp", &[&part, &named("high")]), "t_a t_b"),
        (
            apply("equality", &[&apply("useroperator declaration='after'", &[X]), &named("a")]),
            "t_c",
        ),
    ] {
        let net = read(&net(&after, &guarded(&guard)));
        let ids: Vec<_> = net.transitions.iter().map(|transition| transition.id.as_str()).collect();
        assert_eq!(ids.join(" "), expected, "{guard}");
    }
}

#[test]
fn inhibitors_go_by_colour_or_by_the_total() {
    let inhibited = |kind, term: &str| {
        let arc = format!(
            "<arc source='p' target='t' type='{kind}'><hlinscription><structure>{term}</structure></hlinscription></arc>"
        );
        read(&net("", &format!("{}<transition id='t'/>{arc}", place(C, &named("low")))))
    };
    let two = |colour| apply("numberof", &[&number(2), &named(colour)]);
    assert_eq!(arcs(&inhibited("inhibitor", &two("a"))), ["p_a?-2 -> t"]);
    let blind = inhibited("tapnInhibitor", &two("dot"));
    assert_eq!(arcs(&blind), ["p_total?-2 -> t"]);
    assert_eq!(marking(&blind)[3], "p_total=2");
}

#[test]
fn the_plain_token_needs_no_declaration() {
    assert_eq!(
        marking(&read(&net("", &place("<usersort declaration='dot'/>", &named("dot"))))),
        ["p=1"]
    );
}

#[test]
fn what_has_no_meaning_is_refused() {
    let selfish = "<namedsort id='S'><usersort declaration='S'/></namedsort>";
    for (nodes, cause) in [
        (place("<natural/>", ""), "infinite"),
        (place("<usersort declaration='D'/>", ""), "`D` is not declared"),
        (place("<usersort declaration='S'/>", ""), "in terms of itself"),
        (place(C, "<dotconstant/>"), "another sort"),
        (place(C, X), "uses a variable"),
        (place(C, "<stringconcatenation/>"), "not a term"),
        (place(C, &apply("numberof", &[&number(-1), &named("a")])), "negative"),
        (place(C, "") + "<transition id='t'/><arc source='p' target='t'/>", "which colours"),
        (guarded(X), "no truth value"),
        (guarded(&apply("equality", &[X])), "cannot take 1"),
    ] {
        assert_refused(&net(selfish, &nodes), "E0308", 2, cause);
    }
    let never = guarded("<booleanconstant value='false'/>");
    assert_refused(&net("", &never), "E0308", 1, "no transition whose guard holds");
}

#[test]
fn the_limit_counts_nodes_and_arcs() {
    let source = Source::new("relay.pnml", RELAY);
    let within = |limit| {
        Report::collect(|report| unfold(pnml::read(&source, report)?.remove(0), limit, report))
    };
    assert!(within(12).is_ok());
    assert_eq!(within(11).unwrap_err().diagnostics()[0].code(), "E0005");
    assert_refused(&net("", &place(&range(1 << 60), "")), "E0005", 2, "past the limit");
    assert_refused(&net("", &place(C, &all(&range(1 << 60)))), "E0005", 2, "more work");
}

#[test]
fn long_names_count_towards_the_limit() {
    let long = place(&range(100), "").replace("'p'", &format!("'{}'", "p".repeat(20_000)));
    let source = Source::new("f", net("", &long));
    let error =
        Report::collect(|report| unfold(pnml::read(&source, report)?.remove(0), 100, report));
    assert!(error.unwrap_err().diagnostics()[0].message().contains("names"));
}

#[test]
fn a_guard_that_never_holds_does_not_search_for_ever() {
    let huge = format!("<variabledecl id='n'>{}</variabledecl>", range(1 << 60));
    let source = Source::new(
        "f",
        net(&huge, &guarded(&apply("lt", &["<variable refvariable='n'/>", &number(0)]))),
    );
    let error =
        Report::collect(|report| unfold(pnml::read(&source, report)?.remove(0), 100, report));
    assert!(error.unwrap_err().to_string().contains("more work"));
}
