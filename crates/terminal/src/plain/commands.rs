//! Plain mode's own commands, and its questions about files.

use std::ops::ControlFlow::{Break, Continue};

use throck::plain::{file_question, printable};
use throck::protocol::{FileKind, FileMode, FilePrompt};
use throck::{FileName, Host};

use super::announcer::Announcer;
use super::lines::Next;
use super::{Flow, PlainError, Player};
use crate::files::{self, SNAPSHOT_SUFFIX, disk, file_named, find_save};
use crate::meta::Meta;

/// How many lines `/find` reads out.
const MAX_FOUND: usize = 3;

const HELP: &str = "\
These commands work in every story.
/status reads out the status line.
/undo takes back a turn, and /redo plays it again.
/mark and a name marks this turn. /rewind and that name, or a turn's number, goes there.
/branches lists the marks and the lines of play that you have left.
/note and some words writes them down. /note alone reads the notes.
/restart starts again.
/map reads out the map, and /map here this room. /map and a file name writes it as a picture.
/go and a room walks there. /where and a thing says where you last saw it.
/find and some words reads out the last lines that had them.
/save and /restore take a file name, or ask for one.
/transcript writes the game so far to a file, and keeps it up to date.
/wait lets the story's timer run out.
/quit leaves.
When a story wants one key, type it and press Return. Return alone is the Return key.
In a menu, type the number of a choice. In a form, type a whole field.
Other keys go by name: space, up, down, left, right, escape, delete, tab.";

/// A name to restore from may be that of a snapshot.
fn meant_by(name: &str, mode: FileMode, kind: FileKind) -> String {
    let is_restoring = (mode, kind) == (FileMode::Read, FileKind::Save) && !name.trim().is_empty();
    if is_restoring { find_save(name.trim().as_ref()).to_string_lossy().into() } else { name.into() }
}

impl Player<'_> {
    pub(super) fn obey(&mut self, command: Meta<'_>) -> Flow {
        let prompt = self.renderer.prompt().to_owned();
        if command.needs_snapshots() || matches!(command, Meta::Note(_)) {
            self.record_moment();
        }
        let past = &self.keeper.past;
        let (reply, has_moved) = match command {
            Meta::Help => (HELP.to_owned(), false),
            Meta::Status => (self.status(), false),
            _ if command.needs_snapshots() && self.session.is_program() => {
                ("[Use the game's own commands for that.]".into(), false)
            }
            Meta::Undo | Meta::Rewind => self.go_to(past.undo_target(), Some("Undone."), "There is nothing to undo."),
            Meta::Redo => self.go_to(past.redo_target(), Some("Redone."), "There is nothing to redo."),
            Meta::RewindTo(name) => self.go_to(past.find(name), None, &format!("There is no mark or turn “{name}”.")),
            Meta::Branches => self.choose_landmark()?,
            Meta::Mark(name) => (self.mark(name)?, false),
            Meta::Unmark(name) => (format!("[{}]", self.keeper.unmark(name)), false),
            Meta::Note(Some(text)) => (format!("[{}]", self.keeper.note(text)), false),
            Meta::Note(None) => (self.keeper.notes().join("\n"), false),
            Meta::Theme(_) => ("[Plain mode has no colours.]".into(), false),
            Meta::Map(name) => (self.say_map(name)?, false),
            Meta::Go(words) => (
                self.atlas
                    .go(words.unwrap_or_default(), self.session)
                    .err()
                    .map(|refusal| format!("[{refusal}]"))
                    .unwrap_or_default(),
                false,
            ),
            Meta::Where(words) => (format!("[{}]", self.atlas.whereabouts(words)), false),
            Meta::Restart => self.restart()?,
            Meta::Find(wanted) => (self.find(wanted.unwrap_or_default()), false),
            Meta::Save(name) => (self.save(name)?, false),
            Meta::Restore(name) => self.restore(name)?,
            Meta::Transcript(name) => (self.start_transcript(name)?, false),
            Meta::Wait if self.due().is_none() => ("[The story has no timer running.]".into(), false),
            Meta::Wait => {
                self.renderer.forget_prompt();
                return self.tick();
            }
            Meta::Quit => {
                self.renderer.forget_prompt();
                return Ok(Break(()));
            }
        };
        if has_moved {
            self.renderer.forget_prompt();
            self.announcer.iter_mut().for_each(Announcer::note_jump);
        }
        let reply: String = reply.lines().map(|line| printable(line) + "\n").collect();
        self.show(&(reply + if has_moved { "" } else { &prompt }))?;
        Ok(Continue(()))
    }

    fn status(&self) -> String {
        // A screen reader would pause over, or count out, the spaces that lay out a row.
        let fields =
            |row: &str| row.split("  ").map(str::trim).filter(|field| !field.is_empty()).collect::<Vec<_>>().join("  ");
        let rows: Vec<_> = self.session.status().lines().map(fields).collect();
        if rows.is_empty() { "[The story has no status line.]".into() } else { rows.join("\n") }
    }

    fn find(&self, wanted: &str) -> String {
        let text = self.keeper.whole_transcript();
        // The last line is this very command.
        let lines = text.lines().rev().skip(1).filter(|line| crate::screen::matches(line, wanted).next().is_some());
        let found: Vec<_> = lines.take(MAX_FOUND).collect();
        if found.is_empty() { "[Not found.]".into() } else { found.join("\n") }
    }

    fn mark(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let name = name.map_or_else(|| self.ask("Name the mark: "), |name| Ok(name.into()))?;
        Ok(if name.trim().is_empty() { "[Not marked.]".into() } else { format!("[{}]", self.keeper.mark(name.trim())) })
    }

    fn save(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let Some(file) = self.choose(name, FileMode::Write, FileKind::Save)? else { return Ok("[Not saved.]".into()) };
        Ok(format!("[{}]", files::save(self.session, &file)))
    }

    fn restore(&mut self, name: Option<&str>) -> Result<(String, bool), PlainError> {
        let Some(file) = self.choose(name, FileMode::Read, FileKind::Save)? else {
            return Ok(("[Not restored.]".into(), false));
        };
        let reply = files::restore(self.session, &file).inspect(|_| self.note_deed("/restore"));
        let has_moved = reply.is_ok();
        Ok((format!("[{}]", reply.unwrap_or_else(|refusal| refusal)), has_moved))
    }

    fn start_transcript(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let Some(file) = self.choose(name, FileMode::Write, FileKind::Transcript)? else {
            return Ok("[No transcript.]".into());
        };
        Ok(format!("[{}]", self.keeper.follow_transcript(file)))
    }

    fn choose(&mut self, name: Option<&str>, mode: FileMode, kind: FileKind) -> Result<Option<FileName>, PlainError> {
        let name = match name {
            Some(name) => name.to_owned(),
            None => self.ask(file_question(mode, kind))?,
        };
        let is_saving = (mode, kind) == (FileMode::Write, FileKind::Save);
        let file = file_named(&meant_by(&name, mode, kind), if is_saving { SNAPSHOT_SUFFIX } else { kind.suffix() });
        Ok((!name.trim().is_empty() && self.may_use(&file, mode)?).then_some(file))
    }

    pub(super) fn answer_file_prompt(&mut self, prompt: &FilePrompt, line: &str) -> Result<(), PlainError> {
        let is_allowed = self.may_use(&file_named(line, prompt.kind.suffix()), prompt.mode)?;
        let name = if is_allowed { meant_by(line, prompt.mode, prompt.kind) } else { String::new() };
        Ok(self.renderer.submit(self.session, &name).map(drop)?)
    }

    /// Asks a person before a file is overwritten. A script means what it says.
    pub(super) fn may_use(&mut self, file: &FileName, mode: FileMode) -> Result<bool, PlainError> {
        let is_typed = self.is_interactive && !self.lines.was_scripted();
        if mode != FileMode::Write || !is_typed || !disk().exists(file) {
            return Ok(true);
        }
        Ok(self.ask(&format!("{file} exists. Overwrite it? (yes or no) "))?.trim().starts_with(['y', 'Y']))
    }

    pub(super) fn ask(&mut self, question: &str) -> Result<String, PlainError> {
        self.show(question)?;
        match self.read(None)? {
            Next::Line(text) => Ok(text),
            _ => self.show("\n").map(|()| String::new()),
        }
    }
}
