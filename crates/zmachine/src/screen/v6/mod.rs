//! The screen of version 6 (§8.8), on ordinary Glk windows.
//!
//! The story draws on a [`Canvas`], except that the running text of the main window goes straight to a Glk buffer, so that it
//! can be scrolled back, read aloud and tested like any other story's. Whenever the story waits, the canvas is divided
//! into panes round that buffer (`layout`), and each pane is shown in a grid or a graphics window (`view`).

mod area;
mod canvas;
mod layout;
mod opcodes;
mod text;
mod view;
mod window;

use std::borrow::Cow;

use area::Area;
use canvas::{Canvas, MAX_CELLS};
use layout::Layout;
use serde::{Deserialize, Serialize};
use throck_formats::blorb::Usage;
use throck_glk::{Glk, WindowId, gestalt};
use view::View;
pub(crate) use window::DEFAULT_COLOURS;
use window::{TRANSCRIBED, Window, narrow};

use super::pen::{Printer, REVERSE};
use super::{Model, Size};
use crate::{FaultKind, Story};

/// The units of a cell, for a story with pictures on a display that does not measure in fine pixels.
const DEFAULT_CELL: (u8, u8) = (8, 16);
/// The pixels that a cell may have each way for units to be pixels. A screen must measure less than 2^15 units.
const PIXEL_CELLS: std::ops::RangeInclusive<f64> = 4.0..=128.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Stage {
    windows: [Window; 8],
    selected: u8,
    canvas: Canvas,
    /// Whether the view may be out of date.
    has_changed: bool,
    view: View,
    printer: Printer,

    buffer: Option<WindowId>,
    /// Whether text has flowed since the player last typed.
    has_unread_text: bool,
    /// Whether the buffer's last line has anything on it.
    is_mid_line: bool,
    /// The highest row that the main window has had while the text now in the buffer flowed.
    flowed_top: Option<u8>,
    /// The flowing text as a real screen would have it.
    shadow: Canvas,
    /// The lowest cursor position at which text has flowed since the main window was erased.
    flowed_bottom: i16,
    /// Whether the story has gone back up to write over that text, as menus do. While such a story waits for a key, the
    /// shadow is shown in place of the buffer.
    is_overwritten: bool,

    /// A newline interrupt that has not yet been called.
    due_routine: Option<u16>,
    /// The picture whose colours those with adaptive palettes take.
    palette: Option<u16>,
    buffers_screen: bool,
    /// The last click, as x and y.
    mouse: (u16, u16),
    is_button_down: bool,
    mouse_window: Option<u8>,
}

impl Stage {
    pub(super) fn is_valid(&self) -> bool {
        let is_window = |number: u8| usize::from(number) < self.windows.len();
        is_window(self.selected)
            && self.mouse_window.is_none_or(is_window)
            && self.canvas.is_valid()
            && self.shadow.is_valid()
            && self.view.is_valid()
    }

    fn window(&self) -> &Window {
        &self.windows[usize::from(self.selected)]
    }

    fn window_mut(&mut self) -> &mut Window {
        &mut self.windows[usize::from(self.selected)]
    }

    /// About the most cells that an opcode which prints `text` touches, since any line may scroll the whole screen.
    pub(crate) fn work_for(&self, text: &str) -> usize {
        let (columns, rows) = self.canvas.size().cells;
        (usize::from(columns) * text.split('\n').count() + text.len()) * usize::from(rows)
    }

    pub(crate) fn take_due_routine(&mut self) -> Option<u16> {
        self.due_routine.take()
    }

    /// Notes a click at a point of the screen, as x and y from 1.
    pub(crate) fn press_mouse(&mut self, point: (u16, u16)) {
        (self.mouse, self.is_button_down) = (point, true);
    }

    pub(crate) fn character_width(&self) -> u16 {
        self.canvas.size().cell.0.into()
    }

    /// The characters on a line of the width that `@output_stream 3` gives: a window's, or a negated count of units.
    pub(crate) fn characters_across(&self, width: u16) -> u16 {
        let units = match width as i16 {
            0..8 => self.windows[usize::from(width)].line_width(),
            units => i32::from(units).abs(),
        };
        (units / self.canvas.cell_size().0).max(1) as u16
    }

    fn measure(&mut self, glk: &mut dyn Glk) -> (u16, u16) {
        self.buffer.into_iter().for_each(|buffer| self.view.measure(glk, buffer));
        self.has_changed = true;
        (self.view.measures.cells.0.clamp(1, MAX_CELLS), self.view.measures.cells.1.clamp(1, MAX_CELLS))
    }

    /// The cell at the cursor, unless the selected window's text flows.
    fn cursor_cell(&self) -> Option<(i32, i32)> {
        let (x, y) = self.window().cursor_point();
        (!self.is_flowing()).then(|| self.canvas.cell_at(x, y))
    }

    fn show(&mut self, glk: &mut dyn Glk, typing_at: Option<(i32, i32)>) {
        let Some(buffer) = self.buffer else { return };
        let mut flowing = if self.main_flows() { self.canvas.cells_of(self.main().area()) } else { Area::default() };
        let mut canvas = Cow::Borrowed(&self.canvas);
        if self.is_overwritten {
            canvas.to_mut().copy_from(&self.shadow, self.main().area(), |cell| {
                cell.character != ' ' || cell.pen.styles & REVERSE != 0
            });
            flowing = flowing.with_rows(0..0);
        }
        let (shows_pictures, can_overlay) =
            (self.view.measures.pixels.is_some(), glk.gestalt(gestalt::OVERLAYS, 0) != 0);
        let layout = Layout { canvas: &canvas, shows_pictures, can_overlay, typing_at };
        let panes = layout.panes(flowing, self.flowed_top.map_or(flowing.top, i32::from));
        self.view.arrange(glk, buffer, panes, self.has_unread_text && !self.is_overwritten);
        self.view.write_text(glk, &canvas, &mut self.printer);
        self.view.paint(glk, &self.canvas, buffer, self.main().shown_pen().background);
        self.has_changed = false;
    }
}

impl Model for Stage {
    fn open(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), FaultKind> {
        let (printer, buffer) = Printer::open(glk)?;
        (self.printer, self.buffer) = (printer, Some(buffer));
        let cells = self.measure(glk);
        let has_pictures = story.blorb.as_ref().is_some_and(|blorb| blorb.numbers(Usage::Picture).next().is_some());
        let cell = match self.view.measures.cell() {
            // With nothing but text, a unit may as well be a character.
            _ if !has_pictures => (1, 1),
            Some((across, down)) if PIXEL_CELLS.contains(&across) && PIXEL_CELLS.contains(&down) => {
                (across as u8, down as u8)
            }
            _ => DEFAULT_CELL,
        };
        self.canvas = Canvas::new(Size { cells, cell });
        self.shadow = self.canvas.clone();
        self.windows = Window::all(self.canvas.area());
        Ok(())
    }

    fn reset(&mut self, glk: &mut dyn Glk) {
        self.windows = Window::all(self.canvas.area());
        (self.due_routine, self.mouse_window, self.has_changed) = (None, None, true);
        self.erase(glk, -1).ok();
    }

    fn size(&self, _: &mut dyn Glk) -> Size {
        self.canvas.size()
    }

    /// A window that reaches the right or the bottom of the screen goes on doing so, but a status line does not grow.
    fn rearranged(&mut self, glk: &mut dyn Glk) {
        let (before, cells) = (self.canvas.area(), self.measure(glk));
        self.canvas.resize(cells);
        self.shadow.resize(cells);
        let after = self.canvas.area();
        for (number, window) in self.windows.iter_mut().enumerate() {
            let area = window.area();
            let right = if area.right == before.right { after.right } else { area.right };
            let bottom = if area.bottom >= before.bottom && number != 1 { after.bottom } else { area.bottom };
            window.resize(narrow(bottom - area.top), narrow(right - area.left));
        }
    }

    fn print(&mut self, glk: &mut dyn Glk, text: &str, fixed: bool) {
        self.has_changed = true;
        self.write(glk, text, fixed);
    }

    fn is_transcribed(&self) -> bool {
        self.window().has(TRANSCRIBED)
    }

    fn cursor(&self) -> (u16, u16) {
        (self.window().cursor_y as u16, self.window().cursor_x as u16)
    }

    fn step_down(&mut self, _: &mut dyn Glk, x: u16) -> bool {
        if !self.is_flowing() {
            let y = narrow(i32::from(self.window().cursor_y) + self.canvas.cell_size().1);
            (self.window_mut().cursor_y, self.window_mut().cursor_x) = (y, x as i16);
        }
        !self.is_flowing()
    }

    fn selected(&self) -> u8 {
        self.selected
    }

    fn reselect(&mut self, window: u8) {
        self.selected = window % 8;
    }

    fn present(&mut self, glk: &mut dyn Glk) {
        if self.has_changed {
            self.show(glk, None);
        }
    }

    fn prepare_input(&mut self, glk: &mut dyn Glk, is_line: bool) -> Option<WindowId> {
        let cursor = self.cursor_cell();
        self.has_changed |= is_line && std::mem::take(&mut self.is_overwritten);
        match cursor.filter(|_| is_line) {
            None => self.present(glk),
            typing_at => self.show(glk, typing_at),
        }
        let grid = cursor.and_then(|(column, row)| self.view.find(column, row)).map(|(window, x, y)| {
            glk.window_move_cursor(window, x, y);
            window
        });
        let (window, pen) = (grid.or(self.buffer)?, self.window().shown_pen());
        self.printer.choose(glk, window, pen);
        Some(window)
    }

    fn take_back(&mut self, glk: &mut dyn Glk, text: &[u32]) {
        let width = text.len() as i32 * self.canvas.cell_size().0;
        self.window_mut().cursor_x = narrow(i32::from(self.window().cursor_x) - width).max(1);
        if let Some(buffer) = self.buffer.filter(|_| self.is_flowing()) {
            self.printer.choose(glk, buffer, self.main().shown_pen());
            glk.unput(text);
        }
    }

    fn echo(&mut self, glk: &mut dyn Glk, text: &str, shown_by_glk: bool) {
        let Some(buffer) = self.buffer.filter(|_| self.is_flowing()) else { return self.write(glk, text, false) };
        if !shown_by_glk {
            self.printer.choose(glk, buffer, self.main().shown_pen());
            self.printer.use_input_style(glk);
            glk.put_str(text);
        }
        self.flowed(text);
    }

    fn answered(&mut self, _: &mut dyn Glk) {
        self.has_unread_text = false;
        self.canvas.age();
        self.windows.iter_mut().for_each(Window::reset_line_count);
    }

    fn clickable(&self) -> Vec<WindowId> {
        self.view.open_panes().map(|(_, window)| window).collect()
    }

    fn click(&mut self, glk: &mut dyn Glk, window: WindowId, x: u32, y: u32) -> Option<(u16, u16)> {
        let (x, y) = self.view.point(glk, &self.canvas, window, x, y)?;
        let allowed = self.mouse_window.map_or(self.canvas.area(), |number| self.windows[usize::from(number)].area());
        allowed.has(x, y).then_some(((x + 1) as u16, (y + 1) as u16))
    }
}
