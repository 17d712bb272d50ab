//! Nets given by their matrices.

use std::path::Path;

use super::{Model, Options};
use crate::diagnostic::codes::net::BAD_COUNT;
use crate::diagnostic::{Diagnostic, Error, Outcome, Report};
use crate::model::Document;
use crate::model::net::{Arc, ArcKind, Count, Net, Place, Transition};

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
            let place = |at: usize| format!("P{}", at + 1).as_str().into();
            let transition = |at: usize| format!("T{}", at + 1).as_str().into();
            let mut net = Net { name: name.into(), ..Net::default() };
            net.transitions = (0..width)
                .map(|at| Transition { id: transition(at), ..Transition::default() })
                .collect();
            for (at, &tokens) in marking.iter().enumerate() {
                net.places.push(Place {
                    id: place(at),
                    tokens: count(tokens, report)?,
                    ..Place::default()
                });
            }
            for (title, matrix, kind) in
                [("PRE", pre, ArcKind::Input), ("POST", post, ArcKind::Output)]
            {
                if matrix.len() != marking.len()
                    || matrix.iter().any(|row| row.as_ref().len() != width)
                {
                    let message = format!(
                        "{title} needs {} rows, one for each place, of {width} weights",
                        marking.len()
                    );
                    return Err(report.error(Diagnostic::new(BAD_COUNT, message)));
                }
                for (row, weights) in matrix.iter().enumerate() {
                    for (column, &weight) in
                        weights.as_ref().iter().enumerate().filter(|(_, weight)| **weight > 0)
                    {
                        let weight = count(weight, report)?;
                        net.arcs.push(Arc {
                            place: place(row),
                            transition: transition(column),
                            kind,
                            weight,
                            bends: Vec::new(),
                        });
                    }
                }
            }
            Ok(Document::of_nets(vec![net]))
        })
    }
}

fn count(value: u64, report: &mut Report) -> Outcome<Count> {
    let too_large = |_| {
        report.error(Diagnostic::new(
            BAD_COUNT,
            format!("{value} is above the largest count, {}", Count::MAX),
        ))
    };
    Count::try_from(value).map_err(too_large)
}
