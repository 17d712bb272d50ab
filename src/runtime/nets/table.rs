//! The table in which generated code keeps its net.

use super::view::{Effect, NetView, PlaceView, TransitionView};
use crate::runtime::error::Fault;
use crate::runtime::kernel::Kernel;
use crate::runtime::kernel::atomic::Atomic;
use crate::runtime::kernel::table::{cell, damaged, for_each_row};
use crate::runtime::values::data::Data;

/// The net behind a mapped model. Rows: `["place", id, label, tokens]` and
/// `["transition", id, label, [place, reset, change]...]`.
pub fn load(table: &str) -> Result<NetView, Fault> {
    let mut net = NetView::default();
    for_each_row(table, |word, cells| {
        let id = cell(cells, 0)?;
        let label = cell(cells, 1)?;
        if word == "place" {
            net.places.push(PlaceView { id, label, tokens: cell(cells, 2)? });
        } else {
            let effects = cells[2..].iter().map(effect).collect::<Result<_, _>>()?;
            net.transitions.push(TransitionView { id, label, effects });
        }
        Ok(())
    })?;
    Ok(net)
}

/// As [`load`], for a net whose parameters may decide its initial marking. That is read from the
/// places, which are the first atomics of a `kernel` that has made no step.
pub fn load_marked<A: Atomic>(table: &str, kernel: &Kernel<A>) -> Result<NetView, Fault> {
    let mut net = load(table)?;
    for (atomic, place) in (0..).zip(&mut net.places) {
        let Data::Record(state) = kernel.state(atomic) else { return Err(damaged()) };
        let Some((_, Data::Int(tokens))) = state.iter().find(|(name, _)| name == "count") else {
            return Err(damaged());
        };
        place.tokens = *tokens;
    }
    Ok(net)
}

fn effect(data: &Data) -> Result<Effect, Fault> {
    let Data::List(cells) = data else { return Err(damaged()) };
    let place = cell::<i64>(cells, 0)? as usize;
    Ok(Effect { place, reset: cell(cells, 1)?, change: cell(cells, 2)? })
}
