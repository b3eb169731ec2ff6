//! The commands that work in every story, and the menu that shows them.

use throck::protocol::{FileKind, FileMode};

use super::{Flow, Leave, Player};
use crate::files;
use crate::meta::Meta;
use crate::widgets::{Choice, Item, Menu};

/// Each command, its name, what it does, and its key.
const COMMANDS: [(Meta, &str, &str, &str); 7] = [
    (Meta::Rewind, "rewind", "Rewind", "Ctrl-R"),
    (Meta::Undo, "undo", "Take back a turn", ""),
    (Meta::Save(None), "save", "Save", ""),
    (Meta::Restore(None), "restore", "Restore", ""),
    (Meta::Transcript(None), "transcript", "Write a transcript", ""),
    (Meta::Find(None), "find", "Search the text", "Ctrl-F"),
    (Meta::Quit, "quit", "Quit", "Ctrl-C"),
];

const NOTES: [&str; 4] = [
    "Tab finishes a word you have seen.",
    "Up and Down recall commands.",
    "PgUp and the wheel scroll back.",
    "For the story's own help, try HELP.",
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    ["help"].into_iter().chain(COMMANDS.iter().map(|command| command.1))
}

impl Player<'_> {
    /// `typed` is the command as it was typed, if it was.
    pub(super) fn obey(&mut self, command: Meta<'_>, typed: Option<&str>) -> Flow {
        match command {
            Meta::Undo | Meta::Rewind | Meta::Save(_) | Meta::Restore(_) if self.session.is_program() => {
                self.message = "Use the game's own commands for that.".into();
            }
            Meta::Help => self.help()?,
            Meta::Status => self.tell(typed, &self.session.status().split_whitespace().collect::<Vec<_>>().join(" ")),
            Meta::Undo => self.undo()?,
            Meta::Rewind => self.rewind()?,
            Meta::Find(wanted) => self.search(wanted.unwrap_or_default())?,
            Meta::Save(_) if self.ending.is_some() => self.message = "Rewind before you save.".into(),
            Meta::Save(name) => {
                if let Some(file) = self.choose_file(FileMode::Write, FileKind::Save, name)? {
                    self.tell(typed, &files::save(self.session, &file));
                }
            }
            Meta::Restore(name) => self.restore(name, typed)?,
            Meta::Transcript(name) => {
                if let Some(file) = self.choose_file(FileMode::Write, FileKind::Transcript, name)? {
                    let reply = self.transcript.follow(file);
                    self.tell(typed, &reply);
                }
            }
            Meta::Wait if self.next_tick.is_some() => self.tick(),
            Meta::Wait => self.message = "The story has no timer running.".into(),
            Meta::Quit => return Err(Leave::Quit),
        }
        Ok(())
    }

    fn help(&mut self) -> Flow {
        let item = |&(_, name, what, key): &(Meta, &str, &str, &str)| {
            Item::new(what, if key.is_empty() { format!("/{name}") } else { format!("{key}, /{name}") })
        };
        let mut menu = Menu::new("Commands for every story", COMMANDS.iter().map(item));
        menu.notes = NOTES.map(Into::into).into();
        menu.notes.extend(self.keeper.is_working().then(|| "Every turn is saved as you play.".into()));
        match self.choose(&mut menu)? {
            Some(Choice::Item(index)) => self.obey(COMMANDS[index].0, None),
            _ => Ok(()),
        }
    }

    pub(super) fn choose(&mut self, menu: &mut Menu) -> Flow<Option<Choice>> {
        Ok(self.console.choose(menu, Some(self.pauses.front().unwrap_or(&self.screen)))?)
    }

    fn restore(&mut self, name: Option<&str>, typed: Option<&str>) -> Flow {
        let Some(file) = self.choose_file(FileMode::Read, FileKind::Save, name)? else { return Ok(()) };
        match files::restore(self.session, &file) {
            Ok(reply) => {
                if let Some(buffer) = self.screen.main_buffer_mut() {
                    buffer.echo(typed.unwrap_or("/restore"));
                }
                self.transcribe_jump(&reply);
                self.notices.push(reply);
                self.note_deed("/restore");
                self.line.set("");
                (self.ending, self.progress.has_input) = (None, true);
            }
            Err(reply) => self.tell(typed, &reply),
        }
        Ok(())
    }
}
