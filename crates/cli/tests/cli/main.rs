//! Tests of the real binary.

mod cases;
mod conformance;
mod contract;
mod heap;
mod media;
mod plain;
mod profile;
mod remglk;
#[path = "../../../media/tests/media/resources.rs"]
mod resources;
mod saves;
mod support;
#[cfg(unix)]
mod terminal;
mod testing;
