//! Tests of the real binary.

mod cases;
mod conformance;
mod contract;
mod heap;
mod plain;
mod profile;
mod remglk;
mod saves;
mod support;
#[cfg(unix)]
mod terminal;
mod testing;
