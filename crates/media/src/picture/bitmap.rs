//! A rectangle of pixels, and how one is scaled onto another.

use std::ops::Range;

use throck_glk::Rect;

/// Red, green, blue and opacity. The colours are not multiplied by the opacity.
pub type Pixel = [u8; 4];

/// Pixels in rows, from the top left.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Bitmap {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) pixels: Vec<Pixel>,
}

/// The part of `0..limit` that `len` pixels from `start` cover.
fn clip(start: i32, len: u32, limit: usize) -> Range<usize> {
    let inside = |at: i64| at.clamp(0, limit as i64) as usize;
    inside(start.into())..inside(i64::from(start) + i64::from(len))
}

/// The pixels that fall on pixel `at`, when `source_len` of them are stretched over `len` from `start`.
fn sources(at: usize, start: i32, len: u32, source_len: usize) -> Range<usize> {
    let (at, len) = ((at as i64 - i64::from(start)) as u64, u64::from(len));
    let edge = |at: u64| (at * source_len as u64 / len) as usize;
    edge(at)..edge(at + 1).max(edge(at) + 1)
}

fn blend(top: Pixel, bottom: Pixel) -> Pixel {
    let (above, below) = match top[3] {
        0 => return bottom,
        255 => return top,
        opacity => (u32::from(opacity) * 255, u32::from(bottom[3]) * u32::from(255 - opacity)),
    };
    let both = above + below;
    let mix =
        |index: usize| ((u32::from(top[index]) * above + u32::from(bottom[index]) * below + both / 2) / both) as u8;
    [mix(0), mix(1), mix(2), (both / 255) as u8]
}

impl Bitmap {
    /// A bitmap of one colour.
    pub fn new(width: usize, height: usize, pixel: Pixel) -> Bitmap {
        Bitmap { width, height, pixels: vec![pixel; width * height] }
    }

    /// Pixels across and down.
    pub fn size(&self) -> (usize, usize) {
        (self.width, self.height)
    }

    /// The pixel in column `x` of row `y`.
    pub fn get(&self, x: usize, y: usize) -> Option<Pixel> {
        (x < self.width && y < self.height).then(|| self.pixels[y * self.width + x])
    }

    /// The columns and rows of it that `rect` covers.
    pub(super) fn covered(&self, rect: Rect) -> (Range<usize>, Range<usize>) {
        (clip(rect.x, rect.width, self.width), clip(rect.y, rect.height, self.height))
    }

    /// Replaces the pixels in `rect`, which may reach outside.
    pub fn fill(&mut self, rect: Rect, pixel: Pixel) {
        let (columns, rows) = self.covered(rect);
        rows.for_each(|y| self.pixels[y * self.width..][columns.clone()].fill(pixel));
    }

    /// Lays `picture` over `rect`, which may reach outside. Shrinking averages pixels, and stretching repeats them.
    pub fn draw(&mut self, picture: &Bitmap, rect: Rect) {
        if picture.pixels.is_empty() {
            return;
        }
        let (columns, rows) = self.covered(rect);
        let across: Vec<_> = columns.clone().map(|x| sources(x, rect.x, rect.width, picture.width)).collect();
        for y in rows {
            let down = sources(y, rect.y, rect.height, picture.height);
            for (pixel, across) in self.pixels[y * self.width..][columns.clone()].iter_mut().zip(&across) {
                *pixel = blend(picture.average(across, &down), *pixel);
            }
        }
    }

    /// Each pixel counts by its opacity, so that the colour of a clear one does not show.
    fn average(&self, columns: &Range<usize>, rows: &Range<usize>) -> Pixel {
        let count = ((columns.end - columns.start) * (rows.end - rows.start)) as u64;
        if count == 1 {
            return self.pixels[rows.start * self.width + columns.start];
        }
        let (mut red, mut green, mut blue, mut weight) = (0, 0, 0, 0);
        for y in rows.clone() {
            for pixel in &self.pixels[y * self.width..][columns.clone()] {
                let opacity = u64::from(pixel[3]);
                red += u64::from(pixel[0]) * opacity;
                green += u64::from(pixel[1]) * opacity;
                blue += u64::from(pixel[2]) * opacity;
                weight += opacity;
            }
        }
        let mean = |sum: u64| ((sum + weight / 2) / weight.max(1)) as u8;
        [mean(red), mean(green), mean(blue), (weight / count) as u8]
    }

    /// As a PNG file, or `None` if it has no pixels.
    pub fn to_png(&self) -> Option<Vec<u8>> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header().ok()?;
        writer.write_image_data(self.pixels.as_flattened()).ok()?;
        writer.finish().ok()?;
        Some(file)
    }
}
