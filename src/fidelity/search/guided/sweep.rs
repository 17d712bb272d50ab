//! Each input tried in one state, with values and times that are solved for and not guessed.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{End, Guided, Move};
use crate::fidelity::search::coverage::{Novelty, gap};
use crate::fidelity::search::dictionary::{NUDGE, all_values, numbers_in};
use crate::program::watch::Observation;
use crate::runtime::values::data::Data;

/// The most inputs that one sweep tries.
const SWEEP: usize = 120;

/// The numeric comparisons of one instant, by site, each as its left operand less its right.
type Gaps = IndexMap<usize, f64>;

impl Guided<'_, '_> {
    /// Each input at a landmark, and then what the comparisons that it meets suggest.
    pub(super) fn sweep(&mut self, landmark: usize) -> Result<(), End> {
        self.go_to(landmark)?;
        let delay = self.quiet_delay();

        let mut pending = Vec::new();
        let first = self.dice.below(self.open_inputs.len());
        for &input in
            self.open_inputs.iter().cycle().skip(first).take(self.open_inputs.len().min(24))
        {
            let program = &self.system.machines[0].program;
            let stimuli = match all_values(program, self.system.input_type(input, 0), 16) {
                Some(values) => values.into_iter().map(|value| (input, value)).collect(),
                None => vec![self.sample(input), self.sample(input)],
            };
            pending.extend(stimuli.into_iter().map(|it| (Move { delay, bag: vec![it] }, true)));
        }

        // A solution is taken further only if it leads somewhere new, as the next test of an `&&`.
        let mut solved = HashSet::new();
        for _ in 0..SWEEP {
            let Some((next, is_original)) = pending.pop() else { break };
            let (gaps, novelty) = self.probe(landmark, &next)?;
            if is_original || novelty >= Novelty::Progress {
                let solutions = self.solve(landmark, &next, &gaps, &mut solved)?;
                pending.extend(solutions.into_iter().map(|solution| (solution, false)));
            }
        }
        Ok(())
    }

    /// Makes a move from a landmark, and gives the comparisons that it and its sequel met.
    fn probe(&mut self, landmark: usize, next: &Move) -> Result<(Gaps, Novelty), End> {
        self.go_to(landmark)?;
        let mut gaps = Gaps::new();
        let mut novelty = Novelty::Nothing;

        // The input may be stored, and be looked at only after a delay or two.
        for round in 0..3 {
            let instants_before = self.system.instants;
            let made = match round {
                0 => self.make(next),
                _ => self.instant(self.system.deadline(), &[]),
            };
            if self.system.instants > instants_before {
                self.collect_gaps(&mut gaps);
            }
            match made {
                Ok(found) => novelty = novelty.max(found),
                Err(End::Here) => break,
                Err(found) => return Err(found),
            }
        }
        Ok((gaps, novelty))
    }

    fn collect_gaps(&self, gaps: &mut Gaps) {
        for (_, observation) in self.system.machines.iter().flat_map(|it| &it.seen.entries) {
            if let Observation::Comparison { site, left, right } = observation
                && let Some(gap) = gap(left, right)
            {
                gaps.entry(*site).or_insert(gap);
            }
        }
    }

    /// Variants of a move that bring one of its comparisons to equality, or just to either side.
    ///
    /// Each number of the move is changed a little, to see which comparisons follow it. From that
    /// slope comes the root, exactly so where the comparison is linear in the number.
    fn solve(
        &mut self,
        landmark: usize,
        base: &Move,
        gaps: &Gaps,
        solved: &mut HashSet<(usize, usize, usize)>,
    ) -> Result<Vec<Move>, End> {
        let mut solutions = Vec::new();
        if gaps.is_empty() {
            return Ok(solutions);
        }

        // Dimension 0 is the delay, and the others are the numbers in the value.
        let dimensions = 1 + numbers_in(&mut base.bag[0].1.clone()).len().min(6);
        for dimension in 0..dimensions {
            let Some((shifted, step)) = shift(base, dimension, None) else { continue };
            let (shifted_gaps, _) = self.probe(landmark, &shifted)?;

            for (site, gap) in gaps {
                let slope = shifted_gaps.get(site).map_or(0.0, |shifted| (shifted - gap) / step);
                if slope.abs() > 1e-9 && solved.insert((base.bag[0].0, dimension, *site)) {
                    let root = -gap / slope;
                    for offset in [root - step, root + step, root] {
                        solutions.extend(shift(base, dimension, Some(offset)).map(|(it, _)| it));
                    }
                }
            }
        }
        Ok(solutions)
    }
}

/// A move with one of its numbers moved by `offset`, or else by its least step, which is given too.
fn shift(base: &Move, dimension: usize, offset: Option<f64>) -> Option<(Move, f64)> {
    // The slope has rounding errors, and constants in models are short decimals.
    let moved = |real: f64| {
        let sum = real + offset.unwrap_or(NUDGE);
        Some((sum * 1e7).round() / 1e7).filter(|it| it.is_finite())
    };

    let mut shifted = base.clone();
    if dimension == 0 {
        shifted.delay = moved(base.delay).filter(|&delay| delay >= 0.0)?;
        return Some((shifted, NUDGE));
    }

    let step = match numbers_in(&mut shifted.bag[0].1).swap_remove(dimension - 1) {
        Data::Int(number) => {
            *number = number.checked_add(offset.unwrap_or(1.0).round() as i64)?;
            1.0
        }
        Data::Real(number) => {
            *number = moved(*number)?;
            NUDGE
        }
        _ => return None,
    };
    Some((shifted, step))
}
