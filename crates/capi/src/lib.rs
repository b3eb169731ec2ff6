//! throck as a C library. `include/throck.h` is generated from this crate, and `docs/c.md` is its manual.
//!
//! # Safety
//! Every function takes the same promise from its caller: each pointer is null or valid for its type and length, each
//! string ends in a zero, and each story, session and buffer came from this library and has not been freed.
#![allow(unsafe_code, reason = "this crate is the border with C")]
#![allow(clippy::missing_safety_doc, reason = "one rule, above, holds for every function")]

mod arguments;
mod error;
mod host;
mod options;
mod play;
mod session;
mod story;
mod world;

pub use arguments::{Buffer, throck_buffer_free};
pub use error::{Result, throck_last_error};
pub use options::Options;
pub use play::*;
pub use session::*;
pub use story::*;
pub use world::*;

/// The library's version, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn throck_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
