//! The Glulx machine.
