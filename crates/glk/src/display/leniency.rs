//! Two liberties that published stories take, because the interpreters that they were written on allowed them.

use super::{Call, Core};
use crate::{Event, WindowId};

/// A story that is refused a window this many times in one turn will never stop asking.
const MAX_REFUSALS: u32 = 64;

/// It lasts from one event to the next, so a snapshot has no need of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Leniency {
    /// Whether the story is answering a click, and has not yet been forgiven anything.
    is_after_click: bool,
    refusals: u32,
}

impl Leniency {
    pub fn after(event: Option<&Event>) -> Leniency {
        Leniency { is_after_click: matches!(event, Some(Event::Hyperlink { .. } | Event::Mouse { .. })), refusals: 0 }
    }

    /// Counts a refusal of a graphics window, and says whether to give a blank one in its place.
    pub fn relents(&mut self) -> bool {
        self.refusals = self.refusals.saturating_add(1);
        self.refusals > MAX_REFUSALS
    }
}

impl Core {
    /// Makes a window that wants a line fit to be written to, if the story is answering a click. Gargoyle does so.
    #[cold]
    pub fn cancel_line_after_click(&mut self, id: WindowId) -> Call<()> {
        if self.window(id)?.requests.check_no_line().is_err() && std::mem::take(&mut self.leniency.is_after_click) {
            self.finish_line(id);
        }
        self.window(id)?.requests.check_no_line()
    }
}
