//! The data of generated code. What grows with a model's size is a table in a string literal, one
//! JSON list a row, so that a model of 100,000 parts compiles as fast as one of ten.

use super::structure::{ModelType, PortSpec};
use crate::runtime::error::Fault;
use crate::runtime::values::data::Data;
use crate::runtime::values::json;
use crate::runtime::values::value::Value;

/// Calls `each` with the first word of every row and the rest of it.
pub(crate) fn for_each_row(
    table: &str,
    mut each: impl FnMut(&str, &[Data]) -> Result<(), Fault>,
) -> Result<(), Fault> {
    for line in table.lines().filter(|line| !line.trim().is_empty()) {
        let Some(Data::List(row)) = json::parse(line) else { return Err(damaged()) };
        let [Data::Text(word), cells @ ..] = row.as_slice() else { return Err(damaged()) };
        each(word, cells)?;
    }
    Ok(())
}

pub(crate) fn damaged() -> Fault {
    Fault::new("a table in the generated code is damaged; generate the code again")
}

/// Reads a cell.
pub fn cell<T: Value>(cells: &[Data], at: usize) -> Result<T, Fault> {
    cells.get(at).and_then(|data| T::from_data(data).ok()).ok_or_else(damaged)
}

/// The model types. Rows: `["model", name]`, then for each of its ports
/// `["in" or "out", name, type name, type id, is array]`.
pub fn model_types(table: &str) -> Result<Vec<ModelType>, Fault> {
    let mut model_types = Vec::new();
    for_each_row(table, |word, cells| {
        let name = cell(cells, 0)?;
        if word == "model" {
            model_types.push(ModelType { name, ports: Vec::new() });
            return Ok(());
        }

        model_types.last_mut().ok_or_else(damaged)?.ports.push(PortSpec {
            name,
            is_input: word == "in",
            type_name: cell(cells, 1)?,
            type_id: cell::<i64>(cells, 2)? as usize,
            is_array: cell(cells, 3)?,
        });
        Ok(())
    })?;
    Ok(model_types)
}
