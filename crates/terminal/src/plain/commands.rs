//! Plain mode's own commands, and its questions about files.

use std::ops::ControlFlow::{Break, Continue};

use throck::plain::{file_question, printable};
use throck::protocol::{FileKind, FileMode};
use throck::{FileName, Host};

use super::lines::Next;
use super::{Flow, PlainError, Player};
use crate::files::{self, disk, file_named};
use crate::meta::Meta;

/// How many lines ahead a script is searched for `/undo`, and so the most turns that it can take back.
pub(super) const MAX_UNDO_LOOKAHEAD: usize = 200;
/// How many lines `/find` reads out.
const MAX_FOUND: usize = 3;

const HELP: &str = "\
These commands work in every story.
/status reads out the status line.
/undo takes back a turn.
/find and some words reads out the last lines that had them.
/save and /restore take a file name, or ask for one.
/transcript writes the game so far to a file, and keeps it up to date.
/wait lets the story's timer run out.
/quit leaves.
When a story wants one key, type it and press Return. Return alone is the Return key.
Other keys go by name: space, up, down, left, right, escape, delete, tab.";

impl Player<'_> {
    pub(super) fn obey(&mut self, command: Meta<'_>) -> Flow {
        let prompt = self.renderer.prompt().to_owned();
        let (reply, has_moved) = match command {
            Meta::Help => (HELP.to_owned(), false),
            Meta::Status => (self.status(), false),
            Meta::Undo | Meta::Rewind | Meta::Save(_) | Meta::Restore(_) if self.session.is_program() => {
                ("[Use the game's own commands for that.]".into(), false)
            }
            Meta::Undo | Meta::Rewind => self.undo()?,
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
        let text = self.transcript.text();
        // The last line is this very command.
        let lines = text.lines().rev().skip(1).filter(|line| crate::screen::matches(line, wanted).next().is_some());
        let found: Vec<_> = lines.take(MAX_FOUND).collect();
        if found.is_empty() { "[Not found.]".into() } else { found.join("\n") }
    }

    fn undo(&mut self) -> Result<(String, bool), PlainError> {
        let has_moved = self.timeline.rewind(self.session, 0)?.is_some();
        self.timeline.drop_newest(1);
        Ok((if has_moved { "[Undone.]" } else { "[There is nothing to undo.]" }.into(), has_moved))
    }

    fn save(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let Some(file) = self.choose(name, FileMode::Write, FileKind::Save)? else { return Ok("[Not saved.]".into()) };
        Ok(format!("[{}]", files::save(self.session, &file)))
    }

    fn restore(&mut self, name: Option<&str>) -> Result<(String, bool), PlainError> {
        let Some(file) = self.choose(name, FileMode::Read, FileKind::Save)? else {
            return Ok(("[Not restored.]".into(), false));
        };
        let before = self.session.snapshot();
        let reply = files::restore(self.session, &file).inspect(|_| self.timeline.push(&before, ()));
        let has_moved = reply.is_ok();
        Ok((format!("[{}]", reply.unwrap_or_else(|refusal| refusal)), has_moved))
    }

    fn start_transcript(&mut self, name: Option<&str>) -> Result<String, PlainError> {
        let Some(file) = self.choose(name, FileMode::Write, FileKind::Transcript)? else {
            return Ok("[No transcript.]".into());
        };
        Ok(format!("[{}]", self.transcript.follow(file)))
    }

    fn choose(&mut self, name: Option<&str>, mode: FileMode, kind: FileKind) -> Result<Option<FileName>, PlainError> {
        let name = match name {
            Some(name) => name.to_owned(),
            None => self.ask(file_question(mode, kind))?,
        };
        Ok((!name.trim().is_empty() && self.may_use(&name, mode, kind)?).then(|| file_named(&name, kind)))
    }

    /// Asks a person before a file is overwritten. A script means what it says.
    pub(super) fn may_use(&mut self, name: &str, mode: FileMode, kind: FileKind) -> Result<bool, PlainError> {
        let file = file_named(name, kind);
        let is_typed = self.is_interactive && !self.lines.was_scripted();
        if mode != FileMode::Write || !is_typed || !disk().exists(&file) {
            return Ok(true);
        }
        Ok(self.ask(&format!("{file} exists. Overwrite it? (yes or no) "))?.trim().starts_with(['y', 'Y']))
    }

    fn ask(&mut self, question: &str) -> Result<String, PlainError> {
        self.show(question)?;
        match self.read(None)? {
            Next::Line(text) => Ok(text),
            _ => self.show("\n").map(|()| String::new()),
        }
    }
}
