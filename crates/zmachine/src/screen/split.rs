//! The screen of all versions but 6 (§8.5 to §8.7): a buffer for the story, and grids above it.

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, WindowId, winmethod, wintype};

use super::pen::{Colour, FIXED, Font, Pen, Printer};
use super::rock;
use super::upper::Upper;
use super::{DEFAULT_CELLS, Model, Size, size_of};
use crate::decode::Opcode;
use crate::services::Arguments;
use crate::{FaultKind, Story};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct SplitScreen {
    version: u8,
    main: Option<WindowId>,
    pub(super) status: Option<WindowId>,
    upper: Option<Upper>,
    in_upper: bool,
    pen: Pen,
    /// Those of the main and the upper window.
    fonts: [Font; 2],
    pub(super) printer: Printer,
}

impl SplitScreen {
    pub(super) fn perform(
        &mut self,
        glk: &mut dyn Glk,
        opcode: Opcode,
        arguments: Arguments,
    ) -> Result<u16, FaultKind> {
        use Opcode::*;
        let [a, b, ..] = arguments.values;
        match opcode {
            SplitWindow => self.split(glk, a),
            SetWindow if a <= 1 => {
                self.in_upper = a == 1;
                self.selected_upper().into_iter().for_each(|upper| upper.move_to(glk, 0, 0));
            }
            EraseWindow if (-2..=1).contains(&(a as i16)) => self.erase(glk, a as i16),
            SetWindow | EraseWindow => return Err(FaultKind::NoSuchWindow(a as i16)),
            EraseLine if a == 1 => self.erase_line(glk),
            SetCursor => self.set_cursor(glk, a as i16, b as i16),
            SetTextStyle => self.pen.add_style(a),
            SetColour => self.pen.set_colours(Colour::numbered(a), Colour::numbered(b)),
            SetTrueColour => self.pen.set_colours(Colour::from_true(a), Colour::from_true(b)),
            SetFont => return Ok(self.fonts[usize::from(self.in_upper)].choose(a)),
            // That leaves `@buffer_mode`, and Glk wraps words as it sees fit.
            _ => {}
        }
        Ok(0)
    }

    pub(crate) fn has_status_line(&self) -> bool {
        self.status.is_some()
    }

    pub(crate) fn has_upper_window(&self) -> bool {
        self.upper.is_some()
    }

    fn upper_id(&self) -> Option<WindowId> {
        self.upper.as_ref().map(|upper| upper.id)
    }

    /// The upper window, if it is the selected one.
    fn selected_upper(&mut self) -> Option<&mut Upper> {
        self.upper.as_mut().filter(|_| self.in_upper)
    }

    /// The upper window, if it is selected and the player can type at its cursor.
    fn upper_for_input(&mut self) -> Option<&mut Upper> {
        self.selected_upper().filter(|upper| upper.y < upper.height)
    }

    fn split(&mut self, glk: &mut dyn Glk, rows: u16) {
        self.in_upper &= rows > 0;
        if let Some(upper) = &mut self.upper {
            upper.split(glk, rows);
            if self.version == 3 {
                upper.clear(glk);
            }
        }
    }

    pub(crate) fn unsplit(&mut self, glk: &mut dyn Glk) {
        self.in_upper = false;
        self.upper.iter_mut().for_each(|upper| upper.resize_now(glk, 0));
    }

    /// `@erase_window`: -1 unsplits and erases both, and -2 only erases both.
    fn erase(&mut self, glk: &mut dyn Glk, window: i16) {
        if let Some(upper) = self.upper.as_mut().filter(|_| window != 0) {
            self.printer.clear(glk, upper.id, self.pen);
            (upper.x, upper.y) = (0, 0);
        }
        if let Some(main) = self.main.filter(|_| window != 1) {
            self.printer.clear(glk, main, self.pen);
        }
        if window == -1 {
            self.unsplit(glk);
        }
    }

    fn erase_line(&mut self, glk: &mut dyn Glk) {
        if let Some(upper) = self.upper.as_mut().filter(|_| self.in_upper) {
            let (x, y) = (upper.x, upper.y);
            self.printer.choose(glk, upper.id, Pen { styles: 0, ..self.pen });
            upper.print(glk, &" ".repeat(upper.width.into()));
            upper.move_to(glk, x, y);
        }
    }

    /// Stories give 0 for the first row, and Inform gives a negative column for a quote box wider than the screen.
    fn set_cursor(&mut self, glk: &mut dyn Glk, row: i16, column: i16) {
        if let Some(upper) = self.selected_upper().filter(|_| row >= 0) {
            upper.reach(glk, column.max(1) as u16 - 1, row.max(1) as u16 - 1);
        }
    }
}

impl Model for SplitScreen {
    fn open(&mut self, glk: &mut dyn Glk, story: &Story) -> Result<(), FaultKind> {
        let (printer, main) = Printer::open(glk)?;
        (self.version, self.printer, self.main) = (story.version, printer, Some(main));
        if self.version <= 3 {
            self.status =
                glk.window_open(self.main, winmethod::ABOVE | winmethod::FIXED, 1, wintype::TEXT_GRID, rock::STATUS);
        }
        if self.version >= 3 {
            self.upper = Upper::open(glk, main);
        }
        Ok(())
    }

    fn reset(&mut self, glk: &mut dyn Glk) {
        (self.pen, self.fonts) = Default::default();
        self.erase(glk, -1);
        self.status.into_iter().for_each(|status| glk.window_clear(status));
    }

    /// A grid gives the width, since the buffer's font may be proportional.
    fn size(&self, glk: &mut dyn Glk) -> Size {
        let windows = [self.main, self.status, self.upper_id()].into_iter().flatten();
        let sizes = windows.map(|window| size_of(glk, window));
        let (columns, rows) = sizes.fold((0, 0_u16), |(_, rows), (width, height)| (width, rows.saturating_add(height)));
        let known = |count: u16, default: u16| if count == 0 { default } else { count };
        Size { cells: (known(columns, DEFAULT_CELLS.0), known(rows, DEFAULT_CELLS.1)), cell: (1, 1) }
    }

    fn rearranged(&mut self, glk: &mut dyn Glk) {
        self.upper.iter_mut().for_each(|upper| upper.measure(glk));
    }

    fn print(&mut self, glk: &mut dyn Glk, text: &str, fixed: bool) {
        match (self.in_upper, self.main, &mut self.upper) {
            (false, Some(main), _) => self.printer.print_in_buffer(glk, main, self.pen, self.fonts[0], fixed, text),
            // A grid is of fixed pitch anyway, and saying so would hide its other styles.
            (true, _, Some(upper)) => self.fonts[1].shape(self.pen.without(FIXED), text, |pen, text| {
                self.printer.choose(glk, upper.id, pen);
                upper.print(glk, text);
            }),
            _ => {}
        }
    }

    fn is_transcribed(&self) -> bool {
        !self.in_upper
    }

    fn cursor(&self) -> (u16, u16) {
        self.upper.as_ref().map_or((1, 1), |upper| (upper.y.saturating_add(1), upper.x.saturating_add(1)))
    }

    fn step_down(&mut self, glk: &mut dyn Glk, x: u16) -> bool {
        self.set_cursor(glk, self.cursor().0.saturating_add(1) as i16, x as i16);
        self.in_upper
    }

    fn selected(&self) -> u8 {
        self.in_upper.into()
    }

    fn reselect(&mut self, window: u8) {
        self.in_upper = window == 1;
    }

    /// Glk's cursor moves on after a line of input, even a withdrawn one, while ours stays where it began.
    fn prepare_input(&mut self, glk: &mut dyn Glk, _is_line: bool) -> Option<WindowId> {
        let upper = self.upper_for_input().map(|upper| {
            upper.move_to(glk, upper.x, upper.y);
            upper.id
        });
        let window = upper.or(self.main)?;
        self.printer.choose(glk, window, self.pen);
        Some(window)
    }

    fn take_back(&mut self, glk: &mut dyn Glk, text: &[u32]) {
        self.prepare_input(glk, true);
        match self.upper_for_input() {
            Some(upper) => upper.x = upper.x.saturating_sub(text.len() as u16),
            None => _ = glk.unput(text),
        }
    }

    fn echo(&mut self, glk: &mut dyn Glk, text: &str, shown_by_glk: bool) {
        self.prepare_input(glk, true);
        self.printer.use_input_style(glk);
        match self.upper_for_input() {
            Some(upper) => upper.print(glk, text),
            None if shown_by_glk => {}
            None => glk.put_str(text),
        }
    }

    fn answered(&mut self, glk: &mut dyn Glk) {
        self.upper.iter_mut().for_each(|upper| upper.answered(glk));
    }

    fn clickable(&self) -> Vec<WindowId> {
        self.upper_id().into_iter().collect()
    }

    fn click(&mut self, _: &mut dyn Glk, _: WindowId, x: u32, y: u32) -> Option<(u16, u16)> {
        Some((x.saturating_add(1) as u16, y.saturating_add(1) as u16))
    }
}
