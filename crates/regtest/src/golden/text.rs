//! Comparing a transcript's text with a story's, through masks.

use std::ops::Range;

use fancy_regex::Regex;

use super::diff::{lined_like, word_diff};
use super::foreign::StatusRows;

/// Stands for whatever a mask matches.
const MASKED: char = '░';

/// The most words of one turn that are weighed or shown when it differs.
const MAX_WORDS: usize = 200_000;
/// A line is taken in pieces of about this many bytes, since each of its characters takes far more room as a mark.
const PIECE_BYTES: usize = 64 << 10;

/// What separates a character from the one before. Indentation and the width of a space do not count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Gap {
    None,
    Space,
    Newlines(usize),
}

/// A character that is not white space, or a masked stretch.
#[derive(Clone, Copy, Debug)]
struct Mark {
    gap: Gap,
    character: char,
    /// The byte offset just after it.
    end: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub masks: &'a [Regex],
    /// Whether line breaks count. They cannot in a transcript that another interpreter may have wrapped.
    pub sees_layout: bool,
    /// Lines that do not count, on either side.
    pub status: StatusRows,
}

impl<'a> Comparison<'a> {
    #[cfg(test)]
    pub(super) const STRICT: Comparison<'static> =
        Comparison { masks: &[], sees_layout: true, status: StatusRows::NONE };

    /// One that takes no notice of line breaks.
    pub(crate) fn of_words(masks: &'a [Regex]) -> Comparison<'a> {
        Comparison { masks, sees_layout: false, status: StatusRows::NONE }
    }

    /// How two texts differ, in lines that start with `|`.
    pub(crate) fn diff(self, expected: &str, actual: &str) -> String {
        // Without their line breaks, the words of a turn would make one long line.
        let lined = Comparison { sees_layout: true, ..self };
        let expected = if self.sees_layout {
            self.words(expected)
        } else {
            lined_like(self.words(expected), &lined.words(actual))
        };
        word_diff(&expected, &lined.words(actual))
    }

    fn masked_ranges(self, line: &str) -> Vec<Range<usize>> {
        let found = self.masks.iter().flat_map(|mask| mask.find_iter(line).map_while(Result::ok));
        found.map(|found| found.range()).collect()
    }

    fn marks(self, text: &str) -> impl Iterator<Item = Mark> {
        let (mut start, mut gap) = (0, Gap::None);
        text.split_inclusive('\n').flat_map(pieces).flat_map(move |line| {
            let (masked, mut marks) = (self.masked_ranges(line.trim_end()), Vec::<Mark>::new());
            // A line that is masked from end to end may have been filtered out of another tool's file.
            let is_all_masked = || masked.iter().any(|range| range.len() >= line.trim().len().max(1));
            let is_left_out = self.status.has(line) || (!self.sees_layout && is_all_masked());
            for (at, character) in line.char_indices().filter(|_| !is_left_out) {
                let (end, is_masked) = (start + at + character.len_utf8(), masked.iter().any(|it| it.contains(&at)));
                let is_space = character.is_whitespace() || character.is_control();
                match (marks.last_mut(), gap) {
                    (Some(last), Gap::None) if is_masked && last.character == MASKED => last.end = end,
                    (_, Gap::Newlines(count)) if character == '\n' => gap = Gap::Newlines(count + 1),
                    _ if character == '\n' => gap = Gap::Newlines(1),
                    (Some(_), _) if is_space && !is_masked => gap = Gap::Space,
                    _ if is_space => {}
                    _ => {
                        let character = if is_masked { MASKED } else { character };
                        marks.push(Mark { gap: std::mem::replace(&mut gap, Gap::None), character, end });
                    }
                }
            }
            start += line.len();
            marks
        })
    }

    /// If `expected` begins with `actual`, the offset at which the player's input starts.
    pub(super) fn prefix(self, expected: &str, actual: &str) -> Option<usize> {
        let (mut marks, mut end) = (self.marks(expected), 0);
        for mark in self.marks(actual) {
            let is_same = |it: &Mark| it.character == mark.character && (it.gap == mark.gap || !self.sees_layout);
            end = marks.next().filter(is_same)?.end;
        }
        for _ in actual[actual.trim_end().len()..].matches('\n') {
            let line = expected[end..].split_inclusive('\n').next().unwrap_or("");
            if line.trim().is_empty() {
                end += line.len();
            } else if self.sees_layout {
                return None;
            }
        }
        Some(end)
    }

    pub(crate) fn same(self, expected: &str, actual: &str) -> bool {
        self.prefix(expected, actual).is_some_and(|end| self.marks(&expected[end..]).next().is_none())
    }

    /// The words of `text` with masks applied, and a `"\n"` for each line break between them.
    pub(super) fn words(self, text: &str) -> Vec<String> {
        let mut words = Vec::<String>::new();
        for Mark { gap, character, .. } in self.marks(text) {
            if let (Gap::Newlines(count), true) = (gap, self.sees_layout) {
                words.extend(std::iter::repeat_n("\n".into(), count));
            }
            if words.len() >= MAX_WORDS {
                break;
            }
            match words.last_mut() {
                Some(word) if gap == Gap::None => word.push(character),
                _ => words.push(character.into()),
            }
        }
        words
    }
}

/// Each piece after the first starts at a character that is not a space, where no indentation can be mistaken for it.
fn pieces(mut line: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let is_cut = |&at: &usize| line.is_char_boundary(at) && !line[at..].starts_with(char::is_whitespace);
        let (piece, rest) = line.split_at((PIECE_BYTES..line.len()).find(is_cut).unwrap_or(line.len()));
        line = rest;
        (!piece.is_empty()).then_some(piece)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const STRICT: Comparison<'_> = Comparison::STRICT;

    #[test]
    fn the_input_starts_where_the_storys_text_ends() {
        let rest = |expected: &'static str, actual| STRICT.prefix(expected, actual).map(|end| &expected[end..]);
        assert_eq!(rest("Hall.  \n\n>look\n", "  Hall.\n\n>"), Some("look\n"));
        assert_eq!(rest("Your  name? Ada\n", "Your name? "), Some(" Ada\n"));
        assert_eq!(rest("Press a key.\n\n\nHall.", "Press a key.\n\n"), Some("\nHall."));
        for actual in ["Hall.\n>", "Hall. >", "Hall\n\n>", "Ha ll.\n\n>", "Hall.\n\n\n", "\nHall."] {
            assert_eq!(rest("Hall.\n\n>look\n", actual), None, "{actual:?}");
        }
    }

    #[test]
    fn wrapping_is_ignored_only_on_request() {
        let (wrapped, whole) = ("a well-\nworn\npath", "a well-worn path\n");
        assert!(Comparison { sees_layout: false, ..STRICT }.same(wrapped, whole) && !STRICT.same(wrapped, whole));
    }

    #[test]
    fn a_mask_hides_only_what_it_matches() {
        let masked = Comparison { masks: &[Regex::new(r"Serial \d+").unwrap()], ..STRICT };
        assert!(masked.same("R1 / Serial 1 / D", "R1 / Serial 261221 / D"));
        assert!(!masked.same("R1 / Serial 1 / D", "R2 / Serial 1 / D") && !masked.same("Serial 1", "Serial x"));
        assert_eq!(masked.words("(Serial 1)\n\nHi there"), ["(░)", "\n", "\n", "Hi", "there"]);
    }
}
