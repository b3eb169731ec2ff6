//! The escape sequences that show pixels in a terminal.

use std::fmt::Write;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Bitmap, sixel};

/// The most base 64 in one of kitty's sequences.
const KITTY_CHUNK: usize = 4096;

/// A way of sending pixels to a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// kitty's graphics protocol.
    Kitty,
    /// iTerm2's inline images.
    Iterm2,
    /// DEC's sixels.
    Sixel,
}

impl Protocol {
    /// The protocol of the terminal that the environment names. `variable` looks there.
    pub fn detect(variable: impl Fn(&str) -> Option<String>) -> Option<Protocol> {
        let variable = |name| variable(name).unwrap_or_default();
        let (term, program) = (variable("TERM"), variable("TERM_PROGRAM"));
        let is_called = |names: &[&str]| names.iter().any(|name| term.contains(name));
        // A multiplexer inherits the variables of the terminal that it was started in, and not its abilities.
        if is_called(&["tmux", "screen"]) || ["TMUX", "STY", "ZELLIJ"].iter().any(|name| !variable(name).is_empty()) {
            None
        } else if is_called(&["kitty", "ghostty"]) || program == "ghostty" {
            Some(Protocol::Kitty)
        } else if is_called(&["wezterm", "mintty"])
            || matches!(&*program, "iTerm.app" | "WezTerm" | "mintty")
            || program.is_empty() && variable("LC_TERMINAL") == "iTerm2"
        {
            Some(Protocol::Iterm2)
        } else if is_called(&["foot", "mlterm", "contour", "sixel"])
            || variable("KONSOLE_VERSION").parse().is_ok_and(|version: u32| version >= 22_04_00)
        {
            Some(Protocol::Sixel)
        } else {
            None
        }
    }

    /// Shows `bitmap` from the cursor, over so many columns and rows, and may move the cursor. Sixels are not scaled,
    /// so for them it must have the size of those cells. `id`, which is not 0, names it for [`erase`](Self::erase).
    pub fn show(self, bitmap: &Bitmap, (columns, rows): (usize, usize), id: u32) -> String {
        if self == Protocol::Sixel {
            return sixel::encode(bitmap);
        }
        let Some(png) = bitmap.to_png() else { return String::new() };
        let text = STANDARD.encode(&png);
        if self == Protocol::Iterm2 {
            let keys = format!("inline=1;size={};width={columns};height={rows};preserveAspectRatio=0", png.len());
            return format!("\x1b]1337;File={keys}:{text}\x07");
        }
        // With q=2 the terminal sends no answer, which would be taken for typing.
        let (mut out, mut keys) = (String::new(), format!("a=T,f=100,i={id},c={columns},r={rows},C=1,"));
        for start in (0..text.len()).step_by(KITTY_CHUNK) {
            let end = text.len().min(start + KITTY_CHUNK);
            let (keys, has_more) = (std::mem::take(&mut keys), u8::from(end < text.len()));
            _ = write!(out, "\x1b_G{keys}q=2,m={has_more};{}\x1b\\", &text[start..end]);
        }
        out
    }

    /// Removes one picture, or all of them. It is empty where writing text over a picture does that.
    pub fn erase(self, id: Option<u32>) -> String {
        match (self, id) {
            (Protocol::Kitty, Some(id)) => format!("\x1b_Ga=d,d=I,i={id},q=2\x1b\\"),
            (Protocol::Kitty, None) => "\x1b_Ga=d,d=A,q=2\x1b\\".into(),
            _ => String::new(),
        }
    }
}
