//! The simulation kernel, and all else that a running model needs.
//!
//! `devsmith simulate` runs this source, and generated code carries a copy of the files that its
//! model needs. So it uses `std` alone, and compiles in the 2021 edition as well as 2024.

pub mod command_line;
pub mod error;
pub mod kernel;
pub mod nets;
pub mod oopn;
pub mod parallel;
pub mod run;
pub mod traces;
pub mod values;
