//! IFF, Blorb, Quetzal and iFiction, and recognising a story by its content.

#[cfg(feature = "zip")]
mod archive;
pub mod blorb;
mod bounded;
pub mod iff;
pub mod ifiction;
pub mod infocom;
mod kind;
mod pairing;
pub mod quetzal;
mod source;
mod story_file;
pub mod text;
mod web;

pub use bounded::read_bounded;
/// A slice of shared bytes, cheap to clone.
pub use bytes::Bytes;
pub use kind::{Foreign, Format};
pub use pairing::ResourceProblem;
pub use story_file::{MAX_STORY_BYTES, OpenError, StoryFile};
