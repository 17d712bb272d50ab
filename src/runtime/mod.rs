//! The simulation kernel, and all else that a running model needs.
//!
//! `devsmith simulate` runs this source and generated code carries a copy of it. So it uses `std`
//! alone, names its siblings through `super`, and compiles in the 2021 edition as well as 2024.

pub mod agenda;
pub mod atomic;
pub mod builder;
pub mod cluster;
pub mod command_line;
pub mod crew;
pub mod csv;
pub mod data;
pub mod delay;
pub mod error;
pub mod events;
pub mod flatten;
pub mod json;
pub mod kernel;
pub mod mail;
pub mod net;
pub mod oopn;
pub mod ops;
pub mod phases;
pub mod pool;
pub mod random;
pub mod ranks;
pub mod realtime;
pub mod replicate;
pub mod rules;
pub mod run;
pub mod schedule;
pub mod simulation;
pub mod statistics;
pub mod structure;
pub mod sync;
pub mod table;
pub mod trace;
pub mod trace_cdpp;
pub mod trace_net;
pub mod trace_vcd;
pub mod value;
pub mod wire;
