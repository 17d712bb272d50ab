//! The data of generated code. What grows with a model's size is a table in a string literal, one
//! JSON list a row, so that a model of 100,000 parts compiles as fast as one of ten.

use super::builder::{Builder, Endpoint, Instance, Site};
use super::structure::{ModelType, PortSpec};
use crate::runtime::error::Fault;
use crate::runtime::nets::view::{Effect, NetView, PlaceView, TransitionView};
use crate::runtime::values::data::Data;
use crate::runtime::values::json;
use crate::runtime::values::value::Value;

/// Calls `each` with the first word of every row and the rest of it.
fn for_each_row(
    table: &str,
    mut each: impl FnMut(&str, &[Data]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    table.lines().filter(|line| !line.trim().is_empty()).try_for_each(|line| {
        let Some(Data::List(row)) = json::parse(line) else { return Err(damaged()) };
        let [Data::Text(word), cells @ ..] = row.as_slice() else { return Err(damaged()) };
        each(word, cells)
    })
}

fn damaged() -> Fault {
    Fault::new("a table in the generated code is damaged; generate the code again")
}

/// Reads a cell.
pub fn cell<T: Value>(cells: &[Data], at: usize) -> Result<T, Fault> {
    cells.get(at).and_then(|data| T::from_data(data).ok()).ok_or_else(damaged)
}

fn list(cells: &[Data], at: usize) -> Result<&[Data], Fault> {
    if let Some(Data::List(items)) = cells.get(at) { Ok(items) } else { Err(damaged()) }
}

/// The model types. Rows: `["model", name]`, then for each of its ports
/// `["in" or "out", name, type name, type id, is array]`.
pub fn kinds(table: &str) -> Result<Vec<ModelType>, Fault> {
    let mut kinds = Vec::new();
    for_each_row(table, |word, cells| {
        let name = cell(cells, 0)?;
        if word == "model" {
            kinds.push(ModelType { name, ports: Vec::new() });
            return Ok(());
        }
        kinds.last_mut().ok_or_else(damaged)?.ports.push(PortSpec {
            name,
            is_input: word == "in",
            type_name: cell(cells, 1)?,
            type_id: cell::<i64>(cells, 2)? as usize,
            is_array: cell(cells, 3)?,
        });
        Ok(())
    })?;
    Ok(kinds)
}

/// The net behind a mapped model. Rows: `["place", id, label, tokens]` and
/// `["transition", id, label, [place, reset, change]...]`.
pub fn net(table: &str) -> Result<NetView, Fault> {
    let mut net = NetView::default();
    for_each_row(table, |word, cells| {
        let (id, label) = (cell(cells, 0)?, cell(cells, 1)?);
        if word == "place" {
            net.places.push(PlaceView { id, label, tokens: cell(cells, 2)? });
            return Ok(());
        }
        let effect = |at: usize| -> Result<Effect, Fault> {
            let cells = list(cells, at)?;
            let place = cell::<i64>(cells, 0)? as usize;
            Ok(Effect { place, reset: cell(cells, 1)?, change: cell(cells, 2)? })
        };
        let effects = (2..cells.len()).map(effect).collect::<Result<_, _>>()?;
        net.transitions.push(TransitionView { id, label, effects });
        Ok(())
    })?;
    Ok(net)
}

/// Adds the parts and couplings of the coupled model `this`.
///
/// Rows: `["part", name, kind, arguments...]`, `["select", part]`, and for a coupling `""` and then
/// the part, port and index of each end. Parts count from 1, and 0 is the model itself. The argument
/// `[null, n]` stands for `parameters[n]`.
pub fn fill<A>(
    builder: &mut Builder<A>,
    this: Instance,
    table: &str,
    parameters: &[Data],
    mut build: impl FnMut(&mut Builder<A>, Site<'_>, u32, &[Data]) -> Result<Instance, Fault>,
) -> Result<(), Fault> {
    let mut instances = vec![this];
    for_each_row(table, |word, cells| {
        let instance = |at: usize| -> Result<Instance, Fault> {
            instances.get(cell::<i64>(cells, at)? as usize).copied().ok_or_else(damaged)
        };
        let end = |at: usize| -> Result<Endpoint, Fault> {
            instance(at)?.port_at(cell::<i64>(cells, at + 1)? as u32, cell(cells, at + 2)?)
        };
        match word {
            "part" => {
                let (name, kind): (String, i64) = (cell(cells, 0)?, cell(cells, 1)?);
                let arguments: Vec<Data> =
                    cells[2..].iter().map(|cell| argument(cell, parameters).clone()).collect();
                instances.push(build(builder, this.part(&name), kind as u32, &arguments)?);
            }
            "select" => builder.select(&[instance(0)?]),
            _ => builder.connect(end(0)?, end(3)?)?,
        }
        Ok(())
    })
}

fn argument<'a>(cell: &'a Data, parameters: &'a [Data]) -> &'a Data {
    let Data::List(items) = cell else { return cell };
    match items.as_slice() {
        [Data::Unit, Data::Int(at)] => parameters.get(*at as usize).unwrap_or(cell),
        _ => cell,
    }
}
