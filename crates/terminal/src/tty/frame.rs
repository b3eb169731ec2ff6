//! A picture of the whole terminal, and the bytes that turn one picture into the next.

mod pictures;

use std::fmt::Write;

use unicode_segmentation::UnicodeSegmentation;

pub(crate) use self::pictures::{Placement, Sprite, Subject};
use super::palette::Palette;
use crate::screen::{Look, Rgb, width_of};

/// A rectangle of cells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Area {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

impl Area {
    pub fn right(self) -> usize {
        self.x + self.width
    }

    pub fn bottom(self) -> usize {
        self.y + self.height
    }

    pub fn contains(self, x: usize, y: usize) -> bool {
        (self.x..self.right()).contains(&x) && (self.y..self.bottom()).contains(&y)
    }

    /// Its row of that number, which has no height if there is no such row.
    pub fn row(self, number: usize) -> Area {
        Area { y: self.y + number, height: usize::from(number < self.height), ..self }
    }

    /// What is left without its first `columns`.
    pub fn skip(self, columns: usize) -> Area {
        Area { x: self.x + columns, width: self.width.saturating_sub(columns), ..self }
    }

    /// What is left without `columns` on each side.
    pub fn inset(self, columns: usize) -> Area {
        Area { width: self.width.saturating_sub(2 * columns), ..self.skip(columns) }
    }

    /// The largest area at its top left that has the shape of a picture of so many pixels. A cell is twice as high as it
    /// is wide.
    pub fn holding(self, (across, down): (usize, usize)) -> Area {
        let width = (2 * self.height * across / down).min(self.width).max(1);
        Area { width, height: (width * down).div_ceil(2 * across).min(self.height), ..self }
    }

    pub fn within(self, outer: Area) -> Area {
        let (x, y) = (self.x.max(outer.x), self.y.max(outer.y));
        let (right, bottom) = (self.right().min(outer.right()), self.bottom().min(outer.bottom()));
        Area { x, y, width: right.saturating_sub(x), height: bottom.saturating_sub(y) }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Glyph {
    #[default]
    Space,
    Ascii(u8),
    Other(Box<str>),
    /// The second cell of a wide glyph.
    Covered,
    /// Part of the placement with this index.
    Placed(usize),
    /// Under the sprite with this id.
    Sprite(u32),
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Cell {
    glyph: Glyph,
    look: Look,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Frame {
    rows: Vec<Vec<Cell>>,
    /// The column and row of the cursor, if it shows.
    pub cursor: Option<(usize, usize)>,
    placements: Vec<Placement>,
    sprites: Vec<Sprite>,
    /// The columns and rows of the text that lies on pictures.
    inscribed: Vec<(usize, usize)>,
}

impl Frame {
    pub fn new(whole: Area) -> Frame {
        Frame { rows: vec![vec![Cell::default(); whole.width]; whole.height], ..Frame::default() }
    }

    pub fn area(&self) -> Area {
        Area { x: 0, y: 0, width: self.rows.first().map_or(0, Vec::len), height: self.rows.len() }
    }

    fn set(&mut self, x: usize, y: usize, glyph: Glyph, look: Look) {
        let Some(row) = self.rows.get_mut(y).filter(|row| x < row.len()) else { return };
        // Half of a wide glyph cannot stay.
        if row[x].glyph == Glyph::Covered && glyph != Glyph::Covered {
            row[x - 1].glyph = Glyph::Space;
        }
        if let Some(next) = row.get_mut(x + 1).filter(|next| next.glyph == Glyph::Covered) {
            next.glyph = Glyph::Space;
        }
        row[x] = Cell { glyph, look };
    }

    pub fn fill(&mut self, area: Area, look: Look) {
        let area = area.within(self.area());
        for y in area.y..area.bottom() {
            (area.x..area.right()).for_each(|x| self.set(x, y, Glyph::Space, look));
        }
    }

    /// Writes as much of `text` as fits in the first row of `area`, and returns the rest of that row.
    /// All text reaches the terminal through here, and control characters go no further.
    pub fn write(&mut self, area: Area, text: &str, look: Look) -> Area {
        let mut rest = area.within(self.area()).row(0);
        for grapheme in text.graphemes(true).filter(|grapheme| !grapheme.contains(char::is_control)) {
            let width = width_of(grapheme);
            if width > rest.width || rest.height == 0 {
                return rest.skip(rest.width);
            }
            let glyph = match grapheme.as_bytes() {
                _ if width == 0 => continue,
                b" " => Glyph::Space,
                &[byte] => Glyph::Ascii(byte),
                _ => Glyph::Other(grapheme.into()),
            };
            self.set(rest.x, rest.y, glyph, look);
            if width == 2 {
                self.set(rest.x + 1, rest.y, Glyph::Covered, look);
            }
            rest = rest.skip(width);
        }
        rest
    }

    /// As `write`, but ends with an ellipsis if the text is too long.
    pub fn write_fitted(&mut self, area: Area, text: &str, look: Look) -> Area {
        let rest = self.write(area, text, look);
        if width_of(text) > area.width && area.width > 0 {
            self.write(area.skip(area.width - 1), "…", look);
        }
        rest
    }

    /// Carries the look of each row's end cells within `inner` out to the edges, where they are blank.
    pub fn extend_sideways(&mut self, inner: Area) {
        for row in self.rows.iter_mut().take(inner.bottom()).skip(inner.y).filter(|_| inner.width > 0) {
            let blank = |look: Look| Cell { glyph: Glyph::Space, look: Look { underline: false, ..look } };
            let (left, right) = (blank(row[inner.x].look), blank(row[inner.right() - 1].look));
            row[..inner.x].fill(left);
            row[inner.right()..].fill(right);
        }
    }

    /// Gives row `y` the background that the row above it starts with, and returns that.
    pub fn extend_background_down(&mut self, y: usize) -> Option<Rgb> {
        let above = self.rows.get(y.checked_sub(1)?)?.first()?.look;
        let background = above.background.filter(|_| !above.reverse);
        self.fill(self.area().row(y), Look::PLAIN.on(background));
        background
    }

    pub fn restyle(&mut self, area: Area, change: impl Fn(&mut Look)) {
        let rows = self.rows.iter_mut().take(area.bottom()).skip(area.y);
        rows.flat_map(|row| row.iter_mut().take(area.right()).skip(area.x)).for_each(|cell| change(&mut cell.look));
    }

    /// What to send to a terminal that shows `old`.
    pub fn changes_since(&self, old: &Frame, palette: Palette) -> String {
        let mut out = String::new();
        let mut pen = None;
        for (y, row) in self.rows.iter().enumerate() {
            let old_row = old.rows.get(y).filter(|old_row| old_row.len() == row.len());
            let Some(mut first) = (0..row.len()).find(|&x| old_row.is_none_or(|old_row| old_row[x] != row[x])) else {
                continue;
            };
            first -= usize::from(row[first].glyph == Glyph::Covered);
            let is_drawn = |cell: &Cell| palette.colors_blanks() || *cell != Cell::default();
            let end = row.iter().rposition(is_drawn).map_or(0, |last| last + 1).max(first);
            _ = write!(out, "\x1b[{};{}H", y + 1, first + 1);
            for (x, cell) in row.iter().enumerate().take(end).skip(first) {
                if pen.replace(cell.look) != Some(cell.look) {
                    palette.select(cell.look, &mut out);
                }
                match &cell.glyph {
                    // A space would rub out part of the sprite.
                    Glyph::Sprite(_) if old_row.is_some_and(|old_row| old_row[x] == *cell) => out.push_str("\x1b[C"),
                    Glyph::Space | Glyph::Placed(_) | Glyph::Sprite(_) => out.push(' '),
                    Glyph::Ascii(byte) => out.push(char::from(*byte)),
                    Glyph::Other(text) => out.push_str(text),
                    // Terminals disagree about wide glyphs, so say where the next cell is.
                    Glyph::Covered => _ = write!(out, "\x1b[{}G", x + 2),
                }
            }
            if end < row.len() {
                out.push_str("\x1b[m\x1b[K");
                pen = Some(Look::PLAIN);
            }
        }
        self.change_sprites(old, &mut out);
        if let Some((x, y)) = self.cursor {
            _ = write!(out, "\x1b[{};{}H\x1b[?25h", y + 1, x + 1);
        }
        out
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn a_run_of_changes_leaves_what_one_whole_drawing_would(
            writes in prop::collection::vec((0..14usize, 0..4usize, "[ab 灯é\x1b\x07\u{9b}]{0,8}", any::<bool>()), 1..12),
        ) {
            let whole = Area { x: 0, y: 0, width: 12, height: 3 };
            let terminal = || vt100::Parser::new(3.try_into().unwrap(), 12.try_into().unwrap(), 0);
            let (mut stepwise, mut at_once) = (terminal(), terminal());
            let mut frame = Frame::new(whole);
            for (x, y, text, reverse) in writes {
                let old = frame.clone();
                frame.write(whole.row(y).skip(x), &text, Look { reverse, ..Look::PLAIN });
                let changes = frame.changes_since(&old, Palette::default());
                prop_assert!(!changes.replace("\x1b[", "").contains(char::is_control));
                stepwise.process(changes.as_bytes());
            }
            at_once.process(frame.changes_since(&Frame::default(), Palette::default()).as_bytes());
            let rows = |terminal: &vt100::Parser| {
                terminal.screen().rows(0, 12).map(|row| row.trim_end().to_owned()).collect::<Vec<_>>()
            };
            prop_assert_eq!(rows(&stepwise), rows(&at_once));
        }
    }
}
