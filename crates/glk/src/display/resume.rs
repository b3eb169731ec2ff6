//! What it takes to swap or restore a game from outside its story.

use super::Display;
use super::fileref::Target;
use crate::protocol::{FileKind, FileMode};
use crate::{FileName, Glk, WindowId};

impl Display {
    /// Takes the place of `old` before its front end: the host, the screen and the count of generations carry on, and
    /// the next update describes everything.
    pub fn take_over_from(&mut self, old: Display) {
        let (core, old) = (&mut self.core, old.core);
        (core.outside.host, core.generation, core.notices) = (old.outside.host, old.generation, old.notices);
        (core.outside.quota, core.outside.utc_offset) = (old.outside.quota, old.outside.utc_offset);
        core.timer.sent_interval = old.timer.sent_interval;
        core.has_sound_changed |= old.channels.len() > 0;
        (core.is_ahead_of_front_end, core.wants_refresh) = (true, true);
        core.windows.values_mut().for_each(|window| window.requests.renew(old.generation.wrapping_add(1)));
        if (core.metrics, core.support) != (old.metrics, old.support) {
            self.configure(old.metrics, old.support);
        }
    }

    /// Makes a temporary file of each one that the player chose, so that a stranger's snapshot reaches none.
    pub fn forget_chosen_files(&mut self) {
        let core = &mut self.core;
        let references = core.filerefs.values_mut().map(|reference| &mut reference.target);
        let mut forgotten: Vec<Target> = Vec::new();
        for target in references.chain(core.files.values_mut().filter_map(|file| file.target.as_mut())) {
            if matches!(target, Target::Named(FileName::Chosen(_))) {
                let known = forgotten.iter().position(|other| other == target);
                let index = known.unwrap_or(forgotten.len());
                forgotten.extend(known.is_none().then(|| target.clone()));
                *target = Target::Temporary(core.temporary_count.wrapping_add(index as u64 + 1));
            }
        }
        core.temporary_count = core.temporary_count.wrapping_add(forgotten.len() as u64);
        core.prompt.forget_answer();
    }

    /// Ends every wait for the keyboard or a file name, and undoes an exit, for a story that goes on from a save.
    pub fn withdraw_requests(&mut self) {
        let windows: Vec<_> = self.core.windows.iter().map(|(id, _)| WindowId(id)).collect();
        for window in windows {
            self.cancel_line_event(window);
            self.cancel_char_event(window);
            self.core.drop_events_of(window);
        }
        (self.core.prompt, self.core.has_ended) = Default::default();
    }

    /// Erases every buffer window, with the text that the front end has not yet seen.
    pub fn discard_text(&mut self) {
        for window in self.core.windows.values_mut() {
            if let super::window::Body::Buffer(buffer) = &mut window.body {
                buffer.clear(window.format.background);
            }
        }
        self.core.erased.clear();
    }

    /// If the story is asking for a save to restore, the contents of the one that `name` would choose.
    pub fn read_chosen_save(&self, name: &str) -> Option<Vec<u8>> {
        self.file_prompt().filter(|prompt| (prompt.mode, prompt.kind) == (FileMode::Read, FileKind::Save))?;
        match self.core.chosen_file(name.trim(), FileMode::Read, FileKind::Save)? {
            Target::Named(name) => self.host().read(&name).ok(),
            Target::Temporary(_) => None,
        }
    }

    /// Stores what has been written to open files, as happens whenever the story waits.
    pub fn store_open_files(&mut self) {
        self.core.store_files();
    }

    /// Adds to the next update's [`notices`](crate::protocol::Update::notices).
    pub fn add_notice(&mut self, notice: String) {
        self.core.notices.push(notice);
    }
}
