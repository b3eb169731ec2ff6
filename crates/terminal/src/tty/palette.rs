//! Turns looks into the colours that this terminal has, and keeps them readable on its background.

use std::fmt::Write;

use crate::screen::{Look, Rgb};
use crate::settings::{Background, Settings};
use crate::theme::Colors;

const BLACK: Rgb = Rgb(0x000000);
const WHITE: Rgb = Rgb(0xFFFFFF);
/// The least contrast, as WCAG 2 measures it, between text and a background that the story did not pair it with.
const LEAST_CONTRAST: f32 = 3.5;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Depth {
    #[default]
    None,
    Eight,
    Cube,
    True,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Palette {
    depth: Depth,
    background: Background,
    theme: Option<Colors>,
}

impl Background {
    pub(super) fn of(color: Rgb) -> Background {
        if color.opposite() == BLACK { Background::Light } else { Background::Dark }
    }
}

impl Rgb {
    fn channels(self) -> [u8; 3] {
        let [_, red, green, blue] = self.0.to_be_bytes();
        [red, green, blue]
    }

    fn luminance(self) -> f32 {
        let [red, green, blue] = self.channels().map(|channel| (f32::from(channel) / 255.0).powf(2.2));
        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn contrast(self, other: Rgb) -> f32 {
        let (one, other) = (self.luminance() + 0.05, other.luminance() + 0.05);
        one.max(other) / one.min(other)
    }

    fn spread(self) -> u8 {
        let [red, green, blue] = self.channels();
        red.max(green).max(blue) - red.min(green).min(blue)
    }

    /// Black or white, whichever reads better on this.
    fn opposite(self) -> Rgb {
        if self.contrast(BLACK) > self.contrast(WHITE) { BLACK } else { WHITE }
    }

    fn mixed_with(self, other: Rgb, tenths: u32) -> Rgb {
        let mix = |(own, other): (u8, u8)| (u32::from(own) * (10 - tenths) + u32::from(other) * tenths) / 10;
        Rgb(self.channels().into_iter().zip(other.channels()).map(mix).fold(0, |color, channel| color << 8 | channel))
    }

    /// The nearest tint or shade of this that can be read on `background`.
    fn readable_on(self, background: Rgb) -> Rgb {
        let mixed = |tenths| self.mixed_with(background.opposite(), tenths);
        (0..10).map(mixed).find(|color| color.contrast(background) >= LEAST_CONTRAST).unwrap_or(mixed(10))
    }

    /// The nearest of xterm's 6×6×6 cube and 24 greys.
    fn indexed(self) -> u8 {
        let [red, green, blue] = self.channels().map(|own| if own < 48 { 0 } else { (own.max(75) - 35) / 40 });
        match self.channels()[1] {
            grey @ 5..=243 if self.spread() < 12 => 232 + ((grey - 3) / 10).min(23),
            _ => 16 + 36 * red + 6 * green + blue,
        }
    }
}

impl Palette {
    /// `variable` looks in the environment.
    pub fn detect(settings: &Settings, variable: impl Fn(&str) -> Option<String>) -> Palette {
        let variable = |name| variable(name).unwrap_or_default();
        let term = variable("TERM");
        let depth = match () {
            () if !settings.colors || !variable("NO_COLOR").is_empty() || term.starts_with("vt") => Depth::None,
            () if matches!(&*variable("COLORTERM"), "truecolor" | "24bit") || term.ends_with("direct") => Depth::True,
            () if matches!(&*term, "linux" | "ansi" | "screen") || term.ends_with("16color") => Depth::Eight,
            () => Depth::Cube,
        };
        let background = match (settings.background, variable("COLORFGBG").rsplit(';').next()) {
            (Background::Auto, Some("7" | "15")) => Background::Light,
            (Background::Auto, Some("0" | "8")) => Background::Dark,
            (chosen, _) => chosen,
        };
        let theme = settings.theme.colors().filter(|_| depth != Depth::None);
        Palette { depth, background: theme.map_or(background, |theme| Background::of(theme.page)), theme }
    }

    /// Whether a blank cell has to be drawn, and not just erased.
    pub fn colors_blanks(self) -> bool {
        self.theme.is_some()
    }

    pub fn has_colors(self) -> bool {
        self.depth != Depth::None
    }

    /// A story that sets only one colour has guessed the other, and may have guessed wrong.
    fn foreground_of(self, look: Look) -> Option<Rgb> {
        let (dark, light) = (Rgb(0x1C1C1C), WHITE);
        match (look.foreground, look.background, self.background) {
            (None, None, _) => None,
            (None, Some(background), _) => Some(background.opposite()),
            (Some(color), Some(background), _) if color == Look::ACCENT.foreground? => {
                Some(color.readable_on(background))
            }
            (Some(color), Some(_), _) => Some(color),
            (Some(color), None, _) if color.spread() < 24 && !(0.1..0.4).contains(&color.luminance()) => None,
            (Some(color), None, Background::Dark) => Some(color.readable_on(dark)),
            (Some(color), None, Background::Light) => Some(color.readable_on(light)),
            (Some(color), None, Background::Auto) => Some(color.readable_on(dark).readable_on(light)),
        }
    }

    /// The foreground and the background. A theme gives those that the story has left open.
    fn colors_of(self, look: Look) -> [Option<Rgb>; 2] {
        let foreground = self.foreground_of(look);
        let Some(theme) = self.theme else { return [foreground, look.background] };
        let foreground = match (foreground, look.background) {
            (_, None) if look.foreground == Look::ACCENT.foreground => theme.accent,
            (Some(color), None) => color.readable_on(theme.page),
            (color, _) => color.unwrap_or(theme.ink),
        };
        // A terminal's own dimming only darkens, which on a light page does nothing.
        let page = look.background.unwrap_or(theme.page);
        let foreground = if look.dim { foreground.mixed_with(page, 3) } else { foreground };
        [Some(foreground), look.background.or(Some(theme.page))]
    }

    /// Adds the sequence that selects `look`, whatever came before.
    pub fn select(self, look: Look, out: &mut String) {
        out.push_str("\x1b[0");
        let flags = [
            (look.bold, 1),
            (look.dim && self.theme.is_none(), 2),
            (look.italic, 3),
            (look.underline, 4),
            (look.reverse, 7),
        ];
        for (_, code) in flags.into_iter().filter(|&(is_on, _)| is_on) {
            _ = write!(out, ";{code}");
        }
        for (color, base) in self.colors_of(look).into_iter().zip([30, 40]) {
            let Some(color) = color else { continue };
            let [red, green, blue] = color.channels();
            let is_lit = |channel: u8| u8::from(channel > 100 && channel > red.max(green).max(blue) / 2);
            _ = match self.depth {
                Depth::None => Ok(()),
                Depth::Eight => write!(out, ";{}", base + is_lit(red) + 2 * is_lit(green) + 4 * is_lit(blue)),
                Depth::Cube => write!(out, ";{};5;{}", base + 8, color.indexed()),
                Depth::True => write!(out, ";{};2;{red};{green};{blue}", base + 8),
            };
        }
        out.push('m');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn palette(variables: &[(&str, &str)]) -> Palette {
        let variable = |name: &str| variables.iter().find(|entry| entry.0 == name).map(|entry| entry.1.to_owned());
        Palette::detect(&Settings::default(), variable)
    }

    #[test]
    fn a_colour_is_sent_as_exactly_as_the_terminal_allows() {
        let look = Look { foreground: Some(Rgb(0xFF0000)), background: Some(Rgb(0x808080)), ..Look::BOLD };
        for (variable, expected) in [
            (("COLORTERM", "truecolor"), "\x1b[0;1;38;2;255;0;0;48;2;128;128;128m"),
            (("TERM", "xterm-256color"), "\x1b[0;1;38;5;196;48;5;244m"),
            (("TERM", "linux"), "\x1b[0;1;31;47m"),
            (("NO_COLOR", "1"), "\x1b[0;1m"),
        ] {
            let mut out = String::new();
            palette(&[variable]).select(look, &mut out);
            assert_eq!(out, expected);
        }
    }

    #[test]
    fn a_lone_text_colour_reads_on_black_and_on_white() {
        for color in (0..=0xFF_FFFF).step_by(4099).map(Rgb) {
            if let Some(shown) = palette(&[]).foreground_of(Look { foreground: Some(color), ..Look::PLAIN }) {
                assert!(shown.contrast(BLACK) >= 3.0 && shown.contrast(WHITE) >= 3.0, "{color:x?} became {shown:x?}");
            }
        }
    }

    #[test]
    fn every_theme_has_the_contrast_that_wcag_asks_of_text() {
        for Colors { page, ink, accent } in crate::theme::Theme::ALL.iter().filter_map(|theme| theme.0.colors()) {
            assert!(ink.contrast(page) >= 7.0 && accent.contrast(page) >= 4.5, "on {page:x?}");
        }
    }

    #[test]
    fn a_known_background_leaves_colours_that_suit_it_alone() {
        let yellow = Look { foreground: Some(Rgb(0xFFFF00)), ..Look::PLAIN };
        assert_eq!(palette(&[("COLORFGBG", "15;0")]).foreground_of(yellow), yellow.foreground);
        assert_ne!(palette(&[("COLORFGBG", "0;15")]).foreground_of(yellow), yellow.foreground);
    }
}
