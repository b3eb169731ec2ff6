//! Playing a transcript, to check it or to bless it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use throck::plain::MAX_IDLE_TICKS;
use throck::protocol::Input;

use super::changes::{self, Change, TURNS_SHOWN, Upshot};
use super::diff::likeness;
use super::evidence::{Doubt, Understanding};
use super::foreign::{self, StatusRows};
use super::meta::{Effect, Meta};
use super::scripting::Scripting;
use super::text::Comparison;
use super::{Transcript, commands_in, first_line, seek};
use crate::error::Location;
use crate::game::{Game, Move, Wish};
use crate::outcome::{Failure, Outcome};
use crate::review::Revision;
use crate::settings::Settings;
use crate::tree::Driver;

/// The most keys and file names in a row that are given without the transcript's showing them.
const MAX_UNSEEN_MOVES: u32 = 200;
/// The text after which a story that only its timer moves gets no more ticks.
const MAX_IDLE_BYTES: usize = 16 << 20;
/// How alike a transcript's opening and a story's must be for one to be taken for the other.
const LEAST_LIKENESS: f32 = 0.3;

impl Transcript {
    pub(crate) fn driver<'a>(&'a self, settings: &'a Settings) -> impl Driver + 'a {
        let start = self.text.len() - without_blank_lines(&self.text[self.body..]).len();
        GoldenDriver {
            transcript: self,
            settings,
            precommands: self.precommands.iter(),
            start,
            position: start,
            last_input: None,
            said: String::new(),
            scripting: None,
            is_kind_known: false,
            is_command_list: false,
            understanding: Understanding::default(),
            unseen_moves: 0,
            meta: Meta::for_transcript(&self.text),
            blessed: self.text[..start].to_owned(),
            foreign: None,
            width: foreign::width_of(self),
            changes: Vec::new(),
            changed_turns: 0,
            turns: 0,
            progress: Progress::Playing,
        }
    }
}

struct GoldenDriver<'a> {
    transcript: &'a Transcript,
    settings: &'a Settings,
    precommands: std::slice::Iter<'a, String>,
    /// Where the header and its comments end.
    start: usize,
    /// Where the text of the present turn starts.
    position: usize,
    /// The line that has the input which led to it.
    last_input: Option<Range<usize>>,
    /// What the story has printed in it.
    said: String,
    scripting: Option<Scripting>,
    is_kind_known: bool,
    /// Whether the file has only commands, one to a line and with no `>`.
    is_command_list: bool,
    understanding: Understanding,
    unseen_moves: u32,
    meta: Meta,
    /// The file as it should be, up to `position`.
    blessed: String,
    /// The present status line, once the file is known to be another interpreter's.
    foreign: Option<StatusRows>,
    /// Where another interpreter may have wrapped it.
    width: Option<usize>,
    /// As many of the changed turns as will be shown.
    changes: Vec<Change>,
    changed_turns: usize,
    turns: usize,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Playing,
    /// The story wants no more, or wants something else, and the file has commands left.
    Refused,
    Finished,
}

impl<'a> GoldenDriver<'a> {
    fn rest(&self) -> &'a str {
        &self.transcript.text[self.position..]
    }

    fn comparison(&self) -> Comparison<'a> {
        let (sees_layout, status) =
            (self.scripting.is_none() && self.foreign.is_none(), self.foreign.unwrap_or(StatusRows::NONE));
        Comparison { masks: &self.transcript.masks, sees_layout, status }
    }

    /// Leaves the next `len` bytes of the file as they are.
    fn keep(&mut self, len: usize) {
        self.blessed += &self.rest()[..len];
        self.position += len;
    }

    /// Tells a transcript of plain mode from one that SCRIPT wrote, and from a bare list of commands.
    fn recognise(&mut self, game: &Game) {
        self.said = without_blank_lines(&self.said).to_owned();
        while self.rest().starts_with('#') && !self.said.trim_start().starts_with('#') {
            let after = without_blank_lines(&self.rest()[first_line(self.rest()).len()..]);
            self.keep(self.rest().len() - after.len());
            self.start = self.position;
        }
        if !self.said.trim().is_empty() && self.comparison().prefix(self.rest(), &self.said).is_some() {
            return;
        }
        let comparison = Comparison { sees_layout: false, ..self.comparison() };
        if let Some(first_prompt) = foreign::start_without_opening(self.rest(), &self.said, game, comparison) {
            self.keep(first_prompt);
            self.said = self.said.rsplit('\n').next().unwrap_or_default().to_owned();
            self.foreign = Some(StatusRows::NONE);
            return;
        }
        let expected = comparison.words(self.rest().split_once("\n>").map_or(self.rest(), |(opening, _)| opening));
        let fit = |opening: &str| {
            let opening = comparison.words(opening);
            let expected = &expected[..expected.len().min(2 * opening.len())];
            if expected.is_empty() { 0.0 } else { likeness(expected, &opening) }
        };
        let (plain_fit, script_fit) = (fit(&self.said), Scripting::opening(game).map_or(0.0, |opening| fit(&opening)));
        if script_fit > plain_fit.max(LEAST_LIKENESS) {
            (self.scripting, self.said) = (Some(Scripting::default()), String::new());
        } else {
            let has_prompts = self.rest().lines().any(|line| line.starts_with('>'));
            self.is_command_list = plain_fit < LEAST_LIKENESS && !has_prompts && game.wish().is_some();
        }
    }

    /// An input that the transcript does not show, if one is due.
    fn unseen_move(&mut self, game: &Game) -> Option<Move> {
        if game.is_idling() {
            return (self.said.len() < MAX_IDLE_BYTES).then_some(Move::Send(Input::Timer));
        }
        if let Some(command) = self.precommands.next() {
            self.said.clear();
            return Some(Move::Type(command.clone()));
        }
        if !self.is_kind_known {
            // A Return at a blank screen cannot be told from the blank lines that a transcript starts with.
            let is_blank_pause = game.wish() == Some(Wish::Key) && self.said.trim().is_empty();
            if is_blank_pause && !seek::is_key(first_line(self.rest()).trim()) {
                return Some(Move::Type(String::new()));
            }
            self.recognise(game);
            self.notice_foreign_text(game);
            self.is_kind_known = true;
        }
        let is_paused = game.wish() == Some(Wish::Key) && self.foreign.is_some();
        if is_paused && !foreign::shows_key(self.rest(), &self.said, game, self.comparison()) {
            return Some(Move::Type("space".into()));
        }
        let is_over = self.rest().trim().is_empty() || game.wish().is_none();
        self.scripting.as_mut().filter(|_| !is_over)?.unseen_move(&game.session)
    }

    /// Takes the file for another interpreter's from now on, if this turn is wrapped or has the status line.
    fn notice_foreign_text(&mut self, game: &Game) {
        if self.foreign.is_some() {
            self.foreign = Some(StatusRows::of(game));
            // After the status line, dumb Frotz sometimes prints the line of input again.
            let typed = &self.transcript.text[self.last_input.clone().unwrap_or_default()];
            let (comparison, again) = (self.comparison(), format!("{typed}{}", self.said));
            if comparison.prefix(self.rest(), &self.said).is_none() && comparison.prefix(self.rest(), &again).is_some()
            {
                self.said = again;
            }
        } else if self.width.is_some() && self.comparison().prefix(self.rest(), &self.said).is_none() {
            self.foreign =
                foreign::recognise(self.rest(), &self.said, self.width, game).filter(|_| self.scripting.is_none());
        }
    }

    /// Compares the turn, and gives the offset of the next input if the transcript has one.
    fn compare(&mut self, wish: Option<Wish>) -> Option<usize> {
        self.turns += 1;
        let (rest, comparison, said) = (self.rest(), self.comparison(), self.said.as_str());
        if let Some(end) = comparison.prefix(rest, said).filter(|_| wish.is_some()) {
            let may_be_wrapped = !comparison.sees_layout && wish == Some(Wish::Line);
            let end = foreign::input_start(rest, end, self.width.filter(|_| may_be_wrapped));
            self.blessed += &rest[..end];
            return Some(end);
        }
        // The last prompt may have been trimmed away.
        let unprompted = said.rsplit_once('\n').filter(|_| wish.is_some()).map_or(said, |(before, _)| before);
        if comparison.same(rest, said) || (!rest.trim().is_empty() && comparison.same(rest, unprompted)) {
            self.keep(rest.len());
            return None;
        }
        let input = match wish {
            Some(wish) if self.is_command_list => {
                (wish != Wish::Key || seek::is_key(first_line(rest).trim())).then_some(0)
            }
            Some(wish) => seek::input_after(rest, said, wish, comparison),
            None => None,
        };
        let new = self.blessed.len()..self.blessed.len() + said.len();
        self.blessed += said;
        self.changed_turns += 1;
        if self.changes.len() < TURNS_SHOWN || self.settings.review {
            let next_prompt = rest.find("\n>").map(|end| end + 2);
            let diff = comparison.diff(&rest[..input.or(next_prompt).unwrap_or(rest.len())], said);
            // Text that is not followed by an input is either compared again with the next turn, or is the last.
            let len = input.unwrap_or(if commands_in(rest).next().is_some() { 0 } else { rest.len() });
            let (at, cause) = self.last_input();
            self.changes.push(Change { at, cause, diff, old: self.position..self.position + len, new });
        }
        input
    }

    /// Takes the input that starts at `offset` in the rest of the transcript, and runs to the end of the line.
    fn take_input(&mut self, offset: usize, wish: Wish) -> &'a str {
        let (start, text) = (self.position + offset, &self.transcript.text);
        let line = first_line(&text[start..]);
        self.position = start + line.len();
        self.last_input = Some(text[..start].rfind('\n').map_or(0, |before| before + 1)..self.position);
        let prompt_space = &self.said[self.said.trim_end_matches(' ').len()..];
        let is_space_key = wish == Wish::Key && line.strip_prefix(prompt_space) == Some(" \n");
        self.blessed += if self.blessed.ends_with(' ') && !is_space_key { line.trim_start_matches(' ') } else { line };
        if !line.ends_with('\n') {
            self.blessed.push('\n');
        }
        self.unseen_moves = 0;
        if is_space_key { "space" } else { line.trim() }
    }

    fn next_move(&mut self, game: &Game, wish: Option<Wish>, outcome: &mut Outcome) -> Option<Move> {
        loop {
            let offset = self.compare(wish);
            if self.changed_turns > 0 && self.settings.vital > 0 && !self.settings.revises() {
                return None;
            }
            let has_commands = || {
                commands_in(self.rest()).next().is_some() || (self.is_command_list && !self.rest().trim().is_empty())
            };
            let (offset, wish) = match offset.zip(wish) {
                Some((offset, wish)) if !self.rest()[offset..].trim().is_empty() => (offset, wish),
                // A pause that is new to the story gets a Return.
                None if wish == Some(Wish::Key) && has_commands() && self.unseen_moves < MAX_UNSEEN_MOVES => {
                    self.unseen_moves += 1;
                    self.blessed.push('\n');
                    return Some(Move::Type(String::new()));
                }
                None if has_commands() => return self.stop(Progress::Refused),
                _ => return self.stop(Progress::Finished),
            };
            let line = self.take_input(offset, wish);
            if self.is_command_list && self.settings.revises() {
                self.understanding.try_line(game, line);
            }
            if self.settings.verbose > 0 {
                outcome.transcript += &format!("{line}\n");
            }
            if let Some(scripting) = &mut self.scripting {
                scripting.typed = Some(line.into());
            }
            if self.scripting.is_some() || wish == Wish::FileName {
                return Some(Move::Type(line.into()));
            }
            let Some((effect, reply)) = self.meta.obey(line, self.rest(), game) else {
                self.meta.remember_turn(&game.session);
                return Some(Move::Type(line.into()));
            };
            self.keep(reply);
            match effect {
                Effect::Shows(text) => self.said = text + self.said.rsplit('\n').next().unwrap_or(""),
                Effect::Moves(next) => return Some(next),
                Effect::Quits => {
                    self.keep(self.rest().len());
                    return self.stop(Progress::Finished);
                }
            }
        }
    }

    fn stop(&mut self, progress: Progress) -> Option<Move> {
        self.progress = progress;
        None
    }

    /// Only a game that was played to the end of the file can be set beside all of it.
    fn upshot(&self) -> Upshot {
        let end = if self.progress == Progress::Playing { self.position } else { self.transcript.text.len() };
        Upshot::of(&self.transcript.text[self.start..end], &self.blessed[self.start..])
    }

    /// Whether the file has commands and none of the story's text.
    fn is_unrecorded(&self) -> bool {
        self.is_command_list
            || self.transcript.text[self.start..].lines().all(|it| it.trim().is_empty() || it.starts_with('>'))
    }

    fn difference(&self, first: &Change) -> Failure {
        if self.is_unrecorded() {
            let message =
                "the text differs after the start: this file has only commands, and --bless adds the text".into();
            return Failure { at: first.at.clone(), message, detail: String::new() };
        }
        let (upshot, mut message) = (self.upshot(), format!("the text differs after {}", first.cause));
        if self.changed_turns > 1 {
            message += &format!(", the first of {} turns that differ in {}", self.changed_turns, self.turns);
        }
        if self.progress == Progress::Refused {
            message += &format!(", and the story takes no more after line {}", self.last_input().0.line);
        }
        let detail = upshot.lines() + &changes::listing(&self.changes, self.changed_turns, !upshot.lead().is_empty());
        Failure { at: first.at.clone(), message: format!("{}{message}", upshot.lead()), detail }
    }

    fn revise(&mut self, outcome: &mut Outcome) -> Result<(), Failure> {
        let whole = Location { file: self.transcript.file.clone(), line: 0 };
        let list = self.is_command_list.then_some(&self.understanding);
        self.transcript.check_blessing(self.start, &self.blessed[self.start..], list).map_err(|doubt| {
            let at = if let Doubt::Stray(offset) = doubt { self.transcript.at(offset) } else { whole.clone() };
            Failure { at, message: format!("not blessed: {doubt}"), detail: String::new() }
        })?;
        let account = match self.is_unrecorded() {
            true => format!("Recorded the text of {} turns.\n", self.turns),
            false => {
                let listing = changes::listing(&self.changes, self.changed_turns, true);
                format!("{}Rewrote {} of {} turns.\n{listing}", self.upshot().lines(), self.changed_turns, self.turns)
            }
        };
        let (new, changes) = (std::mem::take(&mut self.blessed), std::mem::take(&mut self.changes));
        let revision = Revision { at: whole, old: self.transcript.text.clone(), new, changes };
        if self.settings.review {
            outcome.revision = Some(Arc::new(revision));
            return Ok(());
        }
        revision.write(&[])?;
        (outcome.is_blessed, outcome.blessing) = (true, account);
        Ok(())
    }
}

impl Driver for GoldenDriver<'_> {
    fn respond(&mut self, game: &Game, outcome: &mut Outcome) -> Option<Move> {
        let text = self.scripting.as_mut().map_or(Cow::from(&game.text), |it| it.take_text(&game.session).into());
        self.said += &text;
        if self.settings.verbose > 0 {
            outcome.transcript += &text;
        }
        if self.is_kind_known {
            self.notice_foreign_text(game);
        }
        if let Some(next) = self.unseen_move(game) {
            self.unseen_moves += 1;
            if self.unseen_moves <= if game.is_idling() { MAX_IDLE_TICKS } else { MAX_UNSEEN_MOVES } {
                return Some(next);
            }
        }
        let wish = game.wish().filter(|&wish| self.scripting.is_none() || wish == Wish::Line);
        let next = self.next_move(game, wish, outcome);
        self.said.clear();
        next
    }

    fn conclude(&mut self, outcome: &mut Outcome) {
        let Some(first) = self.changes.first() else { return };
        let refusal = match self.progress {
            _ if !self.settings.revises() => return outcome.fail_first(self.difference(first)),
            Progress::Refused => {
                Err(self.failure_here("not blessed: the story does not take the commands after this".into()))
            }
            Progress::Finished if outcome.has_passed() => self.revise(outcome),
            _ => Ok(()),
        };
        refusal.unwrap_or_else(|failure| outcome.fail(failure));
    }

    fn last_input(&self) -> (Location, String) {
        match self.last_input.clone() {
            Some(line) => (self.transcript.at(line.start), format!("`{}`", self.transcript.text[line].trim())),
            None => (self.transcript.at(self.position), "the start".into()),
        }
    }
}

fn without_blank_lines(text: &str) -> &str {
    let indented = text.len() - text.trim_start().len();
    &text[text[..indented].rfind('\n').map_or(0, |last| last + 1)..]
}
