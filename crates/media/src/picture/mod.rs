//! Pictures: decoding them, drawing graphics windows, and sending pixels to a terminal.

mod bitmap;
mod canvas;
mod decode;
mod gallery;
mod sixel;
mod terminal;

pub use throck_glk::Rect;

pub use self::bitmap::{Bitmap, Pixel};
pub use self::canvas::Canvas;
pub use self::gallery::Gallery;
pub use self::terminal::Protocol;

/// The most pixels in a picture. A larger one is skipped.
pub const MAX_PIXELS: usize = 32 << 20;
