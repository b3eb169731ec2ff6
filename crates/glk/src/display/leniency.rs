//! Two liberties that published stories take, because the interpreters that they were written on allowed them.

use super::requests::{KeyRequest, LineRequest};
use super::window::Body;
use super::{Call, Core};
use crate::protocol::Style;
use crate::{Event, MisuseKind, WindowId};

/// A story that is refused a window this many times in one turn will never stop asking.
const MAX_REFUSALS: u32 = 64;

/// It lasts from one event to the next, so a snapshot has no need of it.
#[derive(Clone, Debug, Default)]
pub(super) struct Leniency {
    /// Whether the story is answering a click, and has not yet been forgiven anything.
    is_after_click: bool,
    /// The request that was cancelled for it, and whether it then printed in the style of a command. The story has
    /// neither cancelled nor renewed it, so for all that it knows, that request stands.
    pub cancelled: Option<(WindowId, LineRequest, bool)>,
    refusals: u32,
}

impl Leniency {
    pub fn after(event: Option<&Event>) -> Leniency {
        let is_after_click = matches!(event, Some(Event::Hyperlink { .. } | Event::Mouse { .. }));
        Leniency { is_after_click, ..Leniency::default() }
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
        let window = self.windows.get_mut(id).ok_or(MisuseKind::NoSuchWindow)?;
        if let Some(KeyRequest::Line(line)) = &window.requests.keys
            && std::mem::take(&mut self.leniency.is_after_click)
        {
            let is_command = window.format.style == Style::Input;
            self.leniency.cancelled = Some((id, line.clone(), is_command));
            // A command goes on the prompt's own line.
            if is_command { _ = window.requests.end_keys() } else { _ = self.finish_line(id) }
        }
        self.window(id)?.requests.check_no_line()
    }

    /// Call it when the story waits. One that still counts on a cancelled request would wait for ever, so it is given
    /// the command that it printed, or else its request back.
    pub fn make_up_for_cancelling(&mut self) {
        let Some((id, mut line, is_command)) = self.leniency.cancelled.take() else { return };
        let Some(window) = self.windows.get_mut(id) else { return };
        match &window.body {
            Body::Buffer(buffer) if is_command => {
                line.set_typed(buffer.last_input().chars().map(u32::from));
                self.events.push_back(Event::Line { window: id, text: line.typed, terminator: 0 });
            }
            _ => _ = self.request_keys(id, KeyRequest::Line(line)),
        }
    }
}
