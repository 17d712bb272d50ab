//! What the pool is built from. The model checker puts its own in place of this module.

pub(crate) use std::sync::{Arc, Condvar, Mutex, MutexGuard};
pub(crate) use std::thread::{JoinHandle, spawn};
