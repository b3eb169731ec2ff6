//! Choosing a place on the screen: a link, a cell, or the window to type in.

use throck::protocol::{Input, InputRequest};

use super::{Flow, Player};
use crate::meta::Meta;
use crate::screen::Link;

impl Player<'_> {
    pub(super) fn focus_next(&mut self) {
        let wanting: Vec<_> = self.requests.iter().filter(|request| request.keyboard.is_some()).collect();
        let now = wanting.iter().position(|request| Some(request.id) == self.prompt.as_ref().map(|prompt| prompt.id));
        if let Some(now) = now {
            self.move_focus(wanting[(now + 1) % wanting.len()].clone());
        }
    }

    /// Glk keeps what was typed in the window that is left.
    fn move_focus(&mut self, request: InputRequest) {
        if self.prompt.as_ref().is_some_and(|prompt| prompt.id != request.id) {
            self.send(Input::Other);
            self.line.set("");
            self.focus(self.session.requests().into_iter().find(|fresh| fresh.id == request.id));
        }
    }

    pub(super) fn click(&mut self, x: usize, y: usize) -> Flow {
        (self.completion, self.link_mark) = (None, None);
        if self.click_map(x, y)? {
            return Ok(());
        } else if self.stage.footer.contains(x, y) {
            return self.obey(Meta::Help, None);
        }
        let Some(window) = self.screen.window_at(self.stage, x, y) else { return Ok(()) };
        let Some(request) = self.requests.iter().find(|request| request.id == window.id) else { return Ok(()) };
        let area = self.stage.area_of(window);
        if let Some(link) = self.live_links().find(|link| link.area.contains(x, y)) {
            self.follow(link);
        } else if let Some((x, y)) = window.point(x - area.x, y - area.y).filter(|_| request.mouse) {
            self.act(Input::Mouse { window: window.id, x, y }, "a click");
        } else if request.keyboard.is_some() {
            self.move_focus(request.clone());
        }
        Ok(())
    }

    /// The links on the screen that the story would like followed, last first.
    pub(super) fn live_links(&self) -> impl Iterator<Item = Link> + use<> {
        let is_wanted = |link: &&Link| self.requests.iter().any(|it| it.id == link.window && it.hyperlink);
        self.links.iter().rev().filter(is_wanted).copied().collect::<Vec<_>>().into_iter()
    }

    pub(super) fn marked_link(&self) -> Option<Link> {
        self.live_links().nth(self.link_mark?)
    }

    /// Marks the link after or before the one at `mark`.
    pub(super) fn mark_link(&mut self, mark: Option<usize>, forwards: bool) {
        let count = self.live_links().count();
        let next = if forwards { mark.map_or(0, |mark| mark + 1) } else { mark.unwrap_or(0) + count.max(1) - 1 };
        self.link_mark = next.checked_rem(count);
    }

    pub(super) fn follow(&mut self, link: Link) {
        self.progress.turn += 1;
        self.screen.buffers_mut().for_each(|buffer| buffer.scrolled_to = None);
        self.act(Input::Hyperlink { window: link.window, link: link.value }, "a link");
    }
}
