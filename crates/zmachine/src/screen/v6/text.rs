//! Printing. Text in the main window flows into Glk's buffer, and all other text is set in cells. Either way the window's
//! cursor moves as §8.8.3.1 says, since stories read it.

use throck_glk::{Glk, ImageScale, gestalt, imagealign, wintype};

use super::Stage;
use super::canvas::{Cell, Layer, Mark, Paint};
use super::window::{BUFFERED, SCROLLS, TRANSCRIBED, WRAPS, Window, narrow};
use crate::screen::pen::{FIXED, Pen};

impl Stage {
    /// The window of the running text. That is window 0, unless the story has laid another in its place that wraps,
    /// scrolls and goes to the transcript, as those that use V6Lib do.
    pub(super) fn main_number(&self) -> usize {
        let usual = self.windows[0].area();
        let is_in_its_place = |window: &Window| {
            let flows = window.has(WRAPS) && window.has(SCROLLS) && window.has(TRANSCRIBED);
            flows && !window.area().is_empty() && (usual.is_empty() || window.area().meets(usual))
        };
        self.windows.iter().rposition(is_in_its_place).unwrap_or(0)
    }

    pub(super) fn main(&self) -> &Window {
        &self.windows[self.main_number()]
    }

    /// Whether the main window is being used for running text, and not as a board to write on here and there.
    pub(super) fn main_flows(&self) -> bool {
        self.main().has(WRAPS | SCROLLS)
    }

    pub(super) fn is_flowing(&self) -> bool {
        usize::from(self.selected) == self.main_number() && self.main_flows()
    }

    pub(super) fn write(&mut self, glk: &mut dyn Glk, text: &str, fixed: bool) {
        let window = *self.window();
        match self.buffer.filter(|_| self.is_flowing()) {
            Some(buffer) => {
                self.make_way_for_flow(glk);
                self.printer.print_in_buffer(glk, buffer, window.shown_pen(), window.font, fixed, text);
                self.flowed(text);
            }
            None => {
                window.font.shape(window.shown_pen().without(FIXED), text, |pen, text| self.advance(text, Some(pen)))
            }
        }
    }

    /// Notes text that has gone to the buffer.
    pub(super) fn flowed(&mut self, text: &str) {
        (self.has_unread_text, self.is_mid_line) = (true, !text.ends_with('\n'));
        let top = self.canvas.cells_of(self.main().area()).top as u8;
        self.flowed_top = Some(self.flowed_top.map_or(top, |old| old.min(top)));
        self.advance(text, None);
    }

    /// Ends the buffer's line, where a story has moved the cursor to another.
    pub(super) fn break_flow(&mut self, glk: &mut dyn Glk) {
        if let Some(buffer) = self.buffer.filter(|_| std::mem::take(&mut self.is_mid_line)) {
            self.printer.choose(glk, buffer, self.main().shown_pen());
            glk.put_str("\n");
        }
    }

    /// On a real screen, running text would now overwrite or scroll away what lies in its window.
    fn make_way_for_flow(&mut self, glk: &mut dyn Glk) {
        let main = *self.main();
        if !self.has_unread_text {
            self.canvas.erase_old_text(main.area(), main.shown_pen().background);
        }
        let floating: Vec<Mark> = self.canvas.marks.extract_if(.., |mark| mark.layer == Layer::Floating).collect();
        floating.into_iter().for_each(|mark| self.add_to_flow(glk, mark));
        self.canvas.marks.iter_mut().for_each(|mark| mark.layer = Layer::Behind);
    }

    /// A narrow picture at either edge goes in that margin, and any other on a line of its own.
    fn add_to_flow(&mut self, glk: &mut dyn Glk, Mark { paint, area, .. }: Mark) {
        let (Paint::Picture(image), Some(buffer)) = (paint, self.buffer) else { return };
        if glk.gestalt(gestalt::DRAW_IMAGE, wintype::TEXT_BUFFER) == 0 {
            return;
        }
        let (window, (across, down)) = (self.main().area(), self.canvas.cell_size());
        let alignment = match area.width() * 8 <= window.width() * 5 {
            true if area.left - window.left <= 2 * across => imagealign::MARGIN_LEFT,
            true if window.right - area.right <= 2 * across => imagealign::MARGIN_RIGHT,
            _ => imagealign::INLINE_UP,
        };
        let (column, row) = self.view.measures.cell().unwrap_or((across.into(), down.into()));
        let pixels = |units: i32, cell: i32, pixels: f64| (f64::from(units) * pixels / f64::from(cell)).ceil() as u32;
        let scale = ImageScale::fixed(pixels(area.width(), across, column), pixels(area.height(), down, row));
        self.break_flow(glk);
        self.is_mid_line =
            glk.image_draw(buffer, image, alignment as i32, 0, scale) && alignment == imagealign::INLINE_UP;
        self.break_flow(glk);
    }

    /// Moves the cursor past `text`, and with a pen sets it in cells too.
    pub(super) fn advance(&mut self, text: &str, pen: Option<Pen>) {
        let across = self.canvas.cell_size().0;
        for word in text.split_inclusive([' ', '\n']) {
            let (window, width) = (self.window(), word.trim_end().chars().count() as i32 * across);
            if window.has(WRAPS) && window.has(BUFFERED) && width > window.room() && !window.is_at_line_start() {
                self.new_line(pen.is_some());
            }
            for character in word.chars() {
                let is_full = self.window().room() < across;
                if character == '\n' || (is_full && self.window().has(WRAPS)) {
                    self.new_line(pen.is_some());
                }
                let broke_at_space = is_full && character == ' ' && self.window().has(BUFFERED);
                if character != '\n' && !broke_at_space && self.window().room() >= across {
                    self.put(character, pen);
                }
            }
        }
    }

    fn put(&mut self, character: char, pen: Option<Pen>) {
        let window = *self.window();
        let (x, y) = window.cursor_point();
        let (column, row) = self.canvas.cell_at(x, y);
        match pen {
            _ if !window.area().has(x, y) => {}
            Some(pen) => {
                self.canvas.set_cell(column, row, Cell { character, pen, is_new: true });
                self.shadow.set_cell(column, row, Cell::blank(pen.background));
                self.has_changed = true;
            }
            None => {
                self.is_overwritten |=
                    window.cursor_y < self.flowed_bottom && self.shadow.cell(column, row).character != ' ';
                self.flowed_bottom = self.flowed_bottom.max(window.cursor_y);
                self.shadow.set_cell(
                    column,
                    row,
                    Cell { character, pen: window.shown_pen().without(FIXED), is_new: false },
                );
            }
        }
        self.window_mut().cursor_x = narrow(i32::from(window.cursor_x) + self.canvas.cell_size().0);
    }

    fn new_line(&mut self, in_cells: bool) {
        let (window, down) = (*self.window(), self.canvas.cell_size().1);
        let is_last = i32::from(window.cursor_y) - 1 + 2 * down > window.height.into();
        if !is_last || !window.has(SCROLLS) {
            self.window_mut().cursor_y = narrow(i32::from(window.cursor_y) + down);
        } else if in_cells {
            self.canvas.scroll(window.area(), down, window.shown_pen().background);
        } else {
            self.shadow.scroll(window.area(), down, window.shown_pen().background);
            self.is_overwritten = false;
        }
        self.window_mut().return_carriage();
        self.due_routine = self.window_mut().count_line().or(self.due_routine);
    }
}
