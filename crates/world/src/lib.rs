//! A story's objects, dictionary and grammar, read from its memory, and the map of its rooms.
//!
//! Nothing here runs a story or does any I/O. What needs an experiment on a game is in `throck::world`.

mod bytes;
mod commands;
mod dictionary;
mod grammar;
mod identifiers;
pub mod map;
mod mask;
mod objects;
pub mod prose;
mod source;
mod tables;
mod variables;

pub use commands::{Noun, Template};
pub use dictionary::{Dictionary, Word};
pub use grammar::{Pattern, Token, Verb};
pub use identifiers::{Identifiers, Names};
pub use mask::{Difference, Field, Mask};
pub use objects::{Id, Objects, Slot, Store};
pub use source::Source;
pub use tables::{Family, Tables};
