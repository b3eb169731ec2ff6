//! Keeping the player's place, and taking it up again.

use std::io;
use std::time::{Duration, Instant, SystemTime};

use super::{Flow, Leave, Player};
use crate::Resume;
use crate::editor::History;
use crate::store::{Autosave, Folders, Slot, Summary, Writer};
use crate::widgets::{Choice, Item, Menu};

/// How often a game is autosaved while only its timer moves it.
const TIMER_SAVES: Duration = Duration::from_secs(2);
const MAX_PLACE_CHARS: usize = 40;

#[derive(Default)]
pub(super) struct Keeper {
    writer: Option<Writer>,
    /// A game that has only been looked at is not kept.
    pub is_worth_keeping: bool,
    /// Whether the game has jumped since it was last saved.
    pub is_behind: bool,
    last_saved: Option<Instant>,
    /// Why the last autosave failed, if it did.
    pub failure: Option<String>,
}

impl Keeper {
    pub fn is_working(&self) -> bool {
        self.writer.is_some() && self.failure.is_none()
    }

    /// With `None`, removes the autosave.
    pub fn store(&mut self, autosave: Option<Autosave>) {
        (self.last_saved, self.is_behind) = (Some(Instant::now()), false);
        if let Some(writer) = self.writer.as_mut().filter(|_| self.is_worth_keeping) {
            writer.start(autosave);
        }
    }
}

impl Player<'_> {
    /// Offers the unfinished games of this build of the story, and takes a slot for the one that is played.
    pub(super) fn open_autosaves(&mut self, folders: Option<&Folders>, resume: Resume) -> Flow {
        let is_wanted = self.console.settings.autosave && !self.session.is_program();
        let Some(folders) = folders.filter(|_| is_wanted) else { return Ok(()) };
        let folder = folders.autosaves().join(self.session.story().id());
        let idle = if resume == Resume::Never { Vec::new() } else { Slot::idle_games(&folder) };
        let slot = match self.offer(idle, resume)? {
            Some(slot) => Ok(slot),
            None => Slot::for_new_game(&folder, |autosave| self.session.fork().return_to(&autosave.snapshot).is_ok()),
        };
        match slot.and_then(Writer::new) {
            Ok(writer) => self.keeper.writer = Some(writer),
            Err(error) => self.note_autosave(Err(error)),
        }
        Ok(())
    }

    /// Returns the slot of the game that is resumed.
    fn offer(&mut self, slots: Vec<Slot>, resume: Resume) -> Flow<Option<Slot>> {
        let mut games = Vec::new();
        for slot in slots {
            let (autosave, problem) = slot.read();
            let remedy = if autosave.is_some() { "The one before it is used." } else { "It has been left alone." };
            self.notices.extend(problem.map(|problem| format!("An autosave cannot be read: {problem}. {remedy}")));
            games.extend(autosave.map(|autosave| (autosave, slot)));
        }
        games.sort_by_key(|(autosave, _)| std::cmp::Reverse(autosave.summary.saved));
        let mut menu_warning = self.notices.first().cloned();
        while !games.is_empty() {
            let items = games.iter().map(|(autosave, _)| Item::of_game("Resume", &autosave.summary));
            let mut menu =
                Menu::new(&self.title(), items.chain([Item::new("Start a new game", "N").with_shortcut('n')]));
            (menu.warning, menu.keys) = (menu_warning.take(), "Enter chooses · Esc leaves");
            let is_decided = resume == Resume::Latest && menu.warning.is_none();
            let choice = if is_decided { Some(Choice::Item(0)) } else { self.console.choose(&mut menu, None)? };
            self.notices.clear();
            let (autosave, slot) = match choice {
                Some(Choice::Item(index)) if index < games.len() => games.remove(index),
                Some(_) => break,
                None => return Err(Leave::Quit),
            };
            match self.resume(autosave) {
                Ok(()) => return Ok(Some(slot)),
                Err(error) => {
                    self.notices.push(menu_warning.insert(format!("Cannot resume that game: {error}.")).clone())
                }
            }
        }
        Ok(None)
    }

    fn resume(&mut self, autosave: Autosave) -> Result<(), throck::Error> {
        self.session.return_to(&autosave.snapshot)?;
        self.take_up(autosave.buffers, autosave.summary.turn);
        self.line.set(&autosave.typed);
        (self.transcript, self.history) = (autosave.transcript, History::new(autosave.commands));
        self.message = format!("Resumed at turn {}.", autosave.summary.turn);
        self.keeper.is_worth_keeping = true;
        Ok(())
    }

    pub(super) fn title(&self) -> String {
        let blorb = self.session.story().blorb();
        blorb.and_then(|blorb| blorb.metadata()?.title.clone()).unwrap_or_else(|| self.name.clone())
    }

    /// The start of the status line, which is usually the room.
    pub(super) fn place(&self) -> String {
        let status = self.session.status();
        status
            .lines()
            .next()
            .and_then(|row| row.split("  ").next())
            .unwrap_or_default()
            .chars()
            .take(MAX_PLACE_CHARS)
            .collect()
    }

    pub(super) fn autosave(&mut self, snapshot: Vec<u8>) {
        let (title, path, place, turn) = (self.title(), self.path.clone(), self.place(), self.progress.turn);
        self.keeper.store(Some(Autosave {
            summary: Summary { title, path, place, turn, saved: SystemTime::now() },
            snapshot,
            buffers: self.screen.copy_buffers(),
            transcript: self.transcript.clone(),
            commands: self.history.commands().to_vec(),
            typed: self.line.text().into(),
        }));
    }

    pub(super) fn autosave_now_and_then(&mut self) {
        let is_due = self.keeper.is_behind || self.keeper.last_saved.is_none_or(|last| last.elapsed() > TIMER_SAVES);
        if is_due && self.keeper.writer.is_some() {
            self.autosave(self.session.snapshot());
        }
    }

    /// Waits for the autosave that is being written, which is nearly always done by now.
    pub(super) fn check_autosave(&mut self) {
        if let Some(result) = self.keeper.writer.as_mut().and_then(Writer::finish) {
            self.note_autosave(result);
        }
    }

    fn note_autosave(&mut self, result: io::Result<()>) {
        let failure = result.err().map(|error| format!("The game cannot be autosaved: {error}"));
        if failure != self.keeper.failure {
            self.notices.push(failure.clone().unwrap_or_else(|| "The game is being autosaved again.".into()));
            self.keeper.failure = failure;
        }
    }
}
