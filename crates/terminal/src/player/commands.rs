//! The commands that work in every story, and the menu that shows them.

use throck::protocol::{FileKind, FileMode};

use super::{Flow, Player};
use crate::files;
use crate::meta::Meta;
use crate::theme::Theme;
use crate::widgets::{Choice, Item, Menu};

/// Each command, its name, what it does, and its key.
const COMMANDS: &[(Meta, &str, &str, &str)] = &[
    (Meta::Rewind, "rewind", "Rewind", "Ctrl-R"),
    (Meta::Undo, "undo", "Take back a turn", ""),
    (Meta::Redo, "redo", "Play it again", ""),
    (Meta::Mark(None), "mark", "Mark this turn", ""),
    (Meta::Branches, "branches", "Go to a mark or branch", ""),
    (Meta::Note(None), "note", "Write and read notes", ""),
    (Meta::Save(None), "save", "Save", ""),
    (Meta::Restore(None), "restore", "Restore", ""),
    (Meta::Transcript(None), "transcript", "Write a transcript", ""),
    (Meta::Find(None), "find", "Search the text", "Ctrl-F"),
    (Meta::Theme(None), "theme", "Change the colours", ""),
    (Meta::Map(None), "map", "Show the map", "F2"),
    (Meta::Restart, "restart", "Start again", ""),
    (Meta::Quit, "quit", "Quit", "Ctrl-C"),
];

const NOTES: [&str; 5] = [
    "/go ROOM walks; /where THING finds.",
    "Tab finishes a verb or a seen word.",
    "Up and Down recall commands.",
    "PgUp and the wheel scroll back.",
    "For the story's own help, try HELP.",
];

pub(super) fn names<'a>() -> impl Iterator<Item = &'a str> {
    ["help"].into_iter().chain(COMMANDS.iter().map(|command| command.1)).chain(["go", "where"])
}

impl Player<'_> {
    /// `typed` is the command as it was typed, if it was.
    pub(super) fn obey(&mut self, command: Meta<'_>, typed: Option<&str>) -> Flow {
        match command {
            _ if command.needs_snapshots() && self.session.is_program() => {
                self.message = "Use the game's own commands for that.".into();
            }
            Meta::Help => self.help()?,
            Meta::Status => self.tell(typed, &self.session.status().split_whitespace().collect::<Vec<_>>().join(" ")),
            Meta::Undo => self.undo(),
            Meta::Redo => self.redo(),
            Meta::RewindTo(name) => self.rewind_to(name),
            Meta::Branches => self.choose_landmark()?.into_iter().for_each(|id| _ = self.go_to(id)),
            Meta::Mark(name) => self.mark(name, typed)?,
            Meta::Unmark(name) => self.message = self.keeper.unmark(name),
            Meta::Note(text) => self.note(text, typed)?,
            Meta::Theme(name) => self.change_theme(name)?,
            Meta::Map(None) => self.toggle_map()?,
            Meta::Map(Some("here")) => self.tell(typed, &self.atlas.here_in_words()),
            Meta::Map(name) => self.export_map(name, typed)?,
            Meta::Go(None) => self.browse_map(None)?,
            Meta::Go(Some(words)) => self.go(words, typed),
            Meta::Where(words) => self.tell(typed, &self.atlas.whereabouts(words)),
            Meta::Restart => self.restart()?,
            Meta::Rewind => self.rewind()?,
            Meta::Find(wanted) => self.search(wanted.unwrap_or_default())?,
            Meta::Save(_) if self.ending.is_some() => self.message = "Rewind before you save.".into(),
            Meta::Save(name) => {
                if let Some(file) = self.choose_snapshot(name)? {
                    self.tell(typed, &files::save(self.session, &file));
                }
            }
            Meta::Restore(name) => self.restore(name, typed)?,
            Meta::Transcript(name) => {
                if let Some(file) = self.choose_file(FileMode::Write, FileKind::Transcript, name)? {
                    let reply = self.keeper.follow_transcript(file);
                    self.tell(typed, &reply);
                }
            }
            Meta::Wait if self.next_tick.is_some() => self.tick(),
            Meta::Wait => self.message = "The story has no timer running.".into(),
            Meta::Quit => self.quit()?,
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

    /// Without a name that it knows, offers the themes, and shows each as it is selected.
    fn change_theme(&mut self, name: Option<&str>) -> Flow {
        let old = self.console.settings.theme;
        let mut menu = Menu::new("Themes", Theme::ALL.iter().map(|&(_, name, what)| Item::new(name, what)));
        menu.selected = Theme::ALL.iter().position(|theme| theme.0 == old);
        let choice =
            match Theme::ALL.iter().position(|theme| name.is_some_and(|name| name.eq_ignore_ascii_case(theme.1))) {
                Some(index) => Some(Choice::Item(index)),
                None => self
                    .console
                    .choose_watched(&mut menu, Some(&self.screen), |it, index| it.set_theme(Theme::ALL[index].0))?,
            };
        match choice {
            Some(Choice::Item(index)) => {
                self.console.set_theme(Theme::ALL[index].0);
                self.message = format!("To keep it, put theme = \"{}\" in settings.toml.", Theme::ALL[index].1);
            }
            _ => self.console.set_theme(old),
        }
        Ok(())
    }

    /// Without words, shows the notes and takes a new one.
    fn note(&mut self, text: Option<&str>, typed: Option<&str>) -> Flow {
        let mut menu = Menu::new("Notes", []).with_field(String::new());
        (menu.field_name, menu.keys) = ("New", "Enter adds a note · ↑ ↓ scroll · Esc goes back");
        menu.notes = self.keeper.notes().into_iter().rev().collect();
        let text = if let Some(text) = text { Some(Choice::Typed(text.into())) } else { self.choose(&mut menu)? };
        if let Some(Choice::Typed(text)) = text {
            self.transcribe_jump(&format!("Note: {text}"));
            let reply = self.keeper.note(&text);
            self.tell(typed, &reply);
        }
        Ok(())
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
