//! Glk as a trait, and a pure implementation with GlkOte-shaped updates.
//!
//! The machines do all their input and output through [`Glk`]. Glulx reaches it through a [`Dispatcher`].
//! [`Display`] is the implementation: it takes the input and gives the updates of [`protocol`].
//! Files and the clock come from a [`Host`]; pictures, sounds and data chunks from [`Resources`].

mod api;
pub mod calendar;
mod constants;
mod dispatch;
mod display;
mod host;
pub mod limits;
pub mod protocol;
mod resources;
mod types;
pub mod unicode;

pub use api::Glk;
pub use constants::*;
pub use dispatch::{DispatchError, Dispatcher, Guest, Outcome};
pub use display::{Display, InputError, Scene, SnapshotError};
pub use host::{DiskHost, FileName, Host, MemoryHost};
pub use resources::{DataResource, ImageFormat, ImageResource, NoResources, Resources};
pub use types::*;
