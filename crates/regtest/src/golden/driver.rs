//! Playing a transcript, to check it or to bless it.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};

use throck::plain::MAX_IDLE_TICKS;
use throck::protocol::Input;

use super::diff::{likeness, word_diff};
use super::evidence::{Doubt, Understanding};
use super::meta::{Effect, Meta};
use super::scripting::Scripting;
use super::text::Comparison;
use super::{Transcript, commands_in, first_line, seek};
use crate::discover::read_text;
use crate::error::Location;
use crate::files::replace_text;
use crate::game::{Game, Move, Wish};
use crate::outcome::{Failure, Outcome};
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
}

impl<'a> GoldenDriver<'a> {
    fn rest(&self) -> &'a str {
        &self.transcript.text[self.position..]
    }

    fn comparison(&self) -> Comparison<'a> {
        Comparison { masks: &self.transcript.masks, sees_layout: self.scripting.is_none() }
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
            self.is_kind_known = true;
        }
        let is_over = self.rest().trim().is_empty() || game.wish().is_none();
        self.scripting.as_mut().filter(|_| !is_over)?.unseen_move(&game.session)
    }

    /// Compares the turn, and gives the offset of the next input if the transcript has one.
    fn compare(&mut self, wish: Option<Wish>) -> ControlFlow<Failure, Option<usize>> {
        let (rest, comparison, said) = (self.rest(), self.comparison(), self.said.as_str());
        if let Some(end) = comparison.prefix(rest, said).filter(|_| wish.is_some()) {
            self.blessed += &rest[..end];
            return ControlFlow::Continue(Some(end));
        }
        // The last prompt may have been trimmed away.
        let unprompted = said.rsplit_once('\n').filter(|_| wish.is_some()).map_or(said, |(before, _)| before);
        if comparison.same(rest, said) || (!rest.trim().is_empty() && comparison.same(rest, unprompted)) {
            self.keep(rest.len());
            return ControlFlow::Continue(None);
        }
        let input = match wish {
            Some(wish) if self.is_command_list => {
                (wish != Wish::Key || seek::is_key(first_line(rest).trim())).then_some(0)
            }
            Some(wish) => seek::input_after(rest, said, wish, comparison),
            None => None,
        };
        if self.settings.bless {
            self.blessed += said;
            return ControlFlow::Continue(input);
        }
        let expected = &rest[..input.or(rest.find("\n>").map(|end| end + 2)).unwrap_or(rest.len())];
        let (at, cause) = self.last_input();
        let detail = word_diff(&comparison.words(expected), &comparison.words(said));
        let ending = if wish.is_none() && expected.len() < rest.len() { ", and the story takes no more" } else { "" };
        ControlFlow::Break(Failure { at, message: format!("the text differs after {cause}{ending}"), detail })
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
            let offset = self.compare(wish).map_break(|failure| outcome.fail(failure)).continue_value()?;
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
                None if has_commands() => {
                    outcome
                        .fail(self.failure_here("not blessed: the story does not take the commands after this".into()));
                    return None;
                }
                _ => return self.finish(outcome),
            };
            let line = self.take_input(offset, wish);
            if self.is_command_list && self.settings.bless {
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
                    return self.finish(outcome);
                }
            }
        }
    }

    fn finish(&mut self, outcome: &mut Outcome) -> Option<Move> {
        if self.settings.bless && self.blessed.trim_end() != self.transcript.text.trim_end() {
            match self.rewrite() {
                Ok(()) => outcome.is_blessed = true,
                Err((at, message)) => outcome.fail(Failure { at, message, detail: String::new() }),
            }
        }
        None
    }

    fn rewrite(&self) -> Result<(), (Location, String)> {
        let Transcript { file, text, .. } = self.transcript;
        let whole = || Location { file: file.clone(), line: 0 };
        let list = self.is_command_list.then_some(&self.understanding);
        self.transcript.check_blessing(self.start, &self.blessed[self.start..], list).map_err(|doubt| {
            let at = if let Doubt::Stray(offset) = doubt { self.transcript.at(offset) } else { whole() };
            (at, format!("not blessed: {doubt}"))
        })?;
        if read_text(file).is_ok_and(|now| now != *text) {
            return Err((whole(), "not blessed: the file changed while the test ran".into()));
        }
        replace_text(file, &format!("{}\n", self.blessed.trim_end()))
            .map_err(|error| (whole(), format!("cannot write the transcript: {error}")))
    }
}

impl Driver for GoldenDriver<'_> {
    fn respond(&mut self, game: &Game, outcome: &mut Outcome) -> Option<Move> {
        let text = self.scripting.as_mut().map_or(Cow::from(&game.text), |it| it.take_text(&game.session).into());
        self.said += &text;
        if self.settings.verbose > 0 {
            outcome.transcript += &text;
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
