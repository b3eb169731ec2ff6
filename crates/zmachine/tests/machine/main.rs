//! The Z-machine, tested with stories that the tests assemble.

mod assembler;
mod core;
mod corrections;
mod engines;
mod generator;
mod input;
#[path = "../../../jit/tests/boundary/listings.rs"]
mod listings;
mod objects;
mod records;
mod saves;
mod screen;
mod snapshots;
mod sound;
mod streams;
mod support;
mod text;
mod version6;
