//! What the tests of nets and their formats share.

pub(crate) mod corpus;
pub(crate) mod extended;
pub(crate) mod generate;

use crate::analysis::{Limits, explore};
use crate::check;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::net::Net;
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
            let nets = pnml::read(&source, None, report)?.into_iter();
            nets.map(|net| unfold(net, report.limit(crate::Limit::Unfolding), report))
                .collect::<Outcome<_>>()?
        };
        nets.iter().try_for_each(|net| check::net::check(net, report))?;
        Ok(nets)
    })
}

/// The main net of a file that gives no warning.
#[track_caller]
pub(crate) fn read(text: &str) -> Net {
    let (mut nets, warnings) = read_all(text).unwrap();
    assert!(warnings.is_empty(), "{warnings:?}");
    nets.remove(0)
}

/// States, edges and dead markings, if there are at most `states` markings and they fit in 200 MB.
pub(crate) fn figures(net: &Net, states: usize) -> Option<(usize, u64, usize)> {
    let space = explore(net, Limits { states, bytes: 200_000_000 });
    space.stop.is_none().then(|| (space.states(), space.edges, space.dead))
}
