//! Paging through text that has not been read, and scrolling back through what has.

use throck::WindowId;

use super::{Flow, Player};
use crate::meta::Meta;
use crate::screen::{Screen, Stage};
use crate::tty::{Event, Key};

/// How far to scroll.
#[derive(Clone, Copy)]
pub(super) enum Distance {
    Rows(usize),
    Page,
}

impl Distance {
    pub const WHEEL: Distance = Distance::Rows(3);
}

pub(super) fn scroll(screen: &mut Screen, stage: Stage, id: WindowId, up: bool, distance: Distance) {
    let Some(view) = screen.window(id).and_then(|window| stage.view_of(window)) else { return };
    let rows = if let Distance::Rows(rows) = distance { rows } else { view.page_rows() };
    let (width, height, above) = (view.width, view.height, up.then(|| view.above(rows)).flatten());
    match screen.window_mut(id).and_then(|window| window.buffer_mut()) {
        Some(buffer) if up => buffer.scrolled_to = above.or(buffer.scrolled_to),
        Some(buffer) => buffer.scroll_down(width, height, rows),
        None => {}
    }
}

impl Player<'_> {
    pub(super) fn shown(&self) -> &Screen {
        self.pauses.front().unwrap_or(&self.screen)
    }

    pub(super) fn shown_mut(&mut self) -> &mut Screen {
        self.pauses.front_mut().unwrap_or(&mut self.screen)
    }

    pub(super) fn is_paging(&self) -> bool {
        !self.pauses.is_empty() || self.screen.overflowing(self.stage).is_some()
    }

    pub(super) fn scrolled_window(&self) -> Option<WindowId> {
        self.shown().buffers().find(|(_, buffer)| buffer.scrolled_to.is_some()).map(|(id, _)| id)
    }

    pub(super) fn skip_unread(&mut self) {
        self.pauses.clear();
        self.screen.mark_read();
    }

    fn scroll(&mut self, window: Option<WindowId>, up: bool, distance: Distance) {
        if let Some(id) = window.or(self.shown().main().map(|main| main.id)) {
            let stage = self.stage;
            scroll(self.shown_mut(), stage, id, up, distance);
        }
    }

    fn go_on(&mut self, distance: Distance) {
        match self.shown().overflowing(self.stage) {
            Some(window) => self.scroll(Some(window), false, distance),
            None => _ = self.pauses.pop_front(),
        }
        self.record_interlude();
    }

    /// Deals with `event` if it moves through the text, and says whether that was all that it does.
    pub(super) fn read_on(&mut self, event: &Event) -> Flow<bool> {
        let (scrolled, is_paging) = (self.scrolled_window(), self.is_paging());
        if !is_paging && !matches!(event, Event::Wheel { .. }) {
            self.screen.mark_read();
        }
        match *event {
            Event::Wheel { x, y, up } => {
                let pointed_at = self.shown().window_at(self.stage, x, y).filter(|window| window.buffer().is_some());
                self.scroll(pointed_at.map(|window| window.id), up, Distance::WHEEL);
            }
            Event::Key(Key::PageUp) if !self.is_quoting => self.scroll(scrolled, true, Distance::Page),
            Event::Key(Key::Function(1..=3) | Key::Ctrl('g' | 'f' | 'r' | 'x')) if is_paging || scrolled.is_some() => {
                return Ok(false);
            }
            Event::Key(key) if scrolled.is_some() => return self.press_scrolled(key, scrolled),
            Event::Key(Key::End) if is_paging => {
                self.skip_unread();
                self.record_interlude();
            }
            Event::Key(Key::Down) if is_paging => self.go_on(Distance::Rows(1)),
            Event::Key(Key::Up) if is_paging => self.scroll(None, true, Distance::Rows(1)),
            Event::Key(_) | Event::Click { .. } if is_paging => {
                self.go_on(Distance::Page);
                // Someone who starts a command at the last MORE means it.
                let is_typing = matches!(event, Event::Key(Key::Char(letter)) if *letter != ' ');
                return Ok(!(is_typing && self.is_at_line() && !self.is_paging()));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn press_scrolled(&mut self, key: Key, window: Option<WindowId>) -> Flow<bool> {
        match key {
            Key::Up | Key::Down => self.scroll(window, key == Key::Up, Distance::Rows(1)),
            Key::PageDown | Key::Char(' ') => self.scroll(window, false, Distance::Page),
            Key::Home => self.scroll(window, true, Distance::Rows(usize::MAX)),
            Key::Char('/') => self.obey(Meta::Find(None), None)?,
            _ => {
                self.shown_mut().buffers_mut().for_each(|buffer| buffer.scrolled_to = None);
                return Ok(!(matches!(key, Key::Char(_)) && self.is_at_line() && !self.is_paging()));
            }
        }
        Ok(true)
    }
}
