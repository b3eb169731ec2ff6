//! One of the eight windows, and its properties (§8.8.3).

use serde::{Deserialize, Serialize};

use super::area::Area;
use crate::screen::pen::{Colour, Font, Pen};

pub(super) const WRAPS: u16 = 1;
pub(super) const SCROLLS: u16 = 2;
pub(super) const TRANSCRIBED: u16 = 4;
pub(super) const BUFFERED: u16 = 8;

/// A line count that stays as it is.
const NEVER_PAUSE: i16 = -999;
/// What a story is told that the default colours are: white on black (§8.3.2).
pub(crate) const DEFAULT_COLOURS: (u16, u16) = (9, 2);

/// Positions count from 1, as the story sees them.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Window {
    pub(super) y: i16,
    pub(super) x: i16,
    pub(super) height: i16,
    pub(super) width: i16,
    pub(super) cursor_y: i16,
    pub(super) cursor_x: i16,
    pub(super) left_margin: i16,
    pub(super) right_margin: i16,
    newline_routine: i16,
    countdown: i16,
    line_count: i16,
    /// As the story has set it. Print with [`Window::shown_pen`].
    pub(super) pen: Pen,
    pub(super) font: Font,
    pub(super) attributes: u16,
}

/// The nearest 16-bit number.
pub(super) fn narrow(number: i32) -> i16 {
    number.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

impl Window {
    /// The eight windows at the start (§8.8.3.3).
    pub(super) fn all(screen: Area) -> [Window; 8] {
        let empty = Window { y: 1, x: 1, cursor_y: 1, cursor_x: 1, attributes: BUFFERED, ..Window::default() };
        let mut windows = [empty; 8];
        (windows[0].width, windows[0].height) = (narrow(screen.width()), narrow(screen.height()));
        windows[0].attributes = WRAPS | SCROLLS | TRANSCRIBED | BUFFERED;
        windows[1].width = windows[0].width;
        windows
    }

    pub(super) fn has(&self, attribute: u16) -> bool {
        self.attributes & attribute != 0
    }

    pub(super) fn area(&self) -> Area {
        Area::new(i32::from(self.x) - 1, i32::from(self.y) - 1, self.width.into(), self.height.into())
    }

    /// The screen's x and y, from 0, of a position in the window.
    pub(super) fn point(&self, y: i16, x: i16) -> (i32, i32) {
        (self.area().left + i32::from(x) - 1, self.area().top + i32::from(y) - 1)
    }

    pub(super) fn cursor_point(&self) -> (i32, i32) {
        self.point(self.cursor_y, self.cursor_x)
    }

    /// The units between the margins.
    pub(super) fn line_width(&self) -> i32 {
        i32::from(self.width) - i32::from(self.left_margin) - i32::from(self.right_margin)
    }

    /// The units from the cursor to the right margin.
    pub(super) fn room(&self) -> i32 {
        i32::from(self.width) - i32::from(self.right_margin) - (i32::from(self.cursor_x) - 1)
    }

    pub(super) fn is_at_line_start(&self) -> bool {
        i32::from(self.cursor_x) <= i32::from(self.left_margin) + 1
    }

    pub(super) fn return_carriage(&mut self) {
        self.cursor_x = self.left_margin.saturating_add(1);
    }

    pub(super) fn home(&mut self) {
        self.cursor_y = 1;
        self.return_carriage();
    }

    /// A cursor outside the margins goes to the left one.
    pub(super) fn keep_cursor_within_margins(&mut self) {
        if self.is_at_line_start() || self.room() <= 0 {
            self.return_carriage();
        }
    }

    pub(super) fn resize(&mut self, height: i16, width: i16) {
        (self.height, self.width) = (height, width);
        if self.cursor_y > height || self.cursor_x > width {
            self.home();
        }
    }

    /// Moves the top edge, and leaves the cursor where it is on the screen if that is still inside.
    pub(super) fn place(&mut self, y: i16, height: i16) {
        self.cursor_y = narrow(i32::from(self.cursor_y) + i32::from(self.y) - i32::from(y));
        (self.y, self.height) = (y, height);
        if !(1..=height).contains(&self.cursor_y) {
            self.home();
        }
    }

    /// Counts a new line, and gives the routine that is due, if any (§8.8.3.2.2).
    pub(super) fn count_line(&mut self) -> Option<u16> {
        if self.line_count != NEVER_PAUSE {
            self.line_count = self.line_count.saturating_add(1);
        }
        let was = self.countdown;
        self.countdown = if was == 0 { 0 } else { was.wrapping_sub(1) };
        (was == 1).then_some(self.newline_routine as u16)
    }

    /// The player has read all that is there.
    pub(super) fn reset_line_count(&mut self) {
        self.line_count = self.line_count.min(0);
    }

    /// The pen as the display gets it. The pair that the story was told is the default is left to the display, whose own
    /// may be light on dark or dark on light. Any other pair is spelt out, since half of it might not show against the
    /// display's other half.
    pub(super) fn shown_pen(&self) -> Pen {
        let (foreground, background) = self.true_colours();
        // Text that is meant to lie on a picture can end up the colour of its own background.
        let is_usual = foreground == background
            || (Colour::number_of(foreground), Colour::number_of(background)) == DEFAULT_COLOURS;
        let colour = |bits| if is_usual { Colour::Default } else { Colour::True(bits) };
        Pen { foreground: colour(foreground), background: colour(background), ..self.pen }
    }

    fn true_colours(&self) -> (u16, u16) {
        (self.pen.foreground.or_numbered(DEFAULT_COLOURS.0), self.pen.background.or_numbered(DEFAULT_COLOURS.1))
    }

    /// The properties that are plain numbers.
    fn number(&mut self, property: u16) -> Option<&mut i16> {
        Some(match property {
            0 => &mut self.y,
            1 => &mut self.x,
            2 => &mut self.height,
            3 => &mut self.width,
            4 => &mut self.cursor_y,
            5 => &mut self.cursor_x,
            6 => &mut self.left_margin,
            7 => &mut self.right_margin,
            8 => &mut self.newline_routine,
            9 => &mut self.countdown,
            15 => &mut self.line_count,
            _ => return None,
        })
    }

    /// `cell` is the width and height of a character.
    pub(super) fn property(mut self, property: u16, cell: (u8, u8)) -> Option<u16> {
        let (foreground, background) = self.true_colours();
        match property {
            10 => Some(self.pen.styles.into()),
            11 => Some(Colour::number_of(background) << 8 | Colour::number_of(foreground)),
            12 => Some(self.font as u16),
            13 => Some(u16::from_be_bytes([cell.1, cell.0])),
            14 => Some(self.attributes),
            16 => Some(foreground),
            17 => Some(background),
            _ => self.number(property).map(|number| *number as u16),
        }
    }

    /// `None` if there is no such property to write.
    pub(super) fn set_property(&mut self, property: u16, value: u16) -> Option<()> {
        match property {
            10 => self.pen.styles = value as u8 & 0x0F,
            11 => self.pen.set_colours(Colour::numbered(value & 0xFF), Colour::numbered(value >> 8)),
            12 => _ = self.font.choose(value),
            // There is one size of font.
            13 => {}
            14 => self.attributes = value,
            _ => *self.number(property)? = value as i16,
        }
        Some(())
    }
}
