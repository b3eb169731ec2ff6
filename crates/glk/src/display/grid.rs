//! The contents of a text grid window.

use serde::{Deserialize, Serialize};

use super::format::Format;
use crate::limits::MAX_GRID_SIDE;
use crate::protocol::{Content, Cursor, GridLine};
use crate::unicode::to_char;
use crate::{Text, WindowId};

/// Where the cursor goes when it is moved to a negative place. RemGlk uses the same.
const FAR_AWAY: u32 = 32_767;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Grid {
    columns: u32,
    rows: Vec<Row>,
    pub cursor: Cursor,
    /// The format of cells that have not been written since the window was erased.
    blank: Format,
}

/// Cells past the end of `cells` are blank. Those past the window's edge are kept, and return if it widens again.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Row {
    cells: Vec<(char, Format)>,
    is_sent: bool,
}

impl Grid {
    pub fn size(&self) -> (u32, u32) {
        (self.columns, self.rows.len() as u32)
    }

    pub fn resize(&mut self, (columns, rows): (u32, u32)) {
        self.columns = columns.min(MAX_GRID_SIDE);
        self.rows.resize_with(rows.min(MAX_GRID_SIDE) as usize, Row::default);
        self.resend();
    }

    pub fn resend(&mut self) {
        self.rows.iter_mut().for_each(|row| row.is_sent = false);
    }

    pub fn clear(&mut self, background: u32) {
        self.rows.iter_mut().for_each(|row| row.cells.clear());
        self.resend();
        self.cursor = Cursor::default();
        self.blank = Format { background, ..Format::default() };
    }

    pub fn move_cursor(&mut self, x: u32, y: u32) {
        let place = |value: u32| if (value as i32) < 0 { FAR_AWAY } else { value };
        self.cursor = Cursor { x: place(x), y: place(y) };
    }

    pub fn new_line(&mut self) {
        self.cursor = Cursor { x: 0, y: self.cursor.y.saturating_add(1) };
    }

    #[inline]
    pub fn put(&mut self, text: Text<'_>, format: Format) {
        let written = match text {
            Text::Latin1(bytes) => self.put_in_row(bytes, format),
            Text::Unicode(words) => self.put_in_row(words, format),
            Text::Str(text) => text.is_ascii() && self.put_in_row(text.as_bytes(), format),
        };
        if !written {
            text.for_each(|code| self.put_char(to_char(code), format));
        }
    }

    /// Writes text all at once if it fits in the rest of the cursor's row, as most of a status line does.
    fn put_in_row<T: Copy + Into<u32>>(&mut self, codes: &[T], format: Format) -> bool {
        let (start, end) = (self.cursor.x as usize, self.cursor.x as usize + codes.len());
        let fits =
            start < end && end <= self.columns as usize && codes.iter().all(|&code| code.into() != u32::from('\n'));
        let Some(row) = self.rows.get_mut(self.cursor.y as usize).filter(|_| fits) else { return false };
        if row.cells.len() < end {
            row.cells.resize(end, (' ', self.blank));
        }
        row.cells[start..end].iter_mut().zip(codes).for_each(|(cell, &code)| *cell = (to_char(code.into()), format));
        (row.is_sent, self.cursor.x) = (false, end as u32);
        true
    }

    #[inline(always)]
    fn put_char(&mut self, character: char, format: Format) {
        if self.cursor.x >= self.columns {
            self.new_line();
        }
        let Some(row) = self.rows.get_mut(self.cursor.y as usize) else { return };
        if character == '\n' {
            return self.new_line();
        }
        let x = self.cursor.x as usize;
        if let Some(cell) = row.cells.get_mut(x) {
            *cell = (character, format);
        } else {
            row.cells.resize(x, (' ', self.blank));
            row.cells.push((character, format));
        }
        row.is_sent = false;
        self.cursor.x += 1;
    }

    /// Brings the cursor into the window for line input, and returns how many cells are left in its row.
    pub fn start_input(&mut self) -> u32 {
        let (columns, rows) = self.size();
        if self.cursor.x >= columns {
            self.new_line();
        }
        if self.cursor.y >= rows {
            self.cursor = Cursor { x: columns.saturating_sub(1), y: rows.saturating_sub(1) };
        }
        columns - self.cursor.x
    }

    pub fn text(&self) -> Vec<String> {
        let padded = |row: &Row| {
            row.cells.iter().map(|cell| cell.0).chain(std::iter::repeat(' ')).take(self.columns as usize).collect()
        };
        self.rows.iter().map(padded).collect()
    }

    pub fn take_changes(&mut self, id: WindowId) -> Option<Content> {
        let mut lines = Vec::new();
        for (line, row) in (0..).zip(&mut self.rows).filter(|(_, row)| !row.is_sent) {
            row.is_sent = true;
            let columns = self.columns as usize;
            if row.cells.len() < columns {
                row.cells.resize(columns, (' ', self.blank));
            }
            let runs = row.cells[..columns].chunk_by(|left, right| left.1 == right.1);
            let content = runs.map(|run| run[0].1.span(run.iter().map(|cell| cell.0).collect())).collect();
            lines.push(GridLine { line, content });
        }
        (!lines.is_empty()).then_some(Content::Grid { id, lines })
    }

    pub fn is_valid(&self) -> bool {
        self.columns <= MAX_GRID_SIDE && self.rows.len() <= MAX_GRID_SIDE as usize
    }
}
