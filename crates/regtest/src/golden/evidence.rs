//! Whether a file is surely a test, so that blessing may rewrite it.
//!
//! Notes, source code and Skeins are text too, and may well have lines that start with `>`. What tells a transcript from
//! them is that the story still prints much of it. What tells a bare list of commands is that the story understands it.

use std::collections::HashSet;

use super::{Transcript, commands_in};
use crate::discover::{has_suffix, is_named_as_test};
use crate::game::{Game, Move, Wish};

/// Files that can quote a game at length, and are never a record of one.
const OTHER_SUFFIXES: [&str; 14] =
    ["inf", "h", "i6", "i6t", "ni", "i7", "i7x", "dg", "zil", "skein", "xml", "html", "json", "md"];
/// How many lines of a bare list are tried on the story.
const MAX_LINES_TRIED: usize = 40;
/// A word that no story knows.
const NONSENSE: &str = "zqxj";

/// Why a file is left alone. Each reads well after "not blessed: ".
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Doubt {
    #[error("this does not look like a test of this story; if it is one, end its name in .transcript")]
    NotATest,
    #[error("the story prints little of this text; to record it afresh, leave only the commands")]
    OtherText,
    /// A byte offset in the file.
    #[error("this line is neither a command nor the story's text, and would be lost; comments go at the top")]
    Stray(usize),
}

/// What the story has made of the lines of a bare list.
#[derive(Debug, Default)]
pub(super) struct Understanding {
    tried: usize,
    understood: usize,
}

impl Understanding {
    /// A story understands a line if it answers it otherwise than nonsense with the same punctuation.
    pub(super) fn try_line(&mut self, game: &Game, line: &str) {
        if line.is_empty() || line.starts_with(['#', '*']) || self.tried >= MAX_LINES_TRIED {
            return;
        }
        let own: HashSet<_> = words(line).chain([NONSENSE.into()]).collect();
        let answer = |typed: String| {
            let mut game = game.fork();
            game.play(Move::Type(typed)).ok()?;
            Some((game.wish(), words(&game.text).filter(|word| !own.contains(word)).collect::<Vec<_>>()))
        };
        let is_understood = match game.wish() {
            Some(Wish::Line) if !line.starts_with('/') => answer(line.into()) != answer(nonsense_like(line)),
            // Any line will do for a key or a file name, so it shows nothing.
            _ => return,
        };
        self.tried += 1;
        self.understood += usize::from(is_understood && !is_sentence(line));
    }

    fn is_enough(&self) -> bool {
        2 * self.understood >= self.tried
    }
}

fn nonsense_like(line: &str) -> String {
    let letters: Vec<char> = line.chars().collect();
    let runs = letters.chunk_by(|a, b| a.is_alphanumeric() == b.is_alphanumeric());
    runs.map(|run| if run[0].is_alphanumeric() { NONSENSE.into() } else { String::from_iter(run) }).collect()
}

/// Whether it is written as prose is, and as commands seldom are.
fn is_sentence(line: &str) -> bool {
    let is_capitalised = line.starts_with(char::is_uppercase) && line.contains(char::is_lowercase);
    is_capitalised && line.ends_with(['.', '!', '?', ':']) && words(line).count() > 3
}

fn words(line: &str) -> impl Iterator<Item = String> {
    line.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase)
}

fn is_prose(line: &str) -> bool {
    !line.trim_start().starts_with('>') && !line.trim().is_empty()
}

/// Each word of the lines that are not commands, with the one before it. Numbers change too easily to count.
fn phrases(text: &str) -> impl Iterator<Item = (String, String)> {
    text.lines().filter(|line| is_prose(line)).flat_map(|line| {
        let words = words(line).filter(|word| !word.contains(char::is_numeric));
        words.scan(String::new(), |last, word| Some((std::mem::replace(last, word.clone()), word)))
    })
}

/// How much of the prose of `text` is in `other`, from 0 to 1.
fn share_in(text: &str, other: &str) -> f32 {
    let known: HashSet<_> = phrases(other).collect();
    let (found, all) = phrases(text).fold((0, 0), |(found, all), it| (found + u32::from(known.contains(&it)), all + 1));
    if all == 0 { 1.0 } else { found as f32 / all as f32 }
}

/// The text before the first command.
fn opening(text: &str) -> &str {
    if text.starts_with('>') { "" } else { text.split_once("\n>").map_or(text, |(opening, _)| opening) }
}

impl Transcript {
    /// Judges whether the file, from `start` on, may be replaced by `new`. `list` is there if it is a bare list.
    pub(super) fn check_blessing(&self, start: usize, new: &str, list: Option<&Understanding>) -> Result<(), Doubt> {
        let old = &self.text[start..];
        let is_declared = self.body > 0 || is_named_as_test(&self.file);
        let is_markup = old.trim_start().starts_with(['<', '{']) && old.trim_end().ends_with(['>', '}']);
        if self.text.trim().is_empty() {
            return Ok(());
        } else if !is_declared && (has_suffix(&self.file, &OTHER_SUFFIXES) || is_markup || old.trim().is_empty()) {
            return Err(Doubt::NotATest);
        } else if let Some(list) = list {
            return if is_declared || list.is_enough() { Ok(()) } else { Err(Doubt::NotATest) };
        }
        let (old_opening, new_opening) = (opening(old), opening(new));
        let is_command_file = old_opening.trim().is_empty() && !new_opening.trim().is_empty();
        if !is_command_file {
            let opens_alike = share_in(old_opening, new_opening).min(share_in(new_opening, old_opening)) >= 0.2;
            let has_commands = old_opening.len() < old.len() || new_opening.len() == new.len();
            let share = share_in(old, new);
            let is_record =
                if is_declared { opens_alike || share >= 0.25 } else { opens_alike && has_commands && share >= 0.5 };
            if !is_record {
                return Err(if is_declared { Doubt::OtherText } else { Doubt::NotATest });
            }
        }
        // Mail quotes with the same mark as a prompt.
        let sentences = commands_in(old).filter(|line| is_sentence(line)).count();
        if is_command_file && !is_declared && 2 * sentences > commands_in(old).count() {
            return Err(Doubt::NotATest);
        }
        // A record has comments only if the story prints such lines. A file of commands has no old text to outdate.
        let prints = |mark: &str| new.lines().any(|line| line.trim_start().starts_with(mark));
        let foreign_marks = Vec::from_iter(["#", "//", "!", "{", "* "].into_iter().filter(|mark| !prints(mark)));
        let is_remark = |line: &str| foreign_marks.iter().any(|mark| line.trim_start().starts_with(mark));
        let is_stray = |line: &str| is_remark(line) || (is_command_file && !new.contains(line.trim()));
        let mut offset = start;
        for line in old.split_inclusive('\n') {
            if is_prose(line) && is_stray(line) {
                return Err(Doubt::Stray(offset));
            }
            offset += line.len();
        }
        Ok(())
    }
}
