//! The Glulx machine.

pub mod decode;
