//! What the screen opcodes do in version 6 (§15).

use throck_formats::blorb::{Blorb, Usage};
use throck_glk::Glk;
use throck_memory::Memory;

use super::Stage;
use super::area::Area;
use super::canvas::{Canvas, Layer, Mark, Paint};
use super::window::{BUFFERED, narrow};
use crate::decode::Opcode;
use crate::screen::pen::Colour;
use crate::services::Arguments;
use crate::tables::write_words;
use crate::{FaultKind, Story};

/// The window number that stands for the selected one.
const SELECTED: i16 = -3;

impl Stage {
    /// An operand that is left out means the selected window.
    pub(super) fn number(&self, operand: Option<u16>) -> Result<usize, FaultKind> {
        match operand.map_or(SELECTED, |number| number as i16) {
            SELECTED => Ok(self.selected.into()),
            number @ 0..8 => Ok(number as usize),
            number => Err(FaultKind::NoSuchWindow(number)),
        }
    }

    pub(in crate::screen) fn perform(
        &mut self,
        glk: &mut dyn Glk,
        story: &Story,
        memory: &mut Memory,
        opcode: Opcode,
        arguments: Arguments,
    ) -> Result<u16, FaultKind> {
        use Opcode::*;
        let [a, b, c, _] = arguments.values;
        let blorb = story.blorb.as_deref();
        self.has_changed = true;
        match opcode {
            SplitWindow => self.split(a as i16),
            SetWindow => self.selected = self.number(Some(a))? as u8,
            EraseWindow => self.erase(glk, a as i16)?,
            EraseLine => self.erase_line(a),
            // Glk decides when there is a cursor to see.
            SetCursor if matches!(a as i16, -1 | -2) => {}
            SetCursor => self.set_cursor(glk, self.number(arguments.get(2))?, a as i16, b as i16),
            ScrollWindow => {
                let window = self.windows[self.number(Some(a))?];
                self.canvas.scroll(window.area(), (b as i16).into(), window.shown_pen().background);
            }

            PictureData => return self.picture_data(blorb, memory, a, b).map(u16::from),
            DrawPicture => self.draw_picture(blorb, a, self.picture_area(blorb, a, b as i16, c as i16)?),
            ErasePicture => {
                let area = self.picture_area(blorb, a, b as i16, c as i16)?.within(self.window().area());
                self.erase_area(area, self.window().shown_pen().background);
            }

            MouseWindow if a as i16 == -1 => self.mouse_window = None,
            MouseWindow => self.mouse_window = Some(self.number(Some(a))? as u8),
            ReadMouse => {
                let (x, y) = self.mouse;
                write_words(memory, a, &[y, x, std::mem::take(&mut self.is_button_down).into(), 0])?;
            }
            // The screen is shown whenever the story waits, and pictures are read when they are drawn.
            BufferScreen if a as i16 == -1 => return Ok(self.buffers_screen.into()),
            BufferScreen => return Ok(std::mem::replace(&mut self.buffers_screen, a != 0).into()),
            MakeMenu | PictureTable => {}
            _ => return self.window_opcode(opcode, arguments),
        }
        Ok(0)
    }

    /// The opcodes that only read or change the properties of one window.
    fn window_opcode(&mut self, opcode: Opcode, arguments: Arguments) -> Result<u16, FaultKind> {
        use Opcode::*;
        let [a, b, c, _] = arguments.values;
        let number = self.number(match opcode {
            SetTextStyle | BufferMode => None,
            SetFont => arguments.get(1),
            SetColour | SetTrueColour | SetMargins => arguments.get(2),
            _ => Some(a),
        })?;
        let window = &mut self.windows[number];
        match opcode {
            SetTextStyle => window.pen.add_style(a),
            SetColour => window.pen.set_colours(Colour::numbered(a), Colour::numbered(b)),
            SetTrueColour => window.pen.set_colours(Colour::from_true(a), Colour::from_true(b)),
            SetFont => return Ok(window.font.choose(a)),
            BufferMode => window.attributes = window.attributes & !BUFFERED | if a == 0 { 0 } else { BUFFERED },
            SetMargins => {
                // A line that has not begun starts at the new margin.
                if window.is_at_line_start() {
                    window.cursor_x = 1;
                }
                (window.left_margin, window.right_margin) = (a as i16, b as i16);
                window.keep_cursor_within_margins();
            }
            MoveWindow => (window.y, window.x) = (b as i16, c as i16),
            WindowSize => window.resize(b as i16, c as i16),
            WindowStyle => {
                window.attributes = match c {
                    0 => b,
                    1 => window.attributes | b,
                    2 => window.attributes & !b,
                    _ => window.attributes ^ b,
                }
            }
            GetWindProp => {
                return window.property(b, self.canvas.size().cell).ok_or(FaultKind::NoSuchWindowProperty(b));
            }
            PutWindProp => window.set_property(b, c).ok_or(FaultKind::NoSuchWindowProperty(b))?,
            _ => {}
        }
        Ok(0)
    }

    fn split(&mut self, height: i16) {
        let screen = narrow(self.canvas.area().height());
        let height = height.clamp(0, screen);
        self.windows[1].place(1, height);
        self.windows[0].place(height.saturating_add(1), screen - height);
    }

    pub(super) fn erase(&mut self, glk: &mut dyn Glk, number: i16) -> Result<(), FaultKind> {
        let (area, colour) = match number {
            -1 => {
                self.split(0);
                self.selected = 0;
                self.windows[0].home();
                (self.canvas.area(), self.main().shown_pen().background)
            }
            -2 => (self.canvas.area(), self.window().shown_pen().background),
            _ => {
                let window = &mut self.windows[self.number(Some(number as u16))?];
                window.home();
                (window.area(), window.shown_pen().background)
            }
        };
        self.erase_area(area, colour);
        let main = *self.main();
        let covers_main = !main.area().is_empty() && main.area().within(self.canvas.area()).without(area).is_empty();
        if let Some(buffer) =
            self.buffer.filter(|_| covers_main || self.number(Some(number as u16)) == Ok(self.main_number()))
        {
            self.printer.clear(glk, buffer, main.shown_pen());
            (self.has_unread_text, self.is_mid_line, self.flowed_top) = (false, false, None);
            (self.flowed_bottom, self.is_overwritten) = (0, false);
            // What flowed where the window no longer is outlasts the buffer's copy.
            self.canvas.copy_from(&self.shadow, self.canvas.area(), |cell| cell.character != ' ');
            self.shadow = Canvas::new(self.canvas.size());
        }
        Ok(())
    }

    fn erase_area(&mut self, area: Area, colour: Colour) {
        self.canvas.erase(area, colour);
        self.shadow.erase(area, colour);
    }

    fn erase_line(&mut self, value: u16) {
        let window = *self.window();
        let (x, y) = window.cursor_point();
        let width = if value == 1 { window.room() } else { window.room().min(i32::from(value) - 1) };
        self.erase_area(Area::new(x, y, width, self.canvas.cell_size().1), window.shown_pen().background);
    }

    /// Zero leaves a coordinate as it is.
    fn set_cursor(&mut self, glk: &mut dyn Glk, number: usize, y: i16, x: i16) {
        let is_main = number == self.main_number();
        let window = &mut self.windows[number];
        let old_y = window.cursor_y;
        window.cursor_y = if y == 0 { old_y } else { y };
        window.cursor_x = if x == 0 { window.cursor_x } else { x };
        window.keep_cursor_within_margins();
        if is_main && window.cursor_y != old_y {
            self.break_flow(glk);
        }
    }

    /// Width and height in units, scaled as the Blorb says.
    fn picture_size(&self, blorb: Option<&Blorb>, picture: u16) -> Option<(i32, i32)> {
        let ((width, height), screen) = (blorb?.picture_size(picture.into())?, self.canvas.area());
        let screen = (screen.width() as u32, screen.height() as u32);
        let scale = blorb?.resolution().map_or(1.0, |resolution| resolution.scale(picture.into(), screen));
        let scaled = |pixels: u32| i32::from((f64::from(pixels) * scale).round() as i16);
        Some((scaled(width), scaled(height)))
    }

    fn picture_data(
        &self,
        blorb: Option<&Blorb>,
        memory: &mut Memory,
        picture: u16,
        to: u16,
    ) -> Result<bool, FaultKind> {
        if picture == 0 {
            let count = blorb.map_or(0, |blorb| blorb.numbers(Usage::Picture).count());
            write_words(memory, to, &[count as u16, blorb.map_or(0, Blorb::release)])?;
            return Ok(count > 0);
        }
        let Some((width, height)) = self.picture_size(blorb, picture) else { return Ok(false) };
        write_words(memory, to, &[height as u16, width as u16]).map(|()| true)
    }

    /// A coordinate of zero is the cursor's.
    fn picture_area(&self, blorb: Option<&Blorb>, picture: u16, y: i16, x: i16) -> Result<Area, FaultKind> {
        let (width, height) = self.picture_size(blorb, picture).ok_or(FaultKind::NoSuchPicture(picture))?;
        let window = self.window();
        let (left, top) =
            window.point(if y == 0 { window.cursor_y } else { y }, if x == 0 { window.cursor_x } else { x });
        Ok(Area::new(left, top, width, height))
    }

    fn draw_picture(&mut self, blorb: Option<&Blorb>, picture: u16, area: Area) {
        let image = match blorb.is_some_and(|blorb| blorb.has_adaptive_palette(picture.into())) {
            true => self.palette.and_then(|palette| Blorb::adapted_number(picture, palette)).unwrap_or(picture.into()),
            false => (*self.palette.insert(picture)).into(),
        };
        self.shadow.erase(area.within(self.window().area()), Colour::Default);
        let layer = if self.is_flowing() { Layer::Floating } else { Layer::Front };
        self.canvas.draw(Mark {
            paint: Paint::Picture(image),
            area,
            visible: area.within(self.window().area()),
            layer,
        });
    }
}
