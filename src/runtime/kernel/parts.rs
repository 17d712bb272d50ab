//! Large coupled models, which generated code builds from a table.

use super::builder::{Builder, Endpoint, Instance, Site};
use super::table::{cell, damaged, for_each_row};
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;

/// Adds the parts and couplings of the coupled model `this`.
///
/// Rows: `["part", name, model type, arguments...]`, `["select", part]`, and for a coupling `""`
/// and then the part, port and index of each end. Parts count from 1, and 0 is the model itself.
/// The argument `[null, n]` stands for `parameters[n]`.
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
                let name: String = cell(cells, 0)?;
                let model_type = cell::<i64>(cells, 1)? as u32;
                let arguments: Vec<_> =
                    cells[2..].iter().map(|cell| argument(cell, parameters).clone()).collect();
                instances.push(build(builder, this.part(&name), model_type, &arguments)?);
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
