//! The pixels of a graphics window (Glk 7.2).

use throck_glk::Rect;
use throck_glk::protocol::Color;

use super::{Bitmap, Pixel};

/// The most pixels that a canvas has each way. A window shows nothing of what is drawn beyond them.
const MAX_SIDE: u32 = 4096;
pub(super) const WHITE: Pixel = [255; 4];

/// What a graphics window shows.
#[derive(Clone, Debug)]
pub struct Canvas {
    pub(super) bitmap: Bitmap,
    background: Pixel,
    pub(super) revision: u64,
}

fn opaque(color: Color) -> Pixel {
    let [_, red, green, blue] = color.0.to_be_bytes();
    [red, green, blue, 255]
}

fn whole(bitmap: &Bitmap) -> Rect {
    Rect { x: 0, y: 0, width: bitmap.width as u32, height: bitmap.height as u32 }
}

impl Canvas {
    pub(super) fn new(background: Pixel) -> Canvas {
        Canvas { bitmap: Bitmap::default(), background, revision: 0 }
    }

    /// Its pixels, all of them opaque.
    pub fn bitmap(&self) -> &Bitmap {
        &self.bitmap
    }

    /// A number that is different whenever its pixels may be.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// Keeps what still fits, and fills the rest with the background (Glk 3.5.5). Says whether the size is new.
    pub(super) fn resize(&mut self, width: u32, height: u32) -> bool {
        let (width, height) = (width.min(MAX_SIDE) as usize, height.min(MAX_SIDE) as usize);
        let is_new = self.bitmap.size() != (width, height);
        if is_new {
            let old = std::mem::replace(&mut self.bitmap, Bitmap::new(width, height, self.background));
            self.bitmap.draw(&old, whole(&old));
        }
        is_new
    }

    pub(super) fn set_background(&mut self, color: Color) {
        self.background = opaque(color);
    }

    pub(super) fn fill(&mut self, rect: Option<Rect>, color: Option<Color>) {
        self.bitmap.fill(rect.unwrap_or(whole(&self.bitmap)), color.map_or(self.background, opaque));
    }

    /// How many of its pixels lie in `rect`.
    pub(super) fn area_of(&self, rect: Option<Rect>) -> usize {
        let (columns, rows) = self.bitmap.covered(rect.unwrap_or(whole(&self.bitmap)));
        columns.len() * rows.len()
    }
}
