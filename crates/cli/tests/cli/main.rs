//! Tests of the real binary.

mod cases;
mod conformance;
mod contract;
mod plain;
mod saves;
mod support;
