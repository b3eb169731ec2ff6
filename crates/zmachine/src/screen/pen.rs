//! How text looks: styles (§8.7.1), colours (§8.3) and fonts (§8.1), and the Glk styles that stand for them.

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, WindowId, gestalt, style, stylehint, wintype, zcolor};

use super::font3;
use super::rock;
use crate::FaultKind;

pub(crate) const REVERSE: u8 = 1;
const BOLD: u8 = 2;
const ITALIC: u8 = 4;
pub(crate) const FIXED: u8 = 8;

/// Where Glk takes hints and reverses video, each mixture has a style of its own.
const MIXTURES: [(u8, u32); 7] = [
    (BOLD, style::SUBHEADER),
    (ITALIC, style::EMPHASIZED),
    (BOLD | ITALIC, style::ALERT),
    (FIXED, style::PREFORMATTED),
    (FIXED | BOLD, style::USER1),
    (FIXED | ITALIC, style::USER2),
    (FIXED | BOLD | ITALIC, style::NOTE),
];
/// Elsewhere one part of a mixture is shown: the first of these (`@set_text_style`).
const PRIORITIES: [(u8, u32); 4] =
    [(FIXED, style::PREFORMATTED), (ITALIC, style::EMPHASIZED), (BOLD, style::SUBHEADER), (REVERSE, style::ALERT)];

/// Colours 2 to 12, with five bits each of blue, green and red (§8.3.1).
const NUMBERED: [u16; 11] = [0x0000, 0x001D, 0x0340, 0x03BD, 0x59A0, 0x7C1F, 0x77A0, 0x7FFF, 0x5AD6, 0x4631, 0x2D6B];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Colour {
    #[default]
    Default,
    True(u16),
}

impl Colour {
    /// An operand of `@set_colour`. `None` keeps the current colour.
    pub(crate) fn numbered(number: u16) -> Option<Colour> {
        match number {
            1 => Some(Colour::Default),
            _ => NUMBERED.get(usize::from(number.wrapping_sub(2))).map(|&bits| Colour::True(bits)),
        }
    }

    /// An operand of `@set_true_colour`. `None` keeps the current colour.
    pub(crate) fn from_true(bits: u16) -> Option<Colour> {
        match bits as i16 {
            -1 => Some(Colour::Default),
            0.. => Some(Colour::True(bits)),
            _ => None,
        }
    }

    /// As `0x00RRGGBB`.
    pub(crate) fn to_rgb(self) -> Option<u32> {
        let Colour::True(bits) = self else { return None };
        let channel = |shift: u16| (u32::from(bits >> shift & 0x1F) * 255 + 15) / 31;
        Some(channel(0) << 16 | channel(5) << 8 | channel(10))
    }

    /// Its 15 bits, where the default is the colour with this number.
    pub(crate) fn or_numbered(self, default: u16) -> u16 {
        if let Colour::True(bits) = self { bits } else { NUMBERED[usize::from(default) - 2] }
    }

    /// The number for these 15 bits, or 16 if they have none (§8.3.5).
    pub(crate) fn number_of(bits: u16) -> u16 {
        NUMBERED.iter().position(|&numbered| numbered == bits).map_or(16, |index| index as u16 + 2)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Font {
    #[default]
    Normal = 1,
    Graphics = 3,
    Fixed = 4,
}

impl Font {
    /// `@set_font`: gives the font that was in use, or 0 if there is no such font as `number`.
    pub(crate) fn choose(&mut self, number: u16) -> u16 {
        let chosen = match number {
            0 => *self,
            1 => Font::Normal,
            3 => Font::Graphics,
            4 => Font::Fixed,
            _ => return 0,
        };
        std::mem::replace(self, chosen) as u16
    }

    /// Gives `print` the characters and pens that show `text` in this font.
    pub(crate) fn shape(self, pen: Pen, text: &str, mut print: impl FnMut(Pen, &str)) {
        if self != Font::Graphics {
            return print(pen, text);
        }
        for (glyph, reversed) in text.chars().map(font3::glyph) {
            let styles = if reversed { pen.styles ^ REVERSE } else { pen.styles };
            print(Pen { styles, ..pen }, glyph.encode_utf8(&mut [0; 4]));
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Pen {
    pub(crate) styles: u8,
    pub(crate) foreground: Colour,
    pub(crate) background: Colour,
}

impl Pen {
    /// Styles add up until 0 clears them.
    pub(crate) fn add_style(&mut self, styles: u16) {
        self.styles = if styles == 0 { 0 } else { self.styles | styles as u8 & 0x0F };
    }

    pub(crate) fn set_colours(&mut self, foreground: Option<Colour>, background: Option<Colour>) {
        self.foreground = foreground.unwrap_or(self.foreground);
        self.background = background.unwrap_or(self.background);
    }

    pub(crate) fn without(self, styles: u8) -> Pen {
        Pen { styles: self.styles & !styles, ..self }
    }
}

/// Keeps Glk's current window and style in step with what is to be printed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Printer {
    /// Whether Glk has colours and reverse video.
    is_rich: bool,
    chosen: Option<(WindowId, Pen)>,
}

impl Printer {
    /// Opens the first window, which is a buffer.
    pub(crate) fn open(glk: &mut dyn Glk) -> Result<(Printer, WindowId), FaultKind> {
        let is_rich = glk.gestalt(gestalt::GARGLK_TEXT, 0) != 0;
        for (mixture, style) in MIXTURES.into_iter().filter(|_| is_rich) {
            let mut hint = |hint, on: bool| glk.stylehint_set(wintype::ALL_TYPES, style, hint, Some(on.into()));
            hint(stylehint::WEIGHT, mixture & BOLD != 0);
            hint(stylehint::OBLIQUE, mixture & ITALIC != 0);
            hint(stylehint::PROPORTIONAL, mixture & FIXED == 0);
        }
        let buffer = glk.window_open(None, 0, 0, wintype::TEXT_BUFFER, rock::MAIN).ok_or(FaultKind::NoWindow)?;
        glk.window_clear(buffer);
        Ok((Printer { is_rich, chosen: None }, buffer))
    }

    /// Makes what is printed next go to this window, with this pen.
    pub(crate) fn choose(&mut self, glk: &mut dyn Glk, window: WindowId, pen: Pen) {
        if self.chosen.replace((window, pen)) == Some((window, pen)) {
            return;
        }
        let style = match self.is_rich {
            true => MIXTURES.iter().find(|(mixture, _)| *mixture == pen.styles & !REVERSE),
            false => PRIORITIES.iter().find(|(part, _)| pen.styles & part != 0),
        };
        glk.set_window(Some(window));
        glk.set_style(style.map_or(style::NORMAL, |&(_, style)| style));
        if self.is_rich {
            let [foreground, background] =
                [pen.foreground, pen.background].map(|colour| colour.to_rgb().unwrap_or(zcolor::DEFAULT));
            glk.set_reverse_video(None, pen.styles & REVERSE != 0);
            glk.set_colors(None, foreground, background);
        }
    }

    /// `fixed` is the header's fixed-pitch bit.
    pub(crate) fn print_in_buffer(
        &mut self,
        glk: &mut dyn Glk,
        window: WindowId,
        pen: Pen,
        font: Font,
        fixed: bool,
        text: &str,
    ) {
        let styles = if fixed || font != Font::Normal { pen.styles | FIXED } else { pen.styles };
        font.shape(Pen { styles, ..pen }, text, |pen, text| {
            self.choose(glk, window, pen);
            glk.put_str(text);
        });
    }

    /// Clears a window to the pen's background.
    pub(crate) fn clear(&mut self, glk: &mut dyn Glk, window: WindowId, pen: Pen) {
        self.choose(glk, window, Pen { styles: 0, ..pen });
        glk.window_clear(window);
        self.chosen = None;
    }

    pub(crate) fn use_input_style(&mut self, glk: &mut dyn Glk) {
        glk.set_style(style::INPUT);
        self.chosen = None;
    }
}
