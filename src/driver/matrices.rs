//! Nets given by their matrices.

use std::path::Path;

use super::{Model, Options};
use crate::diagnostic::codes::net::BAD_COUNT;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};
use crate::model::{Document, Name};

impl Model {
    /// The net with the matrices PRE and POST and the initial marking M0.
    ///
    /// Each matrix has a row for each place, and in it a weight for each transition. The places
    /// are named `P1`, `P2` and so on, and the transitions `T1`, `T2`.
    ///
    /// ```
    /// // T1 takes two tokens from P1 and puts one in P2.
    /// let net = devsmith::Model::from_matrices("Pairing", &[[2], [0]], &[[0], [1]], &[5, 0])?;
    /// assert_eq!(net.state_space(1000)?.states, 3);
    /// # Ok::<(), devsmith::Error>(())
    /// ```
    pub fn from_matrices<Row: AsRef<[u64]>>(
        name: &str,
        pre: &[Row],
        post: &[Row],
        marking: &[u64],
    ) -> Result<Self, Error> {
        Self::checked(Path::new(name), &Options::new(), |report| {
            let width = pre.first().map_or(0, |row| row.as_ref().len());
            let mut net = nodes(name, marking, width, report)?;

            for (title, matrix, kind) in
                [("PRE", pre, ArcKind::Input), ("POST", post, ArcKind::Output)]
            {
                let rows: Vec<_> = matrix.iter().map(AsRef::as_ref).collect();
                add_arcs(&mut net, title, &rows, kind, report)?;
            }
            Ok(Document::of_nets(vec![net]))
        })
    }
}

/// A net with no arcs yet.
fn nodes(name: &str, marking: &[u64], transitions: usize, report: &mut Report) -> Outcome<Net> {
    let id = |letter: char, at: usize| Name::from(format!("{letter}{}", at + 1).as_str());
    let mut net = Net { name: name.into(), ..Net::default() };

    for (at, &tokens) in marking.iter().enumerate() {
        let tokens = count(tokens, report)?;
        net.places.push(Place { id: id('P', at), tokens, ..Place::default() });
    }
    for at in 0..transitions {
        net.transitions.push(Transition { id: id('T', at), ..Transition::default() });
    }
    Ok(net)
}

fn add_arcs(
    net: &mut Net,
    title: &str,
    matrix: &[&[u64]],
    kind: ArcKind,
    report: &mut Report,
) -> Outcome<()> {
    let (height, width) = (net.places.len(), net.transitions.len());
    if matrix.len() != height || matrix.iter().any(|row| row.len() != width) {
        let message =
            format!("{title} needs {height} rows, one for each place, of {width} weights");
        return Err(report.error(Diagnostic::new(BAD_COUNT, message)));
    }

    for (place, row) in net.places.iter().zip(matrix) {
        for (transition, &weight) in net.transitions.iter().zip(*row).filter(|(_, it)| **it > 0) {
            net.arcs.push(Arc {
                formula: None,
                place: place.id.clone(),
                transition: transition.id.clone(),
                kind,
                weight: count(weight, report)?,
                bends: Vec::new(),
            });
        }
    }
    Ok(())
}

fn count(value: u64, report: &mut Report) -> Outcome<Count> {
    Count::try_from(value).map_err(|_| {
        let message = format!("{value} is above the largest count, {}", Count::MAX);
        report.error(Diagnostic::new(BAD_COUNT, message))
    })
}
