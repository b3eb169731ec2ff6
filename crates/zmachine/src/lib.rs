//! The Z-machine of Standard 1.1, versions 1 to 8.
//!
//! A [`Story`] is parsed once and shared. A [`Machine`] plays it, with all input and output going through a
//! [`Glk`](throck_glk::Glk). Comments cite the Z-Machine Standards Document by section.

mod compile;
mod corrections;
pub mod decode;
mod experiment;
mod fault;
mod header;
mod input;
mod interpreter;
mod machine;
mod objects;
mod options;
mod output;
mod random;
mod runtime;
mod saves;
mod screen;
mod services;
mod sound;
mod stack;
mod story;
mod tables;
mod text;
mod watch;

#[doc(hidden)]
pub use experiment::{Moment, Strings};
pub use fault::{Fault, FaultKind};
pub use machine::Machine;
pub use options::Options;
pub use saves::{RestoreError, SnapshotError};
pub use story::{LoadError, Story};
