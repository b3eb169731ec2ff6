//! The contents of a graphics window.

use serde::{Deserialize, Serialize};

use super::image::picture;
use super::{Call, OPERATION_COST, OutputBudget};
use crate::limits::GRAPHICS_HISTORY;
use crate::protocol::{Color, Content, Draw};
use crate::{Rect, Resources, WindowId};

/// The operations that made the window's picture. We keep no pixels.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Canvas {
    marks: Vec<Mark>,
    /// How many of the marks have gone out in updates.
    sent: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) enum Mark {
    Background(u32),
    Fill(Option<Rect>, Option<u32>),
    Image(u32, Rect),
}

impl Canvas {
    pub fn draw(&mut self, mark: Mark, budget: &mut OutputBudget) -> Call<()> {
        budget.spend(OPERATION_COST)?;
        self.marks.push(mark);
        Ok(())
    }

    pub fn clear(&mut self) {
        self.forget(self.marks.len());
        self.marks.push(Mark::Fill(None, None));
    }

    /// Drops the oldest marks, but for the background colour that they leave.
    fn forget(&mut self, count: usize) {
        let background = self.marks[..count].iter().rposition(|mark| matches!(mark, Mark::Background(_)));
        let was_sent = background.is_some_and(|index| index < self.sent);
        self.marks.splice(..count, background.map(|index| self.marks[index]));
        self.sent = self.sent.saturating_sub(count) + usize::from(was_sent);
    }

    pub fn resend(&mut self) {
        self.sent = 0;
    }

    pub fn take_changes(&mut self, id: WindowId, resources: &dyn Resources) -> Option<Content> {
        let describe = |mark: &Mark| match *mark {
            Mark::Background(color) => Some(Draw::SetColor { color: Color(color) }),
            Mark::Fill(rect, color) => Some(Draw::Fill { rect, color: color.map(Color) }),
            Mark::Image(number, rect) => Some(Draw::Image { picture: picture(number, resources.image(number)?), rect }),
        };
        let draw: Vec<Draw> = self.marks[self.sent..].iter().filter_map(describe).collect();
        self.sent = self.marks.len();
        if self.sent > 2 * GRAPHICS_HISTORY {
            self.forget(self.sent - GRAPHICS_HISTORY);
        }
        (!draw.is_empty()).then_some(Content::Graphics { id, draw })
    }

    pub fn is_valid(&self) -> bool {
        self.sent <= self.marks.len()
    }
}
