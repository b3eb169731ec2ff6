//! A Z-machine and Glulx interpreter to embed.
//!
//! Load a [`Story`] once, and start any number of [`Session`]s on it. A session never blocks and has no screen: it
//! runs until it needs something. The common case is to send a line and get the text back:
//!
//! ```
//! use throck::{Options, Session, Story};
//!
//! let story = Story::open("../../story-tests/lamp.ulx")?;
//! let mut game = Session::new(&story, Options::default())?;
//! assert!(game.advance()?.text.contains("The Last Lamp"));
//!
//! let turn = game.command("go south")?;
//! assert!(turn.text.contains("Fog lies on the water"));
//! assert!(turn.status.starts_with("Jetty"));
//! # Ok::<(), throck::Error>(())
//! ```
//!
//! A front end with windows, styles and links calls [`Session::run`], shows the [`Session::update`] and answers with
//! [`Session::send`]; the types that it sees are in [`protocol`].

#[doc(hidden)]
pub mod bridge;
mod compiler;
pub mod completion;
mod cross_check;
pub mod debug;
mod error;
pub mod heap;
mod info;
mod machine;
mod options;
pub mod past;
pub mod plain;
pub mod profile;
pub mod remglk;
mod resources;
mod script;
mod session;
mod snapshot;
mod story;
mod timeline;
pub mod world;

pub use cross_check::Mismatch;
pub use error::{Error, Fault, FaultKind, LoadError, RestoreError};
pub use info::Info;
pub use options::{Engine, Options};
pub use session::{Observer, Session, State, Turn};
pub use story::Story;
pub use throck_formats::{Format, OpenError, ResourceProblem, blorb};
pub use throck_glk::{
    DiskHost, FileName, Host, ImageFormat, InputError, MemoryHost, Stop, Time, WindowId, keycode, protocol, stylehint,
};
pub use timeline::Timeline;

/// Compiles the manual's example.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;
