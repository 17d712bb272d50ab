//! What the runtime needs of the processes that share a run. A generated package gets it from MPI.

use super::wire;
use crate::runtime::error::{Error, ErrorKind};
use crate::runtime::values::data::Data;

/// The processes of a job. Each of them makes the same calls in the same order.
pub trait Ranks: Send {
    /// This process's number, from 0.
    fn rank(&self) -> u32;

    /// The number of processes.
    fn size(&self) -> u32;

    /// Gives every process the bytes of each, by rank.
    fn all_gather(&mut self, bytes: &[u8]) -> Vec<Vec<u8>>;

    /// The rank that is to run each of so many `atomics`, given the routes between them.
    fn partition(&self, atomics: u32, routes: &[(u32, u32)]) -> Vec<u32>;
}

/// The error of processes that do not understand each other.
pub(super) fn garbled<T>(_: T) -> Error {
    Error::new(
        ErrorKind::Io,
        "a message between ranks cannot be read; all must run the same program",
    )
}

/// The cells of each process, by rank. If any of them has failed, all get the error of the first.
pub(crate) fn agree(
    ranks: &mut dyn Ranks,
    own: Result<Vec<Data>, Error>,
) -> Result<Vec<Vec<Data>>, Error> {
    // Cells travel as a list, and a failure as text.
    let (told, failure) = match own {
        Ok(cells) => (Data::List(cells), None),
        Err(error) => (Data::Text(error.to_string()), Some(error)),
    };
    let mut bytes = Vec::new();
    wire::write(&told, &mut bytes);

    let heard = |bytes: Vec<u8>| match wire::read(&mut bytes.as_slice()) {
        Some(Data::List(cells)) => Ok(cells),
        Some(Data::Text(message)) => {
            Err(failure.clone().unwrap_or_else(|| Error::new(ErrorKind::Fault, message)))
        }
        other => Err(garbled(other)),
    };
    ranks.all_gather(&bytes).into_iter().map(heard).collect()
}
