//! The Glulx machine, version 3.1.3.
//!
//! A [`Story`] is loaded once and shared. Each [`Machine`] is one game of it, and does all its I/O
//! through the [`Glk`](throck_glk::Glk) that it is run with.

mod accel;
mod compile;
pub mod decode;
mod experiment;
mod fault;
mod float;
mod interpret;
mod machine;
mod meaning;
mod random;
mod runtime;
mod save;
mod search;
mod stack;
mod stand_ins;
mod story;
mod strings;

#[doc(hidden)]
pub use experiment::{Moment, Strings};
pub use fault::{Fault, FaultKind};
pub use machine::{Machine, Options};
pub use save::RestoreError;
pub use story::{LoadError, MAX_STACK, Story};
