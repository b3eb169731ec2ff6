//! How text looks: styles (§8.7.1), colours (§8.3) and fonts (§8.1), and the Glk styles that stand for them.

use serde::{Deserialize, Serialize};
use throck_glk::{Glk, style, stylehint, wintype, zcolor};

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

    fn to_glk(self) -> u32 {
        let Colour::True(bits) = self else { return zcolor::DEFAULT };
        let channel = |shift: u16| (u32::from(bits >> shift & 0x1F) * 255 + 15) / 31;
        channel(0) << 16 | channel(5) << 8 | channel(10)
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

    /// Makes Glk's current stream print with this pen. `rich` says that Glk has colours and reverse video.
    pub(crate) fn apply(self, glk: &mut dyn Glk, rich: bool) {
        let chosen = match rich {
            true => MIXTURES.iter().find(|(mixture, _)| *mixture == self.styles & !REVERSE),
            false => PRIORITIES.iter().find(|(part, _)| self.styles & part != 0),
        };
        glk.set_style(chosen.map_or(style::NORMAL, |&(_, style)| style));
        if rich {
            glk.set_reverse_video(None, self.styles & REVERSE != 0);
            glk.set_colors(None, self.foreground.to_glk(), self.background.to_glk());
        }
    }
}

/// For a rich Glk, before any window opens.
pub(crate) fn hint_styles(glk: &mut dyn Glk) {
    for (mixture, style) in MIXTURES {
        let mut hint = |hint, on: bool| glk.stylehint_set(wintype::ALL_TYPES, style, hint, Some(on.into()));
        hint(stylehint::WEIGHT, mixture & BOLD != 0);
        hint(stylehint::OBLIQUE, mixture & ITALIC != 0);
        hint(stylehint::PROPORTIONAL, mixture & FIXED == 0);
    }
}
