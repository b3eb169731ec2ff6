//! The Glulx machine, on stories that the tests assemble.

mod assembler;
mod engines;
mod faults;
mod generator;
#[path = "../../../jit/tests/boundary/listings.rs"]
mod listings;
mod output;
mod properties;
mod snapshots;
mod states;
mod support;
mod waits;
