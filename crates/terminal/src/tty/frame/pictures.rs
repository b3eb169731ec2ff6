//! The pictures in a frame. Painting only says which cells they cover, and what is written later covers them in turn.

use std::fmt::Write;
use std::rc::Rc;

use throck::WindowId;
use throck_media::picture::{Bitmap, Protocol};

use super::{Area, Frame, Glyph};
use crate::screen::{Look, Rgb};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Subject {
    Picture(u32),
    Window(WindowId),
}

/// A picture, and where it shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub subject: Subject,
    /// The columns and rows of all of it.
    pub size: (usize, usize),
    /// The cells that show it, from its left edge and from its row `first_row`.
    pub area: Area,
    pub first_row: usize,
}

/// Pixels that the terminal is sent whole.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sprite {
    /// The same for as long as the pixels and their place are.
    pub id: u32,
    pub area: Area,
    pub protocol: Protocol,
    pub sequence: Rc<str>,
}

impl Placement {
    /// All of a picture, filling `area`.
    pub fn whole(subject: Subject, area: Area) -> Placement {
        Placement { subject, size: (area.width, area.height), area, first_row: 0 }
    }
}

impl Frame {
    /// Rows of one picture that are placed one after another make one placement.
    pub fn place(&mut self, new: Placement) {
        let area = new.area.within(self.area());
        if area.width == 0 || area.height == 0 {
            return;
        }
        let is_continued = |old: &Placement| {
            let below = Area { y: old.area.bottom(), height: area.height, ..old.area };
            Placement { area: below, first_row: old.first_row + old.area.height, ..*old } == Placement { area, ..new }
        };
        let index = self.placements.iter().position(is_continued).unwrap_or_else(|| {
            self.placements.push(Placement { area: Area { height: 0, ..area }, ..new });
            self.placements.len() - 1
        });
        self.placements[index].area.height += area.height;
        for (x, y) in cells_of(area) {
            self.set(x, y, Glyph::Placed(index), Look::PLAIN.on(self.rows[y][x].look.background));
        }
    }

    /// Each must then be given its [`blocks`](Frame::set_blocks) or its [`sprite`](Frame::set_sprite), by its index.
    pub fn take_placements(&mut self) -> Vec<Placement> {
        std::mem::take(&mut self.placements)
    }

    /// Whether nothing has been written over it, or marked it.
    pub fn is_uncovered(&self, index: usize, area: Area) -> bool {
        cells_of(area).all(|(x, y)| self.rows[y][x].glyph == Glyph::Placed(index) && !self.rows[y][x].look.reverse)
    }

    /// `bitmap` has two pixels for each cell of `area`, one above the other.
    pub fn set_blocks(&mut self, index: usize, area: Area, bitmap: &Bitmap) {
        for (x, y) in cells_of(area) {
            let cell = &mut self.rows[y][x];
            if cell.glyph != Glyph::Placed(index) {
                continue;
            }
            let [upper, lower] = [0, 1].map(|half| {
                let pixel = bitmap.get(x - area.x, 2 * (y - area.y) + half).filter(|pixel| pixel[3] >= 128);
                let color = pixel.map(|[red, green, blue, _]| u32::from_be_bytes([0, red, green, blue]));
                // A link that Tab has marked shows in negative.
                color
                    .map(|color| Rgb(if cell.look.reverse { color ^ 0xFF_FFFF } else { color }))
                    .or(cell.look.background)
            });
            let (glyph, foreground, background) = match (upper, lower) {
                _ if upper == lower => (Glyph::Space, None, lower),
                (None, _) => (Glyph::Other("▄".into()), lower, None),
                _ => (Glyph::Other("▀".into()), upper, lower),
            };
            (cell.glyph, cell.look) = (glyph, Look { foreground, background, ..Look::PLAIN });
        }
    }

    pub fn set_sprite(&mut self, sprite: Sprite) {
        for (x, y) in cells_of(sprite.area) {
            let cell = &mut self.rows[y][x];
            (cell.glyph, cell.look) = (Glyph::Sprite(sprite.id), Look::PLAIN.on(cell.look.background));
        }
        self.sprites.push(sprite);
    }

    /// Adds what takes away the sprites of `old` that have gone, and shows those whose cells have been written.
    pub(super) fn change_sprites(&self, old: &Frame, out: &mut String) {
        let gone = old.sprites.iter().filter(|old| self.sprites.iter().all(|new| new.id != old.id));
        out.extend(gone.map(|gone| gone.protocol.erase(Some(gone.id))));
        let is_changed = |(x, y): (usize, usize)| old.rows.get(y).and_then(|row| row.get(x)) != Some(&self.rows[y][x]);
        for Sprite { area, sequence, .. } in self.sprites.iter().filter(|sprite| cells_of(sprite.area).any(is_changed))
        {
            _ = write!(out, "\x1b[{};{}H{sequence}", area.y + 1, area.x + 1);
        }
    }

    /// What takes away its sprites, where writing over them does not.
    pub fn erase_sprites(&self) -> String {
        self.sprites.first().map(|sprite| sprite.protocol.erase(None)).unwrap_or_default()
    }
}

fn cells_of(area: Area) -> impl Iterator<Item = (usize, usize)> {
    (area.y..area.bottom()).flat_map(move |y| (area.x..area.right()).map(move |x| (x, y)))
}
