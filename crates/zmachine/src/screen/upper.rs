//! The upper window (§8.6, §8.7), as a Glk grid.

use serde::{Deserialize, Serialize};
use throck_glk::{Arrangement, Glk, WindowId, winmethod, wintype};

use super::rock;
use super::size_of;

const PLACE: u32 = winmethod::ABOVE | winmethod::FIXED;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Upper {
    pub(super) id: WindowId,
    pub(super) width: u16,
    pub(super) height: u16,
    /// The cursor, counted from 0.
    pub(super) x: u16,
    pub(super) y: u16,
    /// A story draws a quote box by growing the window, printing, and shrinking it at once, which on a plain screen
    /// leaves the text in view. So a window that shrinks before the player has seen it waits for the next input.
    shrink_to: Option<u16>,
    seen: bool,
}

impl Upper {
    pub(super) fn open(glk: &mut dyn Glk, main: WindowId) -> Option<Upper> {
        let id = glk.window_open(Some(main), PLACE, 0, wintype::TEXT_GRID, rock::UPPER)?;
        Some(Upper { id, width: size_of(glk, id).0, height: 0, x: 0, y: 0, shrink_to: None, seen: false })
    }

    pub(super) fn measure(&mut self, glk: &mut dyn Glk) {
        (self.width, self.height) = size_of(glk, self.id);
    }

    pub(super) fn resize_now(&mut self, glk: &mut dyn Glk, rows: u16) {
        self.shrink_to = None;
        if let Some(pair) = glk.window_get_parent(self.id) {
            let arrangement = Arrangement { method: PLACE, size: rows.into(), key: Some(self.id) };
            if glk.window_get_arrangement(pair) != arrangement {
                glk.window_set_arrangement(pair, arrangement);
                self.measure(glk);
            }
        }
    }

    pub(super) fn split(&mut self, glk: &mut dyn Glk, rows: u16) {
        let was_closed = self.height == 0;
        if rows >= self.height || self.seen {
            self.resize_now(glk, rows);
        } else {
            self.shrink_to = Some(rows);
        }
        self.seen = false;
        if was_closed || self.y >= rows {
            self.move_to(glk, 0, 0);
        }
    }

    /// The player has typed something.
    pub(super) fn answered(&mut self, glk: &mut dyn Glk) {
        self.seen = true;
        if let Some(rows) = self.shrink_to {
            self.resize_now(glk, rows);
        }
    }

    pub(super) fn move_to(&mut self, glk: &mut dyn Glk, x: u16, y: u16) {
        (self.x, self.y) = (x, y);
        glk.window_move_cursor(self.id, x.into(), y.into());
    }

    /// It is illegal to move below the window, but menus do, and expect it to grow.
    pub(super) fn reach(&mut self, glk: &mut dyn Glk, x: u16, y: u16) {
        if y >= self.height {
            self.split(glk, y + 1);
        } else if let Some(rows) = &mut self.shrink_to {
            *rows = (*rows).max(y + 1);
        }
        self.move_to(glk, x, y);
    }

    pub(super) fn clear(&mut self, glk: &mut dyn Glk) {
        glk.window_clear(self.id);
        (self.x, self.y) = (0, 0);
    }

    /// Prints to Glk's current stream, which must be this window's. Text neither wraps nor scrolls.
    pub(super) fn print(&mut self, glk: &mut dyn Glk, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 && self.y < self.height {
                self.move_to(glk, 0, self.y + 1);
            }
            let room = if self.y < self.height { self.width.saturating_sub(self.x) } else { 0 };
            let shown = line.char_indices().nth(room.into()).map_or(line, |(end, _)| &line[..end]);
            if !shown.is_empty() {
                self.x += shown.chars().count() as u16;
                glk.put_str(shown);
            }
        }
    }
}
