//! End-to-end tests of the language, the kernel, nets, generated code and the command line.
#![allow(clippy::unwrap_used)]

#[path = "../common/mod.rs"]
mod common;

mod abstract_simulator;
#[cfg(feature = "cli")]
mod batch;
mod build_script;
mod cells;
#[cfg(feature = "cli")]
mod cli;
mod damaged;
mod distributions;
mod documents;
mod generated;
mod greatspn;
mod kernel;
mod language;
mod layers;
#[cfg(all(feature = "cli", target_os = "linux"))]
mod limits;
mod loading;
mod mapping;
mod markov_chain;
mod net_mutants;
mod net_policies;
mod parallel;
mod policies;
mod published;
mod round_trips;
#[cfg(feature = "cli")]
mod templates;
mod time;
mod token_game;
mod traces;
mod verify;
mod xdevs_oracle;
