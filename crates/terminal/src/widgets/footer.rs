//! The bottom row, which is the player's and not the story's.

use unicode_segmentation::UnicodeSegmentation;

use crate::editor::Line;
use crate::screen::{Look, Stage, width_of};
use crate::tty::{Area, Frame};

/// What parts one hint from the next.
const SEPARATOR: &str = " · ";

#[derive(Clone, Copy, Default)]
pub(crate) struct Footer<'a> {
    /// The name of the mode that the player is in.
    pub badge: &'a str,
    pub text: &'a str,
    /// Hints, most useful first. They go on the right, as far as there is room.
    pub keys: &'a str,
}

impl Footer<'_> {
    /// Returns the room that is left between the text and the hints.
    pub fn draw(self, frame: &mut Frame, stage: Stage) -> Area {
        let background = frame.extend_background_down(stage.footer.y);
        let mut rest = stage.footer;
        if !self.badge.is_empty() {
            let look = Look { bold: true, ..Look::REVERSE }.on(background);
            rest = frame.write(rest, &format!(" {} ", self.badge), look).skip(1);
        }
        let room = rest.width.saturating_sub(width_of(self.text) + 1);
        let mut keys = self.keys;
        while width_of(keys) > room {
            keys = keys.rsplit_once(SEPARATOR).map_or("", |(fewer, _)| fewer);
        }
        frame.write(rest.skip(rest.width - width_of(keys)), keys, Look::DIM.on(background));
        rest.width -= width_of(keys);
        frame.write_fitted(rest, self.text, Look::PLAIN.on(background))
    }
}

/// Draws a line that is being edited in one row, slid along so that its cursor shows.
pub(crate) fn draw_field(frame: &mut Frame, area: Area, line: &Line) {
    let (text, cursor) = (line.text(), line.cursor());
    let starts = text[..cursor].grapheme_indices(true).map(|(start, _)| start);
    let start = starts.rev().take_while(|&start| width_of(&text[start..cursor]) < area.width).last().unwrap_or(cursor);
    frame.write(area, &text[start..], Look::ACCENT);
    let x = area.x + width_of(&text[start..cursor]);
    frame.cursor = Some((x, area.y)).filter(|_| area.within(frame.area()).contains(x, area.y));
}
