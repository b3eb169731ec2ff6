//! A story's pictures, decoded when they are first wanted, and its graphics windows.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use throck_formats::blorb::{Blorb, PictureFormat};
use throck_glk::WindowId;
use throck_glk::protocol::{Content, Draw, Update, Window, WindowKind};

use super::canvas::WHITE;
use super::{Bitmap, Canvas, MAX_PIXELS, Pixel};
use crate::DecodeError;

/// The pixels that one update may decode, read and paint in a window. The operations after that are dropped.
const MAX_WORK: usize = 1 << 30;

/// All that a front end needs in order to show one session's pictures.
#[derive(Debug, Default)]
pub struct Gallery {
    blorb: Option<Arc<Blorb>>,
    /// No more than [`MAX_PIXELS`] in all.
    decoded: BTreeMap<u32, Arc<Bitmap>>,
    skipped: BTreeSet<u32>,
    canvases: BTreeMap<WindowId, Canvas>,
    updates: u64,
    /// What a graphics window starts as, if not white.
    paper: Option<Pixel>,
}

impl Gallery {
    /// A gallery of the pictures in `blorb`. Nothing is read yet.
    pub fn new(blorb: Option<Arc<Blorb>>) -> Gallery {
        Gallery { blorb, ..Gallery::default() }
    }

    /// The same gallery, with graphics windows that start black, as the screen of version 6 does.
    #[must_use]
    pub fn on_black(self) -> Gallery {
        Gallery { paper: Some([0, 0, 0, 255]), ..self }
    }

    /// The picture of this number, unless it is missing or damaged. A placeholder has no pixels.
    pub fn picture(&mut self, number: u32) -> Option<Arc<Bitmap>> {
        if self.decoded.contains_key(&number) || self.skipped.contains(&number) {
            return self.decoded.get(&number).cloned();
        }
        let decoded = match self.blorb.as_ref().and_then(|blorb| blorb.picture(number)) {
            Some(picture) if picture.format == PictureFormat::Rect => Ok(Bitmap::default()),
            Some(picture) => Bitmap::decode(&picture.data),
            None => Err(DecodeError::Missing),
        };
        match decoded {
            Ok(bitmap) => {
                if self.decoded.values().map(|kept| kept.pixels.len()).sum::<usize>() + bitmap.pixels.len() > MAX_PIXELS
                {
                    self.decoded.clear();
                }
                Some(Arc::clone(self.decoded.entry(number).or_insert(Arc::new(bitmap))))
            }
            Err(error) => {
                log::warn!("skipping picture {number}: {error}");
                self.skipped.insert(number);
                None
            }
        }
    }

    /// What a graphics window shows.
    pub fn canvas(&self, window: WindowId) -> Option<&Canvas> {
        self.canvases.get(&window)
    }

    /// Opens, resizes, closes and draws in graphics windows as `update` says.
    pub fn take_in(&mut self, update: &Update) {
        self.updates += 1;
        if update.is_refresh {
            self.canvases.clear();
        }
        if let Some(windows) = &update.windows {
            self.arrange(windows);
        }
        for content in &update.content {
            if let Content::Graphics { id, draw } = content
                && let Some(mut canvas) = self.canvases.remove(id)
            {
                self.draw(&mut canvas, draw);
                self.canvases.insert(*id, canvas);
            }
        }
    }

    fn arrange(&mut self, windows: &[Window]) {
        let mut old = std::mem::take(&mut self.canvases);
        for window in windows {
            let WindowKind::Graphics { width, height } = window.kind else { continue };
            let mut canvas = old.remove(&window.id).unwrap_or_else(|| Canvas::new(self.paper.unwrap_or(WHITE)));
            if canvas.resize(width, height) {
                canvas.revision = self.updates;
            }
            self.canvases.insert(window.id, canvas);
        }
    }

    fn draw(&mut self, canvas: &mut Canvas, operations: &[Draw]) {
        canvas.revision = self.updates;
        let mut work = 0;
        for operation in operations {
            match operation {
                _ if work > MAX_WORK => return log::warn!("skipping drawing: there is too much for one turn"),
                Draw::SetColor { color } => canvas.set_background(*color),
                Draw::Fill { rect, color } => {
                    canvas.fill(*rect, *color);
                    work += canvas.area_of(*rect);
                }
                Draw::Image { picture, rect } => {
                    let Some(picture) = self.picture(picture.image) else { continue };
                    canvas.bitmap.draw(&picture, *rect);
                    work += canvas.area_of(Some(*rect)) + picture.pixels.len();
                }
            }
        }
    }
}
