//! What the pool is built from. The model checker puts its own in place of this module.

pub(super) use std::sync::{Arc, Condvar, Mutex, MutexGuard};
pub(super) use std::thread::{JoinHandle, spawn};
