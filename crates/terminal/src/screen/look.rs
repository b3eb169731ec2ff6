//! How text looks, and how Glk's styles and a story's hints decide it (Glk 5.5).

use serde::{Deserialize, Serialize};
use throck::protocol::{Colors, Style, StyleHints};
use throck::stylehint;

/// The colour of the player's own words and of links. It is of middling brightness, so it reads on light and dark.
const ACCENT: Rgb = Rgb(0x0087AF);
const WARNING: Rgb = Rgb(0xD75F00);

/// A colour, as `0x00RRGGBB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Rgb(pub u32);

/// The look of a run of text. Where a colour is missing, the terminal's own shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Look {
    pub foreground: Option<Rgb>,
    pub background: Option<Rgb>,
    pub bold: bool,
    pub dim: bool,
    pub italic: bool,
    pub underline: bool,
    pub reverse: bool,
}

impl Look {
    pub const PLAIN: Look = Look {
        foreground: None,
        background: None,
        bold: false,
        dim: false,
        italic: false,
        underline: false,
        reverse: false,
    };
    pub const BOLD: Look = Look { bold: true, ..Look::PLAIN };
    pub const DIM: Look = Look { dim: true, ..Look::PLAIN };
    pub const REVERSE: Look = Look { reverse: true, ..Look::PLAIN };
    pub const ACCENT: Look = Look { foreground: Some(ACCENT), ..Look::BOLD };
    pub const WARNING: Look = Look { foreground: Some(WARNING), ..Look::BOLD };
    /// What the player program says among the story's text.
    pub const ASIDE: Look = Look { italic: true, ..Look::DIM };

    pub fn of(style: Style, colors: Colors, hints: &StyleHints) -> Look {
        let hint = |which| hints.get(style, which);
        let color = |which| hint(which).map(|value| Rgb(value as u32 & 0xFF_FFFF));
        let is_bold = matches!(style, Style::Header | Style::Subheader | Style::Alert | Style::Input);
        let is_italic = matches!(style, Style::Emphasized | Style::Alert | Style::Note);
        let foreground = colors.foreground.map(|color| Rgb(color.0)).or(color(stylehint::TEXT_COLOR));
        Look {
            foreground: foreground.or((style == Style::Input).then_some(ACCENT)),
            background: colors.background.map(|color| Rgb(color.0)).or(color(stylehint::BACK_COLOR)),
            bold: hint(stylehint::WEIGHT).map_or(is_bold, |weight| weight > 0),
            dim: hint(stylehint::WEIGHT).is_some_and(|weight| weight < 0),
            italic: hint(stylehint::OBLIQUE).map_or(is_italic, |oblique| oblique != 0),
            underline: false,
            reverse: colors.reverse || hint(stylehint::REVERSE_COLOR).is_some_and(|reverse| reverse != 0),
        }
    }

    pub fn linked(self) -> Look {
        Look { underline: true, foreground: self.foreground.or((!self.reverse).then_some(ACCENT)), ..self }
    }

    /// This look in a window whose background is `background`.
    pub fn on(self, background: Option<Rgb>) -> Look {
        Look { background: self.background.or(background), ..self }
    }
}

/// Where a paragraph's rows sit between the margins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Shape {
    pub align: Align,
    pub indent: u8,
    pub first_indent: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Align {
    #[default]
    Left,
    Center,
    Right,
}

impl Shape {
    pub fn of(style: Style, hints: &StyleHints) -> Shape {
        let hint = |which| hints.get(style, which);
        let indent = hint(stylehint::INDENTATION).unwrap_or(if style == Style::BlockQuote { 2 } else { 0 });
        let first_indent = indent.saturating_add(hint(stylehint::PARA_INDENTATION).unwrap_or(0));
        let align = match hint(stylehint::JUSTIFICATION).map(|value| value as u32) {
            Some(stylehint::JUST_CENTERED) => Align::Center,
            Some(stylehint::JUST_RIGHT_FLUSH) => Align::Right,
            _ => Align::Left,
        };
        // Glk gives indentation no unit, and stories that think in pixels ask for a great deal.
        let columns = |amount: i32| amount.clamp(0, 8) as u8;
        Shape { align, indent: columns(indent), first_indent: columns(first_indent) }
    }
}
