mod dialects;
mod timing;

use super::recognise;
use crate::model::net::Point;
use crate::test_nets::{
    arcs, assert_refused, marking, messages, pnml_net, read, read_all, read_warned,
};

#[test]
fn pages_and_references_are_flattened() {
    let net = read(&pnml_net(
        "<page id='g'><arc source='r2' target='rt'><inscription><text> 2 </text></inscription></arc>
           <referencePlace id='r2' ref='r1'/><referenceTransition id='rt' ref='t'/>
           <page id='h'><referencePlace id='r1' ref='p'/><transition id='t'/></page></page>
         <place id='p'><name><text>Pool</text></name><graphics><position x='1.5' y='2'/></graphics>
           <initialMarking><graphics/><text>9000000000</text></initialMarking>
           <toolspecific tool='x'><place id='hidden'/></toolspecific></place>",
    ));
    assert_eq!((marking(&net), arcs(&net)), (vec!["p=9000000000".into()], vec!["p*2 -> t".into()]));
    assert_eq!(
        (net.places[0].label.as_deref(), net.places[0].position),
        (Some("Pool"), Some(Point(1.5, 2.0)))
    );
}

#[test]
fn several_nets_get_distinct_names() {
    let net = |id| format!("<net {id}><place id='p'/></net>");
    let text =
        format!("<pnml><net id='void'/>{}{}{}</pnml>", net("id='a'"), net("id='a'"), net(""));
    let (nets, warnings) = read_all(text).unwrap();
    assert_eq!(nets.iter().map(|net| net.name.as_str()).collect::<Vec<_>>(), ["a", "a_2", "model"]);
    assert_eq!(messages(&warnings), ["W0302 empty nets are left out: `void`"]);
}

#[test]
fn bad_nets_are_refused_with_line_and_cause() {
    let arc = |labels| format!("<arc source='p' target='t'>{labels}</arc>");
    let weight = |text| {
        format!("<arc source='p' target='t'><inscription><text>{text}</text></inscription></arc>")
    };
    let place = |labels| format!("<place id='q'>{labels}</place>");
    for (line, code, cause) in [
        (weight("0.5"), "E0303", "the weight of `p -> t` is `0.5`, which is not a whole number"),
        (weight("1,5"), "E0303", "not a whole number"),
        (weight("-1"), "E0303", "negative"),
        (weight("0"), "E0303", "1 or more"),
        (weight("many"), "E0303", "`many`"),
        (weight("9223372036854775808"), "E0303", "above"),
        (
            place("<marking><value>3</value></marking><capacity><value>2</value></capacity>"),
            "E0303",
            "capacity",
        ),
        (place("<toolspecific tool='devsmith' version='2'/>"), "E0007", "version `2`"),
        (
            place("<toolspecific tool='devsmith' version='1'><delay/></toolspecific>"),
            "E0004",
            "does not belong",
        ),
        (arc("<type value='magic'/>"), "E0307", "unknown kind `magic`"),
        ("<arc source='p' target='u'/>".into(), "E0302", "`u`, is not in the net"),
        ("<arc source='p' target='p'/>".into(), "E0302", "two places"),
        ("<arc source='p'/>".into(), "E0302", "no `target`"),
        ("<transition id='p'/>".into(), "E0301", "two nodes have the id `p`"),
        ("<place/>".into(), "E0004", "no `id`"),
        (
            "<referencePlace id='a' ref='b'/><referencePlace id='b' ref='a'/>".into(),
            "E0306",
            "cycle",
        ),
        ("<referencePlace id='a' ref='far'/>".into(), "E0306", "not in this net"),
        ("<referencePlace id='a' ref='t'/>".into(), "E0306", "another kind"),
        (
            "<finalmarkings><marking><place idref='t'/></marking></finalmarkings>".into(),
            "E0302",
            "not a place",
        ),
    ] {
        assert_refused(
            &pnml_net(&format!("<place id='p'/><transition id='t'/>\n{line}")),
            code,
            3,
            cause,
        );
    }
}

#[test]
fn nothing_reads_as_an_empty_net() {
    for text in ["<html><body/></html>", "<pnml/>", "<pnml><net id='n'><page id='g'/></net></pnml>"]
    {
        assert_refused(text, "E0305", 1, "holds no");
    }
}

#[test]
fn a_long_chain_of_references_is_followed() {
    let chain: String =
        (0..20_000).map(|n| format!("<referencePlace id='r{n}' ref='r{}'/>", n + 1)).collect();
    let net = read(&pnml_net(&format!(
        "{chain}<place id='r20000'/><transition id='t'/><arc source='r0' target='t'/>"
    )));
    assert_eq!(arcs(&net), ["r20000*1 -> t"]);
}

#[test]
fn warnings_of_one_cause_are_gathered() {
    let transitions: String =
        (0..500).map(|n| format!("<transition id='t{n}'><odd>1</odd></transition>")).collect();
    let (_, warnings) = read_warned(&pnml_net(&transitions));
    assert_eq!(warnings.len(), 1);
    assert!(
        warnings[0].contains("label `odd` is ignored: `t0`, `t1`")
            && warnings[0].ends_with("and 490 more")
    );
}

#[test]
fn a_damaged_file_is_read_or_refused_without_a_panic() {
    for text in [
        include_str!("../../../../fixtures/nets/relay-symmetric.pnml"),
        include_str!("../../../../fixtures/nets/queue-pipe.xml"),
    ] {
        for at in 0..text.trim_end().len() {
            assert!(read_all(&text[..at]).is_err());
            if let Ok((nets, _)) = read_all([&text[..at], &text[at + 1..]].concat()) {
                assert!(!nets[0].places.is_empty());
            }
        }
    }
}

#[test]
fn pnml_is_recognised_by_its_root() {
    assert!(recognise("<?xml version='1.0'?><!-- x --><x:pnml xmlns:x='u'>"));
    assert!(!recognise("<xmi:XMI><pnml/></xmi:XMI>") && !recognise("pnml"));
}
