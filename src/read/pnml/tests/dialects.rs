use crate::model::Name;
use crate::model::net::Point;
use crate::test_nets::{arcs, figures, marking, pnml_net, read, read_warned};

#[test]
fn every_spelling_of_an_arc_kind() {
    let net = read(&pnml_net(
        "<place id='p'/><transition id='t'/>
         <arc source='p' target='t'><type value='test'/></arc>
         <arc source='p' target='t' type='inhibitor'><inscription><value>3</value></inscription></arc>
         <arc source='p' target='t'><arctype><text>reset</text></arctype></arc>
         <arc source='t' target='p'><type><text>inhibitor</text></type>
           <graphics><position x='1' y='1'/><position x='2' y='2'/></graphics></arc>
         <arc source='t' target='p'><type><text>both</text></type></arc>",
    ));
    assert_eq!(
        arcs(&net),
        ["p?1 -> t", "p?-3 -> t", "p! -> t", "p?-1 -> t", "p*1 -> t", "t -> p*1"]
    );
    assert_eq!(net.arcs[3].bends, [Point(2.0, 2.0), Point(1.0, 1.0)]);
}

#[test]
fn text_overrules_value_with_a_warning() {
    let (net, warnings) = read_warned(&pnml_net(
        "<place id='p'><initialMarking><value>1</value><text>2</text></initialMarking></place>",
    ));
    assert_eq!((net.places[0].tokens, warnings.len()), (2, 1));
}

#[test]
fn pipe_colours_share_one_capacity() {
    let net = read(&pnml_net(
        "<place id='p'><initialMarking><value>Red,1,Blue,0</value></initialMarking>
           <capacity><value>2</value></capacity></place>
         <transition id='t'/>
         <arc source='t' target='p'><inscription><value>Red,0,Blue,1</value></inscription></arc>",
    ));
    assert_eq!(marking(&net), ["p_Red=1", "p_Blue=0", "p_total=1"]);
    assert_eq!(figures(&net, 9), Some((2, 1, 1)));
}

#[test]
fn a_woped_subprocess_replaces_its_transition() {
    let net = read(&pnml_net(
        "<place id='in'><initialMarking><text>1</text></initialMarking></place><place id='out'/><place id='mid'/>
         <transition id='sub'/><arc source='in' target='sub'/><arc source='sub' target='out'/>
         <page id='sub'><net>
           <place id='in'><initialMarking><text>1</text></initialMarking></place><place id='out'/><place id='mid'/>
           <transition id='a'/><transition id='b'/>
           <arc source='in' target='a'/><arc source='a' target='mid'/>
           <arc source='mid' target='b'/><arc source='b' target='out'/>
         </net></page>",
    ));
    assert_eq!(marking(&net), ["in=1", "out=0", "mid=0", "mid_2=0"]);
    assert_eq!(arcs(&net), ["in*1 -> a", "a -> mid_2*1", "mid_2*1 -> b", "b -> out*1"]);
}

#[test]
fn tapaal_components_are_fused() {
    let component = |id, active, arcs| {
        format!(
            "<net id='{id}' active='{active}'><place id='own' initialMarking='1' invariant='&lt; inf'/>
               <place id='pool' name='pool' initialMarking='0'/><transition id='sync' name='sync'/>{arcs}</net>"
        )
    };
    let (net, warnings) = read_warned(&format!(
        "<pnml><shared-place name='pool' initialMarking='4' invariant='&lt;= 3'/><shared-transition name='sync'/>
           <constant name='k' value='2'/>{}{}{}</pnml>",
        component("A", true, "<arc source='pool' target='sync' type='timed' inscription='[1,5]' weight='k'/>"),
        component("B", true, "<transportArc source='own' transition='sync' target='pool' inscription='[0,inf)'/>"),
        component("C", false, ""),
    ));
    assert_eq!(marking(&net), ["A.own=1", "pool=4", "B.own=1"]);
    assert_eq!(arcs(&net), ["pool*2 -> sync", "B.own*1 -> sync", "sync -> pool*1"]);
    let subjects: Vec<_> =
        warnings.iter().map(|warning| warning.rsplit(": ").next().unwrap()).collect();
    assert_eq!(subjects, ["`C`", "`pool`", "`pool -> sync`"]);
}

#[test]
fn prom_modules_final_markings_and_guards() {
    let (net, warnings) = read_warned(
        "<pnml><module><net id='n'><place id='p'/>
           <transition id='t' guard='x &gt; 1'><toolspecific tool='ProM' activity='tau\\n$invisible$'/></transition>
           <transition id='u' guard='true'><toolspecific tool='ProM'/></transition></net>
         <finalmarkings><marking><place idref='p'><text>2</text></place></marking></finalmarkings></module></pnml>",
    );
    assert_eq!(net.final_markings, [[(Name::from("p"), 2)]]);
    assert_eq!(net.transitions.iter().map(|t| t.silent).collect::<Vec<_>>(), [true, false]);
    assert_eq!(warnings, ["W0301 data guards are ignored, which adds behaviour: `t`"]);
}

#[test]
fn renew_lists_its_tokens() {
    let (net, warnings) = read_warned(
        "<pnml><net id='n' type='RefNet'>
           <place id='p'><initialMarking><text>[];[]</text></initialMarking><initialMarking><text>[]</text></initialMarking></place>
           <transition id='t'><uplink><text>:go()</text></uplink><action><text>action f()</text></action></transition>
           <arc source='p' target='t'><type><text>ordinary</text></type><inscription><text>x</text></inscription></arc>
         </net></pnml>",
    );
    assert_eq!((marking(&net), arcs(&net)), (vec!["p=3".into()], vec!["p*1 -> t".into()]));
    assert_eq!(warnings.len(), 3);
    assert_eq!(warnings[1], "W0301 synchronous channels are ignored: `t`");
}
