//! Going back to an earlier turn, whether or not the story can undo.

use throck::WindowId;

use super::reading::{Distance, scroll};
use super::{Flow, Player};
use crate::screen::{Buffer, Scene, Screen, width_of};
use crate::tty::{Event, Key};
use crate::widgets::Footer;

/// The memory for the snapshots of past turns.
pub(super) const BUDGET: usize = 64 << 20;
/// The most past turns. Each has a screen too, which shares most of its text with the others.
const MAX_MOMENTS: usize = 2000;

/// A time when the story waited for the player. Its snapshot is beside it in the timeline.
pub(super) struct Moment {
    pub screen: Screen,
    pub turn: u32,
    /// What the player did that led here.
    deed: String,
    is_at_line: bool,
}

impl Player<'_> {
    pub(super) fn moment(&self, back: usize) -> Option<&Moment> {
        self.timeline.get(back).map(|(_, moment)| moment)
    }

    /// Keeps the game as it is for rewinding and autosaves it, if it has come to a new prompt. Ticks of a timer do not
    /// make one, unless they change what the story is waiting for.
    pub(super) fn record_moment(&mut self) {
        let is_at_line = self.is_at_line();
        let is_new = self.progress.deed.is_some() || self.moment(0).is_none_or(|last| last.is_at_line != is_at_line);
        if !is_new || self.requests.is_empty() || self.session.is_program() {
            return self.autosave_now_and_then();
        }
        let (snapshot, deed) = (self.session.snapshot(), self.progress.deed.take().unwrap_or_default());
        let mut screen = self.screen.clone();
        screen.mark_read();
        self.timeline.push(&snapshot, Moment { screen, turn: self.progress.turn, deed, is_at_line });
        self.timeline.keep_newest(MAX_MOMENTS);
        self.autosave(snapshot);
    }

    /// Says whether there was such a moment.
    pub(super) fn return_to_moment(&mut self, back: usize) -> Flow<bool> {
        let Some(moment) = self.timeline.rewind(self.session, back)? else { return Ok(false) };
        let (buffers, turn) = (moment.screen.copy_buffers(), moment.turn);
        self.take_up(buffers, turn);
        self.skip_unread();
        self.transcribe_jump(&format!("Back to turn {turn}."));
        Ok(true)
    }

    /// Shows the session as it now is, with the whole text that its windows had.
    pub(super) fn take_up(&mut self, buffers: Vec<(WindowId, Buffer)>, turn: u32) {
        let update = self.session.refresh();
        self.screen = Screen::default();
        self.screen.apply(&update, self.stage);
        self.screen.put_back(buffers);
        self.line.set("");
        (self.prompt, self.ending, self.completion) = (None, None, None);
        self.take_requests(&update);
        (self.progress.turn, self.progress.deed, self.progress.has_input) = (turn, None, true);
        self.keeper.is_behind = true;
    }

    /// The first moment before what is on the screen.
    fn nearest_past(&self) -> usize {
        usize::from(self.ending.is_none() && self.progress.deed.is_none())
    }

    /// What the player went on to do from a moment.
    fn deed_after(&self, back: usize) -> &str {
        let next = back.checked_sub(1).and_then(|next| self.moment(next));
        next.map(|next| &next.deed).or(self.progress.deed.as_ref()).map_or("", String::as_str)
    }

    /// From one command prompt this goes to the one before, past any keys that were pressed in between.
    pub(super) fn undo(&mut self) -> Flow {
        let mut past = self.nearest_past()..self.timeline.len();
        let suits = |&back: &usize| self.moment(back).is_some_and(|moment| moment.is_at_line || !self.is_at_line());
        let back = past.find(suits).unwrap_or(self.nearest_past());
        let deed = self.deed_after(back).to_owned();
        self.message = if self.return_to_moment(back)? {
            format!("Took back “{deed}”.")
        } else {
            "There is nothing to undo.".into()
        };
        Ok(())
    }

    pub(super) fn rewind(&mut self) -> Flow {
        let (newest, oldest) = (self.nearest_past(), self.timeline.len().saturating_sub(1));
        let mut back = newest;
        while let Some(moment) = self.moment(back) {
            let mut screen = moment.screen.clone();
            screen.fit_like(&self.screen);
            let mut text = format!("turn {} of {}", moment.turn, self.progress.turn);
            if !self.deed_after(back).is_empty() {
                text += &format!(", before “{}”", self.deed_after(back));
            }
            match self.show_moment(screen, &text)? {
                Key::Left | Key::Up | Key::Ctrl('r') => back = oldest.min(back + 1),
                Key::Right | Key::Down if back > newest => back -= 1,
                Key::Home => back = oldest,
                Key::End => back = newest,
                Key::Enter => {
                    self.return_to_moment(back)?;
                    self.message = format!("Back at turn {}.", self.progress.turn);
                    return Ok(());
                }
                Key::Escape | Key::Right | Key::Down | Key::Char('q') => return Ok(()),
                _ => {}
            }
        }
        self.message = "There is no earlier turn.".into();
        Ok(())
    }

    /// Returns the first key that does not scroll.
    fn show_moment(&mut self, mut screen: Screen, text: &str) -> Flow<Key> {
        loop {
            let (mut frame, stage) = (self.console.blank_frame(), self.console.stage());
            Scene::of(&screen, stage).paint(&mut frame);
            // The keys matter more than the deed.
            let keys = "← → Enter Esc";
            let room = stage.footer.width.saturating_sub(" REWIND  ".len() + width_of(keys) + 1);
            let text = if width_of(text) > room { text.split(',').next().unwrap_or(text) } else { text };
            Footer { badge: "REWIND", text, keys }.draw(&mut frame, stage);
            self.console.show(frame)?;
            let (up, distance) = match self.console.wait(None)? {
                Some(Event::Key(key @ (Key::PageUp | Key::PageDown))) => (key == Key::PageUp, Distance::Page),
                Some(Event::Wheel { up, .. }) => (up, Distance::WHEEL),
                Some(Event::Key(key)) => return Ok(key),
                _ => continue,
            };
            if let Some(main) = screen.main().map(|main| main.id) {
                scroll(&mut screen, stage, main, up, distance);
            }
        }
    }
}
