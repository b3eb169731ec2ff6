//! The screen model (§8) of all versions but 6: a buffer for the story, and grids above it.

mod font3;
mod pen;
mod status;
mod upper;

pub(crate) use pen::Colour;
use pen::{FIXED, Font, Pen, REVERSE};
use serde::{Deserialize, Serialize};
use throck_glk::{Glk, WindowId, gestalt, style, winmethod, wintype};
use upper::{Upper, size_of};

use crate::FaultKind;

/// The size that a story is told when Glk knows none.
const DEFAULT_SIZE: (u16, u16) = (80, 24);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Screen {
    main: Option<WindowId>,
    status: Option<WindowId>,
    upper: Option<Upper>,
    in_upper: bool,
    pen: Pen,
    /// Those of the main and the upper window.
    fonts: [Font; 2],
    /// The header's fixed-pitch bit, as last seen.
    forced_fixed: bool,
    /// Whether Glk has colours and reverse video.
    rich: bool,
    /// The window that is Glk's current one, and its pen.
    applied: Option<(WindowId, Pen)>,
}

impl Screen {
    pub(crate) fn open(&mut self, glk: &mut dyn Glk, version: u8) -> Result<(), FaultKind> {
        self.rich = glk.gestalt(gestalt::GARGLK_TEXT, 0) != 0;
        if self.rich {
            pen::hint_styles(glk);
        }
        let main = *self.main.insert(glk.window_open(None, 0, 0, wintype::TEXT_BUFFER, 0).ok_or(FaultKind::NoWindow)?);
        if version <= 3 {
            self.status = glk.window_open(self.main, winmethod::ABOVE | winmethod::FIXED, 1, wintype::TEXT_GRID, 0);
        }
        if version >= 3 {
            self.upper = Upper::open(glk, main);
        }
        Ok(())
    }

    /// For a restart.
    pub(crate) fn reset(&mut self, glk: &mut dyn Glk) {
        (self.pen, self.fonts) = Default::default();
        self.erase(glk, -1);
        self.status.into_iter().for_each(|status| glk.window_clear(status));
    }

    pub(crate) fn has_status_line(&self) -> bool {
        self.status.is_some()
    }

    pub(crate) fn has_upper_window(&self) -> bool {
        self.upper.is_some()
    }

    /// Whether text goes where the cursor is put.
    pub(crate) fn is_positioned(&self) -> bool {
        self.in_upper
    }

    pub(crate) fn is_transcribed(&self) -> bool {
        !self.in_upper
    }

    pub(crate) fn is_forced_fixed(&self) -> bool {
        self.forced_fixed
    }

    pub(crate) fn force_fixed(&mut self, on: bool) {
        self.forced_fixed = on;
    }

    pub(crate) fn pen_mut(&mut self) -> &mut Pen {
        &mut self.pen
    }

    pub(crate) fn set_font(&mut self, number: u16) -> u16 {
        self.fonts[usize::from(self.in_upper)].choose(number)
    }

    /// Columns and rows. A grid gives the width, since the buffer's font may be proportional.
    pub(crate) fn size(&self, glk: &mut dyn Glk) -> (u16, u16) {
        let windows = [self.main, self.status, self.upper_id()].into_iter().flatten();
        let sizes = windows.map(|window| size_of(glk, window));
        let (columns, rows) = sizes.fold((0, 0_u16), |(_, rows), (width, height)| (width, rows.saturating_add(height)));
        (if columns == 0 { DEFAULT_SIZE.0 } else { columns }, if rows == 0 { DEFAULT_SIZE.1 } else { rows })
    }

    /// Glk's windows have changed size.
    pub(crate) fn rearranged(&mut self, glk: &mut dyn Glk) {
        self.upper.iter_mut().for_each(|upper| upper.measure(glk));
    }

    fn upper_id(&self) -> Option<WindowId> {
        self.upper.as_ref().map(|upper| upper.id)
    }

    /// The upper window, if it is the selected one.
    fn selected_upper(&mut self) -> Option<&mut Upper> {
        self.upper.as_mut().filter(|_| self.in_upper)
    }

    pub(crate) fn select(&mut self, glk: &mut dyn Glk, upper: bool) {
        self.in_upper = upper;
        self.selected_upper().into_iter().for_each(|upper| upper.move_to(glk, 0, 0));
    }

    /// The selected window's number.
    pub(crate) fn selected(&self) -> u8 {
        self.in_upper.into()
    }

    /// Goes back to a window that an interrupt routine left.
    pub(crate) fn reselect(&mut self, window: u8) {
        self.in_upper = window == 1;
    }

    pub(crate) fn split(&mut self, glk: &mut dyn Glk, rows: u16, version: u8) {
        self.in_upper &= rows > 0;
        if let Some(upper) = &mut self.upper {
            upper.split(glk, rows);
            if version == 3 {
                upper.clear(glk);
            }
        }
    }

    pub(crate) fn unsplit(&mut self, glk: &mut dyn Glk) {
        self.in_upper = false;
        self.upper.iter_mut().for_each(|upper| upper.resize_now(glk, 0));
    }

    /// `@erase_window`: -1 unsplits and erases both, and -2 only erases both.
    pub(crate) fn erase(&mut self, glk: &mut dyn Glk, window: i16) {
        // A window is cleared to its pen's background.
        let pen = Pen { styles: 0, ..self.pen };
        if window != 0 {
            self.apply(glk, self.upper_id(), pen);
            self.upper.iter_mut().for_each(|upper| upper.clear(glk));
        }
        if window != 1 {
            self.apply(glk, self.main, pen);
            self.main.into_iter().for_each(|main| glk.window_clear(main));
        }
        if window == -1 {
            self.unsplit(glk);
        }
        self.applied = None;
    }

    pub(crate) fn erase_line(&mut self, glk: &mut dyn Glk) {
        if self.in_upper {
            self.apply(glk, self.upper_id(), Pen { styles: 0, ..self.pen });
        }
        if let Some(upper) = self.selected_upper() {
            let (x, y) = (upper.x, upper.y);
            upper.print(glk, &" ".repeat(upper.width.into()));
            upper.move_to(glk, x, y);
        }
    }

    /// The upper window's cursor, as row and column from 1.
    pub(crate) fn cursor(&self) -> (u16, u16) {
        self.upper.as_ref().map_or((1, 1), |upper| (upper.y.saturating_add(1), upper.x.saturating_add(1)))
    }

    /// Stories give 0 for the first row, and Inform gives a negative column for a quote box wider than the screen.
    pub(crate) fn set_cursor(&mut self, glk: &mut dyn Glk, row: i16, column: i16) {
        if let Some(upper) = self.selected_upper().filter(|_| row >= 0) {
            upper.reach(glk, column.max(1) as u16 - 1, row.max(1) as u16 - 1);
        }
    }

    fn apply(&mut self, glk: &mut dyn Glk, window: Option<WindowId>, pen: Pen) {
        let wanted = window.map(|window| (window, pen));
        if wanted.is_some() && self.applied != wanted {
            glk.set_window(window);
            pen.apply(glk, self.rich);
            self.applied = wanted;
        }
    }

    /// A grid is of fixed pitch anyway, and saying so would hide its other styles.
    fn current_pen(&self) -> Pen {
        let styles = match self.in_upper {
            true => self.pen.styles & !FIXED,
            false if self.forced_fixed || self.fonts[0] != Font::Normal => self.pen.styles | FIXED,
            false => self.pen.styles,
        };
        Pen { styles, ..self.pen }
    }

    pub(crate) fn print(&mut self, glk: &mut dyn Glk, text: &str) {
        let pen = self.current_pen();
        if self.fonts[usize::from(self.in_upper)] != Font::Graphics {
            return self.print_with(glk, pen, text);
        }
        for (glyph, reversed) in text.chars().map(font3::glyph) {
            let styles = if reversed { pen.styles ^ REVERSE } else { pen.styles };
            self.print_with(glk, Pen { styles, ..pen }, glyph.encode_utf8(&mut [0; 4]));
        }
    }

    fn print_with(&mut self, glk: &mut dyn Glk, pen: Pen, text: &str) {
        self.apply(glk, if self.in_upper { self.upper_id() } else { self.main }, pen);
        match &mut self.upper {
            _ if !self.in_upper => glk.put_str(text),
            Some(upper) => upper.print(glk, text),
            None => {}
        }
    }

    /// The upper window, if it is selected and the player can type at its cursor.
    fn upper_for_input(&mut self) -> Option<&mut Upper> {
        self.selected_upper().filter(|upper| upper.y < upper.height)
    }

    /// Makes the window that takes the next input Glk's current one.
    pub(crate) fn prepare_input(&mut self, glk: &mut dyn Glk) -> Option<WindowId> {
        let window = self.upper_for_input().map(|upper| upper.id).or(self.main);
        self.apply(glk, window, self.current_pen());
        window
    }

    /// The windows that can be clicked.
    pub(crate) fn clickable(&self) -> Vec<WindowId> {
        self.upper_id().into_iter().collect()
    }

    /// A click as x and y from 1.
    pub(crate) fn click(&mut self, x: u32, y: u32) -> (u16, u16) {
        (x.saturating_add(1) as u16, y.saturating_add(1) as u16)
    }

    /// Shows a line that the player typed, unless Glk has, and moves the cursor past it.
    pub(crate) fn echo(&mut self, glk: &mut dyn Glk, text: &str, ends_line: bool, shown_by_glk: bool) {
        self.prepare_input(glk);
        glk.set_style(style::INPUT);
        let text = if ends_line { &format!("{text}\n") } else { text };
        match self.upper_for_input() {
            // Glk's cursor has moved on, but ours is still where the input began.
            Some(upper) => {
                upper.move_to(glk, upper.x, upper.y);
                upper.print(glk, text);
            }
            None if shown_by_glk => {}
            None => glk.put_str(text),
        }
        self.applied = None;
    }

    /// Takes text that the story has printed and now offers for editing off the screen, since Glk will show it again.
    pub(crate) fn take_back(&mut self, glk: &mut dyn Glk, text: &[u32]) {
        self.prepare_input(glk);
        let rich = self.rich;
        match self.upper_for_input() {
            Some(upper) => upper.move_to(glk, upper.x.saturating_sub(text.len() as u16), upper.y),
            None if rich => _ = glk.unput(text),
            None => {}
        }
    }

    /// Puts Glk's cursor back after a line of input was withdrawn.
    pub(crate) fn input_withdrawn(&mut self, glk: &mut dyn Glk) {
        self.upper_for_input().into_iter().for_each(|upper| upper.move_to(glk, upper.x, upper.y));
        self.applied = None;
    }

    /// The player has typed something, and so has seen the screen.
    pub(crate) fn answered(&mut self, glk: &mut dyn Glk) {
        self.upper.iter_mut().for_each(|upper| upper.answered(glk));
    }
}
