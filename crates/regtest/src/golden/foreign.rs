//! Golden files that another interpreter printed: wrapped, with the status line among the text, or cut at the top.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::diff::likeness;
use super::text::Comparison;
use super::{Transcript, commands_in, first_line, seek};
use crate::discover::is_named_as_test;
use crate::game::{Game, Move, Wish};

/// No interpreter wraps at fewer columns than this, or at more than the next.
const LEAST_WIDTH: usize = 40;
const MAX_WIDTH: usize = 255;
/// How many of its commands are tried, to see whether a file is a game without its opening.
const COMMANDS_TRIED: usize = 3;
/// How alike the replies must be.
const LEAST_LIKENESS: f32 = 0.5;

/// The first rows of a status line, each as a hash of all but its spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct StatusRows([Option<u64>; 4]);

fn hash(row: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    row.chars().filter(|letter| !letter.is_whitespace()).for_each(|letter| letter.hash(&mut hasher));
    hasher.finish()
}

impl StatusRows {
    pub(super) const NONE: StatusRows = StatusRows([None; 4]);

    pub(super) fn of(game: &Game) -> StatusRows {
        let status = game.session.status();
        let mut rows = status.lines().map(hash);
        StatusRows(std::array::from_fn(|_| rows.next()))
    }

    pub(super) fn has(self, line: &str) -> bool {
        self != StatusRows::NONE && self.0.contains(&Some(hash(line)))
    }
}

/// The length of a file's longest line, unless it is surely not another interpreter's.
pub(super) fn width_of(transcript: &Transcript) -> Option<usize> {
    let lines = transcript.text[transcript.body..].lines();
    let width = lines.map(|line| line.trim_end().chars().count()).max().filter(|&width| width <= MAX_WIDTH);
    width.filter(|_| !is_named_as_test(&transcript.file))
}

/// The game's status line, if the turn that `expected` starts with has it, or was wrapped at `width`.
pub(super) fn recognise(expected: &str, said: &str, width: Option<usize>, game: &Game) -> Option<StatusRows> {
    let (status, turn) = (StatusRows::of(game), expected.split("\n>").next().unwrap_or_default());
    let rows = |text: &str| text.lines().filter(|line| status.has(line)).count();
    let is_too_long = said.lines().any(|line| Some(line.trim_end().chars().count()) > width);
    let is_wrapped = is_too_long && Comparison::of_words(&[]).prefix(expected, said).is_some();
    (rows(turn) > rows(said) || is_wrapped).then_some(status)
}

/// Whether a key follows `said` in `expected`. A file that a story's SCRIPT command wrote shows none, and one that was
/// piped may show a whole line.
pub(super) fn shows_key(expected: &str, said: &str, game: &Game, comparison: Comparison<'_>) -> bool {
    let Some(end) = comparison.prefix(expected, said) else { return expected.trim().is_empty() };
    let (line, after) = expected[end..].split_at(first_line(&expected[end..]).len());
    let is_passed_over = || {
        let mut trial = game.fork();
        let has_text = trial.play(Move::Type(line.trim().into())).is_ok() && !trial.text.trim().is_empty();
        has_text && Comparison { status: StatusRows::of(&trial), ..comparison }.prefix(after, &trial.text).is_some()
    };
    seek::is_key(line.trim()) || is_passed_over()
}

/// Where the input starts, given that the prompt ends at `end`. What does not fit after a prompt goes on the next line.
pub(super) fn input_start(expected: &str, end: usize, width: Option<usize>) -> usize {
    let (before, after) = expected.split_at(end);
    let Some((_, next)) = after.split_once('\n').filter(|(rest, _)| rest.trim().is_empty()) else { return end };
    let (prompt, word) = (before.rsplit('\n').next(), first_line(next).split_whitespace().next());
    let needed = prompt.zip(word).map(|(prompt, word)| prompt.chars().count() + 1 + word.chars().count());
    if needed.zip(width).is_some_and(|(needed, width)| needed > width.max(LEAST_WIDTH)) {
        expected.len() - next.len()
    } else {
        end
    }
}

/// If `expected` has replies to its commands but not the story's `opening`, the offset of its first prompt.
pub(super) fn start_without_opening(
    expected: &str,
    opening: &str,
    game: &Game,
    comparison: Comparison<'_>,
) -> Option<usize> {
    let start = if expected.starts_with('>') { 0 } else { expected.find("\n>")? + 1 };
    // What is left of the opening must be the end of it. A line that is all masked counts as cut, if it is not there.
    let (left, opening) = (&expected[..start], opening.rsplit_once('\n')?.0);
    let count =
        |text| Comparison { sees_layout: true, ..comparison }.words(text).iter().filter(|it| *it != "\n").count();
    let is_cut = count(left) < count(opening) && comparison.words(opening).ends_with(&comparison.words(left));
    (is_cut && game.wish() == Some(Wish::Line)).then_some(())?;
    let turns = expected[start..].split("\n>").take(COMMANDS_TRIED);
    let replies = String::from_iter(turns.map(|turn| turn.split_once('\n').map_or("", |(_, reply)| reply)));
    let (mut trial, mut said) = (game.fork(), String::new());
    for command in commands_in(&expected[start..]).take(COMMANDS_TRIED).filter(|_| !replies.trim().is_empty()) {
        said += trial.play(Move::Type(command.into())).map_or("", |()| trial.text.trim_end().trim_end_matches('>'));
    }
    let is_reply =
        !said.trim().is_empty() && likeness(&comparison.words(&replies), &comparison.words(&said)) >= LEAST_LIKENESS;
    is_reply.then_some(start)
}
