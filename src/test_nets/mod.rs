//! What the tests of nets and their formats share.

pub(crate) mod corpus;
pub(crate) mod generate;

use crate::analysis::{Limits, explore};
use crate::check;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::net::{ArcKind, Net};
use crate::read::{decode::decode, lola, pnml, tina};
use crate::transform::unfold::unfold;

/// Decodes, recognises, reads, unfolds and checks a file.
pub(crate) fn read_all(bytes: impl AsRef<[u8]>) -> Result<(Vec<Net>, Vec<Diagnostic>), Error> {
    Report::collect(|report| {
        let source = decode("model.txt", bytes.as_ref(), report)?;
        let nets = if tina::recognise(&source.text) {
            vec![tina::read(&source, report)?]
        } else if lola::recognise(&source.text) {
            vec![lola::read(&source, report)?]
        } else {
            let nets = pnml::read(&source, report)?.into_iter();
            nets.map(|net| unfold(net, report.limit(crate::Limit::Unfolding), report))
                .collect::<Outcome<_>>()?
        };
        nets.iter().try_for_each(|net| check::net::check(net, report))?;
        Ok(nets)
    })
}

/// The main net of a file, and the messages of its warnings.
#[track_caller]
pub(crate) fn read_warned(text: &str) -> (Net, Vec<String>) {
    let (mut nets, warnings) = read_all(text).unwrap();
    (nets.remove(0), messages(&warnings))
}

/// The main net of a file that gives no warning.
#[track_caller]
pub(crate) fn read(text: &str) -> Net {
    let (net, warnings) = read_warned(text);
    assert_eq!(warnings, [""; 0]);
    net
}

pub(crate) fn messages(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(|found| format!("{} {}", found.code(), found.message())).collect()
}

#[track_caller]
pub(crate) fn assert_refused(text: &str, code: &str, line: usize, cause: &str) {
    let error = read_all(text).expect_err(cause);
    let first = &error.diagnostics()[0];
    assert_eq!((first.code(), first.location().unwrap().line), (code, line), "{error}");
    assert!(first.message().contains(cause), "{error}");
}

/// A PNML file of one net, whose body starts on line 2.
pub(crate) fn pnml_net(body: &str) -> String {
    format!("<pnml><net id='n'>\n{body}</net></pnml>")
}

/// Each arc in TINA's notation, with `!` for a reset.
pub(crate) fn arcs(net: &Net) -> Vec<String> {
    let written = net.arcs.iter().map(|arc| {
        let (place, transition, weight) = (&arc.place, &arc.transition, arc.weight);
        match arc.kind {
            ArcKind::Input => format!("{place}*{weight} -> {transition}"),
            ArcKind::Output => format!("{transition} -> {place}*{weight}"),
            ArcKind::Read => format!("{place}?{weight} -> {transition}"),
            ArcKind::Inhibitor => format!("{place}?-{weight} -> {transition}"),
            ArcKind::Reset => format!("{place}! -> {transition}"),
        }
    });
    written.collect()
}

/// Each place as `id=tokens`.
pub(crate) fn marking(net: &Net) -> Vec<String> {
    net.places.iter().map(|place| format!("{}={}", place.id, place.tokens)).collect()
}

/// States, edges and dead markings, if there are at most `states` markings and they fit in 200 MB.
pub(crate) fn figures(net: &Net, states: usize) -> Option<(usize, u64, usize)> {
    let space = explore(net, Limits { states, bytes: 200_000_000 });
    space.stop.is_none().then(|| (space.states(), space.edges, space.dead))
}
