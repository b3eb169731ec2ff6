//! Glk as a trait, and a pure implementation with GlkOte-shaped updates.
//!
//! The machines do all their input and output through [`Glk`]. Glulx reaches it through a [`Dispatcher`].
//! Files and the clock come from a [`Host`]; pictures, sounds and data chunks from [`Resources`].

mod api;
mod constants;
mod dispatch;
mod host;
mod resources;
mod types;

pub use api::Glk;
pub use constants::*;
pub use dispatch::{DispatchError, Dispatcher, Guest, Outcome};
pub use host::{DiskHost, FileName, Host, MAX_FILE_BYTES, MemoryHost};
pub use resources::{DataResource, ImageFormat, ImageResource, NoResources, Resources};
pub use types::*;
