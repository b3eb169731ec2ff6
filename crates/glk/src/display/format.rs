//! How text looks, and the calls that change it.

use serde::{Deserialize, Serialize};

use super::stream::Backing;
use super::{Call, Core};
use crate::limits::MAX_WINDOWS;
use crate::protocol::{Color, Colors, Span, Style};
use crate::{MisuseKind, StreamId, WindowId, stylehint, wintype, zcolor};

/// All that a character has beside its code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Format {
    pub style: Style,
    pub reverse: bool,
    pub link: u32,
    /// `0x00RRGGBB` or `zcolor::DEFAULT`, as is `background`.
    pub foreground: u32,
    pub background: u32,
}

impl Default for Format {
    fn default() -> Self {
        Self { style: Style::Normal, reverse: false, link: 0, foreground: zcolor::DEFAULT, background: zcolor::DEFAULT }
    }
}

impl Format {
    pub fn span(self, text: String) -> Span {
        let colors =
            Colors { foreground: color(self.foreground), background: color(self.background), reverse: self.reverse };
        Span { style: self.style, hyperlink: self.link, colors, text }
    }
}

pub(super) fn color(value: u32) -> Option<Color> {
    (value != zcolor::DEFAULT).then_some(Color(value))
}

/// The look that front ends give a style unless they are told otherwise: (bold, italic, fixed-width).
fn usual_look(style: Style) -> (bool, bool, bool) {
    match style {
        Style::Normal | Style::BlockQuote | Style::User1 | Style::User2 => (false, false, false),
        Style::Emphasized | Style::Note => (false, true, false),
        Style::Header | Style::Subheader | Style::Alert | Style::Input => (true, false, false),
        Style::Preformatted => (false, false, true),
    }
}

impl Core {
    /// Changes the format of a stream's window, and of each window that it echoes to. Other streams have no format.
    #[inline]
    fn change_format(&mut self, stream: Option<StreamId>, change: impl Fn(&mut Format)) -> Call<()> {
        let mut next = stream.or(self.current);
        for _ in 0..=MAX_WINDOWS {
            let Some(stream) = next else { break };
            let Backing::Window(window) = self.stream(stream)?.backing else { break };
            let window = self.window(window)?;
            change(&mut window.format);
            next = window.echo;
        }
        Ok(())
    }

    pub fn set_style(&mut self, style: u32) -> Call<()> {
        self.change_format(None, |format| format.style = Style::new(style).unwrap_or_default())
    }

    pub fn set_style_stream(&mut self, stream: StreamId, style: u32) -> Call<()> {
        self.change_format(Some(stream), |format| format.style = Style::new(style).unwrap_or_default())
    }

    pub fn set_hyperlink(&mut self, stream: Option<StreamId>, link: u32) -> Call<()> {
        let link = if self.support.hyperlinks { link } else { 0 };
        self.change_format(stream, |format| format.link = link)
    }

    pub fn set_colors(&mut self, stream: Option<StreamId>, foreground: u32, background: u32) -> Call<()> {
        let is_supported = self.support.colors;
        self.change_format(stream, |format| {
            for (color, new) in [(&mut format.foreground, foreground), (&mut format.background, background)] {
                if is_supported && (new <= 0xFF_FFFF || new == zcolor::DEFAULT) {
                    *color = new;
                }
            }
        })
    }

    pub fn set_reverse_video(&mut self, stream: Option<StreamId>, reverse: bool) -> Call<()> {
        let reverse = reverse && self.support.colors;
        self.change_format(stream, |format| format.reverse = reverse)
    }

    pub fn stylehint_set(&mut self, window_type: u32, style: u32, hint: u32, value: Option<i32>) -> Call<()> {
        let Some(style) = Style::new(style).filter(|_| self.support.style_hints && hint < stylehint::COUNT) else {
            return Ok(());
        };
        for (kind, hints) in
            [(wintype::TEXT_BUFFER, &mut self.buffer_hints), (wintype::TEXT_GRID, &mut self.grid_hints)]
        {
            if window_type == kind || window_type == wintype::ALL_TYPES {
                hints.set(style, hint, value);
            }
        }
        Ok(())
    }

    pub fn style_distinguish(&mut self, window: WindowId, first: u32, second: u32) -> Call<bool> {
        let hints = &self.windows.get(window).ok_or(MisuseKind::NoSuchWindow)?.hints;
        let styles = Style::new(first).zip(Style::new(second)).filter(|_| self.support.style_hints);
        Ok(styles.is_some_and(|(first, second)| {
            usual_look(first) != usual_look(second)
                || (0..stylehint::COUNT).any(|hint| hints.get(first, hint) != hints.get(second, hint))
        }))
    }

    pub fn style_measure(&mut self, window: WindowId, style: u32, hint: u32) -> Call<Option<u32>> {
        let hints = &self.window(window)?.hints;
        Ok(Style::new(style).and_then(|style| hints.get(style, hint)).map(|value| value as u32))
    }
}
