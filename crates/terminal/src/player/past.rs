//! Keeping each turn, and going to another: undo, redo, marks and starting again.

use throck::past::{Moment, MomentId, Pause, State};

use super::map::MAP_IS_SHOWN;
use super::{Flow, Player};
use crate::screen::{MAX_SCROLLBACK_BYTES, Screen};
use crate::store::TYPED;
use crate::store::text::buffers_at;
use crate::widgets::{Choice, Item, Menu};

impl Player<'_> {
    /// All that goes back and forth with the game.
    fn state_now(&self) -> State {
        let mut state = self.atlas.keep_in(State::new(self.session.snapshot()));
        state.extras.extend(self.console.settings.map.then(|| (MAP_IS_SHOWN.into(), vec![1])));
        state
    }

    /// Keeps the game as it is, if it has come to a new prompt. Ticks of a timer do not make one, unless they change
    /// what the story is waiting for.
    pub(super) fn record_moment(&mut self) {
        let pause = if self.is_at_line() { Pause::Line } else { Pause::Key };
        let is_new = self.progress.deed.is_some() || self.keeper.last_pause() != Some(pause);
        if is_new && !self.requests.is_empty() && !self.session.is_program() {
            let moment = Moment::new(self.progress.turn, &self.progress.deed.take().unwrap_or_default(), pause);
            self.keeper.record(self.session, moment, &self.state_now(), self.screen.copy_buffers());
        } else if self.keeper.is_interlude_due() {
            self.record_interlude();
        }
    }

    /// Autosaves what has moved since the last prompt: the story's timer, the reader, and what is typed.
    pub(super) fn record_interlude(&mut self) {
        let is_waiting = !self.progress.has_input && !self.progress.is_busy && self.session.file_prompt().is_none();
        if is_waiting && self.ending.is_none() && self.keeper.is_stored() && self.keeper.present().is_some() {
            let mut state = self.state_now();
            state.extras.insert(TYPED.into(), self.line.text().into());
            let deed = self.progress.deed.as_deref().unwrap_or_default();
            let moment = Moment::new(self.progress.turn, deed, Pause::Interlude);
            self.keeper.record(self.session, moment, &state, self.screen.copy_buffers());
        }
    }

    /// Shows the session, which is now at that moment, with the whole text that its windows had.
    pub(super) fn take_up(&mut self, id: MomentId, state: &State) {
        self.show_afresh();
        self.atlas.take_up(state);
        let shown = self.screen.put_back(buffers_at(&self.keeper.past, id, MAX_SCROLLBACK_BYTES));
        self.keeper.set_shown(shown);
        if let Some(moment) = self.keeper.past.moment(id) {
            let is_mid_turn = moment.pause == Pause::Interlude && !moment.deed.is_empty();
            (self.progress.turn, self.progress.deed) = (moment.turn, is_mid_turn.then(|| moment.deed.clone()));
        }
    }

    fn show_afresh(&mut self) {
        let update = self.session.refresh();
        self.screen = Screen::default();
        self.screen.apply(&update, self.stage);
        self.skip_unread();
        self.line.set("");
        (self.prompt, self.ending, self.completion) = (None, None, None);
        self.take_requests(&update);
        (self.progress.deed, self.progress.has_input) = (None, true);
    }

    /// Says whether it could. If not, the footer says why.
    pub(super) fn go_to(&mut self, id: MomentId) -> bool {
        let way = if self.keeper.past.stop().is_some_and(|stop| stop < id) { "On" } else { "Back" };
        match self.keeper.go_to(id, self.session) {
            Ok(state) => self.take_up(id, &state),
            Err(error) => {
                self.message = format!("Cannot go to that turn: {error}.");
                return false;
            }
        }
        self.skip_unread();
        self.transcribe_jump(&format!("{way} to turn {}.", self.progress.turn));
        self.message = format!("{way} at turn {}.", self.progress.turn);
        true
    }

    /// Whether the screen shows what a turn did that is not in the past, such as the story's end.
    pub(super) fn is_past_the_present(&self) -> bool {
        self.ending.is_some() || self.progress.deed.is_some()
    }

    pub(super) fn undo(&mut self) {
        let past = &self.keeper.past;
        let Some(target) = (if self.is_past_the_present() { past.stop() } else { past.undo_target() }) else {
            return self.message = "There is nothing to undo.".into();
        };
        let deed = self.progress.deed.as_deref().or(past.deed_after(target)).unwrap_or_default().to_owned();
        if self.go_to(target) {
            self.message = format!("Took back “{deed}”.");
        }
    }

    pub(super) fn redo(&mut self) {
        let past = &self.keeper.past;
        let Some(target) = past.redo_target().filter(|_| !self.is_past_the_present()) else {
            return self.message = "There is nothing to redo.".into();
        };
        let deed = past.stop().and_then(|stop| past.deed_after(stop)).unwrap_or_default().to_owned();
        if self.go_to(target) {
            self.message = format!("Redid “{deed}”.");
        }
    }

    /// `name` is that of a mark, or the number of a turn.
    pub(super) fn rewind_to(&mut self, name: &str) {
        match self.keeper.past.find(name) {
            Some(id) => _ = self.go_to(id),
            None => self.message = format!("There is no mark or turn “{name}”."),
        }
    }

    /// Lets the player choose a mark, or the end of a branch.
    pub(super) fn choose_landmark(&mut self) -> Flow<Option<MomentId>> {
        let landmarks = self.keeper.landmarks();
        let mut menu = Menu::new("Marks and branches", landmarks.iter().map(|(_, what, when)| Item::new(what, when)));
        menu.notes.push("Going to one loses nothing. /mark NAME adds a mark.".into());
        Ok(if let Some(Choice::Item(index)) = self.choose(&mut menu)? { Some(landmarks[index].0) } else { None })
    }

    pub(super) fn mark(&mut self, name: Option<&str>, typed: Option<&str>) -> Flow {
        let suggestion = self.keeper.present().map(|present| present.place.clone()).unwrap_or_default();
        let mut menu = Menu::new("Mark this turn", []).with_field(suggestion);
        let name = if let Some(name) = name { Some(Choice::Typed(name.into())) } else { self.choose(&mut menu)? };
        if let Some(Choice::Typed(name)) = name {
            let reply = self.keeper.mark(&name);
            self.tell(typed, &reply);
        }
        Ok(())
    }

    /// The new game is a branch like any other, so there is nothing to ask.
    pub(super) fn restart(&mut self) -> Flow {
        self.session.restart()?;
        self.show_afresh();
        self.transcribe_jump("Restarted.");
        self.note_deed("/restart");
        self.progress.turn = 0;
        self.message = "Restarted. /undo takes that back.".into();
        Ok(())
    }
}
