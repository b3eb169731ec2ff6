//! Colours for the page, in place of the terminal's own.

use serde::Deserialize;

use crate::screen::Rgb;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Theme {
    #[default]
    Terminal,
    Paper,
    Night,
    Amber,
    Green,
    Blue,
    Contrast,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Colors {
    pub page: Rgb,
    pub ink: Rgb,
    /// For the player's own words, and links.
    pub accent: Rgb,
}

impl Theme {
    /// Each one, its name, and what it is like.
    pub const ALL: [(Theme, &str, &str); 7] = [
        (Theme::Terminal, "terminal", "the terminal's own colours"),
        (Theme::Paper, "paper", "dark ink on warm paper"),
        (Theme::Night, "night", "soft grey on dark slate"),
        (Theme::Amber, "amber", "an amber monitor"),
        (Theme::Green, "green", "a green monitor"),
        (Theme::Blue, "blue", "white on blue"),
        (Theme::Contrast, "contrast", "white and yellow on black"),
    ];

    pub fn colors(self) -> Option<Colors> {
        let [page, ink, accent] = match self {
            Theme::Terminal => return None,
            Theme::Paper => [0xF7F1E3, 0x2E2A24, 0x9A3412],
            Theme::Night => [0x1D2026, 0xD0D4DB, 0x7FB8E6],
            Theme::Amber => [0x140D02, 0xFFB000, 0xFFE0A0],
            Theme::Green => [0x04100A, 0x4FE07F, 0xC8FFD8],
            Theme::Blue => [0x00287F, 0xF0F0F0, 0xFFD75F],
            Theme::Contrast => [0x000000, 0xFFFFFF, 0xFFFF00],
        }
        .map(Rgb);
        Some(Colors { page, ink, accent })
    }
}
