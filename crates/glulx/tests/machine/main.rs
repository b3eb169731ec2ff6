//! The Glulx machine, on stories that the tests assemble.

mod assembler;
mod engines;
mod faults;
mod generator;
mod output;
mod properties;
mod states;
mod support;
mod waits;
