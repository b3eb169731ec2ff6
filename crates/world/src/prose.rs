//! What can be told from a story's text: its prompt, its status line, its numbers and its last words.

use serde::Serialize;

/// A last line longer than this is part of what the story says.
const MAX_PROMPT_CHARS: usize = 24;
/// How far from the end of a turn the question that follows an ending starts, at most.
const FINAL_QUESTION_BYTES: usize = 400;

/// How a game has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ending {
    /// In victory.
    Won,
    /// In death or defeat.
    Lost,
    /// In some other way, or the story does not say which.
    Ended,
}

impl Ending {
    /// `won`, `lost` or `ended`.
    pub fn name(self) -> &'static str {
        match self {
            Ending::Won => "won",
            Ending::Lost => "lost",
            Ending::Ended => "ended",
        }
    }

    /// What the last line between stars says, such as `*** You have died ***`, if it is plain.
    pub fn of_banner(text: &str) -> Option<Ending> {
        let banner = text.lines().map(str::trim).rfind(|line| line.starts_with("**") && line.ends_with("**"))?;
        let has = |these: &[&str]| words(banner).any(|word| these.iter().any(|it| word.eq_ignore_ascii_case(it)));
        match (
            has(&["won", "win", "victory", "victorious"]),
            has(&["died", "dead", "lost", "lose", "failed", "killed"]),
        ) {
            (true, false) => Some(Ending::Won),
            (false, true) => Some(Ending::Lost),
            _ => None,
        }
    }
}

/// Whether a turn ends by offering what stories offer when they are over: to restart, and to restore or quit.
pub fn offers_restart(text: &str) -> bool {
    let tail = &text.as_bytes()[text.len().saturating_sub(FINAL_QUESTION_BYTES)..];
    // Every turn is asked this, and `q` is rare.
    let has = |word: &[u8]| tail.windows(word.len()).any(|it| it.eq_ignore_ascii_case(word));
    tail.iter().fold(false, |any, byte| any | (byte | 0x20 == b'q'))
        && has(b"quit")
        && (has(b"restart") || has(b"restore"))
}

/// A turn's text without the prompt that ends it, or the blank lines around it.
pub fn without_prompt(text: &str) -> &str {
    let (before, last) = text.trim_end().rsplit_once('\n').unwrap_or(("", text.trim_end()));
    let is_prompt = last.ends_with('>') && last.chars().count() <= MAX_PROMPT_CHARS;
    if is_prompt { before } else { text.trim_end().trim_end_matches('>') }.trim_end().trim_start_matches('\n')
}

/// The words of a text. Hyphens and apostrophes stay within them.
pub fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    let pieces = text.split(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '\''));
    pieces.map(|piece| piece.trim_matches(['-', '\''])).filter(|word| !word.is_empty())
}

/// The whole numbers in a text, each with the offset of its first digit. A time of day has none.
pub fn numbers(text: &str) -> Vec<(usize, i32)> {
    let (bytes, mut found, mut at) = (text.as_bytes(), Vec::new(), 0);
    for run in bytes.chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let (before, after) = (&bytes[..at], &bytes[at + run.len()..]);
        let is_time = matches!(before, [.., b'0'..=b'9', b':']) || matches!(after, [b':', b'0'..=b'9', ..]);
        let sign = if matches!(before, [b'-'] | [.., b' ', b'-']) { -1 } else { 1 };
        let number = run[0].is_ascii_digit().then(|| text[at..at + run.len()].parse::<i32>().ok()).flatten();
        found.extend(number.filter(|_| !is_time).map(|number| (at, sign * number)));
        at += run.len();
    }
    found
}

/// A status line in parts.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Status {
    /// What starts its first row, which is usually the room.
    pub left: String,
    /// The rest of that row, such as `Score: 10  Moves: 4`.
    pub right: String,
    /// Every piece of every row. Two or more spaces part one from the next.
    pub parts: Vec<String>,
}

impl Status {
    /// Takes apart the rows of a status line.
    pub fn of(rows: &str) -> Status {
        let pieces = |row: &str| -> Vec<String> {
            row.split("  ").map(str::trim).filter(|piece| !piece.is_empty()).map(Into::into).collect()
        };
        let first = pieces(rows.lines().next().unwrap_or_default());
        let (left, right) =
            first.split_first().map_or_else(Default::default, |(left, rest)| (left.clone(), rest.join("  ")));
        Status { left, right, parts: rows.lines().flat_map(pieces).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_prompt_is_taken_off() {
        assert_eq!(without_prompt("\nTaken.\n\n> "), "Taken.");
        assert_eq!(without_prompt("Taken.\n\nWhat now? >"), "Taken.");
        assert_eq!(without_prompt("Do you really want to leave the game? >"), "Do you really want to leave the game?");
        assert_eq!(without_prompt("Press a key."), "Press a key.");
        assert_eq!(without_prompt(">"), "");
    }

    #[test]
    fn times_are_not_numbers() {
        assert_eq!(numbers("é -5 of 350, at 9:05 in 3-4"), [(4, -5), (9, 350), (25, 3), (27, 4)]);
    }

    #[test]
    fn a_banner_must_be_plain() {
        assert_eq!(Ending::of_banner("Ow.\n   ****  You have died  ****\n\nQuit?"), Some(Ending::Lost));
        assert_eq!(Ending::of_banner("*** You have won ***"), Some(Ending::Won));
        assert_eq!(Ending::of_banner("*** You have won, and died ***"), None);
        assert_eq!(Ending::of_banner("You have won a teddy bear."), None);
    }

    #[test]
    fn a_status_line_is_parted_at_gaps() {
        let status = Status::of("West of House     Score: 0  Moves: 3\nExits: N");
        assert_eq!((status.left.as_str(), status.right.as_str()), ("West of House", "Score: 0  Moves: 3"));
        assert_eq!(status.parts.len(), 4);
    }
}
