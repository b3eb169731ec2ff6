//! A picture among text, and the cells that it takes (Glk 7.1 and 7.3).

use serde::{Deserialize, Serialize};
use throck::protocol::{Alignment, InlineImage};

/// What stands for a figure in its paragraph's text.
pub(super) const MARK: &str = "\u{FFFC}";
/// The most columns that a figure has, even where most of them are cut off.
const MAX_COLUMNS: f32 = 4096.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) enum Position {
    Up,
    Down,
    Center,
    LeftMargin,
    RightMargin,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
enum Extent {
    Cells(f32),
    /// A width as a multiple of the window's, or a height as a multiple of the figure's width.
    Ratio(f32),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Figure {
    /// Where its mark is in the text.
    pub offset: usize,
    pub image: u32,
    pub link: u32,
    pub position: Position,
    width: Extent,
    height: Extent,
    /// As a multiple of the window's width.
    max_width: Option<f32>,
}

impl Figure {
    /// `cell` is the size of a cell in the story's pixels.
    pub fn new(image: &InlineImage, cell: (usize, usize)) -> Figure {
        let (across, down) = (cell.0 as f32, cell.1 as f32);
        let aspect = image.aspect_height.zip(image.aspect_width).map_or(1.0, |(height, width)| height / width.max(1.0));
        let (width_ratio, height_ratio) = (image.width_ratio.unwrap_or(1.0) as f32, aspect as f32 * across / down);
        Figure {
            offset: 0,
            image: image.picture.image,
            link: image.hyperlink,
            position: match image.alignment {
                Alignment::InlineUp => Position::Up,
                Alignment::InlineDown => Position::Down,
                Alignment::InlineCenter => Position::Center,
                Alignment::MarginLeft => Position::LeftMargin,
                Alignment::MarginRight => Position::RightMargin,
            },
            width: image.width.map_or(Extent::Ratio(width_ratio), |pixels| Extent::Cells(pixels as f32 / across)),
            height: image.height.map_or(Extent::Ratio(height_ratio), |pixels| Extent::Cells(pixels as f32 / down)),
            max_width: image.max_width_ratio.unwrap_or(Some(1.0)).map(|ratio| ratio as f32),
        }
    }

    pub fn is_in_margin(&self) -> bool {
        matches!(self.position, Position::LeftMargin | Position::RightMargin)
    }

    /// Its columns and rows in a window of `window` columns. It keeps its shape as it shrinks to fit in `most`.
    pub fn size(&self, window: usize, most: (usize, usize)) -> (usize, usize) {
        let resolve = |extent, whole: f32| match extent {
            Extent::Cells(cells) => cells,
            Extent::Ratio(ratio) => ratio * whole,
        };
        let width = resolve(self.width, window as f32);
        let height = resolve(self.height, width);
        let widest = self.max_width.map_or(MAX_COLUMNS, |ratio| ratio * window as f32).min(most.0 as f32);
        let scale = (widest / width).min(most.1 as f32 / height).min(1.0);
        let cells = |length: f32, most: usize| ((length * scale).round() as usize).min(most).max(1);
        (cells(width, most.0), cells(height, most.1))
    }

    /// How many of its `rows` are above its line of text.
    pub fn rise(&self, rows: usize) -> usize {
        match self.position {
            Position::Up => rows - 1,
            Position::Center => (rows - 1) / 2,
            _ => 0,
        }
    }
}

#[cfg(test)]
impl Figure {
    pub fn sized(image: u32, position: Position, columns: u8, rows: u8) -> Figure {
        let (width, height) = (Extent::Cells(columns.into()), Extent::Cells(rows.into()));
        Figure { offset: 0, image, link: 0, position, width, height, max_width: Some(1.0) }
    }
}
