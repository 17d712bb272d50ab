//! Threads, replications and processes. None of them changes a result.

pub mod cluster;
pub mod pool;
pub mod ranks;
pub mod replicate;
pub mod statistics;
pub mod sync;
pub mod wire;
pub mod workers;
