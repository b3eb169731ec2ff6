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

    /// As [`write`](Frame::write), for text that lies on a picture. It takes the picture's colour as its background.
    pub fn inscribe(&mut self, area: Area, text: &str, look: Look) -> Area {
        let rest = self.write(area, text, look);
        self.inscribed.extend((area.x..rest.x).map(|x| (x, area.y)).filter(|_| rest.height > 0));
        rest
    }

    /// The cells of an area that have been inscribed, from its own corner.
    pub fn inscriptions(&self, area: Area) -> Vec<(usize, usize)> {
        self.inscribed.iter().filter(|&&(x, y)| area.contains(x, y)).map(|&(x, y)| (x - area.x, y - area.y)).collect()
    }

    /// `colors` has one pixel for each cell of `area`. Text that would not show on its cell turns black or white.
    pub fn color_inscriptions(&mut self, area: Area, colors: &Bitmap) {
        const LEAST_CONTRAST: u32 = 90;
        let brightness = |Rgb(color): Rgb| (3 * (color >> 16) + 6 * (color >> 8 & 0xFF) + (color & 0xFF)) / 10;
        for (x, y) in self.inscriptions(area) {
            let look = &mut self.rows[area.y + y][area.x + x].look;
            let Some([red, green, blue, _]) = colors.get(x, y).filter(|_| !look.reverse) else { continue };
            let under = Rgb(u32::from_be_bytes([0, red, green, blue]));
            let shows = |&color: &Rgb| brightness(color).abs_diff(brightness(under)) >= LEAST_CONTRAST;
            let plain = Rgb(if brightness(under) >= LEAST_CONTRAST { 0 } else { 0xFF_FFFF });
            (look.foreground, look.background) = (Some(look.foreground.filter(shows).unwrap_or(plain)), Some(under));
        }
    }

    /// Whether nothing has been written over it but inscriptions, or marked it.
    pub fn is_uncovered(&self, index: usize, area: Area) -> bool {
        let is_bare =
            |(x, y): (usize, usize)| self.rows[y][x].glyph == Glyph::Placed(index) && !self.rows[y][x].look.reverse;
        cells_of(area).all(|cell| is_bare(cell) || self.inscribed.contains(&cell))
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
        for (x, y) in cells_of(sprite.area).filter(|cell| !self.inscribed.contains(cell)) {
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
